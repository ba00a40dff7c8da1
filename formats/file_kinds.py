"""Which reader a file needs, by its first bytes and its name."""

from pathlib import Path

from paretime.formats.loaded import refusal
from paretime.formats.text import marked_encoding
from paretime.v1._errors import quoted

_KINDS = {
    ".json": "json",
    **dict.fromkeys((".csv", ".tsv", ".xlsx", ".xlsm"), "table"),
    ".xml": "xml",
    ".xer": "xer",
    ".sm": "sm",
    ".mm": "sm",
    ".rcp": "rcp",
    ".sch": "sch",
}
EXTENSIONS = frozenset(_KINDS)
"""The file name endings that mark a project."""

_SAVE_AS_XLSX = "Save it as .xlsx or CSV."
_OTHER_PROGRAMS = {
    **dict.fromkeys((".mpp", ".mpt", ".mpx"), "In Microsoft Project, use Save As and choose XML."),
    **dict.fromkeys((".xls", ".xlsb", ".ods", ".numbers"), _SAVE_AS_XLSX),
    **dict.fromkeys((".pod", ".gan", ".pp"), "Export it as Microsoft Project XML."),
}
_STARTS = {"{": "json", "<": "xml", "ERMHDR": "xer", "%T\t": "xer", "****": "sm", "jobs  (": "sm"}
_OFFICE_CONTAINER = b"\xd0\xcf\x11\xe0"


def file_kind(data: bytes, path: Path, told: str | None) -> str:
    """Return `json`, `table`, `xml`, `xer`, `sm`, `rcp` or `sch`. `told` overrules the name."""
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
    if data.startswith(_OFFICE_CONTAINER):
        raise refusal(path, f"is an old or password-protected Office file. {_SAVE_AS_XLSX}")
    if zipped:
        return "table"
    if head.startswith("%PDF") or sum(letter < "\t" for letter in head) > len(head) / 50 + 1:
        raise refusal(path, f"is not text or a workbook. These are read: {', '.join(_KINDS)}.")
    if shown in ("xml", "xer") and not told:
        return shown
    return _KINDS.get(suffix) or shown or "table"
