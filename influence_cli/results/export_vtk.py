"""The bifurcation volume for ParaView, in VTK's XML formats: x and y are the swept axes, and z is ρ or φ.

An image (.vti) has evenly spaced points. A rectilinear grid (.vtr) lists its coordinates.
"""

from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from influence_cli.errors import InputError
from influence_cli.numerics.arrays import Array, Floats
from influence_cli.results import deflate
from influence_cli.results.densities import living_samples
from influence_cli.results.result import Result


def write_vti(result: Result, path: Path) -> None:
    """Write an image, or refuse axes that are unevenly spaced."""
    coordinates = _coordinates(result)
    origin, spacing = [], []
    for name, values in coordinates.items():
        step = (values[-1] - values[0]) / (len(values) - 1) if len(values) > 1 else 1
        if np.abs(values[0] + step * np.arange(len(values)) - values).max() > 1e-6 * step:
            raise InputError(
                f"{result.path}: {name} is unevenly spaced, which a .vti image cannot hold; "
                "write a .vtr, which ParaView opens too"
            )
        origin.append(repr(float(values[0])))
        spacing.append(repr(float(step)))
    _write(result, path, "ImageData", f' Origin="{" ".join(origin)}" Spacing="{" ".join(spacing)}"')


def write_vtr(result: Result, path: Path) -> None:
    """Write a rectilinear grid."""
    _write(result, path, "RectilinearGrid", "")


def _coordinates(result: Result) -> dict[str, Floats]:
    """Along x, y and z, rising. With one swept axis the volume is a sheet at y = 0."""
    if "design" in result.axes:
        raise InputError(f"{result.path}: sweeps design, which is no coordinate; run each design alone")
    names = [name for name, values in result.axes.items() if len(values) > 1]
    if len(result.axes) <= 2:
        names = list(result.axes)
    if not 1 <= len(names) <= 2:
        raise InputError(
            f"{result.path}: a volume needs one or two swept axes, and this has {len(names)}; "
            "export to .mat or .csv"
        )
    plane = {name: np.sort(result.axes[name]).astype(float) for name in names}
    return (
        plane
        | ({"x" if "y" in plane else "y": np.zeros(1)} if len(names) == 1 else {})
        | {"bin": result["bin"]}
    )


def _layers(result: Result, quantity: str) -> Iterator[Array]:
    """For each bin, the density as (y, x). Counts are kept in their narrow type until they are needed."""
    (first, x), (second, y), (_, z) = _coordinates(result).items()
    order = np.argsort(result.axes.get(second, y))
    counts = np.empty(
        (len(x), len(y), len(z)), np.min_scalar_type(result.spec.time.measure * len(result["replicate"]))
    )
    for i, index in enumerate(np.argsort(result.axes[first])):
        counts[i] = living_samples(result, quantity, {first: int(index)}).counts.reshape(len(y), -1)[order]
    peaks = counts.max(axis=2).T.astype("<f4")
    for start in range(0, len(z), 32):  # a cache line of each cell at a time
        yield from np.ascontiguousarray(counts[..., start : start + 32]).T.astype("<f4", order="C") / peaks


def _write(result: Result, path: Path, kind: str, geometry: str) -> None:
    appended: list[bytes] = []

    def array(name: str, dtype: str, blocks: Iterable[Array]) -> str:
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
        *(array(f"{name}_density", "Float32", _layers(result, name)) for name in ("rho", "phi")),
        "</PointData>",
    ]
    if not geometry:
        listed = (array(name, "Float64", [values.astype("<f8")]) for name, values in coordinates.items())
        lines += ["<Coordinates>", *listed, "</Coordinates>"]
    lines += [f"</Piece></{kind}>", '<AppendedData encoding="raw">_']
    with path.open("wb") as file:
        file.writelines(["\n".join(lines).encode(), *appended, b"\n</AppendedData></VTKFile>\n"])


def _compressed(blocks: Iterable[Array]) -> list[bytes]:
    """Equal blocks, after VTK's header: their number, their size, 0 for no partial one, and packed sizes."""
    packed, size = [], 0
    for block in blocks:
        packed.append(deflate.compress(block.tobytes(), 2))
        size = block.nbytes
    return [np.array([len(packed), size, 0, *map(len, packed)], "<u8").tobytes(), *packed]
