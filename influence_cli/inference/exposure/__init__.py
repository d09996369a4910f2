"""What each node saw. This is the one place where (own, j, k) is read from the observed states.

The answer is a list of *spells*. In a spell, a node's own state, its inputs and its controls stay the same.
In discrete time a spell is the step from t to t + 1, and reads the states at t.
"""

from collections.abc import Iterator
from functools import partial

from influence_cli.inference.data.observations import Observations, StepStates
from influence_cli.inference.exposure import contacts, fixed
from influence_cli.inference.exposure.fixed import Inputs
from influence_cli.inference.exposure.spells import Spells
from influence_cli.numerics.latest import Latest


def spells_of(observations: Observations) -> Iterator[Spells]:
    """Every spell of every run, a block of nodes at a time."""
    latest = Latest()
    for index, run in enumerate(observations.runs):
        if given := run.network.contacts:
            meetings = latest.get(
                "meetings", (run.start, run.end), partial(contacts.Meetings.during, run, given)
            )
            if isinstance(run, StepStates):
                yield from contacts.in_steps(index, run, meetings)
            else:
                yield from contacts.between_changes(index, run, meetings)
        else:
            inputs = latest.get("inputs", run.network, partial(Inputs, run.network))
            if isinstance(run, StepStates):
                yield from fixed.in_steps(index, run, inputs)
            else:
                yield from fixed.between_changes(index, run, inputs)
