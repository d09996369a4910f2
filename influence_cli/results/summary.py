"""What a user should know about a result at a glance: above all, which runs ended unusually."""

import contextlib
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from influence_cli.errors import InfluenceError
from influence_cli.numerics.arrays import Array
from influence_cli.results.best_seeds import best_seeds, describe_best_seeds
from influence_cli.results.file import ResultFile
from influence_cli.results.sinks import count_sinks, describe_sinks, has_sinks
from influence_cli.spec.datasets import NEVER
from influence_cli.spec.model import Spec
from influence_cli.spec.twins import WHY_NO_EXPONENT

# For each reason to distrust a theory's orbits, how to go on from "3 of the orbits".
CAUTIONS = {
    "threshold": "only approach a threshold, and never reach it. The noise of a finite network would carry "
    "them across, so a simulation will differ",
    "underflow": "fell below the smallest number that can be held, and count as dead. In exact arithmetic "
    "they would grow again; in a finite network they would die",
}

_MOST_VALUES_SHOWN = 6  # of an axis
_SECTIONS_SHOWN = ("network", "response", "groups", "schedule", "initial", "time")
_TOP_LEVEL_SHOWN: tuple[str, ...] = ("design", "alpha", "replicates", "seed")  # unless they are swept


def outcomes(file: ResultFile) -> dict[str, Any]:
    """How many runs died, came to rest, collapsed or reached no cycle; any cautions, and the best seeds."""
    found: dict[str, Any] = {}
    if "cautions" in file.provenance:
        found["cautions"] = file.provenance["cautions"]
    if "chosen" in file.datasets:
        found["best_seeds"] = best_seeds(file)
    if "extinction_time" not in file.datasets:
        return found
    died = file.read("extinction_time") != NEVER
    found |= {"runs": died.size, "died": int(died.sum())}
    if "absorption_time" in file.datasets:
        rested = file.read("absorption_time") != NEVER
        found["absorbed"] = int((rested & ~died).sum())
    if "lyapunov_error" in file.datasets:
        found["no_exponent"] = int((np.isnan(file.read("lyapunov")) & ~died).sum())
    if "macroperiod" in file.datasets:
        found |= _cycles(file, died)
    if has_sinks(file) and (sinks := count_sinks(file)):
        found["sinks"] = sinks
    return found


def _cycles(file: ResultFile, died: Array) -> dict[str, Any]:
    """How many living runs reached a cycle and how many did not, and what their nodes do on it."""
    periods = file.read("macroperiod")
    collapsed = (periods > 0) & ~died
    found: dict[str, Any] = {"collapsed": int(collapsed.sum()), "no_cycle": int((periods == NEVER).sum())}
    if collapsed.any():
        on, off = file.read("frozen_on")[collapsed], file.read("frozen_off")[collapsed]
        found["mean_shares"] = {
            "frozen_on": float(on.mean()),
            "frozen_off": float(off.mean()),
            "cycling": float(np.maximum(1 - (on + off), 0).mean()),
        }
    return found


def describe_outcomes(found: Mapping[str, Any], spec: Spec) -> list[str]:
    """Sentences for what `outcomes` has found in the result of this spec."""
    time, cautions = spec.time, found.get("cautions", {})
    lines = [f"{count:,} of the orbits {CAUTIONS[reason]}" for reason, count in cautions.items()]
    lines += describe_best_seeds(found.get("best_seeds", []))
    if found.get("died") or ("died" in found and not spec.response.permanent):
        lines.append(f"{found['died']:,} of {found['runs']:,} runs died out")
    if absorbed := found.get("absorbed"):
        lines.append(f"{absorbed:,} of {found['runs']:,} runs came to rest for good, with active nodes")
    if lacking := found.get("no_exponent"):
        lines.append(f"{lacking:,} of {found['runs']:,} runs have no Lyapunov exponent: {WHY_NO_EXPONENT}")
    if "sinks" in found:
        lines.append(describe_sinks(found["sinks"]))
    if absorbed and absorbed + found["died"] == found["runs"]:
        return lines  # a state of rest is a cycle of length 1, which is no news
    if "collapsed" in found:
        lines.append(
            f"of the living runs at α = 1, {found['collapsed']:,} collapsed onto a cycle and "
            f"{found['no_cycle']:,} reached none within {time.cycle_limit or time.steps:,} steps "
            "(time.cycle_limit)"
        )
    if shares := found.get("mean_shares"):
        phrases = (f"{share:.1%} {name.replace('_', ' ')}" for name, share in shares.items())
        lines.append(f"on those cycles, nodes are {', '.join(phrases)}")
    return lines


def overview(file: ResultFile) -> str:
    """What a `Result` prints: its axes, what was studied, how the runs ended, and what it holds."""
    spec = file.stored_spec()
    sizes = " × ".join(f"{len(values)} {name}" for name, values in file.axes.items())
    lines = [f"<Result {file.path}: {spec['engine']}, {sizes or 'one cell'}>"]
    lines += [f"{name}: {_abridged(values)}" for name, values in file.axes.items()]
    held = {name: spec[name] for name in _TOP_LEVEL_SHOWN if name in spec}
    lines.append(f"held: {_settings(held)}")
    lines += [f"{section}: {_settings(spec[section])}" for section in _SECTIONS_SHOWN if section in spec]
    with contextlib.suppress(InfluenceError):  # the file may be gone, and printing must not fail
        lines += describe_outcomes(outcomes(file), file.spec)
    lines.append(f"datasets: {', '.join(file.datasets)}")
    return "\n  ".join(lines)


def _abridged(axis: Array) -> str:
    """The values of an axis, or of a long one the first two and the last."""
    values = axis.tolist()
    if len(values) > _MOST_VALUES_SHOWN:
        values = [values[0], values[1], "…", values[-1]]
    return ", ".join(value if isinstance(value, str) else f"{value:g}" for value in values)


def _settings(keys: Mapping[str, Any]) -> str:
    """The keys with their values, but for the switches that are off."""
    return ", ".join(f"{key} = {value!s:.50}" for key, value in keys.items() if value is not False)


def summary(file: ResultFile) -> dict[str, Any]:
    """What `influence info --json` prints for a result."""
    return {
        "kind": "result",
        "cells": math.prod(map(len, file.axes.values())),
        "replicates": len(file.read("replicate")),
        "axes": {
            name: {"size": len(values), "first": values.item(0), "last": values.item(-1)}
            for name, values in file.axes.items()
        },
        "datasets": {name: list(file.dimensions[name]) for name in file.datasets},
        **outcomes(file),
        "doubts": file.doubts(),
        "spec": file.stored_spec(),
        "provenance": file.provenance,
    }
