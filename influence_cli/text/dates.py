"""Dates as ISO 8601 writes them, with or without a time of day and a zone."""

import datetime
import re

EPOCH = datetime.datetime(1970, 1, 1)

_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d([T ].+)?")


def looks_like_date(text: str) -> bool:
    """Has it the form of an ISO date, such as 2020-03-31, with or without a time of day?"""
    return _ISO_DATE.fullmatch(text) is not None


def read_date(text: str) -> datetime.datetime | None:
    """The moment that an ISO date names, or None if the text is none."""
    try:
        return datetime.datetime.fromisoformat(text) if looks_like_date(text) else None
    except ValueError:
        return None


def since_epoch(moment: datetime.datetime) -> datetime.timedelta:
    """The time from 1970 to a moment. One with a zone is taken in UTC."""
    return moment.replace(tzinfo=None) - EPOCH - (moment.utcoffset() or datetime.timedelta())


def show_date(elapsed: datetime.timedelta) -> str:
    """The moment so long after 1970, as an ISO date. Midnight is left out."""
    return (EPOCH + elapsed).isoformat(" ").removesuffix(" 00:00:00")
