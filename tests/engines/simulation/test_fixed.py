"""The kernels for fixed networks against a plain twin, from the same random numbers."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from influence_cli.engines.pace import Pace
from influence_cli.engines.simulation import fixed, single
from influence_cli.engines.simulation.rule import make_rule
from influence_cli.engines.simulation.wiring import wire
from influence_cli.model.responses import Custom, Levels, Tent, Thresholds
from influence_cli.networks.network import Network
from tests import twins

KEY = 0x0123456789ABCDEF
KINDS = ["thresholds", "levels", "tent", "wavy"]


def wavy(phi):
    return np.cos(9 * phi) ** 2


def check(nodes, undirected, directed, kind, alphas, seed, threads=1, spans=(1, 4, 3)):
    rng = np.random.default_rng(seed)
    network = Network(nodes, *(np.array(e, np.int32).reshape(-1, 2) for e in (undirected, directed)))
    edges = twins.arrows(undirected, directed)
    weights, k = np.bincount(edges[:, 0], minlength=nodes), np.maximum(network.inputs, 1)

    # Thresholds lie exactly on some j/k, or on the double to either side.
    on, off = np.sort(rng.integers(0, k + 1, (2, nodes)) / k, axis=0)
    on, off = (np.clip(np.nextafter(x, x + rng.integers(-1, 2, nodes)), 0, 1) for x in (on, off))
    level = rng.integers(2**31, size=nodes) / 2**31
    rules = {"thresholds": Thresholds(on, off), "levels": Levels(level)}.get(kind)
    response, formula = (Tent(0), twins.tent) if kind == "tent" else (Custom(wavy), wavy)

    start, wiring = (rng.random(nodes) < 0.6).astype(np.uint8), wire(network)
    rule = make_rule(response, rules, network.inputs, wiring.order)
    stepper = fixed.FixedStepper(
        wiring, rule, np.array(alphas), Pace(threads=threads), start[wiring.order], KEY
    )

    states, position, step = np.tile(start, (len(alphas), 1)), np.argsort(wiring.order), 0
    for length in spans:
        counts = np.zeros((len(alphas), length, 3), np.int64)
        stepper.advance(range(step, step + length), counts)
        for i in range(length):
            assert counts[:, i].tolist() == [[x.sum(), x @ weights, len(edges)] for x in states]
            update, respond = (twins.uniforms(KEY, step, purpose, nodes)[position] for purpose in (0, 1))
            phi = np.array([twins.seen_share(edges, x) for x in states])
            if kind == "thresholds":
                wanted = (on <= phi) & (phi <= off)
            else:
                wanted = (level if kind == "levels" else respond) < formula(phi)
            states, step = np.where(update < np.array(alphas)[:, None], wanted, states), step + 1
        np.testing.assert_array_equal(stepper.states(), states)


@st.composite
def networks(draw):
    nodes = draw(st.integers(1, 40))
    edges = st.lists(st.tuples(*[st.integers(0, nodes - 1)] * 2), max_size=120)
    return nodes, draw(edges), draw(edges)


ALPHAS = st.sampled_from([1, 2, 7, 63, 64]).flatmap(
    lambda lanes: st.lists(st.sampled_from([0.0, 0.05, 0.5, 0.9, 1.0]), min_size=lanes, max_size=lanes)
)


@settings(max_examples=150)
@given(networks(), st.sampled_from(KINDS), ALPHAS, st.integers(0, 1000))
def test_small_networks_with_isolated_nodes_loops_and_repeats(network, kind, alphas, seed):
    check(*network, kind, alphas, seed)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("alphas", [[0.8], [1.0, 0.0, 0.6]])
@pytest.mark.parametrize("hubs", [(254, 255, 256, 257, 511), (65_535, 65_536, 140_000)])
def test_hubs_whose_counts_overflow_narrow_integers(hubs, alphas, kind):
    nodes = max(hubs) + 10
    edges = np.array([(hub, leaf) for hub, degree in enumerate(hubs) for leaf in range(10, 10 + degree)])
    check(nodes, edges, [], kind, alphas, seed=1, spans=(2, 1))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("alphas", [[1.0], [0.7], [1.0] * 5, [0.2, 0.4, 1.0]])
@pytest.mark.parametrize("threads", [1, 3])
def test_long_runs_of_one_degree_on_several_threads(monkeypatch, kind, alphas, threads):
    monkeypatch.setattr(fixed, "EDGES_PER_THREAD", 100)
    undirected, directed = np.random.default_rng(0).integers(3001, size=(2, 5000, 2))
    check(3001, undirected, directed[: 5000 * (threads > 1)], kind, alphas, seed=2, threads=threads)


@pytest.mark.parametrize("threads", [1, 2])
def test_a_network_so_large_that_its_states_are_read_as_bits(threads):
    nodes = single.PACKED_ABOVE + 3
    edges = np.random.default_rng(0).integers(nodes, size=(2 * nodes, 2))
    check(nodes, edges, [], "thresholds", [0.8], seed=3, threads=threads, spans=(3,))
