"""How a command's `--help` is laid out."""

import re
from typing import Any

from typer.core import TyperCommand

_BOUNDS = re.compile(r"(; )?(\d+<=)?x[<>]=\d+(; )?")  # such as x>=1; a wrong value gets its own message


class Command(TyperCommand):
    """It shows each argument by its metavar alone. Typer would add brackets and the Python type."""

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        return [*(argument.metavar for argument in self._of_kind("argument", ctx)), "[OPTIONS]"]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        with formatter.section("Arguments"):
            formatter.write_dl(
                [(each.metavar.strip("[]"), each.help) for each in self._of_kind("argument", ctx)]
            )
        records = (option.get_help_record(ctx) for option in self._of_kind("option", ctx))
        with formatter.section("Options"):
            formatter.write_dl([(name, _BOUNDS.sub("", text).removesuffix("  []")) for name, text in records])

    def _of_kind(self, kind: str, ctx: Any) -> list[Any]:
        return [parameter for parameter in self.get_params(ctx) if parameter.param_type_name == kind]
