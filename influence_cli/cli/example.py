"""`influence example`: list or print the configs that come with the package."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from influence_cli.errors import InputError, suggest
from influence_cli.spec.absent_models import advice_on_absent_model
from influence_cli.version import PACKAGE


def example(name: Annotated[str | None, Argument(metavar="[NAME]", help="The one to print.")] = None) -> None:
    """List the ready-made specs, or print one.

    Save one to a file, and edit it to start a study of your own.

    \b
    Example:
      influence example
      influence example watts > watts.toml
    """
    # An installed package holds the folder, and in a clone it lies beside the package.
    folder = next(path for path in (PACKAGE / "configs", PACKAGE.parent / "configs") if path.is_dir())
    files = {path.stem: path for path in sorted(folder.iterdir()) if path.is_file()}
    if name is None:
        for stem, path in files.items():
            title = path.read_text("utf-8").splitlines()[0].lstrip("# ")
            print(f"{stem:24} {title}")
    elif (stem := Path(name).stem) in files:
        print(files[stem].read_text("utf-8"), end="")
    else:
        advice = advice_on_absent_model(name) or suggest(name, files)
        raise InputError(f"there is no example '{name}'; {advice}")
