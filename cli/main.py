"""The `paretime` command: its subcommands, and how each kind of failure ends."""

import gc
import logging
import os
import sys
import threading
from collections.abc import Sequence
from typing import Annotated

import typer

from paretime.cli import exits
from paretime.cli.commands import jobs
from paretime.cli.commands.batch.command import batch
from paretime.cli.commands.check import check
from paretime.cli.commands.compare import compare
from paretime.cli.commands.convert import convert
from paretime.cli.commands.diff import diff
from paretime.cli.commands.serve import serve
from paretime.cli.commands.show import show
from paretime.cli.commands.solve import crews, curve, risk, solve
from paretime.cli.commands.template import template
from paretime.cli.commands.ui import ui
from paretime.cli.commands.warm_up import warm_up
from paretime.cli.help import HeadedCommand, QuickGroup
from paretime.cli.output.terminal import complain, say, warn

_OBJECTS_BETWEEN_COLLECTIONS = 200_000

app = typer.Typer(
    cls=QuickGroup,
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["--help", "-h"], "max_content_width": 100},
    epilog="Exit status: 0 a schedule, 1 an internal fault, 2 bad input or usage, 3 infeasible, "
    "4 nothing found in time.",
)
_FOR_PLANNERS = (ui, template, check, solve, curve, crews, risk, diff, show, convert)
for _command in (*_FOR_PLANNERS, compare, batch, serve, warm_up):
    app.command(cls=HeadedCommand)(_command)
app.add_typer(jobs.app, name="jobs", cls=QuickGroup)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        say(f"paretime {version('paretime')}")
        raise typer.Exit


@app.callback()
def _paretime(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
) -> None:
    """Checked project schedules and time-cost curves."""


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command, by default this process's own, and return its exit status."""
    if arguments is not None:
        return _run(arguments)
    # Loading the solvers makes many lasting objects. Searching them for garbage, again and
    # again and once more on the way out, would add a second to a small solve.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    status = _run(None)
    gc.freeze()
    if any(thread.name.startswith("paretime") for thread in threading.enumerate()):
        # The engine has left behind a solver that ignores its stop, and Python would wait for it.
        sys.stdout.flush()
        os._exit(status)
    return status


def _run(arguments: Sequence[str] | None) -> int:
    # The library's own warnings, such as the first run's compile, need no logging set-up.
    previous, logging.lastResort = logging.lastResort, _NoteHandler(logging.WARNING)
    try:
        typer.main.get_command(app).main(arguments, prog_name="paretime")
    except SystemExit as end:
        return int(end.code or exits.OK)
    except Exception as error:
        if os.environ.get("PARETIME_TRACEBACK"):
            raise
        return _report(error)
    finally:
        logging.lastResort = previous
    return exits.OK


class _NoteHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        warn(record.getMessage())


def _report(error: Exception) -> int:
    from paretime.v1 import InvalidInputError, ParetimeError

    if isinstance(error, ParetimeError):
        complain(str(error))
        return exits.BAD_INPUT if isinstance(error, InvalidInputError) else exits.INTERNAL_FAULT
    if isinstance(error, OSError):
        complain(f"{error.filename}: {error.strerror}." if error.filename else str(error))
        return exits.BAD_INPUT if error.filename else exits.INTERNAL_FAULT
    complain(f"Paretime failed, through no fault of yours: {type(error).__name__}: {error}")
    complain("Set PARETIME_TRACEBACK=1 to see where.")
    return exits.INTERNAL_FAULT


if __name__ == "__main__":
    sys.exit(main())
