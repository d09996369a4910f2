"""Groups in a simulation: against exact Markov chains, against their own states, and at rest."""

import networkx as nx
import numpy as np
import pytest
from scipy import sparse

from tests import twins
from tests.support import ASYMMETRIC, P_VALUE, SIGMAS, datasets, graph_spec, realization, steps

DESIGNS = ("P-R", "P-F", "D-R", "D-F")
SIMULATION = {"engine": "simulation", "network": {"nodes": 200, "kavg": 6}, "time": steps(5, 20)}
SIS = {"kind": "sis", "infection": 0.3, "recovery": 0.4}
MAJORITY = {"kind": "majority", "noise": 0.2}
THREE_GROUPS = {
    "watched": {"share": 0.2},
    "zealots": {"share": 0.1, "state": "on"},
    "immune": {"count": 15, "choose": "hubs", "state": "off"},
    "contrarians": {"share": 0.25, "response": {"kind": "formula", "turn_on": "0.9 - 0.8 * phi"}},
}

KITE = np.zeros((6, 6))
KITE[[0, 0, 1, 1, 2, 3, 4], [1, 2, 2, 3, 4, 4, 5]] = 0.7, 1.2, 0.4, 0.9, 1.6, 0.3, 1.1
KITE += KITE.T


def flip_chances(matrix, rule_of_node, continuous):
    """Each node's chance or rate to flip in each state, as (state, node). A rule of None never changes."""
    states = twins.all_states(len(matrix))
    j, k, flips = states @ matrix, matrix.sum(axis=0), np.zeros(states.shape)
    for node, rule in enumerate(rule_of_node):
        if rule:
            turn_on, turn_off = (each(j[:, node], k[node]) for each in twins.rule_twin(rule, continuous))
            flips[:, node] = np.where(states[:, node], turn_off, turn_on)
    return flips


def transitions(before, after):
    bits = 2 ** np.arange(before.shape[-1])
    counted = np.zeros((2 ** len(bits),) * 2)
    np.add.at(counted, (before.reshape(-1, len(bits)) @ bits, after.reshape(-1, len(bits)) @ bits), 1)
    return counted


@pytest.mark.many
@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("alpha", [0.02, 0.6, None])
def test_two_rules_and_a_zealot_follow_their_exact_chain(run, alpha, weighted):
    groups = {"rebels": {"nodes": [1, 4], "response": {"kind": "tent"}}, "fan": {"nodes": [5], "state": "on"}}
    result = run(
        engine="simulation",
        alpha=alpha or 1,
        network=graph_spec(sparse.csr_array(KITE), weighted=weighted),
        response=SIS,
        groups=groups,
        time=steps(0, 4000, continuous=alpha is None),
        record={"states": True},
    )
    rules = [SIS, {"kind": "tent"}, SIS, SIS, {"kind": "tent"}, None]
    flips = flip_chances(KITE if weighted else KITE > 0, rules, continuous=alpha is None)
    chain = (
        twins.transition_matrix(abs(twins.all_states(6) - flips), alpha)
        if alpha
        else twins.chain_of_rates(flips)
    )
    states = result["states"][0]
    assert states[:, 5].all()
    assert twins.fits(transitions(states[:-1], states[1:]), chain) > P_VALUE


@pytest.mark.many
@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.parametrize("continuous", [False, True])
def test_each_group_is_counted_as_its_nodes_are(run, design, continuous):
    spec = SIMULATION | {
        "design": design,
        "groups": THREE_GROUPS,
        "time": steps(5, 20, continuous=continuous),
    }
    result = run(**spec, record={"states": True, "trajectory": True, "realization": True})
    group_of = datasets(result.path)["realization/replicate=0/group"]
    assert result["group"].tolist() == [*THREE_GROUPS, "others"]
    assert np.bincount(group_of).tolist() == [40, 20, 15, 50, 75]
    shares = np.column_stack([result["states"][0][:, group_of == group].mean(axis=1) for group in range(5)])
    np.testing.assert_allclose(result["group_phi"][0], shares, rtol=1e-14)
    np.testing.assert_allclose(result["group_mean"][0], shares[6:].mean(axis=0), rtol=1e-14)
    assert (shares[:, 1:3] == [1, 0]).all()
    assert result["states"][0, 0].sum() == 20 + 20  # the seeds, and the zealots
    np.testing.assert_array_equal(run(**spec)["group_mean"], result["group_mean"])


