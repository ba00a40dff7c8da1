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
from paretime.reports.verdict import AnyAnswer, AnyRequest, schedules
from paretime.reports.wording import number
from paretime.v1 import CompareScenariosResponse, Project, SolveCurveResponse
from paretime.v1._plain import to_plain


def deliver(
    files: Sequence[Path],
    project: Project,
    answer: AnyAnswer,
    request: AnyRequest | None,
    options: OutputOptions,
    step: Step | None = None,
    *,
    with_chain: bool = True,
) -> NoReturn:
    """Write and print the answer. Neither a full disk nor a closed pipe stops the rest."""
    if isinstance(answer, SolveCurveResponse):
        step = within(step, answer)
    report = Report(project, answer, request, step.shorter if step else None)
    # The stack runs every callback, last first, whichever of them fail.
    with contextlib.ExitStack() as tasks:
        if options.as_json:
            tasks.callback(lambda: print_json(to_plain(answer)))
        else:
            tasks.callback(
                print_answer, report, step=step, every_row=options.every_row, with_chain=with_chain
            )
        for path in reversed(options.output or []):
            tasks.callback(write_output, path, report, only(files))
    if isinstance(answer, CompareScenariosResponse) or (not answer.status and schedules(answer)):
        raise typer.Exit(exits.OK)
    raise typer.Exit(exits.exit_status(answer))


def within(step: Step | None, curve: SolveCurveResponse) -> Step | None:
    """Return the step, cut short with a warning where it runs past the curve's shortest point."""
    if step is None or not curve.points or step.shorter >= (shortest := curve.points[0].makespan):
        return step
    warn(f"No point finishes by {number(step.shorter)}, so --step ends at {number(shortest)}.")
    return Step(shortest, None if step.longer is None else max(step.longer, shortest))
