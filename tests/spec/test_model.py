import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from influence_cli import InfluenceError, Spec
from influence_cli.networks.generators import GENERATORS
from influence_cli.spec.kinds import KINDS
from influence_cli.spec.model import Grid, as_dict
from influence_cli.spec.parameters import SWEEPABLE
from influence_cli.spec.unused import unused_keys
from influence_cli.text.fields import numeric_keys
from tests.support import ASYMMETRIC, types

SIMULATION = {"engine": "simulation", "design": "P-F"}


def test_defaults_are_those_of_the_interface():
    assert as_dict(Spec(network={"kavg": 30})) == {
        "engine": "mean-field",
        "design": "P-R",
        "alpha": 1,
        "seed": 0,
        "replicates": 1,
        "network": {"kind": "poisson", "rewiring": "mixing", "rewire": 0, "nodes": 10_000, "kavg": 30}
        | {"directed": False},
        "response": {"kind": "tent", "permanent": False, "resample": 0, "conformists": 0},
        "initial": {"fraction": 0.1, "each_node": False},
        "time": {"transient": 3000, "measure": 1000, "continuous": False},
        "record": {"bins": 1000, "trajectory": False, "states": False, "realization": False, "nodes": False}
        | {"moments": False, "twin": False},
        "sweep": {},
    }
    assert Spec(engine="master", network={"kavg": 3}).design == "D-F"


def test_axes_are_kavg_then_alpha_then_as_written_and_a_single_number_makes_none():
    spec = Spec(
        sweep={"nodes": [10], "conformists": "0,1", "fraction": 0.3, "alpha": "0:1:1/2", "kavg": "1:2:1"}
    )
    assert Grid(spec).axes == {"kavg": (1, 2), "alpha": (0, 0.5, 1), "nodes": (10,), "conformists": (0, 1)}
    assert list(spec.sweep) == ["kavg", "alpha", "nodes", "conformists"]
    assert spec.initial.fraction == 0.3


def test_the_type_of_a_key_decides_whether_its_axis_holds_whole_numbers():
    sweep = {"exponent": [2], "kmin": [1], "kmax": [5], "nodes": [10], "count": [1], "alpha": [1]}
    axes = Grid(Spec(network={"kind": "power-law"}, sweep=sweep)).axes
    assert {name for name in axes if type(axes[name][0]) is int} == {"kmin", "kmax", "nodes", "count"}
    assert type(Grid(Spec(network={"kind": "regular"}, sweep={"kavg": [4]})).axes["kavg"][0]) is float


def test_no_other_section_has_taken_the_name_of_a_key_of_a_generator():
    assert {SWEEPABLE[key] for kind in GENERATORS for key in numeric_keys(kind)} == {"network"}


@pytest.mark.parametrize("data", [{"network": ASYMMETRIC}, {"sweep": {"kavg": "1:3", "count": [0, 4]}}])
def test_a_resolved_spec_resolves_to_itself(data):
    spec = Spec(**data)
    assert Spec(**as_dict(spec)) == Spec(**dict(spec)) == Spec(**spec.model_dump()) == spec


