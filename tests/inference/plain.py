"""Made-up observations, and their likelihood by plain loops that share no code with the package."""

import itertools
import math
from pathlib import Path

import networkx as nx
import numpy as np

import influence_cli

LOGIT = "1 / (1 + exp(-a - b * phi))"


def logit(a=0, b=0, **keys):
    return {"kind": "formula", "turn_on": LOGIT, "parameters": {"a": a, "b": b}, **keys}


def random_graph(nodes, edges, directed=False, weights=None):
    """With `weights`, each edge has one of them."""
    graph = nx.gnm_random_graph(nodes, edges, seed=1, directed=directed)
    for (u, v), weight in zip(graph.edges, itertools.cycle(weights or ()), strict=False):
        graph[u][v]["weight"] = weight
    return graph


def network(graph):
    return {"kind": "graph", "graph": graph, "weighted": nx.is_weighted(graph)}


def simulate(graph, response, design="P-F", alpha=1, steps=8, replicates=1, fraction=0.3, path="states.h5"):
    """A result of the project's own simulation, with its states."""
    spec = {
        "engine": "simulation",
        "design": design,
        "alpha": alpha,
        "replicates": replicates,
        "network": network(graph),
        "response": response,
        "initial": {"fraction": fraction},
        "time": {"transient": 0, "measure": steps},
        "record": {"states": True},
    }
    return influence_cli.run(spec, path, workers=1, overwrite=True)


def fit(graph, response, data, design="P-F", alpha=1, continuous=False, **keys):
    spec = {"design": design, "network": network(graph), "response": response, "fit": {"data": data, **keys}}
    return influence_cli.fit(spec | ({"time": {"continuous": True}} if continuous else {"alpha": alpha}))


def write(path, header, rows):
    Path(path).write_text("\n".join([header, *(",".join(map(str, row)) for row in rows), ""]), "utf-8")
    return path


def write_states(states, path="states.csv"):
    """From an array of (time, node)."""
    return write(path, "node,time,state", ((n, t, state) for (t, n), state in np.ndenumerate(states)))


def estimates(found):
    return [each["estimate"] for each in found["parameters"].values()]


def seen(graph, state, node, carried=lambda weight: weight):
    """j and k."""
    inputs = graph.pred[node] if graph.is_directed() else graph[node]
    weights = {source: carried(edge.get("weight", 1)) for source, edge in inputs.items()}
    return math.fsum(w for source, w in weights.items() if state[source]), math.fsum(weights.values())


def steps_of(graph, states, node, carried=lambda weight: weight):
    """The node's time, own state, j, k and next state at each step."""
    return [
        (t, states[t][node], *seen(graph, states[t], node, carried), states[t + 1][node])
        for t in range(len(states) - 1)
    ]


def share(j, k):
    return j / k if k else 0


def log_likelihood(graph, states, alpha, traits, carried=lambda weight: weight):
    """`traits(node, steps)` gives each rule that a node may have: its chance, and P(on | t, own, j, k)."""
    total = 0
    for node in graph:
        steps, chance = steps_of(graph, states, node, carried), 0
        for mass, chance_on in traits(node, steps):
            for t, own, j, k, after in steps:
                on = alpha * chance_on(t, own, j, k) + (1 - alpha) * own
                mass *= on if after else 1 - on
            chance += mass
        total += math.log(chance) if chance else -math.inf
    return total


def coins(chance_on):
    """P-F: one rule for all."""
    return lambda node, steps: [(1, chance_on)]


def levels(chance_on):
    """D-F with a level: one from between each two chances that the node met."""

    def traits(node, steps):
        cuts = sorted({0, 1, *(chance_on(*step[:4]) for step in steps)})
        for low, high in itertools.pairwise(cuts):
            yield high - low, lambda *step, u=(low + high) / 2: u < chance_on(*step)

    return traits


def thresholds(on_cdf, off_cdf, sees=share, permanent=False):
    """D-F with two thresholds: a pair from between each two values that the node saw, and beyond them."""

    def traits(node, steps):
        cuts = [-1, *sorted({sees(j, k) for _, _, j, k, _ in steps}), 1000]
        for (a, b), (c, d) in itertools.product(itertools.pairwise(cuts), repeat=2):
            on, off = (a + b) / 2, (c + d) / 2

            def is_on(t, own, j, k, on=on, off=off):
                return on <= sees(j, k) <= off or (permanent and own)

            yield (on_cdf(b) - on_cdf(a)) * (off_cdf(d) - off_cdf(c)), is_on

    return traits


def gillespie(graph, rate, state, until, rng):
    """Continuous time. The rows (node, time, state) of the start and of each change."""
    state, time = list(state), 0.0
    rows = [(node, 0, state[node]) for node in graph]
    while True:
        rates = np.array([rate(state[node], *seen(graph, state, node)) for node in graph])
        time += rng.exponential(1 / rates.sum())
        if time > until:
            return rows
        node = rng.choice(len(rates), p=rates / rates.sum())
        state[node] ^= 1
        rows.append((node, time, state[node]))


def log_likelihood_in_time(graph, rows, rate, until):
    """`rate(time, node, own, j, k)` may change at whole times. A state of None is missing."""
    state, total = {node: state for node, time, state in rows if time == 0}, 0
    times = sorted({time for _, time, _ in rows} | set(range(math.ceil(until))) | {until})
    for begin, end in itertools.pairwise(times):
        changes = {node: new for node, time, new in rows if time == end}
        for node in graph:
            if all(state[each] is not None for each in (node, *graph[node])):
                now = rate(begin, node, state[node], *seen(graph, state, node))
                total -= now * (end - begin)
                if changes.get(node) not in (None, state[node]):
                    total += math.log(now)
        state |= changes
    return total
