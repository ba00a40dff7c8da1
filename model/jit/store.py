"""The folders that hold compiled code, and files there that prove themselves whole."""

import contextlib
import hashlib
import os
import tempfile
import uuid
from functools import cache
from pathlib import Path

import platformdirs

_DIGEST_BYTES = 32


class Store:
    """The entries for one version of a module's source. A damaged one counts as missing."""

    def __init__(self, version: str) -> None:
        self._version = version

    def load(self, name: str, key: str) -> bytes | None:
        """Return an entry. A folder that is read-only may have been filled earlier."""
        for folder in _folders():
            with contextlib.suppress(OSError):
                content = self._path(folder, name, key).read_bytes()
                data = content[_DIGEST_BYTES:]
                if content[:_DIGEST_BYTES] == _digest(key, data):
                    return data
            if folder == cache_root():
                break
        return None

    def save(self, name: str, key: str, data: bytes) -> None:
        """Keep an entry, if a folder takes it."""
        if (folder := cache_root()) is None:
            return
        path = self._path(folder, name, key)
        draft = path.with_suffix(f".{uuid.uuid4().hex[:8]}")
        with contextlib.suppress(OSError):
            path.parent.mkdir(exist_ok=True)
            try:
                draft.write_bytes(_digest(key, data) + data)
                draft.replace(path)
            finally:
                draft.unlink(missing_ok=True)

    def _path(self, folder: Path, name: str, key: str) -> Path:
        return folder / self._version / f"{name}-{_digest(key, b'').hex()[:16]}.code"


@cache
def cache_root() -> Path | None:
    """Return the first writable folder for machine code, which is never inside the package."""
    for folder in _folders():
        with contextlib.suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None


@cache
def _folders() -> list[Path]:
    given = os.environ.get("PARETIME_CACHE_DIR")
    return ([Path(given)] if given else []) + [platformdirs.user_cache_path("paretime")]


def _digest(key: str, data: bytes) -> bytes:
    return hashlib.sha256(key.encode() + data).digest()
