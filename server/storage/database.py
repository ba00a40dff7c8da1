"""The jobs' SQLite file: its schema, its lock, and getting by on a full disk."""

import contextlib
import os
import shutil
import sqlite3
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from paretime.v1 import Fault, InvalidInputError

T = TypeVar("T")

SCHEMA_VERSION = 1
_SCHEMA = f"""
BEGIN;
CREATE TABLE jobs (
    number INTEGER PRIMARY KEY AUTOINCREMENT,
    id TEXT NOT NULL UNIQUE,
    owner TEXT NOT NULL,
    request_id TEXT,
    label TEXT NOT NULL,
    kind TEXT NOT NULL,
    state INTEGER NOT NULL,  -- a JobState; running is not stored, as it ends with the server
    status INTEGER NOT NULL DEFAULT 0,
    created REAL NOT NULL,
    finished REAL,
    UNIQUE (owner, request_id)
);
CREATE INDEX jobs_by_owner ON jobs (owner, number);
CREATE INDEX jobs_by_finish ON jobs (finished, number);
CREATE TABLE parts (
    job INTEGER NOT NULL REFERENCES jobs ON DELETE CASCADE,
    name TEXT NOT NULL,  -- request, checkpoint (an Update) or answer (an Answer)
    data BLOB NOT NULL,
    PRIMARY KEY (job, name)
);
PRAGMA user_version = {SCHEMA_VERSION};
COMMIT;
"""
_MOST_HEADROOM = 2**28
_MOST_BALLAST = 2**23
_PAGE_BYTES = 4096
_BUSY_MILLISECONDS = 10
_OUT_OF_SPACE = (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR, sqlite3.SQLITE_CANTOPEN)


class DiskFull(Exception):
    """Nothing was written."""


def is_busy(error: sqlite3.Error) -> bool:
    """Say whether another program holds the file, so that trying again can help."""
    return getattr(error, "sqlite_errorcode", 0) & 0xFF == sqlite3.SQLITE_BUSY


class Database:
    """A commit returns only once it is on the disk. Use it from one thread at a time."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._ballast = folder, folder / "reserve"
        path = folder / "jobs.sqlite"
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            self._headroom = min(_MOST_HEADROOM, shutil.disk_usage(folder).total // 10)
            self._ballast_bytes = min(_MOST_BALLAST, self._headroom // 2)
            self._lock = _locked(folder)
            path.touch(0o600)
            self.connection = sqlite3.connect(path, check_same_thread=False)
            self.write(self._prepare, may_use_reserve=True)
        except (OSError, sqlite3.Error, DiskFull) as error:
            cause = getattr(error, "strerror", None) or error
            raise InvalidInputError([Fault(str(folder), f"cannot hold jobs: {cause}.")]) from None

    def close(self) -> None:
        """Close the file and let go of the folder."""
        self.connection.close()
        self._lock.close()

    def check_room(self, size: int) -> None:
        """Raise `DiskFull` unless `size` more bytes still leave room for old jobs' answers."""
        # Each byte is written twice, to the write-ahead log and to the file.
        needed = 2 * size + self._headroom
        if shutil.disk_usage(self._folder).free < needed:
            self._empty_the_log("TRUNCATE")  # Only this gives back the space of deleted jobs.
            if shutil.disk_usage(self._folder).free < needed:
                raise DiskFull("the disk is nearly full")
        if not self._ballast.exists():
            try:
                self._ballast.write_bytes(os.urandom(self._ballast_bytes))
            except OSError:
                self._ballast.unlink(missing_ok=True)

    def write(self, change: Callable[[], T], *, may_use_reserve: bool = False) -> T:
        """Run `change` as one transaction, or raise `DiskFull`.

        The reserve is a file that is given up when another program has filled the disk.
        """
        with contextlib.suppress(DiskFull):
            return self._commit(change)
        if may_use_reserve:
            self._ballast.unlink(missing_ok=True)
        self._empty_the_log("RESTART")
        return self._commit(change)

    def scrub(self) -> None:
        """Rewrite the file, if there is room, so that nothing that was overwritten stays in it."""
        with contextlib.suppress(sqlite3.OperationalError):
            self.connection.execute("VACUUM")
        self._empty_the_log("TRUNCATE")

    def _empty_the_log(self, mode: str) -> None:
        with contextlib.suppress(sqlite3.OperationalError):
            self.connection.execute(f"PRAGMA wal_checkpoint({mode})")

    def _commit(self, change: Callable[[], T]) -> T:
        try:
            with self.connection:
                return change()
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode & 0xFF in _OUT_OF_SPACE:
                raise DiskFull(str(error)) from None
            raise

    def _prepare(self) -> None:
        execute = self.connection.execute
        (version,) = execute("PRAGMA user_version").fetchone()
        if version > SCHEMA_VERSION:
            reason = f"its schema is version {version}, and this Paretime knows {SCHEMA_VERSION}"
            raise sqlite3.DatabaseError(f"{reason}. Use the newer Paretime that wrote it")
        if version == 0:
            execute("PRAGMA auto_vacuum = FULL")
        execute("PRAGMA journal_mode = WAL")
        execute("PRAGMA synchronous = FULL")
        execute("PRAGMA fullfsync = ON")  # On macOS, fsync leaves the data in the drive's cache.
        execute("PRAGMA foreign_keys = ON")
        # The log stays small enough for the reserve to make room for all of it in the file.
        execute(f"PRAGMA wal_autocheckpoint = {max(1, self._ballast_bytes // 2 // _PAGE_BYTES)}")
        execute(f"PRAGMA journal_size_limit = {self._ballast_bytes}")
        if version == 0:
            self.connection.executescript(_SCHEMA)
        # Callers wait for a busy file elsewhere, where they hold up nobody who only reads.
        execute(f"PRAGMA busy_timeout = {_BUSY_MILLISECONDS}")


def _locked(folder: Path) -> sqlite3.Connection:
    """Take a lock that works on every system, and that ends with the process."""
    lock = sqlite3.connect(folder / "lock", timeout=1, check_same_thread=False)
    try:
        lock.execute("PRAGMA journal_mode = OFF")
        lock.execute("BEGIN EXCLUSIVE")
    except sqlite3.OperationalError as error:
        lock.close()
        if is_busy(error):
            raise sqlite3.OperationalError("another server is using it") from None
        raise
    return lock
