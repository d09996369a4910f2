"""Schedules under the figures of runs, and the length of a step."""

import numpy as np
import pytest

import influence_cli
from influence_cli.errors import InputError
from influence_cli.plots.rendering import render

SPEC = {
    "engine": "simulation",
    "design": "P-F",
    "network": {"nodes": 60, "kavg": 4},
    "response": {"kind": "sis", "recovery": 0.1},
    "initial": {"fraction": 0.5},
    "time": {"transient": 0, "measure": 8, "continuous": True, "interval": 0.25},
    "record": {"trajectory": True, "states": True},
}
TIMES = np.arange(9) / 4


@pytest.fixture(scope="module")
def lockdown(tmp_path_factory):
    spec = SPEC | {"schedule": {"infection": "0.9 if t < start else 0.2"}, "sweep": {"start": [0.5, 1]}}
    return influence_cli.run(spec, tmp_path_factory.mktemp("schedule") / "lockdown.h5", workers=1)


@pytest.mark.parametrize("kind", ["series", "course", "raster"])
def test_the_schedule_lies_under_the_run_and_time_follows_the_interval(lockdown, kind):
    *_, run, strip = render(lockdown, kind, at={"start": 1}).axes
    (schedule,) = strip.lines
    assert schedule.get_ydata().tolist() == [0.9] * 4 + [0.2] * 5
    assert schedule.get_xdata().tolist() == run.lines[0].get_xdata().tolist() == TIMES.tolist()
    assert strip.get_xlim() == run.get_xlim() == pytest.approx((0, 2), abs=0.13)
    assert (strip.get_ylabel(), strip.get_xlabel(), run.get_xlabel()) == ("infection", "time $t$", "")


@pytest.mark.parametrize("kind", ["series", "course", "raster"])
def test_a_start_time_moves_the_run_and_its_schedule_together(lockdown, kind):
    *_, run, strip = render(lockdown, kind, at={"start": 1}, start_time=2020, xlabel="year").axes
    (schedule,) = strip.lines
    assert schedule.get_ydata().tolist() == [0.9] * 4 + [0.2] * 5
    assert schedule.get_xdata().tolist() == run.lines[0].get_xdata().tolist() == (2020 + TIMES).tolist()
    assert strip.get_xlim() == pytest.approx((2020, 2022), abs=0.13)
    assert (strip.get_xlabel(), run.get_xlabel()) == ("year", "")


def test_each_curve_has_its_own_schedule_or_its_constant(lockdown, run):
    constant = run(**SPEC | {"response": SPEC["response"] | {"infection": 0.7}})
    axes, strip = render([lockdown, constant], "course").axes
    assert [line.get_ydata().sum() for line in strip.lines] == pytest.approx([3.2, 4.6, 6.3])
    assert [line.get_color() for line in strip.lines] == [line.get_color() for line in axes.lines]


def test_a_time_is_measured_in_time_and_not_in_steps(lockdown):
    share = lockdown["phi"].max(axis=-1).min() - 0.01
    steps = (lockdown["phi"] > share).argmax(axis=-1)[:, 0]
    assert steps.max() > 0
    assert render(lockdown, of="time", above=share).axes[0].lines[0].get_ydata() == pytest.approx(steps / 4)


def test_other_kinds_say_that_they_cannot_show_it(lockdown, caplog):
    render(lockdown, "mean")
    assert "its schedule changes infection" in caplog.text
    render(lockdown, "response")
    assert "as it is at t = 0" in caplog.text
    with pytest.raises(InputError, match="schedule changes the map"):
        render(lockdown, "map")
