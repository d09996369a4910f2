"""What the explorer holds of one view: a few numbers for each cell, and each cell's histograms."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from influence_cli.numerics.arrays import Floats
from influence_cli.plots.explorer.packing import Stream, add_histograms, histogram_streams
from influence_cli.plots.selection.view import Place, View
from influence_cli.plots.summaries import orbits
from influence_cli.plots.summaries.estimates import over_runs
from influence_cli.results.densities import living_samples

_MOST_NUMBERS = 4_000_000  # that are read at a time
_MOST_BINS = 2000


class Layer(NamedTuple):
    """The packed arrays of a view, by name. Cells lie in the order of its axes, each of them rising."""

    arrays: dict[str, list[str]]
    inflated_bytes: int  # in the browser

    @property
    def packed_bytes(self) -> int:
        """The room that the arrays take in the page."""
        return sum(len(text) for byte_columns in self.arrays.values() for text in byte_columns)


def merged_bins(view: View) -> int:
    """How many neighbouring bins are added up into one, since no screen could show them apart."""
    return math.ceil(view.spec.record.bins / _MOST_BINS)


def pack(view: View, quantities: list[str]) -> Layer:
    """Read and compress all that the view shows, a block at a time."""
    first_bins = np.arange(0, view.spec.record.bins, merged_bins(view))
    most_samples = view.spec.time.measure * len(view.result["replicate"])
    histograms = {name: histogram_streams(len(first_bins), most_samples) for name in quantities}
    streams: dict[str, Stream] = defaultdict(lambda: Stream(np.float32))
    for place in _blocks(view):
        for name, values in _measures(view, place, quantities).items():
            streams[name].add(values)
        for name in quantities:
            counts = view.shown_part(living_samples(view.result, name, view.block(place)).counts, place)
            if merged_bins(view) > 1:
                counts = np.add.reduceat(counts, first_bins, axis=-1)
            add_histograms(histograms[name], counts)
    for name in quantities:
        streams |= {f"{name}.{part}": stream for part, stream in histograms[name].items()}
    arrays = {name: stream.finish() for name, stream in streams.items()}
    return Layer(arrays, sum(stream.inflated_bytes for stream in streams.values()))


def _blocks(view: View) -> Iterator[Place]:
    """Places on as few of the leading axes as will make the rest small enough to read at once."""
    spans = [int(np.ptp(shown)) + 1 for shown in view.shown.values()]
    numbers_per_cell = max(view.spec.record.bins, len(view.result["replicate"]))
    held = 0
    while held < len(spans) and math.prod(spans[held:]) * numbers_per_cell > _MOST_NUMBERS:
        held += 1
    names = list(view.shown)[:held]
    for indices in itertools.product(*(view.shown[name].tolist() for name in names)):
        yield dict(zip(names, indices, strict=True))


def _measures(view: View, place: Place, quantities: list[str]) -> dict[str, Floats]:
    """For the cells at a place, the numbers that can colour the map. The still figures show the same."""
    measures = {}
    if "period" in view.result:
        measures = {"period": orbits.commonest_period(view, place), "lyapunov": orbits.lyapunov(view, place)}
    for name in quantities:
        mean = over_runs(view, view.read(f"{name}_mean", place))
        measures |= {f"{name}_mean": mean.value, f"{name}_amplitude": orbits.amplitude(view, place, name)}
        if mean.has_interval:
            measures |= {f"{name}_low": mean.low, f"{name}_high": mean.high}
    if view.engine.is_random:
        measures["survival"] = 1 - view.died(place).mean(axis=-1)
    return measures
