"""Which rows are summaries of others, and the group that each activity is in."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

from paretime.formats.outline import Outline
from paretime.formats.table.activities.entries import Entry
from paretime.formats.table.cells.numbers import Quantity, is_nothing, quantity
from paretime.formats.table.cells.references import key_of
from paretime.formats.table.cells.values import Cells
from paretime.formats.table.detection.columns import says_summary
from paretime.formats.table.detection.header import Column, rough_sum
from paretime.formats.table.detection.meanings import LINK_MEANINGS, TIME_MEANINGS
from paretime.formats.table.sheets import Row
from paretime.v1._rows import GROUP_JOINT

_MOST_SUMMED = 50


class Groups:
    """Reads the outline from levels, parents, codes or indents, and weighs the evidence for it."""

    def __init__(self, cells: Cells, entries: list[Entry], labels: list[Column]) -> None:
        """`labels` are the columns of ids and names. Children are moved under their parents."""
        self._cells, self._entries, self._labels = cells, entries, labels
        self._table = cells.table
        self._cost, self._time = self._table.all("cost"), self._table.all(*TIME_MEANINGS)[:1]
        self._coded = False
        """Whether WBS codes say where activities belong, and not which rows are summaries."""

    def read(self) -> Outline:
        """Mark the summaries, give each entry its group, and return the tree."""
        levels = self._levels()
        outline, entries = Outline(levels), self._entries
        flag = self._table.one("summary")
        for index, entry in enumerate(entries):
            flagged = flag and says_summary(entry.rows[0].text(flag.index))
            entry.is_summary = index in outline.leaves or bool(flagged)
        if not outline.leaves and not self._cells.reading.literal:
            self._follow_headings()
        for index, leaves in outline.leaves.items():
            for leaf in leaves:
                entries[leaf].group += (entries[index].name or entries[index].label,)
                entries[leaf].active &= entries[index].active
        columns = sorted(self._table.all("group"), key=lambda column: column.index)
        columns = columns or (self._table.all("wbs")[:1] if self._coded else [])
        spellings: dict[str, str] = {}
        for entry in entries if columns else ():
            texts = (entry.rows[0].text(column.index) for column in columns)
            named = [part for t in texts if not is_nothing(t) for part in t.split(GROUP_JOINT)]
            if not self._cells.reading.literal:
                named = [spellings.setdefault(key_of(name), name) for name in named]
            entry.group = (*(name for name in named if name not in entry.group), *entry.group)
        return outline

    def _levels(self) -> Sequence[float]:
        table, entries = self._table, self._entries
        rows = [entry.rows[0] for entry in entries]
        if level := table.one("level"):
            if all(quantity(text) for row in rows if (text := row.text(level.index))):
                return [self._cells.amount(row, level) or 0 for row in rows]
            level.meaning = ""
        if parents := [column for column in table.all("parent") if table.values(column)]:
            return self._under_parents(parents[0])
        if self._cells.reading.literal:
            return []
        wbs = table.one("wbs")
        codes = [row.text(wbs.index) for row in rows] if wbs else [entry.id for entry in entries]
        depths = _depths(codes)
        repeated = len(set(codes)) < len(codes) - codes.count("")
        if any(depths) and self._are_summaries(depths, sure=bool(wbs) and not repeated):
            return depths
        self._coded = bool(wbs) and repeated
        for column in self._labels:
            indents = [getattr(row.text(column.index), "indent", 0) for row in rows]
            if sum(indent >= indents[0] + 2 for indent in indents) > 1:
                return [indent // 2 for indent in indents]
        return self._under_sums()

    def _under_parents(self, column: Column) -> list[int]:
        entries, table = self._entries, self._table
        labels = [c for c in table.all("ignore") if "id" in c.concepts] + self._labels[::-1]
        found = {key_of(e.rows[0].text(c.index)): k for c in labels for k, e in enumerate(entries)}
        children = defaultdict(list)
        for index, entry in enumerate(entries):
            text = entry.rows[0].text(column.index)
            parent = None if is_nothing(text) else found.get(key_of(text))
            children[None if parent == index else parent].append(index)
            if parent is None and not is_nothing(text) and text != "0":
                entry.group = (str(text),)
        order, stack = {}, [(index, 0) for index in reversed(children[None])]
        while stack:
            index, depth = stack.pop()
            order[index] = depth
            stack += [(child, depth + 1) for child in reversed(children[index])]
        for index in sorted(set(range(len(entries))) - order.keys()):
            self._cells.fault(entries[index].rows[0], f"{column.title} leads round in a circle.")
            order[index] = 0
        entries[:] = [entries[index] for index in order]
        return list(order.values())

    def _are_summaries(self, depths: list[int], *, sure: bool) -> bool:
        """Judge the rows that have others numbered under them. If `sure`, doubt means yes."""
        entries, verdicts = self._entries, {}
        for index, leaves in Outline(depths).leaves.items():
            if entries[index].timed:
                verdicts[index] = self._sums_up(entries[index], [entries[k] for k in leaves])
        given = list(verdicts.values())
        if not given or given.count(True) + sure * given.count(None) > given.count(False):
            return True
        if not sure:
            sentence = "These have rows numbered under them, but do not sum those up, so they count"
            self._cells.reading.remarks.add(
                sentence + " as activities and not as summaries: {}.",
                *(entries[index].label for index in verdicts),
            )
        return False

    def _sums_up(self, parent: Entry, leaves: list[Entry]) -> bool | None:
        row, rows = parent.rows[0], [leaf.rows[0] for leaf in leaves]
        links = self._table.all(*LINK_MEANINGS)
        pieces = (re.split(r"[,; ]|fs|ss|ff", key_of(r.text(c.index))) for r in rows for c in links)
        if any(key_of(parent.id) in each for each in pieces):
            return False
        cost, costs = rough_sum(row, self._cost), sum(rough_sum(each, self._cost) for each in rows)
        if cost and costs:
            return True if math.isclose(cost, costs) else False if cost < costs else None
        if len({part.unit for r in (row, *rows) for part in self._lengths(r)}) > 1:
            return None
        time, times = rough_sum(row, self._time), [rough_sum(each, self._time) for each in rows]
        if time < max(times):
            return False
        return True if time <= sum(times) and not cost else None

    def _lengths(self, row: Row) -> Iterator[Quantity]:
        return filter(None, (quantity(row.text(column.index)) for column in self._time))

    def _under_sums(self) -> list[int]:
        """Return the levels under rows that sum those that follow, as 100 over 110 and 120."""
        levels = [0] * len(self._entries)
        entries, links = self._entries, self._table.all(*LINK_MEANINGS)
        timed = [entry for entry in entries if entry.timed]
        has_ids = 2 * sum(bool(entry.id) for entry in timed) > len(timed)
        for index, entry in enumerate(entries):
            row = entry.rows[0]
            if not entry.timed or any(not is_nothing(row.text(column.index)) for column in links):
                continue
            under, nested = [], bool(entry.id)
            for other in entries[index + 1 : index + _MOST_SUMMED]:
                nested = nested and _is_under(other.id, entry.id)
                if not (nested or (has_ids and not entry.id and other.id)):
                    break
                under.append(other)
            if len(under) < 2 or not all(other.timed for other in under):
                continue
            columns = self._cost if rough_sum(row, self._cost) else self._time
            total = sum(rough_sum(other.rows[0], columns) for other in under)
            is_sum = total > 0 and math.isclose(rough_sum(row, columns), total)
            if is_sum and self._sums_up(entry, under) is not False:
                for position in range(index + 1, index + 1 + len(under)):
                    levels[position] += 1
        return levels

    def _follow_headings(self) -> None:
        """Put the activities under a heading in its group, if the table begins with one."""
        entries = self._entries
        heads = [entry.is_summary or not entry.timed for entry in entries]
        group: tuple[str, ...] = ()
        for entry, is_head in zip(entries, heads, strict=True):
            if is_head and (heads[0] or not entry.id):
                group = (entry.name or entry.label,)
            elif not is_head:
                entry.group += group


def _is_under(code: str, top: str) -> bool:
    """Return whether a code lies under another, as 110 under 100, A1 under A, or 1a under 1."""
    if code.isdecimal():
        return top.endswith("00") and len(code) == len(top) and code.startswith(top.rstrip("0"))
    rest = code.removeprefix(top)
    return rest != code and 0 < len(rest) < 4 and rest[0].isdigit() != top[-1].isdigit()


def _depths(codes: list[str]) -> list[int]:
    depths, open_codes = [], list[str]()
    for code in codes:
        code = re.sub(r"(?:\.0+)*\.?$", "", code)
        while open_codes and not code.startswith(open_codes[-1] + "."):
            open_codes.pop()
        depths.append(len(open_codes))
        open_codes.append(code)
    return depths
