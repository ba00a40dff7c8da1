"""The links of a table of activities: in its columns, in a table of their own, or as arrows."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from paretime import v1
from paretime.formats.link_types import LINK_TYPES
from paretime.formats.outline import Outline
from paretime.formats.result import Loaded, refusal
from paretime.formats.table.activities.entries import Entry
from paretime.formats.table.calendars import Calendars
from paretime.formats.table.cells.numbers import is_nothing, quantity
from paretime.formats.table.cells.reading import ELAPSED_HOURS
from paretime.formats.table.cells.references import (
    ARROW,
    Directory,
    Reference,
    UnreadableError,
    link_ends,
)
from paretime.formats.table.cells.values import Cells
from paretime.formats.table.detection.header import Column
from paretime.formats.table.detection.meanings import LINK_MEANINGS
from paretime.formats.table.sheets import Numeric, Row
from paretime.model.calendar import ELAPSED
from paretime.v1._errors import quoted
from paretime.v1._limits import MAX_LINKS

_FINISH_TO_START = (True, False)
_TYPED_LAG = Column(0, "lag", "lag", 0)


class _Link(NamedTuple):
    tail: int
    head: int
    ends: tuple[bool, bool] = _FINISH_TO_START
    lag: float = 0
    calendar: str = ""
    max_lag: float | None = None


class _Source(NamedTuple):
    """Where a link stands."""

    cells: Cells
    row: Row
    column: Column | None = None
    is_typed: bool = False


class LinkReader:
    """Reads the links between entries."""

    def __init__(
        self, cells: Cells, entries: list[Entry], durations: list[float], calendars: Calendars
    ) -> None:
        """`durations` has each entry's first, for lags given as a percentage."""
        self._cells, self._entries, self._durations = cells, entries, durations
        self._calendars, self._remarks = calendars, cells.reading.remarks
        self._columns = cells.table.all(*LINK_MEANINGS)
        self._lags: dict[str, tuple[float, str]] = {}
        ids = [entry.key for entry in entries]
        names = [[entry.name for entry in entries], [e.id * (e.id != e.key) for e in entries]]
        if cells.table.one("id") is None and not any(map(str.isdecimal, ids)):
            names.append(self._positions())
        comma = cells.table_marks == {","}
        self.directory = Directory(ids, names, comma=comma, suggests=True)

    def add_links(self, loaded: Loaded, outline: Outline, tables: list[Cells]) -> None:
        """Add the links to the project. One on a group binds the activities in it."""
        found = [*self._from_columns(), *self._from_arrows(bool(tables))]
        found += [each for cells in tables for each in self._from_table(cells)]
        if mended := self.directory.mended:
            sentence = "These are read as lists that a spreadsheet made numbers of ({} for {}): "
            self._remarks.add(sentence.format(*min(mended.items())) + "{}.", *sorted(mended))
        if not self._cells.reading.literal:
            found = self._past_inactive(_distinct(found))
        if outline.leaves:
            outline.note_sequence(
                link[:2] for link, _ in found if link.ends == _FINISH_TO_START and link.lag >= 0
            )
        entries = self._entries
        for link, source in found:
            pairs = outline.bound_pairs(link.tail, link.head, *link.ends)
            if not pairs:
                source.cells.fault(source.row, "a group cannot be linked to an activity inside it.")
            for pair in pairs:
                tail, head = entries[pair[0]], entries[pair[1]]
                if not (tail.active and head.active):
                    continue
                if idle := [e for e in (tail, head) if not e.timed or e.is_summary]:
                    if set(pair) <= {link.tail, link.head}:
                        self._refuse_untimed(idle[0])
                else:
                    self._add(loaded, link, tail, head, source)

    def _add(self, loaded: Loaded, link: _Link, tail: Entry, head: Entry, source: _Source) -> None:
        cells, row = source[:2]
        added = loaded.project.links.add(
            predecessor=tail.id, successor=head.id, type=LINK_TYPES[link.ends], min_lag=link.lag
        )
        if link.calendar:
            added.calendar = link.calendar
        if link.max_lag is not None:
            added.max_lag = link.max_lag
        if cells is not self._cells and (fields := cells.fields(row, v1.Link)):
            added.MergeFrom(fields)
        if cells.reading.literal and source.is_typed and not added.type:
            added.type = v1.LINK_TYPE_FINISH_TO_START
        loaded.places.setdefault("links", []).append(cells.table.at(row))

    def _positions(self) -> list[str]:
        """Return the entries' row numbers. Blank rows count if no link then falls on one."""
        table, entries = self._cells.table, self._entries
        numbers = [
            (own, number)
            for own, entry in enumerate(entries)
            for column in self._columns
            for number in re.findall(r"(?:^|[,;] ?)([1-9]\d*)", entry.rows[0].text(column.index))
        ]
        used = {number for _, number in numbers}
        order = sorted(range(len(entries)), key=lambda index: entries[index].rows[0].number)
        packed = [""] * len(entries)
        for position, index in enumerate(order, 1):
            packed[index] = str(position)
        spaced = [str(entry.rows[0].number - table.header_row) for entry in entries]
        if not used or len(set(spaced)) < len(spaced):
            return packed
        self._remarks.add(
            "There is no id column, so numbers in links count the rows under the header."
        )
        differ = any(a != b and a in used for a, b in zip(packed, spaced, strict=True))
        fit = [
            places
            for places in (spaced, packed)
            if used <= set(places) and all(places[own] != number for own, number in numbers)
        ]
        if differ and len(fit) > 1:
            raise refusal(
                table.sheet.where,
                "the links count rows, but blank or skipped rows leave in doubt which they mean. "
                "Add a column ID, or delete those rows.",
            )
        return fit[0] if fit else packed

    def _refuse_untimed(self, entry: Entry) -> None:
        self._cells.fault(
            entry.rows[0],
            f"{quoted(entry.label)} has links but no duration of its own. Give it one (0 for a "
            "milestone) or, if it heads a group, add a column Outline Level.",
        )

    def _from_columns(self) -> Iterator[tuple[_Link, _Source]]:
        cells, columns, count = self._cells, self._columns, 0
        details = {column: _details(cells, column) for column in columns}
        for own, entry in enumerate(self._entries):
            for row in entry.further + entry.rows:
                for column in columns:
                    references = self._references(cells, row, column, own)
                    forward = column.meaning == "predecessors"
                    ends = [
                        (r, *((r.entry, own) if forward else (own, r.entry))) for r in references
                    ]
                    yield from self._links(cells, row, column, ends, details[column])
                    count += len(ends)
            if count > MAX_LINKS:
                raise refusal(
                    cells.table.sheet.where, f"has more links than the limit of {MAX_LINKS:,}."
                )
            if len(entry.rows) > 1:
                lists = {tuple(row.text(c.index) for c in columns) for row in entry.rows}
                if sum(map(any, lists)) > 1:
                    sentence = "The options of these list different links, and all apply: {}."
                    self._remarks.add(sentence, entry.id)

    def _from_table(self, cells: Cells) -> Iterator[tuple[_Link, _Source]]:
        table = cells.table
        if len(table.rows) > MAX_LINKS:
            raise refusal(table.sheet.where, f"has more links than the limit of {MAX_LINKS:,}.")
        before, after = table.all("predecessors")[0], table.all("successors")[0]
        for column in table.all(*LINK_MEANINGS):
            column.meaning = column.meaning if column in (before, after) else "ignore"
        details = table.all("link_type", "lag", "lead", "max_lag", "calendar")
        for row in table.rows:
            tails, heads = (
                self._references(cells, row, c, len(self._entries)) for c in (before, after)
            )
            ends = [
                (t if t[1:] != (None, "") else h, t.entry, h.entry) for t in tails for h in heads
            ]
            yield from self._links(cells, row, before, ends, details)

    def _references(self, cells: Cells, row: Row, column: Column, own: int) -> list[Reference]:
        text = row.text(column.index)
        try:
            return self.directory.references(text, own) if text else []
        except UnreadableError as error:
            if "issue link" in column.header.lower() and re.fullmatch(r"\w+-\d+", text):
                self._remarks.add("Links to these issues outside the file are left out: {}.", text)
            else:
                cells.fault(row, f"{column.meaning.removesuffix('s')} {error}")
            return []

    def _links(
        self,
        cells: Cells,
        row: Row,
        column: Column,
        ends: list[tuple[Reference, int, int]],
        details: list[Column],
    ) -> Iterator[tuple[_Link, _Source]]:
        """Yield a cell's links, each with its own type and lag or else those beside the cell."""
        if not ends:
            return
        lists = {c: self._each(cells, row, c, column, len(ends)) for c in details}
        for position, (reference, tail, head) in enumerate(ends):
            link, typed = _Link(tail, head), reference[1:] != (None, "")
            for detail, texts in lists.items():
                if not is_nothing(text := texts[position]):
                    link = self._with_detail(link, cells, row.with_text(detail.index, text), detail)
                    typed = typed or not cells.reading.literal or detail.meaning == "link_type"
            if reference.ends:
                link = link._replace(ends=reference.ends)
            if reference.lag:
                link = self._with_lag(link, cells, row, reference.lag)
            yield link, _Source(cells, row, column, typed)

    def _each(
        self, cells: Cells, row: Row, detail: Column, listed: Column, count: int
    ) -> list[str]:
        """Return a type or lag for each of a cell's links: one for all, or a list as long."""
        text = row.text(detail.index)
        if count == 1 or detail.meaning == "calendar":
            return [text] * count
        by_comma = (";" not in text and ";" not in row.text(listed.index)) or ", " in text
        pieces = [piece.strip() for piece in re.split("[,;/\n]" if by_comma else "[;/\n]", text)]
        if len(pieces) == 1 and re.fullmatch(r"[-+\d ]+|(?:[FS]{2} ?)+", text):
            pieces = text.replace("- ", "-").replace("+ ", "+").split()
        if len(pieces) < 2:
            if type(text) is Numeric and count == 2 and "." in text:
                sentence = (
                    "These lags count for both links of their rows; write a list as 1; 7: {}."
                )
                self._remarks.add(sentence, text)
            return [text] * count
        if len(pieces) != count:
            message = f"{detail.title} is {quoted(text)}: {len(pieces)} values for {count} links."
            cells.fault(row, f"{message} Give one for all, or one for each.")
            return [""] * count
        if re.fullmatch(r"-?\d+,\d+", text):
            self._remarks.add(
                "These are read as one lag for each link, and not as decimals: {}.", text
            )
        return pieces

    def _with_detail(self, link: _Link, cells: Cells, row: Row, column: Column) -> _Link:
        text = row.text(column.index)
        if column.meaning == "link_type":
            if (ends := link_ends(text)) is None:
                cells.fault(row, f"the link type {quoted(text)} is not FS, SS, FF or SF.")
            return link._replace(ends=ends or link.ends)
        if column.meaning == "calendar":
            return link._replace(calendar=self._calendars.named(cells, row, column))
        if text.endswith("%"):
            return self._with_lag(link, cells, row, text)
        lag, calendar = self._lag(cells, row, column)
        if column.meaning == "max_lag":
            return link._replace(max_lag=lag, calendar=calendar or link.calendar)
        lag = link.lag + (-lag if column.meaning == "lead" else lag)
        return link._replace(lag=lag, calendar=calendar or link.calendar)

    def _with_lag(self, link: _Link, cells: Cells, row: Row, text: str) -> _Link:
        if known := self._lags.get(text):
            return _Link(*link[:3], *known, link.max_lag)
        part = quantity(text)
        if part and part.unit == "%":
            sentence = "Percentage lags are fixed at the first duration of these: {}."
            self._remarks.add(sentence, self._entries[link.tail].id)
            share = float(part.digits.replace(",", ".")) / 100
            return link._replace(lag=round(share * self._durations[link.tail], 4))
        known = self._lag(cells, Row(row.number, [Numeric(text.replace(",", "."))]), _TYPED_LAG)
        if part and not part.elapsed:
            self._lags[text] = known
        return link._replace(lag=known[0], calendar=known[1])

    def _lag(self, cells: Cells, row: Row, column: Column) -> tuple[float, str]:
        reading = cells.reading
        if reading.working_time and cells.is_elapsed(row, column):
            with reading.counting(ELAPSED_HOURS):
                lag = cells.time(row, column, signed=True) or 0
            return lag, ELAPSED if lag else ""
        return cells.time(row, column, signed=True) or 0, ""

    def _from_arrows(self, linked: bool) -> Iterator[tuple[_Link, _Source]]:
        """Link activities by their nodes: in two columns, or spelt as 1-2 and 2-4."""
        cells, table = self._cells, self._cells.table
        timed = {own: entry for own, entry in enumerate(self._entries) if entry.timed}
        tail, head, column = table.one("from_node"), table.one("to_node"), table.one("arrow")
        if tail and head:
            nodes = {
                k: (e.rows[0].text(tail.index), e.rows[0].text(head.index))
                for k, e in timed.items()
            }
        elif self._columns or linked or cells.reading.literal:
            return
        else:
            texts = {k: e.rows[0].text(column.index) if column else e.key for k, e in timed.items()}
            nodes = {k: (m[1], m[2]) for k, text in texts.items() if (m := ARROW.fullmatch(text))}
        if len(nodes) < len(timed):
            if len(timed) > 1 and not table.one("start"):
                advice = "If one does, name it with --column predecessors=HEADER."
                self._remarks.add(f"No column holds links, so nothing waits for anything. {advice}")
            return
        self._remarks.add(
            "The activities are read as arrows from node to node, which give the links."
        )
        arriving = defaultdict(list)
        for own, (first, last) in nodes.items():
            arriving[last].append(own)
            if not (first and last):
                cells.fault(timed[own].rows[0], "an arrow needs a node at each end.")
        if sum(len(arriving[first]) for first, _ in nodes.values()) > MAX_LINKS:
            raise refusal(table.sheet.where, f"has more links than the limit of {MAX_LINKS:,}.")
        for own, (first, _) in nodes.items():
            for before in arriving[first] if first else ():
                yield _Link(before, own), _Source(cells, timed[own].rows[0])

    def _past_inactive(self, found: list[tuple[_Link, _Source]]) -> list[tuple[_Link, _Source]]:
        """Let what follows an inactive activity follow that one's predecessors."""
        inactive = {index for index, entry in enumerate(self._entries) if not entry.active}
        if not inactive:
            return found
        before = defaultdict(list)
        for link, _ in found:
            if link.ends == _FINISH_TO_START:
                before[link.head].append(link.tail)
        kept = [each for each in found if inactive.isdisjoint(each[0][:2])]
        for link, source in found:
            bridges = link.tail in inactive and link.head not in inactive
            stack, seen = [link.tail] if bridges and link.ends == _FINISH_TO_START else [], set()
            while stack:
                fresh = [tail for tail in before[stack.pop()] if tail not in seen]
                seen.update(fresh)
                stack += [tail for tail in fresh if tail in inactive]
                kept += [(_Link(t, link.head), source) for t in fresh if t not in inactive]
        return _distinct(kept)


def _details(cells: Cells, listed: Column) -> list[Column]:
    """Return the columns that give the types and lags of a column of links."""
    table = cells.table
    lists = sorted(table.all(*LINK_MEANINGS), key=lambda column: column.index)
    details = []
    for meaning in ("link_type", "lag", "lead", "max_lag"):
        columns = table.all(meaning)
        if len(columns) > 1 and len(lists) > 1:  # Each follows its own list.
            end = next((c.index for c in lists if c.index > listed.index), len(table.columns))
            details += [column for column in columns if listed.index < column.index < end][:1]
        elif listed.meaning == "predecessors" or not table.one("predecessors"):
            details += columns[:1]
            for column in columns[1:]:
                column.meaning = ""
    return details


def _distinct(found: list[tuple[_Link, _Source]]) -> list[tuple[_Link, _Source]]:
    """Drop repeats, and the bare mention of a link that another column gives in full."""
    typed = {link[:2]: source.column for link, source in found if source.is_typed}
    kept = {
        link: source
        for link, source in found
        if source.is_typed or typed.get(link[:2], source.column) is source.column
    }
    return list(kept.items())
