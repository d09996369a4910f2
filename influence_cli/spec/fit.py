"""The `[fit]` section: the observed states from which `influence fit` estimates the numbers of the rule."""

import datetime
import math
import numbers
from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from influence_cli.rules.expression import spelled_out
from influence_cli.spec.networks import ColumnName
from influence_cli.text.fields import Section


def _data(value: Any) -> Any:
    if hasattr(type(value), "to_xarray") and not hasattr(value, "columns"):  # a `Result`
        value = str(getattr(value, "path", ""))
    if (isinstance(value, str) and value.strip()) or hasattr(value, "columns"):
        return value
    raise ValueError("must be the path of a table or of a result, or from Python a pandas DataFrame")


def _moment(value: Any) -> int | float | str:
    """A time as the data would write it. The data decide whether it must be a number or a date."""
    if isinstance(value, datetime.date):
        return value.isoformat()
    if isinstance(value, str) and value.strip():
        return value.strip()
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not math.isfinite(value):
        raise ValueError("must be a number, or a date such as 2020-03-31")
    return int(value) if isinstance(value, numbers.Integral) else float(value)


def _names(value: Any) -> tuple[str, ...]:
    """A list of names, which may also be one text with commas."""
    items = value.split(",") if isinstance(value, str) else value
    if not isinstance(items, list | tuple) or not all(
        isinstance(item, str) and item.strip() for item in items
    ):
        raise ValueError("must be a list of names, each in quotes")
    names = tuple(item.strip() for item in items)
    if len(set(names)) < len(names):
        raise ValueError("must not hold a name twice")
    return names


def _parameter_names(value: Any) -> tuple[str, ...]:
    return _names([spelled_out(name) for name in _names(value)])


def _by_parameter(value: Any) -> dict[str, Any]:
    """TOML reads the key on.a as a table within a table, which is undone here."""
    if not isinstance(value, Mapping):
        raise ValueError('must give each parameter its columns, as in {a = ["time", "village"]}')
    flat: dict[str, Any] = {}
    for name, item in value.items():
        if isinstance(item, Mapping):
            flat |= {f"{name}.{part}": columns for part, columns in item.items()}
        else:
            flat[name] = item
    return flat


_Moment = Annotated[int | float | str, BeforeValidator(_moment)]
_Names = Annotated[tuple[str, ...], BeforeValidator(_names)]


class DataColumns(Section):
    """The columns of the data, by name or by position. One that is left out goes by the name of its key."""

    node: ColumnName | None = None
    time: ColumnName | None = None
    state: ColumnName | None = None
    run: ColumnName | None = None

    @model_validator(mode="after")
    def _distinct(self) -> Self:
        given = [column for _, column in self if column is not None]
        if len(set(given)) < len(given):
            raise ValueError("node, time, state and run must be different columns")
        return self


class Fit(Section):
    """The data, and which numbers are estimated from them."""

    data: Annotated[Any, BeforeValidator(_data), Field(repr=False)]
    free: Annotated[tuple[str, ...], BeforeValidator(_parameter_names)] | None = None
    controls: Annotated[dict[str, _Names], BeforeValidator(_by_parameter)] = Field(default_factory=dict)
    never: _Moment | None = None
    start: _Moment | None = None
    end: _Moment | None = None
    columns: DataColumns | None = None
