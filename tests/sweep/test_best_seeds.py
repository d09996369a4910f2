"""`initial.choose = "best"` in whole experiments, and `choose` as an axis."""

import json
import re
import shlex
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import influence_cli as influence
from influence_cli import InfluenceError, Spec
from influence_cli.engines import Pace, load_engine
from influence_cli.model import System
from influence_cli.search import NO_TEAM, Crew, search_for
from influence_cli.search.by_covering import SearchByCovering
from influence_cli.search.by_simulation import SearchBySimulation
from tests.support import ASYMMETRIC, assert_same_data, engine_and_task, realization, steps

GRAPH = nx.relabel_nodes(nx.gnm_random_graph(20, 30, seed=5), "n{}".format)
CASCADE = {
    "engine": "simulation",
    "design": "D-F",
    "replicates": 4,
    "network": {"kind": "file", "path": "edges.txt"},
    "response": {"kind": "cascade", "probability": 0.2},
    "initial": {"count": 3, "choose": "best"},
    "time": steps(10, 1),
}
WATTS = CASCADE | {"response": {"kind": "thresholds", "on": 0.45, "permanent": True}}
WAYS = {"count": [4, 0, 2], "choose": ["hubs", "best", "random"]}


@pytest.fixture(autouse=True)
def edges(in_empty_folder):
    nx.write_edgelist(GRAPH, "edges.txt", data=False)


@pytest.fixture
def searches(monkeypatch):
    """For each search that is made, how many seeds it knew already and how many it wants."""
    made = []
    for kind in (SearchByCovering, SearchBySimulation):

        def extend(self, known, count, crew, original=kind.extend):
            made.append((len(known.seeds), count))
            return original(self, known, count, crew)

        monkeypatch.setattr(kind, "extend", extend)
    return made


def spec_file(spec):
    Path("spec.json").write_text(json.dumps(spec))
    return "spec.json"


@pytest.mark.slow
@pytest.mark.parametrize("spec", [CASCADE, WATTS])
def test_a_cell_equals_its_run_alone_and_a_run_that_names_its_seeds(run, searches, spec):
    swept = run(**spec, sweep=WAYS, workers=2)
    assert searches == [(0, 4)]
    assert swept.dimensions["chosen"] == ("count", "choose", "rank")
    assert swept["rank"].tolist() == [1, 2, 3, 4]
    assert (swept.select("chosen", choose=["hubs", "random"]) == -1).all()
    assert (swept.select("chosen", count=0) == -1).all()

    alone = run(**spec | {"initial": {"count": 2, "choose": "best"}}, workers=1)
    assert swept.select("chosen", count=2, choose="best").tolist() == [*alone["chosen"], -1, -1]
    np.testing.assert_array_equal(swept.select("guarantee", count=2, choose="best")[:2], alone["guarantee"])
    named = run(**spec | {"initial": {"active": alone["node"][alone["chosen"]]}})
    hubs = run(**spec | {"initial": {"count": 2, "choose": "hubs"}})
    for result, way in ((alone, "best"), (named, "best"), (hubs, "hubs")):
        np.testing.assert_array_equal(swept.select("phi_mean", count=2, choose=way), result["phi_mean"])


def test_each_alpha_and_rule_has_a_search_of_its_own(run, searches):
    spec = CASCADE | {"initial": {"choose": "best"}, "time": steps(2, 1)}
    swept = run(**spec, sweep={"fraction": [0.01, 0.3], "probability": [0.1, 0.9], "alpha": [0.1, 1]})
    assert searches == [(0, 6)] * 4
    assert len(np.unique(swept.select("chosen", fraction=0.3).reshape(4, 6), axis=0)) > 2
    alone = run(**spec, alpha=1, sweep={"fraction": 0.3, "probability": 0.9})
    for name in ("chosen", "phi_mean"):
        np.testing.assert_array_equal(swept.select(name, fraction=0.3, probability=0.9, alpha=1), alone[name])


def test_the_runs_draw_no_number_that_the_search_has_seen(monkeypatch):
    streams, stream = [], System.stream

    def recording(*arguments):
        rng = stream(*arguments)
        streams.append(rng.bit_generator.state["state"]["state"])
        return rng

    monkeypatch.setattr(System, "stream", recording)
    spec = CASCADE | {"response": WATTS["response"] | {"on": {"uniform": [0, 0.9]}}, "time": steps(0, 1)}
    _, task = engine_and_task([1], 1, **spec | {"network": nx.path_graph(2), "initial": {"count": 1}})
    load_engine("simulation.engine").compute(task, Pace())
    of_the_run = set(streams)
    streams.clear()
    list(search_for(task.system, task.sampling, 1).extend(NO_TEAM, 1, Crew()))
    assert of_the_run
    assert streams
    assert of_the_run.isdisjoint(streams)


