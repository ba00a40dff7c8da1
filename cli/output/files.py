"""The files that `--output` names: checked before the work, and replaced whole after it."""

import contextlib
import itertools
import json
import os
import shutil
import tempfile
from collections.abc import Collection, Iterable, Iterator, Sequence
from pathlib import Path

from paretime.cli.exits import refusal
from paretime.cli.output.terminal import note, warn
from paretime.reports import writing
from paretime.reports.report import Report
from paretime.reports.spreadsheets import is_untouched_report
from paretime.v1._errors import suggestion
from paretime.v1._plain import to_plain

EXTENSIONS = (*writing.EXTENSIONS, ".json", ".xml", ".xer")


def only(projects: Sequence[Path]) -> Path | None:
    """Return the file that a schedule can be written back into. A portfolio of several has none."""
    return projects[0] if len(projects) == 1 else None


def check_outputs(
    paths: Iterable[Path],
    projects: Sequence[Path],
    others: Iterable[Path | None],
    extensions: Collection[str] = EXTENSIONS,
) -> None:
    """Refuse a path that cannot be written, or is one of the `projects` or `others` read."""
    inputs = [*projects, *others]
    for path in paths:
        where = f"--output {path}"
        if path.is_dir():
            raise refusal(where, "is a folder. Name a file in it.")
        if path.suffix.lower() not in extensions:
            hint = suggestion(path.suffix, extensions)
            raise refusal(
                where, f"must end in {', '.join(extensions)}, to say what to write.{hint}"
            )
        if path.suffix.lower() == ".xer":
            from paretime.formats.planners.xer.writer import xer_source

            xer_source(path, only(projects))
        folder = Path(os.path.realpath(path)).parent
        if not folder.is_dir():
            raise refusal(where, "is in a folder that does not exist. Create the folder first.")
        if path.exists():
            if any(source and source.exists() and path.samefile(source) for source in inputs):
                raise refusal(where, "is an input of this command. Choose another name.")
            if not (path.is_file() and os.access(path, os.W_OK)):
                raise refusal(where, "cannot be replaced. Choose another name.")
        try:
            tempfile.TemporaryFile(dir=folder).close()
        except OSError as error:
            raise refusal(where, f"cannot be written: {error.strerror}.") from None


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a draft that takes the place of `path` once it is complete.

    A workbook that it replaces is kept under another name, unless it is a report as we wrote it.
    """
    target = Path(os.path.realpath(path))
    try:
        with tempfile.TemporaryDirectory(prefix=".paretime-", dir=target.parent) as folder:
            draft = Path(folder, path.name)
            yield draft
            if target.exists():
                shutil.copymode(target, draft)
                if path.suffix.lower() == ".xlsx" and not is_untouched_report(target):
                    warn(
                        f"{path} was not one of Paretime's reports. It is kept as {_keep(target)}."
                    )
            draft.replace(target)
    except OSError as error:
        raise refusal(f"--output {path}", f"cannot be written: {error.strerror}.") from None
    note(f"Wrote {path}")


def _keep(path: Path) -> Path:
    """Copy a file to a name beside it that nothing has yet."""
    names = (f"{path.stem}.backup{f'-{n}' * (n > 1)}{path.suffix}" for n in itertools.count(1))
    copy = next(each for each in map(path.with_name, names) if not os.path.lexists(each))
    return Path(shutil.copy2(path, copy))


def write_output(path: Path, report: Report, source: Path | None) -> None:
    """Write the report in the format that the extension names. `source` is the project's file."""
    extension, schedule = path.suffix.lower(), report.schedule()
    has_rows = schedule is not None or getattr(report.answer, "points", None)
    if (extension in (".xml", ".xer") and schedule is None) or (
        extension == ".csv" and not has_rows
    ):
        warn(f"{path} is not written, as the answer holds no schedule.")
        return
    with replacing(path) as draft:
        if extension == ".json":
            draft.write_text(json.dumps(to_plain(report.answer)) + "\n", encoding="utf-8")
        elif extension == ".xml" and schedule is not None:
            from paretime.formats.planners.mspdi.writer import write_mspdi

            for warning in write_mspdi(draft, report.project, schedule, source):
                warn(warning)
        elif extension == ".xer" and schedule is not None:
            from paretime.formats.planners.xer.writer import write_xer

            for warning in write_xer(draft, report.project, schedule, source):
                warn(warning)
        else:
            draft.write_bytes(writing.render(extension, report))
