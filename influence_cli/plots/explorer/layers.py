"""What the explorer holds of one view: its tables, and each cell's histograms."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from influence_cli.numerics.arrays import Floats
from influence_cli.plots.explorer.packing import Stream, add_histograms, histogram_streams
from influence_cli.plots.explorer.tables import Subjects, Tables, has_dead_runs, tables_at, without_needless
from influence_cli.plots.selection.view import Place, View
from influence_cli.results.densities import living_samples

_MOST_NUMBERS = 4_000_000  # that are read at a time
_MOST_BINS = 2000


class Layer(NamedTuple):
    """The data of a view. Cells lie in the order of its axes, each of them rising."""

    tables: Tables
    greatest_share: float  # the upper edge of the highest bin that holds a sample
    arrays: dict[str, list[str]]  # the tables and the histograms, packed
    inflated_bytes: int  # the room that the arrays take in the browser

    @property
    def packed_bytes(self) -> int:
        """The room that the arrays take in the page."""
        return sum(len(text) for byte_columns in self.arrays.values() for text in byte_columns)


def merged_bins(view: View) -> int:
    """How many neighbouring bins are added up into one, since no screen could show them apart."""
    return math.ceil(view.spec.record.bins / _MOST_BINS)


def bin_width(view: View) -> float:
    """The width of one bin on the page, as a share."""
    return merged_bins(view) / view.spec.record.bins


def pack(view: View, subjects: Subjects) -> Layer:
    """Read and compress all that the view shows."""
    tables = _read_tables(view, subjects)
    streams = {}
    for name, table in tables.items():
        streams[name] = Stream(np.float32)
        streams[name].add(table)

    first_bins = np.arange(0, view.spec.record.bins, merged_bins(view))
    most_samples = view.spec.time.measure * len(view.result["replicate"])
    highest_bin = 0
    for quantity in subjects.quantities:
        histograms = histogram_streams(len(first_bins), most_samples)
        for place in _parts(view):
            counts = view.shown_part(living_samples(view.result, quantity, view.block(place)).counts, place)
            if merged_bins(view) > 1:
                counts = np.add.reduceat(counts, first_bins, axis=-1)
            highest_bin = max(highest_bin, add_histograms(histograms, counts))
        streams |= {f"{quantity}.{part}": stream for part, stream in histograms.items()}

    arrays = {name: stream.finish() for name, stream in streams.items()}
    inflated_bytes = sum(stream.inflated_bytes for stream in streams.values())
    return Layer(tables, (highest_bin + 1) * bin_width(view), arrays, inflated_bytes)


def _read_tables(view: View, subjects: Subjects) -> Tables:
    read: dict[str, list[Floats]] = defaultdict(list)
    for place in _parts(view):
        for name, values in tables_at(view, place, subjects).items():
            read[name].append(np.ravel(values))
    tables = {name: np.concatenate(arrays) for name, arrays in read.items()}
    if has_dead_runs(tables):
        view.note("runs that died count in the mean; densities leave them out wherever there are others")
    return without_needless(tables)


def _parts(view: View) -> Iterator[Place]:
    """Places on as few of the leading axes as will make the rest small enough to read at once."""
    spans = [int(np.ptp(shown)) + 1 for shown in view.shown.values()]
    numbers_per_cell = max(view.spec.record.bins, len(view.result["replicate"]))
    held = 0
    while held < len(spans) and math.prod(spans[held:]) * numbers_per_cell > _MOST_NUMBERS:
        held += 1
    names = list(view.shown)[:held]
    for indices in itertools.product(*(view.shown[name].tolist() for name in names)):
        yield dict(zip(names, indices, strict=True))
