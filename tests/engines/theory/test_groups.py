"""Groups in every theory, against plain twins that keep a share for each group, and known values."""

import itertools

import networkx as nx
import numpy as np
import pytest
from scipy import stats
from scipy.integrate import solve_ivp

from influence_cli import Spec
from influence_cli.errors import InputError
from tests import twins
from tests.support import ASYMMETRIC, RULES, graph_spec, realization, steps

CONTRARY = {"kind": "formula", "turn_on": "0.9 - 0.8 * phi"}
TENT = {"kind": "tent"}
DEGREES, SHARES = np.array([1, 2, 5]), np.array([0.5, 0.3, 0.2])
NETWORK = {"kind": "degrees", "probabilities": [0, 0.5, 0.3, 0, 0, 0.2]}
GROUPS = {
    "watched": {"share": 0.1},
    "immune": {"share": 0.25, "choose": "hubs", "state": "off"},
    "zealots": {"share": 0.15, "state": "on"},
    "contrary": {"share": 0.2, "choose": "periphery", "response": CONTRARY},
}
# The share of all nodes that each group has at each degree. Those that are only observed are filled last.
NODES = np.array([[0.05, 0.05, 0], [0, 0.05, 0.2], [0.1, 0.05, 0], [0.2, 0, 0], [0.15, 0.15, 0]])
AT_RANDOM = {name: {key: group[key] for key in group.keys() - {"choose"}} for name, group in GROUPS.items()}
RECORD = {"record": {"trajectory": True}}


def flips_of_groups(response, continuous):
    """turn_on and turn_off of each of the five groups."""
    own = twins.rule_twin(response, continuous)
    still = (lambda j, k: 0 * j,) * 2
    contrary = (lambda j, k: 0.9 - 0.8 * j / np.maximum(k, 1), lambda j, k: 0.1 + 0.8 * j / np.maximum(k, 1))
    return [own, still, still, contrary, own]


def follow(change, x, alpha, count, continuous):
    """The states under x′ = x + α change(x), or dx/dt = change(x)."""
    if not continuous:
        return np.array(
            list(itertools.accumulate(range(count), lambda x, _: x + alpha * change(x), initial=x))
        )

    def rate(_, flat):
        return change(flat.reshape(x.shape)).ravel()

    found = solve_ivp(rate, (0, count), x.ravel(), "DOP853", np.arange(count + 1), rtol=1e-11, atol=1e-13)
    return found.y.T.reshape(-1, *x.shape)


def start_of_groups(initial):
    if "group" in initial:
        return np.array([initial["fraction"], 0, 1, 0, 0])
    return np.array([1, 0, 0, 1, 1]) * initial["fraction"] / 0.6 + [0, 0, 1, 0, 0]


def assert_courses(result, rho, by_group, sizes, atol):
    np.testing.assert_allclose(result["rho"][0], rho, atol=atol, rtol=0)
    np.testing.assert_allclose(result["phi"][0], by_group @ sizes, atol=atol, rtol=0)
    np.testing.assert_allclose(result["group_phi"][0], by_group, atol=atol, rtol=0)
    np.testing.assert_allclose(result["group_mean"][0], by_group[3:].mean(axis=0), atol=atol, rtol=0)
    assert (result["group_phi"][0, :, 1:3] == [0, 1]).all()


STARTS = [{"fraction": 0.3}, {"fraction": 0.7, "group": "watched"}]


@pytest.mark.many
@pytest.mark.parametrize("initial", STARTS)
@pytest.mark.parametrize("continuous", [False, True])
@pytest.mark.parametrize("rewiring", ["mixing", "redraw"])
@pytest.mark.parametrize("response", [TENT, RULES["sis"]])
def test_the_mean_field_has_a_share_for_each_group_and_degree(run, response, rewiring, continuous, initial):
    is_redrawn = rewiring == "redraw"
    nodes = np.outer(NODES.sum(axis=1), SHARES) if is_redrawn else NODES
    flips = flips_of_groups(response, continuous)

    def by_group(x):
        return (nodes * x).sum(axis=-1) / nodes.sum(axis=1)

    def rho_of(x):
        return (nodes * DEGREES * x).sum(axis=(-2, -1)) / (SHARES @ DEGREES)

    def change(x):
        changes = np.empty_like(x)
        for i, k in enumerate(DEGREES):
            j = np.arange(k + 1.0)
            chances = stats.binom.pmf(j, k, rho_of(x))
            for g, (turn_on, turn_off) in enumerate(flips):
                changes[g, i] = chances @ ((1 - x[g, i]) * turn_on(j, k) - x[g, i] * turn_off(j, k))
        return by_group(changes)[:, None] + 0 * x if is_redrawn else changes

    path = follow(change, np.outer(start_of_groups(initial), np.ones(3)), 0.7, 4, continuous)
    result = run(
        network=NETWORK | {"rewiring": rewiring},
        design="P-R",
        response=response,
        groups=AT_RANDOM if is_redrawn else GROUPS,
        initial=initial,
        time=steps(2, 2, continuous=continuous),
        **RECORD | ({} if continuous else {"alpha": 0.7}),
    )
    assert_courses(result, rho_of(path), by_group(path), nodes.sum(axis=1), atol=2e-9)


