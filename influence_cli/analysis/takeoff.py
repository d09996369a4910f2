"""`Takeoff`: the threshold for spreading, at which the state with no activity changes stability."""

from typing import NamedTuple

from influence_cli.analysis import consensus
from influence_cli.analysis.diagram import Diagram
from influence_cli.analysis.subject import Subject
from influence_cli.networks.generators import Generated
from influence_cli.spec.parameters import section_of
from influence_cli.spec.queries import engine_of


class Takeoff(NamedTuple):
    """The thresholds along one parameter."""

    parameter: str
    values: list[float]
    is_needed: bool  # False if some nodes turn on with no active input


def takeoff_of(subject: Subject, diagram: Diagram | None) -> Takeoff | None:
    """Seek the thresholds, or return None if there is no one parameter to seek them along."""
    spec, is_cheap = subject.spec, subject.has_one_variable and not subject.is_cascade
    names = [name for name in subject.ranges if name != "alpha" or not subject.kind.is_smooth_at_rest]
    has_degree = (
        isinstance(spec.network, Generated) and spec.network.kavg_step == 0 and engine_of(spec).has_network
    )
    if not names and has_degree:
        names = ["kavg"]
    if len(names) != 1 or section_of(name := names[0]) == "initial":
        return None
    if name == "kavg" and has_degree and (is_cheap or name not in subject.ranges):
        span = (1e-3, 1e3) if is_cheap else (0.01, max(2 * (getattr(spec.network, "kavg", 0) or 0), 12))
        family = subject.family(name, {"alpha": 1} if is_cheap else {}, span)
        growths, crossings = consensus.scan(family, 0, 241 if is_cheap else 33)
    elif diagram and diagram.family.name == name:
        family, growths = diagram.family, diagram.consensus[0]
        crossings = [each for each in diagram.bifurcations if not each.solution and each.rho == 0]
    else:
        family = subject.family(name, {"alpha": 1})
        growths, crossings = consensus.scan(family, 0, 33)
    return Takeoff(name, [each.value_in(family) for each in crossings], is_needed=len(growths) >= 2)
