"""`CurveTable`: the numbers that a figure's curves pass through, to be written as CSV."""

import csv
import math
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from influence_cli.plots.selection.view import Place, View
from influence_cli.results.export_csv import safe_text
from influence_cli.results.outputs import drafting

_VALUE_COLUMNS = ("value", "interval_low", "interval_high")


class _Points(NamedTuple):
    """The points of one curve."""

    view: View
    coordinates: dict[str, ArrayLike]  # each is one value for the whole curve, or one for each point
    values: tuple[ArrayLike, ArrayLike, ArrayLike]  # for the `_VALUE_COLUMNS`


class CurveTable:
    """Collects the points of each curve while a figure is drawn."""

    def __init__(self) -> None:
        self.curves: list[_Points] = []

    def add(
        self,
        view: View,
        place: Place,
        along: Mapping[str, ArrayLike],
        value: ArrayLike,
        low: ArrayLike = math.nan,
        high: ArrayLike = math.nan,
    ) -> None:
        """Add the curve of a view at a place. `along` holds what else locates its points, such as times."""
        group = {"group": view.group or view.members} if view.members else {}
        coordinates = {**view.words, **group, **view.values_at(place), **along}
        self.curves.append(_Points(view, coordinates, (value, low, high)))

    def write(self, path: Path, name_of: Callable[[View], str]) -> None:
        """Write a row for each point. `name_of` names the result of a view."""
        names = list(dict.fromkeys(name for curve in self.curves for name in curve.coordinates))
        rows = [["result", *names, *_VALUE_COLUMNS]]
        for view, coordinates, values in self.curves:
            columns = [name_of(view), *(coordinates.get(name, "") for name in names), *values]
            filled = np.broadcast_arrays(*(np.atleast_1d(column) for column in columns))
            for point in zip(*(column.tolist() for column in filled), strict=True):
                rows.append([_field(each) for each in point])
        is_ascii = all(field.isascii() for row in rows for field in row)
        encoding = "utf-8" if is_ascii else "utf-8-sig"  # Excel needs the byte order mark
        with drafting(path) as draft, draft.open("w", encoding=encoding, newline="") as file:
            csv.writer(file).writerows(rows)


def _field(value: Any) -> str:
    """A name, or a number that reads back exactly. A missing number leaves its field empty."""
    if isinstance(value, str):
        return safe_text(value)
    return "" if math.isnan(value) else repr(value).removesuffix(".0")
