"""A request with one of its conflict's repairs made."""

from copy import deepcopy

from paretime import v1
from paretime.formats.result import refusal
from paretime.model.dates import dated, with_times
from paretime.model.rules.catalogue import FIELDS, Rulebook, holder, path_of
from paretime.model.rules.editing import changed
from paretime.model.validation.project import Request
from paretime.v1._errors import quoted

_LIMITS = ("deadline", "deadline_date", "budget")


def repaired(request: Request, repair: v1.Repair) -> Request:
    """Return a copy with the repair's changes. What was given as a date stays one."""
    timed = with_times(request)
    rules = {path_of(rule): rule for rule in Rulebook(timed)}
    changes = {}
    for change in repair.changes:
        if (rule := rules.get(change.rule.path.removesuffix("_date"))) is None:
            raise refusal("repair", f"names {quoted(change.rule.path)}, which is no rule.")
        changes[rule] = change
    loose = changed(
        timed, {r: c.value if c.HasField("value") else None for r, c in changes.items()}
    )
    for rule, change in changes.items():
        if change.date:
            setattr(holder(loose, rule), f"{FIELDS[rule.kind]}_date", change.date)
    for _, owner, field in dated(loose.project):
        owner.ClearField(field)
    if loose.deadline_date:
        loose.ClearField("deadline")
    copy = deepcopy(request)
    copy.project.CopyFrom(loose.project)
    for field in _LIMITS:
        copy.ClearField(field)  # type: ignore[arg-type]
        if loose.HasField(field):  # type: ignore[arg-type]
            setattr(copy, field, getattr(loose, field))
    return copy
