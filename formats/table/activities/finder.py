"""The activities that a cell of another table names."""

import re
from collections import defaultdict
from functools import cached_property

from paretime.formats.result import ID_JOINT
from paretime.formats.table.cells.numbers import is_nothing
from paretime.formats.table.cells.references import key_of
from paretime.formats.table.cells.values import Cells
from paretime.formats.table.sheets import Row
from paretime.v1 import Activity, Project
from paretime.v1._errors import quoted, suggestion
from paretime.v1._rows import GROUP_JOINT

_MOST_SUGGESTIONS = 20
_EVERYTHING = ("all", "all activities", "all tasks", "*")


class Finder:
    """Finds activities by id, or else by a name that only one has."""

    def __init__(self, project: Project, advice: str = "") -> None:
        """`advice` ends the message about an activity that nothing is close to."""
        self._project, self._advice = project, advice
        self._ids = {activity.id: activity for activity in project.activities}

    def find(self, text: str, cells: Cells, row: Row) -> Activity | None:
        """Return the one activity that a text names, or record a fault."""
        activity = self._one(text)
        if activity is None:
            self._refuse(text, cells, row)
        return activity

    def find_all(self, text: str, cells: Cells, row: Row) -> list[str]:
        """Return the ids of a list of activities, groups and projects."""
        ids: list[str] = []
        for item in [text] if self._named(text) else map(str.strip, re.split(r"[,;\n]", text)):
            words = [self._ids.get(word) for word in item.split()]
            if found := self._named(item):
                ids += found
            elif words and all(words):
                ids += item.split()
            elif not is_nothing(item):
                self._refuse(item, cells, row)
        return list(dict.fromkeys(ids))

    def _one(self, text: str) -> Activity | None:
        return self._ids[text] if text in self._ids else self._keys.get(key_of(text))

    def _named(self, text: str) -> list[str]:
        activity = self._one(text)
        return [activity.id] if activity else self._groups.get(key_of(text), [])

    @cached_property
    def _keys(self) -> dict[str, Activity | None]:
        """The activities by name and, in a portfolio, by the id in their own file."""
        names, own = dict[str, Activity | None](), dict[str, Activity | None]()
        for activity in self._project.activities:
            key = key_of(activity.name)
            names[key] = None if key in names else activity
        for subproject in self._project.subprojects:
            for name in subproject.activities:
                key = key_of(name.removeprefix(subproject.id + ID_JOINT))
                own[key] = None if key in own else self._ids.get(name)
        names.pop("", None)
        return names | own | {key_of(name): activity for name, activity in self._ids.items()}

    @cached_property
    def _groups(self) -> dict[str, list[str]]:
        groups: dict[str, list[str]] = defaultdict(list)
        for activity in self._project.activities:
            path = activity.group
            for name in {*path, *(GROUP_JOINT.join(path[: k + 1]) for k in range(len(path)))}:
                groups[key_of(name)].append(activity.id)
        projects = {key_of(each.id): list(each.activities) for each in self._project.subprojects}
        return {word: list(self._ids) for word in _EVERYTHING} | groups | projects

    def _refuse(self, text: str, cells: Cells, row: Row) -> None:
        problem, hint = "is not an activity of the project", self._advice
        if len(cells.reading.faults) < _MOST_SUGGESTIONS:
            hint = suggestion(text, self._ids) or hint
            if key_of(text) in self._keys:
                problem = "could be several activities"
                both = [
                    quoted(name)
                    for name, activity in self._ids.items()
                    if key_of(text) in map(key_of, (activity.name, name.partition(ID_JOINT)[2]))
                ]
                hint = f" Write {' or '.join(both[:3])}."
        cells.fault(row, f"{quoted(text)} {problem}.{hint}")
