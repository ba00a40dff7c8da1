"""A cell of predecessors or successors: `D,E`, `2 3 4`, `BD`, names, `88FS+5d`, `(SS)A`."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from paretime.formats.table.cells.numbers import is_nothing, quantity
from paretime.formats.table.detection.words import fold, time_unit
from paretime.formats.table.sheets import Dated, Numeric
from paretime.v1._errors import quoted, suggestion

ARROW = re.compile(r"\(?(\d+) ?(?:[-\u2013\u2192,]|->|to) ?(\d+)\)?")
"""An activity of an arrow diagram, named by its nodes."""

# English, then the codes of Microsoft Project in Spanish, German, French and Portuguese.
_CODES = {
    (True, False): "fs fc ea fd ti",
    (False, False): "ss cc aa dd ii",
    (True, True): "ff ee tt",
    (False, True): "sf cf ae df it",
}
_ENDS = {code: ends for ends, codes in _CODES.items() for code in codes.split()}
_SPELT = re.compile(r"(finish|end|start)[-_ ]*(?:to)?[-_ ]*(finish|end|start)(?: \(..\))?")
_CODE = "|".join(_ENDS)
_UNIT = r"(?:%|[^\W\d]+\.?(?: [^\W\d]+)?(?: ?\d+ ?[^\W\d]+)?)?\??"
_LAG = rf"[-+] ?e?\d*[.,]?\d+ ?{_UNIT}"
_TYPED = [
    re.compile(pattern)
    for pattern in (
        rf"(?P<key>.+?) ?[(\[:]? ?(?P<code>{_CODE})[)\]]? ?"
        rf"(?P<lag>{_LAG}|[\d.]+ ?{_UNIT})? ?[)\]]?",
        rf"[(\[]?(?P<code>{_CODE}) ?(?P<lag>{_LAG})?[)\]: ] ?(?P<key>.+?) ?(?P<after>{_LAG})?",
        rf"(?P<key>.+?) ?[(\[]?(?P<lag>{_LAG})[)\]]?",
    )
]
_GANTTPROJECT = re.compile(r"(.+)-(fs|ss|ff|sf)(?:[=>](-?)p(-?)(\d+[dw]))?")
_NO_LINK = {"0", "no", "start", "end", "finish", "null", "nan", "ninguna", "ninguno", "keine", "/"}
_NO_LINK |= {"aucun", "aucune", "nenhuma", "nenhum", "brak", "geen", "x", "[]", "(none)"}
_DASHES = str.maketrans("\u2212\u2013\u2014\u2019\u3001", "---',")
_DECIMAL_LAG = re.compile(r"([-+] ?\d+),(\d+)(?= ?([^\W\d]*) ?(?:[,;]|$))")
_SEPARATOR = re.compile("[,;\n|\uff0c\uff1b\u3001]")
_MOST_SUGGESTIONS = 20


class Reference(NamedTuple):
    """One link in a cell."""

    entry: int
    ends: tuple[bool, bool] | None = None
    lag: str = ""


class UnreadableError(ValueError):
    """A cell cannot be understood. The text says why."""


def key_of(text: str) -> str:
    """Return the form in which ids and names are compared."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).translate(_DASHES)
    return " ".join(text.casefold().split())


def link_ends(text: str) -> tuple[bool, bool] | None:
    """Return whether a link type such as FS runs from a finish, and to a finish."""
    spelt = _SPELT.fullmatch(fold(text))
    code = fold(text).removeprefix("pr_")
    return (spelt[1] != "start", spelt[2] != "start") if spelt else _ENDS.get(code)


def _is_time(unit: str) -> bool:
    return unit == "%" or time_unit(unit) is not None


