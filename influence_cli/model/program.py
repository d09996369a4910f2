"""Evaluating formulas: on arrays with NumPy, and one value at a time inside a kernel.

Kernels mostly read tables. They need `Program` only on weighted networks, where j is any real number.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from influence_cli.numerics.arrays import Array, Floats, Ints
from influence_cli.numerics.jit import inline, kernel, method
from influence_cli.numerics.piecewise import Piecewise, piece_of
from influence_cli.rules.expression import Expression

SLACK = 1e-12  # a probability may miss [0, 1] by this much, as rounding can make it

_NUMPY: dict[str, Any] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "**": np.power,
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
    "==": np.equal,
    "!=": np.not_equal,
    "min": np.minimum,
    "max": np.maximum,
    "neg": np.negative,
    "abs": np.abs,
    "exp": np.exp,
    "log": np.log,
    "sqrt": np.sqrt,
    "sin": np.sin,
    "cos": np.cos,
    "tanh": np.tanh,
}
# A program's codes index this list. "curve" applies a piecewise function, and no formula can name it.
_CODES = (*_NUMPY, "curve", "if", "number", "j", "k", "phi")
_POWER, _LESS, _MIN, _NEG, _EXP, _LOG, _SQRT, _SIN, _COS, _TANH, _CURVE, _IF, _NUMBER = map(
    _CODES.index,
    ("**", "<", "min", "neg", "exp", "log", "sqrt", "sin", "cos", "tanh", "curve", "if", "number"),
)


def evaluate(expression: Expression, values: Mapping[str, Any]) -> Floats:
    """The formula at these values of its names. What has no value, such as 0 / 0 or 1 < 0 / 0, is NaN."""
    stack: list[Floats] = []
    value: Any
    with np.errstate(all="ignore"):
        for step in expression:
            operands = [stack.pop() for _ in range(step.arity)][::-1]
            if step.operation == "if":
                value = np.where(
                    np.isnan(operands[1]), np.nan, np.where(operands[1], operands[0], operands[2])
                )
            elif not operands:
                value = values[str(step.value)] if step.operation == "name" else step.value
            elif (value := _NUMPY[step.operation](*operands)).dtype == bool:
                value = np.where(np.isnan(operands[0]) | np.isnan(operands[1]), np.nan, value)
            stack.append(np.asarray(value, float))
    return np.asarray(stack[0])


class Program(NamedTuple):
    """Scores computed on demand: it stands in for a `RuleTable`. Steps starts[own] … belong to that state.

    If a formula leaves [0, `limit`], `fault` receives 1, own, j and k. `complement` says that the formula of
    an active node is its chance to turn off.
    """

    codes: Ints
    numbers: Floats
    starts: Ints
    complement: bool
    limit: float
    scale: float
    breaks: Floats
    coefficients: Floats
    stack: Floats
    fault: Floats

    @classmethod
    def of(
        cls,
        formulas: tuple[Expression, Expression | None],
        parameters: Mapping[str, Any],
        limit: float,
        scale: float,
        curve: Piecewise,
    ) -> "Program":
        """`formulas` are turn_on and turn_off. j and k will be divided by `scale`."""
        steps = [*formulas[0], *(formulas[1] or formulas[0])]
        is_variable = [step.operation == "name" and step.value not in parameters for step in steps]
        words = [str(s.value) if v else s.operation for s, v in zip(steps, is_variable, strict=True)]
        codes = np.array([_CODES.index("number" if word == "name" else word) for word in words])
        numbers = [parameters.get(s.value, 0) if isinstance(s.value, str) else s.value for s in steps]
        starts, scratch = np.array([0, len(formulas[0]), len(steps)]), (np.zeros(len(steps)), np.zeros(4))
        program = codes, np.array(numbers, float), starts, formulas[1] is not None, limit, scale
        return cls(*program, curve.breaks, curve.coefficients, *scratch)

    @method
    def at(self, own: int, j: float, k: float) -> float:
        """The score of a node in this state, with j and k as its weights add up."""
        return _score(self, np.int64(own), float(j), float(k))


@kernel
def _score(program: Program, own: np.int64, j: float, k: float) -> float:
    stack, top = program.stack, -1
    variables = (j / program.scale, k / program.scale, j / k if k else 0.0)
    for i in range(program.starts[own], program.starts[own + 1]):
        code = program.codes[i]
        if code >= _NUMBER:
            top += 1
            stack[top] = program.numbers[i] if code == _NUMBER else variables[code - _NUMBER - 1]
        elif code == _IF:
            top -= 2
            stack[top] = np.nan if np.isnan(stack[top + 1]) else stack[top if stack[top + 1] else top + 2]
        elif code == _CURVE:
            stack[top] = _curve(program.breaks, program.coefficients, stack[top])
        elif code >= _NEG:
            stack[top] = _unary(code, stack[top])
        else:
            top -= 1
            stack[top] = _binary(code, stack[top], stack[top + 1])
    if not -SLACK <= stack[0] <= program.limit + SLACK and not program.fault[0]:
        program.fault[0], program.fault[1], program.fault[2], program.fault[3] = 1, own, j, k
    value = min(max(stack[0], 0.0), program.limit)
    return float(1 - value if own and program.complement else value)


@inline
def _binary(code: int, a: float, b: float) -> float:
    if code <= _POWER:
        return float(a**b if code == _POWER else (a + b, a - b, a * b, a / b)[code])
    if np.isnan(a) or np.isnan(b):
        return np.nan
    if code >= _MIN:
        return min(a, b) if code == _MIN else max(a, b)
    return 1.0 * (a < b, a <= b, a > b, a >= b, a == b, a != b)[code - _LESS]


@inline
def _unary(code: int, a: float) -> float:
    if code < _EXP:
        return -a if code == _NEG else abs(a)
    if code <= _SQRT:
        return float(np.exp(a) if code == _EXP else np.log(a) if code == _LOG else np.sqrt(a))
    return float(np.sin(a) if code == _SIN else np.cos(a) if code == _COS else np.tanh(a))


@inline
def _curve(breaks: Floats, coefficients: Array, x: float) -> float:
    piece, value = piece_of(breaks, min(x, 1.0)), 0.0
    t = (min(x, 1.0) - breaks[piece]) / (breaks[piece + 1] - breaks[piece])
    for power in range(coefficients.shape[1] - 1, -1, -1):
        value = value * t + coefficients[piece, power, 0]
    return min(max(value, 0.0), 1.0)
