"""The entry point: the list of commands, and the one place that turns errors into messages."""

import gc
import os
import signal
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

from influence_cli.cli import terminal
from influence_cli.cli.help import Command
from influence_cli.cli.misplaced import refuse_flags_of_sweep
from influence_cli.errors import InfluenceError, InputError
from influence_cli.version import full_version

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130  # exit statuses

_ALLOCATIONS_BETWEEN_COLLECTIONS = 100_000

# In the order of --help. Each is the function of its name in the module of its name.
_COMMANDS = "run sweep render check info example analyze fit compare export submit merge"

app = typer.Typer(
    add_completion=False, no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False
)
for name in _COMMANDS.split():
    app.command(cls=Command)(getattr(import_module(f"influence_cli.cli.{name}"), name))


def _show_version(asked: bool) -> None:
    if asked:
        print(f"influence {full_version()}")
        raise typer.Exit


@app.callback()
def influence(
    _: Annotated[bool, typer.Option("--version", help="Show the version.", callback=_show_version)] = False,
) -> None:
    """Binary-state influence on networks: simulation beside theory.

    `influence COMMAND --help` explains a command.

    \b
    Example:
      influence sweep --kavg 1:100 --alpha 0.664:1 -o runs/first.h5
      influence render runs/first.h5
    """


def invoke(arguments: Sequence[str]) -> int:
    """Run a command line, and return its exit status."""
    try:
        with terminal.notes_to_stderr():
            refuse_flags_of_sweep(arguments)
            app(list(arguments), prog_name="influence")
    except SystemExit as ending:  # typer's own: success, a wrong flag, or Ctrl-C
        return int(ending.code or 0)
    except KeyboardInterrupt:
        return INTERRUPTED
    except InfluenceError as error:
        terminal.say(f"error: {error}".replace("\n", "\n  "))
        return BAD_INPUT if isinstance(error, InputError) else FAILED
    except MemoryError:
        terminal.say("error: out of memory; `influence check` estimates what an experiment needs")
        return FAILED
    except OSError as error:
        terminal.say(f"error: {error}")
        return FAILED
    return 0


def main() -> None:
    """The `influence` command: set up the process, run the command line and exit."""
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(name, "1")  # the workers are the only threads
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)  # the imports make many objects and no garbage
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.default_int_handler)
    sys.stdout.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    status = invoke(sys.argv[1:])
    try:
        sys.stdout.flush()
        sys.stderr.flush()
    finally:
        os._exit(status)  # all is closed; tearing down the interpreter is slow, and a worker may linger
