"""Finds every fault in one activity: its modes, pins and progress."""

import math
from collections.abc import Iterable, Mapping, Set
from typing import NamedTuple

from paretime.model.flat import FlatProject
from paretime.model.validation.findings import Findings
from paretime.v1 import Activity, Mode, Project
from paretime.v1._errors import quoted

_NUMBERS = "earliest_start", "latest_finish", "pinned_start", "due", "late_penalty"
_PLAIN_FIELDS = "name", "duration", "cost", "demands", "calendar"


class Known(NamedTuple):
    """What holds for a whole project, and so need not be tested for each mode."""

    project: Project
    resources: Set[str]
    has_sound_numbers: bool
    """The activities' own."""
    has_sound_demands: bool
    has_sound_modes: bool
    """Whether, besides, every mode is a sound duration and cost and no more."""


def at_a_glance(project: Project, flat: FlatProject, resources: Set[str]) -> Known:
    """Test all modes at once."""
    modes = flat.fields.activities.modes
    demands = resources >= set(flat.demands[0]) and _are_sound(flat.amounts)
    is_plain = all(field.name in _PLAIN_FIELDS for field, _ in modes.ListFields())
    is_plain = is_plain and _are_sound({*modes.duration, *modes.cost})
    numbers = all(_are_sound(getattr(flat.fields.activities, field)) for field in _NUMBERS)
    return Known(project, resources, numbers, demands, demands and is_plain)


def _are_sound(numbers: Iterable[float]) -> bool:
    return all(0 <= number < math.inf for number in numbers)


def check_activity(found: Findings, path: str, activity: Activity, known: Known) -> None:
    """Add the activity's faults to `found`."""
    if not known.has_sound_numbers:
        found.numbers(path, activity, *_NUMBERS)
    if not activity.modes:
        found.add(f"{path}.modes", 'is empty. Give at least one, such as {"duration": 5}.')
    for index, mode in enumerate(() if known.has_sound_modes else activity.modes):
        _check_mode(found, f"{path}.modes[{index}]", mode, known)
    if activity.HasField("pinned_mode"):
        found.mode_number(f"{path}.pinned_mode", activity.pinned_mode, len(activity.modes))
    if activity.HasField("progress"):
        _check_progress_times(found, f"{path}.progress", activity, known.project.status_time)
        _check_progress_choice(found, f"{path}.progress", activity)


def _check_mode(found: Findings, path: str, mode: Mode, known: Known) -> None:
    project, resources = known.project, known.resources
    found.numbers(path, mode, "duration", "cost")
    if not known.has_sound_demands:
        _check_amounts(found, f"{path}.demands", mode.demands, resources, "a resource")
    duration = mode.duration
    if mode.HasField("fuzzy_duration"):
        fuzzy, where = mode.fuzzy_duration, f"{path}.fuzzy_duration"
        found.numbers(where, fuzzy, "low", "likely", "high")
        found.at_most(f"{where}.low", fuzzy.low, "likely", fuzzy.likely)
        found.at_most(f"{where}.likely", fuzzy.likely, "high", fuzzy.high)
        if duration:
            found.add(where, "is given beside duration. Keep one of the two.")
        p = project.pessimism if project.HasField("pessimism") else 0.5
        duration = round(((1 - p) * fuzzy.low + fuzzy.likely + p * fuzzy.high) / 2, 12)
    crashes = [k for k in ("overtime", "linear_crash", "resource_crash") if mode.HasField(k)]
    if len(crashes) > 1:
        both = " and ".join(crashes)
        found.add(path, f"has {both}. A mode has one way to crash: make each a mode of its own.")
    for kind, shortest, price in (
        ("overtime", "duration", "cost"),
        ("linear_crash", "min_duration", "cost_per_time"),
    ):
        if kind in crashes:
            crash, where = getattr(mode, kind), f"{path}.{kind}"
            found.numbers(where, crash, shortest, price)
            least = getattr(crash, shortest)
            found.at_most(f"{where}.{shortest}", least, "the mode's duration", duration)
    if "resource_crash" in crashes:
        for name, extra in sorted(mode.resource_crash.extras.items()):
            where = f"{path}.resource_crash.extras[{quoted(name)}]"
            found.numbers(where, extra, "max_extra", "time_saved")
            if name not in resources:
                found.unknown(where, name, "a resource", resources)


def _check_amounts(
    found: Findings, path: str, amounts: Mapping[str, float], known: Set[str], kind: str
) -> None:
    for name in sorted(amounts):
        found.number(f"{path}[{quoted(name)}]", amounts[name])
        if name not in known:
            found.unknown(f"{path}[{quoted(name)}]", name, kind, known)


def _check_progress_times(found: Findings, path: str, activity: Activity, status: float) -> None:
    progress = activity.progress
    found.numbers(path, progress, "actual_start", "actual_finish", "remaining_duration")
    if not progress.HasField("actual_start"):
        found.add(f"{path}.actual_start", "is missing. Leave progress out until work has started.")
    for field in ("actual_start", "actual_finish"):
        value = getattr(progress, field)
        found.at_most(f"{path}.{field}", value, "the project's status_time", status)
    if progress.HasField("actual_finish"):
        start, finish = progress.actual_start, progress.actual_finish
        found.at_most(f"{path}.actual_start", start, "actual_finish", finish)
        if progress.remaining_duration > 0:
            found.add(f"{path}.remaining_duration", "is given, but the activity has finished.")


def _check_progress_choice(found: Findings, path: str, activity: Activity) -> None:
    progress, modes = activity.progress, activity.modes
    if progress.HasField("mode"):
        found.mode_number(f"{path}.mode", progress.mode, len(modes))
    elif len(modes) > 1 and not activity.HasField("pinned_mode"):
        found.add(f"{path}.mode", f"is missing. Say which of the {len(modes)} modes it started in.")
        return
    number = progress.mode or activity.pinned_mode or 1
    if not 1 <= number <= len(modes):
        return
    mode = modes[number - 1]
    if progress.overtime and not mode.HasField("overtime"):
        found.add(f"{path}.overtime", f"is set, but mode {number} has no overtime.")
    extras = set(mode.resource_crash.extras)
    kind = f"an extra of mode {number}"
    _check_amounts(found, f"{path}.extra_units", progress.extra_units, extras, kind)
