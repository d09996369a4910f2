"""`Latest`: a cache of one value for each name, which threads can share."""

import threading
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

T = TypeVar("T")


class Latest:
    """A cache for work that comes in order, so that the value for an earlier key is not needed again."""

    def __init__(self) -> None:
        self._entries: dict[Hashable, tuple[object, threading.Lock, list[Any]]] = {}

    def get(self, name: Hashable, key: object, compute: Callable[[], T]) -> T:
        """The value that was last computed under this name if its key was the same, and else a new one."""
        entry = self._entries.get(name)
        if entry is None or (entry[0] is not key and entry[0] != key):
            entry = self._entries[name] = (key, threading.Lock(), [])
        _, lock, box = entry
        with lock:
            if not box:
                box.append(compute())
        return box[0]  # type: ignore[no-any-return]
