"""Times as the data write them: numbers, or ISO dates, which count in days."""

import datetime
import math
from typing import NamedTuple, TypeVar

from influence_cli.numerics.arrays import Floats
from influence_cli.readers.contacts.windows import windows_since
from influence_cli.text.dates import read_date, show_date, since_epoch

_DAY = datetime.timedelta(days=1)
_Times = TypeVar("_Times", float, Floats)


class Windows(NamedTuple):
    """The windows of a list of contacts, in the data's unit: when step 0 begins, and how long a step is."""

    origin: float
    length: float


class Clock(NamedTuple):
    """How the data tell time. With `windows`, a fit counts those, and otherwise the data's own unit."""

    continuous: bool
    has_dates: bool = False
    windows: Windows | None = None
    limits: tuple[float, float] = (-math.inf, math.inf)  # between which the network is known

    def steps_at(self, written: Floats) -> Floats:
        """Turn times as the data write them into those that a fit counts."""
        return windows_since(written, *self.windows) if self.windows else written

    def written(self, time: _Times) -> _Times:
        """Turn a time that a fit counts into the number that the data would have for it."""
        return self.windows.origin + time * self.windows.length if self.windows else time

    def show(self, time: float) -> str:
        """A time as the data would write it."""
        if not self.has_dates:
            return f"{self.written(time):.15g}"
        return show_date(datetime.timedelta(seconds=round(self.written(time) * _DAY.total_seconds())))

    def length(self, amount: float) -> str:
        """An amount of time in words, such as "1,200 steps"."""
        unit = "step"
        if self.continuous and not self.windows:
            unit = "day" if self.has_dates else "time unit"
        figure = f"{amount:,.0f}" if amount >= 1000 or amount == round(amount) else f"{amount:.4g}"
        return f"{figure} {unit}" if amount == 1 else f"{figure} {unit}s"


def day_of(text: str) -> float:
    """The days from 1970 to an ISO date, or NaN if it is none. A time with a zone is taken in UTC."""
    moment = read_date(text)
    return math.nan if moment is None else since_epoch(moment) / _DAY
