"""The lines of a batch on disk, from which an interrupted one resumes."""

import hashlib
import json
import os
from pathlib import Path
from typing import IO, Any, Self

from platformdirs import user_cache_path

from paretime.cli.exits import refusal
from paretime.cli.output.files import replacing
from paretime.cli.output.terminal import warn

Line = dict[str, Any]

_DIGEST = "request_sha256"
_LINE_START = b'{"file": '


class Journal:
    """The user's output file or else a private one, which is deleted once the batch is whole."""

    def __init__(self, output: Path | None, command: str, *, fresh: bool) -> None:
        self.is_output = output is not None
        name = hashlib.sha256(command.encode()).hexdigest()[:32]
        self.path = output or user_cache_path("paretime") / "batches" / f"{name}.jsonl"
        self._fresh = fresh
        self._offsets: dict[str, int] = {}
        """Where each file's latest line begins."""
        self._has_stale_lines = False
        self._file: IO[bytes] | None = None

    def __enter__(self) -> Self:
        if self.is_output:
            if self.path.suffix.lower() not in (".jsonl", ".ndjson", ".json"):
                raise refusal(self.path, "gets one line of JSON a project. Name it *.jsonl.")
            self._open()
            return self
        try:
            self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            self._open()
        except OSError as error:
            warn(f"This batch cannot be resumed without --output: {self.path}: {error.strerror}.")
        return self

    def __exit__(self, *_: object) -> None:
        if self._file is None:
            return
        with self._file as file:
            if self._has_stale_lines and self.is_output:
                with replacing(self.path) as draft, draft.open("wb") as tidy:
                    for offset in sorted(self._offsets.values()):
                        file.seek(offset)
                        tidy.write(file.readline())

    def earlier(self, name: str, digest: str) -> Line | None:
        """Return the answer that an earlier run got for this file and this very request."""
        if self._fresh or self._file is None or name not in self._offsets:
            return None
        self._file.seek(self._offsets[name])
        line: Line = json.loads(self._file.readline())
        return line if line.pop(_DIGEST, None) == digest else None

    def add(self, line: Line, digest: str | None) -> None:
        """Write a line. One without a digest is a failure, which a later run tries again."""
        if self._file is not None:
            offset = self._file.seek(0, os.SEEK_END)
            self._file.write(
                json.dumps(line | ({_DIGEST: digest} if digest else {})).encode() + b"\n"
            )
            self._file.flush()
            self._index(line["file"], offset)

    def finish(self) -> None:
        """Note that every file has its line."""
        if self._file is not None and not self.is_output:
            self._file.close()
            self._file = None
            self.path.unlink(missing_ok=True)

    def _open(self) -> None:
        file, offset = self.path.open("a+b"), 0
        file.seek(0)
        for number, text in enumerate(file, start=1):
            is_ours = text[: len(_LINE_START)] == _LINE_START[: len(text)]
            if is_ours and not text.endswith(b"\n"):
                break  # The last line of a run that was killed while writing.
            try:
                self._index(json.loads(text)["file"], offset)
            except (ValueError, TypeError, KeyError):
                if text.strip() and self.is_output:
                    file.close()
                    reason = f"line {number} is not from a batch. Choose another file for --output."
                    raise refusal(self.path, reason) from None
            offset += len(text)
        file.truncate(offset)
        self._file = file

    def _index(self, name: str, offset: int) -> None:
        self._has_stale_lines |= name in self._offsets
        self._offsets[name] = offset
