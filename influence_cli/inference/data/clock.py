"""Times as the data write them: numbers, or ISO dates, which count in days."""

import datetime
import math
import re
from typing import NamedTuple

_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d([T ].+)?")
_EPOCH = datetime.datetime(1970, 1, 1)
_DAY = datetime.timedelta(days=1)


class Clock(NamedTuple):
    """How the data tell time."""

    continuous: bool
    has_dates: bool = False

    def show(self, time: float) -> str:
        """A time as the data would write it."""
        if not self.has_dates:
            return f"{time:.15g}"
        moment = _EPOCH + datetime.timedelta(seconds=round(time * _DAY.total_seconds()))
        return moment.isoformat(" ").removesuffix(" 00:00:00")

    def length(self, amount: float) -> str:
        """An amount of time in words, such as "1,200 steps"."""
        unit = "step"
        if self.continuous:
            unit = "day" if self.has_dates else "time unit"
        figure = f"{amount:,.0f}" if amount >= 1000 or amount == round(amount) else f"{amount:.4g}"
        return f"{figure} {unit}" if amount == 1 else f"{figure} {unit}s"


def looks_like_date(text: str) -> bool:
    """Has it the form of an ISO date, such as 2020-03-31, with or without a time of day?"""
    return _ISO_DATE.fullmatch(text) is not None


def day_of(text: str) -> float:
    """The days from 1970 to an ISO date, or NaN if it is none. A time with a zone is taken in UTC."""
    try:
        moment = datetime.datetime.fromisoformat(text if looks_like_date(text) else "")
        return (moment.replace(tzinfo=None) - _EPOCH - (moment.utcoffset() or datetime.timedelta())) / _DAY
    except ValueError:
        return math.nan
