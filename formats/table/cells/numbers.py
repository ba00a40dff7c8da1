"""Numbers as people type them: with currency signs, units, grouped digits and either mark."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from paretime.formats.table.detection.words import SCALE_OF, fold, time_unit
from paretime.formats.table.sheets import Numeric

_CURRENCY = r"(?:[A-Z]{0,3}[$€£¥₹₩₽₺₪₱₦]|[A-Z]{3}|Rs\.?|Rp\.?|R|kr\.?|zł|Kč|Ft|Fr\.?|L\.E\.?)"
_QUANTITY = re.compile(
    rf"(?P<sign>[-+]?)\s*(?P<before>{_CURRENCY})?\s*(?P<minus>-?)"
    r"(?P<digits>\d{1,3}(?:[ '\u2019]\d{3})+(?:[.,]\d+)?|\d[\d.,]*?|[.,]\d+)"
    r"(?P<exponent>[eE][-+]?\d{1,3})?(?:[.,]-?)?"
    rf"\s*(?P<after>{_CURRENCY}(?![^\s/]))?\s*"
    r"(?P<unit>%|(?:/\s*)?[^\W\d]+(?:(?:\.? |[-.])[^\W\d]+){0,2})?(?:\(s\))?\.?\s*[?*]?"
)
_GROUPED = re.compile(r"[1-9]\d{0,2}(?:([.,])\d{2,3})*([.,])\d{3}")
_NOTHING = {"", "-", "--", "---", "\u2013", "\u2014", "\u2212", "_", "n/a", "na", "n.a."}
_NOTHING |= {"none", "nil", "null"}
_PER = re.compile(r"^(?:/\s*|(?:per|por|pro|par|je|an?|each) )")
_SCALED = re.compile(r"(?<=\d) ?([^\W\d_]+)\.?")
_PART = re.compile(r"(\d+(?:[.,]\d+)?) ?([^\W\d]+)\.?(?:,? (?:and |y |et |und |\+ )?)?")
_FRACTION = re.compile(r"(?:(\d+)[ -])?([1-7])[/\u2044]([2348])(?![\d/])")
_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::00)?(?: ?h(?:ou)?r?s?)?")
_ISO_PERIOD = re.compile(r"P(?=T?\d)([\d.WD]*)T?([\d.HMS]*)")


class Quantity(NamedTuple):
    """A cell taken apart."""

    digits: str
    """With its sign and marks, but without spaces."""
    exponent: str
    currency: str
    unit: str
    """A unit of time, `%`, or any other word."""
    elapsed: bool
    more: tuple[tuple[float, str], ...] = ()
    """What is added to it, each with its unit: the rest of `1w 2d` or of `1 1/2 days`."""


def is_nothing(text: str) -> bool:
    """Return whether a cell is blank, or says so with a dash or a word."""
    return len(text) < 5 and text.casefold() in _NOTHING


@lru_cache(maxsize=4096)
def quantity(text: str) -> Quantity | None:
    """Return the parts of a cell that holds one number, or one length of time."""
    if len(text) >= 60:
        return None
    text = unicodedata.normalize("NFKC", re.sub("(?<=\\d)(?=[\u00bc-\u00be])", " ", text))
    text = text.replace("\u2212", "-").replace("\u2013", "-").removeprefix("~").strip()
    if early := re.fullmatch(r"([-+]?)e(\d[\d.]*)([dhmw])", text):  # Smartsheet's elapsed time.
        text = f"{early[1]}{early[2]}e{early[3]}"
    match = _QUANTITY.fullmatch(text)
    if match is None:
        return _compound(text)
    currency, word = match["before"] or match["after"] or "", match["unit"] or ""
    if match["after"] and time_unit(f"{match['after']} {word}"):  # DAY looks like a currency.
        currency, word = "", f"{match['after']} {word}"
    word = _PER.sub("", fold(word))
    unit, elapsed = time_unit(word) or (word, False)
    sign = "-" if "-" in match["sign"] + match["minus"] else ""
    digits = sign + re.sub(r"[ '\u2019]", "", match["digits"])
    return Quantity(digits, match["exponent"] or "", currency, unit, elapsed)


def _compound(text: str) -> Quantity | None:
    """Read `1w 2d`, `1 1/2 days`, `1:30` or `PT16H`."""
    sign, text = "-" * text.startswith("-"), text.lstrip("+- ").rstrip("?")
    if (fraction := _FRACTION.match(text)) and fraction[2] < fraction[3]:
        whole = quantity(f"{sign}{fraction[1] or 0}{text[fraction.end() :]}")
        return whole and whole._replace(more=((int(fraction[2]) / int(fraction[3]), ""),))
    if clock := _CLOCK.fullmatch(text):
        text = f"{clock[1]}h {clock[2]}m"
    elif period := _ISO_PERIOD.fullmatch(text):
        text = (period[1] + period[2]).replace("S", "sec")
    parts = _PART.findall(text)
    units = [unit for _, word in parts if (unit := time_unit(word))]
    if not parts or len(units) < len(parts) or _PART.sub("", text):
        return None
    numbers = [float(digits.replace(",", ".")) for digits, _ in parts]
    more = tuple(zip(numbers, (unit for unit, _ in units), strict=True))
    return Quantity(sign + parts[0][0], "", "", units[0][0], any(e for _, e in units), more[1:])


def without_scale(text: str) -> tuple[str, float | None]:
    """Return a sum such as `$12k` without the word that scales it, and the scale."""
    if match := _SCALED.search(text):
        word = fold(match[1])
        if re.fullmatch("[kmt](eur|usd|gbp|chf)", word):
            rest = f"{text[: match.start()]} {word[1:].upper()}{text[match.end() :]}"
            return rest, SCALE_OF[word[0].replace("t", "k")]
        if word in SCALE_OF:
            return text[: match.start()] + text[match.end() :], SCALE_OF[word]
    return text, None


def rough_value(text: str) -> float | None:
    """Return a cell's number without its unit, as evidence on what a row or a column is."""
    if text.isdecimal() and len(text) < 16:
        return float(text)
    bare, scale = without_scale(text)
    part = quantity(bare)
    if part is None:
        return None
    grouped = None if type(text) is Numeric else re.search("[.,]", part.digits)
    number = value(part, decimal_mark(part.digits) or (other_mark(grouped[0]) if grouped else "."))
    return number and number * (scale or 1)


