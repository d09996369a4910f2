"""The sentences that go with an analysis: what was assumed, how far it searched, why something is absent."""

import math
from collections.abc import Iterable, Iterator

from influence_cli.analysis.at_point import FixedPoint, Portrait
from influence_cli.analysis.bifurcations import ROUGH_DIGITS
from influence_cli.analysis.continuation import MOST_GROWTH, Ending
from influence_cli.analysis.diagram import Diagram
from influence_cli.analysis.end_states import EndState
from influence_cli.analysis.family import LEAST_ALPHA
from influence_cli.analysis.fixed_points import STARTS
from influence_cli.analysis.phrases import MOST_LISTED, at_place, name_of, overturned, what_was_seen
from influence_cli.analysis.scan import FLOOR, Scan
from influence_cli.analysis.stability import Stability
from influence_cli.analysis.subject import Subject
from influence_cli.analysis.takeoff import Takeoff
from influence_cli.results.summary import CAUTIONS
from influence_cli.spec import unused
from influence_cli.spec.model import Grid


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
    if (
        "alpha" not in subject.ranges
        and subject.spec.alpha < LEAST_ALPHA
        and not subject.spec.time.continuous
    ):
        yield f"at α = 0 every state is fixed, so the analysis is made at α = {LEAST_ALPHA:g}"
    if subject.uses_final_size:
        yield (
            "under a permanent rule the fixed points form a continuum, and the start decides among them. "
            "So the seeds are taken as a class that is always on; the lowest fixed point is then the end "
            "state, and a slope is per generation of the cascade"
        )


def on_portrait(subject: Subject, portrait: Portrait) -> Iterator[str]:
    """What the list of fixed points at one point does not show."""
    yield from _on_cautions(portrait.orbit.cautions)
    for fixed_point in portrait.fixed_points:
        yield from _on_fixed_point(fixed_point)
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
    if subject.uses_final_size:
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
        change = f"its {name_of(found)} changes stability at {at_place(family, found.place)}"
        if found.period == 1:
            yield f"the map is kinked, so it has no cascade of doublings; {change}"
        else:
            yield f"the map is straight where an orbit lies, so no longer cycle is born; {change}"
    for scan in diagram.scans:
        yield from _on_scan(scan)
    left = [branch.solutions[-1] for branch in diagram.branches if branch.ending is Ending.UNSTABLE]
    if left:
        listing = ", ".join(
            f"period {last.period} at {family.value(last.place):.4g}" for last in left[:MOST_LISTED]
        )
        yield f"cycles were followed until disturbances grew {MOST_GROWTH}-fold in a period: {listing}"


def on_search(subject: Subject, diagrams: list[Diagram], has_doublings: bool) -> Iterator[str]:
    """How far the search went, and so what it cannot have found."""
    followed = [diagram for diagram in diagrams if not diagram.is_continuum]
    if subject.ranges and subject.spec.time.continuous:
        yield "in continuous time there are no steps whose period could double"
    elif followed and not has_doublings:
        yield "no period doubling was found in this range"
    if len(subject.ranges) == 1 and followed:
        longest = followed[0].longest_period
        if any((each.kind, each.period) == ("doubling", longest) for each in followed[0].bifurcations):
            yield f"doublings were sought up to period {2 * longest}; --doublings sets how far"
    if subject.has_one_variable:
        return
    if followed:
        places = len(followed[0].starting_places)
        yield f"fixed points are sought from {len(STARTS)} starts at {places} values; there may be others"
    elif not subject.ranges:
        yield f"fixed points are sought from {len(STARTS)} starts; there may be others"


def on_takeoff(takeoff: Takeoff) -> Iterator[str]:
    """Why there is no threshold for spreading, or how well it is known."""
    if not takeoff.is_needed:
        stubborn = [
            name
            for name, group in takeoff.scans[0].family.experiment.spec.groups.items()
            if group.state == "on"
        ]
        cause = (
            f"the group {stubborn[0]} is always on" if stubborn else "some nodes turn on with no active input"
        )
        yield f"activity needs no take-off here: {cause}"
        return
    for scan in takeoff.scans:
        yield from _on_scan(scan)
    stabilities = {leg.verdict.stability for _, leg in takeoff.legs}
    tried = f"at every {takeoff.parameter} that was tried"
    if not takeoff.values and stabilities == {Stability.UNSTABLE}:
        yield f"a little activity spreads {tried}"
    elif not takeoff.values and stabilities and Stability.UNSTABLE not in stabilities:
        yield f"a little activity fails to spread {tried}"


def _on_fixed_point(found: FixedPoint) -> Iterator[str]:
    name, verdict = f"ρ = {found.rho:.10g}", found.verdict
    if not verdict:
        yield f"the stability of {name} could not be settled"
    elif verdict.stability is not verdict.foretold:
        yield overturned(name, verdict)
    elif math.isnan(found.slope):
        yield f"the map has a jump or a cusp at {name}, and so no slope. {what_was_seen(verdict)}"
    elif found.is_rough:
        yield f"the growth of a disturbance of {name} settles very slowly, so its slope is only an estimate"
    elif len(verdict.seen) == 2 and set(verdict.seen.values()) == {Stability.STABLE, Stability.UNSTABLE}:
        yield f"{name} attracts on one side only. {what_was_seen(verdict)}"


def _on_scan(scan: Scan) -> Iterator[str]:
    for place in scan.approaches:
        yield (
            f"near {scan.family.name} = {scan.family.value(place):.3g} the multiplier of ρ = {scan.share} "
            f"comes within {FLOOR:g} of 1, but is not seen to cross it"
        )
    for crossing in scan.crossings.values():
        if crossing.is_rough:
            yield (
                f"near {scan.family.name} = {crossing.value_in(scan.family):g} the growth of a disturbance "
                f"of ρ = {scan.share} settles very slowly, so only {ROUGH_DIGITS} digits are given"
            )


def _on_cautions(reasons: list[str]) -> list[str]:
    return [f"orbits from the start {CAUTIONS[reason]}" for reason in reasons]
