"""Is a formula linear in j? With weights j can be any number, so only the formula's form can tell."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from influence_cli.rules.expression import Expression, Step


class _Term(NamedTuple):
    degree: float  # as a polynomial in j. It is infinite if the term is not known to be one
    is_one: bool = False


def is_linear_in_j(expression: Expression, parameters: Mapping[str, Any]) -> bool:
    """Has it the form a + b j, where a and b may depend on k? If in doubt, the answer is no."""
    stack: list[_Term] = []
    for step in expression:
        operands = [stack.pop() for _ in range(step.arity)][::-1]
        if operands:
            stack.append(_Term(_degree(step, operands)))
        elif step.value in ("j", "phi"):
            stack.append(_Term(1))
        else:
            value = step.value if step.operation == "number" else parameters.get(str(step.value))
            stack.append(_Term(0, is_one=value == 1))
    return stack[0].degree <= 1


def _degree(step: Step, operands: list[_Term]) -> float:
    """The degree in j of an operation's result."""
    degrees = [operand.degree for operand in operands]
    if step.operation in ("+", "-", "neg") or not any(degrees):
        return max(degrees)
    if step.operation == "*":
        return sum(degrees)
    if step.operation in ("/", "if") and not degrees[1]:  # the second operand is the divisor or the condition
        return max(degrees)
    if step.operation == "**" and operands[1].is_one:
        return degrees[0]
    return math.inf
