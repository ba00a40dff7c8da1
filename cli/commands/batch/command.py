"""`paretime batch`."""

import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Annotated

import typer

from paretime.cli.exits import refusal
from paretime.cli.options.connection import ConnectionOptions, quieten_grpc
from paretime.cli.options.groups import grouped
from paretime.cli.options.reading import ReadingOptions
from paretime.cli.options.recipe import QuestionOptions, Recipe
from paretime.cli.options.request import (
    PRINT_PANEL,
    ConfidenceOptions,
    CurveOptions,
    EffortOptions,
    GoalOptions,
    SearchOptions,
    SimulationOptions,
)
from paretime.cli.output.terminal import note

_HEAD, _FIRST_ROWS = 65_536, 6


@grouped
def batch(
    paths: Annotated[
        list[Path],
        typer.Argument(metavar="FILE_OR_FOLDER", help="Projects, and folders of them."),
    ],
    asked: QuestionOptions,
    goal: GoalOptions,
    search: SearchOptions,
    points: CurveOptions,
    effort: EffortOptions,
    confidence: ConfidenceOptions,
    simulation: SimulationOptions,
    reading: ReadingOptions,
    connection: ConnectionOptions,
    as_json: Annotated[
        bool,
        typer.Option(
            "--json", help="Print each answer as a line of JSON.", rich_help_panel=PRINT_PANEL
        ),
    ] = False,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE.jsonl",
            help="Keep those lines in this file. Answers that it holds already are not redone.",
            rich_help_panel=PRINT_PANEL,
        ),
    ] = None,
    fresh: Annotated[
        bool, typer.Option("--fresh", help="Solve everything again instead of resuming.")
    ] = False,
    workers: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, help="Without --server, how many at once (one a core)."),
    ] = None,
) -> None:
    """Solve many projects, printing each answer as it arrives.

    Each solve has one thread unless --threads says otherwise. A bad file fails alone. After an
    interruption, the same command goes on where it stopped.
    """
    quieten_grpc()
    from paretime.cli.commands.batch.journal import Journal
    from paretime.cli.commands.batch.run import run_batch

    if workers and connection.server:
        raise refusal("--workers", "is the server's to choose when --server is given.")
    options = (goal, search, points, effort, confidence, simulation)
    recipe = Recipe(asked.question(), reading, options)
    recipe.check()
    files = _files(paths, not_projects=(output, *recipe.other_files()))
    command = repr((os.path.realpath("."), paths, recipe))
    with Journal(output, command, fresh=fresh) as journal:
        status = run_batch(files, recipe, journal, connection, workers, as_json=as_json)
    raise typer.Exit(status)


def _files(paths: Iterable[Path], not_projects: Iterable[Path | None]) -> list[Path]:
    """Return each file once. One that is named is always tried, so that its fault is reported."""
    others = {os.path.realpath(path) for path in not_projects if path is not None}
    files: dict[str, Path] = {}
    for path in paths:
        found = [path]
        if path.is_dir():
            found = [file for file in _projects_in(path) if os.path.realpath(file) not in others]
        if not found:
            raise refusal(path, "holds no file of a kind that Paretime reads.")
        for file in found:
            files.setdefault(os.path.realpath(file), file)
    return list(files.values())


def _projects_in(folder: Path) -> Iterator[Path]:
    from paretime.formats.dispatch import EXTENSIONS

    for entry in sorted(folder.iterdir()):
        # Excel keeps a lock file, ~$plan.xlsx, beside each workbook that is open.
        if entry.name.startswith((".", "~$")):
            continue
        if entry.is_dir():
            yield from () if entry.is_symlink() else _projects_in(entry)
        elif entry.suffix.lower() in EXTENSIONS:
            if _lists_files(entry):
                note(f"{entry} is skipped: it lists files, and is no project.")
            else:
                yield entry


def _lists_files(path: Path) -> bool:
    """Say whether a table's first column names other projects, as one of reference values does."""
    from paretime.formats.dispatch import EXTENSIONS

    if path.suffix.lower() not in (".csv", ".tsv") or not path.is_file():
        return False
    try:
        with path.open(encoding="utf-8", errors="replace") as file:
            lines = file.read(_HEAD).splitlines()[1:_FIRST_ROWS]
    except OSError:
        return False
    names = [re.split("[,;\t]", line)[0].strip('" ') for line in lines if line.strip()]
    endings = tuple(EXTENSIONS)

    def is_file(name: str) -> bool:
        beside = (os.path.lexists(f"{path.parent}/{name}{ending}") for ending in endings)
        return name.lower().endswith(endings) or (len(name) > 3 and any(beside))

    return bool(names) and all(map(is_file, names))
