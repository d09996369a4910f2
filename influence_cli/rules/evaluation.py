"""Evaluating a formula on arrays, with NumPy.

On a weighted network j, k and phi are uncertain by the share `TIE` of their size, and rounding must not
decide a comparison. So the evaluation follows how far that uncertainty can move each value that will be
compared, and takes two values that lie within it of each other as equal.
"""

from collections.abc import Mapping
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np

from influence_cli.numerics.arrays import Floats
from influence_cli.numerics.sums import TIE
from influence_cli.rules.expression import COMPARISONS, VARIABLES, Expression, Step, compared_steps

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
OPERATIONS = (*_BINARY, *_COMPARISONS, *_UNARY)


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
