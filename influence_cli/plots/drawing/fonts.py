"""Fonts for a user's labels, such as Chinese ones, whose letters the figures' own fonts lack."""

import logging
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.mathtext import get_unicode_index
from matplotlib.text import Text

log = logging.getLogger(__name__)

FAMILIES = ["STIXGeneral", "DejaVu Sans"]  # both come with Matplotlib
_MATHEMATICS = re.compile(r"(?<!\\)\$([^$]+)\$")  # a user's own dollar signs are escaped
_MOST_LETTERS_IN_NOTE = 8
_PLAIN_WEIGHTS = (400, 500)  # regular and medium
_CODE_POINT = re.compile(r"\[U\+([0-9A-F]{4,6})\]")


def legible(text: str) -> str:
    """The text, with its code point in place of each letter that no installed font has."""
    return "".join(
        letter if letter.isascii() or _family_with(letter) else f"[U+{ord(letter):04X}]" for letter in text
    )


def fit_fonts(figure: Figure) -> None:
    """Give each text of a figure the fonts that its letters need, and say if some letters have none."""
    missing: list[str] = []
    for text in figure.findobj(Text):
        codes = [int(code, 16) for code in _CODE_POINT.findall(text.get_text())]
        missing += [chr(code) for code in codes if code <= sys.maxunicode]
        fit_text(text)
    if missing:
        letters = "".join(dict.fromkeys(missing))[:_MOST_LETTERS_IN_NOTE]
        log.warning(
            f"no installed font has the letters {letters}, so the figure gives "
            "their code points; install one that does, such as Noto Sans CJK (Debian: fonts-noto-cjk)"
        )


def fit_text(text: Text) -> None:
    """Give one text the fonts that its letters need.

    Matplotlib mixes fonts letter by letter, but in a text with mathematics all the rest gets only one font.
    If no font has all those letters, the mathematics is therefore written in plain letters.
    """
    whole = text.get_text()
    if all(_family_with(letter) in (FAMILIES[0], None) for letter in whole if not letter.isascii()):
        return
    if _MATHEMATICS.search(whole):
        letters = set(map(ord, _MATHEMATICS.sub("", whole).replace("\n", "")))
        for family in _families():
            if letters <= _letters_of(family):
                text.set_fontfamily([family, *FAMILIES])
                return
        text.set_text(_MATHEMATICS.sub(lambda found: _in_plain_letters(found[1]), whole))
    needed = [_family_with(letter) for letter in text.get_text() if not letter.isascii()]
    text.set_fontfamily(list(dict.fromkeys([*FAMILIES, *filter(None, needed)])))


def _in_plain_letters(tex: str) -> str:
    """The symbols of our titles and labels without TeX, such as α and k_avg."""
    tex = re.sub(r"\\mathrm\{(\w+)\}", r"\1", tex)
    tex = re.sub(r"\\bar (\w)", "\\1\N{COMBINING MACRON}", tex)
    return re.sub(r"\\[A-Za-z]+", lambda command: chr(get_unicode_index(command[0])), tex)


@cache
def _family_with(letter: str) -> str | None:
    """The first font family that has this letter, if any has."""
    return next((family for family in _families() if ord(letter) in _letters_of(family)), None)


def _families() -> Iterator[str]:
    yield from FAMILIES
    yield from _installed()


@cache
def _installed() -> list[str]:
    """The names of the font families on this machine that have a plain, upright face."""
    manager = font_manager.fontManager
    # Matplotlib lists the fonts only once, so those that were installed later are added here.
    for path in set(font_manager.findSystemFonts()) - {font.fname for font in manager.ttflist}:
        with suppress(OSError, RuntimeError, ValueError):  # a bitmap font, or a damaged one
            manager.addfont(path)
    fonts = [font for font in manager.ttflist if font.style == "normal" and font.weight in _PLAIN_WEIGHTS]
    # Last Resort has a placeholder for every letter.
    return sorted({font.name for font in fonts if "lastresort" not in font.name.lower().replace(" ", "")})


@cache
def _letters_of(family: str) -> frozenset[int]:
    font = font_manager.FontProperties(family=[family], style="normal", weight="normal")
    try:
        return frozenset(font_manager.get_font(font_manager.findfont(font)).get_charmap())
    except (OSError, RuntimeError):
        return frozenset()
