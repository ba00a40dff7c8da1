"""Short views of what a reader returned."""

import io

import xlsxwriter

from paretime.engine import solve

_TYPES = {0: "FS", 1: "FS", 2: "SS", 3: "FF", 4: "SF"}


def durations(loaded):
    return {a.id: [mode.duration for mode in a.modes] for a in loaded.project.activities}


def costs(loaded):
    return {a.id: [mode.cost for mode in a.modes] for a in loaded.project.activities}


def links(loaded):
    """Return texts such as `A>B`, or `A>B SS+2`."""
    return sorted(
        f"{link.predecessor}>{link.successor}"
        + (f" {_TYPES[link.type]}{link.min_lag:+g}" if link.type > 1 or link.min_lag else "")
        for link in loaded.project.links
    )


def warned(loaded, *words):
    return any(all(word in warning for word in words) for warning in loaded.warnings)


def dates(loaded, **fields):
    """Solve, and return each activity's start and finish as `03-01T08:00`."""
    schedule = solve(loaded.project, threads=1, **fields).schedule
    return {a.id: (a.start_date[5:16], a.finish_date[5:16]) for a in schedule.activities}


def workbook(**sheets):
    """Return an xlsx file with these rows on each sheet."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"default_date_format": "yyyy-mm-dd"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return file.getvalue()