def test_all_errors_come_together():
    with pytest.raises(InfluenceError) as caught:
        Spec(
            alpha=1.2,
            network={"kavgg": 3},
            response={"kind": "thresholds", "on": 0.7, "off": 0.2},
            time={"measure": float("nan")},
            sweep={"fraction": "1:0"},
        )
    places = [line.split(":")[0] for line in str(caught.value).splitlines()]
    assert sorted(places) == ["alpha", "network.kavgg", "response.on", "sweep.fraction", "time.measure"]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"network": {}}, "network.kavg: is required"),
        ({"network": {"kavgg": 3}}, "network.kavgg: unknown key; did you mean 'kavg'?"),
        ({"nodes": 3}, "nodes: unknown key; it belongs under [network]"),
        ({"time": {"alpha": 1}}, "it belongs at the top"),
        ({"network": {"path": "x"}}, "belongs to kind file, not poisson"),
        ({"network": {"kind": "poison"}}, "did you mean 'poisson'?"),
        ({"engine": "exact"}, "engine: must be 'mean-field', 'dense', 'master', 'ame' or 'simulation'"),
        ({"alpha": None}, "alpha: must be a number"),
        ({"engine": None}, "engine: must be"),
        ({"alpha": True}, "alpha: must be a number"),
        ({"alpha": "0.6:1"}, "a range goes under [sweep]"),
        ({"alpha": "0,9"}, "with a point for decimals"),
        ({"replicates": 1.5}, "whole number"),
        ({"sweep": {"alpha": "0.5,1.2"}}, "sweep.alpha: must be at most 1"),
        ({"sweep": {"nodes": "10:20"}}, "sweep.nodes: must be a whole number"),
        ({"sweep": {"seed": [1, 2]}}, "sweep.seed: cannot be swept"),
        ({"sweep": {"r": [1, 2]}}, "belongs to a response of kind logistic, not tent"),
        ({"sweep": {"kavg": "1:5000:0.01", "alpha": "0:1"}}, "the limit is 10,000,000"),
        ({"network": {"kavg": 1, "k_avg": 2}}, "network.kavg: is given twice"),
        ({"initial": {"fraction": 0.1, "count": 1}}, "not fraction and count"),
        ({"initial": {"count": 10**5}}, "more than the 10000 nodes"),
        ({"engine": "master", "design": "P-R"}, "needs a fixed network"),
        ({"network": {"kind": "degrees", "probabilities": [0.5, 0.2]}}, "must sum to 1, but the sum is 0.7"),
        (
            {"network": {"kind": "degrees", "probabilities": [1.5, -0.5]}},
            "probabilities[1]: must be at least 0",
        ),
        ({"network": {"kind": "power-law", "exponent": 2, "kmin": 9, "kmax": 5}}, "must not exceed kmax"),
        ({"network": {"kind": "small-world", "shortcuts": 0}, "sweep": {"kavg": "2:6:1"}}, "must be even"),
        ({"network": {"kind": "file", "path": "x", "rewiring": "redraw"}}, "no generator"),
        (
            {"network": {"kind": "mixed", "types": types((0, 1, 2, 1))}},
            "mean in-degree 1 but mean out-degree 2",
        ),
        ({"network": ASYMMETRIC | {"directed_edges": [[1, 8, 3], [0, 0, 0], [5, 1, 3]]}}, "contradicts"),
        ({"network": ASYMMETRIC | {"undirected_edges": [[3, 3, 0], [1, 1, 3], [2, 1, 3]]}}, "symmetric"),
        ({"network": ASYMMETRIC | {"directed_edges": [[1]]}}, "must be 3 × 3"),
        ({"response": {"kind": "table", "points": [[0, 0], [1, 1.5]]}}, "points[1][1]: must be at most 1"),
        ({"response": {"kind": "table", "points": [[0, 0], [0.9, 1]]}}, "rises from 0 to 1"),
        ({"response": {"kind": "thresholds", "off": 0.5}, "sweep": {"on": "0:1"}}, "1 is above off = 0.5"),
        (SIMULATION | {"network": {"kavg": 10, "nodes": 10}}, "degree 10 is impossible with nodes = 10"),
        (SIMULATION | {"network": {"kind": "regular", "kavg": 3, "nodes": 11}}, "leave an edge end over"),
        (
            SIMULATION | {"sweep": {"nodes": [50, 60]}, "record": {"states": True}},
            "cannot go with record.states",
        ),
    ],
)
def test_refusals_name_the_key_and_the_cause(data, message):
    with pytest.raises(InfluenceError, match=re.escape(message)):
        Spec(**{"network": {"kavg": 3}} | data)


def test_keys_that_an_engine_cannot_use_are_named():
    spec = {"design": "D-F", "network": {"kavg": 5, "nodes": 99}, "record": {"states": True}}
    assert unused_keys(Spec(engine="simulation", **spec)) == []
    assert unused_keys(Spec(**spec)) == ["design", "record.states", "network.nodes"]
    assert unused_keys(Spec(engine="dense", alpha=0, time={"continuous": True})) == ["alpha"]


MODELS = [Spec, *(model for kinds in KINDS.values() for model in kinds.values())]
WORDS = st.sampled_from(
    sorted({name for model in MODELS for name in model.model_fields} | {"count", "fraction", "uniform"})
)
VALUES = st.recursive(
    st.sampled_from(
        [
            None,
            True,
            -1,
            0,
            3,
            0.5,
            float("nan"),
            10**400,
            "",
            "1:3",
            "random",
            "simulation",
            *KINDS["network"],
            *KINDS["response"],
        ]
    ),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(WORDS, inner, max_size=4),
    max_leaves=8,
)


@pytest.mark.slow
@settings(max_examples=400)
@given(
    st.dictionaries(
        st.sampled_from(list(Spec.model_fields)), VALUES | st.dictionaries(WORDS, VALUES, max_size=3)
    )
)
def test_any_data_gives_a_spec_or_our_own_error(data):
    try:
        spec = Spec(**data)
    except InfluenceError:
        return
    assert Spec(**as_dict(spec)) == spec
