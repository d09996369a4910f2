"""Long lists of numbers, read past the TOML and YAML parsers, which would take many seconds over them.

Each stretch of plain numbers is cut out of the text, and a random number stands in its place while the rest
is parsed. If all of those come back as items of lists, the stretches were such items too. If not, one lay in
a string or a comment, and the text has to be parsed as it is.
"""

import json
import re
import secrets
from collections.abc import Callable
from typing import Any

_NUMBER = r"-?+(?:0|[1-9][0-9]{0,40}+)(?:\.[0-9]{1,40}+|)(?:[eE][-+]?+[0-9]{1,2}+|)"  # as JSON has them
_IN_BRACKETS = re.compile(rf"(?<=[\[,])(?:[ \n]*+{_NUMBER} *+,){{16,4096}}")
_UNDER_DASHES = re.compile(rf"^( *+)- ++{_NUMBER}\n(?:\1- ++{_NUMBER}\n){{15,4095}}", re.MULTILINE)


class Abridged:
    """A text without its long stretches of numbers, and the means to put them back into its data."""

    def __init__(self, text: str, is_yaml: bool) -> None:
        self._stretches: dict[Any, list[Any]] = {}
        self._is_yaml, self._first = is_yaml, 10**17 + secrets.randbelow(10**17)
        self.text = _IN_BRACKETS.sub(lambda found: f" {self._cut(found[0][:-1])},", text)
        if is_yaml:
            self.text = _UNDER_DASHES.sub(self._cut_lines, self.text)

    def restore(self, data: Any) -> bool:
        """Put the numbers back into the data of the abridged text. Did all of them find their place?"""
        missing, seen, waiting = set(self._stretches), set(), [data]
        while waiting and missing:
            group = waiting.pop()
            if isinstance(group, dict | list) and id(group) not in seen:  # an alias repeats its list
                seen.add(id(group))
                waiting += group.values() if isinstance(group, dict) else group
                if isinstance(group, list):
                    self._fill(group, missing.discard)
        return not missing

    def _fill(self, items: list[Any], placed: Callable[[Any], None]) -> None:
        whole = []
        for item in items:
            if isinstance(item, int | str) and item in self._stretches:
                whole += self._stretches[item]
                placed(item)
            else:
                whole.append(item)
        items[:] = whole

    def _cut(self, numbers: str) -> int:
        """Keep numbers that have commas between them, and return their stand-in. In YAML they stay text."""
        mark = self._first + len(self._stretches)
        if self._is_yaml:
            self._stretches[str(mark)] = numbers.replace(",", " ").split()
        else:
            self._stretches[mark] = json.loads(f"[{numbers}]")
        return mark

    def _cut_lines(self, found: re.Match[str]) -> str:
        return f"{found[1]}- {self._cut(found[0].replace('- ', ','))}\n"