def test_shards_share_a_search_and_a_damaged_one_is_repeated(cli, searches):
    path = spec_file(CASCADE | {"sweep": {"alpha": [0.5, 1]}})
    cli(f"run {path} -o whole.h5")
    searches.clear()
    for shard in (0, 1):
        cli(f"run {path} -o cut.h5 --shard {shard}/2")
    assert len(searches) == 2
    saved = next(Path("cut.h5.parts").glob("*/seeds-0.json"))
    saved.write_text(re.sub(r"\d+,", "0,", saved.read_text(), count=2))
    assert "the best 3 seeds at alpha = 0.5" in cli("merge cut.h5").err
    assert len(searches) == 3
    assert_same_data("whole.h5", "cut.h5")


def test_an_interrupted_search_goes_on_from_its_last_seed(cli, searches, monkeypatch):
    cli(f"run {spec_file(WATTS)} -o whole.h5")
    next_seed = SearchBySimulation._next_seed

    def interrupted(self, seeds, *more):
        if len(seeds) == 2:
            raise KeyboardInterrupt
        return next_seed(self, seeds, *more)

    with monkeypatch.context() as patch:
        patch.setattr(SearchBySimulation, "_next_seed", interrupted)
        assert cli("run spec.json -o cut.h5").status == 130
    assert cli("run spec.json -o cut.h5").status == 0
    assert searches == [(0, 3), (0, 3), (2, 3)]
    assert_same_data("whole.h5", "cut.h5")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("spec", "axis"), [(CASCADE, {"probability": [0.3, 0.2]}), (WATTS, {"on": [0.3, 0.45]})]
)
def test_reuse_takes_over_the_seeds(searches, spec, axis):
    influence.run(spec | {"initial": {"count": 2, "choose": "best"}}, "old.h5")
    larger = spec | {"replicates": 6, "sweep": WAYS | axis}
    influence.run(larger, "reused.h5", reuse="old.h5")
    assert searches == [(0, 2), (0, 4), (2, 4)]
    influence.run(spec | {"replicates": 9}, "part.h5", reuse="reused.h5")
    assert len(searches) == 3
    assert_same_data(influence.run(larger, "fresh.h5").path, "reused.h5")
    assert_same_data(influence.run(spec | {"replicates": 9}, "fresh-part.h5").path, "part.h5")


@pytest.mark.slow
def test_the_summary_names_the_seeds_and_says_what_is_guaranteed(cli):
    told = cli(f"run {spec_file(CASCADE)} -o a.h5").err
    result = influence.open_result("a.h5")
    labels, guarantee = result["node"][result["chosen"]].tolist(), result["guarantee"][-1]
    for text in (told, cli("info a.h5").out, repr(result)):
        assert f"the best 3 seeds, in the order of their choice: {', '.join(labels)}\n" in text
        assert f"at least {int(100 * guarantee)}% of the greatest possible" in text
        assert "no guarantee" not in text
    search = {"at": {}, "seeds": labels, "phi_mean": result["phi_mean"].mean(), "guarantee": guarantee}
    assert cli("info a.h5 --json").json["best_seeds"] == [search]

    checked = cli(f"check {spec_file(WATTS)}")
    assert "no guarantee" in checked.err
    assert "# seeds:  about" in checked.out
    cli("run spec.json -o b.h5")
    assert cli("info b.h5 --json").json["best_seeds"][0]["guarantee"] is None


def test_the_master_equation_starts_from_the_seeds_of_the_simulation(run):
    simulated, solved = (run(**WATTS | {"engine": engine}) for engine in ("simulation", "master"))
    assert simulated["chosen"].tolist() == solved["chosen"].tolist()
    np.testing.assert_allclose(simulated["phi_mean"], solved["phi_mean"])


@pytest.mark.slow
@pytest.mark.parametrize("network", [{"kavg": 1.5}, ASYMMETRIC])
def test_the_advice_on_a_generated_network_works(cli, network):
    spec = CASCADE | {"network": network | {"nodes": 30}, "sweep": WAYS}
    refused = cli(f"run {spec_file(spec)}")
    assert refused.status == 2
    *commands, flags = re.findall(r"influence (.*)", refused.err) + re.findall("with (--set.*)", refused.err)
    for command in (*commands, f"run SPEC {flags} -o best.h5"):
        answer = cli("", *shlex.split(command.replace("SPEC", "spec.json")))
        assert answer.status == 0, answer.err
    assert "the best 4 seeds" in answer.err

    drawn = realization(engine="simulation", design="D-F", network=spec["network"]).network
    read = realization(design="D-F", network={"kind": "file", "path": "drawn.net", "simple": False}).network
    assert read.labels.tolist() == list(range(30))
    assert sorted(read.arcs().T.tolist()) == sorted(drawn.arcs().T.tolist())


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"engine": "mean-field"}, "use engine master or simulation"),
        ({"engine": "ame", "sweep": {"choose": "random,best"}}, "use engine master or simulation"),
        ({"initial": {"fraction": "random", "choose": "best"}}, "need a number"),
        ({"sweep": {"choose": ["best", "hub"]}}, "must list some of random, hubs"),
        ({"sweep": {"choose": [1, 2]}}, "must list some of random, hubs"),
        ({"sweep": {"chose": ["best"]}}, "did you mean 'choose'"),
        ({"design": "P-R", "sweep": {"choose": ["best", "cluster"]}}, "a cluster needs edges"),
        ({"initial": {"active": ["n1"]}, "sweep": {"choose": ["best"]}}, "not with active"),
    ],
)
def test_refusals(change, message):
    with pytest.raises(InfluenceError, match=message) as raised:
        Spec(**CASCADE | change)
    assert "\n" not in str(raised.value)


