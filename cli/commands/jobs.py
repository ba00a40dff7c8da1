"""`paretime jobs`: work that the server keeps, so that nobody has to wait for it."""

from collections.abc import Sequence
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from paretime.cli import exits
from paretime.cli.exits import refusal
from paretime.cli.help import HeadedCommand
from paretime.cli.options.connection import ConnectionOptions
from paretime.cli.options.groups import grouped
from paretime.cli.options.reading import ReadingOptions
from paretime.cli.options.recipe import QuestionOptions, Recipe
from paretime.cli.options.request import (
    AsJson,
    ConfidenceOptions,
    CurveOptions,
    EffortOptions,
    GoalOptions,
    SearchOptions,
    SimulationOptions,
    faults_named_by_flag,
)
from paretime.cli.output.terminal import complain, note, print_json, say

if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

app = typer.Typer(
    no_args_is_help=True,
    rich_markup_mode=None,
    help="Submit and manage jobs. A server with --data-dir keeps them through restarts.",
)

JobId = Annotated[str, typer.Argument(metavar="JOB", help="The id that `submit` printed.")]
JobIds = Annotated[list[str], typer.Argument(metavar="JOB", help="Ids that `submit` printed.")]
JobsAsJson = Annotated[bool, typer.Option("--json", help="Print each job as a line of JSON.")]


class StateName(StrEnum):
    QUEUED = "queued"
    RUNNING = "running"
    DONE = "done"
    FAILED = "failed"
    CANCELLED = "cancelled"


@app.command(cls=HeadedCommand)
@grouped
def submit(
    files: Annotated[list[Path], typer.Argument(metavar="FILE", help="The projects.")],
    asked: QuestionOptions,
    goal: GoalOptions,
    search: SearchOptions,
    points: CurveOptions,
    effort: EffortOptions,
    confidence: ConfidenceOptions,
    simulation: SimulationOptions,
    reading: ReadingOptions,
    connection: ConnectionOptions,
    request_id: Annotated[
        str | None,
        typer.Option(metavar="TEXT", help="Submitting again with this id returns the same job."),
    ] = None,
    label: Annotated[
        str | None, typer.Option(metavar="TEXT", help="Names the job in lists (the file's name).")
    ] = None,
    as_json: JobsAsJson = False,
) -> None:
    """Store a job for each file, and print its id."""
    if request_id and len(files) > 1:
        raise refusal("--request-id", "names one job, so it takes one file.")
    options = (goal, search, points, effort, confidence, simulation)
    recipe = Recipe(asked.question(), reading, options)
    recipe.check()
    with connection.client() as client:
        from paretime.cli.output.jobs import print_job_json

        def submit_one(name: str) -> None:
            request, _ = recipe.read([Path(name)])
            shown = Path(name).name.encode(errors="replace").decode()[:200]
            with faults_named_by_flag():
                job = client.submit_job(request, request_id=request_id, label=label or shown)
            print_job_json(job) if as_json else say(job.id)

        _for_each([str(file) for file in files], submit_one)


@app.command(cls=HeadedCommand)
@grouped
def get(job_id: JobId, connection: ConnectionOptions, as_json: JobsAsJson = False) -> None:
    """Show a job, with its answer or, until it has one, the best so far."""
    with connection.client() as client:
        from paretime.cli.output.jobs import print_job, print_job_json, print_response

        def get_one(_: str) -> None:
            job = client.get_job(job_id)
            print_job_json(job) if as_json else print_job(job)
            if not as_json and (kind := job.best_so_far.WhichOneof("outcome")):
                say("The best so far:")
                print_response(getattr(job.best_so_far, kind))

        _for_each([job_id], get_one)


@app.command(cls=HeadedCommand)
@grouped
def watch(job_id: JobId, connection: ConnectionOptions, as_json: AsJson = False) -> None:
    """Follow a job to its end, and print its answer. Ctrl-C leaves it running."""
    with connection.client() as client:
        from paretime.cli.output.jobs import print_response
        from paretime.cli.output.progress import progress
        from paretime.v1 import Project
        from paretime.v1._plain import to_plain

        def watch_one(_: str) -> None:
            with progress(Project(), hint="Ctrl-C leaves it running") as on_update:
                answer = client.watch_job(job_id, on_update=on_update)
            print_json(to_plain(answer)) if as_json else print_response(answer)
            raise typer.Exit(exits.exit_status(answer))

        try:
            _for_each([job_id], watch_one)
        except KeyboardInterrupt:
            note(f"The job goes on. `paretime jobs cancel {job_id}` stops it with its best so far.")
            raise typer.Exit(exits.INTERRUPTED) from None


@app.command("list", cls=HeadedCommand)
@grouped
def list_jobs(
    connection: ConnectionOptions,
    state: Annotated[
        StateName | None, typer.Option(metavar="NAME", help=f"Only these: {', '.join(StateName)}.")
    ] = None,
    limit: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Only the newest N (all).")
    ] = None,
    as_json: JobsAsJson = False,
) -> None:
    """List your jobs, newest first."""
    with connection.client() as client:
        import itertools

        from paretime.cli.output.jobs import print_job_json, print_jobs

        jobs = itertools.islice(client.list_jobs(state=state), limit)
        if as_json:
            for job in jobs:
                print_job_json(job)
        else:
            print_jobs(list(jobs))


@app.command(cls=HeadedCommand)
@grouped
def cancel(job_ids: JobIds, connection: ConnectionOptions, as_json: JobsAsJson = False) -> None:
    """Stop jobs. Each keeps the best that it had found."""
    with connection.client() as client:
        from paretime.cli.output.jobs import print_job_json, print_job_line

        show = print_job_json if as_json else print_job_line
        _for_each(job_ids, lambda job_id: show(client.cancel_job(job_id)))


@app.command(cls=HeadedCommand)
@grouped
def delete(job_ids: JobIds, connection: ConnectionOptions) -> None:
    """Delete finished jobs and their answers."""
    with connection.client() as client:

        def delete_one(job_id: str) -> None:
            client.delete_job(job_id)
            say(f"{job_id}  deleted")

        _for_each(job_ids, delete_one)


def _for_each(names: "Sequence[str]", act: "Callable[[str], None]") -> None:
    """Act on every name. One that is the user's mistake is reported, and stops none of the rest."""
    from grpc import StatusCode

    from paretime.client import InvalidInputError, ServiceError

    mistakes = (StatusCode.NOT_FOUND, StatusCode.ALREADY_EXISTS, StatusCode.FAILED_PRECONDITION)
    is_refused = False
    for name in names:
        try:
            act(name)
        except (InvalidInputError, ServiceError) as error:
            if isinstance(error, ServiceError) and error.code not in mistakes:
                raise
            is_named = len(names) == 1 or name in str(error)
            complain(str(error) if is_named else f"{name}: {error}")
            is_refused = True
    if is_refused:
        raise typer.Exit(exits.BAD_INPUT)
