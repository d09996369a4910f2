"""The estimates of all unknowns, with their standard errors and intervals."""

import math
from typing import NamedTuple

import numpy as np

from influence_cli.inference.estimation.profile import (
    FLAT,
    THRESHOLD_CUTOFF,
    Z_95,
    End,
    HigherGroundError,
    Profile,
)
from influence_cli.inference.estimation.search import Summit, climb, maximize
from influence_cli.inference.estimation.surface import Surface
from influence_cli.numerics.arrays import Array, Floats

_MOST_RESTARTS = 8
_CURVATURE_STEP = 0.02  # in widths
_LEAST_CURVATURE = 1e-5  # in those units; along a direction with less, the surface is flat
_LEAST_SHARE = 0.05  # a place takes part in a flat direction if it has this share of it
_DISAGREEMENT = 1.5  # between the curvature's error and the interval's, beyond which log L is no parabola
_MOST_DECIMALS = 12
_NO_LOSS = 1e-8  # of log L, when an estimate is rounded


class Estimate(NamedTuple):
    """What the data say of one free parameter."""

    value: float
    error: float | None
    low: End
    high: End
    is_on_bound: bool = False  # of its range, or of the values that give a valid rule
    is_error_from_interval: bool = False

    @property
    def is_determined(self) -> bool:
        """It is not if other values fit as well, or if the interval is the whole range."""
        is_open = [end.value is None or end.is_bound for end in (self.low, self.high)]
        return not (self.low.is_flat or self.high.is_flat or all(is_open))


class Estimates(NamedTuple):
    """The outcome of a search. If the data are impossible at `x`, there are no `parameters`."""

    x: Floats
    log_likelihood: float
    has_converged: bool
    parameters: dict[str, Estimate]
    is_flat: Array  # for each place of x: does it take part in a direction along which log L does not bend?


def estimate(surface: Surface) -> Estimates:
    """Find the greatest log L, and follow the profile of each free parameter from there."""
    top, everything = maximize(surface), np.ones(surface.unknowns.size, bool)
    if surface.violation(top.x) or not surface.is_possible(top.x):
        return Estimates(top.x, -math.inf, top.has_converged, {}, ~everything)
    for _ in range(_MOST_RESTARTS):
        try:
            return _around(surface, top)
        except HigherGroundError as higher:
            top = climb(surface, higher.x, everything)
    unknown = End(None)
    parameters = {
        name: Estimate(float(top.x[place]), None, unknown, unknown)
        for place, name in enumerate(surface.unknowns.free)
    }
    return Estimates(top.x, top.height, False, parameters, ~everything)


def _around(surface: Surface, top: Summit) -> Estimates:
    unknowns = surface.unknowns
    smooth = ~unknowns.is_threshold
    widths = surface.slope(top.x, smooth).widths
    steps = _CURVATURE_STEP * widths
    is_near_bound = _is_near_bound(surface, top.x, steps)
    covariance, is_flat = _covariance(surface, top.x, widths, smooth & ~is_near_bound)
    is_on_bound = _is_near_bound(surface, top.x, steps * _CURVATURE_STEP**2)
    x = top.x.copy()

    # A threshold whose interval is a single plateau cannot move in any other profile either.
    settled = np.zeros(unknowns.size, bool)
    parameters, has_converged = {}, top.has_converged
    for place in sorted(range(len(unknowns.free)), key=lambda place: bool(smooth[place])):
        variance = covariance[place, place]
        trend = covariance[place] / variance if variance else np.zeros(unknowns.size)
        sides = [Profile(surface, top, place, side, trend, settled) for side in (-1, 1)]
        if smooth[place]:
            error = math.sqrt(variance) if variance and not is_flat[place] else None
            low, high = (side.end(error or widths[place], widths[place]) for side in sides)
            if is_on_bound[place]:
                x = _simplest(
                    surface, x, place, x[place] - FLAT * steps[place], x[place] + FLAT * steps[place]
                )
                low, high = (_moved(end, top.x[place], x[place]) for end in (low, high))
            found = _with_fair_error(Estimate(float(x[place]), error, low, high, bool(is_on_bound[place])))
        else:
            low, high = (side.end_of_threshold(THRESHOLD_CUTOFF) for side in sides)
            plateau = [side.end_of_threshold(FLAT) for side in sides]
            settled[place] = plateau == [low, high]
            x = _simplest(
                surface, x, place, *(x[place] if end.value is None else end.value for end in plateau)
            )
            found = Estimate(float(x[place]), None, low, high)
        parameters[unknowns.free[place]] = _with_open_ends(found)
        has_converged &= all(side.has_converged for side in sides)
    parameters = {name: parameters[name] for name in unknowns.free}
    return Estimates(x, surface.height(x), has_converged, parameters, is_flat)


