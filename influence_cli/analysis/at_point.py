"""`Portrait`: the fixed points of a theory and the orbit from its start, where no parameter has a range."""

from collections.abc import Iterator
from typing import NamedTuple

from influence_cli.analysis import consensus
from influence_cli.analysis.end_states import EndState, end_state
from influence_cli.analysis.fixed_points import fixed_points, has_continuum, traps
from influence_cli.analysis.passage import Passage
from influence_cli.analysis.solutions import NEUTRAL, Solution
from influence_cli.analysis.subject import OrbitFromStart, Subject
from influence_cli.engines.theory.one_variable import OneVariable
from influence_cli.engines.theory.theory import Theory
from influence_cli.numerics.arrays import Floats

_ACCURACY = 1e-11  # of a multiplier that is printed


class FixedPoint(NamedTuple):
    """A fixed point as it is reported. `slope` is the real part of its leading multiplier."""

    rho: float
    phi: float
    by_type: Floats | None
    slope: float
    is_stable: bool


class Portrait(NamedTuple):
    """All that is found at one point."""

    alpha: float  # at which the fixed points were sought
    fixed_points: list[FixedPoint]  # by rising ρ
    is_continuum: bool
    traps: list[float]  # the values of ρ at which the map jumps down across the diagonal
    orbit: OrbitFromStart
    end_state: EndState | None  # only where the start decides among a continuum


def portrait_of(subject: Subject) -> Portrait:
    """Solve a subject that has no range."""
    family = subject.family("alpha", span=(subject.spec.alpha, subject.spec.alpha))
    theory, alpha = family.theory(0), family.alpha(0)
    orbit = subject.orbit({})
    is_continuum = has_continuum(theory, alpha)
    solutions = [] if is_continuum and not family.has_one_variable else fixed_points(family, 0)
    found = [*map(_from_solution, solutions), *_from_consensus(theory, alpha)]
    return Portrait(
        alpha=family.low,
        fixed_points=sorted(found, key=lambda each: each.rho),
        is_continuum=is_continuum,
        traps=traps(theory.map).tolist() if isinstance(theory, OneVariable) else [],
        orbit=orbit,
        end_state=end_state(subject, {}) if is_continuum or subject.is_cascade else None,
    )


def _from_solution(solution: Solution) -> FixedPoint:
    passage = solution.passage
    spectrum = passage.multipliers(_ACCURACY) or solution.spectrum
    return _fixed_point(
        passage.theory, solution.x, spectrum.values[0].real, spectrum.excess[0] / passage.alpha
    )


def _from_consensus(theory: Theory, alpha: float) -> Iterator[FixedPoint]:
    for share in (0, 1):
        x = consensus.resting_state(theory, share)
        if x is None:
            continue
        spectrum = Passage(theory, alpha, x, 1).multipliers(_ACCURACY) if theory.is_smooth_at_rest else None
        if spectrum:
            yield _fixed_point(theory, x, spectrum.values[0].real, spectrum.excess[0] / alpha)
        else:
            slope = consensus.growth(theory, alpha, x)
            yield _fixed_point(theory, x, slope, (slope - 1) / alpha)


def _fixed_point(theory: Theory, x: Floats, slope: float, excess: float) -> FixedPoint:
    rho, phi = theory.shares(x[None])[0].tolist()
    return FixedPoint(rho, phi, theory.by_type(x), float(slope), bool(excess < -NEUTRAL))
