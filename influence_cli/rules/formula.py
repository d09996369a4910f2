"""A rule that the user writes as formulas."""

import numbers
import re
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field

from influence_cli.errors import suggest
from influence_cli.rules.expression import VARIABLES, WORDS, names, parse, spelled_out
from influence_cli.rules.kind import Setting, Transitions
from influence_cli.text.fields import Real, ValuesOf

_MEAN_DEGREE = ("k_avg", "kavg", "k_mean")


def _formula(value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, str | numbers.Real):
        raise ValueError('must be a formula in quotes, such as "beta * j", or a number')
    parse(text := str(value))
    return text


FormulaText = Annotated[str, BeforeValidator(_formula)]


class Formula(Transitions):
    """turn_on and turn_off as text, in j, k, phi and the names in `parameters`."""

    kind: Literal["formula"] = "formula"
    turn_on: FormulaText
    turn_off: FormulaText | None = None
    parameters: dict[str, Real] = Field(default_factory=dict)

    def formulas(self, setting: Setting) -> tuple[str, str | None]:
        spells_default = re.sub(r"\s", "", self.turn_off or "") == re.sub(r"\s", "", f"1-({self.turn_on})")
        return self.turn_on, None if spells_default else self.turn_off

    def parameter_values(self) -> dict[str, Any]:
        return super().parameter_values() | self.parameters

    def with_values(self, values: Mapping[str, float]) -> Self:
        named = {name: values.get(name, value) for name, value in self.parameters.items()}
        keys = {key: value for key, value in values.items() if key not in named}
        return self.model_copy(update=keys | {"parameters": named})

    def idle_keys(self, setting: Setting) -> list[str]:
        if self.permanent and self.turn_off is not None:
            return ["turn_off", *super().idle_keys(setting)]
        return super().idle_keys(setting)

    def conflicts(self, values: ValuesOf) -> Iterator[str]:
        known = [*VARIABLES, *self.parameters]
        used: set[str] = set()
        for key, text in (("turn_on", self.turn_on), ("turn_off", self.turn_off)):
            for step in names(parse(text or "0")):
                name = str(step.value)
                if name not in known and name not in used:
                    advice = _advice(name, known)
                    yield f"response.{key}: at character {step.column}: unknown name '{name}'; {advice}"
                used.add(name)
        if not used <= set(known):
            return  # an unused parameter is then likely to be the misspelt one
        for name in self.parameters:
            if name not in used and name not in WORDS:
                yield f"response.parameters.{name}: is not used in turn_on or turn_off; use it, or remove it"


def _advice(name: str, known: list[str]) -> str:
    if name.lower() in _MEAN_DEGREE:
        return "a node knows only its own degree, k. To use the mean degree, make it a parameter such as z"
    if alike := [other for other in known if other.lower() == name.lower()]:
        return f"letter case counts; did you mean '{alike[0]}'?"
    if (near := suggest(spelled_out(name), known)).startswith("did"):
        return near
    return f"a formula reads {', '.join(known)}. Give others under response.parameters, or sweep them"