@pytest.mark.many
@pytest.mark.parametrize("design", ["P-F", "D-R", "D-F"])
@pytest.mark.parametrize("others", [{}, {"zealots": THREE_GROUPS["zealots"]}])
def test_a_group_that_is_only_observed_changes_no_number(run, design, others):
    spec = SIMULATION | {"design": design, "replicates": 2, "sweep": {"alpha": [0.02, 0.7, 1]}}
    without = datasets(run(**spec, groups=others).path)
    observed = datasets(run(**spec, groups={"top": {"share": 0.3, "choose": "hubs"}} | others).path)
    for name in without.keys() - {"group", "group_mean"}:
        np.testing.assert_array_equal(observed[name], without[name], name)


@pytest.mark.parametrize("design", ["P-R", "P-F"])
def test_voters_settle_at_the_share_of_the_zealots_that_are_on(run, design):
    groups = {"for": {"share": 0.15, "state": "on"}, "against": {"share": 0.05, "state": "off"}}
    spec = {"design": design, "groups": groups, "response": {"kind": "voter"}, "replicates": 8}
    network = {"kind": "regular", "kavg": 8, "nodes": 10**9 if design == "P-R" else 2000}
    means = run(engine="simulation", **spec, network=network, time=steps(100, 100))["group_mean"][:, 2]
    assert abs(means.mean() - 0.75) < SIGMAS * means.std(ddof=1) / np.sqrt(len(means)) < 0.02


