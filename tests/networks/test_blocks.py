import networkx as nx
import numpy as np
import pytest
from scipy import stats

from influence_cli import InfluenceError, Spec, analyze
from influence_cli.engines import Pace
from influence_cli.engines.simulation.reference.turnover import Turnover
from influence_cli.engines.simulation.wiring import fixed_rules, wire
from influence_cli.networks.random_pairs import random_pairs_in_blocks
from influence_cli.spec.unused import notes
from tests import twins
from tests.support import P_VALUE, SIGMAS, realization, steps, system

SHARES, DEGREES = np.array([0.3, 0.7]), np.array([[9, 3.5], [1.5, 4]])
UNEVEN = {"kind": "blocks", "shares": SHARES.tolist(), "degrees": DEGREES.tolist()}
MIXED = {"kind": "blocks", "shares": [0.2, 0.3, 0.5], "kavg": 8, "mixing": 0.25}


def drawn(network, design="P-F", **keys):
    return realization(engine="simulation", design=design, network=network, **keys)


def ends_between(edges, block_of):
    blocks = block_of.max() + 1
    return np.bincount(block_of[twins.arcs(edges, [])] @ [blocks, 1]).reshape(blocks, blocks)


def test_every_small_graph_has_its_probability():
    rng, pairs = np.random.default_rng(0), [(u, v) for u in range(4) for v in range(u)]
    chances, block_of = np.array([[0.9, 0.2, 0.5], [0.2, 0.7, 0.4], [0.5, 0.4, 0.1]]), [0, 1, 1, 2]
    graphs = [random_pairs_in_blocks(np.array([0, 1, 3, 4]), chances, rng).tolist() for _ in range(4000)]
    codes = [sum(2 ** pairs.index(tuple(edge)) for edge in edges) for edges in graphs]
    p = np.array([chances[block_of[u], block_of[v]] for u, v in pairs])
    expected = np.where(twins.all_states(6), p, 1 - p).prod(axis=1)
    assert twins.fits(np.bincount(codes, minlength=64), expected) > P_VALUE


@pytest.mark.parametrize(
    ("given", "degrees"),
    [(UNEVEN, DEGREES), (MIXED, 8 * (0.25 * np.array([0.2, 0.3, 0.5]) + 0.75 * np.eye(3)))],
)
def test_each_block_has_its_size_its_neighbours_and_poisson_degrees(given, degrees):
    network = drawn(given | {"nodes": 50_000}).network
    block_of, sizes = network.attributes["block"] - 1, 50_000 * np.array(given["shares"])
    np.testing.assert_array_equal(block_of, np.repeat(range(len(sizes)), sizes.astype(int)))
    assert len(np.unique(np.sort(network.undirected), axis=0)) == len(network.undirected)
    expected = sizes[:, None] * degrees
    assert (abs(ends_between(network.undirected, block_of) - expected) < SIGMAS * np.sqrt(2 * expected)).all()
    for block, mean in enumerate(degrees.sum(axis=1)):
        counts = np.bincount(network.inputs[block_of == block], minlength=60)
        assert twins.fits(counts, stats.poisson.pmf(np.arange(60), mean)) > P_VALUE


def test_full_and_empty_blocks_are_those_of_networkx():
    given = {"kind": "blocks", "nodes": 7, "shares": ["3/7", "4/7"], "degrees": [[2, 4], [3, 0]]}
    peer = nx.stochastic_block_model([3, 4], [[1, 1], [1, 0]])
    assert sorted(np.sort(drawn(given).network.undirected).tolist()) == sorted(map(sorted, peer.edges))


@pytest.mark.parametrize(("design", "rewiring"), [("P-F", "mixing"), ("P-R", "mixing"), ("D-R", "redraw")])
def test_a_node_has_the_same_block_in_every_design(design, rewiring):
    recorded = drawn(UNEVEN | {"nodes": 100, "rewiring": rewiring}, design).recorded()
    assert recorded["block"].tolist() == [1] * 30 + [2] * 70


@pytest.mark.parametrize("continuous", [False, True])
def test_rewire_moves_its_share_of_the_edges_and_keeps_those_between_blocks(continuous):
    made = drawn(MIXED | {"nodes": 5000, "rewire": 0.4}, time={"continuous": continuous})
    order, rng = made.of_network(wire).order, np.random.default_rng(0)
    turnover = Turnover(made, made.derived(fixed_rules), order, Pace())
    if continuous:
        turnover.during_step(rng).until(1.0)
    else:
        turnover.after_step(rng)
    starts, sources = turnover.edges
    after = order[np.column_stack([sources, np.repeat(np.arange(5000), np.diff(starts))])]
    before, block_of = twins.arcs(made.network.undirected, []), made.attributes["block"] - 1
    np.testing.assert_array_equal(ends_between(after, block_of), ends_between(before, block_of))
    np.testing.assert_array_equal(np.bincount(after[:, 0]), np.bincount(before[:, 0]))
    kept = np.isin(before @ [5000, 1], after @ [5000, 1]).mean()
    assert kept == pytest.approx(np.exp(-0.4) if continuous else 0.6, abs=0.02)


