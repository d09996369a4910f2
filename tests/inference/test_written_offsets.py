"""The offsets in the spec that a fit writes, and the notes on how well its simulations match the data."""

import re
import tomllib
from pathlib import Path

import numpy as np
import pytest
from scipy.special import expit

import influence_cli
from influence_cli.spec.schedule import evaluate_at
from tests.inference import plain

NODES, FIRST_TIME = 400, 10
VILLAGES = np.array(["north", "deep south"])[np.arange(NODES) % 2]


def study(by_time=(0, 0, 0), south=0.0, node_table=True):
    """A spec for people on a ring who adopt by themselves, and the share who have adopted in the end."""
    log_odds = -2 + np.array(by_time)[:, None] + south * (VILLAGES != "north")
    adopts = np.random.default_rng(1).random(log_odds.shape) < expit(log_odds)
    times = [FIRST_TIME + 1 + column.argmax() if column.any() else "" for column in adopts.T]
    plain.write("edges.csv", "source,target", [(f"n{i}", f"n{(i + 1) % NODES}") for i in range(NODES)])
    plain.write("data.csv", "node,time,village", [(f"n{i}", times[i], VILLAGES[i]) for i in range(NODES)])
    spec = {
        "design": "P-F",
        "network": {"kind": "file", "path": "edges.csv"} | ({"node_table": "data.csv"} if node_table else {}),
        "response": {
            "kind": "formula",
            "turn_on": "1/(1+exp(-a))",
            "permanent": True,
            "parameters": {"a": -1},
        },
        "fit": {"data": "data.csv", "start": FIRST_TIME, "end": FIRST_TIME + len(by_time)},
    }
    return spec, adopts.any(axis=0)


def written(spec, controls, **keys):
    spec["fit"] |= {"controls": controls, **keys}
    found = influence_cli.fit(spec, "fitted.toml")
    return found, tomllib.loads(Path("fitted.toml").read_text("utf-8"))


@pytest.mark.slow
def test_offsets_of_time_become_a_schedule(caplog):
    spec, adopted = study(by_time=(-1, 2, 0))
    found, data = written(spec, {"a": ["time"]})
    expected = found["parameters"]["a"]["estimate"] + np.array(list(found["offsets"]["a"]["time"].values()))
    assert evaluate_at(data["schedule"]["a"], {}, np.arange(5.0)) == pytest.approx(
        expected[[0, 1, 2, 2, 2]], rel=1e-5
    )
    final = influence_cli.run("fitted.toml", "run.h5")["phi"][:, -1].mean()
    assert final == pytest.approx(adopted.mean(), abs=0.01)
    assert f"share of {final:.3f}, and the data with {adopted.mean():.3f}" in caplog.text
    assert "Step 0 is time 10 of the data, and step 3 is time 13." in Path("fitted.toml").read_text("utf-8")


@pytest.mark.parametrize(("node_table", "key"), [(True, "where"), (False, "nodes")])
def test_offsets_of_a_column_become_groups(node_table, key):
    spec, adopted = study(south=2, node_table=node_table)
    _, data = written(spec, {"a": ["village"]})
    assert list(data["groups"]) == ["village-deep-south", "village-north"]
    assert all(key in group for group in data["groups"].values())
    finals = influence_cli.run("fitted.toml", "run.h5")["group_phi"][:, -1, :2].mean(axis=0)
    assert finals == pytest.approx([adopted[1::2].mean(), adopted[::2].mean()], abs=0.03)


def test_beside_a_schedule_groups_are_left_out_and_the_cost_is_told(caplog):
    spec, adopted = study(by_time=(-1, 1, 0), south=2)
    _, data = written(spec, {"a": ["village", "time"]})
    assert "schedule" in data and "groups" not in data
    final = influence_cli.run("fitted.toml", "run.h5")["phi"][:, -1].mean()
    assert "leaves out the offsets of a by village" in caplog.text
    assert f"share of {final:.3f}, and the data with {adopted.mean():.3f}" in caplog.text


def test_groups_are_kept_if_time_is_too_long_for_a_formula(caplog):
    spec, _ = study(by_time=[-2.5] * 60, south=1)
    _, data = written(spec, {"a": ["time", "village"]})
    assert "groups" in data and "schedule" not in data
    assert re.search("offsets of a by time.*cannot hold 60 values", caplog.text)


@pytest.mark.slow
@pytest.mark.parametrize(("controls", "is_told"), [({}, True), ({"a": ["time"]}, False)])
def test_a_note_tells_of_data_far_outside_the_band(caplog, controls, is_told):
    spec, _ = study(by_time=(-3, -3, 3))
    spec["fit"]["controls"] = controls
    influence_cli.fit(spec, "fit.svg")
    assert ("does not reproduce the course of the data: at time 12" in caplog.text) == is_told
