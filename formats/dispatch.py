"""From a file of any known kind to a valid project."""

import dataclasses
import re
from pathlib import Path

from paretime.formats.benchmarks.patterson import read_patterson
from paretime.formats.benchmarks.progen import read_progen
from paretime.formats.benchmarks.psplib import read_psplib
from paretime.formats.native.project import read_json, settle_time_unit
from paretime.formats.overrides import apply_overrides, start_option
from paretime.formats.result import Loaded as Loaded
from paretime.formats.result import ReadOptions as ReadOptions
from paretime.formats.result import refusal
from paretime.formats.text.decoding import decode, marked_encoding, read_bytes
from paretime.model.jit.collector import uncollected
from paretime.model.validation.project import project_faults
from paretime.v1 import Fault, InvalidInputError
from paretime.v1._errors import quoted

_TEXT_READERS = {"json": read_json, "sm": read_psplib, "rcp": read_patterson, "sch": read_progen}
_CHOICES = {"decimal": (".", ","), "date_order": ("dmy", "mdy")}
_ITEM = re.compile(r"(\w+)\[(\d+)\]\.?(.*)")
_KINDS = {
    ".json": "json",
    **dict.fromkeys((".csv", ".tsv", ".xlsx", ".xlsm"), "table"),
    ".xml": "xml",
    ".xer": "xer",
    **dict.fromkeys((".mpp", ".mpt", ".mpx"), "mpp"),
    ".sm": "sm",
    ".mm": "sm",
    ".rcp": "rcp",
    ".sch": "sch",
}
EXTENSIONS = frozenset(_KINDS)
"""The file name endings that mark a project."""

_SAVE_AS_XLSX = "Save it as .xlsx or CSV."
_OTHER_PROGRAMS = {
    **dict.fromkeys((".xls", ".xlsb", ".ods", ".numbers"), _SAVE_AS_XLSX),
    **dict.fromkeys((".pod", ".gan", ".pp"), "Export it as Microsoft Project XML."),
}
_STARTS = {"{": "json", "<": "xml", "ERMHDR": "xer", "%T\t": "xer", "****": "sm", "jobs  (": "sm"}
_OFFICE_CONTAINER = b"\xd0\xcf\x11\xe0"


@uncollected()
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
        from paretime.formats.table.options import add_options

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
        from paretime.formats.table.project import read_table

        return read_table(data, path, options)
    warnings: list[str] = []
    if kind in _TEXT_READERS:
        loaded = _TEXT_READERS[kind](decode(data, path, options.encoding, warnings), path)
        if options.start is not None:
            loaded.project.calendar.start = start_option(options.start).isoformat()
        settle_time_unit(loaded)
    else:
        from paretime.formats.planners.files import read_plan
        from paretime.formats.planners.project import plan_to_project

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


def file_kind(data: bytes, path: Path, told: str | None) -> str:
    """Return `json`, `table`, `xml`, `mpp`, `xer`, `sm`, `rcp` or `sch`, as `told` or named."""
    suffix = f".{told.lstrip('.')}".lower() if told else path.suffix.lower()
    if told and suffix not in _KINDS:
        raise refusal("--format", f"{quoted(told)} is not one of {', '.join(_KINDS)}.")
    head = data[:4096].decode(marked_encoding(data) or "latin-1", errors="ignore")
    head = head.lstrip("\ufeff \t\r\n")
    if not head and len(data) <= 4096:
        raise refusal(path, "is empty.")
    shown = next((kind for start, kind in _STARTS.items() if head.startswith(start)), None)
    zipped = data.startswith(b"PK\x03\x04")
    if suffix in _OTHER_PROGRAMS and not (suffix == ".xls" and zipped):
        raise refusal(path, f"is in a format that is not read. {_OTHER_PROGRAMS[suffix]}")
    if _KINDS.get(suffix) == "mpp" and shown != "xml":
        return "mpp"
    if data.startswith(_OFFICE_CONTAINER):
        raise refusal(path, f"is an old or password-protected Office file. {_SAVE_AS_XLSX}")
    if zipped:
        return "table"
    if head.startswith("%PDF") or sum(letter < "\t" for letter in head) > len(head) / 50 + 1:
        raise refusal(path, f"is not text or a workbook. These are read: {', '.join(_KINDS)}.")
    if shown in ("xml", "xer") and not told:
        return shown
    return _KINDS.get(suffix) or shown or "table"
