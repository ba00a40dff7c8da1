"""Finds the columns of ids and of links by their cells: links list what an id column holds."""

import re
from collections.abc import Sequence
from itertools import pairwise

from paretime.formats.result import refusal
from paretime.formats.table.cells.numbers import is_nothing, quantity
from paretime.formats.table.cells.references import Directory, UnreadableError, key_of, link_ends
from paretime.formats.table.cells.values import Cells
from paretime.formats.table.detection.header import GIVEN, Column, Table
from paretime.formats.table.detection.meanings import LABEL_MEANINGS, LINK_MEANINGS
from paretime.formats.table.sheets import Sheet

_TERMINALS = {"start", "begin", "finish", "end", "inicio", "fin", "project start", "project end"}
_TOKEN = re.compile(r"[,;]|-?(?:fs|ss|ff|sf)\b[^,;]*|\+[^,;]*|[():]")
_VOTING_ROWS = 500
_MOST_KEYS = 5


def is_terminal(label: str) -> bool:
    """Return whether a label names the milestone that opens or closes a network."""
    return key_of(label) in _TERMINALS


def are_codes(texts: Sequence[str]) -> bool:
    """Return whether labels are mostly short codes, and not names."""
    filled = [text for text in texts if text]
    short = sum(
        len(text) < 3 or (len(text) < 12 and not text[-1].isalpha() and " " not in text)
        for text in filled
    )
    return 2 * short > len(filled)


def find_links(cells: Cells) -> None:
    """Give a column of links under an unknown header its meaning, by the way its links point."""
    table, remarks = cells.table, cells.reading.remarks
    known = table.all(*LINK_MEANINGS, "from_node", "arrow")
    unknown = [c for c in table.all("links", "") if c.doubt != GIVEN and table.values(c)]
    keys = [*table.all(*LABEL_MEANINGS), *_unnamed_keys(table)][:_MOST_KEYS] if unknown else []
    directories = [(key, Directory(_first_mentions(table.texts(key)))) for key in keys]
    if unknown and not table.one("id"):
        positions = [str(position) for position in range(1, len(table.rows) + 1)]
        directories += [(c, Directory(positions)) for c in table.all("links")[:1]]
    for column in unknown:
        headed = column.meaning == "links"
        ways = (
            _directions(table, column, directory, headed)
            for key, directory in directories
            if key is not column or headed
        )
        way = next(filter(None, ways), None)
        if way is None:
            column.holds = "links" if headed and not known else ""
            column.meaning = ""
        elif len(way) == 1 and (headed or not known):
            column.meaning, column.doubt = way.pop(), 0
            known.append(column)
            sentence = f"These columns list activities, and are read as {column.meaning}: {{}}."
            remarks.add(sentence, column.name)
        elif headed or not all(map(str.isdecimal, table.values(column))):
            column.meaning, column.holds = "", "links"
    for column in table.all("links"):
        column.meaning = "ignore"


def link_table(cells: Cells, sheet: Sheet) -> Table | None:
    """Return a sheet as a table of links, if two of its columns pair the activities' ids."""
    main, rows = cells.table, [row for row in sheet.rows if len(row.filled()) > 1]
    labels = [main.texts(column) for column in main.all(*LABEL_MEANINGS)][::-1]
    at = {key_of(text): k for texts in labels for k, text in enumerate(texts) if text}
    if not rows or main.one(*LINK_MEANINGS):
        return None
    headed = sum(key_of(cell) in at for cell in rows[0].cells) < 2
    width = max(len(row.cells) for row in rows)
    columns = [Column(k, rows[0].text(k) if headed else "", "", 0) for k in range(width)]
    table = Table(sheet, columns, [], rows[headed:])
    ends = [c for c in columns if table.rows and all(key_of(t) in at for t in table.texts(c))][:2]
    if len(ends) < 2:
        return None
    pairs = [[at[key_of(row.text(end.index))] for end in ends] for row in table.rows]
    if any(first == second for first, second in pairs):
        return None
    if len(ways := {first < second for first, second in pairs}) > 1:
        advice = "Head its columns Predecessor and Successor, or leave it out with --sheet."
        raise refusal(sheet.where, f"looks like links, but does not say which way. {advice}")
    ends[0].meaning, ends[1].meaning = LINK_MEANINGS if ways.pop() else LINK_MEANINGS[::-1]
    for column in table.all(""):
        if (values := table.values(column)) and all(map(link_ends, values)):
            column.meaning = "link_type"
        elif values and "lag" in column.concepts and all(map(quantity, values)):
            column.meaning = "lag"
    sentence = "These sheets pair activities, and are read as links from the earlier listed: {}."
    cells.reading.remarks.add(sentence, sheet.name)
    return table


