"""`paretime template`."""

from datetime import date
from pathlib import Path
from typing import Annotated

import typer


def template(
    file: Annotated[Path, typer.Argument(metavar="FILE.xlsx", help="The workbook to create.")],
) -> None:
    """Write an example workbook to fill in with your own plan."""
    from paretime.cli.exits import refusal
    from paretime.cli.output.terminal import note
    from paretime.formats.table.template import write_template

    if file.suffix.lower() != ".xlsx":
        raise refusal(str(file), "must end in .xlsx, as the template has several sheets.")
    if file.exists():
        raise refusal(str(file), "already exists. Choose another name, or delete it first.")
    try:
        write_template(file, date.today())
    except OSError as error:
        raise refusal(str(file), f"cannot be written: {error.strerror}.") from None
    note(f"Wrote {file}. Try: paretime curve {file} --output report.html")
