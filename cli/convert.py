"""`paretime convert`."""

from pathlib import Path
from typing import Annotated

import typer

from paretime.cli.groups import grouped
from paretime.cli.options import ProjectFile
from paretime.cli.reading import ReadingOptions


@grouped
def convert(
    file: ProjectFile,
    reading: ReadingOptions,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE.json", help="Where to write (the screen)."),
    ] = None,
) -> None:
    """Write any project file as Paretime's JSON."""
    from paretime.cli.output import check_outputs, replacing
    from paretime.formats import write_project
    from paretime.formats.project_json import project_json

    check_outputs([output] if output else [], [file, reading.options], [".json"])
    project = reading.load(file).project
    if output is None:
        typer.echo(project_json(project).encode(), nl=False)
        return
    with replacing(output) as draft:
        write_project(draft, project)
