"""Long lists of numbers, read past the TOML and YAML parsers, which would take many seconds over them.

Each stretch of plain numbers is cut out of the text, and a random number stands in its place while the rest
is parsed. If every stand-in comes back as an item of a list, it is replaced by its stretch. If one does not,
its stretch lay in a string or a comment, and the caller must parse the original text.
"""

import json
import re
import secrets
from typing import Any

_NUMBER = r"-?+(?:0|[1-9][0-9]{0,40}+)(?:\.[0-9]{1,40}+|)(?:[eE][-+]?+[0-9]{1,2}+|)"  # as JSON has them
# A stretch has from 16 to 4096 numbers. They stand between commas, or in YAML each on a line after a dash.
_IN_BRACKETS = re.compile(rf"(?<=[\[,])(?:[ \n]*+{_NUMBER} *+,){{16,4096}}")
_UNDER_DASHES = re.compile(rf"^( *+)- ++{_NUMBER}\n(?:\1- ++{_NUMBER}\n){{15,4095}}", re.MULTILINE)


class Abridged:
    """A text without its long stretches of numbers, and the means to put them back into its data."""

    def __init__(self, text: str, is_yaml: bool) -> None:
        self._stretches: dict[Any, list[Any]] = {}  # by their stand-ins
        self._is_yaml = is_yaml
        self._first_stand_in = 10**17 + secrets.randbelow(10**17)  # a number that no spec will hold
        self.text = _IN_BRACKETS.sub(lambda found: f" {self._cut(found[0][:-1])},", text)
        if is_yaml:
            self.text = _UNDER_DASHES.sub(self._cut_lines, self.text)

    def restore(self, data: Any) -> bool:
        """Put the numbers back into the data of the abridged text. Did all of them find their place?"""
        missing = set(self._stretches)
        visited = set()  # a YAML alias makes one list occur in several places
        waiting = [data]
        while waiting and missing:
            container = waiting.pop()
            if isinstance(container, dict | list) and id(container) not in visited:
                visited.add(id(container))
                if isinstance(container, dict):
                    waiting += container.values()
                else:
                    waiting += container
                    missing -= self._fill(container)
        return not missing

    def _fill(self, items: list[Any]) -> set[Any]:
        """Replace each stand-in in a list by its stretch, and return those stand-ins."""
        filled, replaced = [], set()
        for item in items:
            if isinstance(item, int | str) and item in self._stretches:
                filled += self._stretches[item]
                replaced.add(item)
            else:
                filled.append(item)
        items[:] = filled
        return replaced

    def _cut(self, numbers: str) -> int:
        """Store a stretch of numbers separated by commas, and return its stand-in. In YAML they stay text."""
        stand_in = self._first_stand_in + len(self._stretches)
        if self._is_yaml:
            self._stretches[str(stand_in)] = numbers.replace(",", " ").split()
        else:
            self._stretches[stand_in] = json.loads(f"[{numbers}]")
        return stand_in

    def _cut_lines(self, found: re.Match[str]) -> str:
        return f"{found[1]}- {self._cut(found[0].replace('- ', ','))}\n"
