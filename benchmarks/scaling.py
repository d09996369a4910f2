"""Ten times the nodes, steps and cells: whole process on one core, beside the forecast of `check`."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import Row, influence
from influence_cli import load_spec
from influence_cli.sweep.forecast import forecast
from influence_cli.sweep.plan import Plan

JOBS = {
    "mean field": ("", "0.664:1", 30),
    "P-R": ("--engine simulation", "0.7:1:0.01", 2),
    "D-R": ("--engine simulation --design D-R", "0.8:1:0.1", 1),
    "P-F": ("--engine simulation --design P-F", "0.7:1:0.005", 1),
    "D-F": ("--engine simulation --design D-F", "0.9", 1),
}
_P_F, _MANY = "--engine simulation --design P-F --kavg 10 --alpha 0.9", "0.1:0.355:0.001"
_ON_OFF = "--set response.kind=thresholds --set response.off=0.6"
_SIS = "--set response.kind=sis --set response.recovery=0.3"
OTHERS = {
    "P-R, redraw": "--engine simulation --kavg 10 --set network.rewiring=redraw",
    "P-F, continuous time": "--engine simulation --design P-F --kavg 10 --set time.continuous=true",
    "D-F, with states": "--engine simulation --design D-F --kavg 30 --alpha 0.9 --set record.states=true",
    "P-F, 256 values of `on`": f"{_P_F} {_ON_OFF} --set sweep.on={_MANY}",
    "`sis`, 256 values of `infection`": f"{_P_F} {_SIS} --set sweep.infection={_MANY}",
    "`sis`, continuous time": f"{_P_F} {_SIS} --set sweep.infection=0.1:0.5:0.1 --set time.continuous=true",
    "D-F with `rewire`": "--engine simulation --design D-F --kavg 10 --set network.rewire=0.1",
    "AME": "--engine ame --kavg 10 --alpha 0.8,0.9",
    "master": "--engine master --kavg 30 --alpha 0.8,0.9",
}


def measure() -> Iterator[Row]:
    runs = {}
    for name, (engine, alphas, degrees) in JOBS.items():
        usual = f"{engine} --alpha {alphas} --kavg 30:{29 + degrees}:1"
        runs[name] = usual
        if engine:
            runs[f"{name}, 10 × nodes"] = f"{usual} --nodes 1e5"
        runs[f"{name}, 10 × steps"] = f"{usual} --set time.transient=3e4 --set time.measure=1e4"
        runs[f"{name}, 10 × cells"] = f"{engine} --alpha {alphas} --kavg 30:{29.9 + degrees:g}:0.1"

    errors: dict[str, list[float]] = {"time": [], "memory": [], "disk": []}
    for name, flags in (runs | OTHERS).items():
        words = f"sweep --overwrite --workers 1 -o out.h5 {flags}"
        influence(words, "--set", "time.transient=0", "--set", "time.measure=1", repeats=1)  # to compile
        usage = influence(words, repeats=1)
        expected = forecast(Plan(load_spec("out.h5")), 1)
        yield Row(f"{name}: {usage.megabytes:.0f} MB", usage.seconds, "s", "forecast", expected.seconds)
        errors["time"].append(expected.seconds / usage.seconds)
        errors["memory"].append(expected.memory / 1e6 / usage.megabytes)
        errors["disk"].append(expected.disk / Path("out.h5").stat().st_size)
    for what, ratios in errors.items():
        yield Row(f"the worst forecast of {what} is off by", max(*ratios, 1 / min(ratios)), "times", target=3)
