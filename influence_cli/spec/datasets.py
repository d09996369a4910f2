"""The datasets of a result. Each is declared here once, and an engine returns an array under its name.

The file's layout, the tables and exports, `--reuse`, the forecast of the disk and the advice for a dataset
that is missing all follow from these declarations.
"""

import math

from influence_cli.spec.dataset import Dataset, Need, Storage
from influence_cli.spec.dimensions import (
    BIN,
    CYCLE_LENGTH,
    GROUP,
    LAG,
    NODE,
    RANK,
    REPLICATE,
    STEP,
    Dimension,
    Extent,
)
from influence_cli.spec.keys import SpecKeys
from influence_cli.spec.queries import engine_of, seeks_best, seeks_cycles
from influence_cli.spec.ranges import range_values

NEVER = -1  # in place of a step, or of the length of a cycle: it did not happen
NOT_DETERMINISTIC = -2  # in place of a step or a length, in a cell that is not searched for cycles
NO_CYCLE = 0  # in place of the id of a cycle
NO_SEED = -1  # in place of a seed, beyond the number that a cell has
GUARANTEE_CONFIDENCE = 0.999  # the least chance with which each value of `guarantee` holds

# Up to this release, a formula's parameter was refused if a result used its name. Later names cannot be
# reserved, since that would break a spec that has such a parameter.
_LAST_RESERVING_RELEASE = 2


def _has_cycles(spec: SpecKeys) -> bool:
    if not seeks_cycles(spec):
        return False
    if not spec.schedule or "alpha" not in spec.schedule.formulas:
        return 1 in range_values(spec.sweep.get("alpha", spec.alpha))
    last_step = max(spec.time.steps, spec.time.cycle_limit or 0) - 1
    may_vary = bool(spec.schedule.parameters.keys() & spec.sweep.keys())
    return may_vary or bool(spec.schedule.values(last_step)["alpha"] >= 1)


SHARES_ONLY = Need("engine", '"mean-field", "dense" or "ame"', lambda spec: not engine_of(spec).has_nodes)
HAS_NODES = Need("engine", '"simulation" or "master"', lambda spec: engine_of(spec).has_nodes)
SIMULATION = Need("engine", '"simulation"', lambda spec: engine_of(spec).is_random)
CYCLES = Need("design", '"D-F" and alpha = 1, in discrete time', _has_cycles)
EACH_NODE = Need("initial.each_node", "true", lambda spec: spec.initial.each_node)
BEST_SEEDS = Need("initial.choose", '"best"', seeks_best)
GROUPS = Need("groups", "a table for each group", lambda spec: bool(spec.groups))
TRAJECTORY = Need("record.trajectory", "true", lambda spec: spec.record.trajectory)
STATES = Need("record.states", "true", lambda spec: spec.record.states)
NODES = Need("record.nodes", "true", lambda spec: spec.record.nodes)
MOMENTS = Need("record.moments", "true", lambda spec: spec.record.moments)
TWIN = Need("record.twin", "true", lambda spec: bool(spec.record.twin))
# A theory of shares always gives a Lyapunov exponent. A simulation gives one from its twins.
HAS_EXPONENT = (
    Need(
        "engine",
        '"mean-field", "dense", "ame" or "simulation"',
        lambda spec: SHARES_ONLY.is_met(spec) or SIMULATION.is_met(spec),
    ),
    Need("record.twin", "true", lambda spec: TWIN.is_met(spec) or not SIMULATION.is_met(spec)),
)

REAL = Storage("float64", packed_bytes=5)
REPETITIVE_REAL = Storage("float64", packed_bytes=1)  # it takes few distinct values
INTEGER = Storage("int64", packed_bytes=1)
SMALL_INTEGER = Storage("int32", packed_bytes=1)
COUNT = Storage("uint64", packed_bytes=1)
IDENTIFIER = Storage("uint64", packed_bytes=8)  # it names something, and all its bits count


def _sample_count(extent: Extent) -> Storage:
    """The narrowest type that can count all the samples of a cell."""
    samples = extent.spec.time.measure * extent.runs
    bits = next((bits for bits in (16, 32) if samples < 2**bits), 64)
    return Storage(f"uint{bits}", packed_bytes=0.3)


