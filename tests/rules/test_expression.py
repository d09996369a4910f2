"""The formula parser and its two evaluators."""

import math
import re
import time

import numba
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from influence_cli.model.program import Program, _score
from influence_cli.rules.evaluation import evaluate
from influence_cli.rules.expression import COMPARISONS, FUNCTIONS, is_function_of_phi, jumps_with_j, parse

compiled_score = numba.njit(_score, error_model="numpy")

ATOMS = st.sampled_from(["j", "k", "phi", "beta", "pi", "0", "1", "2", "0.5", ".25", "3e-1"])


def larger(parts):
    operators = st.sampled_from(["+", "-", "*", "/", "**", *COMPARISONS])
    return (
        st.builds("{} {} {}".format, parts, operators, parts)
        | st.builds("({})".format, parts)
        | st.builds("-{}".format, parts)
        | st.builds("({} if ({}) else {})".format, parts, parts, parts)
        | st.builds("{}({})".format, st.sampled_from(FUNCTIONS[:-2]), parts)
        | st.builds("{}({}, {}, {})".format, st.sampled_from(["min", "max"]), parts, parts, parts)
    )


FORMULAS = st.recursive(ATOMS, larger, max_leaves=8)


def parsed_or_none(text):
    try:
        return parse(text)
    except ValueError as error:
        assert re.match(r"at (character \d+|its end)|is [\d,]+ characters", str(error))
        return None


@pytest.mark.slow
@settings(max_examples=500)
@given(FORMULAS, st.sampled_from([(0.0, 0.0), (2.0, 5.0), (1.5, 1.5)]))
def test_both_evaluators_give_what_python_does(text, inputs):
    (j, k), expression = inputs, parsed_or_none(text)
    if expression is None:
        return
    values = {"j": j, "k": k, "phi": j / k if k else 0.0, "beta": 0.7}
    ours = float(evaluate(expression, values))
    program = Program.of((expression, None), {"beta": 0.7}, np.inf)
    compiled_score(program, 0, j, k)
    np.testing.assert_allclose(program.stack[0], evaluate(expression, values, True), rtol=1e-9, atol=1e-12)
    functions = {name: getattr(math, name) for name in (*FUNCTIONS[:-3], "pi")}
    try:
        expected = float(eval(re.sub(r"(?<![\d.-])(\d)(?![\d.e])", r"\1.", text), functions | values))
    except (ArithmeticError, ValueError, TypeError):
        return
    assert math.isnan(ours) or ours == pytest.approx(expected, rel=1e-9, abs=1e-12)
    assert not math.isnan(ours) or not math.isfinite(expected) or "**" in text


@settings(max_examples=300)
@given(FORMULAS)
def test_what_is_taken_for_a_function_of_phi_is_one(text):
    if (expression := parsed_or_none(text)) and is_function_of_phi(expression):
        small, large = (
            evaluate(expression, {"j": 3.0 * c, "k": 5.0 * c, "phi": 0.6, "beta": 0.7}) for c in (1, 64)
        )
        np.testing.assert_array_equal(small, large)


PIECES = st.sampled_from(
    [*"()+-*/^<>=!,.[]'\"_ \n\0²β−%@:#\\", "**", "if", "else", "j", "1", "9e999", "min", "exp"]
)


@pytest.mark.slow
@settings(max_examples=600)
@given(st.text(max_size=40) | st.lists(PIECES, max_size=25).map("".join))
def test_any_text_gives_a_formula_or_an_error_with_its_place(text):
    if expression := parsed_or_none(text):
        assert sum(1 - step.arity for step in expression) == 1


@pytest.mark.parametrize(
    ("text", "same"),
    [
        ("2^j^2", "2 ** (j ** 2)"),
        ("β·φ − λ", "beta * phi - lambda"),
        ("j ≥ π", "j >= pi"),
        ("-j^2", "-(j**2)"),
    ],
)
def test_what_people_type_is_understood(text, same):
    assert [step[:3] for step in parse(text)] == [step[:3] for step in parse(same)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("9**9**9", r"9 \*\* 387420489 is too large"),
        ("j + 1/0", "1 / 0 is too large, or is not a number"),
        ("2j - k", r"character 2, 'j': .* a product needs \*"),
        ("k (j)", r"a product needs \*"),
        ("sqr(j)", "character 1, 'sqr': no such function; did you mean 'sqrt'"),
        ("__import__('os')", "character 1"),
        ("j.real", "character 2"),
        ("1 \N{EN DASH} j", "for a minus, write -"),
        ("j = 1", "to compare, write =="),
        ("0,5 * j", "decimals take a point"),
        ("j > 1 and k > 2", "multiply the comparisons"),
        ("j²", r"\*\*2"),
        ("(j + 1", r"at its end: expected '\)'"),
        ("j + 1)", "nothing opens it"),
        ("1 if j", "expected 'else'"),
        ("exp(j, k)", "exp takes one number"),
        ("", "at its end"),
        ("(" * 33 + "j" + ")" * 33, "nested 32 levels"),
        ("-" * 900 + "j", "nested 32 levels"),
        ("0<(" * 30 + "j" + ")<1" * 30, "too deeply nested"),
        ("j" + "+j" * 500, "1,001 characters long"),
    ],
    ids=lambda value: value[:20],
)
def test_a_mistake_is_refused_at_once_with_its_place(text, cause):
    began = time.process_time()
    with pytest.raises(ValueError, match=cause):
        parse(text)
    assert time.process_time() - began < 5  # a guard against an endless computation


@pytest.mark.parametrize(
    ("text", "of_phi", "jumps"),
    [
        ("2 * j > k", True, True),
        ("(k - j) / k if k > 0 else 0", True, False),
        ("phi**2 * beta", True, False),
        ("j >= 2", False, True),
        ("1 / k", False, False),
        ("1 if j else 0", True, True),
    ],
)
def test_scaling_and_jumps_are_read_off_the_formula(text, of_phi, jumps):
    assert (is_function_of_phi(parse(text)), jumps_with_j(parse(text))) == (of_phi, jumps)