def decimal_mark(digits: str) -> str | None:
    """Return the decimal mark that a number's own form implies, if it implies one."""
    marks = [mark for mark in digits if mark in ".,"]
    if not marks:
        return None
    if len(set(marks)) == 1 and _GROUPED.fullmatch(digits.lstrip("-")):
        return None if len(marks) == 1 else other_mark(marks[0])
    return marks[-1]


def marks_in(cells: Iterable[str]) -> set[str]:
    """Return the decimal marks that the cells give away."""
    texts = {cell for cell in cells if type(cell) is not Numeric and not cell.isdecimal()}
    parts = filter(None, (quantity(without_scale(text)[0]) for text in texts))
    return set(filter(None, (decimal_mark(part.digits) for part in parts)))


def other_mark(mark: str) -> str:
    """Return the mark that groups digits where `mark` is the decimal one."""
    return "." if mark == "," else ","


def value(part: Quantity, mark: str) -> float | None:
    """Return the number under a decimal mark, or None if its digits are not grouped that way."""
    whole, _, fraction = part.digits.partition(mark)
    if other_mark(mark) in whole and not _GROUPED.fullmatch(whole.lstrip("-")):
        return None
    try:
        return float(f"{whole.replace(other_mark(mark), '')}.{fraction}0{part.exponent}")
    except ValueError:
        return None
