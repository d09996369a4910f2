"""Install this project, in editable mode, into the environment of the Python that runs this script.

    python tools/install.py                    what the command needs
    python tools/install.py dev                that, and an extra of pyproject.toml
    python tools/install.py dev --try peers    and those packages of another extra that have wheels here
    python tools/install.py --print-bounds     install nothing, and print the oldest versions that are allowed

It takes the versions in constraints.txt. If one of those has no wheel for this system, it takes any versions
within the bounds in pyproject.toml, and prefers those that have wheels.
"""

import argparse
import subprocess
import sys
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
EXTRAS: dict[str, list[str]] = PROJECT["optional-dependencies"]

PINNED = ("--constraint", "constraints.txt")
WHEELS_ONLY = ("--only-binary", ":all:")


def pip_install(*arguments: str, show_errors: bool = False) -> bool:
    """Run `pip install`, and say whether it succeeded."""
    command = [sys.executable, "-m", "pip", "install", "--quiet", *arguments]
    return subprocess.run(command, cwd=ROOT, capture_output=not show_errors, check=False).returncode == 0


def editable(*extras: str) -> tuple[str, str]:
    """The arguments with which pip installs this project and these extras."""
    return "--editable", f".[{','.join(extras)}]" if extras else "."


def install(extras: list[str]) -> None:
    """Install the project with these extras, or exit."""
    if pip_install(*WHEELS_ONLY, *PINNED, *editable(*extras)):
        return
    print("The versions in constraints.txt could not be installed from wheels. Trying others.", flush=True)
    if not pip_install("--prefer-binary", *editable(*extras), show_errors=True):
        sys.exit(
            "The installation failed. README.md lists the systems and versions of Python that have wheels."
        )


def install_if_possible(extra: str) -> None:
    """Install those packages of an extra that have wheels for this system, and name the others."""
    if pip_install(*WHEELS_ONLY, *PINNED, *EXTRAS[extra]):
        return
    for requirement in EXTRAS[extra]:
        # With the project among its arguments, pip keeps to the versions of NumPy that Numba allows.
        arguments = (*WHEELS_ONLY, *editable(), requirement)
        if not pip_install(*PINNED, *arguments) and not pip_install(*arguments):
            print(f"{requirement} could not be installed from a wheel, so whatever needs it is skipped.")


def lower_bounds() -> list[str]:
    """The requirements of the command and of its extra `cluster`, each fixed at its lower bound."""
    requirements = PROJECT["dependencies"] + EXTRAS["cluster"]
    return [requirement.replace(">=", "==", 1) for requirement in requirements]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("extras", nargs="*")
    parser.add_argument("--try", dest="optional", choices=EXTRAS)
    parser.add_argument("--print-bounds", action="store_true")
    options = parser.parse_args()
    if options.print_bounds:
        print("\n".join(lower_bounds()))
        return
    install(options.extras)
    if options.optional:
        install_if_possible(options.optional)


if __name__ == "__main__":
    main()
