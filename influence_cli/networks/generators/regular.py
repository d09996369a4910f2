"""The random regular network."""

from typing import Literal

from influence_cli.networks.generators.configuration import ConfigurationModel
from influence_cli.networks.generators.generated import AskedDegrees
from influence_cli.networks.types import DegreeDistribution
from influence_cli.numerics.lazy import np
from influence_cli.text.fields import Degree, ValuesOf


class Regular(ConfigurationModel):
    """A random network in which every node has the degree `kavg`."""

    kind: Literal["regular"] = "regular"
    kavg: Degree | None = None

    def degree_distribution(self) -> DegreeDistribution:
        return DegreeDistribution.of(int(self.mean_degree()), np.ones(1))

    def asked_degrees(self, values: ValuesOf) -> AskedDegrees:
        return super().asked_degrees(values)._replace(can_be_all_odd=any(k % 2 for k in values("kavg")))
