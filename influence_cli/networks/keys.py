"""`NetworkKeys`: the keys that every kind of `[network]` has."""

from typing import Annotated

from influence_cli.text.fields import NonNegative, Section, one_of


class NetworkKeys(Section):
    """The kind of a network, and how its edges change during a run."""

    kind: str
    rewiring: Annotated[str, one_of("mixing", "redraw")] = "mixing"
    rewire: NonNegative = 0.0
