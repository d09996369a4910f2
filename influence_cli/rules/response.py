"""`Response`: the paper's form of a rule, a function of the active share of a node's inputs."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from influence_cli.numerics.lazy import Floats, Generator, Ints, np

if TYPE_CHECKING:
    from influence_cli.numerics.piecewise import Piecewise

TOLERANCE = 1e-12  # to which a response is tabulated for kernels
UNIFORMS = 3  # so many uniform numbers are enough for any node's two thresholds

_SMALL_DEGREE = 128  # up to this k, the table of an unknown function is checked at every j / k
_EVEN_STRETCHES = 64  # into which [0, 1] is first cut for that table


class OnRanges(NamedTuple):
    """The distinct on-ranges among the nodes of one degree.

    A share mass[i] of those nodes is on for first[i] ≤ j ≤ last[i].
    """

    first: Ints
    last: Ints
    mass: Floats

    @classmethod
    def of_independent(cls, on_at_most: Floats, off_at_least: Floats) -> "OnRanges":
        """The on-ranges of independent thresholds, given P(on ≤ φ) and P(off ≥ φ) at each φ = j / k."""
        chance_of_first = np.diff(on_at_most, prepend=0)
        chance_of_last = -np.diff(off_at_least, append=0)
        first, last = np.meshgrid(
            np.flatnonzero(chance_of_first), np.flatnonzero(chance_of_last), indexing="ij"
        )
        first, last = first[first <= last], last[first <= last]
        return cls(first, last, chance_of_first[first] * chance_of_last[last])


class Response(ABC):
    """An updating node ends up on with the chance f̄(φ), whatever it was. Without inputs it sees φ = 0."""

    @abstractmethod
    def mean(self, phi: Floats) -> Floats:
        """f̄(φ), the mean response."""

    def corners(self) -> list[float]:
        """Where f̄ is known to jump or bend: the least floating-point number of each smooth stretch."""
        return []

    def jumps(self) -> Floats:
        """The values of φ (or j) at which f̄ jumps, in rising order and as the user gave them.

        On a weighted network, a node that sees one of them to within rounding is taken to see it exactly.
        """
        return np.zeros(0)

    def never_falls(self) -> bool:
        """Is it known that f̄ never falls? Cascades are then faster."""
        return False

    def count_range(self) -> float | None:
        """If f̄ is a function of j and not of φ, a power of two beyond which it no longer changes."""
        return None

    def piecewise(self) -> "Piecewise":
        """f̄ to within 10⁻¹², in the form that kernels can evaluate.

        A function of j is scaled into [0, 1].
        """
        from influence_cli.numerics.piecewise import fit

        scale = self.count_range() or 1.0
        return fit(lambda x: self.mean(x * scale)[:, None], np.divide(self.corners(), scale), TOLERANCE)


class OnOffResponse(Response):
    """Each node has two thresholds, and f̄(φ) = P(on ≤ φ ≤ off)."""

    @abstractmethod
    def draw_thresholds(self, rng: Generator, nodes: int) -> tuple[Floats, Floats]:
        """Random on- and off-thresholds for so many nodes."""

    def first_thresholds(self, rng: Generator, nodes: int) -> tuple[Floats, Floats]:
        """The on- and off-thresholds that all the nodes have at step 0."""
        return self.draw_thresholds(rng, nodes)

    @abstractmethod
    def thresholds_at(self, levels: Floats) -> tuple[Floats, Floats]:
        """If f̄ `never_falls`: the thresholds of nodes that are on wherever their level is below f̄."""

    def given_levels(self) -> Floats:
        """For thresholds that the user gives node by node, a level that stands for each. Otherwise empty."""
        return np.zeros(0)

    @abstractmethod
    def on_ranges(self, phi: Floats) -> OnRanges:
        """The on-ranges of nodes that can see these rising values of φ. Those never on are left out."""


class IndependentThresholds(OnOffResponse):
    """A node's two thresholds are drawn independently of each other."""

    @abstractmethod
    def tails(self, phi: Floats) -> tuple[Floats, Floats]:
        """P(on ≤ φ) and P(off ≥ φ), whose product is f̄(φ)."""

    @abstractmethod
    def thresholds_from(self, uniforms: Floats) -> tuple[Floats, Floats]:
        """The thresholds of nodes that have drawn these uniform numbers, with a column of three for each.

        They move smoothly with the response's numbers, and do not jump as a new draw would.
        """

    def thresholds_at(self, levels: Floats) -> tuple[Floats, Floats]:
        return self.thresholds_from(np.broadcast_to(levels, (UNIFORMS, len(levels))))

    def on_ranges(self, phi: Floats) -> OnRanges:
        return OnRanges.of_independent(*self.tails(phi))


def corners_at_fractions(function: Callable[[Floats], Floats]) -> list[float]:
    """Where to cut [0, 1] for tabulating a function of which nothing is known.

    The cuts are evenly spaced. But a node of small degree sees only a few fractions j / k, so each of those
    at which the table would be wrong gets a stretch of its own.
    """
    from influence_cli.numerics.piecewise import fit

    k, j = np.tril_indices(_SMALL_DEGREE + 1)  # every pair with j ≤ k
    fractions = np.unique(j[k > 0] / k[k > 0])
    evenly = list(np.arange(_EVEN_STRETCHES) / _EVEN_STRETCHES)
    smooth = fit(lambda phi: function(phi)[:, None], evenly, TOLERANCE)
    missed = fractions[np.abs(smooth(fractions)[:, 0] - function(fractions)) > 10 * TOLERANCE]
    return [*evenly, *missed, *np.nextafter(missed, np.inf)]