def _moved(end: End, old: float, new: float) -> End:
    """An end that is the estimate itself follows it when that is rounded."""
    return end._replace(value=float(new)) if end.value == old else end


def _is_near_bound(surface: Surface, x: Floats, steps: Floats) -> Array:
    """For each place: would one of these steps leave its range, or the valid rules?"""
    unknowns = surface.unknowns
    found = (x - steps < unknowns.low) | (x + steps > unknowns.high)
    for place in np.flatnonzero(~found & ~unknowns.is_threshold).tolist():
        shift = np.where(np.arange(len(x)) == place, steps, 0)
        found[place] = bool(surface.violation(x + shift) or surface.violation(x - shift))
    return found


def _covariance(surface: Surface, x: Floats, widths: Floats, inner: Array) -> tuple[Floats, Array]:
    """Invert the curvature of the `inner` places. Also mark the places that lie along a flat direction."""
    among = np.ix_(inner, inner)
    scales = np.outer(widths, widths)[among]
    curvature = surface.curvature(x, _CURVATURE_STEP * widths, inner)[among] * scales
    covariance, is_flat = np.zeros((len(x), len(x))), np.zeros(len(x), bool)
    if np.isfinite(curvature).all():
        bends, directions = np.linalg.eigh(curvature)
        curved = bends > _LEAST_CURVATURE
        covariance[among] = (directions[:, curved] / bends[curved]) @ directions[:, curved].T * scales
        is_flat[inner] = np.linalg.norm(directions[:, ~curved], axis=1) > _LEAST_SHARE
    return covariance, is_flat


def _with_fair_error(found: Estimate) -> Estimate:
    """The curvature misleads at a kink, and means nothing on a bound or for an undetermined value."""
    low, high = found.low, found.high
    if found.is_on_bound or not found.is_determined:
        return found._replace(error=None)
    reaches = [
        abs(end.value - found.value) for end in (low, high) if end.value is not None and not end.is_bound
    ]
    if not reaches:
        return found
    from_interval = float(np.mean(reaches)) / Z_95
    if found.error is not None and 1 / _DISAGREEMENT < found.error / from_interval < _DISAGREEMENT:
        return found
    return found._replace(error=from_interval, is_error_from_interval=True)


def _with_open_ends(found: Estimate) -> Estimate:
    """If the data do not determine a value, an end that only its range closes counts as open."""
    if found.is_determined:
        return found
    low, high = (end._replace(value=None) if end.is_bound else end for end in (found.low, found.high))
    return found._replace(low=low, high=high)


def _simplest(surface: Surface, x: Floats, place: int, low: float, high: float) -> Floats:
    """x with the shortest decimal from `low` to `high` at one place, if that fits as well."""
    low, high = max(low, surface.unknowns.low[place]), min(high, surface.unknowns.high[place])
    height = surface.merit(x)
    for decimals in range(_MOST_DECIMALS):
        middle = (low + high) / 2 * 10**decimals
        for whole in sorted((math.floor(middle), math.ceil(middle)), key=lambda each: abs(each - middle)):
            trial = x.copy()
            trial[place] = whole / 10**decimals
            if low <= trial[place] <= high and surface.merit(trial) >= height - _NO_LOSS:
                return trial
    return x
