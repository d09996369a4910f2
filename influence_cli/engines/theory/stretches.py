"""`Stretches`: the steps of an orbit, cut into the spans that it takes at once."""

import bisect
import itertools

from influence_cli.model import System


class Stretches:
    """No stretch is longer than `longest`, or passes a change of the schedule. The cuts start anew at each.

    In a loop the last step is a stretch of its own, so that the state before it can be carried on.
    """

    def __init__(self, system: System, last_step: int, longest: int) -> None:
        cuts = system.schedule.starts.tolist() if system.schedule else [0]
        if system.loop:
            cuts.append(last_step)
        self._cuts, self._longest = [*cuts, last_step + 1], longest
        counts = (len(range(start, stop, longest)) for start, stop in itertools.pairwise(self._cuts))
        self._firsts = list(itertools.accumulate(counts, initial=0))  # the stretch that begins at each cut

    def __len__(self) -> int:
        return self._firsts[-1]

    def __getitem__(self, index: int) -> range:
        cut = bisect.bisect_right(self._firsts, index) - 1
        start = self._cuts[cut] + (index - self._firsts[cut]) * self._longest
        return range(start, min(start + self._longest, self._cuts[cut + 1]))
