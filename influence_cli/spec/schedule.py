"""The `[schedule]` section: α and numbers of the response, as formulas in the time t."""

from collections.abc import Mapping
from typing import Any

from pydantic import ConfigDict, Field

from influence_cli.numerics.lazy import Floats, np
from influence_cli.rules.expression import parse
from influence_cli.rules.formula import FormulaText
from influence_cli.text.fields import Real, Section

TIME = "t"


class ScheduleKeys(Section):
    """Every key but `parameters` names a number that changes, and holds its formula."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, FormulaText] = Field(init=False)

    parameters: dict[str, Real] = Field(default_factory=dict)

    @property
    def formulas(self) -> dict[str, str]:
        """The formula of each number that is scheduled."""
        return self.__pydantic_extra__

    def values(self, times: Floats | float) -> dict[str, Floats]:
        """Each scheduled number at these times."""
        return {name: evaluate_at(text, self.parameters, times) for name, text in self.formulas.items()}


def evaluate_at(formula: str, parameters: Mapping[str, Any], times: Floats | float) -> Floats:
    """The values of a schedule's formula at some times. This loads NumPy."""
    from influence_cli.rules.evaluation import evaluate

    return np.broadcast_to(evaluate(parse(formula), {**parameters, TIME: times}), np.shape(times))