@pytest.mark.slow
def test_the_axis_is_in_tables_and_comparisons(run, cli):
    swept, hubs = run(**CASCADE, sweep=WAYS), run(**CASCADE | {"initial": {"count": 2, "choose": "hubs"}})
    table = swept.to_dataframe().query("choose == 'best' and count == 2")
    assert table["phi_mean"].tolist() == swept.select("phi_mean", choose="best", count=2).tolist()
    assert swept.to_xarray()["chosen"].sel(choose="best", count=2, rank=3) == -1

    report = cli("compare --json", swept.path, hubs.path).json
    assert [(cell["choose"], cell["count"], cell["wasserstein"]) for cell in report["cells"]] == [
        ("hubs", 2, 0)
    ]
    assert not report["notes"]
    assert cli("export -o a.mat", swept.path).status == 0
    assert "sweeps choose" in cli("export -o a.vtr", swept.path).err
    assert "holds only hubs, best, random" in cli("render --at choose=cluster", swept.path).err
    assert "only random seeds" in cli("analyze --set sweep.choose=random", swept.path).err
    assert "only a generated network" in cli("export -o a.net", swept.path).err


def test_a_bare_render_has_a_curve_for_each_way(run):
    swept = run(**CASCADE, sweep=WAYS)
    figure = influence.render(swept)
    (axes,) = figure.axes
    assert [text.get_text() for text in figure.legends[0].texts][:2] == ["hubs as seeds", "best seeds"]
    assert len({line.get_color() for line in axes.lines}) == 3
    for line, way in zip(axes.lines, WAYS["choose"], strict=True):
        means = swept.select("phi_mean", choose=way, count=[0, 2, 4]).mean(axis=-1)
        np.testing.assert_allclose(line.get_xydata(), np.column_stack([[0, 2, 4], means]))
    assert len(influence.render(swept, "response").axes) == 2  # turn_on and turn_off, once for all the ways


@pytest.mark.slow
@pytest.mark.parametrize("name", ["choose", "chosen", "rank", "guarantee"])
def test_a_formula_may_have_one_of_the_new_names(cli, name):
    response = {"kind": "formula", "turn_on": f"phi > {name}", "permanent": True}
    spec = CASCADE | {"response": response, "sweep": {name: [0.2, 0.6]}, "record": {"realization": True}}
    path = spec_file(spec | {"initial": {"count": 2, "choose": "hubs"}})
    assert cli(f"run {path} -o a.h5 --set initial.choose=periphery").status == 0
    result = influence.open_result("a.h5")
    assert (result.spec.initial.choose, result.axes[name].tolist()) == ("periphery", [0.2, 0.6])
    assert result[f"realization/{name}=0.6,replicate=0/edges"].shape == (30, 2)
    assert cli(f"run a.h5 -o b.h5 --set response.parameters.{name}=0.6 --reuse a.h5").status == 0
    assert influence.open_result("b.h5")["phi_mean"].tolist() == result["phi_mean"][1].tolist()
    assert [cell[name] for cell in cli("compare a.h5 b.h5 --json").json["cells"]] == [0.6]
    assert influence.render(result, "mean", at={name: 0.6}).axes


def test_a_clash_of_names_matters_only_with_the_new_features(cli, run):
    def formula(name):
        return {"kind": "formula", "turn_on": f"phi > {name}", "permanent": True, "parameters": {name: 0.4}}

    with pytest.raises(InfluenceError, match="rename the parameter"):
        Spec(**CASCADE | {"response": formula("choose"), "sweep": WAYS})
    spec = CASCADE | {"response": formula("rank"), "sweep": {"rank": [0.4]}, "time": steps(0, 1)}
    told = cli(f"run {spec_file(spec)} -o a.h5 --set initial.count=1")
    assert "will not hold chosen" in told.err
    assert influence.open_result("a.h5")["rank"].tolist() == [0.4]
