"""Bifurcations over the ranges of two parameters, as curves.

One parameter, the *outer* one, takes each of its values in turn. That gives *rows*, each a family along the
*inner* parameter. Some rows get a whole `Diagram`. Where two of those agree in what they found, each
bifurcation is only carried across the rows between them, which is much quicker.
"""

from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from influence_cli.analysis.bifurcations import Bifurcation, relocate
from influence_cli.analysis.diagram import Diagram
from influence_cli.analysis.family import Family
from influence_cli.analysis.outline import outline
from influence_cli.analysis.solutions import newton
from influence_cli.analysis.subject import Subject
from influence_cli.numerics.arrays import Floats
from influence_cli.spec.parameters import section_of

Pair = list[float]  # the values of the two parameters, in the order of the ranges
Line = list[Pair]

_FEW_ROWS = 10
_SEARCHES_OF_CHEAP_THEORY, _SEARCHES_OF_COSTLY_THEORY = 9, 4  # the least number of rows with a diagram


class Curves(NamedTuple):
    """The lines of each kind of bifurcation and each period, and the diagrams that they were found from."""

    lines: dict[tuple[str, int], list[Line]]
    diagrams: list[Diagram]


def over_two_ranges(subject: Subject, depth: int, sparingly: bool = False) -> Curves:
    """The bifurcations over the two ranges of a subject. `sparingly` takes fewer rows of a costly theory."""
    names = list(subject.ranges)
    inner, outer = sorted(names, key=lambda name: _unfitness_to_follow(subject, name))
    values = subject.ranges[outer]
    if sparingly and not subject.has_one_variable:
        values = subject.some_values(outer, _FEW_ROWS)
    searches = _SEARCHES_OF_CHEAP_THEORY if subject.has_one_variable else _SEARCHES_OF_COSTLY_THEORY
    all_rows = [_Rows([subject.family(inner, {outer: value}) for value in values], depth, searches)]
    if not subject.stride(outer) and not _is_stepwise(subject, outer):  # so that curves reach the frame
        all_rows.append(_Rows([subject.family(outer, {inner: end}) for end in subject.span(inner)], depth, 2))

    pairs: dict[tuple[str, int], list[Pair]] = defaultdict(list)
    for rows in all_rows:
        for family, bifurcations in zip(rows.families, rows.bifurcations, strict=True):
            for found in bifurcations:
                where = family.held | {family.name: found.value_in(family)}
                if found.kind != "jump":
                    pairs[found.kind, found.period].append([float(where[name]) for name in names])
    spans = np.array([np.ptp(subject.ranges[name]) for name in names])
    lines = {key: _threaded(found, names.index(outer), spans) for key, found in pairs.items()}

    for share in (0, 1):
        for line in outline(subject, inner, outer, values, share):
            as_pairs = [[float(where[name]) for name in names] for where in line]
            lines.setdefault(("branch", 1), []).append(as_pairs)
    diagrams = [diagram for rows in all_rows for diagram in rows.diagrams.values()]
    return Curves(dict(sorted(lines.items())), diagrams)


def _unfitness_to_follow(subject: Subject, name: str) -> tuple[bool, ...]:
    """Branches are best followed along a parameter that changes the equations smoothly and cheaply."""
    is_whole = bool(subject.stride(name))
    return is_whole, _is_stepwise(subject, name), section_of(subject.spec, name) == "network", name != "alpha"


def _is_stepwise(subject: Subject, name: str) -> bool:
    """Does one of two ranged parameters change the equations only in jumps, as a sharp threshold does?"""
    if section_of(subject.spec, name) != "response":
        return False
    others = {other: values[len(values) // 2] for other, values in subject.ranges.items() if other != name}
    return subject.family(name, others).is_stepwise()


class _Rows:
    """The bifurcations in each of some neighbouring families, but for those of a consensus.

    At least `searches` of the rows get a diagram. They lie closer at low values, where more tends to happen.
    """

    def __init__(self, families: list[Family], depth: int, searches: int) -> None:
        self.families, self._depth = families, depth
        self.diagrams: dict[int, Diagram] = {}
        last_row = len(families) - 1
        searched = np.unique(np.linspace(0, 1, searches) ** 1.5 * last_row // 1).astype(int).tolist()
        self.bifurcations: list[list[Bifurcation]] = []
        for first, last in pairwise(searched):
            self.bifurcations += self._fill(first, last)
        self.bifurcations.append(self._search(last_row))

    def _search(self, row: int) -> list[Bifurcation]:
        if row not in self.diagrams:
            self.diagrams[row] = Diagram(self.families[row], self._depth)
        return _in_order([found for found in self.diagrams[row].bifurcations if found.solution])

    def _fill(self, first: int, last: int) -> list[list[Bifurcation]]:
        """The rows from `first` up to, but without, `last`. Where carrying fails, the middle is searched."""
        rows = [self._search(first)]
        if last - first == 1:
            return rows
        if _kinds(rows[0]) == _kinds(self._search(last)):
            for family in self.families[first + 1 : last]:
                carried = _carried(rows[-1], family)
                if carried is None:
                    break
                rows.append(carried)
            else:
                return rows
        middle = (first + last) // 2
        return self._fill(first, middle) + self._fill(middle, last)


def _in_order(bifurcations: list[Bifurcation]) -> list[Bifurcation]:
    return sorted(bifurcations, key=lambda found: (found.kind, found.period, found.place))


def _kinds(bifurcations: list[Bifurcation]) -> list[tuple[str, int, int]]:
    return [(found.kind, found.period, found.side) for found in bifurcations]


def _carried(known: list[Bifurcation], family: Family) -> list[Bifurcation] | None:
    """The bifurcations of one row, found again in the next. None unless all are, in the same order."""
    found = []
    for old in known:
        solution = old.solution
        if not solution or old.kind == "jump" or old.heading is None:
            return None
        theory = family.theory(old.place, solution.zone)
        x = theory.taken_over(solution.x, solution.passage.theory)
        heading = old.heading if len(x) == len(solution.x) else np.append(0 * x, 1)
        normal = np.append(theory.mass, 1) * heading
        start = newton(family, solution.zone, np.append(x, old.place), old.period, normal, tries=15)
        new = relocate(old._replace(heading=heading), start) if start else None
        if not new:
            return None
        found.append(new)
    found = _in_order(found)
    return found if _kinds(found) == _kinds(known) else None


def _threaded(pairs: list[Pair], outer: int, spans: Floats) -> list[Line]:
    """Thread pairs into lines, row by row. `outer` is the index of the outer parameter in a pair.

    A pair continues a line that ended in one of the two rows before, if each is the other's nearest.
    """

    def distance(first: Pair, second: Pair) -> float:
        return float(np.abs(np.subtract(first, second) / spans).sum())

    by_row: dict[float, list[Pair]] = defaultdict(list)
    for distinct in sorted({tuple(pair) for pair in pairs}):
        by_row[distinct[outer]].append(list(distinct))
    rows = sorted(by_row)

    lines: list[Line] = []
    for index, row in enumerate(rows):
        for pair in by_row[row]:
            open_lines = [line for line in lines if line[-1][outer] in rows[max(index - 2, 0) : index]]
            if open_lines:
                nearest = open_lines[int(np.argmin([distance(line[-1], pair) for line in open_lines]))]
                if distance(nearest[-1], pair) == min(distance(nearest[-1], rival) for rival in by_row[row]):
                    nearest.append(pair)
                    continue
            lines.append([pair])
    return lines
