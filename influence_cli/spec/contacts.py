"""What a list of contacts means for the defaults of `[time]`."""

from influence_cli.spec.networks import NetworkFile, NetworkSpec
from influence_cli.spec.settings import Time

# `time.measure` has this value until the contacts have been read, and it becomes the number of their steps.
UNTIL_READ = 0


def has_contacts(network: NetworkSpec) -> bool:
    """Is the network a list of contacts, whose edges are there only at their times?"""
    return isinstance(network, NetworkFile) and network.has_times


def time_on_contacts(time: Time) -> Time:
    """The section with the defaults of a run on contacts: no transient, and once through them all."""
    given = {key: value for key, value in time if key in time.model_fields_set}
    return Time.model_construct(set(given), **({"transient": 0, "measure": UNTIL_READ} | given))
