"""Notes for the user on where an analysis is in doubt: a branch was lost, or iteration overturned a verdict.

The folder's `__init__.py` explains its words, such as place, leg and scan.
"""

import math
from collections.abc import Iterator

import numpy as np

from influence_cli.analysis.continuation import Branch, Ending
from influence_cli.analysis.diagram import MOST_BRANCHES, Diagram
from influence_cli.analysis.family import Family
from influence_cli.analysis.legs import Leg
from influence_cli.analysis.phrases import MOST_LISTED, at_place, name_of, overturned
from influence_cli.analysis.scan import Scan
from influence_cli.analysis.solutions import Solution
from influence_cli.analysis.takeoff import Takeoff

_NEAR_KINK = 1e-3  # an orbit whose ρ comes this close to a kink of the map is said to touch it


def of_diagram(diagram: Diagram) -> Iterator[str]:
    """A note for each place at which a diagram is in doubt or incomplete."""
    for leg in diagram.legs:
        yield from _of_leg(diagram.family, leg)
    for scan in diagram.scans:
        yield from _of_scan(scan)
    yield from _loose_ends(diagram)


def of_takeoff(takeoff: Takeoff) -> Iterator[str]:
    """A note for each place at which the stability of ρ = 0 is in doubt."""
    for scan in takeoff.scans:
        yield from _of_scan(scan)
    for scan, leg in takeoff.legs:
        yield from _of_leg(scan.family, leg)


def jumps_of(diagram: Diagram) -> Iterator[str]:
    """A note for each place at which stability changes without a bifurcation."""
    family = diagram.family
    for found in sorted(diagram.bifurcations, key=lambda each: each.place):
        if found.kind != "jump" or found.rank > 0:  # the latter is unstable on both sides
            continue
        if found.solution and _touches_kink(found.solution):
            cause = "where it touches a kink of the map"
        else:
            cause = "with no multiplier passing through the limit"
        where = f"{family.name} = {family.value(found.place):.6g}"
        yield f"at {where} the stability of the {name_of(found)} jumps, {cause}"


def abridged(problems: list[str]) -> list[str]:
    """The first few distinct problems, and a count of the rest."""
    distinct = list(dict.fromkeys(problems))
    if len(distinct) <= MOST_LISTED:
        return distinct
    return [*distinct[:MOST_LISTED], f"and {len(distinct) - MOST_LISTED} more such places"]


def _loose_ends(diagram: Diagram) -> Iterator[str]:
    """Notes on the branches that could not be followed to their ends, or were not followed at all."""
    family = diagram.family
    at_jumps = []
    for branch in diagram.branches:
        last = branch.solutions[-1]
        if branch.ending is Ending.LOST and last.is_beside_jump():
            at_jumps.append(family.value(last.place))
        elif branch.ending in (Ending.LOST, Ending.CONTINUUM):
            yield _why_it_ends(branch)
    if at_jumps:
        values = list(dict.fromkeys(f"{value:.5g}" for value in sorted(at_jumps)))
        listing = ", ".join(values if len(values) <= MOST_LISTED else [*values[:MOST_LISTED], "…"])
        yield f"branches end where the rule jumps, at {family.name} = {listing}"
    for place, search in diagram.side_searches.items():
        for problem in _loose_ends(search):
            yield f"while seeking the cycles at {at_place(family, place)}: {problem}"
    if diagram.is_cut_short:
        yield f"there are more than {MOST_BRANCHES} branches, and the rest were not followed"


def _why_it_ends(branch: Branch) -> str:
    last = branch.solutions[-1]
    orbits = "fixed points" if last.period == 1 else f"cycles of period {last.period}"
    rho, _ = last.shares[0]
    where = f"{at_place(last.family, last.place)}, ρ = {rho:.4g}"
    if branch.ending is Ending.CONTINUUM:
        return f"a branch of {orbits} runs into a continuum of them at {where}, and is not followed there"
    if _touches_kink(last):
        return f"a branch of {orbits} ends at {where}, on a jump or a kink of the map"
    return f"a branch of {orbits} was lost at {where}; what lies beyond is not known"


def _touches_kink(solution: Solution) -> bool:
    rhos = solution.shares[:, :1]  # a column, with a row for each step of the cycle
    distances = np.abs(rhos - solution.passage.theory.kinks())
    return bool(distances.min(initial=np.inf) < _NEAR_KINK)


def _of_scan(scan: Scan) -> Iterator[str]:
    unknown = [place for place in scan.places if math.isnan(scan.excess(place))]
    if unknown:
        yield f"the stability of ρ = {scan.share} could not be settled at {at_place(scan.family, unknown[0])}"


def _of_leg(family: Family, leg: Leg) -> Iterator[str]:
    if leg.verdict.stability is not leg.verdict.foretold:
        orbit = "the fixed point" if leg.period == 1 else f"the cycle of period {leg.period}"
        name = f"{orbit} with ρ = {leg.checked_rho:.4g} at {at_place(family, leg.checked_at)}"
        yield overturned(name, leg.verdict)
