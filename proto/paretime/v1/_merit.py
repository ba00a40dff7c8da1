"""Which of two streamed schedules is better, for whoever must answer in a solver's place."""

import math
from typing import NamedTuple

from google.protobuf.message import Message

from paretime.v1 import solve_pb2
from paretime.v1.schedule_pb2 import Schedule

UNMEASURED = (
    "The solve ended before a schedule's chance of meeting the deadline was measured, "
    "so none is given. Solve it again."
)
NOT_SIMULATED = "The solve ended before these points were simulated: none is at the confidence."


class Merit(NamedTuple):
    """The fields of a request that order its schedules."""

    objective: int = solve_pb2.OBJECTIVE_MAKESPAN
    has_deadline: bool = False
    has_confidence: bool = False

    @classmethod
    def of(cls, request: Message) -> "Merit":
        """Read a request of any kind."""
        given = {field.name: value for field, value in request.ListFields()}
        return cls(
            given.get("objective", solve_pb2.OBJECTIVE_MAKESPAN),
            "deadline" in given or "deadline_date" in given,
            "confidence" in given,
        )

    def rank(self, schedule: Schedule) -> tuple[float, ...]:
        """Return a key that is lower for a better schedule. Its last part only breaks ties.

        The scaled objectives move with the curve's ends, and a chance is not in the schedule: there
        all keys are equal, and the latest update counts.
        """
        makespan, cost = schedule.makespan, schedule.cost.total
        if self.has_confidence:
            return ()
        if self.objective == solve_pb2.OBJECTIVE_MAKESPAN:
            return makespan, cost
        if self.objective == solve_pb2.OBJECTIVE_COST:
            return cost, makespan
        if self.objective == solve_pb2.OBJECTIVE_LEVEL:
            roughness = schedule.roughness if schedule.HasField("roughness") else math.inf
            # Without a deadline, the shortest makespan found is the deadline.
            return (roughness, cost) if self.has_deadline else (makespan, roughness, cost)
        return ()
