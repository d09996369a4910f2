"""The first promise: whatever a release offered to programs and specs keeps working."""

import json
from pathlib import Path

import pytest

import influence_cli
from influence_cli.plots.kinds import KINDS
from influence_cli.results.export import WRITERS
from tests.promises import surface

RELEASES = {path.stem: json.loads(path.read_text()) for path in Path(__file__).parent.glob("released/*.json")}
each_release = pytest.mark.parametrize("release", RELEASES.values(), ids=RELEASES)


@each_release
@pytest.mark.parametrize(("part", "find"), [("flags", surface.flags), ("json", surface.json_keys)])
def test_commands_keep_their_flags_and_json_keys(release, part, find):
    today = find()
    assert {command: set(names) - set(today[command]) for command, names in release[part].items()} == {
        command: set() for command in release[part]
    }


@each_release
def test_python_names_keep_their_parameters_in_order(release, run):
    today = surface.python_names()
    for name, parameters in release["python"].items():
        assert today[name][: len(parameters)] == parameters
    result = run(sweep={"kavg": [3]})
    assert {"path", "provenance", "axes", "dimensions"} <= set(vars(result))
    assert "rho_mean" in result
    assert issubclass(influence_cli.InfluenceError, Exception)


@each_release
def test_spec_keys_keep_their_defaults(release):
    today = surface.spec_keys()
    assert {key: today[key] for key in release["spec"]} == release["spec"]


@pytest.mark.parametrize(
    ("name", "spec"),
    [
        *((name, {}) for name in ("alpha", "kavg", "nodes", "conformists", "fraction", "count")),
        *(
            (name, {"network": {"kind": "power-law", "exponent": 2, "kmax": 5}})
            for name in ("exponent", "kmin")
        ),
        ("kmax", {"network": {"kind": "power-law", "exponent": 2}}),
        ("shortcuts", {"network": {"kind": "small-world", "kavg": 2}}),
        ("r", {"response": {"kind": "logistic"}}),
        *((name, {"response": {"kind": "thresholds", "on": 0}}) for name in ("on", "off")),
    ],
)
def test_the_parameters_of_the_first_release_can_be_swept(name, spec):
    assert influence_cli.Spec(**{"network": {"kavg": 0}} | spec, sweep={name: [1]}).sweep == {name: (1,)}


def test_the_named_choices_of_the_first_release_are_accepted():
    for engine in ("mean-field", "dense", "master", "simulation"):
        assert influence_cli.Spec(engine=engine, network={"kavg": 1}).engine == engine
    for name in ("edgelist", "mtx", "gml", "graphml", "gexf", "pajek", "npz"):
        assert (
            influence_cli.Spec(network={"kind": "file", "path": "n", "format": name}).network.format == name
        )
    figures = "bifurcation density phase lyapunov amplitude volume response map return series raster census"
    assert {*figures.split(), "collapse", "dial", "network"} <= set(KINDS)
    assert {".csv", ".mat", ".vti", ".vtr"} <= set(WRITERS)


@each_release
@pytest.mark.parametrize(("name", "spec"), surface.seeded_specs().items(), ids=surface.seeded_specs())
def test_seeded_numbers_on_fixed_networks_stay_as_they_were(release, run, name, spec):
    today = surface.digests(run(**spec))
    assert {dataset: today[dataset] for dataset in release["seeded"][name]} == release["seeded"][name]
