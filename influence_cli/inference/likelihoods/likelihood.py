"""`Likelihood`: log L as a sum over independent terms."""

from abc import ABC, abstractmethod

from influence_cli.inference.chances import Chances
from influence_cli.numerics.arrays import Floats, Ints


class Likelihood(ABC):
    """log L = Σ weights × terms(x). A term is −∞ where what it describes cannot happen under the rule."""

    chances: Chances
    weights: Floats
    samples: Floats  # how many independent observations each term stands for; for the search's scales only

    @abstractmethod
    def terms(self, x: Floats) -> Floats:
        """Each term, at these values of the unknowns."""

    @abstractmethod
    def by_term(self, of_situations: Ints) -> Ints | None:
        """From a number for each of the situations in `chances`, the number for each term.

        It is None if the situations of some term differ in that number.
        """
