import codecs

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from influence_cli.errors import InputError
from influence_cli.text.decoding import decode, quote

TEXT = "name = 'Zoë – €5'\nalpha = 1\n"


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_every_encoding_and_newline_gives_one_text(encoding, newline):
    assert decode(TEXT.replace("\n", newline).encode(encoding), "f") == TEXT


def test_utf16_without_mark_in_another_script():
    text = "Москва,Казань\nКазань,Самара\n"  # noqa: RUF001
    assert decode(text.encode("utf-16-le"), "f") == text


def test_marks_inside_joined_files_and_the_dos_end_mark_vanish():
    assert decode(2 * (codecs.BOM_UTF8 + b"1 2\n") + b"\x1a", "f") == "1 2\n1 2\n"


def test_xml_declares_its_code_page():
    text = '<?xml version="1.0" encoding="ISO-8859-2"?><a>Łódź</a>'
    assert decode(text.encode("iso-8859-2"), "f") == text


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"one line\nand a \x1b[31m colour", r"line 2: control character '\\x1b'"),
        (b"\x89PNG\r\n\x1a\n", "line 2: control character"),
        ("Zoë\n".encode() + "Zoë\n".encode("cp1252"), "line 2: not valid UTF-8"),
        ("a\nb\nМосква".encode("cp1251"), "line 3: not valid UTF-8"),  # noqa: RUF001
        ("a\nb".encode("utf-16")[:-1], "line 2: not valid UTF-16"),
    ],
)
def test_refusals_name_file_and_line(data, message):
    with pytest.raises(InputError, match=f"f.txt, {message}"):
        decode(data, "f.txt")


@settings(derandomize=True, deadline=None, database=None)
@given(st.sampled_from([b"", codecs.BOM_UTF8, codecs.BOM_UTF16_BE, codecs.BOM_UTF32_LE]), st.binary())
def test_any_bytes_give_clean_text_or_our_error(mark, data):
    try:
        text = decode(mark + data, "f")
    except InputError:
        return
    assert not set(text) & set("\0\r\x1b\ufeff")


def test_quote_is_short_and_printable():
    assert quote("a\x1b") == r"'a\x1b'"
    assert quote("x" * 1000) == "'" + "x" * 59 + "…'"
