"""`Program`: a rule's formulas, evaluated one value at a time inside a kernel.

Kernels mostly read tables. They need a program only on weighted networks, where j is any real number. It
treats ties as `rules/evaluation.py` does.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.jit import inline, method
from influence_cli.numerics.piecewise import TERMS, Piecewise, segment_of
from influence_cli.numerics.sums import TIE
from influence_cli.rules.evaluation import OPERATIONS
from influence_cli.rules.expression import VARIABLES, Expression, Step, compared_steps

SLACK = 1e-12  # a probability may miss [0, 1] by this much, as rounding can make it

# A program's codes index this list. "curve" applies a mean response, and no formula can name it.
_CODES = (*OPERATIONS, "curve", "if", "number", *VARIABLES)
_POWER, _MIN, _LESS = map(_CODES.index, ("**", "min", "<"))
_NEG, _ABS, _EXP, _LOG, _SQRT, _SIN, _COS = map(
    _CODES.index, ("neg", "abs", "exp", "log", "sqrt", "sin", "cos")
)
_CURVE, _IF, _NUMBER, _FIRST_VARIABLE = map(_CODES.index, ("curve", "if", "number", VARIABLES[0]))


def onto_jumps(x: Floats, jumps: Floats) -> Floats:
    """x, but where it ties with one of the rising numbers in `jumps`, that number."""
    nearest = np.append(jumps, np.inf)[np.searchsorted(jumps, x * (1 - TIE))]
    return np.where(nearest <= x * (1 + TIE), nearest, x)


class Curve(NamedTuple):
    """Mean responses as kernels read them: the fields of each `Piecewise`, and the places where it jumps."""

    breaks: Floats
    coefficients: Floats  # a row for each break, although the last of a response begins no segment
    jumps: Floats
    firsts: Ints  # for each rule, its first entry of `breaks` and of `jumps`; and then the length of each

    @classmethod
    def of(cls, function: Piecewise, jumps: Floats) -> "Curve":
        """The arrays of a piecewise function, with the places at which it jumps."""
        coefficients = np.pad(function.coefficients[..., 0], ((0, 1), (0, 0)))
        return cls(
            function.breaks, coefficients, jumps, np.array([[0, 0], [len(function.breaks), len(jumps)]])
        )

    @classmethod
    def joined(cls, curves: Sequence["Curve"]) -> "Curve":
        """The curves of several rules in one."""
        breaks, coefficients, jumps, firsts = zip(*curves, strict=True)
        joined_firsts = np.cumsum([(0, 0), *(each[-1] for each in firsts)], axis=0)
        return cls(np.concatenate(breaks), np.concatenate(coefficients), np.concatenate(jumps), joined_firsts)


_NO_CURVE = Curve(np.zeros(0), np.zeros((0, TERMS)), np.zeros(0), np.zeros((2, 2), np.int64))


class Program(NamedTuple):
    """A rule's scores, computed on demand. It stands in for a `RuleTable`, and serves one thread."""

    codes: Ints  # the operation of each step, as an index into `_CODES`
    numbers: Floats  # the value of each step that is a number
    is_compared: Array  # for each step: will its value be compared?
    starts: Ints  # the steps from starts[row] up to starts[row + 1] are the formula of that row
    has_turn_off: Array  # for each rule: is the score of an active node one minus its formula?
    limits: Floats  # for each rule, the greatest value that a formula may take. The least is 0
    curve: Curve
    stack: Floats
    uncertainties: Floats  # of the values on the stack
    fault: Floats  # receives 1, the row, j and k when a formula first leaves its range

    @classmethod
    def of(
        cls,
        formulas: tuple[Expression, Expression | None],
        parameters: Mapping[str, Any],
        limit: float,
        curve: Curve = _NO_CURVE,
    ) -> "Program":
        """`formulas` are turn_on and turn_off. Without the second, the first serves both states."""
        turn_on, turn_off = formulas
        if_on = turn_off or turn_on
        codes, numbers = zip(*(_encode(step, parameters) for step in (*turn_on, *if_on)), strict=True)
        return cls(
            codes=np.array(codes),
            numbers=np.array(numbers, float),
            is_compared=np.array(compared_steps(turn_on) + compared_steps(if_on)),
            starts=np.array([0, len(turn_on), len(codes)]),
            has_turn_off=np.array([turn_off is not None]),
            limits=np.array([limit], float),
            curve=curve,
            stack=np.zeros(len(codes)),
            uncertainties=np.zeros(len(codes)),
            fault=np.zeros(4),
        )

    @classmethod
    def joined(cls, programs: Sequence["Program"]) -> "Program":
        """One program, with two rows for each of these."""

        def join(field: str) -> Array:
            return np.concatenate([getattr(program, field) for program in programs])

        return cls(
            codes=join("codes"),
            numbers=join("numbers"),
            is_compared=join("is_compared"),
            starts=np.cumsum([0, *(length for program in programs for length in np.diff(program.starts))]),
            has_turn_off=join("has_turn_off"),
            limits=join("limits"),
            curve=Curve.joined([program.curve for program in programs]),
            stack=join("stack"),
            uncertainties=join("uncertainties"),
            fault=np.zeros(4),
        )

    @method
    def at(self, row: int, j: float, k: float) -> float:
        """The score in this row, for a node whose active inputs weigh j and all inputs k."""
        return _score(self, np.int64(row), float(j), float(k))


