"""Node labels: their one spelling, their order, and finding nodes by them."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from difflib import get_close_matches

import numpy as np

from influence_cli.errors import InputError
from influence_cli.numerics.arrays import Array, Ints
from influence_cli.text.decoding import quote

_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,18}")


def spell(label: object) -> str:
    """A label as text: accents composed (NFC), no-break spaces plain, and no spaces around it."""
    return unicodedata.normalize("NFC", str(label).strip().replace("\xa0", " "))


def is_integer(word: str) -> bool:
    """Whether `word` survives a round trip through int64, as "7" does and "007" or "+7" does not."""
    return _INTEGER.fullmatch(word) is not None and (len(word) < 19 or -(2**63) <= int(word) < 2**63)


def as_labels(words: Iterable[object]) -> Array:
    """An int64 array if every word is a plain integer, else an object array of str."""
    spelled = [word.strip() if type(word) is str and word.isascii() else spell(word) for word in words]
    if all(map(is_integer, spelled)):
        return np.array([int(word) for word in spelled], np.int64)
    return np.array(spelled, object)


def locate(labels: Array | None, nodes: int, wanted: Sequence[str | int] | Array) -> Ints:
    """The index of each wanted label, or −1 where no node has it."""
    if labels is not None and labels.dtype.kind != "i":
        index = {label: node for node, label in enumerate(labels.tolist())}
        return np.array([index.get(spell(label), -1) for label in wanted], np.int64)

    if isinstance(wanted, np.ndarray) and wanted.dtype.kind == "i":
        numbers, valid = wanted.astype(np.int64), np.ones(len(wanted), bool)
    else:
        words = [spell(label) for label in wanted]
        valid = np.array([is_integer(word) for word in words], bool)
        numbers = np.array([int(word) if ok else 0 for word, ok in zip(words, valid, strict=True)], np.int64)
    if labels is None or nodes == 0:
        return np.where(valid & (numbers >= 0) & (numbers < nodes), numbers, -1)
    order = np.argsort(labels, kind="stable")
    found = order[np.searchsorted(labels, numbers, sorter=order).clip(max=nodes - 1)]
    return np.where(valid & (labels[found] == numbers), found, -1)


def find_nodes(labels: Array | None, nodes: int, wanted: Sequence[str | int] | Array, what: str) -> Ints:
    """The indices of the `wanted` labels, in their order. Without `labels` the nodes are 0 … nodes − 1."""
    found = locate(labels, nodes, wanted)
    if missing := [spell(wanted[at]) for at in np.flatnonzero(found < 0).tolist()]:
        raise InputError(
            f"{what}: the network has no node {some(missing)}; {_nearest(labels, nodes, missing[0])}"
        )
    return found


def some(labels: Sequence[object] | Array) -> str:
    """The first few labels, for a message."""
    listed = ", ".join(quote(str(label)) for label in labels[:5])
    return listed if len(labels) <= 5 else f"{listed} and {len(labels) - 5:,} more"


def _nearest(labels: Array | None, nodes: int, word: str) -> str:
    if labels is None or nodes == 0:
        return f"its nodes are numbered 0 to {nodes - 1}"
    if labels.dtype.kind == "i":
        if not re.fullmatch(r"[+-]?[0-9]{1,19}(\.0*)?", word):
            return f"its labels are integers from {labels.min()} to {labels.max()}"
        return f"the nearest to {quote(word)} is {labels[np.abs(labels - float(word)).argmin()]}"
    folded = {label.casefold(): label for label in labels.tolist()}
    # Comparing is slow, so among very many labels look only at those that start alike.
    pool = [key for key in folded if len(folded) < 20_000 or key[:2] == word.casefold()[:2]]
    if near := get_close_matches(word.casefold(), pool[:100_000], n=1, cutoff=0.5):
        return f"the nearest to {quote(word)} is {quote(folded[near[0]])}"
    return f"its labels are {some(labels)}"
