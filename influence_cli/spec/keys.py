"""`SpecKeys`: the keys and sections of a spec, with their types and defaults."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from influence_cli.networks.generators import GENERATORS
from influence_cli.rules import RULE_KINDS
from influence_cli.spec.contacts import has_contacts, time_on_contacts
from influence_cli.spec.engines import DESIGNS, ENGINES
from influence_cli.spec.fit import Fit
from influence_cli.spec.groups import GroupKeys, ResponseSpec
from influence_cli.spec.networks import NetworkSpec
from influence_cli.spec.ranges import Range
from influence_cli.spec.schedule import ScheduleKeys
from influence_cli.spec.settings import Initial, Record, Time
from influence_cli.text.fields import Section, Share, Whole, one_of


class SpecKeys(Section):
    """A spec in which each value is valid, but in which keys may still contradict each other.

    The checks for such contradictions take this type. `Spec` is the subclass that runs them.
    """

    engine: Annotated[str, one_of(*ENGINES)] = "mean-field"
    design: Annotated[str, one_of(*DESIGNS)] = "P-R"
    alpha: Share = 1.0
    seed: Annotated[Whole, Field(ge=0, lt=2**128)] = 0
    replicates: Annotated[Whole, Field(ge=1, le=10**7)] = 1
    network: NetworkSpec = Field(default_factory=GENERATORS[0], discriminator="kind")
    response: ResponseSpec = Field(default_factory=RULE_KINDS[0], discriminator="kind")
    groups: dict[str, GroupKeys] = Field(default_factory=dict)
    schedule: ScheduleKeys | None = None
    initial: Initial = Field(default_factory=Initial)
    time: Time = Field(default_factory=Time)
    record: Record = Field(default_factory=Record)
    sweep: dict[str, Range] = Field(default_factory=dict)
    fit: Fit | None = Field(None, exclude=True)  # it changes no run, so a result does not keep it

    @model_validator(mode="after")
    def _take_defaults_of_contacts(self) -> Self:
        if has_contacts(self.network):
            object.__setattr__(self, "time", time_on_contacts(self.time))  # the model is frozen
        return self
