"""The seeds that `initial.choose = "best"` has found, by their labels, and the sentences that report them."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from influence_cli.results.file import ResultFile
from influence_cli.spec.datasets import GUARANTEE_CONFIDENCE, NO_SEED
from influence_cli.spec.queries import search_axes

_MOST_SEARCHES_DESCRIBED = 5
_MOST_SEEDS_NAMED = 100


def best_seeds(file: ResultFile) -> list[dict[str, Any]]:
    """For each search: the parameters `at` which it was made, its `seeds`, `phi_mean` and `guarantee`."""
    names = search_axes(file.spec)
    shape = [len(file.axes[name]) for name in names]

    def by_search(dataset: str) -> Any:
        """The dataset with the dimensions (search, cell of that search, rank)."""
        values = file.read(dataset)
        values = np.moveaxis(values, [list(file.axes).index(name) for name in names], range(len(names)))
        return values.reshape(math.prod(shape), -1, values.shape[-1])

    labels, chosen = file.read("node"), by_search("chosen")
    guarantees = by_search("guarantee") if "guarantee" in file.datasets else np.full(chosen.shape, np.nan)
    shares = by_search("phi_mean").mean(axis=-1)
    found = []
    for search, place in enumerate(np.ndindex(*shape)):
        counts = np.count_nonzero(chosen[search] != NO_SEED, axis=1)
        cell, count = counts.argmax(), counts.max()
        guarantee = float(guarantees[search, cell, count - 1])
        found.append(
            {
                "at": {name: file.axes[name].item(index) for name, index in zip(names, place, strict=True)},
                "seeds": labels[chosen[search, cell, :count]].tolist(),
                "phi_mean": float(shares[search, cell]),
                "guarantee": None if math.isnan(guarantee) else guarantee,
            }
        )
    return found


def describe_best_seeds(searches: list[dict[str, Any]]) -> list[str]:
    """Sentences for what `best_seeds` has found."""
    lines = []
    for search in searches[:_MOST_SEARCHES_DESCRIBED]:
        if search["seeds"]:
            lines += [_naming(search), _achieving(search), _guaranteeing(search)]
    if untold := len(searches[_MOST_SEARCHES_DESCRIBED:]):
        lines.append(f"`influence info RESULT --json` also names the seeds of {untold:,} more searches")
    return lines


def _naming(search: Mapping[str, Any]) -> str:
    seeds = search["seeds"]
    labels = ", ".join(map(str, seeds[:_MOST_SEEDS_NAMED]))
    if unnamed := len(seeds[_MOST_SEEDS_NAMED:]):
        labels += f" and {unnamed:,} more"
    values = [
        f"{name} = {value}" if isinstance(value, str) else f"{name} = {value:.10g}"
        for name, value in search["at"].items()
    ]
    where = f" at {', '.join(values)}" if values else ""
    if len(seeds) == 1:
        return f"the best seed{where}: {labels}"
    return f"the best {len(seeds):,} seeds{where}, in the order of their choice: {labels}"


def _achieving(search: Mapping[str, Any]) -> str:
    return f"  spread: on average, {search['phi_mean']:.2%} of the nodes are active at a sampled step"


def _guaranteeing(search: Mapping[str, Any]) -> str:
    if search["guarantee"] is None:
        return "  there is no guarantee that no other choice does better"
    percent = math.floor(100 * search["guarantee"])
    return (
        f"  guarantee: the spread is at least {percent}% of the greatest possible, "
        f"with {GUARANTEE_CONFIDENCE:.1%} confidence"
    )
