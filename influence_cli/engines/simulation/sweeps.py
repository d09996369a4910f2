"""What the two kernels that sweep a fixed network, `single` and `lanes`, are given."""

from typing import NamedTuple

import numpy as np

from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.jit import inline
from influence_cli.numerics.streams import DRAW_RANGE, fill_draws

UPDATE, RESPOND = 0, 1  # the purposes of a node's two draws at each step


class Sweep(NamedTuple):
    """Draws are counted by step and position, so every lane and thread sees the same ones."""

    low: Array  # with thresholds, position i is on when low[i] ≤ j ≤ high[i]
    high: Array
    table: Floats  # otherwise when response_draws[i] / DRAW_RANGE < table[offsets[k] + j]
    offsets: Ints
    windows: Array  # the same test, prepared for lanes
    response_draws: Array
    probabilistic: bool  # whether those are drawn anew at each step
    update_draws: Array  # position i updates in lane l when update_draws[i] < cutoffs[l]
    cutoffs: Array
    synchronous: bool  # every lane has α = 1
    key: np.uint64
    salt: int  # varies the hash of a state


@inline
def draw(sweep: Sweep, first: int, last: int, step: int) -> None:
    if not sweep.synchronous:
        fill_draws(sweep.update_draws, first, last, sweep.key, step, np.int64(UPDATE))  # type: ignore[arg-type]
    if sweep.probabilistic:
        fill_draws(sweep.response_draws, first, last, sweep.key, step, np.int64(RESPOND))  # type: ignore[arg-type]


@inline
def passes(response_draw: int, chance: float) -> bool:
    return response_draw < chance * DRAW_RANGE
