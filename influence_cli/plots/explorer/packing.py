"""Arrays as text that a browser can inflate by itself. `script/data/unpacking.js` reads what this writes."""

import base64
import zlib

import numpy as np

from influence_cli.numerics.arrays import Array


class Stream:
    """Numbers of one type, compressed as they arrive.

    The first bytes of all the numbers form one column, the second bytes another, and so on. That
    compresses far better, since the high bytes are mostly alike.
    """

    def __init__(self, dtype: type | np.dtype[np.generic]) -> None:
        self._dtype = np.dtype(dtype).newbyteorder("<")
        self._packers = [zlib.compressobj(strategy=zlib.Z_RLE) for _ in range(self._dtype.itemsize)]
        self._packed = [bytearray() for _ in self._packers]
        self.inflated_bytes = 0

    def add(self, values: Array) -> None:
        """Append these numbers to the stream."""
        numbers = np.ascontiguousarray(values, self._dtype).ravel()
        columns = numbers.view(np.uint8).reshape(-1, self._dtype.itemsize)
        for packer, packed, column in zip(self._packers, self._packed, columns.T, strict=True):
            packed += packer.compress(column.tobytes())
        self.inflated_bytes += columns.size

    def finish(self) -> list[str]:
        """Each column of bytes, compressed and in Base64."""
        columns = (
            packed + packer.flush() for packer, packed in zip(self._packers, self._packed, strict=True)
        )
        return [base64.b64encode(column).decode() for column in columns]


def histogram_streams(bins: int, most_samples: int) -> dict[str, Stream]:
    """The three streams that `add_histograms` fills."""
    bin_type = np.min_scalar_type(bins)
    return {
        "filled": Stream(bin_type),
        "gaps": Stream(bin_type),
        "counts": Stream(np.min_scalar_type(most_samples)),
    }


def add_histograms(streams: dict[str, Stream], counts: Array) -> int:
    """Keep only the filled bins: how many each cell has, the steps between them, and their counts.

    Return the highest of those bins.
    """
    counts = counts.reshape(-1, counts.shape[-1])
    cell, filled_bin = np.nonzero(counts)
    is_first = np.diff(cell, prepend=-1) != 0
    streams["filled"].add(np.bincount(cell, minlength=len(counts)))
    streams["gaps"].add(np.where(is_first, filled_bin, np.diff(filled_bin, prepend=0)))
    streams["counts"].add(counts[cell, filled_bin])
    return int(filled_bin.max())
