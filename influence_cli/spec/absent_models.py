"""Well-known models that have no kind of rule here. A name spelt nearly alike would be another model."""

import re

# SIR, SIRS, SEIR, SEIS, SIRD, SIQR and the like: any that has an exposed or a recovered state.
_MORE_THAN_TWO_STATES = re.compile(r"(?=.*[er])m?s[aeqv]{0,2}i[adhqrsv]{0,4}")


def advice_on_absent_model(name: str) -> str | None:
    """What to tell a user who asks for the model called `name`, if it is one of those that are absent."""
    letters = re.sub(r"[\W_]", "", name.lower())
    if letters == "si":
        return "for the SI epidemic, use 'sis' with recovery = 0"
    if _MORE_THAN_TWO_STATES.fullmatch(letters):
        return (
            f"nodes have two states, on and off, and {letters.upper()} needs more. But 'cascade' gives the "
            "final size of an SIR epidemic in which each infection lasts one step"
        )
    return None