def _encode(step: Step, parameters: Mapping[str, Any]) -> tuple[int, float]:
    """The code of a step, and its number. A parameter becomes a number."""
    if step.operation != "name":
        return _CODES.index(step.operation), float(step.value)
    if step.value in VARIABLES:
        return _CODES.index(str(step.value)), 0.0
    return _NUMBER, parameters[str(step.value)]


@inline
def _score(program: Program, row: np.int64, j: float, k: float) -> float:
    rule, own = row >> 1, row & 1
    stack, uncertainties = program.stack, program.uncertainties
    variables = (j, k, j / k if k else 0.0)
    top = -1
    for i in range(program.starts[row], program.starts[row + 1]):
        code, uncertainty = program.codes[i], 0.0
        if code == _NUMBER:
            top += 1
            value = program.numbers[i]
        elif code > _NUMBER:
            top += 1
            value = variables[code - _FIRST_VARIABLE]
            uncertainty = TIE * value
        elif code == _IF:  # the stack holds the value if true, the condition and the value if false
            top -= 2
            condition = stack[top + 1]
            is_false = condition == 0 or abs(condition) < uncertainties[top + 1]
            chosen = top + 2 if is_false else top
            value = np.nan if np.isnan(condition) else stack[chosen]
            uncertainty = uncertainties[chosen]
        elif code == _CURVE:
            value = _on_curve(program.curve, rule, stack[top])
        elif code >= _NEG:
            value = _unary(code, stack[top])
            if program.is_compared[i]:
                uncertainty = abs(_unary(code, stack[top] + uncertainties[top]) - value)
        elif code >= _LESS:
            top -= 1
            value = _compare(code, stack[top], stack[top + 1], uncertainties[top] + uncertainties[top + 1])
        else:
            top -= 1
            a, b = stack[top], stack[top + 1]
            value = _binary(code, a, b)
            if program.is_compared[i]:
                uncertainty = abs(_binary(code, a + uncertainties[top], b) - value)
                uncertainty += abs(_binary(code, a, b + uncertainties[top + 1]) - value)
        stack[top], uncertainties[top] = value, uncertainty

    if not -SLACK <= stack[0] <= program.limits[rule] + SLACK and not program.fault[0]:
        program.fault[0], program.fault[1], program.fault[2], program.fault[3] = 1, row, j, k
    value = min(max(stack[0], 0.0), program.limits[rule])
    return float(1 - value if own and program.has_turn_off[rule] else value)


@inline
def _binary(code: int, a: float, b: float) -> float:
    if code < _POWER:
        return (a + b, a - b, a * b, a / b)[code]
    if code == _POWER:
        return float(a**b)
    if np.isnan(a) or np.isnan(b):
        return np.nan
    return min(a, b) if code == _MIN else max(a, b)


@inline
def _compare(code: int, a: float, b: float, uncertainty: float) -> float:
    if np.isnan(a) or np.isnan(b):
        return np.nan
    if abs(a - b) < uncertainty:
        a = b
    return 1.0 if (a < b, a <= b, a > b, a >= b, a == b, a != b)[code - _LESS] else 0.0


@inline
def _unary(code: int, a: float) -> float:
    if code == _NEG:
        return -a
    if code == _ABS:
        return abs(a)
    if code == _EXP:
        return float(np.exp(a))
    if code == _LOG:
        return float(np.log(a))
    if code == _SQRT:
        return float(np.sqrt(a))
    if code == _SIN:
        return float(np.sin(a))
    if code == _COS:
        return float(np.cos(a))
    return float(np.tanh(a))


@inline
def _on_curve(curve: Curve, rule: np.int64, x: float) -> float:
    """A rule's mean response at x, which is first moved as in `onto_jumps`."""
    first, jumps = curve.firsts[rule, 0], curve.jumps[curve.firsts[rule, 1] : curve.firsts[rule + 1, 1]]
    nearest = np.searchsorted(jumps, x * (1 - TIE))
    if nearest < len(jumps) and jumps[nearest] <= x * (1 + TIE):
        x = jumps[nearest]
    x = min(x, 1.0)
    segment = first + segment_of(curve.breaks[first : curve.firsts[rule + 1, 0]], x)
    t = (x - curve.breaks[segment]) / (curve.breaks[segment + 1] - curve.breaks[segment])
    value = 0.0
    for power in range(curve.coefficients.shape[1] - 1, -1, -1):
        value = value * t + curve.coefficients[segment, power]
    return min(max(value, 0.0), 1.0)
