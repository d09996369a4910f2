"""The errors that a user can act on. Anything else that is raised is a bug."""

from collections.abc import Iterable
from difflib import get_close_matches


class InfluenceError(Exception):
    """A failure whose message names the cause and, where there is one, the next step."""


class InputError(InfluenceError):
    """A spec, flag or file that cannot be used as given."""


def suggest(name: str, valid: Iterable[str]) -> str:
    """Point to the valid name nearest to a misspelt `name`, or list them all when none is near."""
    names = list(valid)
    near = get_close_matches(name.lower(), names, n=1)
    if near:
        return f"did you mean '{near[0]}'?"
    return f"choose from {', '.join(names)}"
