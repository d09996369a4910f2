"""Lists of contacts, on one core."""

import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import influence_cli
from benchmarks.harness import Row, Study, in_turn, influence, public_network, quickest
from influence_cli.networks.contacts import Contacts

SIS = {"kind": "sis", "infection": 0.1, "recovery": 0.001}
_SEEDS, _RUNS = 10, 50
_CONTACTS_IN_A_STEP = 20


def measure() -> Iterator[Row]:
    yield from _beside_ndlib()
    yield from _among_idle_nodes()
    yield from _longer_lists()


def _spec(path: Path, window: int, **more: Any) -> dict[str, Any]:
    network = {"kind": "file", "path": str(path), "columns": {"time": 1}, "window": window}
    keys = {"engine": "simulation", "design": "P-F", "response": SIS, "initial": {"count": _SEEDS}}
    return keys | {"network": network | more}


def _beside_ndlib() -> Iterator[Row]:
    """Ours are whole runs, from reading the file to writing the result. NDlib's graph is built beforehand."""
    path = public_network("primaryschool")
    what = "a run of `sis` on primaryschool, with a window of 20"
    if not path:
        yield Row(what, None, "ms")
        return
    spec = _spec(path, 20)
    contacts = Study(**spec).system.ensemble.contacts
    assert contacts
    ours, theirs = in_turn(partial(_our_run, spec), partial(_ndlib_run, contacts), rounds=2)
    yield Row(what, ours * 1e3, "ms", "NDlib with DyNetx", theirs and theirs * 1e3, target=100)
    yield Row("the same, shuffled", _our_run(_spec(path, 20, shuffle=True)) * 1e3, "ms")
    yield Row("the same, in continuous time", _our_run(spec | {"time": {"continuous": True}}) * 1e3, "ms")


def _our_run(spec: dict[str, Any]) -> float:
    """The seconds of one of several runs."""
    many = spec | {"replicates": _RUNS}
    return (
        quickest(partial(influence_cli.run, many, Path("contacts.h5"), workers=1, overwrite=True), 2) / _RUNS
    )


def _ndlib_run(contacts: Contacts) -> float | None:
    """The seconds that NDlib's `DynSISModel` takes to go through all the steps."""
    try:
        import dynetx
        from ndlib.models import ModelConfig, dynamic
    except ImportError:
        return None
    graph = dynetx.DynGraph()
    for (source, target), step in zip(
        contacts.ends[contacts.edge].tolist(), contacts.window.tolist(), strict=True
    ):
        graph.add_interaction(source, target, step)
    model, settings = dynamic.DynSISModel(graph), ModelConfig.Configuration()
    settings.add_model_parameter("beta", SIS["infection"])
    settings.add_model_parameter("lambda", SIS["recovery"])
    settings.add_model_initial_configuration("Infected", list(range(_SEEDS)))
    model.set_initial_status(settings)
    began = time.perf_counter()
    model.execute_snapshots(node_status=False)
    return time.perf_counter() - began


def _made_up(contacts: int, people: int) -> Path:
    """A file of random contacts, with the same number at each time."""
    ends = np.sort(np.random.default_rng(0).integers(people, size=(contacts, 2)))
    path, times = Path(f"contacts-{contacts}.csv"), np.arange(contacts) // _CONTACTS_IN_A_STEP
    np.savetxt(path, np.column_stack([times, ends]), "%d", ",", header="t,source,target", comments="")
    return path


def _among_idle_nodes(steps: int = 10**5, few: int = 10**3, many: int = 10**6) -> Iterator[Row]:
    """The same contacts and seeds, among few nodes and among many that meet no one."""
    spec = _spec(_made_up(steps * _CONTACTS_IN_A_STEP, few), 1, node_table="nodes.csv")
    spec["initial"] = {"active": list(range(_SEEDS))}
    studies = []
    for nodes in (few, many):
        np.savetxt("nodes.csv", np.arange(nodes), "%d", header="node", comments="")
        studies.append(Study(**spec))
    small, large = in_turn(
        *(partial(quickest, partial(each.compute, [1.0]), 1) for each in studies), rounds=3
    )
    yield Row(f"a step of {_CONTACTS_IN_A_STEP} contacts among {few:,} nodes", small / steps * 1e6, "µs")
    yield Row(
        f"among {many:,} nodes, of which only those meet, against that", large / small, "times", target=1.5
    )


def _longer_lists(fewer: int = 10**6) -> Iterator[Row]:
    """Whole commands, less what one takes for a list of a hundredth of the length."""
    words = "sweep --engine simulation --design P-F --workers 1 --overwrite -o long.h5 --set network.window=1"
    words += " --set network.columns.time=t --set response.kind=sis"
    words += " --set response.infection=0.1 --set response.recovery=0.001 --network"
    tiny, short, long = (
        influence(words, _made_up(count, 1000)) for count in (fewer // 100, fewer, 10 * fewer)
    )
    yield Row(f"reading {fewer:,} contacts and going through them", short.seconds - tiny.seconds, "s")
    yield Row("its memory", short.megabytes - tiny.megabytes, "MB")
    longer = (long.seconds - tiny.seconds) / (short.seconds - tiny.seconds)
    larger = (long.megabytes - tiny.megabytes) / (short.megabytes - tiny.megabytes)
    yield Row("ten times the contacts: time", longer, "times", target=13)
    yield Row("ten times the contacts: memory", larger, "times", target=13)
