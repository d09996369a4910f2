"""Analysis along the share and the parameters of a group, against closed forms."""

import numpy as np
import pytest

from influence_cli import analyze
from influence_cli.errors import InputError

SIS = {"kind": "sis", "infection": 0.1, "recovery": 0.3}
NETWORK = {"kind": "degrees", "probabilities": [0, 0, 0.5, 0, 0, 0, 0.5]}  # Σ k² p_k / k_avg is 5


@pytest.mark.slow
def test_zealots_tip_the_voters_at_a_fold():
    """With q = 2 the others settle at φ² / (φ² + (1 − φ)²), and that folds at the share 3 − 2√2."""
    spec = {"engine": "dense", "response": {"kind": "voter", "q": 2}, "groups": {"zealots": {"state": "on"}}}
    found = analyze(spec | {"sweep": {"zealots.share": "0:0.5:0.1"}})
    (fold,) = found["bifurcations"]
    assert (fold["kind"], fold["value"]) == ("fold", pytest.approx(3 - 2 * np.sqrt(2), abs=1e-9))
    assert found["takeoff"] is None
    assert "activity needs no take-off here: the group zealots is always on" in found["notes"]


@pytest.mark.slow
@pytest.mark.parametrize(("choose", "share"), [("random", 0.4), ("hubs", 2 / 9)])
def test_take_off_gives_the_share_to_vaccinate(choose, share):
    """Activity spreads while infection × Σ k² p_k / k_avg, without the immune nodes, is above recovery."""
    groups = {"vaccinated": {"state": "off", "choose": choose}}
    found = analyze(
        {"network": NETWORK, "response": SIS, "groups": groups, "sweep": {"vaccinated.share": [0, 1]}}
    )
    assert found["takeoff"]["values"] == [pytest.approx(share, abs=1e-9)]
    assert [each["kind"] for each in found["bifurcations"]] == ["branch"]


@pytest.mark.slow
def test_a_parameter_of_a_group_is_followed():
    groups = {"careful": {"share": 0.5, "response": {"kind": "sis", "recovery": 0.3}}}
    spec = {"network": NETWORK, "response": SIS, "groups": groups, "initial": {"group": "careful"}}
    found = analyze(spec | {"sweep": {"careful.infection": [0, 0.1]}})
    assert found["takeoff"]["values"] == [pytest.approx(0.02, abs=1e-9)]


@pytest.mark.slow
def test_immune_nodes_thin_out_a_cascade():
    spec = {"engine": "ame", "network": NETWORK, "response": {"kind": "cascade", "probability": 0.5}}
    found = analyze(spec | {"groups": {"immune": {"state": "off"}}, "sweep": {"immune.share": [0, 1]}})
    assert found["takeoff"]["values"] == [pytest.approx(1 - 1 / (0.5 * 4), abs=1e-9)]


@pytest.mark.slow
@pytest.mark.slow
@pytest.mark.parametrize("engine", ["dense", "mean-field"])
def test_fixed_groups_add_no_multiplier_and_leave_no_consensus(engine):
    groups = {"for": {"share": 0.2, "state": "on"}, "against": {"share": 0.6, "state": "off"}}
    found = analyze({"engine": engine, "network": NETWORK, "response": {"kind": "voter"}, "groups": groups})
    (point,) = found["fixed_points"]
    assert point["groups"] == pytest.approx({"for": 1, "against": 0, "others": 0.25})
    assert (point["slope"], point["stability"]) == (pytest.approx(0.2), "stable")


@pytest.mark.slow
def test_a_loop_is_analyzed_as_its_range_and_a_schedule_is_refused():
    spec = {"engine": "dense", "response": {"kind": "voter", "q": 7}}
    found = analyze(spec | {"sweep": {"noise": [0.05, 0.2]}, "time": {"carry": "noise"}})
    assert [each["value"] for each in found["bifurcations"]] == pytest.approx(
        [3 / 35, 0.1230002, 0.1230002], abs=1e-7
    )
    with pytest.raises(InputError, match=r"schedule: .* give noise a value or a range"):
        analyze(spec | {"schedule": {"noise": "t / 10000"}})
