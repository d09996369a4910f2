"""The configuration model with a power law of degrees."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field

from influence_cli.networks.generators.configuration import ConfigurationModel
from influence_cli.networks.generators.generated import AskedDegrees
from influence_cli.networks.types import DegreeDistribution
from influence_cli.numerics.lazy import np
from influence_cli.text.fields import Degree, Real, ValuesOf


class PowerLaw(ConfigurationModel):
    """The share of nodes with the degree k is in proportion to k^−exponent, for k from `kmin` to `kmax`."""

    kind: Literal["power-law"] = "power-law"
    exponent: Annotated[Real, Field(ge=0, le=20)]
    kmin: Annotated[Degree, Field(ge=1)] = 1
    kmax: Annotated[Degree, Field(ge=1)]

    def degree_distribution(self) -> DegreeDistribution:
        return DegreeDistribution.of(self.kmin, np.arange(self.kmin, self.kmax + 1.0) ** -self.exponent)

    def asked_degrees(self, values: ValuesOf) -> AskedDegrees:
        sole_degrees = set(values("kmin")) & set(values("kmax"))
        return AskedDegrees("kmax", max(values("kmax")), any(k % 2 for k in sole_degrees))

    def conflicts(self, values: ValuesOf) -> Iterator[str]:
        if max(values("kmin")) > min(values("kmax")):
            yield "network.kmin: must not exceed kmax"
