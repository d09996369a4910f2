"""The column of an edge list that holds the times of contacts: reading it, or noticing that there is one."""

import re
from dataclasses import replace

import numpy as np

from influence_cli.numerics.arrays import Array
from influence_cli.readers.contacts.times import Span, read_times
from influence_cli.readers.readings.edge_list.layout import Layout
from influence_cli.readers.readings.titles import A_TIME
from influence_cli.readers.table.columns import Column, read_columns
from influence_cli.readers.table.fields import plain_title
from influence_cli.readers.table.header import column_name
from influence_cli.readers.table.lines import SPACE
from influence_cli.readers.table.sample import Profile
from influence_cli.text.dates import looks_like_date

_TIME_OF_DAY = re.compile(r"[0-9]{2}:[0-9]{2}\S*")


def time_columns(layout: Layout, column: int) -> list[int]:
    """List the columns that hold the times. Between spaces, a date and its time of day fill two."""
    dates, following = layout.first_fields(column), layout.first_fields(column + 1)
    is_split = (
        layout.table.delimiter == SPACE
        and any(map(looks_like_date, dates))
        and any(map(_TIME_OF_DAY.fullmatch, following))
    )
    return [column, column + 1] if is_split else [column]


def read_time_columns(layout: Layout, columns: list[int]) -> tuple[Array, Span]:
    """Return the ticks of each row, and their span."""
    table = layout.table
    may_shift = table.delimiter == SPACE and columns[-1] < table.width - 1
    read, _ = read_columns(table, [*columns, table.width - 1] if may_shift else columns)
    if may_shift and "" in read[-1].texts:
        problem = "a field is missing, and between spaces it could be the time; fill in every field"
        raise read[-1].error(read[-1].texts.index(""), problem)
    return read_times(read[0] if len(columns) == 1 else _joined(read[0], read[1]))


def _joined(dates: Column, hours: Column) -> Column:
    """Make one column of a column of dates and one of times of day."""
    pairs, codes = np.unique(
        dates.codes.astype(np.int64) * len(hours.texts) + hours.codes, return_inverse=True
    )
    places = zip(*np.divmod(pairs, len(hours.texts)), strict=True)
    texts = [f"{dates.texts[date]} {hours.texts[hour]}".strip() for date, hour in places]
    return replace(dates, texts=texts, codes=codes)


def how_to_use_times(layout: Layout, ignored: list[int], ends: tuple[int, int]) -> str | None:
    """Name the key that reads the times, if one of the `ignored` columns seems to hold some."""
    for column in ignored:
        if _seems_to_hold_times(layout, column, ends):
            name = column_name(layout.table.header, column)
            value = f'"{name}"' if isinstance(name, str) else name
            return f"to follow the contacts in time, set network.columns.time = {value}"
    return None


def _seems_to_hold_times(layout: Layout, column: int, ends: tuple[int, int]) -> bool:
    header = layout.table.header
    if column < len(header) and A_TIME.fullmatch(plain_title(header[column])):
        return True
    fields = Profile([field for field in layout.sample.fields(column) if field] or [""])
    if fields.is_dates or fields.is_unix_time:
        return True
    return not header and fields.rises and not (fields.counts_rows and column < min(ends))
