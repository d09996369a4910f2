"""Formulas: text parsed into a short program of arithmetic, which is never run as Python.

    formula     = comparison ["if" comparison "else" formula]
    comparison  = sum {("<" | "<=" | ">" | ">=" | "==" | "!=") sum}
    sum         = product {("+" | "-") product}
    product     = signed {("*" | "/") signed}
    signed      = ("+" | "-") signed | atom [("**" | "^") signed]
    atom        = number | name | function "(" formula {"," formula} ")" | "(" formula ")"

A comparison is 1 where it holds and 0 where it does not. All numbers are doubles.
"""

import math
import operator
import re
import unicodedata
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import NamedTuple, NoReturn

from influence_cli.errors import suggest

MAX_LENGTH, MAX_NESTING = 1000, 32
_MOST_STEPS = 10**4  # a chain of comparisons repeats its inner terms, so nested chains can grow very long

VARIABLES = ("j", "k", "phi")
FUNCTIONS = ("exp", "log", "sqrt", "sin", "cos", "tanh", "abs", "min", "max")
COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
WORDS = (*VARIABLES, *FUNCTIONS, "pi", "if", "else")

_ARITHMETIC: dict[str, Callable[[float, float], float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "**": math.pow,
}
_KEEP_THE_POWER = ("+", "-", "neg", "abs", "min", "max", "if")  # scaling their operands scales them alike
_SIGNS = {"^": "**", "−": "-", "×": "*", "·": "*", "≤": "<=", "≥": ">=", "≠": "!="}
_TOKEN = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?|[^\W\d_²³][^\W²³]*|\*\*|[<>=!]=|\S")
_ADVICE = {
    "–": "this is a dash; for a minus, write -",
    "=": "to compare, write ==",
    ",": "decimals take a point",
    "²": "write a power as **2",
    "³": "write a power as **3",
    "and": "multiply the comparisons, as in (j > 1) * (k < 9)",
    "or": "take the larger comparison, as in max(j > 1, k < 9)",
    "not": "turn the comparison around",
}


class Step(NamedTuple):
    """One operation on a stack: it takes `arity` numbers off, and puts one on.

    The operation is an operator, a function, "neg" or "if". With no operands it is "number" or "name".
    """

    operation: str
    arity: int = 0
    value: float | str = 0.0  # the number, or the name
    column: int = 0


Expression = tuple[Step, ...]


def spelled_out(name: str) -> str:
    """A name with its Greek letters in words: β is beta, and Γ is Gamma."""

    def spelled(letter: str) -> str:
        greek = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(letter, ""))
        if not greek:
            return letter
        spelling = greek[2].replace("LAMDA", "LAMBDA")
        return spelling.lower() if greek[1] == "SMALL" else spelling.title()

    return "".join(map(spelled, unicodedata.normalize("NFKC", name.strip())))


@lru_cache(maxsize=64)
def parse(text: str) -> Expression:
    """The steps that compute a formula, operands first. Raises `ValueError` with the place of a mistake."""
    if len(text) > MAX_LENGTH:
        raise ValueError(f"is {len(text):,} characters long, and a formula may have {MAX_LENGTH:,}")
    parser = _Parser(text)
    steps = parser.formula()
    parser.expect("")
    return steps


def names(expression: Expression) -> Iterator[Step]:
    """The steps that read a variable or a parameter."""
    return (step for step in expression if step.operation == "name")


def names_in(text: str) -> set[str]:
    """The variables and parameters that a formula mentions. It need not be valid."""
    words = (spelled_out(token) for token in _TOKEN.findall(text) if token[0].isalpha())
    return {word for word in words if word in VARIABLES or word not in WORDS}


def is_function_of_phi(expression: Expression) -> bool:
    """Is the value unchanged when j and k are scaled alike? This follows the power of k in every term."""
    stack: list[float | None] = []  # None is the number 0, which fits every power
    for step in expression:
        operands = [stack.pop() for _ in range(step.arity)][::-1]
        powers = [power or 0.0 for power in operands]
        if step.operation == "if":
            del operands[1]  # whether the condition is 0 does not depend on its scale
        distinct = {power for power in operands if power is not None}
        if step.operation in ("number", "name"):
            power = 1.0 if step.value in ("j", "k") else 0.0
            stack.append(None if step.value == 0 else power)
        elif step.operation == "*":
            stack.append(powers[0] + powers[1])
        elif step.operation == "/":
            stack.append(powers[0] - powers[1])
        elif step.operation in COMPARISONS and len(distinct) <= 1:
            stack.append(0.0)
        elif step.operation in _KEEP_THE_POWER and len(distinct) <= 1:
            stack.append(distinct.pop() if distinct else None)
        elif any(powers):
            return False
        else:
            stack.append(0.0)
    return not stack[0]


def jumps_with_j(expression: Expression) -> bool:
    """Does it compare anything that changes with j? Otherwise it is continuous in j, where it is finite."""
    stack: list[bool] = []
    for step in expression:
        operands = [stack.pop() for _ in range(step.arity)]
        if (step.operation in COMPARISONS and any(operands)) or (step.operation == "if" and operands[1]):
            return True
        stack.append(any(operands) or step.value in ("j", "phi"))
    return False