@pytest.mark.many
@pytest.mark.parametrize("initial", STARTS)
@pytest.mark.parametrize("continuous", [False, True])
@pytest.mark.parametrize("contrary", [True, False])
@pytest.mark.parametrize("response", [RULES["voter"], TENT])
def test_the_dense_limit_has_a_share_for_each_group(run, response, contrary, continuous, initial):
    flips, sizes = flips_of_groups(response, continuous), NODES.sum(axis=1)
    groups = AT_RANDOM if contrary else AT_RANDOM | {"contrary": {"share": 0.2}}
    if not contrary:
        flips[3] = flips[0]

    def change(x):
        phi = np.array(sizes @ x)
        return np.array(
            [
                (1 - share) * on(phi, 1) - share * off(phi, 1)
                for share, (on, off) in zip(x, flips, strict=True)
            ]
        )

    path = follow(change, start_of_groups(initial), 0.7, 4, continuous)
    spec = {"engine": "dense", "response": response, "groups": groups, "initial": initial, **RECORD}
    result = run(**spec, time=steps(2, 2, continuous=continuous), **({} if continuous else {"alpha": 0.7}))
    assert_courses(result, path @ sizes, path, sizes, atol=2e-8)


@pytest.mark.parametrize("turn_off", [{}, {"turn_off": "0 if phi < 0.5 else 1"}])
def test_groups_share_the_time_on_both_sides_of_a_jump_that_traps_the_flow(run, turn_off):
    """The majority would hold φ at 0 or 1, and the minority, which is larger, drives it back to ½."""
    minority = {"kind": "formula", "turn_on": "1 if phi < 0.5 else 0", **turn_off}
    result = run(
        engine="dense",
        response={"kind": "formula", "turn_on": "0.2 if phi < 0.5 else 0.6"},
        groups={"minority": {"share": 0.6, "response": minority}},
        initial={"fraction": 0.1},
        time=steps(30, 2, continuous=True),
    )
    below = (0.5 - 0.4 * 0.6) / (0.6 + 0.4 * 0.2 - 0.4 * 0.6)  # the share of the time that keeps φ at ½
    expected = [below, 0.2 * below + 0.6 * (1 - below)]
    np.testing.assert_allclose(result["group_mean"][0], expected, atol=2e-3 if turn_off else 1e-12)


@pytest.mark.parametrize("continuous", [False, True])
def test_the_master_equation_gives_each_node_the_rule_of_its_group(run, continuous):
    spec = {"engine": "master", "design": "P-F", "network": {"kavg": 4, "nodes": 40}, "groups": GROUPS}
    spec |= {
        "response": RULES["sis"],
        "initial": {"fraction": 0.3},
        "time": steps(2, 2, continuous=continuous),
    }
    drawn = realization(**spec)
    edges, flips = twins.arcs(drawn.network.undirected, []), flips_of_groups(RULES["sis"], continuous)
    k, members = np.bincount(edges[:, 1], minlength=40), drawn.group_of == np.arange(5)[:, None]

    def change(x):
        j = np.bincount(edges[:, 1], x[edges[:, 0]], 40)
        return np.select(
            members, [(1 - x) * turn_on(j, k) - x * turn_off(j, k) for turn_on, turn_off in flips]
        )

    path = follow(change, drawn.start(0).astype(float), 0.7, 4, continuous)
    result = run(**spec | RECORD | ({} if continuous else {"alpha": 0.7}))
    by_group = path @ members.T / members.sum(axis=1)
    assert_courses(result, path @ k / k.sum(), by_group, members.mean(axis=1), atol=2e-9)


def test_the_master_equation_is_the_simulation_of_d_f(run):
    spec = {
        "design": "D-F",
        "network": {"kavg": 5, "nodes": 60},
        "groups": GROUPS,
        "time": steps(0, 12),
        **RECORD,
    }
    np.testing.assert_allclose(
        run(engine="master", **spec)["group_phi"], run(engine="simulation", **spec)["group_phi"], atol=1e-14
    )


