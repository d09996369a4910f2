"""An experiment as a SLURM job array, and a merge job that waits for it."""

import contextlib
import logging
import re

import numpy as np

from influence_cli.cluster.controller import Configuration, Controller, NoAnswerError
from influence_cli.cluster.demand import Demand
from influence_cli.cluster.jobs import Job, RefusedError, logs_folder, require_slurm, send
from influence_cli.cluster.submissions import Ledger, Submission
from influence_cli.errors import InfluenceError, InputError
from influence_cli.sweep import runner
from influence_cli.sweep.merge import merge_command
from influence_cli.sweep.plan import Plan
from influence_cli.sweep.store import Store

log = logging.getLogger(__name__)


def missing_shards(plan: Plan, store: Store, tasks: int) -> list[int]:
    """Which of so many shards still have work to do. A plan too large for its disk is refused."""
    runner.require_disk(plan, store)  # first, since dealing out the units of a huge plan takes much memory
    missing = np.setdiff1d(np.arange(plan.units), list(store.finished())).astype(int)
    return [int(shard) for shard in np.unique(plan.owners(tasks)[missing])]


def submit(plan: Plan, store: Store, demand: Demand, overwrite: bool) -> Submission | None:
    """Send the shards that have work left, unless they are queued already. None if the result exists."""
    require_slurm()
    if runner.is_done(store, overwrite):
        store.retire()
        return None
    controller, ledger = Controller(demand.value("clusters")), Ledger(store)
    configuration = _configuration_of(controller, store)
    name = re.sub(r"[^\w.+-]", "_", store.output.stem)
    names = [str(demand.options.get("job-name", name)), f"{name}-merge"]
    submission = Submission(names, (0, demand.tasks), configuration.name, controller.clusters)
    new_folders = [folder for folder in store.output.parents if not folder.exists()]

    while True:  # again only if another process has submitted the same meanwhile
        if earlier := ledger.queued(configuration.name):
            log.warning("this experiment is in the queue already; to send it anew, scancel these jobs first")
            if overwrite:
                store.allow_overwriting()
            return earlier
        shards = missing_shards(plan, store, demand.tasks)
        _check_array(len(shards), configuration)
        if not runner.claim(plan, store, overwrite):
            return None
        if ledger.begin(submission):
            break

    try:
        _send_jobs(store, shards, demand, submission, ledger)
    except RefusedError:
        ledger.withdraw()
        if not store.has_work():
            store.remove()
            with contextlib.suppress(OSError):
                for folder in new_folders:
                    folder.rmdir()
        raise
    for partition in controller.cancelling_partitions(demand.value("partition")):
        log.warning(
            f"the partition {partition} cancels a job that it preempts (PreemptMode=CANCEL), and does not "
            "requeue it. Saved work is kept, and submitting again sends what is left"
        )
    return submission


def _configuration_of(controller: Controller, store: Store) -> Configuration:
    try:
        return controller.configuration()
    except NoAnswerError as error:
        raise InfluenceError(
            f"{store.output}: cannot tell whether this experiment is in the queue, since SLURM does not "
            f"answer ({error}). Nothing was submitted.\nTry again later"
        ) from None


def _check_array(tasks: int, configuration: Configuration) -> None:
    """Refuse more tasks than the cluster takes in one array."""
    if configuration.most_tasks is None:
        return
    most = max(configuration.most_tasks, 1)  # one task is a plain job, which passes even where arrays are off
    if tasks > most:
        raise InputError(
            f"--tasks: this cluster takes at most {most:,} in an array ({configuration.limited_by}), and "
            f"{tasks:,} have work to do; give --tasks {most}, and if need be more --cpus or --time"
        )


def _send_jobs(
    store: Store, shards: list[int], demand: Demand, submission: Submission, ledger: Ledger
) -> None:
    """Send the array and the merge, and record their ids. `RefusedError` means that no job was made."""
    array_name, merge_name = submission.names
    output, jobs, options = store.output.absolute(), submission.jobs, demand.options
    is_sure = False  # that every job that was made is on record
    try:
        if shards:
            array = [Job(output, store.identity, (shard, demand.tasks)) for shard in shards]
            jobs.append(send(array, demand.minutes, options | {"job-name": array_name}))
            ledger.update(submission)
            log.info(f"job {jobs[0]}: {len(shards)} of {demand.tasks} tasks have work to do")
            options = options | {"dependency": f"afterany:{jobs[0]}"}
        merging = options | {"job-name": merge_name, "cpus-per-task": 1}
        jobs.append(send([Job(output, store.identity, None)], demand.minutes, merging))
        is_sure = True
        log.info(f"job {jobs[-1]}: the merge. Logs go to {logs_folder(store.output)}")
    except InfluenceError as error:
        is_sure = isinstance(error, RefusedError)
        if jobs:
            advice = (
                f"The tasks are queued as job {jobs[0]}; when they end, run `{merge_command(store.output)}`"
            )
            raise InfluenceError(f"{error}\n{advice}") from None
        raise
    finally:
        submission.state = "sent" if is_sure else "unsure"
        ledger.update(submission)
