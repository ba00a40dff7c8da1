"""From a file of any known kind to a valid project."""

import contextlib
import dataclasses
import gc
import re
from collections.abc import Iterator
from pathlib import Path

from paretime.formats.file_kinds import EXTENSIONS as EXTENSIONS
from paretime.formats.file_kinds import file_kind
from paretime.formats.loaded import Loaded as Loaded
from paretime.formats.loaded import ReadOptions as ReadOptions
from paretime.formats.loaded import refusal
from paretime.formats.overrides import apply_overrides, start_option
from paretime.formats.patterson import read_patterson
from paretime.formats.progen import read_progen
from paretime.formats.project_json import read_json
from paretime.formats.psplib import read_psplib
from paretime.formats.text import decode, read_bytes
from paretime.model.validation import project_faults
from paretime.v1 import Fault, InvalidInputError
from paretime.v1._errors import quoted

_TEXT_READERS = {"json": read_json, "sm": read_psplib, "rcp": read_patterson, "sch": read_progen}
_CHOICES = {"decimal": (".", ","), "date_order": ("dmy", "mdy")}
_ITEM = re.compile(r"(\w+)\[(\d+)\]\.?(.*)")


@contextlib.contextmanager
def _collector_paused() -> Iterator[None]:
    """A large file makes millions of lasting objects, which the collector would scan in vain."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


@_collector_paused()
def load(path: Path, options: ReadOptions | None = None) -> Loaded:
    """Return the file's project, or raise `InvalidInputError` with every fault."""
    options, path = options or ReadOptions(), Path(path)
    for name, choices in _CHOICES.items():
        if (value := getattr(options, name)) not in (None, *choices):
            either = " or ".join(map(quoted, choices))
            raise refusal(f"--{name.replace('_', '-')}", f"must be {either}, not {quoted(value)}.")
    data = read_bytes(path)
    kind = file_kind(data, path, options.format)
    try:
        loaded = _read(kind, data, path, options)
    except OverflowError:
        raise refusal(path, "has dates or lengths of time beyond the years 1 to 9999.") from None
    if options.options:
        from paretime.formats.table_options import add_options

        # Where both files are tables, what the user says of columns and sheets is about the first.
        own = dataclasses.replace(options, columns={}, sheet=None) if kind == "table" else options
        add_options(loaded, own)
    elif options.columns and kind != "table":
        loaded.warnings.append(f"--column has no effect: {path.name} is not a table.")
    apply_overrides(loaded.project, options)
    if loaded.finish:
        loaded.finish()
        loaded.finish = None
    if faults := project_faults(loaded.project):
        raise InvalidInputError(faults if kind == "json" else _located(faults, loaded, path))
    return loaded


def _read(kind: str, data: bytes, path: Path, options: ReadOptions) -> Loaded:
    # The planners' readers are imported on demand, which keeps a small solve quick to start.
    if kind == "table":
        from paretime.formats.table_project import read_table

        return read_table(data, path, options)
    warnings: list[str] = []
    if kind in _TEXT_READERS:
        loaded = _TEXT_READERS[kind](decode(data, path, options.encoding, warnings), path)
        if options.start is not None:
            loaded.project.calendar.start = start_option(options.start).isoformat()
    else:
        from paretime.formats.plan_files import read_plan
        from paretime.formats.plan_project import plan_to_project

        loaded = plan_to_project(read_plan(kind, data, path, options, warnings), path, options)
    loaded.warnings[:0] = warnings
    return loaded


def _located(faults: list[Fault], loaded: Loaded, path: Path) -> list[Fault]:
    """Return the faults under their rows, where those are known, and not under field paths."""
    located = []
    for fault in faults:
        item = _ITEM.fullmatch(fault.where)
        places = loaded.places.get(item[1], []) if item else []
        if item and int(item[2]) < len(places):
            field = re.sub(r"^modes\[\d+\]\.", "", item[3])
            located.append(Fault(places[int(item[2])], f"{field}: {fault.message}".lstrip(": ")))
        else:
            located.append(Fault(f"{path}, {fault.where}", fault.message))
    return located
