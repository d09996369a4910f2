"""What the user has said about a file, and the refusal that asks them to say more."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice

from influence_cli.errors import InputError
from influence_cli.readers.table.rows import body
from influence_cli.readers.weights.weighing import Weighing


@dataclass(frozen=True)
class Request:
    """The keys that a format's reader heeds.

    `weighing` is None unless weights were asked for. `columns` gives "source", "target" and "weight" by
    name, or by position from 1. `header` says whether the first row is no edge; None leaves that open.
    `inner` is the format that the user named for the table inside a workbook or a MATLAB file.
    """

    weighing: Weighing | None = None
    columns: Mapping[str, int | str] = field(default_factory=dict)
    header: bool | None = None
    inner: str | None = None


def set_ends(source: int, target: int) -> str:
    """The flags that choose two columns, which are counted from 0 here, as the ends."""
    return f"--set network.columns.source={source + 1} --set network.columns.target={target + 1}"


def as_ends(source: int, target: int) -> tuple[str, str]:
    """The reading of two columns as the ends, for `undecided`."""
    return f"edges from column {source + 1} to column {target + 1}", set_ends(source, target)


def as_format(meaning: str, format: str) -> tuple[str, str]:
    """The reading of a file in a format, for `undecided`."""
    return meaning, f"--set network.format={format}"


def undecided(text: str, place: str, problem: str, readings: Sequence[tuple[str, str]]) -> InputError:
    """Make the error for a file that can be read in several ways, each a meaning and its flags.

    It shows the first rows of `text`. `place` names the file, and perhaps a line.
    """
    rows = (line.text.expandtabs(4).rstrip() for line in islice(body(text), 4))
    return InputError(
        "\n".join(
            [
                f"{place}: {problem}. The file starts:",
                *(f"  {row if len(row) <= 80 else row[:79] + '…'}" for row in rows),
                "Say how to read it:",
                *(f"  {meaning}: {flags}" for meaning, flags in readings),
            ]
        )
    )
