"""The `[response]` section: a model for each kind."""

from collections.abc import Callable
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Discriminator, Field, Tag, model_validator

from influence_cli.text.fields import Real, Section, Share

_Shape = Annotated[Real, Field(gt=0, le=10**6)]


def _rising(bounds: tuple[float, float]) -> tuple[float, float]:
    if bounds[0] >= bounds[1]:
        raise ValueError("must be [a, b] with a below b")
    return bounds


class Distribution(Section):
    uniform: Annotated[tuple[Share, Share], AfterValidator(_rising)] | None = None
    beta: tuple[_Shape, _Shape] | None = None

    @model_validator(mode="after")
    def _one(self) -> Self:
        if (self.uniform is None) == (self.beta is None):
            raise ValueError("must be a number, {uniform = [a, b]} or {beta = [a, b]}")
        return self


Threshold = Annotated[
    Annotated[Share, Tag("<number>")] | Annotated[Distribution, Tag("<distribution>")],
    Discriminator(lambda value: "<distribution>" if isinstance(value, dict | Distribution) else "<number>"),
]


class Tent(Section):
    kind: Literal["tent"] = "tent"
    conformists: Share = 0.0


class Thresholds(Section):
    kind: Literal["thresholds"] = "thresholds"
    on: Threshold | None = None
    off: Threshold | None = None
    path: str | None = None

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.path is None) == (self.on is None) or (self.path is not None and self.off is not None):
            raise ValueError("thresholds need either 'on' (with or without 'off') or the 'path' of a table")
        return self


class Logistic(Section):
    kind: Literal["logistic"] = "logistic"
    r: Annotated[Real, Field(ge=0, le=4)]


def _spanning(points: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
    places = [phi for phi, _ in points]
    if not places or places[0] != 0 or places[-1] != 1 or any(a > b for a, b in pairwise(places)):
        raise ValueError("must be pairs [φ, f] whose φ rises from 0 to 1")
    return points


class Table(Section):
    kind: Literal["table"] = "table"
    points: Annotated[tuple[tuple[Share, Share], ...], AfterValidator(_spanning)]


class Function(Section):
    """A Python function of φ. A stored spec has lost it."""

    kind: Literal["function"] = "function"
    function: Callable[[Any], Any] | None = Field(None, exclude=True)


ResponseSpec = Tent | Thresholds | Logistic | Table | Function
