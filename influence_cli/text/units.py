"""Sizes and times as people read them."""


def size(count: float) -> str:
    """A number of bytes, such as "19.7 MB"."""
    for symbol in ("B", "kB", "MB", "GB", "TB"):
        if count < 999.5:  # any more would round to four digits
            return f"{count:.3g} {symbol}"
        count /= 1000
    return f"{count:,.0f} PB"


def duration(seconds: float) -> str:
    """A time, such as "40 min"."""
    for symbol, length in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:,.0f} {symbol}"
    return f"{seconds:.1f} s" if seconds < 10 else f"{seconds:.0f} s"
