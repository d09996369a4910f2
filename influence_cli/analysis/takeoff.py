"""`Takeoff`: the threshold for spreading, at which the state with no activity changes stability."""

import math
from functools import cached_property

from influence_cli.analysis.diagram import Diagram
from influence_cli.analysis.legs import Leg, legs_of_scan
from influence_cli.analysis.scan import Scan
from influence_cli.analysis.subject import Subject
from influence_cli.errors import InputError
from influence_cli.networks.generators import Generated
from influence_cli.spec.parameters import section_of
from influence_cli.spec.queries import engine_of
from influence_cli.spec.values import values_taken

_LOWEST_DEGREE, _HIGHEST_DEGREE = 1e-3, 1e3  # mean degrees
_USUAL_DEGREE = 12  # the search goes at least this far, whatever it costs
_WIDENING = 2  # each further scan multiplies the highest mean degree by this
_SAMPLES_PER_DECADE_IF_CHEAP, _SAMPLES_PER_DECADE = 40, 8
# The search ends where one sample would cost more nanoseconds than this.
_DEAREST_ONCE_FOUND, _DEAREST = 2e7, 3e8
_STEPS_PER_SAMPLE, _STEPS_PER_SAMPLE_WITHOUT_JACOBIAN = 10, 200


class Takeoff:
    """The thresholds along one parameter, from scans of ρ = 0 over adjoining spans of it."""

    def __init__(self, scans: list[Scan]) -> None:
        self.scans = scans
        self.parameter = scans[0].family.name
        self.searched = scans[0].family.low, scans[-1].family.high

    @property
    def is_needed(self) -> bool:
        """Is ρ = 0 a fixed point? If not, some nodes turn on with no active input."""
        return sum(scan.excess(place) != math.inf for scan in self.scans for place in scan.places) >= 2

    @property
    def values(self) -> list[float]:
        """The thresholds, rising. One that lies just where two scans meet is given once."""
        values: list[float] = []
        for scan in self.scans:
            for crossing in scan.crossings.values():
                value = crossing.value_in(scan.family)
                if not (values and math.isclose(value, values[-1], rel_tol=1e-9)):
                    values.append(value)
        return values

    @cached_property
    def legs(self) -> list[tuple[Scan, Leg]]:
        """The stability of ρ = 0 between the thresholds."""
        return [(scan, leg) for scan in self.scans for leg in legs_of_scan(scan)]


def takeoff_of(subject: Subject, diagram: Diagram | None) -> Takeoff | None:
    """Seek the thresholds along the ranged parameter, or else the mean degree. None if neither will do."""
    network = subject.spec.network
    takes_any_mean_degree = (
        isinstance(network, Generated) and network.kavg_step == 0 and bool(values_taken(subject.spec, "kavg"))
    )
    has_mean_degree = takes_any_mean_degree and engine_of(subject.spec).has_network
    alpha_matters = not subject.kind.is_smooth_at_rest
    names = [name for name in subject.ranges if name != "alpha" or alpha_matters]
    held = {} if alpha_matters else {"alpha": 1.0}

    if has_mean_degree and (not names or (names == ["kavg"] and _is_cheap(subject))):
        scans = _over_mean_degrees(subject, held)
        return Takeoff(scans) if scans else None
    if len(names) != 1 or section_of(subject.spec, names[0]) == "initial":
        return None
    if diagram and diagram.family.name == names[0]:
        return Takeoff([diagram.scans[0]])
    return Takeoff([Scan(subject.family(names[0], held), 0)])


def _is_cheap(subject: Subject) -> bool:
    return subject.has_one_variable and not subject.uses_final_size


def _over_mean_degrees(subject: Subject, held: dict[str, float]) -> list[Scan]:
    """Scan up to the spec's own mean degree, and then on for as long as that is affordable."""
    own_degree = max(values_taken(subject.spec, "kavg"))
    density = _SAMPLES_PER_DECADE_IF_CHEAP if _is_cheap(subject) else _SAMPLES_PER_DECADE
    scans: list[Scan] = []
    low, high = _LOWEST_DEGREE, max(own_degree, 1)
    while low < high:
        samples = math.ceil(density * math.log10(high / low)) + 1
        try:
            scans.append(Scan(subject.family("kavg", held, (low, high)), 0, samples))
        except InputError:  # a formula need not give chances at degrees that the spec never reaches
            break
        low, high = high, min(_WIDENING * high, _USUAL_DEGREE if high < _USUAL_DEGREE else _HIGHEST_DEGREE)
        dearest = _DEAREST_ONCE_FOUND if any(scan.crossings for scan in scans) else _DEAREST
        if low >= _USUAL_DEGREE and not _is_cheap(subject) and _cost_of_sample(subject, high) > dearest:
            break
    return scans


def _cost_of_sample(subject: Subject, mean_degree: float) -> float:
    cost = subject.kind.cost(subject.experiment.system({"kavg": mean_degree}), 1)
    steps = _STEPS_PER_SAMPLE if subject.kind.is_smooth_at_rest else _STEPS_PER_SAMPLE_WITHOUT_JACOBIAN
    return cost.setup + steps * cost.step
