"""The configuration model with a degree distribution that the user lists."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from influence_cli.networks.generators.configuration import ConfigurationModel
from influence_cli.networks.generators.generated import ROUNDING, AskedDegrees
from influence_cli.networks.types import DegreeDistribution
from influence_cli.numerics.lazy import np
from influence_cli.text.fields import MAX_DEGREE, NonNegative, ValuesOf


def sum_to_one(values: tuple[float, ...]) -> tuple[float, ...]:
    """Check shares that may have been rounded by hand."""
    if abs(sum(values) - 1) > ROUNDING:
        raise ValueError(f"must sum to 1, but the sum is {sum(values):g}")
    return values


class Degrees(ConfigurationModel):
    """probabilities[k] is the share of nodes with the degree k."""

    kind: Literal["degrees"] = "degrees"
    probabilities: Annotated[
        tuple[NonNegative, ...], Field(max_length=MAX_DEGREE), AfterValidator(sum_to_one)
    ]

    def degree_distribution(self) -> DegreeDistribution:
        return DegreeDistribution.of(0, np.array(self.probabilities))

    def asked_degrees(self, values: ValuesOf) -> AskedDegrees:
        degrees = [k for k, probability in enumerate(self.probabilities) if probability]
        return AskedDegrees("probabilities", max(degrees), all(k % 2 for k in degrees))
