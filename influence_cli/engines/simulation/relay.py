"""`Relay`: runs whose α or rule changes on the way, under a schedule or along a carried axis.

At each change, a new stepper takes over the arrays that the last one kept, just as it would on resuming. So a
stepper needs no code for this. It can list the two features if none of its kept arrays depends on α or on
the rule's numbers.
"""

from collections.abc import Iterator
from typing import Self

import numpy as np

from influence_cli.engines import Cost, Pace
from influence_cli.engines.simulation.stepper import Lane, Stepper
from influence_cli.model import NEVER, Realization, System
from influence_cli.numerics.arrays import Array, Floats, Ints

_NO_CHANGE = 2**62  # in place of the step of the next change


def make_stepper(
    kind: type[Stepper],
    lanes: list[Lane],
    pace: Pace,
    follows_nodes: bool = False,
    is_forked: bool = False,
) -> Stepper:
    """A stepper of this kind for these lanes, or a relay of them if something changes on the way."""
    if any(lane.realization.system.schedule or lane.realization.system.loop for lane in lanes):
        return Relay(kind, lanes, pace, follows_nodes, is_forked)
    return kind(lanes, pace, follows_nodes, is_forked)


class Relay(Stepper):
    """Its `lanes` have their whole schedules. The stepper that is at work has those of one stage."""

    def __init__(
        self,
        kind: type[Stepper],
        lanes: list[Lane],
        pace: Pace,
        follows_nodes: bool = False,
        is_forked: bool = False,
    ) -> None:
        self._kind = kind
        self.shares_draws = kind.shares_draws  # type: ignore[method-assign]
        super().__init__(lanes, pace, follows_nodes, is_forked)

    @staticmethod
    def takes(system: System, alphas: Floats) -> Array | bool:
        return False  # it is never chosen, but stands in for the stepper that was

    @staticmethod
    def cost(system: System, alphas: Floats) -> Cost:
        return Cost(0, 0, 0)

    def begin(self) -> None:
        first = len(self.pace.kept)
        self._stepper = self._kind(self._lanes_at(0), self.pace, self.follows_nodes, self.is_forked)
        self._entries = slice(first, len(self.pace.kept))  # those of the pace that the stepper keeps
        self._steps_of_stepper = self._stage_around(0)
        self._steps_before = 0  # in the earlier cells of a loop
        self._lasts_under: dict[tuple[Realization, int, str], bool] = {}  # for a consensus, and a rule's keys
        self.order = self._stepper.order

    @property
    def state(self) -> Array:  # type: ignore[override]
        """The state of the stepper that is at work."""
        return self._stepper.state

    def go_on_with(self, lanes: list[Lane], steps_before: int) -> None:
        """Begin the next cells of a loop, from the present state. Their steps count from 0 again."""
        self.lanes, self._steps_before, self._steps_of_stepper = lanes, steps_before, range(0)
        self.realization, self.system = lanes[0].realization, lanes[0].realization.system
        self._hand_over(0)

    def advance(self, steps: range, counts: Ints) -> None:
        for part in self._within_stages(steps):
            columns = slice(part.start - steps.start, part.stop - steps.start)
            counted = np.ascontiguousarray(counts[:, columns])
            self._stepper.advance(self._since_start(part), counted)
            counts[:, columns] = counted

    def count_without_stepping(self, step: int) -> Ints:
        """The counts of one step, which is taken on a copy. So the state stays as it is."""
        copy = self._successor(step)
        counts = self.new_counts(1)
        copy.advance(self._since_start(range(step, step + 1)), counts)
        return counts

    def rests_from(self, lane: int, since: int, active: int) -> int:
        """The run is at rest in the last stages in which its state is absorbing."""
        realization = self.lanes[lane].realization
        schedule = realization.system.schedule
        if not schedule:
            return self._stepper.rests_from(lane, since, active)
        is_consensus = active in (0, self.system.nodes)
        known = self._lasts_under if is_consensus else {}
        first_step = NEVER
        for stage in range(len(schedule.starts) - 1, schedule.stage_of(since) - 1, -1):
            staged = lane_at(self.lanes[lane], int(schedule.starts[stage]))
            case = realization, active, staged.realization.system.rule.keys.model_dump_json()
            if not staged.never_updates:
                if case not in known:
                    known[case] = self._stepper.is_absorbed(lane, staged.realization)
                if not known[case]:
                    break
            first_step = max(int(schedule.starts[stage]), since)
        return first_step

    def is_absorbed(self, lane: int, realization: Realization) -> bool:
        return self._stepper.is_absorbed(lane, realization)

    def retire(self, lane: int) -> None:
        if not self.system.loop:  # in a loop, a later cell may wake it
            self._stepper.retire(lane)

    def restart(self, lane: int) -> None:
        self._stepper.restart(lane)

    def load(self, words: Array) -> None:
        self._stepper.load(words)

    def bits(self) -> Array:
        return self._stepper.bits()

    def load_bits(self, bits: Array) -> None:
        self._stepper.load_bits(bits)

    def spare(self) -> Self:
        return type(self)(self._kind, self.lanes, Pace(threads=self.pace.threads))

    def become(self, other: Self) -> None:
        self._stepper.become(other._stepper)
        self._steps_before = other._steps_before
        if self._steps_of_stepper.stop != other._steps_of_stepper.stop:  # the arrays stem from another stage
            self._steps_of_stepper = range(0)

    def turn_off(self, count: int, keys: Array) -> Array:
        return self._stepper.turn_off(count, keys)

    def lane(self, index: int, words: Array | None = None) -> Array:
        return self._stepper.lane(index, words)

    def set_lane(self, index: int, bits: Array) -> None:
        self._stepper.set_lane(index, bits)

    def states(self) -> Array:
        return self._stepper.states()

    def _within_stages(self, steps: range) -> Iterator[range]:
        """Cut steps at each change, and have the right stepper at work for each part."""
        while steps:
            if steps.start not in self._steps_of_stepper:
                self._hand_over(steps.start)
            part = steps[: self._steps_of_stepper.stop - steps.start]
            yield part
            steps = steps[len(part) :]

    def _hand_over(self, step: int) -> None:
        self._stepper, self._steps_of_stepper = self._successor(step), self._stage_around(step)
        self.pace.kept[self._entries] = self._stepper.pace.kept

    def _successor(self, step: int) -> Stepper:
        """A stepper for this step, with a copy of all that the present one keeps."""
        pace = Pace(self.pace.kept[self._entries], threads=self.pace.threads)
        return self._kind(self._lanes_at(step), pace, self.follows_nodes, self.is_forked)

    def _lanes_at(self, step: int) -> list[Lane]:
        return [lane_at(lane, step) for lane in self.lanes]

    def _stage_around(self, step: int) -> range:
        """The steps from this one on, until the next change in any lane."""
        stop = _NO_CHANGE
        for schedule in {lane.realization.system.schedule for lane in self.lanes}:
            if schedule and step < schedule.starts[-1]:
                stop = min(stop, int(schedule.starts[schedule.stage_of(step) + 1]))
        return range(step, stop)

    def _since_start(self, steps: range) -> range:
        """Counted draws go by the step, so those of a loop are numbered through all its cells."""
        return range(steps.start + self._steps_before, steps.stop + self._steps_before)


def lane_at(lane: Lane, step: int) -> Lane:
    """The lane with the α and the rule of one step."""
    schedule = lane.realization.system.schedule
    if not schedule:
        return lane
    stage = schedule.stage_of(step)
    alpha = schedule.alpha(stage)
    return Lane(lane.realization.in_stage(stage), lane.run, lane.alpha if alpha is None else alpha)
