"""The features of a system: what it can have beyond one rule, on plain edges, in discrete time.

Each stepper and theory lists the features that it implements, and so do the tests for rest and for cycles.
So a new feature is never ignored. Until something lists it, the theories refuse it, the plain stepper
simulates it, and no run that has it is taken to be at rest or on a cycle.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True, eq=False)
class Feature:
    """A spec has the feature if it gives `key` a value that `asks` for it: by default, any that is true."""

    key: str  # with its section, as `--set` takes it
    action: str  # it completes the refusal "the engine cannot …"
    example: object  # a value of the key, with which every stepper is tested
    needs_fixed_network: bool = False  # if so, the key has no effect in an R design
    needs_kept_traits: bool = False  # if so, the key has no effect in a P design
    asks: Callable[[Any], bool] = bool
    instead: str = ""  # a sentence that ends the refusal, if there is a way round it


CONTINUOUS_TIME = Feature("time.continuous", "follow continuous time", example=True)
WEIGHTS = Feature("network.weighted", "use weights, since it does not follow single edges", example=True)
REWIRE = Feature("network.rewire", "rewire a share of the edges", example=0.9, needs_fixed_network=True)
RESAMPLE = Feature(
    "response.resample", "give a share of the nodes new rules", example=0.9, needs_kept_traits=True
)
CONTACTS = Feature(
    "network.columns.time",
    "follow contacts in time",
    example="minute",
    instead="To use the network of all contacts, leave out network.columns.time and network.window",
)

# Every system that has groups has the first of these. Each of its groups is counted at every step.
GROUPS = Feature("groups", "follow groups", example={"watched": {"share": 0.3}})
FIXED_STATES = Feature(
    "groups",
    "keep a group in a fixed state",
    example={
        "stubborn": {"share": 0.1, "state": "on"},
        "immune": {"count": 9, "state": "off"},
    },
    asks=lambda groups: any(group.state for group in groups.values()),
)
GROUP_RULES = Feature(
    "groups",
    "give a group a rule of its own",
    example={"contrarians": {"share": 0.3, "response": {"kind": "formula", "turn_on": "0.9 - 0.8 * phi"}}},
    asks=lambda groups: any(group.response for group in groups.values()),
)
OF_GROUPS = (GROUPS, FIXED_STATES, GROUP_RULES)

INTERVAL = Feature(
    "time.interval", "take steps of another length", example=0.3, asks=lambda length: length not in (None, 1)
)
# Under these two, a new stepper takes over the arrays that the last one kept, whenever α or the rule changes.
SCHEDULE = Feature("schedule", "follow a schedule", example={"infection": "0.06 if t < 1 else 0.02"})
CARRY = Feature("time.carry", "carry a state from cell to cell", example="recovery")
OF_CHANGE = (SCHEDULE, CARRY)

FEATURES = [
    CONTINUOUS_TIME,
    WEIGHTS,
    REWIRE,
    RESAMPLE,
    CONTACTS,
    GROUPS,
    FIXED_STATES,
    GROUP_RULES,
    INTERVAL,
    SCHEDULE,
    CARRY,
]
