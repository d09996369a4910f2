"""One number for the orbits of each cell: their period, their Lyapunov exponent or their amplitude.

The phase diagrams and the explorer both show these, in the colours that are defined here.
"""

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import ListedColormap

from influence_cli.numerics.arrays import Array, Floats
from influence_cli.plots.selection.view import Place, View
from influence_cli.plots.summaries.estimates import over_runs
from influence_cli.results.densities import dead_samples
from influence_cli.spec.twins import WHY_NO_EXPONENT

_OWN_PERIODS = (1, 2, 4, 8, 16)  # each has a colour of its own
PERIOD_CATEGORIES = ("died", *map(str, _OWN_PERIODS), "other", "none")
# No two of them are alike in grey.
PERIOD_COLOURS = ListedColormap(
    ["0.62", "#fcfed1", "#cdebb4", "#86d0bb", "#2a9ec1", "#2166ac", "#8c2d04", "#0a0c1a"]
)

ANY_EXPONENT = (-np.inf, np.inf)
_LOWEST_EXPONENT_SHOWN, _LEAST_EXPONENT_RANGE = -3, 0.05  # the latter on each side of 0
_LOWEST_PERCENTILE = 2
_LEAST_AMPLITUDE_RANGE = 1e-3  # so that rounding errors are not blown up into a pattern


def period_category(view: View, place: Place) -> Floats:
    """For each cell, the index in `PERIOD_CATEGORIES` that is commonest among its living runs."""
    categories, alive = _categories(view.read("period", place)), _is_alive(view, place)
    if (alive.any(axis=-1) & ~alive.all(axis=-1)).any():
        view.note("in some cells only a part of the runs died; the period shown is that of the others")
    votes = [((categories == index) & alive).sum(axis=-1) for index in range(len(PERIOD_CATEGORIES))]
    return np.asarray(np.argmax(votes, axis=0), float)  # with no votes it is the first, "died"


def commonest_period(view: View, place: Place) -> Floats:
    """For each cell, the period of the first living run in its commonest category, or −1 if all died."""
    periods, commonest = view.read("period", place), period_category(view, place)
    is_typical = (_categories(periods) == commonest[..., None]) & _is_alive(view, place)
    first_typical = np.take_along_axis(periods, is_typical.argmax(axis=-1, keepdims=True), -1)[..., 0]
    return np.where(commonest == PERIOD_CATEGORIES.index("died"), -1.0, first_typical)


def _categories(periods: Array) -> Array:
    """The index in `PERIOD_CATEGORIES` of each period. A period of 0 means that none was found."""
    categories = np.full(periods.shape, PERIOD_CATEGORIES.index("other"))
    categories[periods == 0] = PERIOD_CATEGORIES.index("none")
    for period in _OWN_PERIODS:
        categories[periods == period] = PERIOD_CATEGORIES.index(str(period))
    return categories


def lyapunov(view: View, place: Place) -> Floats:
    """For each cell, the largest Lyapunov exponent of a theory's runs, since each may find another attractor.

    Those of a simulation are noisy, so it gets their mean. That is NaN if no run has one.
    """
    exponents = view.read("lyapunov", place)
    if not view.engine.is_random:
        return np.asarray(exponents.max(axis=-1))
    if (np.isnan(exponents) & ~view.died(place)).any():
        view.note(f"some runs have no exponent, and are left out: {WHY_NO_EXPONENT}")
    return over_runs(view, exponents, ANY_EXPONENT).value


def lyapunov_range(exponents: Floats) -> tuple[float, float]:
    """The ends of a colour bar for these exponents. The few very negative ones would use it up."""
    finite = exponents[np.isfinite(exponents)]
    low = np.percentile(finite, _LOWEST_PERCENTILE) if finite.size else 0
    low = np.clip(low, _LOWEST_EXPONENT_SHOWN, -_LEAST_EXPONENT_RANGE)
    return float(low), float(finite.max(initial=_LEAST_EXPONENT_RANGE))


def lyapunov_colours() -> ListedColormap:
    """Colours that are pale below 0 and dark above, so that the onset of chaos shows in grey too."""
    stable = colormaps["Blues"](np.linspace(0.55, 0.02, 128))
    chaotic = colormaps["inferno"](np.linspace(0.62, 0.08, 128))
    return ListedColormap(np.concatenate([stable, chaotic]))


def amplitude(view: View, place: Place, quantity: str) -> Floats:
    """For each cell, the share's standard deviation over time, averaged over the living runs; or else NaN."""
    view.note_pooled_collapse(place)
    alive = _is_alive(view, place)
    if not alive.all():
        view.note("runs that died are left out of the amplitude; a cell with no others is left blank")
    total = np.where(alive, view.read(f"{quantity}_std", place), 0).sum(axis=-1)
    with np.errstate(invalid="ignore"):
        return np.asarray(total / alive.sum(axis=-1))


def amplitude_range(amplitudes: Floats) -> tuple[float, float]:
    """The ends of a colour bar for these amplitudes."""
    return 0, float(amplitudes[np.isfinite(amplitudes)].max(initial=_LEAST_AMPLITUDE_RANGE))


def _is_alive(view: View, place: Place) -> Array:
    """For each run, whether it lived through all its sampled steps."""
    return np.asarray(view.shown_part(dead_samples(view.result, view.block(place)), place) == 0)
