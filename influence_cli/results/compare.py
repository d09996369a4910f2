"""How far apart two results' invariant densities are, in each cell that they share.

The distance is Wasserstein's, W = ∫ |P(ρ ≤ x) − Q(ρ ≤ x)| dx, with each bin's samples at its centre. So it
is within half a bin of each result from that of the samples themselves. Means do not depend on the bins.

All is measured twice: between the living runs, as the figures show them, and with the dead runs too.
"""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from influence_cli.errors import InputError
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.results.collapses import before_and_after, pooled_cycle_share
from influence_cli.results.densities import Indices, living_mean, living_samples
from influence_cli.results.pairing import pairing_notes, shared_axes
from influence_cli.results.result import Result, file_of, read
from influence_cli.text.doubts import warn_of

_LONGEST_LINE = 2048  # cells read at once
_SHORTEST_ALPHA_LINE = 16


class _Line(NamedTuple):
    """What one result holds in a line of cells, which is a part of the grid along one axis."""

    living_counts: Floats
    all_counts: Floats
    living_mean: Floats
    mean: Floats
    dead_share: Floats
    cycle_share: Floats


@dataclass(frozen=True)
class Distances:
    """How far apart the results are in each shared cell."""

    wasserstein: Floats  # along the shared axes
    means: Floats  # a first dimension for the two results, and then the shared axes

    @cached_property
    def mean_gap(self) -> Floats:
        """The absolute difference of the means in each cell."""
        return np.asarray(np.abs(self.means[0] - self.means[1]))

    def at(self, place: tuple[int, ...], suffix: str = "") -> dict[str, Any]:
        """The distances and means of one cell, as plain data with `suffix` after each key."""
        return {
            f"wasserstein{suffix}": float(self.wasserstein[place]),
            f"mean_gap{suffix}": float(self.mean_gap[place]),
            f"means{suffix}": [float(side[place]) for side in self.means],
        }


@dataclass(frozen=True)
class Comparison:
    """Two results, and the distances between them in the cells that they share."""

    results: tuple[Result, Result]
    quantity: str
    axes: dict[str, Array]  # the shared values of each parameter, rising
    living: Distances
    with_dead: Distances
    dead_shares: Floats  # along the axes, after a first dimension for the two results
    cycle_shares: Floats  # in the shape of `dead_shares`; see `collapses.pooled_cycle_share`

    @property
    def deaths_matter(self) -> bool:
        """Is there a cell whose shares of dead runs differ, or from which some were left out?"""
        dead = self.dead_shares
        return bool((dead[0] != dead[1]).any() or ((dead > 0) & (dead < 1)).any())

    def cell(self, place: tuple[int, ...]) -> dict[str, Any]:
        """One cell's parameters and distances, as `--json` prints them."""
        return (
            {name: values.item(i) for (name, values), i in zip(self.axes.items(), place, strict=True)}
            | self.living.at(place)
            | {"dead_shares": [float(side[place]) for side in self.dead_shares]}
            | self.with_dead.at(place, "_with_dead")
        )

    def cells(self) -> list[dict[str, Any]]:
        """The parameters and distances of every shared cell."""
        return [self.cell(place) for place in np.ndindex(self.dead_shares.shape[1:])]

    def worst(self, count: int, distances: Distances) -> list[dict[str, Any]]:
        """The cells in which these distances are greatest, the worst first."""
        order = np.argsort(-distances.wasserstein.ravel(), kind="stable")[:count]
        return [self.cell(self._place_of(int(index))) for index in order]

    def _place_of(self, index: int) -> tuple[int, ...]:
        """The index along each shared axis of the cell that has this index among all `cells`."""
        return tuple(map(int, np.unravel_index(index, self.living.wasserstein.shape)))

    def report(self, worst: int = 5) -> dict[str, Any]:
        """The whole comparison as plain data, which `--json` prints."""
        return {
            "quantity": self.quantity,
            "notes": self.notes(),
            "worst": self.worst(worst, self.living),
            "cells": self.cells(),
            "worst_with_dead": self.worst(worst, self.with_dead),
        }

    def notes(self) -> list[str]:
        """Sentences on what the distances alone would hide: dead runs, collapses, and unlike systems."""
        notes = []
        for result, dead in zip(self.results, self.dead_shares, strict=True):
            if some := np.count_nonzero((dead > 0) & (dead < 1)):
                notes.append(
                    f"{result.path}: runs died in {some:,} cells, so the distances are given both without "
                    "and with their dead samples"
                )
            if every := np.count_nonzero(dead == 1):
                notes.append(f"{result.path}: every run died in {every:,} cells, which count as lying at 0")
        return notes + self._collapse_notes() + pairing_notes(*self.results, self.axes)

    def indices(self, side: int, cell: dict[str, Any]) -> Indices:
        """Where one of the `cells` lies in the first result (side 0) or in the second (side 1)."""
        axes = self.results[side].axes
        return {name: int((values == cell[name]).argmax()) for name, values in axes.items()}

    def _collapse_notes(self) -> list[str]:
        """Notes on the cells that pool samples from before and after a collapse onto a cycle."""
        notes = []
        for result, shares in zip(self.results, self.cycle_shares, strict=True):
            count = np.count_nonzero(shares)
            if not count:
                continue
            worst = np.where(shares > 0, self.living.wasserstein, -1).argmax()
            place = self._place_of(int(worst))
            cell = self.cell(place)
            where = ", ".join(_equation(name, cell[name]) for name in self.axes) or "the only cell"
            notes.append(
                f"{result.path}: samples from before and after a collapse onto a cycle are pooled in "
                f"{count:,} of {shares.size:,} cells. At {where}, {100 * shares[place]:.3g}% come after it "
                f"and the distance is {cell['wasserstein']:.3g}{self._distances_apart(place)}"
            )
        return notes

    def _distances_apart(self, place: tuple[int, ...]) -> str:
        """The end of a note: one cell's distances before and after the collapse, or how to get them."""
        halves = []
        for side, result in enumerate(self.results):
            indices = self.indices(side, self.cell(place))
            if not self.cycle_shares[side, *place]:
                halves.append(np.tile(living_samples(result, self.quantity, indices).counts, (2, 1)))
            elif self.quantity in result:
                halves.append(before_and_after(result, self.quantity, indices))
            else:
                return (
                    ". To measure the two parts apart, set record.trajectory = true; to sample only the "
                    "cycles, raise time.transient"
                )
        first, second = self.results
        before, after = wasserstein(first["bin"], halves[0], second["bin"], halves[1])
        return f", but the samples before it give {before:.3g}, and those after it {after:.3g}"


