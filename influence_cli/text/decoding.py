"""Bytes to text: the one place that decides what encoding a user's file is in."""

import codecs
import contextlib
import re

from influence_cli.errors import InputError

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32-LE"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "UTF-32-BE"),
    (codecs.BOM_UTF16_LE, "UTF-16-LE"),
    (codecs.BOM_UTF16_BE, "UTF-16-BE"),
)
_CONTROLS = [chr(code) for code in range(32) if chr(code) not in "\t\n\v\f\r"]
_XML_ENCODING = re.compile(rb"""\s*<\?xml[^>]{0,80}encoding\s*=\s*["']([\w-]{1,30})["']""")
_OTHER_SCRIPT = re.compile("[À-ÖØ-öø-ÿ]{5}")  # how Cyrillic or Greek looks in Windows-1252
_BEYOND_ASCII = re.compile(r"[^\x00-\x7f]")
_LONGEST_QUOTE = 60


def decode(data: bytes, name: str) -> str:
    """Return the text of the file called `name`, without byte-order marks and with newlines as LF.

    A byte-order mark decides, then the zero bytes of UTF-16, then valid UTF-8, then an XML declaration.
    What is left is taken for Windows-1252.
    """
    encoding = _wide_encoding(data) or "UTF-8"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = _unix_newlines(data[: error.start].decode(encoding, "replace")).count("\n") + 1
        text = _decode_legacy(data) if encoding == "UTF-8" else ""
        if not text:
            raise InputError(
                f"{name}, line {line}: not valid {encoding}; the file is binary, damaged, or in an "
                "unknown or mixed encoding. Save it as UTF-8 text."
            ) from None
    # Joining files leaves marks in the middle, and DOS tools end a file with Ctrl-Z.
    text = _unix_newlines(text).replace("\ufeff", "").removesuffix("\x1a")
    offsets = [text.index(control) for control in _CONTROLS if control in text]
    if offsets:
        raise InputError(
            f"{name}, line {line_at(text, min(offsets))}: control character {text[min(offsets)]!r}; "
            "the file is binary or damaged. Save it as UTF-8 text."
        )
    return text


def line_at(text: str, offset: int) -> int:
    """The number of the line that holds `text[offset]`, from 1."""
    return text.count("\n", 0, offset) + 1


def quote(text: str) -> str:
    """Text from a user's file, made fit for a message: in quotes, short, and with nothing unprintable."""
    if len(text) > _LONGEST_QUOTE:
        text = text[: _LONGEST_QUOTE - 1] + "…"
    return repr(text)


def _unix_newlines(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _wide_encoding(data: bytes) -> str | None:
    """The kind of UTF-16 or UTF-32 that the data is in, or None if it is in neither."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # In UTF-16, digits, separators and newlines have a zero high byte. So even without a mark, it shows in
    # many zeros, of which nearly all lie at even offsets or nearly all at odd ones.
    head = data[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > max(len(head) // 20, 4 * min(even, odd)):
        return "UTF-16-LE" if odd > even else "UTF-16-BE"
    return None


def _decode_legacy(data: bytes) -> str:
    """Decode what is not UTF-8, or return "" where that would be a blind guess."""
    declared = _XML_ENCODING.match(data)
    if declared:
        with contextlib.suppress(LookupError, ValueError):
            encoding = codecs.lookup(declared[1].decode()).name
            if encoding.startswith(("iso", "cp", "mac", "koi", "euc", "gb", "big", "shift")):
                return data.decode(encoding)
    if _BEYOND_ASCII.search(data.decode("utf-8", "ignore")):
        return ""  # partly UTF-8: one name could come out spelled in two ways
    try:
        text = data.decode("cp1252")
    except UnicodeDecodeError:
        return ""
    return "" if _OTHER_SCRIPT.search(text) else text
