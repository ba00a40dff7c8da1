"""The links of a table of activities."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from paretime.formats.link_types import LINK_TYPES
from paretime.formats.outline import Outline
from paretime.formats.result import Loaded
from paretime.formats.table.cells.numbers import is_nothing, quantity, value
from paretime.formats.table.cells.references import Directory, Reference, UnreadableError, link_ends
from paretime.formats.table.cells.values import HOURS, Cells
from paretime.formats.table.detection.header import Column
from paretime.formats.table.entries import Entry
from paretime.formats.table.sheets import Row
from paretime.v1._errors import quoted

_ARROW = re.compile(r"\(?(\d+) ?(?:[-\u2013\u2192,]|->) ?(\d+)\)?")
_FINISH_TO_START = (True, False)


class _Link(NamedTuple):
    tail: int
    head: int
    ends: tuple[bool, bool]
    lag: float


class LinkReader:
    """Reads the link columns, or the arrows that the ids spell."""

    def __init__(self, cells: Cells, entries: list[Entry], durations: list[float]) -> None:
        """`durations` has each entry's first, for lags given as a percentage."""
        self._cells, self._entries, self._durations = cells, entries, durations
        table = cells.table
        self._type, self._lag = table.one("link_type"), table.one("lag")
        ids = [entry.id for entry in entries]
        names = [[entry.name for entry in entries]]
        if table.one("id", "wbs") is None and not any(text[:1].isdigit() for text in ids):
            names.append([str(position) for position in range(1, len(entries) + 1)])
            self._warn_of_positions()
        self._directory = Directory(ids, names, cells.table_marks == {","})

    def add_links(self, loaded: Loaded, outline: Outline) -> None:
        """Add the links to the project. One on a group binds the activities in it."""
        entries, remarks = self._entries, self._cells.reading.remarks
        links = dict(self._from_columns() if self._columns() else self._from_arrows())
        for text in sorted(self._directory.mended):
            sentence = "These are read as lists that a spreadsheet made numbers of (2.3 for 2,3)"
            remarks.add(sentence + ": {}.", text)
        if outline.leaves:
            outline.note_sequence(
                link[:2] for link in links if link.ends == _FINISH_TO_START and link.lag >= 0
            )
        places = loaded.places.setdefault("links", [])
        for link, row in links.items():
            pairs = outline.bound_pairs(link.tail, link.head, *link.ends)
            if not pairs:
                self._cells.fault(row, "a group cannot be linked to an activity inside it.")
            for pair in pairs:
                tail, head = entries[pair[0]], entries[pair[1]]
                if tail.timed and head.timed:
                    kind = LINK_TYPES[link.ends]
                    loaded.project.links.add(
                        predecessor=tail.id, successor=head.id, type=kind, min_lag=link.lag
                    )
                    places.append(self._cells.table.at(row))
                elif set(pair) <= {link.tail, link.head}:
                    self._refuse_untimed(head if tail.timed else tail)

    def _columns(self) -> list[Column]:
        return self._cells.table.all("predecessors", "successors")

    def _warn_of_positions(self) -> None:
        rows = self._cells.table.rows
        if any(row.text(column.index)[:1].isdigit() for column in self._columns() for row in rows):
            sentence = "There is no id column, so numbers in links count the rows under the header."
            self._cells.reading.remarks.add(sentence)

    def _refuse_untimed(self, entry: Entry) -> None:
        self._cells.fault(
            entry.rows[0],
            f"{quoted(entry.id or entry.name)} has links but no duration. Give it one (0 for a "
            "milestone) or, if it heads a group, add a column Outline Level.",
        )

    def _from_columns(self) -> Iterator[tuple[_Link, Row]]:
        columns = self._columns()
        for own, entry in enumerate(self._entries):
            for row in entry.heading + entry.rows:
                for column in columns:
                    if not (text := row.text(column.index)):
                        continue
                    try:
                        for reference in self._directory.references(text, own):
                            yield self._link(own, reference, row, column), row
                    except UnreadableError as error:
                        self._cells.fault(row, f"{column.meaning.removesuffix('s')} {error}")
            if len(entry.rows) > 1:
                lists = {tuple(row.text(c.index) for c in columns) for row in entry.rows}
                if sum(map(any, lists)) > 1:
                    sentence = "The options of these list different links, and all apply: {}."
                    self._cells.reading.remarks.add(sentence, entry.id)

    def _link(self, own: int, reference: Reference, row: Row, column: Column) -> _Link:
        forward = column.meaning == "predecessors"
        tail, head = (reference.entry, own) if forward else (own, reference.entry)
        ends = reference.ends
        if ends is None and self._type and not is_nothing(text := row.text(self._type.index)):
            ends = link_ends(text)
            if ends is None:
                raise UnreadableError(f"type {quoted(text)} is not FS, SS, FF or SF.")
        if reference.lag:
            lag = self._typed_lag(reference.lag, tail, row)
        else:
            lag = (self._lag and self._cells.time(row, self._lag, signed=True)) or 0
        return _Link(tail, head, ends or _FINISH_TO_START, lag)

    def _typed_lag(self, text: str, tail: int, row: Row) -> float:
        part = quantity(text)
        number = part and value(part, "," if "," in part.digits else ".")
        if part is None or number is None or part.unit not in ("", "%", *HOURS):
            raise UnreadableError(f"lag {quoted(text)} is not a time such as +2 or -1 day.")
        if part.unit != "%":
            return self._cells.converted(number, part.unit, part.elapsed, row)
        sentence = "Percentage lags are fixed at the first duration of these: {}."
        self._cells.reading.remarks.add(sentence, self._entries[tail].id)
        return round(number / 100 * self._durations[tail], 4)

    def _from_arrows(self) -> Iterator[tuple[_Link, Row]]:
        """Link activities named by their nodes, as in 1-2 and 2-4."""
        timed = {own: entry for own, entry in enumerate(self._entries) if entry.timed}
        arrows = {own: match for own, e in timed.items() if (match := _ARROW.fullmatch(e.id))}
        remarks = self._cells.reading.remarks
        if len(arrows) < len(timed):
            if len(timed) > 1 and not self._cells.table.one("start"):
                advice = "If one does, name it with --column predecessors=HEADER."
                remarks.add(f"No column holds links, so nothing waits for anything. {advice}")
            return
        remarks.add("The ids are read as arrows from node to node, which give the links.")
        arriving = defaultdict(list)
        for own, arrow in arrows.items():
            arriving[arrow[2]].append(own)
        for own, arrow in arrows.items():
            for tail in arriving[arrow[1]]:
                yield _Link(tail, own, _FINISH_TO_START, 0), timed[own].rows[0]
