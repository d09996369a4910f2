"""Questions to SLURM's controller, through `squeue` and `scontrol`. Nothing here needs `sacct`."""

import re
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from influence_cli.cluster.environment import for_slurm
from influence_cli.errors import InfluenceError

_PATIENCE_SECONDS = 180  # SLURM's commands give up well before, unless they hang
# A job in any other state may yet run.
_ENDED = "BOOT_FAIL CANCELLED COMPLETED DEADLINE FAILED NODE_FAIL OUT_OF_MEMORY PREEMPTED TIMEOUT"
_ENTRY_FORMAT = "%F|%i|%T|%r|%j"  # squeue's codes for the fields of `Entry`, in their order


class NoAnswerError(InfluenceError):
    """A command of SLURM failed, so nothing is known. The message is the command's own."""


class Entry(NamedTuple):
    """A line of the queue: a job, or one task of an array."""

    job: str  # the id of the job, or of the whole array
    task: str  # JOB_INDEX, or the job's own id
    state: str
    reason: str  # why it waits, as a code
    name: str

    @property
    def has_ended(self) -> bool:
        """Is the job over, so that it will never run again?"""
        return self.state in _ENDED.split()


class Configuration(NamedTuple):
    """A cluster's name, and how long an array may be there. None stands for what SLURM did not tell."""

    name: str | None
    most_tasks: int | None  # in one array
    limited_by: str  # the name of the setting that limits them


@dataclass(frozen=True)
class Controller:
    """The controller of the local cluster, or of those that sbatch's option `--clusters` names."""

    clusters: str | None = None

    def entries(self, jobs: Sequence[str] | None = None) -> list[Entry]:
        """The queue's lines for these jobs, or for all of the user's. SLURM soon forgets an ended job."""
        which = "--me" if jobs is None else f"--jobs={','.join(jobs)}"
        shown = ("--noheader", "--all", "--array", "--states=all", f"--format={_ENTRY_FORMAT}")
        try:
            lines = self._ask("squeue", *shown, which).splitlines()
        except NoAnswerError as error:
            if "Invalid job id" in str(error):
                return []
            raise
        columns = len(Entry._fields)
        rows = (line.strip().split("|", columns - 1) for line in lines)  # a job's name may hold a bar
        return [Entry(*row) for row in rows if len(row) == columns]

    def configuration(self) -> Configuration:
        """The cluster's configuration, as far as it tells. Raise `NoAnswerError` if it cannot be reached."""
        try:
            text = self._ask("scontrol", "show", "config")
        except NoAnswerError as error:
            if "Unable to contact" in str(error):
                raise
            text = ""
        limits = re.findall(r"\b(MaxArraySize|max_array_tasks) *= *(\d+)", text)
        most, setting = min(((int(value), key) for key, value in limits), default=(None, ""))
        name = re.search(r"^ClusterName *= *(\S+)", text, re.MULTILINE)
        return Configuration(name[1] if name else None, most, setting)

    def cancelling_partitions(self, partitions: str | None) -> list[str]:
        """The partitions in which preemption ends a job for good, among those that a job may go to.

        `partitions` lists them with commas. None stands for the default one.
        """
        try:
            lines = self._ask("scontrol", "--all", "--oneliner", "show", "partition").splitlines()
        except NoAnswerError:
            return []
        cancelling = []
        for line in lines:
            keys = dict(re.findall(r"(\w+)=(\S*)", line))
            if "CANCEL" not in keys.get("PreemptMode", ""):
                continue
            name = keys["PartitionName"]
            is_chosen = name in partitions.split(",") if partitions else keys["Default"] == "YES"
            if is_chosen:
                cancelling.append(name)
        return cancelling

    def _ask(self, program: str, *arguments: str) -> str:
        """What a command of SLURM prints. Raise `NoAnswerError` if it fails."""
        command = [program, *arguments]
        if self.clusters:
            command.insert(1, f"--clusters={self.clusters}")
        try:
            answer = subprocess.run(
                command,
                env=for_slurm(["clusters"]),
                capture_output=True,
                errors="replace",
                timeout=_PATIENCE_SECONDS,
                check=False,
            )
        except (OSError, subprocess.TimeoutExpired) as error:
            raise NoAnswerError(f"{program}: {error}") from None
        if answer.returncode:
            said = (answer.stderr or answer.stdout).strip().splitlines() or ["it failed without a message"]
            raise NoAnswerError(f"{program}: {said[-1]}")
        return answer.stdout
