"""Bearer tokens as an operator lists them. No slip in that list may let a stranger in."""

import hashlib
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from paretime.v1 import Fault, InvalidInputError
from paretime.v1._transport import TOKEN, read_tokens, split_entry

_SHORTEST_SAFE = 16
_LEAST_CHANGES = 4
_CHANGE = re.compile(r"(?<=[a-z])[A-Z0-9]|(?<=[A-Z])[0-9]|(?<=[0-9])[A-Za-z]")
_UNFINISHED = re.compile(r"\S[ \t]+\s*$|[:=]$")
_PLACEHOLDER = re.compile(r"""["']*(\$\{?[A-Z_][A-Z_0-9]*\}?)?["']*""")


class Caller(NamedTuple):
    """Who is calling. The default stands for everybody, on a server without credentials."""

    name: str = ""
    """For the log."""
    owners: tuple[str, ...] = ("",)
    """The first is stored with the caller's new jobs. Earlier jobs may be under the others."""


class _Entry(NamedTuple):
    where: str
    name: str
    token: str
    comment: str


class Tokens:
    """The callers by their tokens, of which only hashes are kept."""

    def __init__(self, listed: Sequence[str], file: Path | None) -> None:
        lines = read_tokens(file) if file else {}
        entries = [
            *_entries({f"{file}, line {number}": line for number, line in lines.items()}),
            *_entries({f"PARETIME_TOKENS, token {k + 1}": text for k, text in enumerate(listed)}),
        ]
        names = {entry.name for entry in entries}
        self._callers: dict[str, Caller] = {}
        self._heirs: dict[str, str] = {}
        """The rightful owner of jobs, by the hash of an owner that they may be stored under."""
        self.warnings: list[str] = []
        for where, name, token, comment in entries:
            if token in names:
                raise _refusal(where, "has a name in the place of its token. Names are not secret.")
            owner = f"name:{name}" if name else f"token:{_hashed(token)}"
            caller = self._callers.setdefault(_hashed(token), Caller(name or where, (owner,)))
            if caller.owners != (owner,):
                raise _refusal(where, "is given under two names.")
            former = [f"token:{_hashed(token)}", f"token:{_hashed(name)}"] if name else []
            # A lone plain word may be a name that has lost its token, and must not get its jobs.
            if name or _looks_random(token) or re.fullmatch(r"\S+\s*", comment):
                former.append(f"name:{token}")
            self._heirs |= dict.fromkeys(map(_hashed, former), owner)
            if len(token) < _SHORTEST_SAFE:
                self.warnings.append(
                    f"A token is short enough to be guessed ({where}). "
                    "Make one with `openssl rand -hex 32`."
                )

    def __bool__(self) -> bool:
        return bool(self._callers)

    def holder(self, token: str) -> Caller | None:
        """Return a token's caller. Looking up a hash takes a time that says nothing of tokens."""
        return self._callers.get(_hashed(token))

    def rightful_owner(self, stored: str) -> str:
        """Return who owns the jobs that are stored under this owner.

        That differs if a token was once read as a name or a name as a token, or has gained a name.
        """
        return self._heirs.get(_hashed(stored), stored)


def _entries(lines: dict[str, str]) -> list[_Entry]:
    """Read one list. No message quotes from it."""
    entries = [_entry(where, line) for where, line in lines.items()]
    has_names = any(entry.name for entry in entries)
    for where, name, token, comment in entries:
        if name or _looks_random(token):
            continue
        if any(map(_looks_random, comment.split())):
            raise _refusal(where, "is a name whose token is in a comment. Put # before the name.")
        is_odd = has_names and len(token) < _SHORTEST_SAFE
        if not comment and (is_odd or _UNFINISHED.search(lines[where])):
            reason = "seems to be a name whose token is empty. Add the token"
            raise _refusal(where, f"{reason} or, if this is one, put a name before it.")
    return entries


def _entry(where: str, line: str) -> _Entry:
    words, comment = split_entry(line)
    if len(words) not in (1, 2) or not TOKEN.fullmatch(words[-1]):
        form = "must be TOKEN or NAME TOKEN, where TOKEN is one word of printable ASCII"
        raise _refusal(where, f"{form} that does not begin with #.")
    name, token = ["", *words][-2:]
    if _PLACEHOLDER.fullmatch(token) and not _looks_random(token):
        raise _refusal(where, "has empty quotes or a variable in the place of its token.")
    if _looks_random(name) and not _looks_random(token):
        raise _refusal(where, "seems to have its token first. Write NAME TOKEN.")
    return _Entry(where, name, token, comment)


def _looks_random(word: str) -> bool:
    """Tell a generated secret from a name, by how often it changes between kinds of character."""
    return len(word) >= _SHORTEST_SAFE and len(_CHANGE.findall(word)) >= _LEAST_CHANGES


def _refusal(where: str, reason: str) -> InvalidInputError:
    return InvalidInputError([Fault(where, reason)])


def _hashed(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()
