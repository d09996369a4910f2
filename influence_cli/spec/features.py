"""The features of a system: what it can have beyond one rule, on plain edges, in discrete time.

Each stepper and theory lists the features that it implements, and so do the tests for rest and for cycles.
So a new feature is never ignored. Until something lists it, the theories refuse it, the plain stepper
simulates it, and no run that has it is taken to be at rest or on a cycle.
"""

from dataclasses import dataclass


@dataclass(frozen=True, eq=False)
class Feature:
    """A spec has the feature if it gives `key` a value other than 0, false or an empty table."""

    key: str  # with its section, as `--set` takes it
    action: str  # it completes the refusal "the engine cannot …"
    example: object  # a value of the key, with which every stepper is tested
    needs_fixed_network: bool = False  # if so, the key has no effect in an R design
    needs_kept_traits: bool = False  # if so, the key has no effect in a P design


CONTINUOUS_TIME = Feature("time.continuous", "follow continuous time", example=True)
WEIGHTS = Feature("network.weighted", "use weights, since it does not follow single edges", example=True)
REWIRE = Feature("network.rewire", "rewire a share of the edges", example=0.9, needs_fixed_network=True)
RESAMPLE = Feature(
    "response.resample", "give a share of the nodes new rules", example=0.9, needs_kept_traits=True
)

FEATURES = [CONTINUOUS_TIME, WEIGHTS, REWIRE, RESAMPLE]