def test_conformists_are_a_group_without_an_upper_threshold(run):
    spec = {
        "engine": "simulation",
        "network": {"nodes": 10**12, "kavg": 8},
        "alpha": 0.5,
        "time": steps(60, 9),
    }
    conformists = {"share": 0.3, "response": {"kind": "thresholds", "on": {"uniform": [0, 0.5]}}}
    as_group = run(**spec, groups={"conformists": conformists})["phi_mean"]
    assert as_group == pytest.approx(run(**spec, response={"conformists": 0.3})["phi_mean"], abs=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("design", DESIGNS)
def test_immune_nodes_do_not_hide_a_death_nor_stubborn_ones_a_rest(run, design):
    spec = SIMULATION | {"design": design, "response": SIS | {"infection": 0, "recovery": 1}}
    died = run(**spec, groups={"immune": {"share": 0.3, "state": "off"}})
    assert died["extinction_time"] == died["absorption_time"] == 1
    rested = run(**spec, groups={"stubborn": {"share": 0.3, "state": "on"}})
    assert (rested["extinction_time"], rested["absorption_time"]) == (-1, 1)
    assert rested["group_mean"].tolist() == [[1, 0]]
    restless = run(
        **spec,
        groups={"noisy": {"count": 1, "response": {"kind": "formula", "turn_on": "1e-4", "turn_off": "0"}}},
    )
    assert restless["absorption_time"] == (-1 if design.startswith("P") else 1)


def test_cycles_are_those_of_a_plain_loop(run):
    groups = {name: THREE_GROUPS[name] for name in ("zealots", "immune")}
    spec = {"design": "D-F", "network": {"nodes": 60, "kavg": 9}, "groups": groups, "replicates": 6}
    result = run(
        engine="simulation", **spec, time=steps(0, 400), record={"states": True, "realization": True}
    )
    drawn = datasets(result.path)
    for replicate in range(6):
        on, off, edges, group = (
            drawn[f"realization/replicate={replicate}/{key}"] for key in ("on", "off", "edges", "group")
        )
        on, off = np.select([group == 0, group == 1], [0, 2], on), np.where(group < 2, 1, off)
        collapse, cycle = twins.follow_to_cycle(
            twins.arcs(edges, []), on, off, result["states"][replicate, 0], 400
        )
        assert (result["collapse_time"][replicate], result["macroperiod"][replicate]) == (
            collapse,
            len(cycle),
        )
    assert (result["macroperiod"] > 1).any()


@pytest.mark.many
@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.parametrize("start", [{"fraction": 0.5}, {"count": 20, "choose": "hubs"}])
def test_the_seeds_come_from_the_group_that_is_named(run, design, start):
    spec = SIMULATION | {"design": design, "groups": THREE_GROUPS, "initial": start | {"group": "watched"}}
    assert run(**spec, record={"trajectory": True})["group_phi"][0, 0].tolist() == [0.5, 1, 0, 0, 0]


def test_each_node_leaves_a_fixed_node_as_it_is(run):
    groups = {"off": {"nodes": [1], "state": "off"}, "on": {"nodes": [3], "state": "on"}}
    spec = {"design": "D-F", "network": graph_spec(nx.path_graph(4)), "initial": {"each_node": True}}
    states = run(engine="simulation", **spec, groups=groups, time=steps(0, 1), record={"states": True})[
        "states"
    ]
    assert states[:, 0].tolist() == [[1, 0, 0, 1], [0, 0, 0, 1], [0, 0, 1, 1], [0, 0, 0, 1]]


@pytest.mark.parametrize("design", ["P-R", "P-F"])
def test_hubs_are_the_nodes_of_highest_degree_that_are_still_free(design):
    groups = {"first": {"share": 0.3, "state": "on"}, "hubs": {"share": 0.2, "choose": "hubs"}}
    drawn = realization(**SIMULATION, design=design, groups=groups)
    assert drawn.group_sizes.tolist() == np.bincount(drawn.group_of).tolist() == [60, 40, 100]
    assert drawn.audience[drawn.group_of == 1].min() >= drawn.audience[drawn.group_of == 2].max()


def test_a_growing_group_keeps_its_members():
    small, large = (
        realization(**SIMULATION, design="P-F", groups={"some": {"share": share}}).group_of == 0
        for share in (0.1, 0.4)
    )
    assert (small <= large).all()


@pytest.mark.parametrize("design", ["P-R", "P-F"])
def test_every_set_of_members_is_equally_likely(design):
    drawn = realization(
        **SIMULATION | {"network": {"nodes": 5, "kavg": 2}}, design=design, groups={"a": {"count": 2}}
    )
    sets = [tuple(drawn.beside(drawn.system, index).group_of) for index in range(600)]
    assert twins.fits(np.unique(sets, axis=0, return_counts=True)[1], np.full(10, 0.1)) > P_VALUE


@pytest.mark.parametrize("design", DESIGNS)
def test_where_takes_an_attribute_of_the_generator(design):
    spec = {"engine": "simulation", "design": design, "network": ASYMMETRIC | {"nodes": 100}}
    drawn = realization(**spec, groups={"some": {"where": {"type": [2, 3]}}})
    assert drawn.group_sizes.tolist() == [40, 60]
    assert ((drawn.group_of == 0) == (drawn.attributes["type"] > 1)).all()


def test_the_values_of_two_blocks_with_a_rule_each(run):
    network = {"kind": "blocks", "shares": [0.3, 0.7], "degrees": [[9, 3.5], [1.5, 4]], "nodes": 10**12}
    groups = {
        "second": {"where": {"block": 2}, "response": {"kind": "formula", "turn_on": "min(1, 0.1 + phi**2)"}}
    }
    result = run(
        engine="simulation",
        network=network,
        groups=groups,
        alpha=0.8,
        time=steps(0, 150),
        record={"trajectory": True},
    )
    expected = [(0.12425945, 0.17985032), (0.14117565, 0.29642574), (0.34351323, 0.70668889)]
    np.testing.assert_allclose(result["group_phi"][0, [1, 2, 150]], expected, atol=1e-5)


def test_each_group_draws_new_traits_at_its_own_rate(run):
    coin = {"kind": "formula", "turn_on": "0.5"}
    groups = {"fickle": {"share": 0.5, "response": coin | {"resample": 0.4}}}
    spec = SIMULATION | {"design": "D-F", "response": coin, "groups": groups}
    result = run(**spec, record={"states": True, "realization": True})
    is_fickle = datasets(result.path)["realization/replicate=0/group"] == 0
    flips = np.diff(result["states"][0, 1:], axis=0) != 0
    assert not flips[:, ~is_fickle].any()
    assert abs(flips[:, is_fickle].mean() - 0.2) < SIGMAS * np.sqrt(0.2 * 0.8 / flips[:, is_fickle].size)
    assert result["absorption_time"] == -1


def test_a_cell_does_not_depend_on_the_other_shares_of_its_sweep(run):
    spec = SIMULATION | {"design": "P-F", "response": MAJORITY, "groups": THREE_GROUPS, "replicates": 2}
    swept = run(**spec, sweep={"zealots.share": "0:0.1:0.02", "contrarians.share": [0.1, 0.25]})
    np.testing.assert_array_equal(swept["group_mean"][-1, -1], run(**spec)["group_mean"])
    assert np.isnan(swept["group_mean"][0, :, :, 1]).all()
    table = swept.to_dataframe()
    assert table["zealots.share"].nunique() == 6
    np.testing.assert_array_equal(table["group_mean_others"], swept["group_mean"][..., -1].ravel())
