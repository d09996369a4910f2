"""Warning of doubts: signs that a network file was not read as its user meant."""

import logging
from collections.abc import Iterable

DOUBT_LOG = logging.getLogger("influence_cli.doubts")
DOUBT_LOG.setLevel(logging.WARNING)  # a level of its own, so that silencing the notes does not silence it


def warn_of(doubts: Iterable[str]) -> None:
    """Show each doubt to the user, even one who has asked for quiet."""
    for doubt in doubts:
        DOUBT_LOG.warning(doubt)
