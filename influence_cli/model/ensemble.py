"""`Ensemble`: the networks that a system may live on, whether drawn at random or given by the user."""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from influence_cli.networks.degrees import degree_distribution, mean_degree
from influence_cli.networks.generators import generate
from influence_cli.networks.network import Network
from influence_cli.networks.types import NodeTypes, generated_types, measured_types, type_counts
from influence_cli.networks.weights import Weighting, as_repeats
from influence_cli.numerics.arrays import Floats, Ints
from influence_cli.spec.networks import Degrees, Generated, Mixed, Poisson, PowerLaw, Regular

# The parameters whose values name a network's random streams. The list is closed, since seeded numbers
# depend on it. Cells that differ only in some other key share their random numbers, as they do along α.
_STREAM_KEYS = ("kavg", "nodes", "exponent", "kmin", "kmax", "shortcuts")


class Ensemble(ABC):
    """A distribution over networks of `nodes` nodes, each with `mean_degree` inputs on average."""

    nodes: int
    mean_degree: float
    has_correlations: bool  # does it say which types of node are linked to which?
    stream_key: tuple[float, ...] = (0.0,) * len(_STREAM_KEYS)
    as_given: Network | None = None  # the user's network, with its weights
    weighting: Weighting | None = None  # without one, every edge that `draw` returns counts once

    @abstractmethod
    def draw(self, rng: np.random.Generator) -> Network:
        """One network."""

    @abstractmethod
    def types(self, for_theory: bool = False) -> NodeTypes:
        """Its types of node. `for_theory` is as in `generated_types`."""

    def likely_types(self) -> NodeTypes:
        """The types for a costly theory: without the degrees whose share is below rounding error."""
        return self.types(for_theory=True)

    @abstractmethod
    def type_sizes(self, types: NodeTypes, rng: np.random.Generator) -> Ints:
        """How many nodes each of `types()` has in one run."""

    def place(self, sizes: Ints, rng: np.random.Generator) -> Ints:
        """The class of each node, given how many nodes each class has."""
        return rng.permutation(np.repeat(np.arange(len(sizes)), sizes))

    def shares_by_type(self, nodes: Ints) -> Floats | float:
        """What share of each type these nodes make up. One number means that it is the same for all."""
        return len(nodes) / self.nodes

    def expected_classes(self, nodes: float) -> tuple[float, float, float]:
        """For forecasts: how many types so many nodes show, the sum of their degrees, and the largest."""
        types = self.types(for_theory=True)
        present = -np.expm1(-types.share * nodes)
        return float(present.sum()), float(present @ types.inputs), float(types.inputs.max())


class RandomNetworks(Ensemble):
    """One of the generated kinds of network."""

    def __init__(self, parameters: Generated) -> None:
        self.parameters, self.nodes = parameters, parameters.nodes
        self.has_correlations = isinstance(parameters, Mixed)
        self.poisson = parameters if isinstance(parameters, Poisson) else None
        self.stream_key = tuple(float(getattr(parameters, key, None) or 0) for key in _STREAM_KEYS)

    def __eq__(self, other: object) -> bool:
        return type(other) is RandomNetworks and other.parameters == self.parameters

    @cached_property
    def mean_degree(self) -> float:  # type: ignore[override]
        """The mean number of inputs."""
        return mean_degree(self.parameters)

    @cached_property
    def stub_degrees(self) -> tuple[Ints, Floats] | None:
        """The degree distribution, if the network is made by pairing stubs at random."""
        paired = isinstance(self.parameters, Regular | PowerLaw | Degrees)
        return degree_distribution(self.parameters) if paired else None

    def draw(self, rng: np.random.Generator) -> Network:
        return generate(self.parameters, rng)

    def types(self, for_theory: bool = False) -> NodeTypes:
        return generated_types(self.parameters, for_theory)

    def likely_types(self) -> NodeTypes:
        types = self.types(for_theory=True)
        ends = types.share * np.maximum(types.inputs, 1)
        return types if types.sources else types.select(ends > 1e-16 * ends.sum())

    def type_sizes(self, types: NodeTypes, rng: np.random.Generator) -> Ints:
        exact = isinstance(self.parameters, Mixed)
        return type_counts(types, self.nodes) if exact else rng.multinomial(self.nodes, types.share)

    def expected_classes(self, nodes: float) -> tuple[float, float, float]:
        count, *degrees = super().expected_classes(nodes)
        in_pairs = self.poisson and self.poisson.directed  # rare pairs stay absent
        return count ** (1.8 if in_pairs else 1), degrees[0], degrees[1]


class GivenNetwork(Ensemble):
    """The user's own network, which every draw returns. Its types are measured on it."""

    def __init__(self, network: Network, correlations: bool, weights_are_chances: bool = False) -> None:
        self.as_given = network
        if not weights_are_chances and (repeated := as_repeats(network)):
            network = repeated
        elif network.weights is not None:
            self.weighting = Weighting.of(network, weights_are_chances)
        self.network, self.nodes, self.has_correlations = network, network.nodes, correlations
        self.mean_degree = (2 * len(network.undirected) + len(network.directed)) / network.nodes

    @cached_property
    def _measured(self) -> tuple[NodeTypes, Ints]:
        return measured_types(self.network, self.has_correlations)

    def draw(self, rng: np.random.Generator) -> Network:
        return self.network

    def types(self, for_theory: bool = False) -> NodeTypes:
        return self._measured[0]

    def type_sizes(self, types: NodeTypes, rng: np.random.Generator) -> Ints:
        return np.bincount(self._measured[1])

    def place(self, sizes: Ints, rng: np.random.Generator) -> Ints:
        return self._measured[1]

    def shares_by_type(self, nodes: Ints) -> Floats:
        sizes = np.bincount(self._measured[1])
        return np.bincount(self._measured[1][nodes], minlength=len(sizes)) / sizes
