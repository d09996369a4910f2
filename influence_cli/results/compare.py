"""How far apart two results' invariant densities are, in each cell that they share.

The distance is Wasserstein's, W = ∫ |P(ρ ≤ x) − Q(ρ ≤ x)| dx, with each bin's samples at its centre. So it
is within half a bin of each result from that of the samples themselves. Means do not depend on the bins.

All is measured twice: between the living runs, as the figures show them, and with the dead runs too.
"""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from influence_cli.errors import InputError
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.results.densities import Indices, living_mean, living_samples
from influence_cli.results.result import Result, fixed_values, read
from influence_cli.spec.model import as_dict
from influence_cli.spec.parameters import section_of
from influence_cli.spec.queries import engine_of

_NAME_A_CELL = ("kavg", "alpha")  # these must agree even where neither result sweeps them
_LONGEST_LINE = 2048  # cells read at once

_Both = tuple[Floats, Floats]  # of the living runs, and of all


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
            for name, values in self.axes.items():
                if len(values) > 1 and name not in _parameters(result):
                    notes.append(f"{result.path}: does not depend on {name}, so it meets every value of it")
        return notes + [f"the results differ in {difference}" for difference in self._differences()]

    def _differences(self) -> list[str]:
        first, second = map(_system, self.results)
        found = [
            f"{key}: {first[key]!s:.60} and {second[key]!s:.60}"
            for key in first
            if key in second and first[key] != second[key] and key.rpartition(".")[2] not in self.axes
        ]
        old, new = (result.provenance["inputs"] for result in self.results)
        return found + [f"the content of {path}" for path in old if new.get(path, old[path]) != old[path]]


def compare(first: Result, second: Result, quantity: str = "rho") -> Comparison:
    """Compare the densities of ρ or of φ."""
    if quantity not in ("rho", "phi"):
        raise InputError(f"--quantity: must be rho or phi (got {quantity!r})")
    results, axes = (first, second), shared_axes(first, second)
    shape = tuple(map(len, axes.values()))
    found = [{name: _locate(r.axes[name], axes[name]) for name in r.axes} for r in results]
    centres = [result["bin"] for result in results]
    # The first dimension is for the living runs and for all runs.
    distances, means, dead = np.empty((2, *shape)), np.empty((2, 2, *shape)), np.empty((2, *shape))

    for place in _lines(axes):
        line, counts = tuple(place.values()), []
        for side, result in enumerate(results):
            wanted = {name: indices[place[name]] for name, indices in found[side].items()}
            histograms, dead[side, *line], both = _read_line(result, quantity, wanted)
            means[0, side, *line], means[1, side, *line] = both
            counts.append(histograms)
        distances[:, *line] = wasserstein(centres[0], counts[0][0], centres[1], counts[1][0])
        if dead[:, *line].any():
            distances[1, *line] = wasserstein(centres[0], counts[0][1], centres[1], counts[1][1])
    living, with_dead = (Distances(distances[i, ...], means[i]) for i in range(2))
    return Comparison(results, quantity, axes, living, with_dead, dead)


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


def shared_axes(first: Result, second: Result) -> dict[str, Array]:
    """An axis meets the other result's axis or single value. If that has neither, all of the axis is kept."""
    sides, axes = (_parameters(first), _parameters(second)), {}
    for name in dict.fromkeys([*_NAME_A_CELL, *first.axes, *second.axes]):
        if not (present := [side[name] for side in sides if name in side]):
            continue
        axes[name] = np.intersect1d(present[0], present[-1])
        if not axes[name].size:
            spans = list(map(_span, present))
            raise InputError(
                f"{first.path} and {second.path} share no cell: {name} is {spans[0]} in one and {spans[1]} "
                "in the other; run them on values that they have in common"
            )
    return axes


def _span(values: Array) -> str:
    if values.dtype == object:
        return " or ".join(values)
    return (
        f"{values[0]:g}"
        if len(values) == 1
        else f"{len(values)} values in {values.min():g} … {values.max():g}"
    )


def _parameters(result: Result) -> dict[str, Array]:
    """Its axes, and the single values that its engine makes use of."""
    spec, fixed = result.spec, fixed_values(result)
    unused = {"alpha"} if spec.time.continuous else set()
    if not engine_of(spec).has_nodes:
        unused |= {"nodes"}
    if not engine_of(spec).has_network:
        unused |= {name for name in fixed if section_of(name) == "network"}
    single = {name: np.array([value]) for name, value in fixed.items() if name not in unused}
    return (
        single
        | ({"design": np.array([spec.design], object)} if engine_of(spec).designs else {})
        | result.axes
    )


def _system(result: Result) -> dict[str, Any]:
    """The keys of the spec that say which system was studied."""
    data, used = as_dict(result.spec), _parameters(result)
    sections = ("network",) * engine_of(result.spec).has_network + ("response", "initial")
    return {"time.continuous": data["time"]["continuous"]} | {
        f"{section}.{name}": value
        for section in sections
        for name, value in data[section].items()
        if name != "nodes" or name in used
    }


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


def _read_line(result: Result, quantity: str, wanted: dict[str, Ints]) -> tuple[_Both, Floats, _Both]:
    """Histograms, dead shares and means, at an index along every axis but one, which may have several."""
    indices: Indices = {name: slice(i.min(), i.max() + 1) if i.ndim else int(i) for name, i in wanted.items()}
    rows = tuple(i - i.min() for i in wanted.values() if i.ndim)
    living, dead_share = (part[rows] for part in living_samples(result, quantity, indices))
    counts = (
        read(result, f"{quantity}_histogram", indices)[rows].astype(float) if dead_share.any() else living
    )
    mean = read(result, f"{quantity}_mean", indices).mean(axis=-1)
    return (living, counts), dead_share, (living_mean(result, quantity, indices)[rows], mean[rows])
