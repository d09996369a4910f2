"""`EndState`: where the spec's start leads, for a theory whose fixed points form a continuum."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from influence_cli.analysis.fixed_points import roots_of
from influence_cli.analysis.subject import Subject
from influence_cli.engines.theory.final_size import FinalSize
from influence_cli.model import Realization


class EndState(NamedTuple):
    """The active shares at the end. `cautions` are those of the orbit that led there."""

    rho: float
    phi: float
    has_settled: bool
    cautions: list[str]


def end_state(subject: Subject, values: Mapping[str, float]) -> EndState:
    """The end at these values of the swept parameters. A cascade ends at its lowest fixed point."""
    if subject.uses_final_size:
        theory = FinalSize(Realization(subject.experiment.system(values), 0))
        lowest = roots_of(theory.map)[0]
        rho, phi = theory.shares(np.array([[lowest]]))[0].tolist()
        return EndState(rho, phi, has_settled=True, cautions=[])
    orbit = subject.orbit(values)
    return EndState(orbit.rho, orbit.phi, orbit.has_settled, orbit.cautions)
