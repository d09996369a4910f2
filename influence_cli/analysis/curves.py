"""Bifurcations over a plane of two parameters, as curves.

The plane is cut into lines. Some get a whole `Diagram`. Where two of those agree in what they found, each
bifurcation is only carried across the lines between them, which is much quicker.
"""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import pairwise

import numpy as np

from influence_cli.analysis import uniform
from influence_cli.analysis.bifurcations import Bifurcation, near
from influence_cli.analysis.diagram import Diagram
from influence_cli.analysis.family import Family, carry_over
from influence_cli.analysis.points import correct

Found = list[Bifurcation]


def across_lines(
    family_at: Callable[[float], Family], values: Sequence[float], depth: int, parts: int, problems: list[str]
) -> list[tuple[Family, Found]]:
    """The bifurcations on the line at each value. At least `parts` + 1 of the lines are searched in full."""
    families = [family_at(value) for value in values]

    @cache
    def search(line: int) -> Found:
        diagram = Diagram(families[line], depth)
        problems.extend(diagram.problems)
        return sorted(diagram.bifurcations, key=lambda found: (found.kind, found.period, found.u))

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
        if not (point := old.point):
            continue
        if old.kind == "jump" or old.heading is None:
            return None
        theory = family.theory(point.zone, old.u)
        x = carry_over(point.x, point.passage.theory, theory)
        heading = old.heading if len(x) == len(point.x) else np.append(0 * x, 1)
        start = correct(
            family, point.zone, np.append(x, old.u), old.period, np.append(theory.mass, 1) * heading, 15
        )
        if not (new := start and near(old._replace(heading=heading), start)):
            return None
        found.append(new)
    for share in {round(old.rho) for old in known if not old.point}:
        found += uniform.scan(family, share, 17)[1]
    found.sort(key=lambda each: (each.kind, each.period, each.u))
    return found if _kinds(found) == _kinds(known) else None
