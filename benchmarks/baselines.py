"""The model as a competent user would write it with other tools. Each gives seconds per cell-step."""

import subprocess
import tempfile
from pathlib import Path

import numpy as np
from scipy import sparse, special, stats

from benchmarks.harness import quickest
from influence_cli.networks.network import Network

SYSTEM_PYTHON = "/usr/bin/python3"  # graph-tool is a system package


def papers_method(kavg: float, alphas: np.ndarray, steps: int = 10) -> float:
    """F_k by incomplete beta functions, summed over k_avg ± 3σ as in the paper, for all α at once."""
    k = np.arange(max(int(kavg - 3 * kavg**0.5), 2), int(kavg + 3 * kavg**0.5) + 1)[:, None]
    half, share = k // 2, stats.poisson.pmf(k, kavg)[:, 0]

    def iterate() -> None:
        rho = phi = np.linspace(0.3, 0.8, len(alphas))
        for _ in range(steps):
            mean = 2 * rho - 4 * rho * special.betainc(half, k - half, rho)
            mean += 2 * special.betainc(half + 1, k - half, rho)
            rho = alphas * (k[:, 0] * share / kavg @ mean) + (1 - alphas) * rho
            phi = alphas * (share @ mean) + (1 - alphas) * phi

    return quickest(iterate, 1) / steps / len(alphas)


def numpy_mixing(nodes: int, kavg: float, alpha: float, steps: int = 100) -> float:
    """P-R node by node, with one binomial draw for a node's inputs."""
    rng = np.random.default_rng(0)
    degrees = rng.poisson(kavg, nodes)
    total, divisor = degrees.sum(), np.maximum(degrees, 1)

    def iterate() -> None:
        state = rng.random(nodes) < 0.5
        for _ in range(steps):
            phi = rng.binomial(degrees, degrees @ state / total) / divisor
            state = np.where(rng.random(nodes) < alpha, rng.random(nodes) < 1 - abs(2 * phi - 1), state)

    return quickest(iterate) / steps


def scipy_product(network: Network, design: str, alphas: np.ndarray, steps: int) -> float:
    """A full step on SciPy's CSR product, a float32 column for each α. As ours do, they share draws."""
    rng, nodes = np.random.default_rng(0), network.nodes
    source, target = np.concatenate([network.undirected, network.undirected[:, ::-1]]).T
    adjacency = sparse.csr_array((np.ones(len(source), np.float32), (target, source)), (nodes, nodes))
    degrees, alphas = network.inputs.astype(np.float32), alphas.astype(np.float32)
    scale = 1 / np.maximum(degrees, 1)[:, None]
    on, off = (rng.uniform(low, low + 0.5, (nodes, 1)).astype(np.float32) for low in (0, 0.5))

    def iterate() -> None:
        state = (rng.random((nodes, len(alphas)), np.float32) < 0.5).astype(np.float32)
        for _ in range(steps):
            phi = adjacency @ state * scale
            if design == "D-F":
                wanted = (on <= phi) & (phi <= off)
            else:  # u < tent(φ)
                half = rng.random((nodes, 1), np.float32) / 2
                wanted = (half < phi) & (phi < 1 - half)
            np.copyto(state, wanted, where=rng.random((nodes, 1), np.float32) < alphas)
            _ = degrees @ state, np.ones(nodes, np.float32) @ state

    return quickest(iterate) / steps / len(alphas)


def graph_tool(network: Network, steps: int) -> float | None:
    """`BinaryThresholdState.iterate_sync` on one thread: the same neighbour sums, and one comparison."""
    answer = call_graph_tool(
        "time", nodes=network.nodes, edges=network.undirected, directed=False, steps=steps
    )
    return None if answer is None else float(answer)


def call_graph_tool(job: str, **arrays: object) -> np.ndarray | None:
    """Run graph_tool_peer.py. None if graph-tool is not installed."""
    probe = [SYSTEM_PYTHON, "-c", "import importlib.util as i, sys; sys.exit(not i.find_spec('graph_tool'))"]
    if not Path(SYSTEM_PYTHON).exists() or subprocess.run(probe, check=False).returncode:
        return None
    with tempfile.TemporaryDirectory() as folder:
        question, answer = Path(folder, "question.npz"), Path(folder, "answer.npy")
        np.savez(question, **arrays)
        peer = Path(__file__).with_name("graph_tool_peer.py")
        subprocess.run([SYSTEM_PYTHON, "-W", "ignore", peer, job, question, answer], check=True)
        return np.load(answer)


def ndlib(network: Network) -> float | None:
    """NDlib's `ThresholdModel`. It skips active nodes, so nearly all are held inactive."""
    try:
        import networkx
        from ndlib.models import ModelConfig, epidemics
    except ImportError:
        return None
    graph = networkx.empty_graph(network.nodes)
    graph.add_edges_from(network.undirected.tolist())
    model, settings = epidemics.ThresholdModel(graph), ModelConfig.Configuration()
    settings.add_model_parameter("fraction_infected", 0.01)
    for node in graph:
        settings.add_node_configuration("threshold", node, 1.0)
    model.set_initial_status(settings)
    model.iteration()  # the first only reports the start
    return quickest(lambda: model.iteration(node_status=False))


def graph_tool_in_turn(
    network: Network, start: np.ndarray, infection: float | None, units: int
) -> float | None:
    """Seconds for a unit of time of SIS with recovery 1, or without `infection` of the voter model."""
    model = {"model": "sis", "infection": infection} if infection else {"model": "voter"}
    graph = {"nodes": network.nodes, "edges": network.undirected, "directed": False}
    answer = call_graph_tool("unit", **graph, **model, start=start, units=units)
    return None if answer is None else float(answer)


def sponet(network: Network, start: np.ndarray, infection: float | None, units: int) -> float | None:
    """The same with SPoNet's noisy voter model. It allows no isolated node, so those read themselves."""
    try:
        from sponet import CNVM, CNVMParameters
    except ImportError:
        return None
    sources, targets = network.arcs()
    lists = np.split(sources[np.argsort(targets)], np.cumsum(network.inputs)[:-1])
    lists = [each.astype(int) if len(each) else np.array([node]) for node, each in enumerate(lists)]
    rates = {"r": [[0, infection], [0, 0]], "r_tilde": [[0, 0], [1, 0]], "alpha": 0}
    rates = rates if infection else {"r": 1, "r_tilde": 0}
    model = CNVM(CNVMParameters(num_opinions=2, network=lists, **rates))
    return quickest(lambda: model.simulate(units, start, t_eval=units + 1), 2) / units