@lru_cache(maxsize=64)
def compared_steps(expression: Expression) -> tuple[bool, ...]:
    """For each step: does its value go into a comparison, or into the condition of an `if`?"""
    is_compared = [False] * len(expression)
    firsts: list[int] = []  # for each value on the stack, the first of the steps that computed it
    for index, step in enumerate(expression):
        operands = [firsts.pop() for _ in range(step.arity)][::-1]
        if step.operation in COMPARISONS:
            is_compared[operands[0] : index] = [True] * (index - operands[0])
        elif step.operation == "if":
            is_compared[operands[1] : operands[2]] = [True] * (operands[2] - operands[1])
        firsts.append(operands[0] if operands else index)
    return tuple(is_compared)


class _Parser:
    """Recursive descent, with a method for each line of the grammar."""

    def __init__(self, text: str) -> None:
        tokens = [(_SIGNS.get(found[0], found[0]), found.start() + 1) for found in _TOKEN.finditer(text)]
        self._tokens = [("", len(text) + 1), *reversed(tokens)]  # with their columns. The next is the last
        self._depth = 0

    def formula(self) -> Expression:
        value = self._comparison()
        if not self._take("if"):
            return value
        condition = self._comparison()
        self.expect("else")
        return (*value, *condition, *self._nested(self.formula), Step("if", 3))

    def expect(self, wanted: str) -> None:
        token = self._tokens[-1][0]
        if token != wanted:
            if wanted:
                complaint = f"expected '{wanted}'"
            elif token == ")":
                complaint = "nothing opens it"
            else:
                complaint = "expected an operator; a product needs *"
            self._fail(_ADVICE.get(token, complaint))
        self._tokens.pop()

    def _comparison(self) -> Expression:
        left = self._sum()
        steps: Expression = ()
        while sign := self._take(*COMPARISONS):
            right = self._sum()
            comparison = (*left, *right, Step(sign, 2))
            steps = (*steps, *comparison, Step("*", 2)) if steps else comparison  # a < b < c is a product
            if len(steps) > _MOST_STEPS:
                self._fail("the comparisons are too deeply nested")
            left = right
        return steps or left

    def _sum(self) -> Expression:
        steps = self._product()
        while sign := self._take("+", "-"):
            steps = self._combined(steps, sign, self._product)
        return steps

    def _product(self) -> Expression:
        steps = self._signed()
        while sign := self._take("*", "/"):
            steps = self._combined(steps, sign, self._signed)
        return steps

    def _signed(self) -> Expression:
        if sign := self._take("+", "-"):
            steps = self._nested(self._signed)
            return (*steps, Step("neg", 1)) if sign == "-" else steps
        steps = self._atom()
        return self._combined(steps, "**", lambda: self._nested(self._signed)) if self._take("**") else steps

    def _atom(self) -> Expression:
        token, column = self._tokens[-1]
        if self._take("("):
            steps = self._nested(self.formula)
            self.expect(")")
            return steps
        if re.match(r"\.?[0-9]", token):
            if not math.isfinite(number := float(token)):
                self._fail("the number is too large")
            self._tokens.pop()
            return (Step("number", value=number),)
        name = spelled_out(token)
        if not re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII) or name in ("if", "else", *_ADVICE):
            self._fail(_ADVICE.get(token, "expected a number, a name or '('"))
        if name in FUNCTIONS:
            return self._call(name)
        if self._tokens[-2][0] == "(":
            self._fail(
                "a product needs *" if name in WORDS else f"no such function; {suggest(name, FUNCTIONS)}"
            )
        self._tokens.pop()
        return (Step("number", value=math.pi) if name == "pi" else Step("name", value=name, column=column),)

    def _call(self, function: str) -> Expression:
        self._tokens.pop()
        self.expect("(")
        steps = self._nested(self.formula)
        if function in ("min", "max"):
            self.expect(",")
            steps += (*self._nested(self.formula), Step(function, 2))
            while self._take(","):
                steps += (*self._nested(self.formula), Step(function, 2))
        elif self._tokens[-1][0] == ",":
            self._fail(f"{function} takes one number")
        else:
            steps += (Step(function, 1),)
        self.expect(")")
        return steps

    def _combined(self, left: Expression, sign: str, read: Callable[[], Expression]) -> Expression:
        """Arithmetic on two plain numbers is done at once, so that one that overflows is refused here."""
        column, right = self._tokens[-1][1], read()
        if [step.operation for step in (*left, *right)] != ["number", "number"]:
            return (*left, *right, Step(sign, 2))
        a, b = float(left[0].value), float(right[0].value)
        try:
            value = _ARITHMETIC[sign](a, b)
        except (ArithmeticError, ValueError):
            value = math.inf
        if not math.isfinite(value):
            raise ValueError(
                f"at character {column}: {a:.9g} {sign} {b:.9g} is too large, or is not a number"
            )
        return (Step("number", value=value),)

    def _nested(self, read: Callable[[], Expression]) -> Expression:
        self._depth += 1
        if self._depth > MAX_NESTING:
            self._fail(f"a formula may be nested {MAX_NESTING} levels deep")
        steps = read()
        self._depth -= 1
        return steps

    def _take(self, *wanted: str) -> str:
        return self._tokens.pop()[0] if self._tokens[-1][0] in wanted else ""

    def _fail(self, advice: str) -> NoReturn:
        token, column = self._tokens[-1]
        raise ValueError(
            f"at character {column}, {token[:20]!r}: {advice}" if token else f"at its end: {advice}"
        )
