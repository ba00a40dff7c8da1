"""The checker's account of how late activities and subprojects are."""

import math
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from paretime.model.checker.times import decimal
from paretime.model.instance import Floats
from paretime.v1 import Project, Resource, Subproject


class Lateness(NamedTuple):
    """What is late, and the penalties for it."""

    activities: dict[int, Decimal]
    """For each activity that is late."""
    subprojects: list[tuple[Decimal, Decimal]]
    """Each one's finish and lateness."""
    penalties: Decimal


NOTHING_LATE = Lateness({}, [], Decimal(0))


def late_by(owner: Project | Resource | Subproject, finish: Decimal) -> Decimal:
    """Return the time by which a finish passes the owner's due time, if it has one."""
    return max(finish - decimal(owner.due), Decimal(0)) if owner.HasField("due") else Decimal(0)


class DueTimes:
    """Those of one project, all given as numbers."""

    def __init__(self, project: Project) -> None:
        self._project, activities = project, project.activities
        self._due = np.array([a.due if a.HasField("due") else math.inf for a in activities], float)
        position = {a.id: j for j, a in enumerate(activities if project.subprojects else ())}
        self.members = [
            np.array([position[name] for name in subproject.activities], np.int64)
            for subproject in project.subprojects
        ]
        """The activities of each subproject."""

    @property
    def are_any(self) -> bool:
        """Whether an activity or a subproject could be late."""
        return bool(self.members) or bool(np.isfinite(self._due).any())

    def lateness(self, finish: Floats) -> Lateness:
        """Judge the activities' finishes. Call it inside the `EXACT` context."""
        project, subprojects = self._project, []
        late = {
            j: decimal(finish[j]) - decimal(self._due[j])
            for j in np.flatnonzero(finish > self._due).tolist()
        }
        penalties = sum(decimal(project.activities[j].late_penalty) * by for j, by in late.items())
        for subproject, members in zip(project.subprojects, self.members, strict=True):
            last = decimal(finish[members].max(initial=0))
            subprojects.append((last, late_by(subproject, last)))
            penalties += decimal(subproject.late_penalty) * subprojects[-1][1]
        return Lateness(late, subprojects, Decimal(penalties))
