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
from influence_cli.plots.summaries import phase
from influence_cli.plots.summaries.estimates import over_runs
from influence_cli.results.densities import living_samples

_BLOCK = 4_000_000  # numbers that are read at a time
_MOST_BINS = 2000


class Layer(NamedTuple):
    """The packed arrays of a view, by name. Cells lie in the order of its axes, each of them rising."""

    arrays: dict[str, list[str]]
    inflated: int  # bytes, in the browser


def merged_bins(view: View) -> int:
    """How many neighbouring bins are added up into one, since no screen could show them apart."""
    return math.ceil(view.spec.record.bins / _MOST_BINS)


def pack(view: View, quantities: list[str]) -> Layer:
    """Read and compress all that the view shows, a block at a time."""
    starts = np.arange(0, view.spec.record.bins, merged_bins(view))
    most_samples = view.spec.time.measure * len(view.result["replicate"])
    histograms = {name: histogram_streams(len(starts), most_samples) for name in quantities}
    streams: dict[str, Stream] = defaultdict(lambda: Stream(np.float32))
    for place in _blocks(view):
        for name, table in _tables(view, place, quantities).items():
            streams[name].add(table)
        for name in quantities:
            counts = view.arrange(living_samples(view.result, name, view.indices(place)).counts, place)
            if merged_bins(view) > 1:
                counts = np.add.reduceat(counts, starts, axis=-1)
            add_histograms(histograms[name], counts)
    streams |= {f"{name}.{part}": stream for name in quantities for part, stream in histograms[name].items()}
    arrays = {name: stream.finish() for name, stream in streams.items()}
    return Layer(arrays, sum(stream.inflated for stream in streams.values()))


def _blocks(view: View) -> Iterator[Place]:
    """Places on as few of the leading axes as will make the rest small enough to read at once."""
    spans = [int(np.ptp(shown)) + 1 for shown in view.shown.values()]
    depth = max(view.spec.record.bins, len(view.result["replicate"]))
    held = next((n for n in range(len(spans)) if math.prod(spans[n:]) * depth <= _BLOCK), len(spans))
    names = list(view.shown)[:held]
    for indices in itertools.product(*(view.shown[name].tolist() for name in names)):
        yield dict(zip(names, indices, strict=True))


def _tables(view: View, place: Place, quantities: list[str]) -> dict[str, Floats]:
    """The same measures as the figures for print have."""
    tables = {}
    if "period" in view.result:
        tables = {"period": phase.commonest_period(view, place), "lyapunov": phase.lyapunov(view, place)}
    for name in quantities:
        mean = over_runs(view, view.read(f"{name}_mean", place))
        tables |= {f"{name}_mean": mean.value, f"{name}_amplitude": phase.amplitude(view, place, name)}
        if mean.has_interval:
            tables |= {f"{name}_low": mean.low, f"{name}_high": mean.high}
    if view.engine.is_random:
        tables["survival"] = 1 - view.died(place).mean(axis=-1)
    return tables
