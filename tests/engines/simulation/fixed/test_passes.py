"""The kernels for fixed networks against a plain twin, from the same random numbers."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from influence_cli.engines import Pace, new_counts
from influence_cli.engines.simulation.fixed import many_lanes, one_lane, passes
from influence_cli.engines.simulation.reference import plain
from influence_cli.engines.simulation.stepper import Lane
from influence_cli.model import Realization
from influence_cli.model.ensemble import GivenNetwork
from influence_cli.model.threshold_table import TabledThresholds
from influence_cli.networks.network import Network
from tests import twins
from tests.support import system

KINDS = ["thresholds", "levels", "tent", "wavy"]
PASSES = one_lane.OneLaneStepper, many_lanes.ManyLanesStepper


def wavy(phi):
    return np.cos(9 * phi) ** 2


def check(nodes, undirected, directed, kind, alphas, seed, threads=1, spans=(1, 4, 3), stepping=None):
    rng = np.random.default_rng(seed)
    network = Network(nodes, *(np.array(e, np.int32).reshape(-1, 2) for e in (undirected, directed)))
    edges = twins.arcs(undirected, directed)
    weights, k = np.bincount(edges[:, 0], minlength=nodes), np.maximum(network.inputs, 1)

    # Thresholds lie exactly on some j/k, or on the double to either side.
    on, off = np.sort(rng.integers(0, k + 1, (2, nodes)) / k, axis=0)
    on, off = (np.clip(np.nextafter(x, x + rng.integers(-1, 2, nodes)), 0, 1) for x in (on, off))
    formula, start = twins.tent if kind == "tent" else wavy, (rng.random(nodes) < 0.6).astype(np.uint8)
    design, response = "D-F" if kind in KINDS[:2] else "P-F", {} if kind == "tent" else wavy
    studied = system(engine="simulation", design=design, network={"kavg": 1}, response=response, seed=seed)
    studied = replace(
        studied,
        ensemble=GivenNetwork(network, correlations=False),
        rule=replace(studied.rule, response=TabledThresholds(on, off, per_node=True))
        if kind == "thresholds"
        else studied.rule,
        start=studied.start._replace(fraction=None, active=np.flatnonzero(start)),
    )
    drawn = Realization(studied, 0)
    level = drawn.traits and drawn.traits.low
    stepping = stepping or next(kind for kind in PASSES if len(alphas) in kind.lane_counts)
    stepper = stepping([Lane(drawn, 0, alpha) for alpha in alphas], Pace(threads=threads))
    key = int(stepper.random_state(1)[0])

    states, position, step = np.tile(start, (len(alphas), 1)), np.argsort(stepper.order), 0
    for length in spans:
        counts = new_counts(len(alphas), length)
        stepper.advance(range(step, step + length), counts)
        for i in range(length):
            assert counts[:, i, :3].tolist() == [[x.sum(), x @ weights, len(edges)] for x in states]
            update, respond = (twins.uniforms(key, step, purpose, nodes)[position] for purpose in (0, 1))
            phi = np.array([twins.seen_share(edges, x) for x in states])
            if kind == "thresholds":
                wanted = (on <= phi) & (phi <= off)
            else:
                wanted = (level if kind == "levels" else respond) < formula(phi)
            old, states, step = states, np.where(update < np.array(alphas)[:, None], wanted, states), step + 1
            assert ((counts[:, i, 3] != 0) == (old != states).any(axis=1)).all()
        np.testing.assert_array_equal(stepper.states(), states)


@st.composite
def networks(draw):
    nodes = draw(st.integers(1, 40))
    edges = st.lists(st.tuples(*[st.integers(0, nodes - 1)] * 2), max_size=120)
    return nodes, draw(edges), draw(edges)


ALPHAS = st.sampled_from([1, 2, 32, 33, 64, 65, 128, 129, 256]).flatmap(
    lambda lanes: st.lists(st.sampled_from([0.0, 0.05, 0.5, 0.9, 1.0]), min_size=lanes, max_size=lanes)
)


@pytest.mark.slow
@settings(max_examples=150)
@given(networks(), st.sampled_from(KINDS), ALPHAS, st.integers(0, 1000))
def test_small_networks_with_isolated_nodes_loops_and_repeats(network, kind, alphas, seed):
    check(*network, kind, alphas, seed)
    check(*network, kind, alphas[:1], seed, stepping=plain.PlainStepper)


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("alphas", [[0.8], [1.0, 0.0, 0.6], [1.0, 0.0, 0.6] * 3])
@pytest.mark.parametrize(
    "hubs", [(40, 41, 63, 64, 127, 128, 254, 255, 256, 257, 511), (65_535, 65_536, 140_000)]
)
def test_hubs_whose_counts_overflow_narrow_integers(hubs, alphas, kind):
    nodes = max(hubs) + 20
    edges = np.array([(hub, leaf) for hub, degree in enumerate(hubs) for leaf in range(20, 20 + degree)])
    check(nodes, edges, [], kind, alphas, seed=1, spans=(2, 1))


@pytest.mark.many
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("alphas", [[1.0], [0.7], [1.0] * 9, [0.2, 0.4, 1.0], [0.2, 0.4, 1.0] * 22])
@pytest.mark.parametrize("threads", [1, 3])
def test_long_runs_of_one_degree_on_several_threads(monkeypatch, kind, alphas, threads):
    monkeypatch.setattr(passes, "EDGES_PER_THREAD", 100)
    undirected, directed = np.random.default_rng(0).integers(3001, size=(2, 5000, 2))
    check(3001, undirected, directed[: 5000 * (threads > 1)], kind, alphas, seed=2, threads=threads)


@pytest.mark.slow
@pytest.mark.parametrize("threads", [1, 2])
def test_a_network_so_large_that_its_states_are_read_as_bits(threads):
    nodes = one_lane.PACKED_ABOVE + 3
    edges = np.random.default_rng(0).integers(nodes, size=(2 * nodes, 2))
    check(nodes, edges, [], "thresholds", [0.8], seed=3, threads=threads, spans=(3,))


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["tent", "wavy"])
def test_a_network_so_large_that_eight_lanes_are_kept_in_a_byte(monkeypatch, kind):
    monkeypatch.setattr(passes, "EDGES_PER_THREAD", 100)
    nodes = many_lanes.BYTES_ABOVE + 3
    edges = np.random.default_rng(0).integers(nodes, size=(nodes, 2))
    check(nodes, edges, [], kind, [0.2, 0.4, 0.9, 1.0] * 2, seed=4, threads=2, spans=(2,))
