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
    """Raise if `run`, `check` or `submit` is given one."""
    if not arguments or arguments[0] not in ("run", "check", "submit") or "--help" in arguments:
        return
    command, words, misplaced, mended = arguments[0], iter(arguments[1:]), [], []
    for word in words:
        flag, has_value, value = word.partition("=")
        if flag in _SETTINGS:
            misplaced.append(flag)
            value = value if has_value else next(words, "VALUE")
            mended += [part for setting in _SETTINGS[flag] for part in ("--set", setting.format(value))]
        elif word == "--sbatch":  # its value may look like a flag
            mended += [word, next(words, "")]
        else:
            mended.append(word)
    if misplaced:
        meant = ["sweep", *arguments[1:]] if command == "run" else [command, *mended]
        raise InputError(
            f"{misplaced[0]}: is a flag of `influence sweep`, and not of `{command}`. Try:\n"
            + command_line("influence", *meant)
        )
