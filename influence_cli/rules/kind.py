"""What every kind of rule provides, and the paper's special case of a rule, the response."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, ClassVar, cast

from influence_cli.rules.lazy import Floats, Generator
from influence_cli.text.fields import Section

if TYPE_CHECKING:
    from influence_cli.numerics.piecewise import Piecewise


class Kind(Section):
    """The keys of one kind of `[response]`. Each key that holds a number can be swept."""

    kind: str

    def resolve(self) -> "Response":
        """The mathematics of the rule. Most kinds hold it themselves."""
        return cast(Response, self)

    def conflicts(self, values: Callable[[str], Sequence[float]]) -> Iterator[str]:
        """What is wrong between keys. `values(key)` gives all the numbers that a key takes in the sweep."""
        return iter(())


class Response(ABC):
    """A rule that sees only φ = j / k: an updating node ends up on with the chance f̄(φ), whatever it was.

    A node without inputs sees φ = 0. Such a rule cannot describe anything that depends on the node's own
    state, such as recovery from an infection.
    """

    has_thresholds: ClassVar[bool] = False  # if not, a node of a D design draws a level

    @abstractmethod
    def mean(self, phi: Floats) -> Floats:
        """f̄(φ), the mean response."""

    def draw_thresholds(self, rng: Generator, nodes: int) -> tuple[Floats, Floats]:
        """An on- and an off-threshold for each node, such that f̄(φ) = P(on ≤ φ ≤ off)."""
        raise TypeError(f"{type(self).__name__} has no thresholds")

    def corners(self) -> list[float]:
        """The first double of each stretch on which f̄ is smooth, as far as is known."""
        return []

    def pieces(self) -> "Piecewise":
        """f̄ to within 10⁻¹², in the form that kernels can evaluate at any φ."""
        from influence_cli.numerics.piecewise import fit

        return fit(lambda phi: self.mean(phi)[:, None], self.corners(), 1e-12)
