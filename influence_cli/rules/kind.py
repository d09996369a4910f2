"""`Kind`: the keys of one kind of `[response]`, and the two forms that its mathematics can take.

A `Response` is the paper's form, a function of φ alone. `Transitions` is the general one.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from typing import Any, ClassVar, NamedTuple, Self

from influence_cli.rules.expression import Expression, is_function_of_phi, names, parse
from influence_cli.rules.response import Response
from influence_cli.text.fields import NonNegative, Section, ValuesOf, numeric_keys


class Setting(NamedTuple):
    """What a rule may need to know of the rest of the spec."""

    continuous: bool  # if so, its formulas are rates
    weighted: bool


class Kind(Section):
    """The keys of one kind of rule. Each key that holds a number can be swept."""

    kind: str
    permanent: bool = False
    resample: NonNegative = 0.0

    default_design: ClassVar[str | None] = None  # without one, the engine's default holds
    rises_with_j_alone: ClassVar[bool] = False  # is turn_on a function of j that never falls? It saves time
    probabilities: ClassVar[tuple[str, ...]] = ()  # keys that are at most 1, unless time is continuous

    def resolve(self) -> "Response | Transitions":
        """The mathematics of the rule. Most kinds hold it themselves."""
        assert isinstance(self, Response | Transitions)
        return self

    def parameter_values(self) -> dict[str, Any]:
        """The value of everything in this section that can be swept."""
        return {key: getattr(self, key) for key in numeric_keys(type(self))}

    def with_values(self, values: Mapping[str, float]) -> Self:
        """A copy with other values of some of those parameters."""
        return self.model_copy(update=values)

    def conflicts(self, values: ValuesOf) -> Iterator[str]:
        """What is wrong between keys. `values(key)` gives all the numbers that a key takes in the sweep."""
        return iter(())

    def idle_keys(self, setting: Setting) -> list[str]:
        """The keys that change nothing, because of the values of others."""
        return []

    def reads_own_state(self, setting: Setting) -> bool:
        """Does what a node becomes depend on what it was?"""
        return self.permanent

    def sees_only_phi(self, setting: Setting) -> bool:
        """Does it depend on j and k only through j / k? Only then has it a dense limit."""
        return True

    def is_sharp(self) -> bool:
        """Is it known that every node has the same rule and leaves nothing to chance, so that D is P?"""
        return False


class Transitions(Kind, ABC):
    """A rule given by two formulas in j, k, phi and its own keys.

    turn_on is the chance that an updating node that is off becomes active, and turn_off the chance that one
    that is on stops. In continuous time both are rates, and may exceed 1.
    """

    default_design: ClassVar[str | None] = "P-F"

    @abstractmethod
    def formulas(self, setting: Setting) -> tuple[str, str | None]:
        """turn_on and turn_off. Without the second it is 1 − turn_on, so the node's own state has no say."""

    def expressions(self, setting: Setting) -> tuple[Expression, Expression | None]:
        """The formulas, parsed."""
        turn_on, turn_off = self.formulas(setting)
        if self.permanent:
            turn_off = "0"
        return parse(turn_on), parse(turn_off) if turn_off else None

    def weights_are_chances(self) -> bool:
        """Is a weight its edge's own chance w to pass activity on? Then j adds up the hazards −ln(1 − w)."""
        return False

    def idle_keys(self, setting: Setting) -> list[str]:
        used = {step.value for expression in self.expressions(setting) for step in names(expression or ())}
        written = {step.value for text in self.formulas(setting) for step in names(parse(text or "0"))}
        return sorted(map(str, written - used))

    def reads_own_state(self, setting: Setting) -> bool:
        return self.expressions(setting)[1] is not None

    def sees_only_phi(self, setting: Setting) -> bool:
        return all(map(is_function_of_phi, filter(None, self.expressions(setting))))
