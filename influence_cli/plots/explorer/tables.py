"""The numbers that the explorer has for each cell, and the ranges of their colours. Print shows the same.

A table has one number for each cell. `script/data/measures.js` knows the tables by the names given here.
Beside a mean, `NAME_low` and `NAME_high` hold its interval, and `NAME_living` the mean of the surviving runs.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from influence_cli.numerics.arrays import Array, Floats
from influence_cli.plots.selection.request import Options
from influence_cli.plots.selection.view import Place, View
from influence_cli.plots.summaries import orbits
from influence_cli.plots.summaries.estimates import estimate_of, note_growing_cascades

Tables = dict[str, Floats]

_DIGITS_OF_A_LIMIT = 2


class Subjects(NamedTuple):
    """The shares that a page holds."""

    quantities: list[str]  # "rho", "phi" or both
    groups: list[str]  # those of the explored result, whose tables are numbered in this order


def group_names(view: View) -> list[str]:
    """The groups whose means a view holds."""
    return list(view.result["group"]) if _holds(view, "group_mean") else []


def table_of_group(number: int) -> str:
    """The name of the table of a group's mean. It has the group's number, since a name may be any text."""
    return f"group{number}_mean"


def _holds(view: View, dataset: str) -> bool:
    """Does a view's result have this dataset? It may have a swept parameter of that name instead."""
    return dataset in view.result and dataset not in view.result.axes


def tables_at(view: View, place: Place, subjects: Subjects) -> Tables:
    """The tables of the cells that a place leaves open. Every place of a view gives the same names."""
    note_growing_cascades(view, place)
    tables = {}
    if "period" in view.result:
        tables["period"] = orbits.commonest_period(view, place)
    if _holds(view, "lyapunov"):
        tables["lyapunov"] = orbits.lyapunov(view, place)
    for quantity in subjects.quantities:
        tables |= _tables_of_mean(view, place, f"{quantity}_mean", view.read(f"{quantity}_mean", place))
        tables[f"{quantity}_amplitude"] = orbits.amplitude(view, place, quantity)
    if group_names(view):
        means = view.read("group_mean", place)
        for number, group in enumerate(subjects.groups):
            if group in group_names(view):
                runs = means[..., group_names(view).index(group)]
                tables |= _tables_of_mean(view, place, table_of_group(number), runs)
    if view.engine.is_random:
        tables["survival"] = 1 - view.died(place).mean(axis=-1)
    return tables


def _tables_of_mean(view: View, place: Place, name: str, runs: Array) -> Tables:
    mean = estimate_of(view, runs)
    tables = {name: mean.value}
    if view.engine.is_random:
        tables |= {f"{name}_low": mean.low, f"{name}_high": mean.high}
        survives = ~view.died(place)
        with np.errstate(invalid="ignore"):  # a cell in which all runs died gets NaN
            tables[f"{name}_living"] = np.where(survives, runs, 0).sum(axis=-1) / survives.sum(axis=-1)
    return tables


def without_needless(tables: Tables) -> Tables:
    """The whole tables of a view, but no interval that one run cannot give, and no mean twice."""
    needless = []
    for name, table in tables.items():
        if name.endswith(("_low", "_high")) and np.isnan(table).all():
            needless.append(name)
        if name.endswith("_living") and not has_dead_runs(tables):
            needless.append(name)
    return {name: table for name, table in tables.items() if name not in needless}


def has_dead_runs(tables: Tables) -> bool:
    """Did any run of a simulation die, in any cell of these tables?"""
    return "survival" in tables and bool((tables["survival"] < 1).any())


def colour_ranges(tables_of_layers: Sequence[Tables]) -> dict[str, tuple[float, float]]:
    """For each table that can colour the map by its size, the two ends of the colour bar.

    One range serves all these layers and all their cells, so a colour keeps its meaning as the reader moves.
    """

    def pooled(*names: str) -> Floats:
        return np.concatenate(
            [tables[name] for tables in tables_of_layers for name in names if name in tables]
        )

    ranges = {}
    for name in tables_of_layers[0]:
        if name == "lyapunov":
            ranges[name] = orbits.lyapunov_range(pooled(name))
        elif name.endswith("_amplitude"):
            ranges[name] = orbits.amplitude_range(pooled(name))
        elif name == "survival" or name.endswith("_mean"):
            values = pooled(name, f"{name}_high")
            ranges[name] = share_range(Options(), values[np.isfinite(values)].max(initial=0))
    return ranges


def share_range(options: Options, greatest: float) -> tuple[float, float]:
    """The range in which print shows shares up to `greatest`. A small end is raised to a round number."""
    if greatest > 0:
        decimals = _DIGITS_OF_A_LIMIT - 1 - math.floor(math.log10(greatest))
        greatest = math.ceil(greatest * 10**decimals) / 10**decimals
    return options.share_limits(greatest=greatest)
