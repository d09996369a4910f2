"""Network files as a user meets them: in `influence info`, in refusals, and in the keys of a spec."""

import re
import shlex
from pathlib import Path

import pytest

from influence_cli import Result, Spec
from influence_cli.errors import InputError
from influence_cli.model import Experiment
from influence_cli.spec.model import as_dict


def test_info_shows_how_a_file_was_understood(cli):
    Path("n.csv").write_text("t,i,j,minutes\n20,Bo,Al,1.5\n40,Bo,Cy,2\n")
    keys = "--set network.weighted=true --set network.columns.weight=minutes --set network.directed=true"
    assert cli(f"info n.csv {keys}").out.splitlines()[1:] == [
        "format: edgelist (edge list)",
        "columns: source = 'i', target = 'j', weight = 'minutes'",
        "first edges:",
        "  Bo → Al, weight 1.5",
        "  Bo → Cy, weight 2",
    ]


def test_info_tells_a_network_in_json_from_a_spec(cli):
    Path("n.json").write_text('{"nodes": [1, 2], "links": [{"source": 1, "target": 2}]}')
    Path("s.json").write_text('{"engine": "dense"}')
    assert cli("info n.json --json").json["format"] == "json"
    assert "is a spec without a network file" in cli("info s.json").err


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        ("2020-01-01,Al,tea\n2020-01-01,Bo,tea\n2020-01-02,Bo,jam\n2020-01-02,Bo,tea\n", [3, 3]),
        ("1 2 3\n1 3\n2 3 4\n", [3, 4]),
        ("4 9\n0 1 0.5\n1 2 0.5\n", [3, 2]),
        ("0 1 1\n1 0 1\n1 2 0\n", [3, 6, 2]),
        ("id,friend1,friend2\n1,2,3\n2,3,4\n3,4,1\n4,1,2\n", [6, 4]),
        ("day,pupil,friend1,friend2,friend3\n1,1,2,3,\n1,2,3,,\n2,3,4,,\n2,4,1,,\n", [5]),
    ],
)
def test_a_refusal_shows_the_rows_and_every_line_that_it_offers_works(cli, text, edges):
    Path("n.txt").write_text(text)
    answer = cli("info n.txt")
    assert answer.status == 2
    assert all(row in answer.err for row in text.splitlines()[:4])
    offered = re.findall(r": (--set .*)", answer.err)
    assert [cli("info n.txt --json", *shlex.split(flags)).json["edges"] for flags in offered] == edges


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"source": 2}, "give both source and target"),
        ({"source": 0, "target": 1}, "network.columns.source: .*counted from 1"),
        ({"source": 1, "target": "1"}, "must be different columns"),
        ({"wieght": 3}, "did you mean 'weight'"),
    ],
)
def test_bad_columns(columns, message):
    with pytest.raises(InputError, match=message):
        Spec(network={"kind": "file", "path": "n", "columns": columns})


def test_the_keys_are_stored_only_if_they_are_given():
    network = {"kind": "file", "path": "n"}
    assert not {"columns", "header"} & set(as_dict(Spec(network=network))["network"])
    spec = Spec(network=network | {"columns": {"source": "2", "target": "j"}, "header": True})
    assert as_dict(spec)["network"]["columns"] == {"source": 2, "target": "j"}
    assert Spec(**as_dict(spec)) == spec


def write_yed(labels):
    shape = '<node id="n{}"><data key="d"><y:ShapeNode><y:NodeLabel>{}<y:LabelModel/></y:NodeLabel>'
    nodes = "".join(shape.format(*each) + "</y:ShapeNode></data></node>" for each in enumerate(labels))
    edges = '<edge source="n0" target="n1"/><edge source="n1" target="n2"/>'
    Path("n.graphml").write_text(f'<graphml><graph edgedefault="directed">{nodes}{edges}</graph></graphml>')


def on_yed(**keys):
    return {"engine": "simulation", "design": "D-F", "network": {"kind": "file", "path": "n.graphml"}} | keys


def test_yed_labels_name_the_nodes_and_so_do_the_ids():
    write_yed(["Zoe", "Al\n Li", ""])
    Path("t.csv").write_text("node,on\nn2,0.3\nn1,0.2\nZoe,0.1\n")
    response = {"kind": "thresholds", "path": "t.csv"}
    experiment = Experiment(Spec(**on_yed(initial={"active": ["n0", "Al Li"]}, response=response)))
    assert experiment.labels.tolist() == ["Zoe", "Al Li", "n2"]
    assert experiment.system({}).start.active.tolist() == [0, 1]
    assert experiment.system({}).rule.thresholds.first_thresholds(None, 3)[0].tolist() == [0.1, 0.2, 0.3]
    Path("t.csv").write_text("node,on\nn2,0.3\nn1,0.2\nZoe,0.1\nn0,0.1\n")
    with pytest.raises(InputError, match="line 5: node 'Zoe' has a row already"):
        Experiment(Spec(**on_yed(response=response)))


