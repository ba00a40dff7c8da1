"""Handing an answer over: to files, to the terminal, and as the exit status."""

import contextlib
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

import typer

from paretime.cli import exits
from paretime.cli.options.view import OutputOptions, Step
from paretime.cli.output.answer import print_answer
from paretime.cli.output.files import only, write_output
from paretime.cli.output.terminal import print_json, warn
from paretime.reports.report import Report
from paretime.reports.verdict import Answer, Request, schedules
from paretime.reports.wording import number
from paretime.v1 import Project, SolveCurveResponse
from paretime.v1._plain import to_plain


def deliver(
    files: Sequence[Path],
    project: Project,
    answer: Answer,
    request: Request | None,
    options: OutputOptions,
    step: Step | None = None,
    *,
    with_chain: bool = True,
) -> NoReturn:
    """Write and print the answer. Neither a full disk nor a closed pipe stops the rest."""
    if step and isinstance(answer, SolveCurveResponse) and answer.points:
        step = _within(step, answer.points[0].makespan)
    report = Report(project, answer, request, step.shorter if step else None)
    # The stack runs every callback, last first, whichever of them fail.
    with contextlib.ExitStack() as tasks:
        if options.as_json:
            tasks.callback(lambda: print_json(to_plain(answer)))
        else:
            tasks.callback(
                print_answer,
                project,
                answer,
                request,
                step=step,
                every_row=options.every_row,
                with_chain=with_chain,
            )
        for path in reversed(options.output or []):
            tasks.callback(write_output, path, report, only(files))
    is_just_saved = not answer.status and schedules(answer)
    raise typer.Exit(exits.OK if is_just_saved else exits.exit_status(answer))


def _within(step: Step, shortest: float) -> Step:
    if step.shorter >= shortest:
        return step
    warn(f"No point finishes by {number(step.shorter)}, so --step ends at {number(shortest)}.")
    return Step(shortest, None if step.longer is None else max(step.longer, shortest))
