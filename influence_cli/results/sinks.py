"""The sinks of a census: the different cycles and states of rest on which its runs end.

Each replicate of each cell has a network and rules of its own, so sinks are only compared within one.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from influence_cli.numerics.arrays import Array
from influence_cli.results.file import ResultFile
from influence_cli.spec.datasets import NO_CYCLE


def has_sinks(file: ResultFile) -> bool:
    """Is the result a census that says on which cycle each run ended?"""
    return "cycle_id" in file.datasets and file.spec.initial.each_node


def by_census(file: ResultFile, of_runs: Array) -> Array:
    """Values of runs, with a row for each census: the runs from every node of one network."""
    return of_runs.reshape(-1, len(file.read("node")))


def count_sinks(file: ResultFile) -> dict[str, Any]:
    """How many censuses found any sink, and the fewest, the mean and the most sinks that one found."""
    ids = np.sort(by_census(file, file.read("cycle_id")), axis=1)
    sinks = np.count_nonzero(ids[:, 1:] != ids[:, :-1], axis=1) + (ids[:, 0] != NO_CYCLE)
    sinks = sinks[sinks > 0]
    if not sinks.size:
        return {}
    return {
        "censuses": len(sinks),
        "fewest": int(sinks.min()),
        "mean": float(sinks.mean()),
        "most": int(sinks.max()),
    }


def describe_sinks(sinks: Mapping[str, Any]) -> str:
    """A sentence for what `count_sinks` has found."""
    fewest, most = sinks["fewest"], sinks["most"]
    subject = "the census" if sinks["censuses"] == 1 else f"each of {sinks['censuses']:,} censuses"
    if most == 1:
        return f"{subject} found 1 sink"
    number = f"{most:,}" if fewest == most else f"{fewest:,} to {most:,}"
    sentence = f"{subject} found {number} different sinks (cycles and states of rest, including extinction)"
    return sentence if fewest == most else f"{sentence}, and {sinks['mean']:,.1f} on average"
