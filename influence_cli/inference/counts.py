"""Spells added up: how long nodes were at risk in each situation, and how often they flipped."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from influence_cli.inference.exposure import Spells
from influence_cli.numerics.arrays import Array, Floats, Ints

_LARGEST_CODE = 2**62


class Situations(NamedTuple):
    """What the rule can tell apart: a node's own state, its j and k, and the value of each control."""

    own: Array
    j: Array
    k: Array
    controls: tuple[Array, ...]

    def take(self, index: Array | slice) -> "Situations":
        """Some of the situations."""
        return Situations(
            self.own[index], self.j[index], self.k[index], tuple(c[index] for c in self.controls)
        )


class Counts(NamedTuple):
    """How often nodes flipped in each situation, and for how many steps, or how long, they were at risk.

    There is a row for each situation, or for each run, node and situation.
    """

    situations: Situations
    at_risk: Floats
    flips: Floats
    run: Array  # 0 unless they are counted by node
    node: Array  # likewise

    def take(self, index: Array | slice) -> "Counts":
        """Some of the rows."""
        situations, *arrays = self
        return Counts(situations.take(index), *(array[index] for array in arrays))

    def pooled(self, with_controls: bool = True) -> "Counts":
        """The counts of all runs and nodes together, sorted by state, k and j."""
        situations = self.situations if with_controls else self.situations._replace(controls=())
        nobody = np.zeros((), int)
        return _add_up(situations, self.at_risk, self.flips, nobody, nobody)


def count(blocks: Iterable[Spells], by_node: bool) -> tuple[Counts, float]:
    """Add up the spells that are known. Also give the total length of those that are not."""
    parts, dropped = [], 0.0
    for spells in blocks:
        if not spells.is_known.all():
            spells = spells.take(slice(None))
            dropped += spells.length[~spells.is_known].sum()
            spells = spells.take(spells.is_known)
        situations = Situations(spells.own, spells.j, spells.k, spells.controls)
        run, node = (spells.run, spells.node) if by_node else (0, 0)
        parts.append(_add_up(situations, spells.length, spells.flipped, np.asarray(run), np.asarray(node)))

    joined = _joined(parts)
    return joined if by_node else joined.pooled(), dropped


def _joined(parts: list[Counts]) -> Counts:
    situations, at_risk, flips, run, node = zip(*parts, strict=True)
    own, j, k, controls = zip(*situations, strict=True)
    join = np.concatenate
    each_control = tuple(join(values) for values in zip(*controls, strict=True))
    return Counts(
        Situations(join(own), join(j), join(k), each_control),
        join(at_risk),
        join(flips),
        join(run),
        join(node),
    )


def _add_up(situations: Situations, at_risk: Array, flips: Array, run: Array, node: Array) -> Counts:
    own, j, k, controls = situations
    situation, examples = distinct_rows([run, node, own, k, j, *controls])
    places = np.unravel_index(examples, j.shape)

    def distinct(column: Array) -> Array:
        return np.broadcast_to(column, j.shape)[places]

    def total(amounts: Array) -> Floats:
        if amounts.ndim == 0:
            return amounts * np.bincount(situation)
        return np.bincount(situation, amounts.ravel()).astype(float)

    found = Situations(distinct(own), distinct(j), distinct(k), tuple(map(distinct, controls)))
    return Counts(found, total(at_risk), total(flips), distinct(run), distinct(node))


def distinct_rows(columns: Sequence[Array]) -> tuple[Ints, Ints]:
    """Number the distinct rows of some columns that broadcast together, in their sorted order.

    Return the number of each row, in one flat list, and for each number the place of a row that has it.
    """
    if not np.broadcast(*columns).size:
        return np.zeros(0, int), np.zeros(0, int)
    code: Ints = np.zeros((), np.int64)
    size = 1
    for column in columns:
        ranks, distinct = column, int(column.max()) + 1 if column.dtype.kind != "f" else 0
        if not 0 < distinct <= np.iinfo(np.int32).max:
            ranks, distinct = _ranks(column)
        if size * distinct > _LARGEST_CODE:
            code, size = _ranks(code)
        code, size = code * distinct + ranks, size * distinct

    code = code.ravel()
    if size > 4 * len(code):
        code, size = _ranks(code)
    example = np.full(size, -1)
    example[code] = np.arange(len(code))
    occurs = example >= 0
    return (np.cumsum(occurs) - 1)[code], example[occurs]


def _ranks(values: Array) -> tuple[Ints, int]:
    distinct, ranks = np.unique(values, return_inverse=True)
    return ranks.reshape(values.shape), len(distinct)
