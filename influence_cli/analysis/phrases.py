"""Parts of sentences, which `notes` and `problems` share."""

from influence_cli.analysis.bifurcations import Bifurcation
from influence_cli.analysis.family import Family
from influence_cli.analysis.stability import DISTURBANCE, Stability, Verdict

MOST_LISTED = 8
_FATES = {Stability.STABLE: "dies away", Stability.NEUTRAL: "lasts", Stability.UNSTABLE: "grows"}
_DIRECTIONS = {"below": "downwards", "above": "upwards", "critical": "in the least stable direction"}


def at_place(family: Family, place: float) -> str:
    """The parameter and its value at a place."""
    return f"{family.name} = {family.value(place):.7g}"


def name_of(found: Bifurcation) -> str:
    """The orbit whose stability changes at a bifurcation."""
    if not found.solution:
        return f"state with ρ = {found.rho:g}"
    return "fixed point" if found.period == 1 else f"cycle of period {found.period}"


def overturned(name: str, verdict: Verdict) -> str:
    """The note that iteration has contradicted the multipliers of the orbit with this name."""
    return (
        f"by its multipliers {name} is {verdict.foretold}, but iteration shows it to be {verdict.stability}. "
        f"{what_was_seen(verdict)}"
    )


def what_was_seen(verdict: Verdict) -> str:
    """What became of each disturbance of an orbit."""
    fates = [f"{_FATES[fate]} if it is {_DIRECTIONS[side]}" for side, fate in verdict.seen.items()]
    if len(fates) > 1 and len(set(verdict.seen.values())) == 1:
        fates = [f"{_FATES[verdict.stability]} on either side"]
    return f"A disturbance of {DISTURBANCE:g} {', and '.join(fates)}"
