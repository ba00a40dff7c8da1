"""`paretime convert`."""

from pathlib import Path
from typing import Annotated

import typer

from paretime.cli.options.groups import grouped
from paretime.cli.options.reading import ReadingOptions
from paretime.cli.options.request import ProjectFile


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
    from paretime.cli.output.files import check_outputs, replacing
    from paretime.formats import write_project
    from paretime.formats.native.project import project_json

    check_outputs([output] if output else [], [file, reading.options], [".json"])
    project = reading.load(file).project
    if output is None:
        typer.echo(project_json(project).encode(), nl=False)
        return
    with replacing(output) as draft:
        write_project(draft, project)
