"""The rules as windows of j, which kernels can test for many nodes or lanes at once.

Most rules turn a node on for one range of counts, first ≤ j ≤ last. A window is the three numbers first,
last and *exact*, which is 0 where no single range will do and `NodeRules.is_on` must be asked.
"""

import numpy as np

from influence_cli.engines.simulation.wiring import BYTE, fixed_rules, wire
from influence_cli.model import NodeRules, Realization, RuleTable
from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.jit import inline, kernel
from influence_cli.numerics.streams import DRAW_RANGE

SLOT = 2**19  # so many neighbouring values of a level's draw share a window


def node_windows(realization: Realization) -> Array:
    """D designs: windows[own, :, position]."""
    rule, starts = realization.system.rule, realization.derived(wire).edges.starts
    windows = np.empty((1 + rule.reads_own_state, 3, (len(starts) - 1) * rule.keeps_traits), np.int32)
    _fill_by_node(realization.derived(fixed_rules), _table(realization), starts, windows)
    return windows


def level_windows(realization: Realization) -> Array:
    """P designs: windows[own, k, draw // SLOT, :], for the degrees that a byte can count."""
    rule, degrees = realization.system.rule, _table(realization).degrees
    degrees = degrees[(degrees <= BYTE) & (not rule.keeps_traits)]
    windows = np.zeros(
        (1 + rule.reads_own_state, degrees.max(initial=0) + 1, DRAW_RANGE // SLOT, 3), np.uint8
    )
    _fill_by_level(_table(realization), degrees, windows)
    return windows


def _table(realization: Realization) -> RuleTable:
    scores = realization.derived(fixed_rules).scores
    assert isinstance(scores, RuleTable)
    return scores


@kernel
def _fill_by_node(rules: NodeRules, table: RuleTable, starts: Ints, windows: Array) -> None:
    for own in range(len(windows)):
        for node in range(windows.shape[2]):
            scores = table.values[table.row(own, starts[node + 1] - starts[node])]
            window = _window(scores, rules.low[node], rules.high[node])
            if own and rules.permanent:
                window = 0, len(scores) - 1, 1
            windows[own, 0, node], windows[own, 1, node], windows[own, 2, node] = window


@kernel
def _fill_by_level(table: RuleTable, degrees: Ints, windows: Array) -> None:
    """The window changes only in the few slots that hold a score, and there it is not exact."""
    slots = windows.shape[2]
    for own in range(len(windows)):
        for k in degrees:
            scores, holds_score = table.values[table.row(own, k)], np.zeros(slots + 1, np.bool_)
            for score in scores:
                holds_score[int(score * slots)] = True
            first, last, exact = _window(scores, 0.0, np.inf)
            for slot in range(slots):
                window = windows[own, k, slot]
                window[0], window[1], window[2] = first, last, exact and not holds_score[slot]
                if holds_score[slot]:
                    first, last, exact = _window(scores, (slot + 1) / slots, np.inf)


@inline
def _window(scores: Floats, low: float, high: float) -> tuple[int, int, int]:
    first, last, count = len(scores), 0, 0
    for j in range(len(scores)):
        if low < scores[j] <= high:
            first, last, count = min(first, j), j, count + 1
    return (first, last, int(count == last - first + 1)) if count else (1, 0, 1)
