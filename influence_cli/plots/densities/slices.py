"""Slices through a result: the densities along one axis, and the choice of the slices to show."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from influence_cli.errors import InputError
from influence_cli.numerics.arrays import Array, Floats
from influence_cli.plots.densities.stripes import without_stripes
from influence_cli.plots.selection.request import SMALL_SHARE
from influence_cli.plots.selection.view import Place, View, flag, low_middle_and_high
from influence_cli.results.densities import by_maximum, living_samples

SOME_DIED, ALL_DIED = "some runs died", "all runs died"

_PAPER_SLICES = {"kavg": (10, 50, 100), "alpha": (0.68, 0.92, 1)}
_SHORT_AXIS = 6  # an axis with no more values than this gets a slice at each of them


class Columns(NamedTuple):
    """The columns of one bifurcation diagram."""

    density: Floats  # (value, bin), with each value's maximum at 1
    deaths: dict[str, Floats]  # under SOME_DIED and ALL_DIED, the values at which that happened


class Slice(NamedTuple):
    """A line through a result: along one axis, at one place on the others."""

    view: View
    along: str
    place: Place

    @property
    def values(self) -> Array:
        """The rising values of the parameter along which the slice runs."""
        return self.view.axis_values(self.along)

    @property
    def title(self) -> str:
        """The parameters that are held fixed along the slice."""
        return self.view.describe(self.place)

    def columns(self, quantity: str) -> Columns:
        """The densities of ρ or φ along the slice, without the samples of dead runs."""
        view, place, values = self.view, self.place, self.values
        samples = living_samples(view.result, quantity, view.block(place))
        counts = view.shown_part(samples.counts, place)
        view.note_pooled_collapse(place)
        held = view.values_at(place)
        for histogram, value in zip(counts, values.tolist(), strict=True):
            histogram[:] = without_stripes(view, quantity, held | {self.along: value}, histogram)

        died = view.died(place)
        is_marked, all_died = died.any(axis=-1), died.all(axis=-1)
        if not view.engine.is_random:  # a theory that tends to 0 simply shows its density there
            is_marked &= view.shown_part(samples.dead_share, place) < 1
        if is_marked.any():
            view.note("the samples of dead runs are left out wherever there are others")
        deaths = {SOME_DIED: values[is_marked & ~all_died], ALL_DIED: values[is_marked & all_died]}
        return Columns(by_maximum(counts), deaths)


def greatest_share(density: Floats) -> float:
    """The top of the highest bin that is filled, in densities (…, bin). It is 0 if only the first bin is."""
    bins = density.shape[-1]
    highest = np.flatnonzero(density.reshape(-1, bins).any(axis=0)).max(initial=0)
    return float((highest + 1) / bins) if highest else 0


def greatest_if_small(slices: Iterable[Slice], quantity: str) -> float:
    """The `greatest_share` in these slices; but 1, without reading the rest, once one is not small."""
    greatest = 0.0
    for cut in slices:
        greatest = max(greatest, greatest_share(cut.columns(quantity).density))
        if greatest >= SMALL_SHARE:
            return 1
    return greatest


def slices_of(view: View) -> list[Slice]:
    """The slices to show: along the one open axis, or along each of two axes at some values of the other."""
    path, open_axes, varying_axes = view.result.path, view.open_axes, view.varying_axes
    if not view.shown:
        raise InputError(f"{path}: is a single cell, with no axis to draw along; try --kind density")
    if len(open_axes) == 1 or not varying_axes:
        along = open_axes[0] if open_axes else next(iter(view.shown))
        return [Slice(view, along, place) for place in view.places([along])]
    if len(varying_axes) == 1:
        (name,) = varying_axes
        raise InputError(
            f"{path}: {name} is its only axis; give {flag(name)}START:STOP for part "
            "of the diagram, or --kind density for these cells"
        )

    first, second = (open_axes or varying_axes)[:2]
    shorter = min(first, second, key=lambda name: len(view.shown[name]))
    if open_axes and len(view.shown[shorter]) <= _SHORT_AXIS:
        cuts = {shorter: view.shown[shorter].tolist()}
    else:
        cuts = {name: view.picks.get(name) or _default_cuts(view, name) for name in (first, second)}
    slices = []
    for place in view.places([first, second]):
        for held, indices in cuts.items():
            along = second if held == first else first
            slices += [Slice(view, along, {held: index} | place) for index in indices]
    return slices


def _default_cuts(view: View, name: str) -> list[int]:
    """Where to cut an axis: at the paper's three values if it has them, or else at three spread over it."""
    shown = view.shown[name]
    in_paper = shown[np.isin(view.axis_values(name), _PAPER_SLICES.get(name, ()))]
    cuts = in_paper if len(in_paper) == 3 else low_middle_and_high(shown)
    return [int(index) for index in cuts]
