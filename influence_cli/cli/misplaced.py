"""A flag of `sweep` that was given to another command, and the command line that does what was meant."""

from collections.abc import Sequence

from influence_cli.cli.options import SPEC_FLAGS
from influence_cli.errors import InputError
from influence_cli.numerics.posix import command_line

# What `--set` needs in place of each, with {} for the flag's value.
_SETTINGS = {f"--{name}": [f"{key}={{}}"] for name, key in SPEC_FLAGS.items()} | {
    "--network": ["network.kind=file", "network.path={}"]
}


def refuse_flags_of_sweep(arguments: Sequence[str]) -> None:
    """If `run`, `check` or `submit` is given a flag that only `sweep` has, refuse it and say what to type."""
    if not arguments or arguments[0] not in ("run", "check", "submit") or "--help" in arguments:
        return
    command, *rest = arguments
    misplaced, with_settings = _turned_into_settings(rest)
    if misplaced:
        meant = ["sweep", *rest] if command == "run" else [command, *with_settings]
        raise InputError(
            f"{misplaced[0]}: is a flag of `influence sweep`, and not of `{command}`. Try:\n"
            + command_line("influence", *meant)
        )


def _turned_into_settings(arguments: Sequence[str]) -> tuple[list[str], list[str]]:
    """The flags of `sweep` among the arguments, and the arguments with `--set` in place of those."""
    misplaced, mended = [], []
    remaining = iter(arguments)
    for argument in remaining:
        flag, has_value, value = argument.partition("=")
        if flag in _SETTINGS:
            misplaced.append(flag)
            if not has_value:
                value = next(remaining, "VALUE")
            for setting in _SETTINGS[flag]:
                mended += ["--set", setting.format(value)]
        elif argument == "--sbatch":  # its value may look like a flag
            mended += [argument, next(remaining, "")]
        else:
            mended.append(argument)
    return misplaced, mended
