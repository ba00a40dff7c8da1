"""A table's rows as entries: activities with their options, and the groups above them."""

import re
from collections import Counter
from dataclasses import dataclass, field

from paretime.formats.table.cells.numbers import is_nothing, rough_value
from paretime.formats.table.cells.references import key_of
from paretime.formats.table.cells.values import Cells
from paretime.formats.table.detection.header import Column
from paretime.formats.table.detection.keys import is_terminal
from paretime.formats.table.detection.meanings import (
    LINK_MEANINGS,
    MODE_MEANINGS,
    TIME_MEANINGS,
)
from paretime.formats.table.detection.words import fold, yes_or_no
from paretime.formats.table.sheets import Row
from paretime.v1._errors import quoted
from paretime.v1._limits import MAX_MODES

_CANCELLED = {"cancelled", "canceled", "inactive", "deleted", "removed", "won't do", "cancelado"}
_CANCELLED |= {"cancelada", "annule", "storniert", "entfallt"}


@dataclass
class Entry:
    """An activity or a group."""

    id: str
    name: str
    rows: list[Row] = field(default_factory=list)
    """One for each option."""
    timed: bool = True
    """Whether it has a duration."""
    further: list[Row] = field(default_factory=list)
    """Rows that only give it links."""
    key: str = ""
    """Its id as typed, which others may share."""
    active: bool = True
    is_summary: bool = False
    group: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        """The entry as messages name it."""
        return self.id or self.name or self.rows[0].filled()[0]


