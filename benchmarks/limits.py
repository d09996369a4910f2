"""Each kernel beside its floor: the loads or random numbers that a step needs, and nothing else."""

from collections.abc import Iterator
from functools import partial

import networkx
import numba
import numpy as np

from benchmarks import fixed, rewired
from benchmarks.harness import Row, Study, in_turn, quickest, step_time
from influence_cli.engines.simulation.wiring import wire
from influence_cli.engines.theory.mean_field import OneVariableField
from influence_cli.numerics import simd, streams, words

TURNS = 500


@numba.njit
def _load_inputs(sources: np.ndarray, state: np.ndarray) -> None:
    for _ in range(TURNS):
        a = b = state[0]
        for edge in range(np.uint64(0), np.uint64(len(sources) - 1), np.uint64(2)):
            a, b = a ^ state[sources[edge]], b ^ state[sources[np.uint64(edge + 1)]]
        state[0] = a ^ b


@numba.njit
def _load_words(sources: np.ndarray, state: np.ndarray) -> None:
    for _ in range(TURNS):
        a = b = words.load(state, 0)
        for edge in range(np.uint64(0), np.uint64(len(sources) - 1), np.uint64(2)):
            a, b = a ^ words.load(state, sources[edge]), b ^ words.load(state, sources[np.uint64(edge + 1)])
        words.store(state, 0, a ^ b)


@numba.njit
def _draw_uniforms(random: np.ndarray, count: int) -> float:
    total = 0.0
    for _ in range(TURNS * count):
        total += streams.uniform(random)
    return total


@numba.njit
def _draw_binomials(random: np.ndarray, sizes: np.ndarray, p: float) -> int:
    total = 0
    for _ in range(TURNS):
        for size in sizes:
            total += streams.binomial(random, size, p)
    return total


@numba.njit
def _draw_counted(draws: np.ndarray) -> None:
    for step in range(TURNS):
        streams.fill_draws(draws, 0, len(draws), np.uint64(1), step, 0)


@numba.njit
def _evaluate_rows(rows: np.ndarray, chosen: np.ndarray, out: np.ndarray) -> None:
    for _ in range(TURNS):
        for i in range(len(chosen)):
            out[i, 0], out[i, 1], out[i, 2], _ = simd.four_quintics(rows, chosen[i], out[i, 3])


def measure() -> Iterator[Row]:
    def floor(kernel: object, *arguments: object) -> float:
        return quickest(lambda: kernel(*arguments)) / TURNS * 1e6

    theory = Study(network={"kavg": 50})
    rows = OneVariableField(theory.realization()).map.lookup.slots
    chosen = np.random.default_rng(0).integers(len(rows), size=337, dtype=np.uint64)
    ours = quickest(lambda: theory.compute(np.linspace(0.664, 1, 337)), 20) / 337 / 4000 * 1e9
    lookups = floor(_evaluate_rows, rows, chosen, np.zeros((337, 4))) / 337 * 1000
    yield Row("mean field, a cell-step", ours, "ns", "one table row of 192 bytes", lookups)

    random = streams.new_state(np.random.default_rng(0))
    for kavg in (10, 50):
        sizes = np.repeat(
            Study(engine="simulation", network={"kavg": kavg}).realization().classes.sizes // 2, 2
        )
        draws = floor(_draw_binomials, random, sizes, 0.4)
        yield Row(
            f"P-R, k_avg = {kavg}",
            rewired.per_step("P-R", kavg, cells=8),
            "µs",
            f"{len(sizes)} binomial draws",
            draws,
        )
    draws = floor(_draw_counted, np.zeros(10**4, np.uint32))
    yield Row("D-R, k_avg = 10", rewired.per_step("D-R", 10), "µs", "10⁴ counted draws", draws)

    for kavg in (10, 50):
        studied = fixed.fixed("D-F", kavg, steps=1000)
        sources = wire(studied.realization()).edges.sources
        for name, alphas in (("256 lanes", fixed.SWEEP), ("8 lanes", fixed.FEW), ("one cell", fixed.ONE)):
            if len(alphas) > 1:
                state = words.new_words(10**4, len(alphas))
                size, loads = state.strides[0], floor(_load_words, sources, state)
            else:
                size, loads = 1, floor(_load_inputs, sources, np.ones(10**4, np.uint8))
            moved, ours = f"{len(sources):,} loads of 2 + {size} bytes", fixed.per_step(studied, alphas)
            yield Row(f"D-F, k_avg = {kavg}, a step of {name}", ours * len(alphas), "µs", moved, loads)

    given = {"kind": "graph", "graph": networkx.fast_gnp_random_graph(10**4, 1e-3, seed=0)}
    replicated = partial(step_time, design="P-F", network=given, replicates=256, time={"transient": 0})
    (ours,) = in_turn(replicated, rounds=2)
    yield Row("P-F, k_avg = 10, a step of one of 256 replicates", ours, "µs", "10⁴ counted draws", draws)
    voter = {"network": {"kavg": 10}, "response": {"kind": "voter"}, "initial": {"fraction": 0.5}}
    (ours,) = in_turn(partial(step_time, **voter, time={"continuous": True, "transient": 0}))
    uniforms = floor(_draw_uniforms, random, 2 * 10**4)
    yield Row("`voter`, a unit of continuous time", ours, "µs", "20,000 sequential draws", uniforms)