@pytest.mark.parametrize("labels", [["a", "a", "b"], ["n1", "a", "b"]])
def test_yed_labels_that_could_name_two_nodes_are_not_used(labels):
    write_yed(labels)
    experiment = Experiment(Spec(**on_yed()))
    assert experiment.labels.tolist() == ["n0", "n1", "n2"]
    assert any("labelled by their ids" in note for note in experiment.loaded.notes)


@pytest.mark.parametrize(("table", "noted"), [("on\n0.1\n", True), ("node,on\na,0\nb,0\nc,0\n", False)])
def test_a_threshold_table_without_nodes_gets_a_note(table, noted):
    write_yed("abc")
    Path("t.csv").write_text(table)
    notes = Experiment(Spec(**on_yed(response={"kind": "thresholds", "path": "t.csv"}))).notes
    assert any("each node draws one at random" in note for note in notes) == noted


ON_FILE = "sweep --engine simulation --design D-F --set time.transient=0 --set time.measure=4 --network"


def test_every_command_warns_of_a_doubt_and_a_result_keeps_it(cli):
    Path("n.csv").write_text("who,whom\na,b\nb,c\n")
    [doubt] = cli("info n.csv --json").json["doubts"]
    assert "--set network.header=true" in doubt
    commands = [
        f"{ON_FILE} n.csv -o r.h5 --quiet",
        "run r.h5 -o again.h5 --quiet",
        "check r.h5",
        "info r.h5",
        "export r.h5 -o r.csv",
        "compare r.h5 again.h5 --json",
        "render r.h5 -o r.html",
    ]
    for command in commands:
        answer = cli(command)
        assert (answer.status, answer.err.count(f"warning: {doubt}")) == (0, 1), command
    assert cli("info r.h5 --json").json["doubts"] == [doubt]
    assert "n.csv may be misread" in Path("r.html").read_text()
    assert str(Path.cwd()) not in Path("r.html").read_text()
    assert "warning" not in cli(f"{ON_FILE} n.csv --set network.header=true -o r.h5 --overwrite").err


def test_a_run_has_one_line_on_the_file_and_its_command_shows_the_notes(cli):
    Path("n.csv").write_text("Calls\nt,i,j,minutes\n20,Bo,Al,1.5\n40,Bo,Cy,2\n")
    network = {"kind": "file", "path": "n.csv", "columns": {"source": "i", "target": "j"}, "reverse": True}
    line, on_key = Experiment(Spec(engine="simulation", design="D-F", network=network)).notes
    assert "reverse = true changes nothing" in on_key
    count, command = re.search(r"for (\d) notes .* run `influence (.*)`", line).groups()
    assert len(cli(command).err.splitlines()) == int(count) + 1


def test_the_tables_of_a_spec_share_within_and_are_found_beside_it(cli):
    Path("study").mkdir()
    Path("study/edges.csv").write_text("village,from,to\n7,1,2\n8,1,2\n")
    Path("study/people.csv").write_text("village,id\n7,1\n7,2\n8,1\n8,2\n8,3\n")
    Path("study/t.csv").write_text("village,node,on\n8,3,0\n8,2,1\n8,1,1\n7,2,1\n7,1,1\n")
    Path("study/s.toml").write_text(
        'engine = "simulation"\ndesign = "D-F"\ninitial.active = ["7:1", "7:2"]\n'
        "time = {transient = 2, measure = 2}\n"
        'network = {kind = "file", path = "edges.csv", within = "village", node_table = "people.csv"}\n'
        'response = {kind = "thresholds", path = "t.csv"}\n'
    )
    assert cli("run study/s.toml -o r.h5").status == 0
    result = Result("r.h5")
    assert sorted(Path(path).name for path in result.provenance["inputs"]) == [
        "edges.csv",
        "people.csv",
        "t.csv",
    ]
    assert result["phi_mean"].item() == pytest.approx(
        3 / 5
    )  # the two seeds, and the lone node with threshold 0
    assert cli("render r.h5 --kind response -o r.png").status == 0
    Path("study/people.csv").write_text("village,id\n7,1\n")
    assert "people.csv: has changed" in cli("run r.h5 -o again.h5").err
