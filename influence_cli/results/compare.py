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
from influence_cli.results.collapses import before_and_after, mixed_share
from influence_cli.results.densities import Indices, living_mean, living_samples
from influence_cli.results.pairing import pairing_notes, shared_axes
from influence_cli.results.result import Result, file_of, read
from influence_cli.text.doubts import warn_of

_LONGEST_LINE = 2048  # cells read at once

_Both = tuple[Floats, Floats]  # of the living runs, and of all


class _Line(NamedTuple):
    """What one result holds in a line of cells."""

    histograms: _Both
    means: _Both
    dead_share: Floats
    mixed_share: Floats


@dataclass(frozen=True)
class Distances:
    """How far apart the results are in each shared cell."""

    wasserstein: Floats  # along the shared axes
    means: Floats  # likewise, after a first dimension for the two results

    @cached_property
    def mean_gap(self) -> Floats:
        """The absolute difference of the means in each cell."""
        return np.asarray(np.abs(self.means[0] - self.means[1]))

    def at(self, place: tuple[int, ...], suffix: str = "") -> dict[str, Any]:
        """Those of one cell, as plain data."""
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
    mixed_shares: Floats  # likewise; see `collapses.mixed_share`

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
        """Every shared cell."""
        return [self.cell(place) for place in np.ndindex(self.dead_shares.shape[1:])]

    def worst(self, count: int, distances: Distances) -> list[dict[str, Any]]:
        """The cells in which these distances are greatest, the worst first."""
        table = distances.wasserstein
        order = np.argsort(-table.ravel(), kind="stable")[:count]
        return [self.cell(tuple(map(int, np.unravel_index(i, table.shape)))) for i in order]

    def report(self, worst: int = 5) -> dict[str, Any]:
        """All of it as plain data, which `--json` prints."""
        return {
            "quantity": self.quantity,
            "notes": self.notes(),
            "worst": self.worst(worst, self.living),
            "cells": self.cells(),
            "worst_with_dead": self.worst(worst, self.with_dead),
        }

    def notes(self) -> list[str]:
        """What the numbers alone would hide."""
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
        """A D-F run behaves quite differently once it is on a cycle, so say if both parts were sampled."""
        notes = []
        for result, shares in zip(self.results, self.mixed_shares, strict=True):
            if not (count := np.count_nonzero(shares)):
                continue
            worst = np.where(shares > 0, self.living.wasserstein, -1).argmax()
            place = tuple(map(int, np.unravel_index(worst, shares.shape)))
            cell = self.cell(place)
            where = ", ".join(_equation(name, cell[name]) for name in self.axes) or "the only cell"
            notes.append(
                f"{result.path}: samples from before and after a collapse onto a cycle are pooled in "
                f"{count:,} of {shares.size:,} cells. At {where}, {100 * shares[place]:.3g}% come after it "
                f"and the distance is {cell['wasserstein']:.3g}{self._apart(place)}"
            )
        return notes

    def _apart(self, place: tuple[int, ...]) -> str:
        """The end of a note: one cell's distances before and after the collapse, or how to get them."""
        halves = []
        for side, result in enumerate(self.results):
            indices = self.indices(side, self.cell(place))
            if not self.mixed_shares[side, *place]:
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
    """Compare the densities of ρ or of φ."""
    if quantity not in ("rho", "phi"):
        raise InputError(f"--quantity: must be rho or phi (got {quantity!r})")
    warn_of(file_of(first).doubts() + file_of(second).doubts())
    results, axes = (first, second), shared_axes(first, second)
    shape = tuple(map(len, axes.values()))
    found = [{name: _locate(r.axes[name], axes[name]) for name in r.axes} for r in results]
    centres = [result["bin"] for result in results]
    # The first dimension is for the living runs and for all runs.
    distances, means = np.empty((2, *shape)), np.empty((2, 2, *shape))
    dead, mixed = np.empty((2, *shape)), np.empty((2, *shape))  # here it is for the two results

    for place in _lines(axes):
        line, counts = tuple(place.values()), []
        for side, result in enumerate(results):
            wanted = {name: indices[place[name]] for name, indices in found[side].items()}
            part = _read_line(result, quantity, wanted)
            dead[side, *line], mixed[side, *line] = part.dead_share, part.mixed_share
            means[0, side, *line], means[1, side, *line] = part.means
            counts.append(part.histograms)
        distances[:, *line] = wasserstein(centres[0], counts[0][0], centres[1], counts[1][0])
        if dead[:, *line].any():
            distances[1, *line] = wasserstein(centres[0], counts[0][1], centres[1], counts[1][1])
    living, with_dead = (Distances(distances[i, ...], means[i]) for i in range(2))
    return Comparison(results, quantity, axes, living, with_dead, dead, mixed)


def wasserstein(first_places: Floats, first: Floats, second_places: Floats, second: Floats) -> Floats:
    """Between histograms, which lie along the last dimension, with their masses at these rising places."""
    steps = np.union1d(first_places, second_places)

    def cumulative(places: Floats, counts: Floats) -> Floats:
        if len(places) < len(steps):
            given, counts = counts, np.zeros((*counts.shape[:-1], len(steps)))
            counts[..., np.searchsorted(steps, places)] = given
        below = counts.cumsum(axis=-1)
        below /= below[..., -1:].copy()
        return below

    gap = cumulative(first_places, first) - cumulative(second_places, second)
    return np.abs(gap, out=gap)[..., :-1] @ np.diff(steps)


def _lines(axes: dict[str, Array]) -> Iterator[Indices]:
    """Cut the cells into lines. Files are chunked along α, so the lines follow it unless it is short."""
    sizes = {name: len(values) for name, values in axes.items()}
    along = "alpha" if sizes.get("alpha", 0) >= 16 else max(sizes, key=sizes.__getitem__, default=None)
    pieces: list[Sequence[int | slice]] = [
        [slice(i, i + _LONGEST_LINE) for i in range(0, size, _LONGEST_LINE)] if name == along else range(size)
        for name, size in sizes.items()
    ]
    return (dict(zip(axes, place, strict=True)) for place in itertools.product(*pieces))


def _locate(values: Array, wanted: Array) -> Ints:
    order = np.argsort(values)
    return order[np.searchsorted(values, wanted, sorter=order)]


def _read_line(result: Result, quantity: str, wanted: dict[str, Ints]) -> _Line:
    """Read the cells at an index along every axis but one, which may have several."""
    indices: Indices = {name: slice(i.min(), i.max() + 1) if i.ndim else int(i) for name, i in wanted.items()}
    rows = tuple(i - i.min() for i in wanted.values() if i.ndim)
    living, dead_share = (part[rows] for part in living_samples(result, quantity, indices))
    counts = (
        read(result, f"{quantity}_histogram", indices)[rows].astype(float) if dead_share.any() else living
    )
    mean = read(result, f"{quantity}_mean", indices).mean(axis=-1)
    means = living_mean(result, quantity, indices)[rows], mean[rows]
    return _Line((living, counts), means, dead_share, mixed_share(result, indices)[rows])
