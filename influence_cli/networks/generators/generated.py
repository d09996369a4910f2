"""`Generated`: what the rest of the program asks of a kind of random network."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, ClassVar, NamedTuple

from pydantic import Field

from influence_cli.networks.keys import NetworkKeys
from influence_cli.networks.network import Network
from influence_cli.networks.partition import Partition
from influence_cli.networks.redrawing import Redrawing, WholeRedrawing
from influence_cli.networks.types import DegreeDistribution, NodeTypes
from influence_cli.numerics.lazy import Generator, Ints, np
from influence_cli.text.fields import ValuesOf, Whole

# How far shares may be from summing to 1, and counts of edges from the degrees, as if rounded by hand.
ROUNDING = 0.0101


class AskedDegrees(NamedTuple):
    """What a spec asks of the degrees, anywhere in its sweep. Too few nodes cannot give them."""

    key: str  # the key that a refusal names
    largest: float
    can_be_all_odd: bool = False  # then an odd number of nodes leaves an edge end over


class Generated(NetworkKeys, ABC):
    """The keys of one kind of random network. Each key that holds a number can be swept.

    A kind must write `draw` and `degree_distribution`. The other methods suit an undirected network
    without correlations, whose mean degree is the key `kavg` if it has one.
    """

    nodes: Annotated[Whole, Field(ge=1, le=10**12)] = 10_000

    kavg_step: ClassVar[int] = 1  # kavg must be a multiple of this; 0 means that it can be any number
    can_be_bipartite: ClassVar[bool] = False  # in most kinds, nothing keeps edges from closing odd cycles
    has_correlations: ClassVar[bool] = False  # do its `node_types` say which types are linked to which?
    has_blocks: ClassVar[bool] = False  # if so, it has a `partition`, and each block is a pool of its types
    degrees_depend_on_nodes: ClassVar[bool] = False  # does `degree_distribution` read `nodes`?
    beyond_degrees: ClassVar[str] = ""  # words for the structure that is lost where only the degrees are kept

    @abstractmethod
    def draw(self, rng: Generator) -> Network:
        """Draw one network, in a time that is linear in its edges."""

    @abstractmethod
    def degree_distribution(self) -> DegreeDistribution:
        """The distribution of a node's number of inputs, in the limit of many nodes."""

    def mean_degree(self) -> float:
        """The mean number of inputs."""
        if hasattr(self, "kavg"):
            return float(self.kavg or 0)
        degrees, share = self.degree_distribution()
        return float(degrees @ share)

    def node_types(self, for_theory: bool = False) -> NodeTypes:
        """The types of node.

        A theory may get other ones than a simulation, if they give the same dynamics.
        """
        return self.types_with(self.degree_distribution())

    def types_with(self, distribution: DegreeDistribution) -> NodeTypes:
        """The types that a theory would get, if the numbers of inputs had this distribution."""
        none = np.zeros_like(distribution.degrees)
        return NodeTypes(distribution.degrees, none, none, distribution.share)

    def attribute_values(self) -> Mapping[str, Sequence[int]]:
        """The values that each attribute of the nodes takes. `draw` and `node_types` must give them."""
        return {}

    def kept_attributes(self) -> Mapping[str, Ints]:
        """The attributes, by node, that go with a node's number, and so last even under redraw."""
        return {}

    def partition(self) -> Partition:
        """The blocks in which nodes stay, however their edges change."""
        return Partition((self.nodes,))

    def without_blocks(self) -> "Generated":
        """A network with the same degrees and no blocks, for a theory that cannot follow those."""
        return self

    def type_sizes(self, types: NodeTypes, rng: Generator) -> Ints:
        """Draw how many nodes each of these types has, for a run under mixing."""
        return rng.multinomial(self.nodes, types.share)

    def expected_class_count(self, degrees_present: float) -> float:
        """For forecasts: how many classes a run has, if so many different numbers of inputs occur in it."""
        return degrees_present

    def redrawing(self, alpha: float) -> Redrawing:
        """The cheapest way to draw the network anew at each step, when a share α of the nodes reads it."""
        return WholeRedrawing(self.draw, self.partition())

    def is_bipartite(self) -> bool:
        """Is every network of this kind sure to be bipartite, for a reason that its types do not show?"""
        return False

    def asked_degrees(self, values: ValuesOf) -> AskedDegrees:
        """The degrees that the keys ask for. `values(key)` gives all the numbers that a key takes."""
        return AskedDegrees("kavg", max(values("kavg"), default=0))

    def lacks_kavg(self) -> bool:
        """Does it need the key `kavg`, which the spec has left out?"""
        return getattr(self, "kavg", 0) is None

    def size_conflicts(self, values: ValuesOf) -> Iterator[str]:
        """A message if `nodes` does not suit the other keys. Only an engine that follows nodes asks."""
        return iter(())

    def conflicts(self, values: ValuesOf) -> Iterator[str]:
        """A message for each contradiction between keys.

        `values(key)` gives all the numbers that one takes.
        """
        return iter(())
