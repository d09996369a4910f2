"""The bifurcation volume for ParaView, in VTK's XML formats: x and y are the swept axes, and z is ρ or φ.

An image (.vti) is evenly spaced along each axis. A rectilinear grid (.vtr) lists its coordinates.
"""

from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from influence_cli.errors import InputError
from influence_cli.numerics.arrays import Array, Floats
from influence_cli.results import deflate
from influence_cli.results.densities import living_samples
from influence_cli.results.result import Result

_SPACING_TOLERANCE = 1e-6  # of a step
_BINS_AT_ONCE = 32  # so many counts of a cell fill a cache line
_COMPRESSION_LEVEL = 2


def write_vti(result: Result, path: Path) -> None:
    """Write the volume as an image, or refuse axes that are unevenly spaced."""
    origin, spacing = [], []
    for name, values in _coordinates(result).items():
        step = (values[-1] - values[0]) / (len(values) - 1) if len(values) > 1 else 1
        evenly_spaced = values[0] + step * np.arange(len(values))
        if np.abs(evenly_spaced - values).max() > _SPACING_TOLERANCE * step:
            raise InputError(
                f"{result.path}: {name} is unevenly spaced, which a .vti image cannot hold; "
                "write a .vtr, which ParaView opens too"
            )
        origin.append(repr(float(values[0])))
        spacing.append(repr(float(step)))
    _write(result, path, "ImageData", geometry=f' Origin="{" ".join(origin)}" Spacing="{" ".join(spacing)}"')


def write_vtr(result: Result, path: Path) -> None:
    """Write the volume as a rectilinear grid."""
    _write(result, path, "RectilinearGrid", geometry="")


def _coordinates(result: Result) -> dict[str, Floats]:
    """The rising values along x, y and z, by name. With one swept axis, the volume is a sheet at y = 0."""
    for name, values in result.axes.items():
        if values.dtype == object:
            raise InputError(f"{result.path}: sweeps {name}, which is no coordinate; run each value alone")
    names = list(result.axes)
    if len(names) > 2:
        names = [name for name in names if len(result.axes[name]) > 1]
    if not 1 <= len(names) <= 2:
        raise InputError(
            f"{result.path}: a volume needs one or two swept axes, and this has {len(names)}; "
            "export to .mat or .csv"
        )
    coordinates = {name: np.sort(result.axes[name]).astype(float) for name in names}
    if len(names) == 1:
        coordinates["x" if "y" in names else "y"] = np.zeros(1)  # a formula's parameter may be called y
    coordinates["bin"] = result["bin"]
    return coordinates


def _layers(result: Result, quantity: str) -> Iterator[Array]:
    """For each bin in turn, the density of ρ or φ as an array (y, x). Each cell's fullest bin is 1."""
    (x_name, x), (y_name, y), (_, z) = _coordinates(result).items()
    y_order = np.argsort(result.axes.get(y_name, y))
    # The counts stay in their narrow type until they are needed, to save memory.
    samples = result.spec.time.measure * len(result["replicate"])
    counts = np.empty((len(x), len(y), len(z)), np.min_scalar_type(samples))
    for rank, index in enumerate(np.argsort(result.axes[x_name])):
        histograms = living_samples(result, quantity, {x_name: int(index)}).counts
        counts[rank] = histograms.reshape(len(y), len(z))[y_order]
    peaks = counts.max(axis=2).T.astype("<f4")
    for start in range(0, len(z), _BINS_AT_ONCE):
        some_bins = np.ascontiguousarray(counts[..., start : start + _BINS_AT_ONCE])
        yield from some_bins.T.astype("<f4", order="C") / peaks


def _write(result: Result, path: Path, kind: str, geometry: str) -> None:
    """Write a file of this kind. `geometry` holds its XML attributes; without any, coordinates are listed."""
    appended: list[bytes] = []

    def append(name: str, dtype: str, blocks: Iterable[Array]) -> str:
        """Add an array to the data that follow the XML, and return the element that refers to it."""
        offset = sum(map(len, appended))
        appended.extend(_compressed(blocks))
        return f'<DataArray Name="{name}" type="{dtype}" format="appended" offset="{offset}"/>'

    coordinates = _coordinates(result)
    extent = " ".join(f"0 {len(values) - 1}" for values in coordinates.values())
    lines = [
        f'<VTKFile type="{kind}" version="1.0" byte_order="LittleEndian" header_type="UInt64"',
        ' compressor="vtkZLibDataCompressor">',
        f'<{kind} WholeExtent="{extent}"{geometry}><Piece Extent="{extent}">',
        '<PointData Scalars="rho_density">',
        *(append(f"{name}_density", "Float32", _layers(result, name)) for name in ("rho", "phi")),
        "</PointData>",
    ]
    if not geometry:
        listed = (append(name, "Float64", [values.astype("<f8")]) for name, values in coordinates.items())
        lines += ["<Coordinates>", *listed, "</Coordinates>"]
    lines += [f"</Piece></{kind}>", '<AppendedData encoding="raw">_']
    with path.open("wb") as file:
        file.writelines(["\n".join(lines).encode(), *appended, b"\n</AppendedData></VTKFile>\n"])


def _compressed(blocks: Iterable[Array]) -> list[bytes]:
    """VTK's header for blocks of equal size, and then each block compressed."""
    packed, block_bytes = [], 0
    for block in blocks:
        packed.append(deflate.compress(block.tobytes(), _COMPRESSION_LEVEL))
        block_bytes = block.nbytes
    partial_block_bytes = 0
    header = np.array([len(packed), block_bytes, partial_block_bytes, *map(len, packed)], "<u8")
    return [header.tobytes(), *packed]
