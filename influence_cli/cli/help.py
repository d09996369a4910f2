"""How a command's `--help` is laid out."""

import re
from typing import Any

from typer.core import TyperCommand

_BOUNDS = re.compile(r"(; )?(\d+<=)?x[<>]=\d+(; )?")  # such as x>=1; a wrong value gets its own message


class Command(TyperCommand):
    """A command whose help shows each argument by its metavar alone. Typer would add brackets and a type."""

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        return [*(argument.metavar for argument in self._parameters("argument", ctx)), "[OPTIONS]"]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        arguments = [(each.metavar.strip("[]"), each.help) for each in self._parameters("argument", ctx)]
        with formatter.section("Arguments"):
            formatter.write_dl(arguments)
        options = [option.get_help_record(ctx) for option in self._parameters("option", ctx)]
        with formatter.section("Options"):
            formatter.write_dl([(flags, _without_bounds(text)) for flags, text in options])

    def _parameters(self, kind: str, ctx: Any) -> list[Any]:
        """The command's parameters of one kind, which is "argument" or "option"."""
        return [parameter for parameter in self.get_params(ctx) if parameter.param_type_name == kind]


def _without_bounds(text: str) -> str:
    """The help of an option, without the bounds that Typer adds in brackets."""
    return _BOUNDS.sub("", text).removesuffix("  []")
