"""Questions to SLURM's controller, through `squeue` and `scontrol`. Nothing here needs `sacct`."""

import re
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from influence_cli.cluster.environment import for_slurm
from influence_cli.errors import InfluenceError

_PATIENCE = 180  # seconds; SLURM's commands give up well before, unless they hang
# A job in any other state may yet run.
_ENDED = "BOOT_FAIL CANCELLED COMPLETED DEADLINE FAILED NODE_FAIL OUT_OF_MEMORY PREEMPTED TIMEOUT"


class NoAnswerError(InfluenceError):
    """A command of SLURM failed, so nothing is known. The message is the command's own."""


class Entry(NamedTuple):
    """A line of the queue: a job, or one task of an array."""

    job: str
    task: str  # JOB_INDEX, or the job's own id
    state: str
    reason: str  # for which it waits
    name: str

    @property
    def has_ended(self) -> bool:
        """Will it never run again?"""
        return self.state in _ENDED.split()


class Settings(NamedTuple):
    """What matters here of a cluster's configuration. None is unknown."""

    name: str | None
    most_tasks: int | None  # in one array
    limited_by: str  # the setting that says so


@dataclass(frozen=True)
class Controller:
    """That of the local cluster, or of those that sbatch's `--clusters` names."""

    clusters: str | None = None

    def entries(self, jobs: Sequence[str] | None = None) -> list[Entry]:
        """These jobs, or all of the user's. SLURM forgets one some minutes after it has ended."""
        which = "--me" if jobs is None else f"--jobs={','.join(jobs)}"
        shown = ("--noheader", "--all", "--array", "--states=all", "--format=%F|%i|%T|%r|%j")
        try:
            lines = self._ask("squeue", *shown, which).splitlines()
        except NoAnswerError as error:
            if "Invalid job id" in str(error):
                return []
            raise
        return [Entry(*fields) for line in lines if len(fields := line.strip().split("|", 4)) == 5]

    def settings(self) -> Settings:
        """Raise if the controller cannot be reached. If it only keeps them to itself, they are unknown."""
        try:
            text = self._ask("scontrol", "show", "config")
        except NoAnswerError as error:
            if "Unable to contact" in str(error):
                raise
            text = ""
        limits = re.findall(r"\b(MaxArraySize|max_array_tasks) *= *(\d+)", text)
        most, setting = min(((int(value), key) for key, value in limits), default=(None, ""))
        name = re.search(r"^ClusterName *= *(\S+)", text, re.MULTILINE)
        return Settings(name[1] if name else None, most, setting)

    def cancelling_partitions(self, partitions: str | None) -> list[str]:
        """Those of the partitions, or the default one, in which preemption ends a job for good."""
        try:
            lines = self._ask("scontrol", "--all", "--oneliner", "show", "partition").splitlines()
        except NoAnswerError:
            return []
        return [
            keys["PartitionName"]
            for keys in (dict(re.findall(r"(\w+)=(\S*)", line)) for line in lines)
            if "CANCEL" in keys.get("PreemptMode", "")
            and (keys["PartitionName"] in partitions.split(",") if partitions else keys["Default"] == "YES")
        ]

    def _ask(self, program: str, *words: str) -> str:
        command = [program, *([f"--clusters={self.clusters}"] if self.clusters else []), *words]
        try:
            answer = subprocess.run(
                command,
                env=for_slurm(["clusters"]),
                capture_output=True,
                errors="replace",
                timeout=_PATIENCE,
                check=False,
            )
        except (OSError, subprocess.TimeoutExpired) as error:
            raise NoAnswerError(f"{program}: {error}") from None
        if answer.returncode:
            said = (answer.stderr or answer.stdout).strip().splitlines() or ["it failed without a message"]
            raise NoAnswerError(f"{program}: {said[-1]}")
        return answer.stdout
