"""Shorthand for the small projects that tests write."""

from paretime import v1
from paretime.v1._plain import from_plain


def activity(name, duration=None, *, modes=None, **fields):
    """Return an activity; fields of `Mode` go to its only mode."""
    mode = {
        key: fields.pop(key) for key in list(fields) if key in v1.Mode.DESCRIPTOR.fields_by_name
    }
    return {"id": name, "modes": modes or [{"duration": duration, **mode}], **fields}


def link(predecessor, successor, kind="finish_to_start", **fields):
    return {"predecessor": predecessor, "successor": successor, "type": kind, **fields}


def project(*activities, **fields):
    return from_plain(v1.Project, {"activities": list(activities), **fields})


def by_id(schedule):
    return {entry.id: entry for entry in schedule.activities}


def pairs(curve):
    return [(point.makespan, point.cost) for point in curve.points]
