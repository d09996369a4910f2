"""The outline of the region, over two ranges, in which dissent from a consensus spreads.

For ρ = 0 under Watts's model that region is the cascade window. The outline is traced by marching squares:
its crossings with the lines of a grid are solved for, and those on the sides of one square are linked. So it
can turn back, close on itself, and follow the stairs that a threshold makes as it passes each 1 / k.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np

from influence_cli.analysis.scan import SAMPLES, Scan
from influence_cli.analysis.subject import Subject

_TOLERANCE = 1e-9  # of a crossing between two rows, as a share of their distance
_SAMPLES_OF_COSTLY_THEORY = 17

Square = tuple[int, int]  # the row and the column of its lowest corner


class _Crossing(NamedTuple):
    values: dict[str, float] | None  # of the two parameters. None where one of them would not be whole
    squares: tuple[Square, Square]  # on either side of the grid's line


def outline(
    subject: Subject, inner: str, outer: str, rows: Sequence[float], share: int
) -> list[list[dict[str, float]]]:
    """The lines on which ρ = `share` changes stability. `rows` are the grid's values of `outer`."""
    samples = SAMPLES if subject.has_one_variable else _SAMPLES_OF_COSTLY_THEORY
    scans = [Scan(subject.family(inner, {outer: value}), share, samples) for value in rows]
    crossings = [*_along_rows(scans, outer), *_between_rows(subject, scans, outer)]
    lines = []
    for chain in _chains(_links(crossings)):
        line: list[dict[str, float]] = []
        for index in chain:
            values = crossings[index].values
            if values and values not in line[-1:]:
                line.append(values)
        if line:
            lines.append(line)
    return lines


def _along_rows(scans: list[Scan], outer: str) -> Iterator[_Crossing]:
    for row, scan in enumerate(scans):
        family = scan.family
        for below, found in scan.crossings.items():
            column = int(np.searchsorted(scan.grid, below, side="right")) - 1
            values = {family.name: found.value_in(family), outer: family.held[outer]}
            yield _Crossing(values, ((row - 1, column), (row, column)))


def _between_rows(subject: Subject, scans: list[Scan], outer: str) -> Iterator[_Crossing]:
    for row, (lower, upper) in enumerate(pairwise(scans)):
        inner, span = lower.family.name, (lower.family.held[outer], upper.family.held[outer])
        for column, place in enumerate(lower.grid):
            if not (lower.is_known(place) and upper.is_known(place)) or lower.grows(place) == upper.grows(
                place
            ):
                continue
            squares = (row, column - 1), (row, column)
            if lower.family.stride:
                yield _Crossing(None, squares)
                continue
            held = {inner: lower.family.value(place)}
            family = subject.family(outer, held, span)
            for found in list(Scan(family, lower.share, 2, _TOLERANCE).crossings.values())[:1]:
                yield _Crossing(held | {outer: float(f"{found.value_in(family):.8g}")}, squares)


def _links(crossings: list[_Crossing]) -> list[list[int]]:
    """For each crossing, those that it is linked to. In a square, different sides are linked first."""
    in_square: dict[Square, list[int]] = defaultdict(list)
    for index, crossing in enumerate(crossings):
        for square in crossing.squares:
            in_square[square].append(index)

    links: list[list[int]] = [[] for _ in crossings]
    for members in in_square.values():
        free = set(members)
        pairs = combinations(members, 2)
        for first, second in sorted(pairs, key=lambda pair: _share_a_side(crossings, *pair)):
            if {first, second} <= free and second not in links[first]:
                free -= {first, second}
                links[first].append(second)
                links[second].append(first)
    return links


def _share_a_side(crossings: list[_Crossing], first: int, second: int) -> bool:
    return crossings[first].squares == crossings[second].squares


def _chains(links: list[list[int]]) -> Iterator[list[int]]:
    """Walk the links: first from each loose end, and then round the loops, which end where they began."""
    visited: set[int] = set()
    for start in sorted(range(len(links)), key=lambda index: len(links[index])):
        if start in visited:
            continue
        chain = [start]
        visited.add(start)
        while onward := [index for index in links[chain[-1]] if index not in visited]:
            chain.append(onward[0])
            visited.add(onward[0])
        if len(links[start]) == 2:
            chain.append(start)
        yield chain