def plain_mean_field(phi, alpha, count, redraw):
    """φ over so many steps of the tent, from a share for each block."""
    k = np.arange(70)
    share = stats.poisson.pmf(k, DEGREES.sum(axis=1)[:, None])
    x, path = np.repeat(np.array(phi)[:, None], len(k), axis=1), []
    for _ in range(count + 1):
        phi = (share * x).sum(axis=1)
        path.append(SHARES @ phi)
        rho = phi if redraw else (k * share * x).sum(axis=1) / DEGREES.sum(axis=1)
        seen = DEGREES @ rho / DEGREES.sum(axis=1)
        x = (
            alpha * np.transpose([twins.mean_response(twins.tent, each, seen) for each in k])
            + (1 - alpha) * x
        )
    return path


@pytest.mark.parametrize("rewiring", ["mixing", "redraw"])
def test_the_mean_field_keeps_the_blocks(run, rewiring):
    result = run(
        network=UNEVEN | {"nodes": 100, "rewiring": rewiring},
        alpha=0.8,
        initial={"active": list(range(6))},
        time=steps(0, 5),
        record={"trajectory": True},
    )
    expected = plain_mean_field([0.2, 0], 0.8, 5, rewiring == "redraw")
    np.testing.assert_allclose(result["phi"].ravel(), expected, rtol=1e-11)


@pytest.mark.parametrize(("design", "nodes"), [("P-R", 10**12), ("D-R", 200_000)])
def test_mixing_follows_the_mean_field(run, design, nodes):
    result = run(
        engine="simulation",
        design=design,
        network=UNEVEN | {"nodes": nodes},
        alpha=0.8,
        initial={"fraction": 0.1},
        time=steps(0, 5),
        record={"trajectory": True},
    )
    expected = plain_mean_field([0.1, 0.1], 0.8, 5, redraw=False)
    np.testing.assert_allclose(result["phi"].ravel(), expected, atol=SIGMAS / np.sqrt(nodes))


@pytest.mark.slow
def test_analyze_follows_the_doubling_of_two_blocks_along_kavg():
    """Blocks with equal degrees have the fixed points of a Poisson network, and double where it does."""
    sweep = {"kavg": "4:9"}
    found, plain = analyze({"network": MIXED, "sweep": sweep}), analyze({"sweep": sweep})
    assert found["doublings"] == pytest.approx(plain["doublings"], rel=1e-7)


def test_the_ame_takes_only_the_degrees_and_says_so():
    types = system(engine="ame", network=UNEVEN).ensemble.types()
    expected = SHARES @ stats.poisson.pmf(types.inputs, DEGREES.sum(axis=1)[:, None])
    np.testing.assert_allclose(types.share, expected, rtol=1e-10, atol=1e-20)
    assert types.sources is None
    assert "ignores its blocks" in " ".join(notes(Spec(engine="ame", network=UNEVEN)))
    assert not notes(Spec(network=UNEVEN))


def test_degrees_that_were_rounded_by_hand_are_taken():
    given = {"kind": "blocks", "shares": [0.33, 0.67], "degrees": [[4, 2], [1, 5]]}
    assert system(network=given).ensemble.mean_degree == 6


@pytest.mark.parametrize(
    ("network", "sweep", "message"),
    [
        (UNEVEN | {"degrees": [[9, 3.5], [3.5, 4]]}, {}, "block 2 has 1.5 in block 1, but row 2 says 3.5"),
        (UNEVEN | {"degrees": [[9, 0], [1, 4]]}, {}, "does not fit the shares"),
        (UNEVEN | {"degrees": [[9, 3.5], [1.5]]}, {}, "must be 2 × 2"),
        (UNEVEN | {"shares": [30, 70]}, {}, "network.shares"),
        (MIXED | {"shares": [0.5, 0.6]}, {}, "must sum to 1"),
        (MIXED | {"shares": []}, {}, "must sum to 1"),
        (UNEVEN, {"kavg": [3, 4]}, "kavg: blocks take either kavg and mixing, or degrees"),
        (UNEVEN | {"mixing": 0}, {}, "mixing: blocks take either"),
        (UNEVEN | {"degrees": None}, {}, "need either kavg and mixing, or the matrix degrees"),
        (MIXED | {"mixing": None}, {}, "mixing: is required"),
        (MIXED | {"kavg": None}, {}, "kavg: is required"),
        (MIXED, {"mixing": [0.5, 2]}, "sweep.mixing"),
        (
            MIXED | {"nodes": 40},
            {"mixing": [1, 0]},
            "block 1 cannot have 8 neighbours in block 1, which has 8",
        ),
        (MIXED | {"shares": [0.99999, 0.00001]}, {}, "leave none for block 2"),
    ],
)
def test_bad_blocks_are_refused(network, sweep, message):
    given = {key: value for key, value in network.items() if value is not None}
    with pytest.raises(InfluenceError, match=message):
        Spec(engine="simulation", network=given, sweep=sweep)
