"""What the client and the server must agree on about a connection."""

import ipaddress
import re
from pathlib import Path
from typing import NamedTuple

from paretime.v1._errors import Fault, InvalidInputError, quoted
from paretime.v1._limits import MAX_BYTES

DEFAULT_ADDRESS = "127.0.0.1:50051"

MAX_MESSAGE_BYTES = MAX_BYTES + 2**16
"""A request or an answer at the limit, and the stream's or job's message around it."""

ERROR_ROOM_HEADER = "paretime-error-bytes"
"""By this a caller says how large an error it can take; gRPC's default is only 8 KiB."""
MAX_ERROR_BYTES = 4 * 2**20

REQUEST_ID_HEADER = "x-request-id"

TOKEN = re.compile(r"[!-~]+")
"""What a header can carry as one word."""

_ADDRESS = re.compile(r"(\[[0-9A-Fa-f:.]+\]|[\w.-]+):([0-9]{1,5})")


class Address(NamedTuple):
    """A host and a port."""

    host: str
    port: int

    @classmethod
    def parse(cls, text: str, where: str) -> "Address":
        """Read HOST:PORT, or raise `InvalidInputError`."""
        match = _ADDRESS.fullmatch(text.strip())
        if not match or int(match[2]) > 65535:
            advice = f"must be HOST:PORT, such as {DEFAULT_ADDRESS}, not {quoted(text)}."
            raise InvalidInputError([Fault(where, advice)])
        return cls(match[1].strip("[]"), int(match[2]))

    @property
    def is_loopback(self) -> bool:
        """Whether only this machine can be meant."""
        try:
            return ipaddress.ip_address(self.host).is_loopback
        except ValueError:
            return self.host.lower() == "localhost"

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


def check_size(size: int) -> None:
    """Refuse a request of `size` bytes if that is past the limit."""
    if size > MAX_BYTES:
        reason = f"The request has {size:,} bytes; the limit is {MAX_BYTES // 2**20} MiB."
        raise InvalidInputError([Fault("", reason)])


def read_credential(path: str | Path) -> bytes:
    """Return the content of a certificate, key or token file, or raise `InvalidInputError`."""
    try:
        return Path(path).read_bytes()
    except OSError as error:
        raise InvalidInputError([Fault(str(path), f"cannot be read: {error.strerror}.")]) from None


def read_pem(path: str | Path | None) -> bytes | None:
    """Return the certificates or the key in a PEM file, if one is named."""
    if path is None:
        return None
    content = read_credential(path)
    if b"-----BEGIN " not in content:
        raise InvalidInputError([Fault(str(path), "is not a PEM file: it has no BEGIN line.")])
    if b"ENCRYPTED" in content:
        reason = "is locked by a passphrase. Write an unlocked copy with `openssl pkey`."
        raise InvalidInputError([Fault(str(path), reason)])
    return content


def read_tokens(path: str | Path) -> dict[int, str]:
    """Return the lines of a token file that are neither blank nor comments, by their numbers."""
    content = read_credential(path)
    encoding = "utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
    lines = enumerate(content.decode(encoding, "replace").splitlines(), start=1)
    entries = {number: line for number, line in lines if split_entry(line)[0]}
    if not entries:
        raise InvalidInputError([Fault(str(path), "holds no token.")])
    return entries


def split_entry(line: str) -> tuple[list[str], str]:
    """Return the words of a token's line, and its comment: all after a `#` that begins a word."""
    entry, *comment = re.split(r"(?<!\S)#", line, maxsplit=1)
    return entry.split(), "".join(comment)
