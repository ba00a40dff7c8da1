"""A file's bytes, within the size limit, and its text in whatever encoding it was saved.

A plan holds too few accented letters for a general detector, so the alphabetic code pages are
told apart by the letters that their languages use most.
"""

import codecs
import re
from pathlib import Path

from paretime.formats.result import Source, Upload, refusal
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
_LATIN = {
    "cp1252": "áàâäãåæçéèêëíîïñóôöõøœúùûüß¿¡€°ºª·«»\u00a0\u2013\u2014\u2018\u2019“”„…",
    "cp1250": "ąćęłńóśźżáčďéěíňřšťúůýžőűöüăâîşţđ€\u00a0\u2013",
    "cp1254": "çğıİöşüâ€\u00a0\u2013",
    "mac_roman": "áàâäåçéèêëíîñóôöøúüß£",
    "cp850": "áàâäåçéèêëíîñóôöøúüß£",
}
_OTHER = {
    "cp1251": "оеаинтсрвлкмдпуяыьгзбчйж€№",
    "cp1256": "اليمونرتبةعدسفكقهحأجطصخشإ",
    "cp1253": "αοιετσνηυρπκμλςάέίόήύώωδγ",
    "cp1255": "יוהלמארתבשנםעדקכחפ",
}
_WORD = re.compile(rb"[A-Za-z]*[\x80-\xff][A-Za-z\x80-\xff]*")
_SIGNS = "€£¥°²³§«»\u00a0\u2013\u2014"
_CONVINCING = 0.8


def opened(source: Source) -> tuple[bytes, Path]:
    """Return a file's content, and the path by which messages name it."""
    if not isinstance(source, Upload):
        return read_bytes(Path(source)), Path(source)
    if len(source.data) > MAX_BYTES:
        raise refusal(label_of(source), f"is larger than {TOO_LARGE} for a file.")
    return source.data, label_of(source)


def original_file(source: Source | None) -> tuple[bytes, Path] | None:
    """Return the file that a project came from, unless it cannot be read again, as a pipe."""
    is_there = isinstance(source, Upload) or (source is not None and source.is_file())
    return opened(source) if source and is_there else None


def label_of(source: Source) -> Path:
    """Return a file's path, or an upload's name without its folders."""
    if not isinstance(source, Upload):
        return Path(source)
    name = "".join(filter(str.isprintable, re.split(r"[/\\]", source.name)[-1][-255:]))
    return Path(name if name.strip(". ") else "upload")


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


def guess_code_page(data: bytes) -> str:
    """Return the likeliest code page."""
    words = list(dict.fromkeys(_WORD.findall(data)))[:2000]
    scores = {page: _score(words, page, letters) for page, letters in (_LATIN | _OTHER).items()}
    best = max(scores, key=scores.__getitem__)
    if scores[best] < _CONVINCING:
        from charset_normalizer import from_bytes

        lines = [line for line in data.splitlines() if not line.isascii()]
        match = from_bytes(b"\n".join(lines[:2000]), cp_isolation=_east_asian(words)).best()
        if match and any(re.search(rb"[\x80-\xff]{4}", word) for word in words):
            return match.encoding
    return best


def _east_asian(words: list[bytes]) -> list[str]:
    """Return the candidates. Chinese is valid as Korean, but not as Korean's common syllables."""
    korean = re.fullmatch("[ -~\uac00-\ud7a3]*", b" ".join(words).decode("euc_kr", "replace"))
    return ["cp949" if korean else "gb18030", "cp932", "big5", "cp874"]


def _score(words: list[bytes], page: str, letters: str) -> float:
    """Return the share of the non-ASCII characters that are plausible where they stand."""
    good = total = 0
    for word in words:
        text = word.decode(page, errors="replace")
        foreign = [letter for letter in text if not letter.isascii()]
        mixed = len(foreign) < len(text)
        fits = len(foreign) <= max(len(text) * 0.6, 2) if page in _LATIN else not mixed
        cased = text[1:] == text[1:].lower() or text == text.upper() or page in _LATIN
        total += len(foreign)
        if text.rstrip(_SIGNS).isascii():
            good += len(foreign)
        elif fits and cased:
            good += sum(letter in letters or letter.lower() in letters for letter in foreign)
    return good / max(total, 1)
