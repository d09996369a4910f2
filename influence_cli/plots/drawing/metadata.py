"""What the file of a figure says of the programs that drew it."""

import matplotlib as mpl

from influence_cli.version import full_version


def maker() -> str:
    """The names and whole versions of this program and of Matplotlib."""
    return f"influence {full_version()}, with Matplotlib {mpl.__version__}"


def metadata_for(file_format: str) -> dict[str, str | None]:
    """The `metadata` of `savefig` for a format. It has no date, so that the same figure is the same bytes."""
    by_format: dict[str, dict[str, str | None]] = {
        "png": {"Software": maker()},
        "pdf": {"Creator": maker(), "CreationDate": None},
        "svg": {"Creator": maker(), "Date": None},
        "eps": {"Creator": maker()},
    }
    return by_format.get(file_format, {})
