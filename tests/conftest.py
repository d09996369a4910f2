import collections
import gc
import itertools
import json
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

import influence_cli
from influence_cli.cli.main import invoke

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
gc.set_threshold(100_000)  # as the command does: Numba keeps many objects, which are slow to scan


ONE_IN = 7  # a prime, so that the cases that are left do not all share the value of one parameter


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Of the cases of a test that is marked `many`, all but a sample are slow."""
    seen = collections.Counter()
    for item in items:
        if item.get_closest_marker("many"):
            if seen[item.function] % ONE_IN:
                item.add_marker(pytest.mark.slow)
            seen[item.function] += 1


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def run(tmp_path):
    """Run the spec made of the keyword arguments into a new file."""
    numbers = itertools.count()

    def run(workers=None, **spec):
        return influence_cli.run(spec, tmp_path / f"result-{next(numbers)}.h5", workers=workers)

    return run


@pytest.fixture
def short_turns(monkeypatch):
    """Have an engine stop after nearly every step, so that there is a snapshot from each."""
    monkeypatch.setattr("influence_cli.engines.pace._STRIDE_SECONDS", 1e-6)
    monkeypatch.setattr("influence_cli.engines.simulation.stepper._QUICK_VISITS", 0)


class Answer(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def cli(capsys):
    """Run a command line in this process. The first argument is split at spaces."""

    def cli(words, *more):
        capsys.readouterr()
        status = invoke([*words.split(), *map(str, more)])
        return Answer(status, *capsys.readouterr())

    return cli
