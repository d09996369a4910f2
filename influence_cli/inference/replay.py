"""Simulations of a fitted rule, from the observed start of a run and over its span.

The simulation's engine does them, unless the fit has controls. Those add an *offset* to a parameter for each
time or category, which the engine cannot do, so such a rule is stepped here.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from influence_cli.engines import Pace, Task, load_engine
from influence_cli.inference.chances import Chances
from influence_cli.inference.counts import Situations
from influence_cli.inference.data.observations import ON, Run, StepStates
from influence_cli.inference.exposure import Inputs
from influence_cli.inference.fitted import Fitted
from influence_cli.model.ensemble import GivenContacts, GivenNetwork
from influence_cli.model.rule import Rule
from influence_cli.model.rulebook import make_rule
from influence_cli.model.system import Start
from influence_cli.model.threshold_table import TabledThresholds
from influence_cli.numerics.arrays import Array, Floats
from influence_cli.rules.formula import Formula
from influence_cli.rules.kind import Transitions
from influence_cli.spec.engines import ENGINES

_BATCH_BYTES = 2**26
_BYTES_WITH_OFFSETS = 100  # for each node of each replicate, while a step is taken
_SAMPLES = 200  # of a run in continuous time


def keeps_offsets(fitted: Fitted) -> bool:
    """Does the fit have controls whose offsets `replay` can apply?"""
    is_discrete = not fitted.study.observations.clock.continuous
    return (
        bool(fitted.unknowns.offsets)
        and is_discrete
        and not isinstance(fitted.rule.thresholds, TabledThresholds)
    )


def first_sample(run: Run) -> float:
    """The time of step 0 in a simulation of a run. On contacts it is the beginning of a window."""
    return math.floor(run.start) if run.network.contacts else run.start


def sampled_times(fitted: Fitted, run: Run) -> Floats:
    """The times at which `replay` gives the states."""
    if fitted.rule.has_rates and not run.network.contacts:
        return np.linspace(run.start, run.end, _SAMPLES + 1)
    return first_sample(run) + np.arange(math.ceil(run.end - first_sample(run)) + 1, dtype=np.float64)


def replay(fitted: Fitted, run: Run, replicates: range) -> Iterator[Array]:
    """The states of each replicate, as (node, time). A node whose first state is missing starts off."""
    nodes, times = run.network.nodes, sampled_times(fitted, run)
    batch_size = max(_BATCH_BYTES // (nodes * max(len(times), _BYTES_WITH_OFFSETS)), 1)
    for first in range(0, len(replicates), batch_size):
        batch = replicates[first : first + batch_size]
        if isinstance(run, StepStates) and keeps_offsets(fitted):
            yield from _with_offsets(fitted, run, batch)
        else:
            yield from _by_the_engine(fitted, run, batch, times)


def _by_the_engine(fitted: Fitted, run: Run, replicates: range, times: Floats) -> Array:
    start = Start(None, None, np.flatnonzero(run.states_at(run.start) == ON), each_node=False)
    rule = _with_unit_of_time(fitted.rule, times[1] - times[0])
    system = replace(fitted.study.system, ensemble=_from_its_start(run), rule=rule, start=start)
    steps = len(times) - 1
    sampling = fitted.study.experiment.sampling._replace(
        transient=0, measure=steps, cycle_limit=steps, states=True
    )
    task = Task(system, sampling, np.array([fitted.values.get("alpha", 1.0)], float), replicates)
    states = load_engine(ENGINES["simulation"].module).compute(task, Pace())["states"]
    return np.transpose(states[0], (0, 2, 1))


def _from_its_start(run: Run) -> GivenNetwork:
    """The run's network, with any contacts moved so that step 0 reads those of the run's start."""
    contacts = run.network.contacts
    if contacts is None:
        return run.network
    return GivenContacts(replace(contacts, first_step=contacts.first_step + int(first_sample(run))))


def _with_unit_of_time(rule: Rule, unit: float) -> Rule:
    """A rule of rates, with its rates for each `unit` of time. The engine samples a run once in a unit."""
    if not (isinstance(rule.keys, Transitions) and rule.has_rates):
        return rule
    turn_on, turn_off = rule.keys.formulas(rule.setting)
    if turn_off is None:
        turn_off = f"1 - ({turn_on})"
    keys = Formula.model_construct(
        turn_on=f"{unit} * ({turn_on})",
        turn_off=f"{unit} * ({turn_off})",
        parameters=rule.keys.parameter_values(),
        permanent=rule.keys.permanent,
    )
    return make_rule(keys, keys, rule.setting, keeps_traits=False)


def _with_offsets(fitted: Fitted, run: StepStates, replicates: range) -> Array:
    """Step all the replicates together, with the offsets added. The states are (replicate, node, time)."""
    rng, inputs = np.random.default_rng([fitted.study.spec.seed, replicates.start]), Inputs(run.network)
    nodes, times = run.states.shape
    shape = nodes, len(replicates)
    states = np.empty((times, *shape), np.uint8)
    states[0] = run.states[:, :1] == ON

    def in_every_replicate(of_nodes: Array) -> Array:
        return np.broadcast_to(of_nodes[:, None], shape).ravel()

    # A node has a level for each of the two rows of `Chances.scores`, and is on when both are below them.
    levels = rng.random((2, states[0].size))
    for step in range(times - 1):
        if contacts := run.network.contacts:
            inputs = Inputs(GivenNetwork(contacts.at(int(run.start) + step), False, contacts.as_chances))
        own, j = states[step].ravel(), inputs.active(inputs.mark(states[step] == ON)).ravel()
        controls = tuple(
            in_every_replicate(np.broadcast_to(each, run.states.shape)[:, step]) for each in run.controls
        )
        chances = Chances(fitted.study.hypothesis, Situations(own, j, in_every_replicate(inputs.k), controls))
        if not fitted.rule.keeps_traits:
            levels = rng.random(levels.shape)
        wants_on = (levels < chances.scores(fitted.x)).all(axis=0)
        if fitted.rule.keys.permanent:
            wants_on |= own == ON
        updates = rng.random(len(own)) < chances.alpha(fitted.x)
        states[step + 1] = np.where(updates, wants_on, own).reshape(shape)
    return states.transpose(2, 1, 0)