def _equation(name: str, value: float | str) -> str:
    return f"{name} = {value}" if isinstance(value, str) else f"{name} = {value:.10g}"


def compare(first: Result, second: Result, quantity: str = "rho") -> Comparison:
    """Compare the densities of ρ or of φ in each cell that two results share."""
    if quantity not in ("rho", "phi"):
        raise InputError(f"--quantity: must be rho or phi (got {quantity!r})")
    warn_of(file_of(first).doubts() + file_of(second).doubts())
    results, axes = (first, second), shared_axes(first, second)
    shape = tuple(map(len, axes.values()))
    living = Distances(np.empty(shape), np.empty((2, *shape)))
    with_dead = Distances(np.empty(shape), np.empty((2, *shape)))
    dead_shares, cycle_shares = np.empty((2, *shape)), np.empty((2, *shape))
    own_indices = [_locate(result, axes) for result in results]
    first_bins, second_bins = first["bin"], second["bin"]

    for line in _lines(axes):
        cells, sides = tuple(line.values()), []
        for side, result in enumerate(results):
            wanted = {name: indices[line[name]] for name, indices in own_indices[side].items()}
            held = _read_line(result, quantity, wanted)
            living.means[side, *cells], with_dead.means[side, *cells] = held.living_mean, held.mean
            dead_shares[side, *cells], cycle_shares[side, *cells] = held.dead_share, held.cycle_share
            sides.append(held)
        distance = wasserstein(first_bins, sides[0].living_counts, second_bins, sides[1].living_counts)
        living.wasserstein[cells] = distance
        if dead_shares[:, *cells].any():
            distance = wasserstein(first_bins, sides[0].all_counts, second_bins, sides[1].all_counts)
        with_dead.wasserstein[cells] = distance
    return Comparison(results, quantity, axes, living, with_dead, dead_shares, cycle_shares)


def wasserstein(first_bins: Floats, first: Floats, second_bins: Floats, second: Floats) -> Floats:
    """The distance between histograms that lie along the last dimension, given the centres of their bins."""
    all_bins = np.union1d(first_bins, second_bins)

    def cumulative(bins: Floats, counts: Floats) -> Floats:
        if len(bins) < len(all_bins):
            spread = np.zeros((*counts.shape[:-1], len(all_bins)))
            spread[..., np.searchsorted(all_bins, bins)] = counts
            counts = spread
        below = counts.cumsum(axis=-1)
        below /= below[..., -1:].copy()
        return below

    gap = cumulative(first_bins, first) - cumulative(second_bins, second)
    return np.abs(gap, out=gap)[..., :-1] @ np.diff(all_bins)


def _lines(axes: dict[str, Array]) -> Iterator[Indices]:
    """Cut the shared cells into lines. Files are chunked along α, so lines follow it unless it is short."""
    sizes = {name: len(values) for name, values in axes.items()}
    along = max(sizes, key=lambda name: sizes[name], default=None)
    if sizes.get("alpha", 0) >= _SHORTEST_ALPHA_LINE:
        along = "alpha"
    choices: list[Sequence[int | slice]] = []
    for name, size in sizes.items():
        if name == along:
            choices.append([slice(start, start + _LONGEST_LINE) for start in range(0, size, _LONGEST_LINE)])
        else:
            choices.append(range(size))
    for line in itertools.product(*choices):
        yield dict(zip(axes, line, strict=True))


def _locate(result: Result, shared: dict[str, Array]) -> dict[str, Ints]:
    """For each axis of a result, the indices at which it has the shared values."""
    indices: dict[str, Ints] = {}
    for name, values in result.axes.items():
        order = np.argsort(values)
        indices[name] = order[np.searchsorted(values, shared[name], sorter=order)]
    return indices


def _read_line(result: Result, quantity: str, wanted: dict[str, Ints]) -> _Line:
    """Read the cells at one index along every axis but one, which may have an array of indices."""
    block: Indices = {}
    rows: tuple[Ints, ...] = ()  # where the wanted cells lie in the block
    for name, indices in wanted.items():
        if indices.ndim:
            block[name], rows = slice(indices.min(), indices.max() + 1), (indices - indices.min(),)
        else:
            block[name] = int(indices)
    samples = living_samples(result, quantity, block)
    living_counts = all_counts = samples.counts[rows]
    if samples.dead_share[rows].any():
        all_counts = read(result, f"{quantity}_histogram", block)[rows].astype(float)
    return _Line(
        living_counts=living_counts,
        all_counts=all_counts,
        living_mean=living_mean(result, quantity, block)[rows],
        mean=read(result, f"{quantity}_mean", block).mean(axis=-1)[rows],
        dead_share=samples.dead_share[rows],
        cycle_share=pooled_cycle_share(result, block)[rows],
    )
