"""A table's rows as entries: activities with their options, and the groups above them."""

import re
from dataclasses import dataclass, field

from paretime.formats.outline import Outline
from paretime.formats.table.cells.numbers import is_nothing, quantity
from paretime.formats.table.cells.references import key_of
from paretime.formats.table.cells.values import Cells
from paretime.formats.table.detection.header import GIVEN, Column, Table
from paretime.formats.table.detection.words import wording
from paretime.formats.table.sheets import Row
from paretime.v1._errors import quoted

TIME_MEANINGS = ("duration", "optimistic", "likely", "pessimistic")

_MILESTONES = {"start", "begin", "finish", "end", "inicio", "fin", "project start", "project end"}
_TOKEN = re.compile(r"[,;]|(?:fs|ss|ff|sf)\b[^,;]*|\+[^,;]*|[()]")
_MAYBE_TOTAL = re.compile("tota|sum|gesamt|razem|итого|всего", re.IGNORECASE)
_VOTING_ROWS = 500


@dataclass
class Entry:
    """An activity or a group."""

    id: str
    name: str
    rows: list[Row] = field(default_factory=list)
    """One for each option."""
    timed: bool = True
    """Whether it has a duration."""
    heading: list[Row] = field(default_factory=list)
    """A row above its options that gives only its name and links."""


def choose_labels(table: Table) -> tuple[Column | None, Column | None]:
    """Settle the id and name columns. The id is the one that the links refer to."""
    labels = [c for c in table.all("id", "activity", "wbs", "name") if table.is_filled(c)]
    texts = {column: [row.text(column.index) for row in table.rows] for column in labels}
    codes = [
        column
        for column in labels
        if column.meaning in ("id", "wbs")
        or (column.meaning == "activity" and _are_codes(texts[column]))
    ]
    tokens = [
        token
        for column in table.all("predecessors", "successors")
        for row in table.rows[:_VOTING_ROWS]
        for piece in _TOKEN.split(key_of(row.text(column.index)))
        for token in {*piece.split(), *(piece if piece.isalpha() and len(piece) < 6 else "")}
    ]

    def standing(column: Column) -> tuple[bool, int, bool, int]:
        keys = set(map(key_of, texts[column]))
        votes = sum(token in keys for token in tokens)
        return column.doubt == GIVEN, votes, column.meaning != "wbs", -column.doubt

    key = max(codes, key=standing, default=None)
    words = [column for column in labels if column.meaning in ("name", "activity")]
    name = min(
        (column for column in words if column is not key),
        key=lambda column: (column.doubt, column.meaning == "name", column.index),
        default=None,
    )
    if key is None and name and name.meaning == "activity" and len(words) > 1:
        key, name = name, next(column for column in words if column is not name)
    for column in table.all("id", "activity", "name"):
        column.meaning = "name" if column is name else "ignore"
    if key and key.meaning != "wbs":
        key.meaning = "id"
    return key or name, name


def _are_codes(texts: list[str]) -> bool:
    filled = [text for text in texts if text]
    short = sum(len(text) < 3 or (len(text) < 12 and not text[-1].isalpha()) for text in filled)
    return 2 * short > len(filled)


def is_total(row: Row, table: Table, labels: list[Column], links: list[Column]) -> bool:
    """Return whether the row adds up others."""
    texts = [text for column in labels if (text := row.text(column.index))]
    if texts and not _MAYBE_TOTAL.search(texts[0]):
        return False
    if not texts:
        numbers = all(map(quantity, row.filled()))
        if numbers and row is table.rows[-1] and len(table.rows) > 2:
            return _sums_the_rest(row, table)
        texts = [text for text in row.filled() if not quantity(text)][:1]
    # Beside a blank id, "Total groundworks" is a total; as an id, "Total station" is an activity.
    loose = len(texts) < len(labels) and all(is_nothing(row.text(c.index)) for c in links)
    return bool(texts) and all(_says_total(text, loose) for text in texts)


def _says_total(text: str, loose: bool) -> bool:
    said = wording(text)
    if "total" not in said.concepts:
        return False
    plain = said.concepts <= {"total", "project", "cost", "time", "normal", "crash"}
    return loose or (plain and not said.unknown)