def _state(extent: Extent) -> Storage:
    """A simulated node is on or off. A theory gives its chance of being on."""
    if engine_of(extent.spec).is_random:
        return Storage("uint8", packed_bytes=0.15)
    return Storage("float64", packed_bytes=4)


def _of_share(name: str, share: str) -> tuple[Dataset, ...]:
    """The four datasets that are kept of ρ, and of φ."""
    return (
        Dataset(f"{name}_histogram", (BIN,), _sample_count, f"samples of the {share}", release=1),
        Dataset(f"{name}_mean", (REPLICATE,), REAL, f"mean {share}", release=1),
        Dataset(f"{name}_std", (REPLICATE,), REAL, f"standard deviation of the {share}", release=1),
        Dataset(name, (REPLICATE, STEP), REAL, share, release=1, needs=(TRAJECTORY,)),
    )


DATASETS = (
    *_of_share("rho", "active share of edge ends"),
    *_of_share("phi", "active share of nodes"),
    Dataset("lyapunov", (REPLICATE,), REAL, "largest Lyapunov exponent", release=1, needs=HAS_EXPONENT),
    Dataset(
        "period",
        (REPLICATE,),
        SMALL_INTEGER,
        "period of the orbit; 0: none found",
        release=1,
        needs=(SHARES_ONLY,),
        codes=(0,),
    ),
    Dataset(
        "states", (REPLICATE, STEP, NODE), _state, "state of each node", release=1, needs=(HAS_NODES, STATES)
    ),
    Dataset(
        "seed_degree",
        (REPLICATE,),
        REPETITIVE_REAL,
        "edges that read the seed, or their weight",
        release=2,
        needs=(HAS_NODES, EACH_NODE),
    ),
    Dataset(
        "activity",
        (REPLICATE, NODE),
        REPETITIVE_REAL,
        "share of the sampled steps at which the node is on",
        release=2,
        needs=(SIMULATION, NODES),
    ),
    Dataset(
        "first_on",
        (REPLICATE, NODE),
        INTEGER,
        "first step at which the node is on; -1: none",
        release=2,
        needs=(SIMULATION, NODES),
        codes=(NEVER,),
    ),
    Dataset(
        "degree",
        (REPLICATE, NODE),
        REPETITIVE_REAL,
        "edges that read the node, or their weight",
        release=2,
        needs=(SIMULATION, NODES),
    ),
    Dataset(
        "extinction_time",
        (REPLICATE,),
        INTEGER,
        "step from which no node is active; -1: none",
        release=1,
        needs=(SIMULATION,),
        codes=(NEVER,),
    ),
    Dataset(
        "absorption_time",
        (REPLICATE,),
        INTEGER,
        "step from which no node can change; -1: none",
        release=2,
        needs=(SIMULATION,),
        codes=(NEVER,),
    ),
    Dataset(
        "collapse_time",
        (REPLICATE,),
        INTEGER,
        "first step on the cycle; -1: no cycle reached; -2: not deterministic",
        release=1,
        needs=(SIMULATION, CYCLES),
        codes=(NEVER, NOT_DETERMINISTIC),
        blank=NOT_DETERMINISTIC,
    ),
    Dataset(
        "macroperiod",
        (REPLICATE,),
        INTEGER,
        "length of the cycle; -1: no cycle reached; -2: not deterministic",
        release=1,
        needs=(SIMULATION, CYCLES),
        codes=(NEVER, NOT_DETERMINISTIC),
        blank=NOT_DETERMINISTIC,
    ),
    Dataset(
        "cycle_id",
        (REPLICATE,),
        IDENTIFIER,
        "the same for runs that end on the same cycle; 0: no cycle reached",
        release=3,
        needs=(SIMULATION, CYCLES),
        codes=(NO_CYCLE,),
        blank=NO_CYCLE,
    ),
    Dataset(
        "frozen_on",
        (REPLICATE,),
        REAL,
        "share of nodes that are on all through the cycle",
        release=1,
        needs=(SIMULATION, CYCLES),
        blank=math.nan,
    ),
    Dataset(
        "frozen_off",
        (REPLICATE,),
        REAL,
        "share of nodes that are off all through the cycle",
        release=1,
        needs=(SIMULATION, CYCLES),
        blank=math.nan,
    ),
    Dataset(
        "microperiod_histogram",
        (CYCLE_LENGTH,),
        COUNT,
        "nodes by microperiod",
        release=1,
        needs=(SIMULATION, CYCLES),
        blank=0,
    ),
    Dataset(
        "microperiod",
        (REPLICATE, NODE),
        SMALL_INTEGER,
        "period of each node; -1: no cycle reached; -2: not deterministic",
        release=1,
        needs=(SIMULATION, CYCLES, STATES),
        codes=(NEVER, NOT_DETERMINISTIC),
        blank=NOT_DETERMINISTIC,
    ),
    Dataset(
        "group_mean", (REPLICATE, GROUP), REAL, "mean active share of the group", release=3, needs=(GROUPS,)
    ),
    Dataset(
        "group_phi",
        (REPLICATE, STEP, GROUP),
        REAL,
        "active share of the group",
        release=3,
        needs=(GROUPS, TRAJECTORY),
    ),
    Dataset(
        "chosen",
        (RANK,),
        INTEGER,
        "position in `node` of each of the best seeds, in the order of their choice; -1: none",
        release=3,
        needs=(BEST_SEEDS,),
        codes=(NO_SEED,),
        is_from_engine=False,
    ),
    Dataset(
        "guarantee",
        (RANK,),
        REAL,
        "least share of the greatest possible spread that the seeds up to this rank reach",
        release=3,
        needs=(BEST_SEEDS,),
        is_from_engine=False,
    ),
    Dataset(
        "magnetization", (REPLICATE,), REAL, "mean of |m|, where m = 2φ − 1", release=3, needs=(MOMENTS,)
    ),
    Dataset(
        "susceptibility",
        (REPLICATE,),
        REAL,
        "N times the variance of |m|",
        release=3,
        needs=(SIMULATION, MOMENTS),
    ),
    Dataset(
        "damage",
        (REPLICATE, LAG),
        REAL,
        "mean share of nodes in which a twin differs from the run",
        release=3,
        needs=(SIMULATION, TWIN),
    ),
    Dataset(
        "separation",
        (REPLICATE, LAG),
        REAL,
        "geometric mean of the distance in ρ between a twin and the run",
        release=3,
        needs=(SIMULATION, TWIN),
    ),
    Dataset(
        "lyapunov_error",
        (REPLICATE,),
        REAL,
        "standard error of the Lyapunov exponent",
        release=3,
        needs=(SIMULATION, TWIN),
    ),
    Dataset("binder", (REPLICATE,), REAL, "Binder's cumulant of m", release=3, needs=(SIMULATION, MOMENTS)),
)


def declaration_of(name: str) -> Dataset | None:
    """The dataset of this name, if there is one."""
    return next((dataset for dataset in DATASETS if dataset.name == name), None)


def datasets_of(spec: SpecKeys) -> list[Dataset]:
    """The datasets that the result of a spec holds."""
    return [dataset for dataset in _asked_for(spec) if not dataset.names & spec.sweep.keys()]


def left_out_of(spec: SpecKeys) -> dict[str, str]:
    """The datasets that a result lacks because a swept parameter has taken a name, each with that name."""
    return {
        dataset.name: name for dataset in _asked_for(spec) for name in spec.sweep if name in dataset.names
    }


def reserved_names() -> set[str]:
    """The names of datasets and dimensions that no parameter of a formula may have."""
    declared: list[Dataset | Dimension] = [
        *DATASETS,
        *(dimension for dataset in DATASETS for dimension in dataset.dimensions),
    ]
    return {each.name for each in declared if each.release <= _LAST_RESERVING_RELEASE}


def _asked_for(spec: SpecKeys) -> list[Dataset]:
    return [dataset for dataset in DATASETS if not dataset.unmet_needs(spec)]
