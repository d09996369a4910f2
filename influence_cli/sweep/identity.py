"""What makes two experiments the same, and the record of how a result came to be."""

import hashlib
import json
import platform
import shlex
import sys
import uuid
from collections.abc import Iterator, Mapping
from datetime import UTC, datetime
from importlib import import_module
from typing import Any

from influence_cli.results.file import ResultFile
from influence_cli.spec.model import as_dict
from influence_cli.spec.values import responses_of
from influence_cli.sweep.machine import cpu_name
from influence_cli.sweep.plan import Plan
from influence_cli.version import __version__, full_version

Identity = dict[str, Any]  # the spec, the SHA-256 of each input file, and the program

_LIBRARIES = ("numpy", "scipy", "numba", "h5py")
_FINGERPRINT_DIGITS = 16
_MOST_DIFFERENCES_NAMED = 6


def identify(plan: Plan) -> Identity:
    """The identity of the experiment that a plan makes."""
    identity = {
        "spec": as_dict(plan.spec),
        "inputs": plan.experiment.hashes,
        "program": full_version(),
    }
    rule_kinds = [response.keys.kind for response in responses_of(plan.spec)]
    if plan.spec.network.kind == "graph" or "function" in rule_kinds:
        identity["object"] = uuid.uuid4().hex  # nothing tells whether two Python objects are the same
    return identity


def identity_of(result: ResultFile) -> Identity:
    """The identity of the experiment that made a result."""
    recorded = {
        key: value for key, value in result.provenance.items() if key in ("inputs", "program", "object")
    }
    return {"spec": result.stored_spec(), **recorded}


def fingerprint(value: Mapping[str, Any]) -> str:
    """A short hash of plain data, for the name of a file or folder."""
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()[:_FINGERPRINT_DIGITS]


def differences(old: Identity, new: Identity) -> str:
    """How two identities differ, in words. Empty for the same experiment."""
    found = list(changed_keys(old["spec"], new["spec"]))
    if not found and list(old["spec"]["sweep"]) != list(new["spec"]["sweep"]):
        found.append("the order of the axes differs")
    found += [
        f"{path} has changed"
        for path, digest in new["inputs"].items()
        if old["inputs"].get(path, digest) != digest
    ]
    if old["program"] != new["program"]:
        found.append(f"the program was {old['program']}, now {new['program']}")
    if old.get("object") != new.get("object"):
        found.append("a Python function or graph is never taken for an earlier one")
    if len(found) > _MOST_DIFFERENCES_NAMED:
        found = [*found[:_MOST_DIFFERENCES_NAMED], "and more"]
    return "; ".join(found)


def changed_keys(old: Mapping[str, Any], new: Mapping[str, Any], prefix: str = "") -> Iterator[str]:
    """Each key in which two specs differ, with both values."""
    for key in {**old, **new}:
        was, now = old.get(key, "unset"), new.get(key, "unset")
        if isinstance(was, dict) and isinstance(now, dict):
            yield from changed_keys(was, now, f"{prefix}{key}.")
        elif was != now:
            yield f"{prefix}{key} was {was!s:.40}, now {now!s:.40}"


def this_process() -> dict[str, Any]:
    """The command, time and platform, as recorded by each process that computes."""
    versions = {name: import_module(name).__version__ for name in _LIBRARIES}
    program, *arguments = sys.argv
    if program.endswith(("influence", "__main__.py")):
        program = "influence"
    return {
        "command": shlex.join([program, *arguments]),
        "time": datetime.now(UTC).isoformat(timespec="seconds"),
        "cpu": cpu_name(),
        "system": platform.system(),
        "versions": {"influence": __version__, "python": platform.python_version(), **versions},
    }


def provenance(identity: Identity, processes: list[dict[str, Any]]) -> dict[str, Any]:
    """How a result came to be: its first process, its identity, and every platform that took part."""
    platforms: list[dict[str, Any]] = []
    for process in processes:
        own_platform = {key: process[key] for key in ("cpu", "system", "versions")}
        if own_platform not in platforms:
            platforms.append(own_platform)
    first = min(processes, key=lambda process: str(process["time"]))
    return {
        **{key: value for key, value in first.items() if key != "shard"},
        **{key: value for key, value in identity.items() if key != "spec"},
        "finished": datetime.now(UTC).isoformat(timespec="seconds"),
        "platforms": platforms,
    }
