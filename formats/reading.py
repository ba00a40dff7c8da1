"""From a file of any known kind to a valid project."""

from pathlib import Path

from paretime.formats.loaded import Loaded as Loaded
from paretime.formats.loaded import ReadOptions as ReadOptions
from paretime.formats.loaded import refusal
from paretime.formats.patterson import read_patterson
from paretime.formats.progen import read_progen
from paretime.formats.project_json import read_json
from paretime.formats.psplib import read_psplib
from paretime.formats.text import decode, read_bytes
from paretime.model.validation import project_faults
from paretime.v1 import InvalidInputError

_READERS = {
    ".json": read_json,
    ".sm": read_psplib,
    ".mm": read_psplib,
    ".rcp": read_patterson,
    ".sch": read_progen,
}
EXTENSIONS = frozenset(_READERS)


def load(path: Path, options: ReadOptions | None = None) -> Loaded:
    """Return the file's project, or raise `InvalidInputError` with every fault."""
    options, path = options or ReadOptions(), Path(path)
    warnings: list[str] = []
    text = decode(read_bytes(path), path, options.encoding, warnings)
    if path.suffix.lower() not in _READERS:
        raise refusal(path, "is not a kind of file that Paretime reads.")
    loaded = _READERS[path.suffix.lower()](text, path)
    loaded.warnings[:0] = warnings
    if faults := project_faults(loaded.project):
        raise InvalidInputError(faults)
    return loaded
