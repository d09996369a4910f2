"""The sentences that go with an analysis: what was assumed, why something is absent, and what went wrong.

A *problem* is a note about a place at which something could not be followed or confirmed.
"""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from influence_cli.analysis.at_point import Portrait
from influence_cli.analysis.bifurcations import Bifurcation
from influence_cli.analysis.continuation import MOST_GROWTH, Branch, Ending
from influence_cli.analysis.diagram import MOST_BRANCHES, Diagram
from influence_cli.analysis.end_states import EndState
from influence_cli.analysis.family import Family
from influence_cli.analysis.fixed_points import STARTS
from influence_cli.analysis.subject import Subject
from influence_cli.analysis.takeoff import Takeoff
from influence_cli.results.summary import CAUTIONS
from influence_cli.spec import unused
from influence_cli.spec.model import Grid

_MOST_LISTED = 8


def on_subject(subject: Subject) -> Iterator[str]:
    """How what is analyzed differs from what the spec says."""
    if subject.engine_asked_for != subject.spec.engine:
        yield f"this analyzes the mean field of the spec, not its {subject.engine_asked_for} engine"
    yield from unused.notes(subject.spec)
    for name, values in Grid(subject.spec).axes.items():
        if len(values) == 1:
            yield (
                f"{name} has the one value {values[0]:g}, so it is no range. "
                "To make it one, give START:STOP:STEP"
            )
    if subject.is_cascade:
        yield (
            "under a permanent rule the fixed points form a continuum, and the start decides among them. "
            "So the seeds are taken as a class that is always on; the lowest fixed point is then the end "
            "state, and a slope is per generation of the cascade"
        )


def on_portrait(subject: Subject, portrait: Portrait) -> Iterator[str]:
    """What the list of fixed points at one point does not show."""
    yield from _on_cautions(portrait.orbit.cautions)
    if subject.spec.alpha == 0 and not subject.spec.time.continuous:
        yield f"at α = 0 every state is fixed; these are the fixed points at α = {portrait.alpha:g}"
    if portrait.is_continuum and subject.has_one_variable:
        yield "whole intervals are fixed; only their ends are listed"
    if portrait.traps:
        listing = ", ".join(f"{rho:.10g}" for rho in portrait.traps[:5])
        yield (
            f"the map also jumps down across the diagonal, at ρ = {listing}. "
            "That is no fixed point, but a flow comes to rest there and small steps hover round it"
        )
    if portrait.orbit.lyapunov == -math.inf:
        yield "the orbit is superstable: its Lyapunov exponent is −∞"
    if portrait.end_state:
        yield from on_end_states(subject, [portrait.end_state])


def on_end_states(subject: Subject, end_states: Iterable[EndState]) -> Iterator[str]:
    """Why end states are given, and which of them cannot be trusted."""
    if subject.is_cascade:
        return
    for end in end_states:
        yield (
            "the fixed points form a continuum, and the start decides among them. So they are not "
            "followed, and the end state from the spec's start is given instead"
        )
        yield from _on_cautions(end.cautions)
        if not end.has_settled:
            yield "an orbit from the start has not come to rest; raise time.transient"


def on_diagram(diagram: Diagram) -> Iterator[str]:
    """How to read the bifurcations along a range, and how far its cycles were followed."""
    family = diagram.family
    if family.stride and diagram.bifurcations:
        yield f"{family.name} is whole, so each bifurcation is given by the first value past it"
    for found in diagram.straight_flips:
        change = f"its {_name_of(found)} changes stability at {_at(family, found.place)}"
        if found.period == 1:
            yield f"the map is kinked, so it has no cascade of doublings; {change}"
        else:
            yield f"on straight pieces; {change}"
    left = [branch.solutions[-1] for branch in diagram.branches if branch.ending is Ending.UNSTABLE]
    if left:
        listing = ", ".join(
            f"period {last.period} at {family.value(last.place):.4g}" for last in left[:_MOST_LISTED]
        )
        yield f"cycles were followed until disturbances grew {MOST_GROWTH}-fold in a period: {listing}"


def on_search(subject: Subject, has_doublings: bool) -> Iterator[str]:
    """What the search cannot have found."""
    if subject.ranges and subject.spec.time.continuous:
        yield "in continuous time there are no steps whose period could double"
    elif subject.ranges and not has_doublings:
        yield "there is no period doubling in this range"
    if not subject.has_one_variable:
        yield f"fixed points are sought from {len(STARTS)} starts; there may be others"


def on_takeoff(takeoff: Takeoff | None) -> Iterator[str]:
    """Why there is no threshold for spreading."""
    if takeoff and not takeoff.is_needed:
        yield "activity needs no take-off here: some nodes turn on with no active input"


def problems_of(diagram: Diagram) -> Iterator[str]:
    """The places at which a diagram is incomplete."""
    family = diagram.family
    for share, growths in diagram.consensus.items():
        if unknown := [place for place, growth in growths if math.isnan(growth)]:
            yield f"the stability of ρ = {share} could not be settled at {_at(family, unknown[0])}"
    for branch in diagram.branches:
        if branch.ending in (Ending.LOST, Ending.CONTINUUM):
            yield _why_it_ends(branch)
    for place, search in diagram.side_searches.items():
        for problem in problems_of(search):
            yield f"while seeking the cycles at {_at(family, place)}: {problem}"
    if diagram.is_cut_short:
        yield f"there are more than {MOST_BRANCHES} branches, and the rest were not followed"


def jumps_of(diagram: Diagram) -> Iterator[str]:
    """The places at which stability changes without a bifurcation."""
    family = diagram.family
    for found in sorted(diagram.bifurcations, key=lambda each: each.place):
        if found.kind != "jump":
            continue
        if _touches_kink(found):
            cause = "where it touches a kink of the map"
        else:
            cause = "with no multiplier passing the edge"
        where = f"{family.name} = {family.value(found.place):.6g}"
        yield f"at {where} the stability of the {_name_of(found)} jumps, {cause}"


def abridged(problems: list[str]) -> list[str]:
    """The first few distinct problems, and a count of the rest."""
    distinct = list(dict.fromkeys(problems))
    if len(distinct) <= _MOST_LISTED:
        return distinct
    return [*distinct[:_MOST_LISTED], f"and {len(distinct) - _MOST_LISTED} more such places"]


def _on_cautions(reasons: list[str]) -> list[str]:
    return [f"orbits from the start {CAUTIONS[reason]}" for reason in reasons]


def _at(family: Family, place: float) -> str:
    return f"{family.name} = {family.value(place):.7g}"


def _name_of(found: Bifurcation) -> str:
    if not found.solution:
        return f"state with ρ = {found.rho:g}"
    return "fixed point" if found.period == 1 else f"cycle of period {found.period}"


def _touches_kink(found: Bifurcation) -> bool:
    if not found.solution:
        return False
    distances = np.abs(found.solution.shares[:, :1] - found.solution.passage.theory.kinks())
    return bool(distances.min(initial=np.inf) < 1e-3)


def _why_it_ends(branch: Branch) -> str:
    last = branch.solutions[-1]
    orbits = "fixed points" if last.period == 1 else f"cycles of period {last.period}"
    where = f"{_at(last.family, last.place)}, ρ = {last.shares[0, 0]:.4g}"
    if branch.ending is Ending.CONTINUUM:
        return f"a branch of {orbits} runs into a continuum of them at {where}, and is not followed there"
    if last.is_beside_jump():
        return f"a branch of {orbits} ends at {where}, where the rule jumps"
    return f"a branch of {orbits} was lost at {where}; what lies beyond is not known"
