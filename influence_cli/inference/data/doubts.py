"""Signs that the times or the labels of a table are not what they seem."""

from collections.abc import Iterator

import numpy as np

from influence_cli.inference.data.clock import Clock
from influence_cli.numerics.arrays import Array, Floats
from influence_cli.readers.table.fields import plain_title
from influence_cli.readers.table.labels import loose_spelling
from influence_cli.text.decoding import quote

_SUMS = ("total", "totals", "sum", "grandtotal", "mean", "average")
_MANY_SHARE, _MANY = 0.05, 3  # of the nodes, and at least so many


def about_never(times: Floats, start: float, end: float, clock: Clock) -> Iterator[str]:
    """Doubt an adoption time that looks like a code for "never", such as the last time plus one, 99 or 0."""
    distinct, rows = np.unique(times, return_counts=True)
    if not np.isfinite(distinct[-1]) or len(distinct) < 2:
        return
    is_crowded = rows[-1] >= max(_MANY_SHARE * len(times), _MANY)
    is_far_after = len(distinct) > 2 and distinct[-1] - distinct[-2] > distinct[-2] - distinct[0]
    is_far_before = len(distinct) > 2 and distinct[1] - distinct[0] > distinct[-1] - distinct[1]
    for index, which, is_suspect in (
        (-1, "last", (is_crowded or is_far_after) and distinct[-1] <= end),
        (0, "first", is_far_before and distinct[0] <= start),
    ):
        if is_suspect:
            time = clock.show(distinct[index])
            yield (
                f"every node that has a row adopts, and {rows[index]:,} of them at the very {which} time, "
                f'{time}. If that is a code for "never", the estimates are wrong; then set fit.never = {time}'
            )


def about_new_labels(new: Array, known: Array) -> Iterator[str]:
    """Doubt a label that the network lacks, and that looks like a slip and not like a node in no edge."""
    spelled = {loose_spelling(str(label)): str(label) for label in known.tolist()}
    for label in map(str, new.tolist()):
        if twin := spelled.get(loose_spelling(label)):
            yield f"{quote(label)} and the network's {quote(twin)} are taken for two nodes; spell them alike"
            return
        if plain_title(label) in _SUMS or not any(map(str.isalnum, label)):
            yield f"{quote(label)} is taken for a node; if it is none, remove its row"
            return


def spacing(times: Floats) -> int:
    """The greatest whole number by which all these steps differ, or 0 if there is only one."""
    return int(np.gcd.reduce((times - times.min()).astype(np.int64)))