def _first_mentions(ids: list[str]) -> list[str]:
    """Leave an id on its first row only, as options and further links repeat it."""
    firsts = {text: position for position, text in reversed(list(enumerate(ids)))}
    return [text if firsts[text] == position else "" for position, text in enumerate(ids)]


def _directions(table: Table, column: Column, directory: Directory, headed: bool) -> set[str]:
    """Return what the cells list: earlier rows, later rows, or both. Nothing if they list none."""
    ways, found, failed = set(), 0, 0
    for own, row in enumerate(table.rows[:_VOTING_ROWS]):
        try:
            entries = [each.entry for each in directory.references(row.text(column.index), own)]
        except UnreadableError:
            entries = [own]
        failed += own in entries
        found += bool(entries) and own not in entries
        ways |= {LINK_MEANINGS[entry > own] for entry in entries if entry != own}
        if failed > found + 2:
            return set()
    # Small numbers, such as a crew's size, are ids by chance. They must make a faultless network.
    by_chance = not headed and all(map(str.isdecimal, table.values(column)))
    if by_chance and (failed or len(ways) > 1 or 3 * found < min(len(table.rows), _VOTING_ROWS)):
        return set()
    return ways if found > failed - headed else set()


def _unnamed_keys(table: Table) -> list[Column]:
    """Return the columns without a meaning that tell the rows apart as ids do."""
    found = []
    for column in table.all(""):
        texts = [text for text in table.texts(column)[:_VOTING_ROWS] if not is_nothing(text)]
        numbers = [int(text) for text in texts if text.isdecimal() and len(text) < 19]
        ordered = column.index < 2 or all(a < b for a, b in pairwise(numbers))
        filled = len(texts) >= 0.7 * min(len(table.rows), _VOTING_ROWS)
        distinct = len(set(texts)) >= (2 if column.index < 2 else len(texts))
        if ordered and filled and distinct:
            found.append(column)
    return found


def choose_labels(table: Table, links: Sequence[Table] = ()) -> tuple[Column | None, Column | None]:
    """Settle the id and name columns. The id is the one that the links refer to."""
    labels = [column for column in table.all(*LABEL_MEANINGS) if table.is_filled(column)]
    tokens = [
        token
        for each in (table, *links)
        for column in each.all(*LINK_MEANINGS)
        for row in each.rows[:_VOTING_ROWS]
        for piece in _TOKEN.split(key_of(row.text(column.index)))
        for token in {
            piece.strip(),
            *piece.split(),
            *(re.findall("...", piece) if piece.isdecimal() and len(piece) in (6, 9, 12) else ()),
            *(piece if piece.isalpha() and len(piece) < 6 else ""),
        }
        if token
    ]

    def votes(column: Column) -> int:
        keys = set(map(key_of, table.texts(column))) if tokens else set()
        return sum(token in keys for token in tokens)

    def standing(column: Column) -> tuple[bool, int, bool, int]:
        return column.doubt == GIVEN, votes(column), column.meaning != "wbs", -column.doubt

    def is_code(column: Column) -> bool:
        texts = [text for text in table.texts(column) if text]
        if column.meaning == "wbs":  # One that activities share says where they belong.
            return len(labels) == 1 or len(set(texts)) == len(texts) or bool(table.one("mode"))
        return column.meaning == "id" or (column.meaning == "activity" and are_codes(texts))

    codes = list(filter(is_code, labels))
    if tokens and (unnamed := _unnamed_keys(table)):
        best = max(unnamed, key=votes)
        codes += [best] if votes(best) > max(map(votes, labels), default=0) else []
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
