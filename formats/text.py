"""A file's bytes, within the size limit, and its text in whatever encoding it was saved."""

import codecs
import re
from pathlib import Path

from paretime.formats.code_pages import guess_code_page
from paretime.formats.loaded import refusal
from paretime.v1._errors import quoted
from paretime.v1._limits import MAX_BYTES

TOO_LARGE = f"the limit of {MAX_BYTES // 2**20} MiB"

_STRAY_BYTE = re.compile("[\udc80-\udcff]")
# UTF-32 LE comes first because its mark begins with that of UTF-16 LE.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path) -> bytes:
    """Return the file's content, or say why it cannot be had."""
    try:
        with path.open("rb") as file:
            # A pipe reports no size, so the read is bounded as well.
            too_large = path.stat().st_size > MAX_BYTES
            data = b"" if too_large else file.read(MAX_BYTES + 1)
    except FileNotFoundError:
        raise refusal(path, "there is no such file.") from None
    except IsADirectoryError:
        raise refusal(path, "is a folder. Name a file inside it.") from None
    except OSError as error:
        raise refusal(path, f"cannot be read: {error.strerror}.") from None
    if too_large or len(data) > MAX_BYTES:
        raise refusal(path, f"is larger than {TOO_LARGE} for a file.")
    return data


def marked_encoding(data: bytes) -> str | None:
    """Return the encoding that a byte-order mark, or the zero bytes of UTF-16, give away."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 16 and min(even, odd) <= max(even, odd) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def decode(data: bytes, path: Path, encoding: str | None, warnings: list[str]) -> str:
    """Return the text with `\\n` line ends. A guessed code page is named in `warnings`."""
    encoding = marked_encoding(data) or encoding
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        advice = "Try utf-8, cp1252, cp1250 or cp1251."
        raise refusal("--encoding", f"{quoted(encoding or '')} is unknown. {advice}") from None
    except UnicodeError as error:
        start = getattr(error, "start", 0)
        if encoding:
            where = f"{path}, line {data.count(10, 0, start) + 1}"
            message = f"is not valid {encoding}. The file is cut short, or in another encoding."
            raise refusal(where, message) from None
        text = _guess(data, path, warnings)
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text


def _guess(data: bytes, path: Path, warnings: list[str]) -> str:
    text = data.decode("utf-8", errors="surrogateescape")
    stray = len(_STRAY_BYTE.findall(text))
    if len(text) - len(text.encode("ascii", errors="ignore")) > 2 * stray:
        warnings.append(f"{path.name} is UTF-8 but for {stray:,} bytes, read as cp1252.")
        return _STRAY_BYTE.sub(lambda m: bytes([ord(m[0]) & 255]).decode("cp1252", "replace"), text)
    encoding = guess_code_page(data)
    warnings.append(
        f"{path.name} is not UTF-8 and was read as {encoding}. "
        "If names look wrong, give the right code page with --encoding."
    )
    return data.decode(encoding, errors="replace")
