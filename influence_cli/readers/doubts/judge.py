"""Judging the network that came out of a reading, whichever reading was chosen."""

from influence_cli.readers.advice import Doubt
from influence_cli.readers.draft import Draft
from influence_cli.readers.instructions import Instructions
from influence_cli.readers.loaded import Loaded


def judge(draft: Draft, loaded: Loaded, instructions: Instructions, name: str) -> list[Doubt]:
    """Return the doubts about a network that the user's keys have not settled."""
    given = instructions.given_keys()
    return [
        doubt
        for doubt in draft.doubts
        if not (doubt.confirmation and doubt.confirmation.keys() <= given.keys())
    ]
