"""Bifurcations over a plane of two parameters, as curves.

The plane is cut into lines. Some get a whole `Diagram`. Where two of those agree in what they found, each
bifurcation is only carried across the lines between them, which is much quicker.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from influence_cli.analysis import consensus
from influence_cli.analysis.bifurcations import Bifurcation, relocate
from influence_cli.analysis.diagram import Diagram
from influence_cli.analysis.family import Family, carry_over
from influence_cli.analysis.solutions import newton
from influence_cli.analysis.subject import Subject
from influence_cli.numerics.arrays import Floats
from influence_cli.spec.parameters import section_of

Found = list[Bifurcation]
Line = list[list[float]]  # pairs of values, in the order of the ranges


class Curves(NamedTuple):
    """The lines of each kind of bifurcation and each period, and the diagrams that they were found from."""

    lines: dict[tuple[str, int], list[Line]]
    diagrams: list[Diagram]


def over_two_ranges(subject: Subject, depth: int, sparingly: bool = False) -> Curves:
    """The bifurcations over the two ranges of a subject. `sparingly` takes fewer lines of a costly theory."""
    names = list(subject.ranges)
    inner, outer = sorted(names, key=lambda name: (section_of(name) == "network", name != "alpha"))
    if subject.stride(inner) and not subject.stride(outer):
        inner, outer = outer, inner
    values = subject.ranges[outer]
    if sparingly and not subject.has_one_variable:
        values = subject.some_values(outer, 10)
    diagrams: list[Diagram] = []
    parts = 8 if subject.has_one_variable else 3
    lines = across_lines(lambda value: subject.family(inner, {outer: value}), values, depth, parts, diagrams)
    if not subject.stride(outer):  # so that each curve reaches the frame
        ends = subject.span(inner)
        lines += across_lines(lambda value: subject.family(outer, {inner: value}), ends, depth, 1, diagrams)

    groups: dict[tuple[str, int], Line] = defaultdict(list)
    for family, found in lines:
        for each in found:
            place = family.held | {family.name: each.value_in(family)}
            if each.kind != "jump" or not each.solution:
                kind = each.kind if each.solution else "branch"
                groups[kind, each.period].append([float(place[name]) for name in names])
    spans = np.array([np.ptp(subject.ranges[name]) for name in names])
    joined = {key: _joined(pairs, names.index(outer), spans) for key, pairs in sorted(groups.items())}
    return Curves(joined, diagrams)


def across_lines(
    family_at: Callable[[float], Family],
    values: Sequence[float],
    depth: int,
    parts: int,
    searched: list[Diagram],
) -> list[tuple[Family, Found]]:
    """The bifurcations on the line at each value. At least `parts` + 1 of the lines are searched in full."""
    families = [family_at(value) for value in values]

    @cache
    def search(line: int) -> Found:
        diagram = Diagram(families[line], depth)
        searched.append(diagram)
        return sorted(diagram.bifurcations, key=lambda found: (found.kind, found.period, found.place))

    def fill(first: int, last: int) -> list[Found]:
        """The lines from `first` up to `last`."""
        if last - first > 1 and _kinds(search(first)) == _kinds(search(last)):
            lines = [search(first)]
            for line in range(first + 1, last):
                if (carried := _carried(lines[-1], families[line])) is None:
                    break
                lines.append(carried)
            else:
                return lines
        middle = (first + last) // 2
        return [search(first)] if middle == first else fill(first, middle) + fill(middle, last)

    cuts = np.unique(np.linspace(0, 1, parts + 1) ** 1.5 * (len(values) - 1) // 1).astype(int).tolist()
    lines = [found for first, last in pairwise(cuts) for found in fill(first, last)]
    return list(zip(families, [*lines, search(len(values) - 1)], strict=True))


def _kinds(found: Found) -> list[tuple[str, int, int]]:
    return [(each.kind, each.period, each.side) for each in found]


def _carried(known: Found, family: Family) -> Found | None:
    found = []
    for old in known:
        if not (point := old.solution):
            continue
        if old.kind == "jump" or old.heading is None:
            return None
        theory = family.theory(old.place, point.zone)
        x = carry_over(point.x, point.passage.theory, theory)
        heading = old.heading if len(x) == len(point.x) else np.append(0 * x, 1)
        start = newton(
            family, point.zone, np.append(x, old.place), old.period, np.append(theory.mass, 1) * heading, 15
        )
        if not (new := start and relocate(old._replace(heading=heading), start)):
            return None
        found.append(new)
    for share in {round(old.rho) for old in known if not old.solution}:
        found += consensus.scan(family, share, 17)[1]
    found.sort(key=lambda each: (each.kind, each.period, each.place))
    return found if _kinds(found) == _kinds(known) else None


def _joined(points: list[list[float]], along: int, spans: Floats) -> list[list[list[float]]]:
    """Thread points into lines: each continues the nearest line that has not come as far, if one is near."""
    lines: list[list[list[float]]] = []
    places = sorted({point[along] for point in points})
    for point in sorted(map(list, {tuple(point) for point in points}), key=lambda point: point[along]):
        index = places.index(point[along])
        open_lines = [line for line in lines if line[-1][along] in places[max(index - 2, 0) : index]]
        nearest = min(
            open_lines, key=lambda line: np.abs(np.subtract(line[-1], point) / spans).sum(), default=None
        )
        rivals = [p for p in points if p[along] == point[along]]
        if nearest and min(rivals, key=lambda p: np.abs(np.subtract(nearest[-1], p) / spans).sum()) == point:
            nearest.append(point)
        else:
            lines.append([point])
    return lines
