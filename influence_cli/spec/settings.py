"""The `[initial]`, `[time]` and `[record]` sections."""

import numbers
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Discriminator, Field, Tag, model_validator

from influence_cli.spec.twins import Twin
from influence_cli.text.fields import Real, Section, Share, Whole, one_of

WAYS_TO_START = ("fraction", "count", "active", "each_node")  # a spec has just one of these
BEST = "best"
WAYS_TO_CHOOSE = ("random", "hubs", "periphery", "cluster", BEST)

DIRECTION, DIRECTIONS = "direction", ("up", "down")  # the axis that `time.carry` adds, and its values

_DEFAULT_FRACTION = 0.1

_Steps = Annotated[Whole, Field(le=10**12)]
# A share, or the text "random". The tags choose one of the two, so that a wrong value gets only one error.
_Fraction = Annotated[
    Annotated[Share, Tag("<number>")]
    | Annotated[Literal["random"], BeforeValidator(lambda _: "random"), Tag("<text>")],
    Discriminator(lambda value: "<text>" if str(value).lower() == "random" else "<number>"),
]


def _label(value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, str | numbers.Integral):
        raise ValueError("must be a node's label: text or a whole number")
    return str(value)


Label = Annotated[str, BeforeValidator(_label)]


class Initial(Section):
    """Which nodes are active at step 0."""

    fraction: _Fraction | None = None
    count: Annotated[Whole, Field(ge=0)] | None = None
    active: tuple[Label, ...] | None = None
    each_node: bool = False
    choose: Annotated[str, one_of(*WAYS_TO_CHOOSE)] | None = None
    group: str | None = None

    @model_validator(mode="after")
    def _check_one_way_to_start(self) -> Self:
        given = [
            key for key in WAYS_TO_START if getattr(self, key) is not None and getattr(self, key) is not False
        ]
        if len(given) > 1:
            raise ValueError(f"give one of fraction, count, active and each_node, not {' and '.join(given)}")
        for key in ("choose", "group"):
            if getattr(self, key) and (self.active is not None or self.each_node):
                raise ValueError(f"{key} goes with fraction or count, and not with {given[0]}")
        if not given:
            object.__setattr__(self, "fraction", _DEFAULT_FRACTION)  # the model is frozen
        return self


def seeds_in_share(share: float, nodes: int) -> int:
    """How many seeds make up this share of the nodes. It is rounded, but never from something to none."""
    return max(round(share * nodes), 1) if share > 0 else 0


class Time(Section):
    """How many steps are taken and sampled, and whether time is continuous."""

    transient: Annotated[_Steps, Field(ge=0)] = 3000
    measure: Annotated[_Steps, Field(ge=1)] = 1000
    continuous: bool = False
    cycle_limit: Annotated[_Steps, Field(ge=1)] | None = None
    interval: Annotated[Real, Field(gt=0, le=10**9)] | None = None
    carry: str | None = None

    @model_validator(mode="after")
    def _check_interval(self) -> Self:
        if self.interval not in (None, 1) and not self.continuous:
            raise ValueError("interval is the length of a step in continuous time; set continuous = true")
        return self

    @property
    def step_length(self) -> float:
        """The time that a step takes."""
        return self.interval or 1.0

    @property
    def steps(self) -> int:
        """The number of steps in a run."""
        return self.transient + self.measure


class Record(Section):
    """What the result keeps, besides means and deviations."""

    bins: Annotated[Whole, Field(ge=1, le=10**6)] = 1000
    trajectory: bool = False
    states: bool = False
    realization: bool = False
    nodes: bool = False
    moments: bool = False
    twin: Twin = False
