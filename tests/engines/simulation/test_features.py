"""A feature that nothing knows yet is never ignored."""

import pytest

from influence_cli import InfluenceError, Spec
from influence_cli.engines.simulation.reference.plain import PlainStepper
from influence_cli.engines.simulation.stepper import Stepper
from influence_cli.spec import abilities
from influence_cli.spec.engines import DESIGNS, ENGINES
from influence_cli.spec.features import FEATURES, Feature
from tests.support import steps

INVENTED = Feature("seed", "take a seed other than 0", example=1)


@pytest.fixture(autouse=True)
def _invent(monkeypatch):
    monkeypatch.setattr(abilities, "FEATURES", [*FEATURES, INVENTED])


@pytest.fixture
def steppers_made(monkeypatch):
    made, make = set(), Stepper.__init__
    monkeypatch.setattr(Stepper, "__init__", lambda self, *given: made.add(type(self)) or make(self, *given))
    return made


@pytest.mark.many
@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.parametrize("continuous", [False, True])
def test_it_reaches_the_plain_stepper(run, steppers_made, design, continuous):
    spec = {"engine": "simulation", "design": design, "network": {"nodes": 30, "kavg": 4}}
    spec |= {"response": {"kind": "voter"}, "time": steps(0, 3, continuous=continuous)}
    if not continuous:
        spec["sweep"] = {"alpha": [0.01, 0.2, 0.4, 0.6, 0.8, 1]}
    run(**spec, seed=1)
    assert steppers_made == {PlainStepper}
    if not continuous:
        run(**spec, seed=0)
        assert steppers_made > {PlainStepper}


def test_no_run_that_has_it_is_taken_to_be_at_rest_or_on_a_cycle(run):
    spec = {"engine": "simulation", "design": "D-F", "network": {"nodes": 30, "kavg": 4}}
    spec |= {"initial": {"count": 0}, "time": steps(0, 5), "sweep": {"alpha": [0, 0.5, 1]}}
    without, invented = run(**spec, seed=0), run(**spec, seed=1)
    assert without["absorption_time"].ravel().tolist() == [0, 0, 0]
    assert without["macroperiod"].ravel().tolist() == [-2, -2, 1]
    assert invented["absorption_time"].ravel().tolist() == [-1, -1, -1]
    assert invented["macroperiod"].ravel().tolist() == [-2, -2, -2]


@pytest.mark.parametrize("engine", [name for name, facts in ENGINES.items() if not facts.is_random])
def test_every_theory_refuses_it(engine):
    message = f"seed: the {engine} engine cannot take a seed other than 0; use engine simulation"
    with pytest.raises(InfluenceError, match=message):
        Spec(engine=engine, network={"kavg": 4}, seed=1)
