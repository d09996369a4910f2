"""What `submit --wait` says of a job that does not start. The codes are those of SLURM 22.05."""

from pathlib import Path

import pytest

from influence_cli import Spec
from influence_cli.cluster import waiting
from influence_cli.cluster.controller import Controller, Entry
from influence_cli.cluster.holds import explain_hold
from influence_cli.cluster.submissions import Submission
from influence_cli.sweep import runner


@pytest.mark.parametrize(
    ("reason", "words"),
    [
        ("QOSMaxWallDurationPerJobLimit", ["will not start", "its QOS", "a lower --time"]),
        ("QOSMaxCpuMinutesPerJobLimit", ["will not start", "a lower --time"]),
        ("QOSMaxCpuPerJobLimit", ["will not start", "a lower --cpus"]),
        ("QOSMinCpuNotSatisfied", ["will not start", "a higher --cpus"]),
        ("QOSMinGRES", ["will not start", "--sbatch"]),
        ("AssocMaxMemPerNode", ["will not start", "its account", "a lower --memory"]),
        ("PartitionTimeLimit", ["will not start", "its partition", "a lower --time"]),
        ("QOSNotAllowed", ["will not start"]),
        ("InvalidQOS", ["will not start"]),
        ("JobHeldUser", ["will not start"]),
        ("AssocGrpCPUMinutesLimit", ["more computing time than is left to its account"]),
        ("QOSGrpCPURunMinutesLimit", ["once other jobs"]),
        ("QOSMaxJobsPerUserLimit", ["its QOS", "once other jobs"]),
        ("MaxCpuPerAccount", ["its QOS", "once other jobs"]),
    ],
)
def test_a_limit_is_explained(reason, words):
    assert all(each in explain_hold(reason) for each in [reason, *words])


@pytest.mark.parametrize("reason", ["None", "Priority", "Resources", "Dependency", "JobArrayTaskLimit"])
def test_waiting_for_a_turn_is_no_news(reason):
    assert explain_hold(reason) is None


def test_waiting_says_it_once_and_goes_on(monkeypatch, caplog):
    plan, store = runner.prepare(Spec(network={"kavg": 3}), None, Path("r.h5"))
    runner.run(plan.spec, None, store.output, 1, overwrite=False)
    held = [Entry("7", f"7_{task}", "PENDING", "QOSMaxCpuPerUserLimit", "r") for task in range(2)]
    answers = iter([held, held, []])
    monkeypatch.setattr(Controller, "entries", lambda *_: next(answers))
    monkeypatch.setattr(waiting, "_POLL_SECONDS", 0)
    waiting.wait(plan, store, Submission(["r", "r-merge"], (0, 2), None, None, jobs=["7"]), lambda _: None)
    assert caplog.text.count("job 7 is held by a limit of its QOS (QOSMaxCpuPerUserLimit)") == 1
    assert not list(answers)
