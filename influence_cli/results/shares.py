"""The outcome of an experiment of one cell in words: how many nodes were active, in all and in each group."""

import math

import numpy as np

from influence_cli.numerics.arrays import Floats
from influence_cli.results.file import ResultFile

_MOST_GROUPS_DESCRIBED = 20


def describe_shares(file: ResultFile) -> list[str]:
    """A line for all the nodes, and one for each group. A result of several cells gets none."""
    if math.prod(map(len, file.axes.values())) > 1:
        return []
    means, finals = _by_run(file, "phi_mean", "phi")
    runs = len(means)
    over = f", averaged over all {runs:,} runs" if runs > 1 else ""
    lines = [f"active share φ{over}: {_in_words(means, finals, 0)}"]
    if "group_mean" in file.datasets:
        names = file.read("group").tolist()
        means, finals = _by_run(file, "group_mean", "group_phi")
        for index, name in enumerate(names[:_MOST_GROUPS_DESCRIBED]):
            lines.append(f"  {name}: {_in_words(means, finals, index)}")
        if untold := len(names[_MOST_GROUPS_DESCRIBED:]):
            lines.append(f"  `influence export` also gives the means of {untold:,} more groups")
    return lines


def _by_run(file: ResultFile, of_means: str, of_steps: str) -> tuple[Floats, Floats | None]:
    """The mean shares, and those at the last step if they were recorded, each as (run, set of nodes)."""
    shape = len(file.read("replicate")), -1
    means = file.read(of_means).reshape(shape)
    if of_steps not in file.datasets:
        return means, None
    return means, file.read(of_steps, {"step": file.spec.time.steps}).reshape(shape)


def _in_words(means: Floats, finals: Floats | None, column: int) -> str:
    """The shares of one set of nodes, over the runs in which it has any."""
    has_nodes = ~np.isnan(means[:, column])
    if not has_nodes.any():
        return "has no nodes"
    words = f"{means[has_nodes, column].mean():.4g} over the sampled steps"
    if finals is None:
        return words
    return f"{words}, and {finals[has_nodes, column].mean():.4g} at the last"
