"""What a single field of a table may hold: a number, a mark for a missing value, or a column's title."""

import re

NUMBER = re.compile(r"[+-]?(?:[0-9]++(?:[.,][0-9]*+)?|[.,][0-9]++)(?:(?:[eE][+-]?|[dD][+-])[0-9]+)?")
SHEET_ERROR = re.compile(r"#(?:N/A|NAME\?|(?:DIV/0|NULL|NUM|REF|VALUE|SPILL|CALC)!)")  # of a failed formula
MISSING = {"na", "n/a", "nan", "null", "none", "-", "?"}  # in lower case


def is_number(field: str) -> bool:
    """Whether a field is a number. It may have a decimal comma, or Fortran's exponent D."""
    return NUMBER.fullmatch(field) is not None


def to_float(field: str) -> float:
    """Return the value of a field for which `is_number` holds."""
    return float(field.replace(",", ".").lower().replace("d", "e"))


def is_missing(field: str) -> bool:
    """Whether a field is empty, or has a mark such as NA in place of a value."""
    return not field or field.lower() in MISSING


def plain_title(title: str) -> str:
    """Return a column's title without letter case, spaces or punctuation, by which titles are compared."""
    return re.sub(r"[\W_]", "", title.lower())


def filled_width(fields: list[str]) -> int:
    """Count the fields of a row, leaving out the empty ones at its end."""
    width = len(fields)
    while width and not fields[width - 1]:
        width -= 1
    return width