def _sums_the_rest(row: Row, table: Table) -> bool:
    def digits(text: str) -> float:
        part = quantity(text)
        return float(re.sub(r"[.,]\d{1,2}$|\D", "", part.digits) or 0) if part else 0

    column = table.one("cost") or table.one(*TIME_MEANINGS)
    values = [digits(each.text(column.index)) for each in table.rows] if column else [0]
    return 0 <= values[-1] - sum(values[:-1]) < len(values) - 1 and values[-1] > max(values[:-1])


def read_entries(
    cells: Cells, key: Column | None, name: Column | None, times: list[Column]
) -> list[Entry]:
    """Return the entries in the table's order."""
    table = cells.table
    entries: list[Entry] = []
    by_id: dict[str, Entry] = {}
    timed_at = [column.index for column in times]
    ids = [row.text(key.index) if key else str(n) for n, row in enumerate(table.rows, 1)]
    if all(re.fullmatch(r"\d+[.,]0|", text) for text in ids):
        ids = [text[:-2] for text in ids]
    for row, text in zip(table.rows, ids, strict=True):
        entry = Entry(str(text), str(row.text(name.index)) if name else "", [row])
        entry.timed = not all(map(is_nothing, map(row.text, timed_at)))
        earlier = by_id.get(entry.id)
        if not entry.id and entry.timed and entries and entry.name in ("", entries[-1].name):
            earlier = entries[-1]  # Merged cells leave the id on the first option only.
        if earlier is None or (key is name and not (entry.timed and earlier.timed)):
            entries.append(entry)
            if entry.id:
                by_id[entry.id] = entry
        elif not entry.timed:
            cells.fault(row, f"{quoted(entry.id)} is repeated here without a duration.")
        elif _is_option(entry, earlier, table):
            # The first row may be a mere heading for the options under it.
            earlier.heading = earlier.heading or ([] if earlier.timed else earlier.rows)
            earlier.rows, earlier.timed = [*(earlier.rows if earlier.timed else []), row], True
        else:
            first = earlier.rows[0].number
            problem = f"{quoted(entry.id)} is already the id in row {first}"
            advice = "Give each activity its own, or tell options apart in a column Option."
            cells.fault(row, f"{problem if entry.id else 'there is no id'}. {advice}")
    for entry in entries:
        if not entry.timed and {key_of(entry.id), key_of(entry.name)} & _MILESTONES:
            entry.timed = True
    return entries


def _is_option(entry: Entry, earlier: Entry, table: Table) -> bool:
    """Return whether a repeated id is another way to do the same work, and not a slip."""
    if table.one("mode"):
        return True
    words = [set(re.findall(r"\w{3,}|^\w+$", key_of(each.name))) for each in (entry, earlier)]
    alike = entry.name in ("", earlier.name) or words[0] & words[1]
    row, first = entry.rows[0], earlier.rows[0]
    same_links = all(
        is_nothing(text := row.text(column.index))
        or key_of(text) == key_of(first.text(column.index))
        for column in table.all("predecessors", "successors")
    )
    return bool(alike and same_links and table.one("cost", "demand", "resources"))


def read_outline(cells: Cells, entries: list[Entry], name: Column | None) -> Outline:
    """Return the tree that outline levels, WBS codes or indented names show; else a flat one."""
    rows, table = [entry.rows[0] for entry in entries], cells.table
    level = table.one("level")
    if level and all(quantity(text) for row in rows if (text := row.text(level.index))):
        return Outline([cells.amount(row, level) or 0 for row in rows])
    if level:
        level.meaning = ""
    if wbs := table.one("wbs"):
        return Outline(_depths([row.text(wbs.index) for row in rows]))
    coded = Outline(_depths([entry.id for entry in entries]))
    if coded.leaves and not any(entries[index].timed for index in coded.leaves):
        return coded
    indents = [getattr(row.text(name.index), "indent", 0) for row in rows] if name else []
    if sum(indent >= indents[0] + 2 for indent in indents) > 1:
        return Outline([indent // 2 for indent in indents])
    return Outline([])


def _depths(codes: list[str]) -> list[int]:
    depths, open_codes = [], list[str]()
    for code in codes:
        while open_codes and not code.removesuffix(".0").startswith(open_codes[-1] + "."):
            open_codes.pop()
        depths.append(len(open_codes))
        open_codes.append(code.removesuffix(".0").removesuffix("."))
    return depths
