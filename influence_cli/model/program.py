"""Evaluating formulas: on arrays with NumPy, and one value at a time inside a kernel.

Kernels mostly read tables. They need `Program` only on weighted networks, where j is any real number.

There j, k and phi are uncertain by the share `TIE` of their size, and rounding must not decide a comparison.
So both evaluators follow how far that uncertainty can move each value that will be compared, and take two
values that lie within it of each other as equal.
"""

from collections.abc import Mapping
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np

from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.jit import inline, method
from influence_cli.numerics.piecewise import Piecewise, segment_of
from influence_cli.numerics.sums import TIE
from influence_cli.rules.expression import COMPARISONS, VARIABLES, Expression, Step, compared_steps

SLACK = 1e-12  # a probability may miss [0, 1] by this much, as rounding can make it

_BINARY: dict[str, Any] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "**": np.power,
    "min": np.minimum,
    "max": np.maximum,
}
_COMPARISONS: dict[str, Any] = {
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
    "==": np.equal,
    "!=": np.not_equal,
}
_UNARY: dict[str, Any] = {
    "neg": np.negative,
    "abs": np.abs,
    "exp": np.exp,
    "log": np.log,
    "sqrt": np.sqrt,
    "sin": np.sin,
    "cos": np.cos,
    "tanh": np.tanh,
}
_ARITHMETIC = _BINARY | _UNARY

# A program's codes index this list. "curve" applies a mean response, and no formula can name it.
_CODES = (*_BINARY, *_COMPARISONS, *_UNARY, "curve", "if", "number", *VARIABLES)
_POWER, _MIN, _LESS = map(_CODES.index, ("**", "min", "<"))
_NEG, _ABS, _EXP, _LOG, _SQRT, _SIN, _COS = map(
    _CODES.index, ("neg", "abs", "exp", "log", "sqrt", "sin", "cos")
)
_CURVE, _IF, _NUMBER, _FIRST_VARIABLE = map(_CODES.index, ("curve", "if", "number", VARIABLES[0]))


class _Value(NamedTuple):
    number: Floats
    uncertainty: Floats | float = 0.0


def evaluate(expression: Expression, values: Mapping[str, Any], weighted: bool = False) -> Floats:
    """The formula at these values of its names. What has no value, such as 0 / 0 or 1 < 0 / 0, is NaN."""
    with np.errstate(all="ignore"):
        if weighted:
            return np.asarray(_evaluate_with_ties(expression, values))
        stack: list[Any] = []
        for operation, arity, value in _unpacked(expression):
            if arity:
                stack[-arity:] = [operation(*stack[-arity:])]
            else:
                stack.append(np.asarray(values[value] if isinstance(value, str) else value, float))
        return np.asarray(stack[0])


@lru_cache(maxsize=64)
def _unpacked(expression: Expression) -> list[tuple[Any, int, object]]:
    """The function, arity and value of each step. On a small table, looking them up is much of the work."""
    functions = (
        _ARITHMETIC | {sign: partial(_compare_exactly, sign) for sign in COMPARISONS} | {"if": _choose}
    )
    return [(functions.get(step.operation), step.arity, step.value) for step in expression]


def _evaluate_with_ties(expression: Expression, values: Mapping[str, Any]) -> Floats:
    stack: list[_Value] = []
    for step, is_compared in zip(expression, compared_steps(expression), strict=True):
        operands = [stack.pop() for _ in range(step.arity)][::-1]
        stack.append(_take_step(step, operands, values, is_uncertain=is_compared))
    return stack[0].number


def _take_step(step: Step, operands: list[_Value], values: Mapping[str, Any], is_uncertain: bool) -> _Value:
    if step.operation == "number":
        return _Value(np.asarray(step.value, float))
    if step.operation == "name":
        number = np.asarray(values[str(step.value)], float)
        return _Value(number, TIE * number if is_uncertain and step.value in VARIABLES else 0.0)
    if step.operation in COMPARISONS:
        return _Value(_compare_arrays(step.operation, *operands))
    if step.operation == "if":
        if_true, condition, if_false = operands
        holds = _compare_arrays("!=", condition, _Value(np.zeros(())))
        number = _choose(if_true.number, holds, if_false.number)
        return _Value(
            number, np.where(holds, if_true.uncertainty, if_false.uncertainty) if is_uncertain else 0.0
        )

    function, numbers = _ARITHMETIC[step.operation], [operand.number for operand in operands]
    number = np.asarray(function(*numbers))
    if not is_uncertain:
        return _Value(number)
    uncertainty = np.zeros(number.shape)
    for i, operand in enumerate(operands):
        moved = function(*numbers[:i], operand.number + operand.uncertainty, *numbers[i + 1 :])
        uncertainty += np.abs(moved - number)
    return _Value(number, uncertainty)


