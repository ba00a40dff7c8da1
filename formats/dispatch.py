"""From a file of any known kind to a valid project."""

import dataclasses
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from paretime.formats.benchmarks.patterson import read_patterson
from paretime.formats.benchmarks.progen import read_progen
from paretime.formats.benchmarks.psplib import read_psplib
from paretime.formats.native.project import read_json, settle_time_unit
from paretime.formats.overrides import apply_overrides, start_option
from paretime.formats.result import Contents, Remarks, Source, listed, refusal
from paretime.formats.result import Loaded as Loaded
from paretime.formats.result import ReadOptions as ReadOptions
from paretime.formats.slips import warn_of_slips
from paretime.formats.text.decoding import decode, label_of, marked_encoding, opened
from paretime.model.jit.collector import uncollected
from paretime.model.validation.project import project_faults
from paretime.v1 import Fault, InvalidInputError
from paretime.v1._errors import quoted, suggestion
from paretime.v1._limits import MAX_ACTIVITIES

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
_MOST_FILES = 1_000


class Survey(NamedTuple):
    """What reading gave, and what there is to choose from even if it was refused."""

    loaded: Loaded | None
    faults: tuple[Fault, ...]
    files: list[Contents]


def load(sources: Source | Sequence[Source], options: ReadOptions | None = None) -> Loaded:
    """Return the file's project, or raise `InvalidInputError` with every fault.

    Several files make one portfolio.
    """
    return _load(sources, options or ReadOptions(), [])


def survey(sources: Source | Sequence[Source], options: ReadOptions | None = None) -> Survey:
    """Read as `load` does, and return the faults and what each file holds."""
    files: list[Contents] = []
    try:
        return Survey(_load(sources, options or ReadOptions(), files), (), files)
    except InvalidInputError as error:
        return Survey(None, error.faults, files)


@uncollected()
def _load(given: Source | Sequence[Source], options: ReadOptions, files: list[Contents]) -> Loaded:
    sources = [given] if isinstance(given, str) or not isinstance(given, Sequence) else given
    for name, choices in _CHOICES.items():
        if (value := getattr(options, name)) not in (None, *choices):
            either = " or ".join(map(quoted, choices))
            raise refusal(f"--{name.replace('_', '-')}", f"must be {either}, not {quoted(value)}.")
    if not 0 < len(sources) <= _MOST_FILES:
        raise refusal("files", f"there must be 1 to {_MOST_FILES:,}, not {len(sources):,}.")
    if len(sources) == 1:
        label = str(label_of(sources[0]))
        loaded = _load_file(sources[0], label_of(sources[0]).stem, options, files)
    else:
        label, loaded = "the portfolio", _load_portfolio(sources, options, files)
    _check_starts(loaded, sources, options, files)
    has_table = any(file.kind == "table" for file in files)
    if options.options:
        from paretime.formats.table.options import add_options

        # Where both files are tables, what the user says of columns and sheets is about the first.
        own = dataclasses.replace(options, columns={}, sheet=None) if has_table else options
        add_options(loaded, dataclasses.replace(own, contents=Contents()))
    elif options.columns and not has_table:
        loaded.warnings.append(f"--column has no effect: {Path(label).name} is not a table.")
    apply_overrides(loaded, options)
    loaded.add_resource_costs()
    if faults := project_faults(loaded.project):
        is_json = [file.kind for file in files] == ["json"]
        raise InvalidInputError(faults if is_json else _located(faults, loaded, label))
    remarks = Remarks()
    warn_of_slips(loaded.project, remarks)
    if loaded.waivable:
        # Imported here, because other plans are read without loading compiled code.
        from paretime.formats.planners.conversion.firm_dates import keep_reachable_dates

        keep_reachable_dates(loaded.project, loaded.waivable, remarks)
    loaded.warnings += remarks.sentences()
    return loaded


def _load_file(source: Source, name: str, options: ReadOptions, files: list[Contents]) -> Loaded:
    """Return one file's project, without what the options change. `name` is the project's."""
    files.append(contents := Contents(label_of(source).name))
    data, path = opened(source)
    contents.kind = file_kind(data, path, options.format)
    own = options.start_of(name)
    starts = {**options.starts, "": own} if own else options.starts
    options = dataclasses.replace(options, start=starts, contents=contents)
    try:
        return _read(contents.kind, data, path, options)
    except OverflowError:
        raise refusal(path, "has dates or lengths of time beyond the years 1 to 9999.") from None


def _load_portfolio(
    sources: Sequence[Source], options: ReadOptions, files: list[Contents]
) -> Loaded:
    from paretime.formats.portfolio.merging import check_choices, merge, project_ids
    from paretime.formats.portfolio.parts import Part

    parts, faults = [], list[Fault]()
    each, paths = dataclasses.replace(options, among_others=True), list(map(label_of, sources))
    activities = 0
    for source, path, name in zip(sources, paths, project_ids(paths), strict=True):
        try:
            loaded = _load_file(source, name, each, files)
        except InvalidInputError as error:
            # A JSON file's faults have only field paths.
            named = (str(path), "--")
            faults += [
                f if f.where.startswith(named) else Fault(f"{path}, {f.where}", f.message)
                for f in error.faults
            ]
            continue
        faults += _located(project_faults(loaded.project), loaded, str(path))
        parts.append(Part(name, path, loaded))
        if (activities := activities + len(loaded.project.activities)) > MAX_ACTIVITIES:
            message = f"brings the activities to {activities:,}, and the limit is"
            raise refusal(path, f"{message} {MAX_ACTIVITIES:,}.")
    if faults:
        raise InvalidInputError(dict.fromkeys(faults))
    check_choices(options, files)
    return merge(parts, options)


def _check_starts(
    loaded: Loaded, sources: Sequence[Source], options: ReadOptions, files: list[Contents]
) -> None:
    """Refuse a start for a project that is not there."""
    known = [each.id for each in loaded.project.subprojects]
    known += [choice.name for file in files for choice in file.projects if choice.chosen]
    known = list(dict.fromkeys(known + [label_of(source).stem for source in sources]))
    for name in filter(None, options.starts):
        if name.casefold() not in map(str.casefold, known):
            hint = suggestion(name, known) or f" They are {listed(known)}."
            raise refusal("--start", f"{quoted(name)} is not one of the projects.{hint}")


def _read(kind: str, data: bytes, path: Path, options: ReadOptions) -> Loaded:
    # The planners' readers are imported on demand, which keeps a small solve quick to start.
    if kind == "table":
        from paretime.formats.table.project import read_table

        return read_table(data, path, options)
    warnings: list[str] = []
    if kind in _TEXT_READERS:
        loaded = _TEXT_READERS[kind](decode(data, path, options.encoding, warnings), path)
        if (start := options.starts.get("")) is not None:
            loaded.project.calendar.start = start_option(start).isoformat()
        settle_time_unit(loaded)
    else:
        from paretime.formats.planners.files import read_plan
        from paretime.formats.planners.project import plan_to_project

        loaded = plan_to_project(read_plan(kind, data, path, options, warnings), path, options)
    loaded.warnings[:0] = warnings
    return loaded


def _located(faults: list[Fault], loaded: Loaded, path: str) -> list[Fault]:
    """Return the faults under their rows, where those are known, and not under field paths."""
    located = []
    for fault in faults:
        item = _ITEM.fullmatch(fault.where)
        places = loaded.places.get(item[1], []) if item else []
        if item and int(item[2]) < len(places) and places[int(item[2])]:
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
