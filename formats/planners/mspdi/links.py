"""The links of a Microsoft Project XML file: plain, on summaries, and across inactive tasks."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from typing import NamedTuple

from paretime.formats.outline import Outline
from paretime.formats.planners.calendar import ELAPSED
from paretime.formats.planners.mspdi.calendars import Calendars
from paretime.formats.planners.mspdi.tasks import ELAPSED_FORMATS
from paretime.formats.planners.plan import Dependency, Task
from paretime.formats.result import Remarks
from paretime.formats.text.xml_tree import Fields

LINK_CODES = {0: (True, True), 1: (True, False), 2: (False, True), 3: (False, False)}
"""Whether a link of each `Type` runs from a finish, and to a finish."""

_FINISH_TO_START = LINK_CODES[1]
_PERCENT_FORMATS = (19, 20, 51, 52)


class _Link(NamedTuple):
    predecessor: str
    ends: tuple[bool, bool]
    lag: int
    elapsed: bool


class Links:
    """Gives each task its dependencies. Rows are known by their position."""

    def __init__(
        self,
        rows: Sequence[Fields],
        inactive: Mapping[str, Fields],
        calendars: Calendars,
        remarks: Remarks,
    ) -> None:
        self._rows, self._inactive = rows, inactive
        self._calendars, self._remarks = calendars, remarks
        self._positions = {row.text("UID"): index for index, row in enumerate(rows)}
        self._before_inactive: dict[str, dict[str, _Link]] = {}

    def attach(self, tasks: Mapping[int, Task], outline: Outline) -> None:
        """Bind the tasks that each link stands for."""
        links = []
        for head, row in enumerate(self._rows):
            own = list(self._read(row))
            known = {link.predecessor for link in own}
            for link in own:
                found = [link] if link.predecessor in self._positions else self._across(link, row)
                new = (one for one in found if one is link or one.predecessor not in known)
                links += [(self._positions[one.predecessor], head, one) for one in new]
        free = {i for i, task in tasks.items() if not (task.actual_start or task.fixed)}
        outline.note_sequence(
            (tail, head)
            for tail, head, link in links
            if link.ends == _FINISH_TO_START and head in free and link.lag >= 0
        )

        def stored_order(index: int) -> tuple[datetime, int]:
            return tasks[index].stored_start or datetime.min, index

        for tail, head, link in links:
            pairs = outline.bound_pairs(tail, head, *link.ends, when=stored_order)
            if not pairs:
                sentence = "Links between a summary and its own tasks are left out: {}."
                self._remarks.add(sentence, self._rows[head].text("UID"))
            for before, after in pairs:
                own_calendar = self._calendars.get(self._rows[after].text("CalendarUID"))
                calendar = ELAPSED if link.elapsed else own_calendar or self._calendars.default
                dependency = Dependency(tasks[before], *link.ends, link.lag, calendar)
                tasks[after].dependencies.append(dependency)

    def _read(self, row: Fields) -> Iterator[_Link]:
        for link in row.inside("PredecessorLink"):
            uid, ends = link.text("PredecessorUID"), LINK_CODES.get(int(link.number("Type", 1)))
            before = self._rows[self._positions[uid]] if uid in self._positions else None
            before = before or self._inactive.get(uid)
            if ends is None:
                link.fault("Type", "0, 1, 2 or 3")
            elif before is None:
                sentence = "These follow a task that is not in the file; the link is left out: {}."
                self._remarks.add(sentence, row.text("UID"))
            else:
                lag, lag_format = link.number("LinkLag"), link.number("LagFormat")
                minutes = lag / 10
                if lag and lag_format in _PERCENT_FORMATS:
                    sentence = "Percentage lags to these are fixed at the predecessor's stored"
                    self._remarks.add(sentence + " duration: {}.", row.text("UID"))
                    minutes = lag / 100 * (before.seconds("Duration") or 0) / 60
                yield _Link(uid, ends, round(minutes) * 60, lag_format in ELAPSED_FORMATS)

    def _across(self, link: _Link, row: Fields) -> Iterator[_Link]:
        """Yield the links by which a task follows the predecessors of an inactive one.

        Project 2010 makes none. Later versions do, but differ in the types and lags that they carry
        over. So the link is the one that gives the stored date, or else plain finish to start.
        """
        for first in self._active_before(link.predecessor).values():
            joined = first.ends[0], link.ends[1]
            lags = [(0, False), link[2:], first[2:], (first.lag + link.lag, link.elapsed)]
            choices = [
                _Link(first.predecessor, ends, *lag)
                for ends in (_FINISH_TO_START, joined)
                for lag in lags
            ]
            chosen = next((one for one in choices if self._room(one, row) == 0), None)
            in_sequence = first.ends == link.ends == _FINISH_TO_START
            if chosen is None and in_sequence and (self._room(choices[0], row) or 0) >= 0:
                chosen = choices[0]
            if chosen:
                sentence = "These follow the predecessors of an inactive task in its place: {}."
                self._remarks.add(sentence, row.text("UID"))
                yield chosen

    def _active_before(self, uid: str) -> dict[str, _Link]:
        """Return the links from active tasks that lead to an inactive one, by predecessor."""
        known, waiting, entered = self._before_inactive, [uid], set()
        while waiting:
            last = waiting.pop()
            if last in known:
                continue
            links = list(self._read(self._inactive[last]))
            if last not in entered:
                entered.add(last)
                earlier = (link.predecessor for link in links)
                waiting += [last, *(u for u in earlier if u in self._inactive and u not in entered)]
                continue
            found: dict[str, _Link] = {}
            for link in links:
                found |= known.get(link.predecessor, {})
            known[last] = found | {
                link.predecessor: link for link in links if link.predecessor in self._positions
            }
        return known[uid]

    def _room(self, link: _Link, row: Fields) -> int | None:
        """Return the working time that the stored dates leave beyond the link's lag."""
        before = self._rows[self._positions[link.predecessor]]
        event = before.moment("Finish" if link.ends[0] else "Start")
        end = row.moment("Finish" if link.ends[1] else "Start")
        if not (event and end):
            return None
        calendar = self._calendars.get(row.text("CalendarUID")) or self._calendars.default
        bound = (ELAPSED if link.elapsed else calendar).shifted(event, link.lag)
        return calendar.between(bound, end)
