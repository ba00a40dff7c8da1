"""The causes of infeasibility that come with several calendars."""

import numpy as np

from paretime import v1
from paretime.engine.results.units import goal_of, places, time, within_deadline
from paretime.model.calendar import MOST_YEARS
from paretime.model.checker.calendars import date_texts
from paretime.model.features import TIME_COST, Feature
from paretime.model.instance import Instance, ints
from paretime.model.rules.catalogue import DEADLINE, LAGS, Rule, Rulebook
from paretime.model.rules.text import Wording, calendars_named, label
from paretime.model.temporal.critical_chain import driving_arcs
from paretime.model.temporal.critical_path import along_calendars, least_lags
from paretime.model.working_time import makespan_at, timings_of

_ALWAYS_SCHEDULED = TIME_COST & ~Feature.LATEST_DATES | Feature.RENEWABLES | Feature.CALENDARS


def refuse_endless(request: v1.SolveRequest | v1.SolveCurveRequest, instance: Instance) -> None:
    """Raise `InvalidInputError` if nothing but the limit on years can have left no schedule."""
    is_limited = request.HasField("deadline") or request.HasField("budget")
    is_limited |= any(resource.capacity_changes for resource in request.project.resources)
    if (
        instance.is_cut_off
        and instance.is_placeable
        and instance.suits(_ALWAYS_SCHEDULED)
        and not is_limited
    ):
        message = f"would run past the limit of {MOST_YEARS} years from its start."
        raise v1.InvalidInputError([v1.Fault("project", message)])


def write_clash(conflict: v1.Conflict, book: Rulebook) -> bool:
    """Fill the conflict, and say so, if some activity has only modes whose calendars never meet."""
    named, project = book.named, book.project
    for j, activity in enumerate(project.activities):
        modes = [
            (m, mode) for m, mode in enumerate(activity.modes) if activity.pinned_mode in (0, m + 1)
        ]
        sets = [named.of_mode(activity, mode)[1] for _, mode in modes]
        if activity.HasField("progress") or any(map(named.ever_work, sets)):
            continue
        rules = {}
        for m, mode in modes:
            if own := mode.calendar or activity.calendar:
                path = f"activities[{j}]" + f".modes[{m}]" * bool(mode.calendar)
                rules[path] = v1.Rule(
                    activities=[activity.id],
                    text=f"{label(activity)} works on {calendars_named([own])}.",
                )
            for r in sorted(book.resource_position[name] for name, x in mode.demands.items() if x):
                if (resource := project.resources[r]).calendar:
                    text = f"{label(resource)} works on {calendars_named([resource.calendar])}."
                    rules[f"resources[{r}]"] = v1.Rule(resource=resource.id, text=text)
        for path, rule in rules.items():
            rule.kind, rule.path = v1.RULE_KIND_CALENDAR, f"project.{path}.calendar"
        conflict.rules.extend(rules.values())
        clashes = "; nor do ".join(map(calendars_named, dict.fromkeys(sets))).split("; ", 1)
        clashes[0] += " never work together"
        conflict.text = f"{label(activity)} has no usable mode: {'; '.join(clashes)}."
        return True
    return False


def late_path(words: Wording, instance: Instance) -> tuple[list[Rule], list[Rule], str]:
    """Return the rules along a path that ends too late, others that bear on it, and what is late.

    With several modes the path alone may not be too long, so it is a guess until a trial proves it.
    """
    book, n, arcs, variants = words.book, instance.size, instance.arcs, instance.variants
    limited, earliest = within_deadline(book.request, instance), np.zeros(2 * n, np.int64)
    pins, ends, _ = along_calendars(instance, earliest)
    start, finish, deadline = earliest[:n], earliest[n:], goal_of(book.request, instance).deadline
    if not instance.clock or finish.max() > instance.horizon:
        return [], [], ""
    last = int(ends.argmax()) if makespan_at(instance, int(ends.max())) > deadline else -1
    late = np.flatnonzero((start > pins) | (finish > limited.latest_finish))
    if not len(late) and last < 0:
        return [], [], ""
    j = int(late[np.argmin(finish[late])]) if len(late) else last
    is_pin, is_own = start[j] > pins[j], finish[j] > instance.latest_finish[j]
    kind = v1.RULE_KIND_PINNED_START if is_pin else v1.RULE_KIND_LATEST_FINISH
    core, tick = (
        [Rule(kind, j) if is_pin or is_own else DEADLINE],
        int((start if is_pin else finish)[j]),
    )
    when = words.time(
        time(instance, makespan_at(instance, tick)),
        date_texts(ints(places(instance, ints([tick]))))[0],
    )
    verb = "start" if is_pin else "finish"
    text = f"{words.activity(j)} cannot {verb} before {when}, which is too late."
    shortest = np.lexsort((variants.min_duration, variants.activity))[variants.first[:-1]]
    timings = timings_of(instance, shortest, variants.min_duration[shortest])
    driving = driving_arcs(instance, least_lags(instance), timings, start, finish)
    into, path = dict(zip(arcs.head[driving].tolist(), driving.tolist(), strict=True)), [j]
    while (arc := into.pop(path[-1], None)) is not None:
        core.append(Rule(LAGS[int(arcs.is_max[arc])], int(arcs.link[arc])))
        path.append(int(arcs.tail[arc]))
    hires = [rule for r in range(len(book.project.resources)) for rule in book.hire(r)]
    others = [*book.status(), *hires, *(rule for k in path for rule in book.of_activity(k))]
    return core, others, text
