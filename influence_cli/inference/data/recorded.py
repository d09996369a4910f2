"""Observations from a result that was run with `record.states`. Its replicates are the runs."""

from pathlib import Path

import numpy as np

from influence_cli.errors import InputError
from influence_cli.inference.data import controls
from influence_cli.inference.data.clock import Clock
from influence_cli.inference.data.matching import match
from influence_cli.inference.data.observations import (
    MISSING,
    OFF,
    ON,
    TIME,
    Control,
    Observations,
    StepStates,
)
from influence_cli.inference.data.remarks import Remarks
from influence_cli.inference.data.span import observed_span
from influence_cli.model import Experiment, Realization
from influence_cli.model.ensemble import GivenNetwork
from influence_cli.numerics.arrays import Array
from influence_cli.results.result import Result
from influence_cli.spec.fit import Fit
from influence_cli.spec.model import Grid, Spec, spec_at
from influence_cli.spec.networks import Given
from influence_cli.spec.queries import design_of, each_design, engine_of


def read_result(path: Path, spec: Spec, keys: Fit, remarks: Remarks) -> tuple[Experiment, Observations]:
    """Read a result's states. If the network is generated, each run lies on the one that it drew."""
    result, clock = Result(path), Clock(continuous=False)
    source = _source(result, spec)
    states = result["states"]
    states = states.reshape(-1, *states.shape[-2:])
    start, end = observed_span(keys, clock, 0, states.shape[1] - 1, str(path))
    if start < 0 or end >= states.shape[1]:
        raise InputError(f"fit: start and end must lie within the steps 0 to {states.shape[1] - 1} of {path}")
    if unused := [f"fit.{key}" for key in ("never", "columns") if getattr(keys, key) is not None]:
        remarks.note(f"it is a result, so these keys have no effect: {', '.join(unused)}")

    if isinstance(spec.network, Given):
        experiment, network, labels, nodes, added = match(spec, lambda _: result["node"], str(path), remarks)
        networks = [network] * len(states)
    else:
        labels, added = result["node"], 0
        experiment, nodes = Experiment(spec.model_copy(update={"seed": source.seed})), np.arange(len(labels))
        networks = _drawn_again(result, source, states)

    found, values = _controls(keys, experiment, str(path), len(states), start, end)
    runs = []
    for run, network in enumerate(networks):
        own = np.full((len(labels), int(end - start) + 1), MISSING, np.uint8)
        own[nodes[nodes >= 0]] = states[run, int(start) : int(end) + 1].T[nodes >= 0]
        if spec.response.permanent:
            _refuse_turning_off(own, labels, f"{path}, replicate {run}", start)
        of_run = tuple(each[min(run, len(each) - 1)] for each in values)
        runs.append(StepStates(str(run) if len(states) > 1 else "", network, start, end, own, of_run))
    return experiment, Observations(str(path), runs, labels, clock, found, added)


def _source(result: Result, spec: Spec) -> Spec:
    """The spec of the result's one cell, if its states can be fitted."""
    grid = Grid(result.spec)
    if grid.cells > 1:
        raise InputError(
            f"{result.path}: has {grid.cells:,} cells, and a fit takes one. Run the cell that you mean by "
            "itself, with one value of " + ", ".join(grid.axes)
        )
    source = spec_at(each_design(result.spec)[0], grid.values(0))
    if not engine_of(source).is_random or "states" not in result:
        raise InputError(
            f'{result.path}: holds no observed states; run it again with engine = "simulation" and '
            "record.states = true"
        )
    if source.time.continuous or spec.time.continuous:
        raise InputError(
            f"{result.path}: a result has the states only at whole steps, so it and the fit must both be in "
            "discrete time"
        )
    if not design_of(source).is_fixed or source.network.rewire:
        raise InputError(
            f"{result.path}: its edges were rewired as it ran, and it does not say how, so what a node saw "
            'is unknown. Run it with design = "P-F" or "D-F", and without rewire'
        )
    if getattr(source.network, "shuffle", False):
        raise InputError(
            f"{result.path}: each of its replicates had the contacts in an order of its own, which no one "
            "file holds. Run it with network.shuffle = false"
        )
    if not isinstance(spec.network, Given) and spec.network.model_dump() != source.network.model_dump():
        raise InputError(f"network: differs from that of {result.path}; give the same [network] as it had")
    has_many_networks = source.replicates > 1 and not isinstance(source.network, Given)
    if has_many_networks and isinstance(spec.network, Given):
        raise InputError(
            f"network: each replicate of {result.path} drew a network of its own, so no one file can serve. "
            "Give the same [network] as it had"
        )
    return source


def _drawn_again(result: Result, source: Spec, states: Array) -> list[GivenNetwork]:
    """The network of each run. The result's own mean of ρ shows whether it is the one that was drawn then."""
    system = Experiment(source).system({})
    indices = [system.realization_of(run) for run in range(len(states))]
    drawn = {index: GivenNetwork(Realization(system, index).network, False) for index in set(indices)}
    audience = drawn[0].network.audience
    rho = states[0, source.time.transient + 1 :].mean(axis=0) @ audience / max(audience.sum(), 1)
    if not np.isclose(rho, result["rho_mean"].flat[0], rtol=1e-6):
        raise InputError(
            f"{result.path}: its network cannot be drawn again by this installation; run it again"
        )
    return [drawn[index] for index in indices]


def _controls(
    keys: Fit, experiment: Experiment, name: str, runs: int, start: float, end: float
) -> tuple[tuple[Control, ...], list[Array]]:
    """Each control, and its values in an array that broadcasts to (run, node, step)."""
    found: list[Control] = []
    values: list[Array] = []
    for title in controls.control_names(keys):
        if title == TIME:
            found.append(controls.of_time(Clock(continuous=False), start, end))
            values.append(np.arange(int(end - start) + 1)[None, None, :])
        elif title == "run":
            found.append(Control(title, [str(run) for run in range(runs)]))
            values.append(np.arange(runs)[:, None, None])
        else:
            control, of_nodes = controls.of_nodes(title, experiment, name, [])
            found.append(control)
            values.append(of_nodes[None, :, None])
    return tuple(found), values


def _refuse_turning_off(states: Array, labels: Array, name: str, start: float) -> None:
    turns_off = (states[:, :-1] == ON) & (states[:, 1:] == OFF)
    if turns_off.any():
        node, step = np.unravel_index(turns_off.argmax(), turns_off.shape)
        raise InputError(
            f"{name}: node {labels[node]} turns off at step {start + step + 1:.0f}, but the rule is permanent"
        )
