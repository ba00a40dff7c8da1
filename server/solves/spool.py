"""Schedules that wait on disk for a stream's reader: all those of a curve can be gigabytes."""

import tempfile
from collections.abc import Iterator
from typing import IO


class Spool:
    """Messages in a nameless temporary file, which is made for the first of them."""

    def __init__(self) -> None:
        self._file: IO[bytes] | None = None
        self._lengths: list[int] = []
        self.is_cut_short = False
        """Whether the disk filled up, so that later messages are missing."""

    def add(self, message: bytes) -> None:
        """Keep a message, if there is room."""
        if self.is_cut_short:
            return
        try:
            self._file = self._file or tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
            self.is_cut_short = self._file.write(message) != len(message)
        except OSError:
            self.is_cut_short = True
        if not self.is_cut_short:
            self._lengths.append(len(message))

    def __iter__(self) -> Iterator[bytes]:
        if self._file is not None:
            self._file.seek(0)
            yield from map(self._file.read, self._lengths)

    def close(self) -> None:
        """Delete the file."""
        if self._file is not None:
            self._file.close()
