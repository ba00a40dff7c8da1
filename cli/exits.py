"""Exit statuses, and the error that ends a command for bad input."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from paretime.reports.verdict import Answer

OK = 0
INTERNAL_FAULT = 1
BAD_INPUT = 2
INFEASIBLE = 3
NOTHING_FOUND = 4
INTERRUPTED = 130


def exit_status(answer: "Answer") -> int:
    """Return the status with which a command that got this answer ends."""
    from paretime.v1 import STATUS_FEASIBLE, STATUS_INFEASIBLE, STATUS_OPTIMAL

    statuses = {STATUS_OPTIMAL: OK, STATUS_FEASIBLE: OK, STATUS_INFEASIBLE: INFEASIBLE}
    return statuses.get(answer.status, NOTHING_FOUND)


def refusal(where: object, message: str) -> Exception:
    """Return the error for one unusable option or file."""
    from paretime.v1 import Fault, InvalidInputError

    return InvalidInputError([Fault(str(where), message)])