class EntryReader:
    """Tells a repeated id or name apart: an option, a further link, other work, or a slip."""

    def __init__(self, cells: Cells, key: Column | None, name: Column | None) -> None:
        self._cells, self._key, self._name, table = cells, key, name, cells.table
        self._remarks = cells.reading.remarks
        self._times = [c.index for c in table.all(*TIME_MEANINGS) or table.all("finish")]
        self._links, self._work = table.all(*LINK_MEANINGS), table.all(*MODE_MEANINGS)
        self._places = table.all("start", "finish", "from_node", "to_node", "arrow", "wbs")
        self._places += table.all("group", "parent")
        self._nodes = table.all("from_node", "to_node")
        self._by_name = key is name
        self._counted = self._by_name and any(
            text[:1].isdigit() for column in self._links for text in table.values(column)
        )
        self._has_options = bool(table.one("mode")) or cells.reading.literal
        self._flags = table.all("active", "inactive", "status", "milestone")

    def read(self) -> list[Entry]:
        """Return the entries in the table's order."""
        entries: list[Entry] = []
        by_id: dict[str, Entry] = {}
        for row, text in zip(self._cells.table.rows, self._ids(), strict=True):
            name = str(row.text(self._name.index)) if self._name else ""
            entry = Entry(str(text), name, [row], key=str(text))
            entry.timed = not all(map(is_nothing, map(row.text, self._times)))
            entry.timed = entry.timed or any(row.text(column.index) for column in self._nodes)
            earlier = by_id.get(entry.id)
            if not entry.id and entries and entry.name in ("", entries[-1].name):
                # Merged cells leave the id on the first row only.
                earlier = entries[-1] if entry.timed or self._lists_links(row) else None
            if earlier is None or not self._join(entry, earlier, earlier is entries[-1]):
                entries.append(entry)
                by_id |= {entry.id: entry} if entry.id else {}
        self._number_namesakes(entries)
        for entry in entries:
            entry.timed = entry.timed or is_terminal(entry.id) or is_terminal(entry.name)
            self._read_flags(entry)
        return entries

    def _ids(self) -> list[str]:
        rows = self._cells.table.rows
        ids = [row.text(self._key.index) for row in rows] if self._key else [""] * len(rows)
        if self._nodes:
            arrows = ["-".join(row.text(column.index) for column in self._nodes) for row in rows]
            pairs = zip(ids, arrows, strict=True)
            return [arrow if is_nothing(text) and arrow != "-" else text for text, arrow in pairs]
        if self._key is None:
            return [str(number) for number in range(1, len(rows) + 1)]
        if not self._cells.reading.literal and all(re.fullmatch(r"\d+[.,]0|", t) for t in ids):
            return [text[:-2] for text in ids]
        return ids

    def _lists_links(self, row: Row) -> bool:
        return any(not is_nothing(row.text(column.index)) for column in self._links)

    def _join(self, entry: Entry, earlier: Entry, adjacent: bool) -> bool:
        """Add a row to the earlier entry of its id, unless it is an entry of its own."""
        row, first = entry.rows[0], earlier.rows[0]
        if self._has_options and entry.timed:
            return self._add_option(earlier, row)
        by_name = self._by_name and bool(entry.id)
        if by_name and not (earlier.timed and (entry.timed or self._lists_links(row))):
            return False
        if _differ(self._places, row, first) and (by_name or _differ(self._nodes, row, first)):
            return False
        alike = _are_alike(entry.name, earlier.name)
        same_links = not _differ(self._links, row, first) and not (
            self._lists_links(row) and not self._lists_links(first)
        )
        repeats = earlier.timed and not _differ(self._work, row, earlier.rows[-1], blanks=True)
        if alike and not same_links and (repeats or not entry.timed):
            if by_name and (self._counted or not adjacent):
                return False
            earlier.further.append(row)
            self._remarks.add("These have a row for each of their links: {}.", earlier.label)
            return True
        if repeats and by_name:
            return False
        if repeats and alike:
            self._remarks.add("These are listed twice, and count once: {}.", earlier.label)
            return True
        priced = self._cells.table.one("cost", "demand", "resources")
        if entry.timed and alike and same_links and priced:
            if by_name and not (adjacent or self._is_trade_off(row, first)):
                return False
            if by_name:
                sentence = "Rows with one name are read as options of one activity; ids would keep"
                self._remarks.add(sentence + " them apart: {}.", entry.id)
            return self._add_option(earlier, row)
        if not by_name:
            self._refuse(entry, first)
        return not by_name

    def _add_option(self, entry: Entry, row: Row) -> bool:
        if not entry.timed:  # The first row may be a mere heading for the options under it.
            entry.further, entry.rows, entry.timed = entry.further + entry.rows, [], True
        if len(entry.rows) == MAX_MODES:
            message = f"{quoted(entry.label)} has more options than the limit of {MAX_MODES}."
            self._cells.fault(entry.rows[0], message)
        else:
            entry.rows.append(row)
        return True

    def _is_trade_off(self, row: Row, other: Row) -> bool:
        """Return whether the shorter of two rows is the dearer."""
        table = self._cells.table
        time, cost = (
            (rough_value(row.text(c.index)) or 0) - (rough_value(other.text(c.index)) or 0)
            if c
            else 0
            for c in (table.one(*TIME_MEANINGS), table.one("cost"))
        )
        return time * cost < 0

    def _refuse(self, entry: Entry, first: Row) -> None:
        problem = f"{quoted(entry.id)} is already the id in row {first.number}"
        advice = "Give each activity its own, or tell options apart in a column Option."
        message = f"{problem if entry.id else 'there is no id'}. {advice}"
        untimed = f"{quoted(entry.id)} is repeated here without a duration."
        self._cells.fault(entry.rows[0], message if entry.timed else untimed)

    def _number_namesakes(self, entries: list[Entry]) -> None:
        timed = [entry for entry in entries if entry.timed and entry.id]
        taken, seen = {entry.id for entry in timed}, Counter[str]()
        for entry in entries:
            if not entry.timed and entry.id in taken:
                entry.key = ""
        for entry in timed:
            seen[entry.key] += 1
            while seen[entry.key] > 1 and entry.id in taken:
                entry.id = f"{entry.key} ({seen[entry.key]})"
                seen[entry.key] += entry.id in taken
                sentence = "These names are repeated, and each row is an activity of its own: {}."
                self._remarks.add(sentence, entry.key)
            taken.add(entry.id)

    def _read_flags(self, entry: Entry) -> None:
        for column in self._flags:
            text = entry.rows[0].text(column.index)
            if column.meaning == "milestone":
                entry.timed = entry.timed or bool(yes_or_no(text))
            elif column.meaning == "status":
                entry.active &= fold(text) not in _CANCELLED
            else:
                entry.active &= yes_or_no(text) != (column.meaning == "inactive")


def _differ(columns: list[Column], row: Row, other: Row, *, blanks: bool = False) -> bool:
    """Return whether `row` says what `other` does not. If `blanks`, a blank may say something."""
    for column in columns:
        text, theirs = row.text(column.index), other.text(column.index)
        counts = not is_nothing(text) or (blanks and column.meaning in ("demand", "resources"))
        if counts and key_of(text) != key_of(theirs):
            return True
    return False


def _are_alike(name: str, other: str) -> bool:
    words = [set(re.findall(r"\w{3,}|^\w+$", key_of(each))) for each in (name, other)]
    return name in ("", other) or bool(words[0] & words[1])
