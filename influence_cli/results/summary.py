"""What a user should know about a result at a glance: above all, which runs ended unusually."""

import contextlib
import math
from typing import Any

import numpy as np

from influence_cli.errors import InfluenceError
from influence_cli.results.result import Result, stored_spec
from influence_cli.spec.settings import Time

CAUTIONS = {
    "threshold": "only approach a threshold, and never reach it. The noise of a finite network would carry "
    "them across, so a simulation will differ",
    "underflow": "fell below the smallest number that can be held, and count as dead. In exact arithmetic "
    "they would grow again; in a finite network they would die",
}


def outcomes(result: Result) -> dict[str, Any]:
    """How many runs died, collapsed onto a cycle or reached none."""
    found: dict[str, Any] = {key: result.provenance[key] for key in ["cautions"] if key in result.provenance}
    if "extinction_time" in result:
        died = result["extinction_time"] >= 0
        found |= {"runs": died.size, "died": int(died.sum())}
    if "absorption_time" in result:
        found["absorbed"] = int(((result["absorption_time"] >= 0) & ~died).sum())
    if "macroperiod" in result:
        periods, frozen = result["macroperiod"], result["frozen_on"] + result["frozen_off"]
        living = (periods > 0) & ~died
        found |= {"collapsed": int(living.sum()), "no_cycle": int((periods == -1).sum())}
        if living.any():
            found["mean_shares"] = {
                "frozen_on": float(result["frozen_on"][living].mean()),
                "frozen_off": float(result["frozen_off"][living].mean()),
                "cycling": float(np.maximum(1 - frozen[living], 0).mean()),
            }
    return found


def describe_outcomes(found: dict[str, Any], time: Time) -> list[str]:
    """The `outcomes` of a result, in sentences."""
    lines = [
        f"{count:,} of the orbits {CAUTIONS[reason]}" for reason, count in found.get("cautions", {}).items()
    ]
    if "died" in found:
        lines.append(f"{found['died']:,} of {found['runs']:,} runs died out")
    if found.get("absorbed"):
        lines.append(
            f"{found['absorbed']:,} of {found['runs']:,} runs came to rest for good, with active nodes"
        )
    if found.get("absorbed") and found["absorbed"] + found["died"] == found["runs"]:
        return lines  # a state of rest is a cycle of length 1, which is no news
    if "collapsed" in found:
        lines.append(
            f"of the living runs at α = 1, {found['collapsed']:,} collapsed onto a cycle and "
            f"{found['no_cycle']:,} reached none within {time.cycle_limit or time.steps:,} steps "
            "(time.cycle_limit)"
        )
    if shares := found.get("mean_shares"):
        parts = (f"{share:.1%} {name.replace('_', ' ')}" for name, share in shares.items())
        lines.append(f"on those cycles, nodes are {', '.join(parts)}")
    return lines


def overview(result: Result) -> str:
    """What a `Result` prints: its axes, what was studied, how the runs ended, and what it holds."""
    spec = stored_spec(result)
    sizes = " × ".join(f"{len(values)} {name}" for name, values in result.axes.items())
    lines = [f"<Result {result.path}: {spec['engine']}, {sizes or 'one cell'}>"]
    for name, values in result.axes.items():
        shown = values.tolist() if len(values) <= 6 else [*values[:2].tolist(), "…", values.item(-1)]
        lines.append(f"{name}: " + ", ".join(v if isinstance(v, str) else f"{v:g}" for v in shown))
    held = {name: spec[name] for name in ("design", "alpha", "replicates", "seed") if name in spec}
    for title, keys in (
        {"": held} | {name: spec[name] for name in ("network", "response", "initial", "time")}
    ).items():
        said = (f"{key} = {value!s:.50}" for key, value in keys.items() if value is not False)
        lines.append(f"{title or 'held'}: {', '.join(said)}")
    with contextlib.suppress(InfluenceError):  # the file may be gone, and printing must not fail
        lines += describe_outcomes(outcomes(result), Time(**spec["time"]))
    datasets = [name for name, dimensions in result.dimensions.items() if dimensions != (name,)]
    return "\n  ".join([*lines, f"datasets: {', '.join(datasets)}"])


def summary(result: Result) -> dict[str, Any]:
    """What `influence info --json` prints for a result."""
    return {
        "kind": "result",
        "cells": math.prod(map(len, result.axes.values())),
        "replicates": len(result["replicate"]),
        "axes": {
            name: {"size": len(values), "first": values.item(0), "last": values.item(-1)}
            for name, values in result.axes.items()
        },
        "datasets": {name: list(dims) for name, dims in result.dimensions.items() if dims != (name,)},
        **outcomes(result),
        "spec": stored_spec(result),
        "provenance": result.provenance,
    }
