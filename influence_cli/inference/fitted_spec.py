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

from influence_cli.errors import InputError
from influence_cli.inference.data.observations import MISSING, ON
from influence_cli.inference.fitted import Fitted
from influence_cli.inference.replay import first_sample
from influence_cli.inference.study import Study
from influence_cli.spec.loading import PATH_KEYS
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
    study, spec = fitted.study, fitted.study.spec
    observations, run = study.observations, study.observations.runs[0]
    first_states, clock = run.states_at(run.start), observations.clock
    active = observations.labels[first_states == ON].tolist()

    data: dict[str, Any] = {"engine": "simulation", "design": spec.design}
    if not clock.continuous:
        data["alpha"] = fitted.values["alpha"]
    data["seed"] = study.system.seed
    data["replicates"] = spec.replicates if "replicates" in spec.model_fields_set else _REPLICATES
    for name, section in (("network", spec.network), ("response", fitted.rule.keys)):
        data[name] = _keys_of(section, PATH_KEYS[name], path)
    first = first_sample(run)
    if run.network.contacts and first:
        data["network"]["first_step"] = run.network.contacts.first_step + int(first)
    data["initial"] = {"active": active} if active else {"count": 0}
    data["time"] = {"transient": 0, "measure": max(math.ceil(run.end - first), 1)}
    if clock.continuous:
        data["time"]["continuous"] = True
    data["record"] = {"trajectory": True} | spec.record.model_dump(exclude_unset=True)

    files, notes = {}, []
    if table := node_table_beside(path, study):
        files[table] = _node_table(observations.labels.tolist())
        data["network"]["node_table"] = table.name
        notes.append(f"{table.name} lists the nodes, since some are in no edge; keep it beside the spec")
        if getattr(spec.network, "node_table", None):
            notes.append("that list takes the place of your own node table, which lacks some of the nodes")
    if fitted.unknowns.offsets:
        names = " and ".join(dict.fromkeys(each.parameter for each in fitted.unknowns.offsets))
        notes.append(
            f"it leaves out the offsets of the controls, and gives {names} the value of the typical case"
        )
    if first != run.start:
        notes.append(f"its step 0 is moved back to the beginning of a window, at {clock.show(first)}")
    if missing := np.count_nonzero(first_states == MISSING):
        notes.append(f"nodes whose state at the start is missing begin as off: {missing:,}")

    of_run = f" of run {run.name}" if run.name else ""
    about = [
        f"The rule that `influence fit` estimated from {Path(observations.name).name}. It begins with the "
        f"observed states{of_run} at {clock.show(run.start)}, which is step 0, and goes on to "
        f"{clock.show(run.end)}.",
        *(f"Note: {note}." for note in notes),
    ]
    comment = "".join(f"# {line}\n" for text in about for line in textwrap.wrap(text, _COMMENT_WIDTH))
    files[path] = f"{comment}\n{to_toml(data)}"
    return FittedSpec(files, [f"{path}: {note}" for note in notes])


def _keys_of(section: Section, path_keys: Iterable[str], path: Path) -> dict[str, Any]:
    """The keys that the user gave, with paths that start from the new spec's folder."""
    keys = section.model_dump(mode="json", exclude_unset=True, exclude_none=True)
    for key in path_keys:
        if key in keys:
            keys[key] = Path(os.path.relpath(keys[key], path.resolve().parent)).as_posix()
    return keys


def _node_table(labels: list[object]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    writer.writerows([label] for label in ["node", *labels])
    return text.getvalue()
