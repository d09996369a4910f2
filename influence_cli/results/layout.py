"""Format 1: which datasets a result holds, and how they are cut into chunks."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from influence_cli.numerics.arrays import Array
from influence_cli.spec.model import Grid
from influence_cli.spec.queries import engine_of, seeks_cycles

FORMAT = "influence"
FORMAT_VERSION = 1

_CHUNK_BYTES = 2**17


@dataclass(frozen=True)
class Field:
    """A dataset. Its dimensions are the swept axes and then `dimensions`."""

    dimensions: tuple[str, ...]
    dtype: type | np.dtype[np.generic]
    description: str
    blank: float = 0  # what it holds in a cell that has no such thing

    @property
    def pooled(self) -> bool:
        """Is it a sum over replicates?"""
        return self.dimensions[0] != "replicate"


@dataclass(frozen=True)
class Layout:
    """A work unit fills `alpha_block` values of α and `run_block` runs, at up to `point_block` points.

    No chunk spans two units or two points. A block of α or of runs is a whole axis or a power of two.
    """

    grid: Grid
    runs: int
    nodes: int
    alpha_block: int = 1
    run_block: int = 1
    point_block: int = 1

    @cached_property
    def fields(self) -> dict[str, Field]:
        """The datasets that this spec's result holds, by name."""
        spec, each = self.grid.spec, ("replicate",)
        counter = np.promote_types(np.min_scalar_type(spec.time.measure * self.runs), np.uint16)
        fields = {}
        for name, share in (("rho", "active share of edge ends"), ("phi", "active share of nodes")):
            fields[f"{name}_histogram"] = Field(("bin",), counter, f"samples of the {share}")
            fields[f"{name}_mean"] = Field(each, float, f"mean {share}")
            fields[f"{name}_std"] = Field(each, float, f"standard deviation of the {share}")
            if spec.record.trajectory:
                fields[name] = Field((*each, "step"), float, share)
        if not engine_of(spec).has_nodes:
            fields["lyapunov"] = Field(each, float, "largest Lyapunov exponent")
            fields["period"] = Field(each, np.int32, "period of the orbit; 0: none found")
            return fields
        if spec.record.states:
            kind = np.uint8 if engine_of(spec).is_random else float
            fields["states"] = Field((*each, "step", "node"), kind, "state of each node")
        if spec.initial.each_node:
            fields["seed_degree"] = Field(each, float, "edges that read the seed, or their weight")
        if engine_of(spec).is_random and spec.record.nodes:
            by_node = (*each, "node")
            fields["activity"] = Field(by_node, float, "share of the sampled steps at which the node is on")
            fields["first_on"] = Field(by_node, np.int64, "first step at which the node is on; -1: none")
            fields["degree"] = Field(by_node, float, "edges that read the node, or their weight")
        if engine_of(spec).is_random:
            fields["extinction_time"] = Field(each, np.int64, "step from which no node is active; -1: none")
            fields["absorption_time"] = Field(each, np.int64, "step from which no node can change; -1: none")
        if seeks_cycles(spec) and 1 in self.grid.alphas:
            codes = "; -1: no cycle reached; -2: not deterministic"
            fields["collapse_time"] = Field(each, np.int64, "first step on the cycle" + codes, -2)
            fields["macroperiod"] = Field(each, np.int64, "length of the cycle" + codes, -2)
            fields["frozen_on"] = Field(
                each, float, "share of nodes that are on all through the cycle", np.nan
            )
            fields["frozen_off"] = Field(
                each, float, "share of nodes that are off all through the cycle", np.nan
            )
            fields["microperiod_histogram"] = Field(("cycle_length",), np.uint64, "nodes by microperiod")
            if spec.record.states:
                fields["microperiod"] = Field((*each, "node"), np.int32, "period of each node" + codes, -2)
        return fields

    @cached_property
    def sizes(self) -> dict[str, int]:
        """The length of each dimension. That of `cycle_length` is only known once the work is done."""
        spec = self.grid.spec
        return {name: len(values) for name, values in self.grid.axes.items()} | {
            "replicate": self.runs,
            "bin": spec.record.bins,
            "step": spec.time.steps + 1,
            "node": self.nodes,
            "cycle_length": 1,
        }

    def block(self, field: Field) -> tuple[int, ...]:
        """The shape of a unit's part of a field at one point: α, and then the field's own dimensions."""
        sizes = self.sizes | {"replicate": self.run_block}
        return (self.alpha_block, *(sizes[name] for name in field.dimensions))

    def blank(self, name: str, cells: int, runs: int) -> Array:
        """A task's part of a field, with nothing in it."""
        field, sizes = self.fields[name], self.sizes | {"replicate": runs, "cycle_length": 0}
        return np.full((cells, *(sizes[each] for each in field.dimensions)), field.blank, field.dtype)

    @property
    def block_bytes(self) -> int:
        """The size of one unit's datasets, before compression."""
        return self.point_block * sum(
            math.prod(self.block(f)) * np.dtype(f.dtype).itemsize for f in self.fields.values()
        )

    def is_summed(self, field: Field) -> bool:
        """Must the writer add up or pad the units' parts? Otherwise it copies their chunks unopened."""
        return field.pooled and (self.run_block < self.runs or "cycle_length" in field.dimensions)

    def spread(self, along_block: tuple[int, ...], others: dict[str, int]) -> tuple[int, ...]:
        """Turn coordinates in a block into those of a dataset, given the ones on the axes other than α."""
        leading = (along_block[0] if name == "alpha" else others[name] for name in self.grid.axes)
        return (*leading, *along_block[1:])


def chunk_shape(block: tuple[int, ...], itemsize: int) -> tuple[int, ...]:
    """Halve the leading dimensions until a chunk is small enough to read for the sake of one slice."""
    shape = [max(size, 1) for size in block]
    for i in range(len(shape)):
        while shape[i] > 1 and math.prod(shape) * itemsize > _CHUNK_BYTES:
            shape[i] = (shape[i] + 1) // 2
    return tuple(shape)
