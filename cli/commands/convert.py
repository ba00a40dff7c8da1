"""`paretime convert`."""

from pathlib import Path
from typing import Annotated

import typer

from paretime.cli.options.groups import grouped
from paretime.cli.options.reading import ReadingOptions
from paretime.cli.options.request import ProjectFiles


@grouped
def convert(
    file: ProjectFiles,
    reading: ReadingOptions,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="A .json or .xlsx file (the screen)."),
    ] = None,
) -> None:
    """Write a project or portfolio as JSON, or as a workbook to edit."""
    from paretime.cli.output.files import check_outputs, replacing
    from paretime.formats import write_project
    from paretime.formats.native.project import project_json

    check_outputs([output] if output else [], file, [reading.options], [".json", ".xlsx"])
    as_tables = output is not None and output.suffix.lower() == ".xlsx"
    loaded = reading.load(file, keeps_limits=as_tables)
    if output is None:
        typer.echo(project_json(loaded.project).encode(), nl=False)
        return
    with replacing(output) as draft:
        if as_tables:
            from paretime.formats.table.writer import write_tables

            write_tables(draft, loaded.project, loaded.limits)
        else:
            write_project(draft, loaded.project)
