"""Made-up lists of contacts, and what a step reads of them, by plain loops."""

from pathlib import Path

import numpy as np


def made_up(nodes, windows, count, seed=0, weights=(1,)):
    """Distinct rows (time, source, target, weight), with the times 0 … windows − 1."""
    rng, rows = np.random.default_rng(seed), {}
    while len(rows) < count:
        time = (0, windows - 1)[len(rows)] if len(rows) < 2 else rng.integers(windows)
        u, v = rng.choice(nodes, 2, replace=False).tolist()
        rows[int(time), min(u, v), max(u, v)] = (int(time), u, v, weights[rng.integers(len(weights))])
    return list(rows.values())


def network(rows, nodes, name="contacts", **keys):
    """Write the rows and a table of the nodes, and return their `[network]`."""
    path, table = Path(f"{name}.csv").resolve(), Path(f"{name}-nodes.csv").resolve()
    path.write_text("t,source,target,weight\n" + "".join(",".join(map(str, row)) + "\n" for row in rows))
    table.write_text("node\n" + "".join(f"{node}\n" for node in range(nodes)))
    section = {"kind": "file", "path": str(path), "node_table": str(table), "directed": False}
    return section | {"columns": {"time": "t"}, "window": 1} | keys


def inputs(rows, nodes, step, memory=1, first_step=0, directed=False, weighted=False):
    """At one step, what node u counts for among the inputs of node v, at [u, v]."""
    windows, matrix = max(row[0] for row in rows) + 1, np.zeros((nodes, nodes))
    for window in range(max(first_step + step - memory + 1, 0), first_step + step + 1):
        for time, u, v, weight in rows:
            if time == window % windows:
                for source, target in [(u, v)] if directed else [(u, v), (v, u)]:
                    matrix[source, target] = matrix[source, target] + weight if weighted else 1
    return matrix
