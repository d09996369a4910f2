"""Signs that a network was read as directed though it is not, or the other way round."""

from influence_cli.readers.advice import Doubt, Offer
from influence_cli.readers.doubts.outcome import Outcome
from influence_cli.readers.messages import counted

_FEWEST_ARCS = 3  # two lie on one side of the diagonal as often as not
_MANY_MUTUAL = 0.05  # as a share of the edges; fewer may be slips in an undirected list


def triangular_matrix(outcome: Outcome) -> Doubt | None:
    """Look for a directed matrix with all its entries on one side of the diagonal."""
    if not outcome.draft.is_matrix or len(outcome.loaded.network.directed) < _FEWEST_ARCS:
        return None
    rows, columns = outcome.draft.arcs.T
    if (rows < columns).any() and (rows > columns).any():
        return None
    cause = "the matrix is read as directed, but it is triangular, so it may be half of a symmetric one"
    return Doubt(cause, [Offer("half of a symmetric matrix", {"directed": False})], {"directed": True})


def some_pairs_both_ways(outcome: Outcome) -> Doubt | None:
    """Look for a list without a stated direction that has many pairs both ways, and others only one way."""
    mutual = outcome.loaded.mutual_pairs
    if not mutual or mutual < _MANY_MUTUAL * outcome.edges:
        return None
    cause = (
        f"it is read as undirected, but it looks directed: it lists {counted(mutual, 'pair')} of nodes in "
        "both directions, and others in one"
    )
    if outcome.loaded.contacts:
        cause = (
            "its contacts are read as undirected, but they may be directed, as messages are: it lists "
            f"{counted(mutual, 'pair')} of nodes in both orders"
        )
    return Doubt(cause, [Offer("each edge runs as it is listed", {"directed": True})], {"directed": False})
