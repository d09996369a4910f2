"""`Portrait`: the fixed points of a theory and the orbit from its start, where no parameter has a range."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from influence_cli.analysis.consensus import Consensus, consensus_state
from influence_cli.analysis.corners import has_slope
from influence_cli.analysis.end_states import EndState, end_state
from influence_cli.analysis.fixed_points import fixed_points, has_continuum, traps
from influence_cli.analysis.solutions import Solution
from influence_cli.analysis.stability import Verdict, judge_solution
from influence_cli.analysis.subject import OrbitFromStart, Subject
from influence_cli.engines.theory.one_variable import OneVariable
from influence_cli.engines.theory.theory import Theory
from influence_cli.numerics.arrays import Floats

_ACCURACY = 1e-11  # of a multiplier that is printed


class FixedPoint(NamedTuple):
    """A fixed point as it is reported."""

    rho: float
    phi: float
    by_type: Floats | None
    by_group: dict[str, float]  # the active share of each, by name. It is NaN for one without nodes
    slope: float  # the real part of its leading multiplier. NaN where there is none
    verdict: Verdict | None  # None where the growth of a disturbance could not be found
    is_rough: bool = False  # is the slope known to only a few digits?


class Portrait(NamedTuple):
    """All that is found for one value of every parameter."""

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
    agreed = list(_from_consensus(theory, alpha))
    found = [*map(_from_solution, solutions), *agreed]
    for each in agreed:
        if not theory.is_smooth_at_rest and abs(orbit.rho - each.rho) < 1e-14 and not math.isnan(each.slope):
            # The orbit has ended where the theory has no Jacobian, so its tangent says nothing.
            orbit = orbit._replace(lyapunov=_exponent(theory, each.slope))
    return Portrait(
        fixed_points=sorted(found, key=lambda each: each.rho),
        is_continuum=is_continuum,
        traps=traps(theory.map).tolist() if isinstance(theory, OneVariable) else [],
        orbit=orbit,
        end_state=end_state(subject, {}) if is_continuum or subject.uses_final_size else None,
    )


def _exponent(theory: Theory, slope: float) -> float:
    """The Lyapunov exponent of a fixed point whose leading multiplier is real and not negative."""
    if theory.system.continuous:
        return slope - 1
    return math.log(slope) if slope > 0 else -math.inf


def _from_solution(solution: Solution) -> FixedPoint:
    solution = replace(solution, spectrum=solution.passage.multipliers(_ACCURACY) or solution.spectrum)
    slope = float(solution.spectrum.values[0].real)
    return _fixed_point(solution.passage.theory, solution.x, slope, judge_solution(solution))


def _from_consensus(theory: Theory, alpha: float) -> Iterator[FixedPoint]:
    for share in (0, 1):
        x = consensus_state(theory, share)
        if x is not None:
            consensus = Consensus(theory, alpha, x)
            found = _fixed_point(theory, x, consensus.slope(), consensus.verdict())
            yield found._replace(is_rough=consensus.growth.is_rough)


def _fixed_point(theory: Theory, x: Floats, slope: float, verdict: Verdict | None) -> FixedPoint:
    rho, phi = theory.shares(x[None])[0].tolist()
    if theory.may_have_corners and not has_slope(theory, rho):
        slope = math.nan
    names = [group.name for group in theory.system.groups]
    by_group = dict(zip(names, theory.groups_at_rest(x).tolist(), strict=True)) if names else {}
    return FixedPoint(rho, phi, theory.by_type(x), by_group, slope, verdict)
