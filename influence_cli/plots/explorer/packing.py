"""Arrays as text that a browser can inflate by itself. `data.js` reads what this writes."""

import base64
import zlib

import numpy as np

from influence_cli.numerics.arrays import Array


class Stream:
    """Numbers of one type, compressed as they arrive.

    The first bytes of all the numbers are kept together, then all the second bytes, and so on. That
    compresses far better, since the high bytes are mostly alike.
    """

    def __init__(self, dtype: type | np.dtype[np.generic]) -> None:
        self._dtype = np.dtype(dtype).newbyteorder("<")
        self._packers = [zlib.compressobj(strategy=zlib.Z_RLE) for _ in range(self._dtype.itemsize)]
        self._planes = [bytearray() for _ in self._packers]
        self.inflated = 0  # bytes

    def add(self, values: Array) -> None:
        """Append these numbers."""
        columns = (
            np.ascontiguousarray(values, self._dtype).ravel().view(np.uint8).reshape(-1, len(self._planes))
        )
        for packer, plane, column in zip(self._packers, self._planes, columns.T, strict=True):
            plane += packer.compress(column.tobytes())
        self.inflated += columns.size

    def finish(self) -> list[str]:
        """Each plane of bytes, in Base64."""
        ends = (plane + packer.flush() for packer, plane in zip(self._packers, self._planes, strict=True))
        return [base64.b64encode(plane).decode() for plane in ends]


def histogram_streams(bins: int, most_samples: int) -> dict[str, Stream]:
    """The three streams that `add_histograms` fills."""
    index = np.min_scalar_type(bins)
    return {
        "filled": Stream(index),
        "gaps": Stream(index),
        "counts": Stream(np.min_scalar_type(most_samples)),
    }


def add_histograms(streams: dict[str, Stream], counts: Array) -> None:
    """Keep only the filled bins: how many each cell has, the steps between them, and their counts."""
    counts = counts.reshape(-1, counts.shape[-1])
    cell, place = np.nonzero(counts)
    is_first = np.diff(cell, prepend=-1) != 0
    streams["filled"].add(np.bincount(cell, minlength=len(counts)))
    streams["gaps"].add(np.where(is_first, place, np.diff(place, prepend=0)))
    streams["counts"].add(counts[cell, place])
