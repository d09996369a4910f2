"""The first promise: whatever a release offered to programs and specs keeps working."""

import json
from pathlib import Path

import pytest

import influence_cli
from tests.promises import surface

RELEASES = {path.stem: json.loads(path.read_text()) for path in Path(__file__).parent.glob("released/*.json")}
each_release = pytest.mark.parametrize("release", RELEASES.values(), ids=RELEASES)


def test_both_releases_are_recorded():
    assert {"f5885b6", "e1889b0"} <= set(RELEASES)


@pytest.mark.parametrize(
    ("part", "find"), [("flags", surface.flags), ("json", surface.json_keys), ("choices", surface.choices)]
)
def test_commands_keep_their_flags_json_keys_and_choices(part, find):
    today = find()
    lost = [
        (commit, place, name)
        for commit, release in RELEASES.items()
        for place, names in release[part].items()
        for name in names
        if name not in today[place]
    ]
    assert not lost


@each_release
def test_python_names_keep_their_parameters_in_order(release, run):
    today = surface.python_names()
    for name, parameters in release["python"].items():
        assert today[name][: len(parameters)] == parameters
    result = run(sweep={"kavg": [3]})
    assert {"path", "provenance", "axes", "dimensions"} <= set(vars(result))
    assert "rho_mean" in result
    assert issubclass(influence_cli.InfluenceError, Exception)


def test_render_keeps_its_options(run):
    result = run(
        engine="simulation",
        design="D-F",
        sweep={"kavg": [3], "alpha": [1]},
        time={"transient": 0, "measure": 9},
    )
    common = {"kavg": 3, "at": {"alpha": 1}, "title": "Title", "width": 12.7}
    influence_cli.render(result, "survival", alpha=1, above=0.5, output="r.svg")
    figure = influence_cli.render(result, "density", quantity="phi", share=(0, 0.5), **common)
    assert (Path("r.svg").exists(), figure.get_figwidth()) == (True, pytest.approx(5))
    with pytest.raises(influence_cli.InfluenceError, match=r"record\.states"):
        influence_cli.render(result, "raster", replicate=0, cmap="gray")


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
        *((name, {"engine": "simulation", "design": "D-F"}) for name in ("rewire", "resample")),
        *(
            (name, {"response": {"kind": "sis", "infection": 0, "recovery": 0}})
            for name in ("infection", "recovery")
        ),
        *((name, {"response": {"kind": "voter"}}) for name in ("noise", "q")),
        *((name, {"response": {"kind": "ising", "temperature": 2}}) for name in ("temperature", "field")),
        ("probability", {"response": {"kind": "cascade"}}),
        ("beta", {"response": {"kind": "formula", "turn_on": "beta * phi", "parameters": {"beta": 0}}}),
    ],
)
def test_the_parameters_of_the_releases_can_be_swept(name, spec):
    assert influence_cli.Spec(**{"network": {"kavg": 0}} | spec, sweep={name: [1]}).sweep == {name: (1,)}


def test_the_named_choices_are_accepted_in_a_spec():
    released = RELEASES["e1889b0"]["choices"]
    for engine in released["engines"]:
        assert influence_cli.Spec(engine=engine, network={"kavg": 1}).engine == engine
    for name in released["formats"]:
        network = {"kind": "file", "path": "n", "format": name}
        assert influence_cli.Spec(network=network).network.format == name


def test_the_keys_within_keys_are_accepted():
    columns = {"source": "a", "target": 2, "weight": "w"}
    network = {"kind": "file", "path": "n", "weighted": True, "columns": columns}
    spec = influence_cli.Spec(engine="simulation", network=network, sweep={"design": ["P-F", "D-F"]})
    assert spec.network.columns.model_dump(include=set(columns)) == columns


@pytest.mark.parametrize(("name", "spec"), surface.seeded_specs().items(), ids=surface.seeded_specs())
def test_seeded_numbers_on_fixed_networks_stay_as_they_were(run, name, spec):
    surface.write_networks()
    today = surface.digests(run(**spec))
    pinned = [release["seeded"][name] for release in RELEASES.values() if name in release["seeded"]]
    assert pinned
    for digests in pinned:
        assert {dataset: today[dataset] for dataset in digests} == digests
