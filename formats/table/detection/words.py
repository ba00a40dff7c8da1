"""What a header or a label says: its concepts, its unit of time and its scale of money."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from paretime.formats.table.detection import vocabulary

_QUALIFIERS = {"normal", "crash", "optimistic", "likely", "pessimistic", "per", "min", "max"}
_QUALIFIERS |= {"actual", "remaining", "money"}
_WORD = re.compile(r"[^\W\d_]+\.?|\d{1,9}|[#/%]")
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_PHRASES = {
    re.compile(rf"\b(?:{pattern})\b"): words
    for pattern, words in {
        "not? before|no (?:earlier|sooner) than|on or after": "notbefore",
        "cannot start (?:before|until)": "notbefore",
        "no later than|not after|on or before": "notafter",
        "(?:finish|finished|end|complete) (?:by|within)": "notafter",
        "must start(?: on| at)?$|fixed start|mandatory start": "muststart",
        "crash(?:ed)? by|can(?: be)? crash(?:ed)?": "crashable",
        r"act\.? (?=start|finish|end)": "actual ",
        "as of|as at|data date|time now|(?:report|reporting|update|progress) date|cut-off": "asof",
        "to go|to complete": "togo",
        "general conditions": "overhead",
        "work(?= ?(?:days?|week|hours|pattern))": "working",
        "arbeitstage|werktage": "working days",
        "section/column": "section",
        "per cent": "percent",
        "a(?= (?:day|week|month))": "per",
        "not? (?:available|disponible)|nicht verfugbar|out of office": "unavailable",
        "s/n": "no",
    }.items()
}
_SIGN = r"[$€£¥₹]|\b(?:usd|eur|gbp|chf|inr|rs)\b\.?"
_SCALE = re.compile(
    r"(?<![\d.,])(?:x ?)?(?:1[.,' ]?|['\u2019])?(?P<zeros>000(?:[.,' ]?000)?)(?:'?s)?(?![\d.,])"
    rf"|(?:{_SIGN}) ?(?P<after>mm|[km])\b"
    r"|\b(?P<before>[kmt]) ?(?:[$€£]|(?:usd|eur|gbp|chf)\b)"
    r"|(?:\(|\bin )(?P<alone>k)\b"
)


def fold(text: str) -> str:
    """Return text without letter case, accents, full-width forms or repeated spaces."""
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", text)
        text = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(text.casefold().split())


_CONCEPT_OF: dict[str, tuple[str, ...]] = {
    **{fold(word): (key,) for key, words in vocabulary.CONCEPTS.items() for word in words.split()},
    **vocabulary.SHORTHAND,
    "notbefore": ("release",),
    "notafter": ("limit",),
}
UNIT_OF = {fold(word): unit for unit, words in vocabulary.UNITS.items() for word in words.split()}
UNIT_OF |= dict.fromkeys(vocabulary.WORKING_DAYS.split(), "day")
SCALE_OF = {word: scale for scale, words in vocabulary.SCALES.items() for word in words.split()}
_ELAPSED_WORDS = set(fold(vocabulary.ELAPSED).split())
_ELAPSED_UNITS = {f"e{word}": unit for word, unit in UNIT_OF.items() if word[0] in "dhmw"}
_ELAPSED_UNITS |= dict.fromkeys(vocabulary.ELAPSED_DAYS.split(), "day")
_ANSWERS = dict.fromkeys(vocabulary.YES.split(), True) | dict.fromkeys(vocabulary.NO.split(), False)
_ABBREVIATED: dict[str, set[tuple[str, ...]]] = {}
for _word, _concepts in _CONCEPT_OF.items():
    for _length in range(3, len(_word)):
        _ABBREVIATED.setdefault(_word[:_length], set()).add(_concepts)


class Wording(NamedTuple):
    """What a header says."""

    concepts: frozenset[str]
    unknown: bool
    """Whether it has words beyond those."""
    unit: str
    number: int
    """The number in `Duration 2`, or 0."""
    elapsed: bool
    """Whether its time runs through nights and weekends."""
    scale: float
    """1000 for `Cost ($000)`."""


def yes_or_no(text: str) -> bool | None:
    """Return the answer that a cell gives, if it is one."""
    return _ANSWERS.get(fold(text[:12]))


@lru_cache(maxsize=1024)
def time_unit(text: str) -> tuple[str, bool] | None:
    """Return the unit that a text such as `working days` or `ed` is, and whether it is elapsed."""
    words = re.split(r"[-. ]+", fold(text).replace("(s)", "").strip(". "))
    elapsed = not _ELAPSED_WORDS.isdisjoint(words)
    words = [word for word in words if word not in _ELAPSED_WORDS]
    if len(words) > 1:
        words = [w for w in words if w != "work" and _CONCEPT_OF.get(w) != ("working",)]
    if len(words) != 1:
        return None
    if words[0] in UNIT_OF:
        return UNIT_OF[words[0]], elapsed
    return (_ELAPSED_UNITS[words[0]], True) if words[0] in _ELAPSED_UNITS else None


@lru_cache(maxsize=4096)
def wording(header: str) -> Wording:
    """Return what a header says. Of words in brackets, only units and qualifiers count."""
    text = fold(
        re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", header[:200].replace("º", "").replace("°", ""))
    )
    text = re.sub(r"\b(?:non|no(?= lab)|not(?= work))[- ]", "non", text.replace("_", " "))
    text = text.replace("nonlaborables", "nonworking")
    for phrase, words in _PHRASES.items():
        text = phrase.sub(words, text)
    concepts = {"money"} if re.search(_SIGN, text) else set()
    text, scale = _without_scale(text)
    outside = _words(_BRACKETS.sub(" ", text))
    inside = _words(" ".join(_BRACKETS.findall(text)))
    unknown, unit, number = False, "", 0
    for word in outside or inside:
        if word.isdecimal():
            number = int(word)
        elif word in _CONCEPT_OF:
            concepts.update(_CONCEPT_OF[word])
        elif not (len(word) > 1 and (word in _ELAPSED_WORDS or time_unit(word))):
            unknown = True
    elapsed = not _ELAPSED_WORDS.isdisjoint(outside + inside)
    for word in outside + inside:
        # On their own, single letters, `min` and `std` mean other things.
        plain = word in inside or (len(word) > 1 and word not in ("min", "std", "second"))
        if plain and (named := time_unit(word)):
            unit, elapsed = named[0], elapsed or named[1]
    for word in inside:
        if word not in ("min", "std") and not re.search(r"\d", text):
            concepts.update(_QUALIFIERS.intersection(_CONCEPT_OF.get(word, ())))
    if unit == "minute" and "m" in inside:  # The most likely time is often headed (m).
        unit = ""
    if text.endswith(" (s)") and not unit and concepts <= {"time", "normal", "remaining"}:
        unit = "second"
    if elapsed and (unit or "time" in concepts):
        concepts.discard("calendar")
    return Wording(frozenset(concepts - {""}), unknown, unit, number, elapsed, scale)


def _without_scale(text: str) -> tuple[str, float]:
    if match := _SCALE.search(text):
        letter = (match["after"] or match["before"] or match["alone"] or "").replace("t", "k")
        scale = SCALE_OF[letter] if letter else 10.0 ** (match["zeros"].count("0"))
        return f"{text[: match.start()]}{'(' * match[0].count('(')} {text[match.end() :]}", scale
    for word in re.findall(r"\w{3,}|mn", text):
        if word in SCALE_OF:
            return text.replace(word, " "), SCALE_OF[word]
    return text, 1


def _words(text: str) -> list[str]:
    return [word for typed in _WORD.findall(text) for word in _known_forms(typed)]


@lru_cache(maxsize=4096)
def _known_forms(typed: str) -> tuple[str, ...]:
    """Return the known words that an abbreviation or a compound stands for, or else itself."""
    word = typed.removesuffix(".")
    if word in _CONCEPT_OF or word in _ELAPSED_WORDS or time_unit(word):
        return (word,)
    if (word != typed or len(word) > 4) and word != "dep" and len(_ABBREVIATED.get(word, ())) == 1:
        return (next(known for known in _CONCEPT_OF if known.startswith(word)),)
    for cut in range(3, len(word) - 3) if len(word) < 30 else ():
        head, tail = word[:cut], word[cut:]
        if tail in _CONCEPT_OF or tail in UNIT_OF:
            heads = [each for each in (head, head.removesuffix("s")) if each in _CONCEPT_OF]
            if heads or tail in ("kosten", "dauer"):
                return (heads or [head])[0], tail
    return (word,)