def _compare_arrays(sign: str, left: _Value, right: _Value) -> Floats:
    a, b = left.number, right.number
    uncertainty = left.uncertainty + right.uncertainty
    if np.any(uncertainty):
        a = np.where(np.abs(a - b) < uncertainty, b, a)
    return _compare_exactly(sign, a, b)


def _compare_exactly(sign: str, a: Floats, b: Floats) -> Floats:
    return np.where(np.isnan(a) | np.isnan(b), np.nan, _COMPARISONS[sign](a, b))


def _choose(if_true: Floats, condition: Floats, if_false: Floats) -> Floats:
    return np.where(np.isnan(condition), np.nan, np.where(condition, if_true, if_false))


def onto_jumps(x: Floats, jumps: Floats) -> Floats:
    """x, but where it ties with one of the rising numbers in `jumps`, that number."""
    nearest = np.append(jumps, np.inf)[np.searchsorted(jumps, x * (1 - TIE))]
    return np.where(nearest <= x * (1 + TIE), nearest, x)


class Curve(NamedTuple):
    """A mean response as kernels read it: the fields of its `Piecewise`, and the places where it jumps."""

    breaks: Floats
    coefficients: Floats
    jumps: Floats

    @classmethod
    def of(cls, function: Piecewise, jumps: Floats) -> "Curve":
        """The arrays of a piecewise function, with the places at which it jumps."""
        return cls(function.breaks, function.coefficients, jumps)


_NO_CURVE = Curve(np.zeros(2), np.zeros((1, 1, 1)), np.zeros(0))


class Program(NamedTuple):
    """A rule's scores, computed on demand. It stands in for a `RuleTable`, and serves one thread."""

    codes: Ints  # the operation of each step, as an index into `_CODES`
    numbers: Floats  # the value of each step that is a number
    is_compared: Array  # for each step: will its value be compared?
    starts: Ints  # the steps from starts[own] up to starts[own + 1] are the formula for that state
    has_turn_off: bool  # if so, the score of an active node is one minus its formula
    limit: float  # a formula's value must lie in [0, limit]
    curve: Curve
    stack: Floats
    uncertainties: Floats  # of the values on the stack
    fault: Floats  # receives 1, own, j and k when a formula first leaves its range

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
            has_turn_off=turn_off is not None,
            limit=limit,
            curve=curve,
            stack=np.zeros(len(codes)),
            uncertainties=np.zeros(len(codes)),
            fault=np.zeros(4),
        )

    @method
    def at(self, own: int, j: float, k: float) -> float:
        """The score of a node in the state `own`, whose active inputs weigh j and all inputs k."""
        return _score(self, np.int64(own), float(j), float(k))


def _encode(step: Step, parameters: Mapping[str, Any]) -> tuple[int, float]:
    """The code of a step, and its number. A parameter becomes a number."""
    if step.operation != "name":
        return _CODES.index(step.operation), float(step.value)
    if step.value in VARIABLES:
        return _CODES.index(str(step.value)), 0.0
    return _NUMBER, parameters[str(step.value)]


@inline
def _score(program: Program, own: np.int64, j: float, k: float) -> float:
    stack, uncertainties = program.stack, program.uncertainties
    variables = (j, k, j / k if k else 0.0)
    top = -1
    for i in range(program.starts[own], program.starts[own + 1]):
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
            value = _on_curve(program.curve, stack[top])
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

    if not -SLACK <= stack[0] <= program.limit + SLACK and not program.fault[0]:
        program.fault[0], program.fault[1], program.fault[2], program.fault[3] = 1, own, j, k
    value = min(max(stack[0], 0.0), program.limit)
    return float(1 - value if own and program.has_turn_off else value)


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
def _on_curve(curve: Curve, x: float) -> float:
    """The mean response at x, which is first moved as in `onto_jumps`."""
    nearest = np.searchsorted(curve.jumps, x * (1 - TIE))
    if nearest < len(curve.jumps) and curve.jumps[nearest] <= x * (1 + TIE):
        x = curve.jumps[nearest]
    x = min(x, 1.0)
    segment = segment_of(curve.breaks, x)
    t = (x - curve.breaks[segment]) / (curve.breaks[segment + 1] - curve.breaks[segment])
    value = 0.0
    for power in range(curve.coefficients.shape[1] - 1, -1, -1):
        value = value * t + curve.coefficients[segment, power, 0]
    return min(max(value, 0.0), 1.0)
