"""Try a spec's schedule and its formulas before any run, so that a value out of range is refused at once."""

import itertools

import numpy as np

from influence_cli.errors import InputError
from influence_cli.model.experiment import Experiment
from influence_cli.model.formula_rule import FormulaRule
from influence_cli.model.rule import Rule
from influence_cli.model.schedule import find_stages, times_of
from influence_cli.model.system import System
from influence_cli.numerics.arrays import Ints
from influence_cli.spec.model import spec_at, values_of
from influence_cli.spec.parameters import section_of
from influence_cli.spec.queries import engine_of, setting_of

_MOST_CORNERS, _MOST_DEGREES = 32, 300
_SURE = 20  # a degree that so many nodes are expected to have
_PROBED_SHARES = 65


def check_rules(experiment: Experiment) -> None:
    """Check the range of every schedule. Try formulas at the grid's corners, on degrees that surely occur.

    For formulas, the rest of the grid and rarer degrees are checked when they are met.
    """
    spec = experiment.spec
    if spec.schedule:
        axes = [name for name in spec.sweep if section_of(spec, name) == "schedule"]
        for values in itertools.product(*(values_of(spec, name) for name in axes)):
            find_stages(spec_at(spec, dict(zip(axes, values, strict=True))), experiment.scheduled_steps)
    has_formulas = any(isinstance(rule, FormulaRule) for rule in experiment.system({}).rules)
    if not has_formulas or setting_of(spec).weighted:
        return
    ends = [
        [(name, end(values_of(spec, name))) for end in (min, max)] for name in spec.sweep if name != "alpha"
    ]
    for corner in itertools.islice(itertools.product(*ends), _MOST_CORNERS):
        system = experiment.system(dict(corner))
        for rule in system.rules:
            _try_rule(experiment, system, rule)
        _try_stages(experiment, system)


def _try_stages(experiment: Experiment, system: System) -> None:
    """Try the stages in which a number is least or greatest. If one fails, name the first that does."""
    schedule = system.schedule
    if not schedule:
        return

    def fault_in(stage: int) -> InputError | None:
        try:
            _try_rule(experiment, system, schedule.rule(stage))
        except InputError as error:
            return error
        return None

    extremes = {int(end(series)) for series in schedule.values.values() for end in (np.argmin, np.argmax)}
    if any(map(fault_in, extremes)):
        stage = next(stage for stage in range(len(schedule.starts)) if fault_in(stage))
        raise InputError(
            f"schedule: at t = {times_of(schedule.starts[stage], system.interval):.15g}, {fault_in(stage)}"
        )


def _try_rule(experiment: Experiment, system: System, rule: Rule) -> None:
    if not isinstance(rule, FormulaRule):
        return
    if not engine_of(experiment.spec).has_network:
        rule.dense_map(np.linspace(0, 1, _PROBED_SHARES))
        return
    sure = _sure_degrees(experiment, system)
    if len(sure):
        rule.scores(np.unique(sure)[:_MOST_DEGREES])


def _sure_degrees(experiment: Experiment, system: System) -> Ints:
    """Numbers of inputs that some node is sure to have. On contacts, they are those of the fullest window."""
    if contacts := experiment.contacts:
        if contacts.shuffle:
            return np.zeros(0, np.int64)
        fullest = int(np.bincount(contacts.window).argmax())
        return contacts.at((fullest - contacts.first_step) % contacts.windows).inputs
    types = system.ensemble.types(for_theory=True)
    return np.asarray(types.inputs[types.share * system.nodes >= (0 if experiment.network_facts else _SURE)])
