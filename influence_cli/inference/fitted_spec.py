"""A fit as a spec that `run` and `sweep` take: the estimates, the observed start and the span of the data."""

import csv
import io
import math
import os
import textwrap
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from influence_cli.engines import Pace, Task, load_engine
from influence_cli.errors import InputError
from influence_cli.inference.checking import affordable_replicates, observed_share
from influence_cli.inference.data.observations import MISSING, ON
from influence_cli.inference.fitted import Fitted
from influence_cli.inference.replay import first_sample
from influence_cli.inference.study import Study
from influence_cli.inference.written_offsets import leave_out_offsets, write_offsets
from influence_cli.model import Experiment
from influence_cli.spec.engines import ENGINES
from influence_cli.spec.loading import PATH_KEYS
from influence_cli.spec.model import Spec
from influence_cli.text.fields import Section
from influence_cli.text.toml import to_toml

_REPLICATES = 100  # unless the spec gives their number
_COMMENT_WIDTH = 108


class FittedSpec(NamedTuple):
    """The text of each file to write, and what a user must know about them."""

    files: dict[Path, str]
    notes: list[str]


def node_table_beside(path: Path, study: Study) -> Path | None:
    """The node table of the spec at `path`, if it needs one for the data's nodes that are in no edge."""
    if study.spec.network.kind == "graph" or study.spec.response.kind == "function":
        raise InputError(
            f"{path}: a Python graph or function cannot be written into a spec; use a file or a formula"
        )
    return path.with_name(f"{path.stem}-nodes.csv") if study.observations.added_nodes else None


def fitted_spec(fitted: Fitted, path: Path) -> FittedSpec:
    """The simulation of the fitted rule, to be saved at `path`."""
    study, data = fitted.study, _without_offsets(fitted)
    observations, run = study.observations, study.observations.runs[0]
    clock, first = observations.clock, first_sample(run)

    files: dict[Path, str] = {}
    notes: list[str] = []
    if fitted.unknowns.offsets:
        sections, notes = _with_offsets(fitted, data)
        data |= sections
    data = _as_plain_data(data, path.resolve().parent)
    if table := node_table_beside(path, study):
        files[table] = _node_table(observations.labels.tolist())
        data["network"]["node_table"] = table.name
        notes.append(f"{table.name} lists the nodes, since some are in no edge; keep it beside the spec")
        if getattr(study.spec.network, "node_table", None):
            notes.append("that list takes the place of your own node table, which lacks some of the nodes")
    if first != run.start:
        notes.append(f"its step 0 is moved back to the beginning of a window, at {clock.show(first)}")
    if missing := np.count_nonzero(run.states_at(run.start) == MISSING):
        notes.append(f"nodes whose state at the start is missing begin as off: {missing:,}")

    of_run = f" of run {run.name}" if run.name else ""
    steps = data["time"]["measure"]
    about = [
        f"This simulates the rule that `influence fit` estimated from {Path(observations.name).name}.",
        f"Step 0 is time {clock.show(first)} of the data, and step {steps} is time "
        f"{clock.show(first + steps)}. It starts from the observed states{of_run}.",
        *(f"Note: {note}." for note in notes),
    ]
    comment = "".join(f"# {line}\n" for text in about for line in textwrap.wrap(text, _COMMENT_WIDTH))
    files[path] = f"{comment}\n{to_toml(data)}"
    return FittedSpec(files, [f"{path}: {note}" for note in notes])


def _without_offsets(fitted: Fitted) -> dict[str, Any]:
    """The data of the spec, in which the network and the response are still checked sections."""
    study, spec = fitted.study, fitted.study.spec
    observations, run = study.observations, study.observations.runs[0]
    active = observations.labels[run.states_at(run.start) == ON].tolist()

    data: dict[str, Any] = {"engine": "simulation", "design": spec.design}
    if not observations.clock.continuous:
        data["alpha"] = fitted.values["alpha"]
    data["seed"] = study.system.seed
    data["replicates"] = spec.replicates if "replicates" in spec.model_fields_set else _REPLICATES
    data["network"], data["response"] = spec.network, fitted.rule.keys
    first = first_sample(run)
    if run.network.contacts and first:
        first_step = run.network.contacts.first_step + int(first)
        data["network"] = spec.network.model_copy(update={"first_step": first_step})
    data["initial"] = {"active": active} if active else {"count": 0}
    data["time"] = {"transient": 0, "measure": max(math.ceil(run.end - first), 1)}
    if observations.clock.continuous:
        data["time"]["continuous"] = True
    data["record"] = {"trajectory": True} | spec.record.model_dump(exclude_unset=True)
    return data


def _with_offsets(fitted: Fitted, data: dict[str, Any]) -> tuple[dict[str, Any], list[str]]:
    """The sections that add the offsets to a spec's data, and the notes on them."""
    sections, left_out = write_offsets(fitted)
    try:
        simulated = _final_share(fitted, data | sections)
    except InputError as error:  # a simulation checks a rule for every j and k, and not only those observed
        sections, left_out = leave_out_offsets(fitted, f"a run would refuse them ({error})")
        simulated = _final_share(fitted, data)

    notes = []
    if "schedule" in sections:
        notes.append("[schedule] holds the offsets of time. After the data end, the last value stays")
    if "groups" in sections:
        notes.append(
            "[groups] holds offsets. Each group has its own rule, which a change of [response] does not "
            "reach. They take all the nodes, so write any group of your own above them in the file"
        )
    for reason in dict.fromkeys(left_out.values()):
        which = " and of ".join(words for words in left_out if left_out[words] == reason)
        notes.append(f"it leaves out the offsets of {which}, and takes the typical case, since {reason}")
    run = fitted.study.observations.runs[0]
    ending = f"its simulations end with a mean active share of {simulated:.3f}"
    observed = observed_share(run, run.end)
    notes.append(ending if math.isnan(observed) else f"{ending}, and the data with {observed:.3f}")
    return sections, notes


def _final_share(fitted: Fitted, data: dict[str, Any]) -> float:
    """The mean active share at the last step of the simulations that a spec's data describe."""
    observations = fitted.study.observations
    spec = Spec(**_as_plain_data(data | {"record": {"trajectory": True}}, Path.cwd()))
    experiment = Experiment(spec, observations.labels if observations.added_nodes else ())
    system = experiment.system({})
    replicates = min(spec.replicates, affordable_replicates(system.nodes, spec.time.measure))
    task = Task(system, experiment.sampling, np.array([spec.alpha]), range(replicates))
    return float(load_engine(ENGINES["simulation"].module).compute(task, Pace())["phi"][..., -1].mean())


def _as_plain_data(data: dict[str, Any], folder: Path) -> dict[str, Any]:
    """A spec's data with each checked section as a table, whose paths start from `folder`."""
    plain = {}
    for name, value in data.items():
        if isinstance(value, Section):
            plain[name] = _keys_of(value, PATH_KEYS[name], folder)
        else:
            plain[name] = _as_plain_data(value, folder) if isinstance(value, dict) else value
    return plain


def _keys_of(section: Section, path_keys: Iterable[str], folder: Path) -> dict[str, Any]:
    """The keys that the user gave, with paths that start from `folder`."""
    keys = section.model_dump(mode="json", exclude_unset=True, exclude_none=True)
    for key in path_keys:
        if key in keys:
            keys[key] = Path(os.path.relpath(keys[key], folder)).as_posix()
    return keys


def _node_table(labels: list[object]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    writer.writerows([label] for label in ["node", *labels])
    return text.getvalue()
