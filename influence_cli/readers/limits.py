"""How large a network file may be. The limits lie well above real use and are checked before allocating."""

from collections.abc import Iterator
from contextlib import contextmanager

from influence_cli.errors import InputError

MAX_NODES = 10**8
MAX_BYTES = 8 << 30
MAX_LINE = 10**6  # characters, among the first lines of a table
MAX_CELLS = 10**8  # in the rectangle that a sheet's values span
MAX_DEPTH = 100  # of nested GML lists or XML elements

# Real networks shrink 3 to 50 times. Past FREE_BYTES, what expands more than MAX_RATIO times is refused.
MAX_RATIO = 200
FREE_BYTES = 32 << 20


def check_nodes(nodes: int, name: str) -> None:
    """Refuse a file that declares more nodes than the limit, before memory is set aside for them."""
    if nodes > MAX_NODES:
        raise InputError(f"{name} declares {nodes:,} nodes, and the limit is {MAX_NODES:,}")


def check_bytes(size: int, stored: int, name: str) -> None:
    """Refuse `size` bytes of content that took `stored` bytes on disk, if that is too much."""
    if size > MAX_BYTES:
        raise InputError(f"{name} holds more than the limit of {MAX_BYTES >> 30} GiB")
    if size > max(FREE_BYTES, MAX_RATIO * stored):
        raise InputError(
            f"{name} expands to over {MAX_RATIO} times its size, which is the limit; "
            "if you trust it, decompress it first"
        )


@contextmanager
def within_memory(name: str) -> Iterator[None]:
    """Turn running out of memory inside the `with` block into an error that names the file."""
    try:
        yield
    except MemoryError:
        raise InputError(f"{name} is too large for the memory available") from None