@pytest.mark.slow
@pytest.mark.parametrize("design", ["P-F", "D-F"])
@pytest.mark.parametrize("engine", ["ame", "mean-field"])
def test_the_first_steps_are_those_of_a_large_simulation(run, engine, design):
    """The mean field is exact under mixing. On a fixed network, the AME is exact for two steps."""
    design = design if engine == "ame" else design.replace("F", "R")
    spec = {"network": NETWORK | {"nodes": 100_000}, "design": design, "response": RULES["sis"], "alpha": 0.8}
    spec |= {"groups": GROUPS, "initial": STARTS[1], "time": steps(0, 2 if engine == "ame" else 6), **RECORD}
    np.testing.assert_allclose(
        run(engine=engine, **spec)["group_phi"], run(engine="simulation", **spec)["group_phi"], atol=0.015
    )


@pytest.mark.parametrize("continuous", [False, True])
def test_the_ame_has_the_final_size_of_site_percolation(run, continuous):
    """Every active neighbour turns a node on, unless it is immune."""
    free, seeds = SHARES - [0, 0, 0.05], 0.01 / 0.95
    q = 0
    for _ in range(500):
        q = (free * DEGREES) @ (1 - (1 - seeds) * (1 - q) ** (DEGREES - 1)) / (SHARES @ DEGREES)
    result = run(
        engine="ame",
        network=NETWORK,
        response={"kind": "cascade", "probability": 1},
        groups={"immune": {"share": 0.05, "choose": "hubs", "state": "off"}},
        initial={"fraction": 0.01},
        time=steps(150, 1, continuous=continuous),
    )
    size = free @ (1 - (1 - seeds) * (1 - q) ** DEGREES)
    np.testing.assert_allclose(result["group_mean"][0], [0, size / 0.95], rtol=1e-7)


def test_two_blocks_with_their_own_rules(run):
    result = run(
        network={"kind": "blocks", "shares": [0.3, 0.7], "degrees": [[9, 3.5], [1.5, 4]]},
        groups={
            "second": {
                "where": {"block": 2},
                "response": {"kind": "formula", "turn_on": "min(1, 0.1 + phi**2)"},
            }
        },
        alpha=0.8,
        initial={"fraction": 0.1},
        time=steps(0, 150),
        **RECORD,
    )
    expected = [[0.17985032, 0.12425945], [0.29642574, 0.14117565], [0.70668889, 0.34351323]]
    np.testing.assert_allclose(result["group_phi"][0, [1, 2, 150], ::-1], expected, atol=1e-8)


