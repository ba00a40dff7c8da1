"""Numbers as people type them: with currency signs, units, grouped digits and either mark."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from paretime.formats.table.detection.words import UNIT_OF, fold
from paretime.formats.table.sheets import Numeric

_CURRENCY = r"(?:[A-Z]{0,3}[$€£¥₹₩₽₺₪₱₦]|[A-Z]{3}|Rs\.?|Rp\.?|R|kr\.?|zł|Kč|Ft|Fr\.?|L\.E\.?)"
_QUANTITY = re.compile(
    rf"(?P<sign>[-+]?)\s*(?P<before>{_CURRENCY})?\s*(?P<minus>-?)"
    r"(?P<digits>\d{1,3}(?:[ '\u2019]\d{3})+(?:[.,]\d+)?|\d[\d.,]*?|[.,]\d+)"
    r"(?P<exponent>[eE][-+]?\d{1,3})?(?:[.,]-?)?"
    rf"\s*(?P<after>{_CURRENCY}(?![^\s/]))?\s*"
    r"(?P<unit>%|(?:/\s*|per )?[^\W\d]+(?: [^\W\d]+)?)?\.?\s*\??"
)
_GROUPED = re.compile(r"[1-9]\d{0,2}(?:([.,])\d{2,3})*([.,])\d{3}")
_NOTHING = {
    "",
    "-",
    "--",
    "---",
    "\u2013",
    "\u2014",
    "\u2212",
    "_",
    "n/a",
    "na",
    "n.a.",
    "none",
    "nil",
}


class Quantity(NamedTuple):
    """A cell taken apart."""

    digits: str
    """With its sign and marks, but without spaces."""
    exponent: str
    currency: str
    unit: str
    """A unit of time, `%`, or any other word."""
    elapsed: bool


def is_nothing(text: str) -> bool:
    """Return whether a cell is blank, or says so with a dash or a word."""
    return len(text) < 5 and text.casefold() in _NOTHING


@lru_cache(maxsize=4096)
def quantity(text: str) -> Quantity | None:
    """Return the parts of a cell that holds one number."""
    text = unicodedata.normalize("NFKC", text).replace("\u2212", "-").replace("\u2013", "-")
    match = _QUANTITY.fullmatch(text) if len(text) < 60 else None
    if match is None:
        return None
    currency, unit = match["before"] or match["after"] or "", match["unit"] or ""
    if match["after"] and fold(match["after"]) in UNIT_OF:  # DAY and HRS look like currency codes.
        currency, unit = "", match["after"]
    unit = re.sub(r"^(/\s*|per |working |work |business )", "", fold(unit))
    elapsed = re.sub(r"^(elapsed |calendar |e)", "", unit)
    is_elapsed = unit not in UNIT_OF and elapsed in UNIT_OF
    sign = "-" if "-" in match["sign"] + match["minus"] else ""
    digits = sign + re.sub(r"[ '\u2019]", "", match["digits"])
    unit = UNIT_OF.get(elapsed if is_elapsed else unit, unit)
    return Quantity(digits, match["exponent"] or "", currency, unit, is_elapsed)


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
    parts = filter(None, map(quantity, texts))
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