class Directory:
    """Finds entries by id, or else by name."""

    def __init__(
        self,
        ids: Sequence[str],
        names: Sequence[Sequence[str]] = (),
        *,
        comma: bool = False,
        suggests: bool = False,
    ) -> None:
        """`comma` says whether the table's decimal mark is a comma."""
        counts = Counter(ids)
        self._exact = {text: entry for entry, text in enumerate(ids) if text and counts[text] == 1}
        self._keys: dict[str, int | None] = {}
        for texts in (*reversed(names), ids):
            keys: dict[str, int | None] = {}
            for entry, key in enumerate(map(key_of, texts)):
                keys[key] = None if key in keys else entry
            self._keys |= keys
        self._keys.pop("", None)
        self._has_commas = any("," in key for key in self._keys)
        self._known, self._comma = [*self._exact], comma
        self._suggestions = 0 if suggests else _MOST_SUGGESTIONS
        self._known += [name for texts in names for name in texts if len(ids) < 2000]
        self.mended: dict[str, str] = {}
        """The numbers that were read as lists, and those lists."""

    def references(self, cell: str, own: int) -> list[Reference]:
        """Return the links in the cell of entry `own`, or raise `UnreadableError`."""
        if cell in self._exact:
            return [Reference(self._exact[cell])]
        if type(cell) is Dated:
            advice = "Format the column as text and type the list again."
            raise UnreadableError(f"{quoted(cell)} is a list that has become a date. {advice}")
        if (self._has_commas or "," not in cell) and key_of(cell) in self._keys:
            return self._item(cell, own)
        pieces = _SEPARATOR.split(self._with_decimal_lags(cell))
        if not self._has_commas and len(pieces) > 1:
            return [link for piece in pieces for link in self._item(piece.strip(), own)]
        found, first = [], 0
        while first < len(pieces):
            # A name may itself hold commas.
            ends = range(min(first + 4, len(pieces)), first + 1, -1) if " " in cell else ()
            end = next((e for e in ends if key_of(",".join(pieces[first:e])) in self._keys), 0)
            text = ",".join(pieces[first : end or first + 1]).strip()
            found += self._item(Numeric(text) if type(cell) is Numeric else text, own)
            first = end or first + 1
        return found

    def _with_decimal_lags(self, cell: str) -> str:
        def mend(match: re.Match[str]) -> str:
            is_entry = key_of(match[2] + match[3]) in self._keys or match[3].lower() in _ENDS
            if is_entry and self._comma and not match[3] and ";" not in cell:
                advice = "Write a lag as +1.5, and a list with a space after the comma."
                raise UnreadableError(f"{quoted(match[0])} could be a lag or a list. {advice}")
            return match[0] if is_entry and ";" not in cell else f"{match[1]}.{match[2]}"

        return _DECIMAL_LAG.sub(mend, cell) if "," in cell else cell

    def _item(self, text: str, own: int) -> list[Reference]:
        if text in self._exact:
            return [Reference(self._exact[text])]
        key = key_of(text)
        if key not in self._keys:
            key = key.strip("'\"[]{}") if key[:1] in "'\"[{" or key[-1:] in "'\"]}" else key
        if key not in self._keys and (is_nothing(key) or key in _NO_LINK or not key.strip("-")):
            return []
        if one := self._single(key):
            return [one]
        if grouped := self._grouped_list(key):
            return grouped
        for separator in (r" (?:and|y|e|et|und) |[&/]", " ", r"\+", r"(?<=\D)-(?=\D)", r"(?<=.)"):
            pieces = [piece.strip() for piece in re.split(separator, key) if piece.strip()]
            many = [self._single(piece) for piece in pieces] if len(pieces) > 1 else [None]
            if all(many) and (separator != r"(?<=.)" or key.isalpha()):
                return list(filter(None, many))
        if spoilt := re.fullmatch(r"(\d+)\.(\d+)", key):
            return self._spoilt_list(spoilt[1], spoilt[2], text, own)
        raise self._unknown(text)

    def _single(self, key: str) -> Reference | None:
        if (entry := self._entry(key)) is not None:
            return Reference(entry)
        if (match := _GANTTPROJECT.fullmatch(key)) and (entry := self._entry(match[1])) is not None:
            return Reference(entry, _ENDS[match[2]], "".join(match.groups("")[2:]))
        for pattern in _TYPED if len(key) < 300 else ():
            if (match := pattern.fullmatch(key)) and (
                entry := self._entry(match["key"])
            ) is not None:
                parts = match.groupdict()
                lag = re.sub("(?<=[-+]) ", "", parts["lag"] or parts.get("after") or "").strip()
                if (part := quantity(lag)) and part.unit and not _is_time(part.unit):
                    continue
                if "code" not in parts and re.fullmatch(r"-\d+", lag) and lag[1:] in self._keys:
                    advice = f"Write a list with commas, or a lag as {match['key']}FS{lag}."
                    raise UnreadableError(f"{quoted(key)} could be a range or a lag. {advice}")
                return Reference(entry, _ENDS.get(parts.get("code", "")), lag)
        return None

    def _entry(self, key: str) -> int | None:
        if key not in self._keys:
            key = key.removesuffix(".0").removesuffix(".")
        if self._keys.get(key, 0) is None:
            raise UnreadableError(f"{quoted(key)} names several activities. Refer to an id.")
        return self._keys.get(key)

    def _grouped_list(self, key: str) -> list[Reference]:
        """Read 101102 as the list 101,102, whose comma was taken to group thousands."""
        pieces = f"{int(key):,}".split(",") if key.isdecimal() and 3 < len(key) < 16 else []
        entries = [entry for piece in pieces if (entry := self._keys.get(piece)) is not None]
        if not pieces or len(entries) < len(pieces):
            return []
        self.mended[key] = ",".join(pieces)
        return list(map(Reference, entries))

    def _spoilt_list(self, first: str, second: str, text: str, own: int) -> list[Reference]:
        """Read 2.3 as the list 2,3. As a number it has lost any zeros at its end."""
        seconds = [self._keys.get(second + zeros) for zeros in ("", "0", "00")]
        choices = [entry for entry in seconds if entry is not None and entry != own]
        choices = [entry for entry in choices if entry < own] or choices
        if (entry := self._keys.get(first)) is None or not choices:
            raise self._unknown(text)
        if len(choices) > 1:
            raise UnreadableError(
                f"{text} looks like a list that a spreadsheet made a number of, but it could be "
                f"{first},{second} or {first},{second}0. Write it with a semicolon."
            )
        self.mended[text] = f"{first},{second}{'0' * seconds.index(choices[0])}"
        return [Reference(entry), Reference(choices[0])]

    def _unknown(self, text: str) -> UnreadableError:
        self._suggestions += 1
        hint = suggestion(text, self._known) if self._suggestions <= _MOST_SUGGESTIONS else ""
        return UnreadableError(f"{quoted(text)} is not an activity.{hint}")