@pytest.mark.parametrize(
    ("engine", "design"), [("mean-field", "P-R"), ("dense", "P-R"), ("ame", "P-F"), ("ame", "D-F")]
)
def test_a_group_without_an_off_threshold_is_the_conformists(run, engine, design):
    spec = {
        "engine": engine,
        "design": design,
        "network": NETWORK,
        "alpha": 0.8,
        "time": steps(0, 8),
        **RECORD,
    }
    response = {"kind": "thresholds", "on": {"uniform": [0, 0.5]}}
    found = run(**spec, groups={"conformists": {"share": 0.3, "response": response}})
    expected = run(**spec, response={"kind": "tent", "conformists": 0.3})
    if (engine, design) == (
        "ame",
        "P-F",
    ):  # there a conformist is drawn anew at each update, and a member is not
        np.testing.assert_allclose(found["phi"][:, :2], expected["phi"][:, :2], atol=1e-12)
    else:
        np.testing.assert_allclose(found["phi"], expected["phi"], atol=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("continuous", [False, True])
@pytest.mark.parametrize("engine", ["mean-field", "dense"])
def test_voters_settle_between_their_zealots(run, engine, continuous):
    groups = {"for": {"share": 0.15, "state": "on"}, "against": {"share": 0.05, "state": "off"}}
    spec = {"engine": engine, "network": NETWORK, "response": {"kind": "voter"}, "groups": groups}
    result = run(**spec, time=steps(400, 64, continuous=continuous))
    np.testing.assert_allclose(result["group_mean"][0], [1, 0, 0.75], atol=1e-7)
    # A disturbance fades as fast as voters copy zealots.
    assert result["lyapunov"].item() == pytest.approx(-0.2 if continuous else np.log(0.8), abs=1e-6)


def test_an_orbit_that_ends_with_all_free_nodes_on_has_the_slope_from_below(run):
    response = {"kind": "formula", "turn_on": "phi", "turn_off": "0"}
    result = run(engine="dense", response=response, groups={"immune": {"share": 0.2, "state": "off"}})
    assert (result["phi_mean"].item(), result["lyapunov"].item()) == pytest.approx((0.8, np.log(0.2)))


KARATE = graph_spec(nx.karate_club_graph())
UNCHANGED = {
    "a chaotic map": {"network": {"kavg": 60}, "sweep": {"alpha": [0.9, 1]}},
    "a flow": {"network": NETWORK, "time": steps(3, 3, continuous=True)},
    "redraw": {"network": NETWORK | {"rewiring": "redraw"}, "response": RULES["sis"]},
    "directed": {"network": {"kavg": 40, "directed": True}},
    "a file": {"network": KARATE, "initial": {"active": [0, 5]}},
    "a share for each degree": {"network": NETWORK, "response": RULES["voter"]},
    "classes by level": {"network": NETWORK, "response": RULES["sis"], "design": "D-R"},
    "correlated": {"network": ASYMMETRIC},
    "the dense tent": {"engine": "dense"},
    "the dense voter": {"engine": "dense", "response": RULES["voter"]},
    "ame": {"engine": "ame", "network": NETWORK},
    "master": {"engine": "master", "network": KARATE, "alpha": 0.6},
}


@pytest.mark.many
@pytest.mark.parametrize("name", UNCHANGED)
def test_a_group_that_is_only_observed_changes_no_number(run, name):
    spec = {"time": steps(100, 50), **RECORD} | UNCHANGED[name]
    choose = "random" if name in ("redraw", "the dense tent", "the dense voter") else "hubs"
    alone, watched = run(**spec), run(**spec, groups={"watched": {"share": 0.5, "choose": choose}})
    for dataset in ("rho", "phi", "rho_histogram", *(() if name == "master" else ("lyapunov", "period"))):
        np.testing.assert_array_equal(watched[dataset], alone[dataset], dataset)
    np.testing.assert_allclose(watched["group_phi"].mean(axis=-1), alone["phi"], atol=1e-9)


def test_hubs_of_a_directed_network_are_those_that_most_nodes_read(run):
    audience = np.arange(40)
    share = stats.poisson.pmf(audience, 3)
    hubs = np.diff(np.minimum(np.cumsum(share[::-1]), 0.1), prepend=0)[::-1]
    for response in (TENT, RULES["sis"]):
        groups = {"hubs": {"share": 0.1, "choose": "hubs", "state": "on"}}
        spec = {"network": {"kavg": 3, "directed": True}, "response": response, "groups": groups}
        result = run(**spec, initial={"fraction": 0}, time=steps(0, 1), **RECORD)
        assert (result["rho"][0, 0], result["phi"][0, 0]) == pytest.approx((hubs @ audience / 3, 0.1))


def test_named_nodes_keep_their_degrees_and_go_to_the_first_group_that_names_them(run):
    groups = {
        "first": {"nodes": [0, 1], "state": "off"},
        "second": {"nodes": [1, 2, 33]},
        "none": {"nodes": [0]},
    }
    spec = {"network": KARATE, "response": RULES["sis"], "groups": groups, "initial": {"active": [0, 33, 5]}}
    result = run(**spec, time=steps(0, 1), **RECORD)
    np.testing.assert_allclose(result["group_phi"][0, 0], [0, 1 / 2, np.nan, 1 / 30])
    assert result["rho"][0, 0] == pytest.approx((17 + 4) / 156)


@pytest.mark.parametrize("engine", ["mean-field", "ame"])
def test_an_empty_group_leaves_no_trace(run, engine):
    """Its nodes would forget a disturbance more slowly than any that exist."""
    slow = {"kind": "formula", "turn_on": "0.001 * phi", "turn_off": "0.001"}
    spec = {"engine": engine, "network": NETWORK, "response": RULES["sis"], "time": steps(300, 20)}
    alone, found = run(**spec), run(**spec, groups={"slow": {"share": 0, "response": slow}})
    for dataset in ("rho_mean", "lyapunov"):
        assert found[dataset].item() == pytest.approx(alone[dataset].item(), abs=1e-8)
    np.testing.assert_allclose(found["group_mean"][0], [np.nan, alone["phi_mean"].item()])


BLOCKS = {"kind": "blocks", "shares": [0.5, 0.5], "kavg": 4, "mixing": 0.1}


@pytest.mark.parametrize(
    ("engine", "group", "key", "able"),
    [
        ("dense", {"share": 0.1, "choose": "hubs"}, "choose", "mean-field or master or ame or simulation"),
        ("dense", {"where": {"block": 1}}, "where", "mean-field or master or simulation"),
        ("ame", {"where": {"block": 1}}, "where", "mean-field or master or simulation"),
        ("ame", {"nodes": [1]}, "nodes", "mean-field or dense or master or simulation"),
        ("mean-field", {"share": 0.1, "choose": "cluster"}, "choose", "master or simulation"),
    ],
)
def test_a_theory_refuses_members_that_it_cannot_find(engine, group, key, able):
    with pytest.raises(
        InputError, match=f"groups.some.{key}: the {engine} engine cannot .*use engine {able}$"
    ):
        Spec(engine=engine, design="P-F", network=BLOCKS, groups={"some": group})
