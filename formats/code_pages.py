"""A guess at the code page of text that is not Unicode.

A plan holds too few accented letters for a general detector, so the alphabetic code pages are
told apart by the letters that their languages use most.
"""

import re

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
