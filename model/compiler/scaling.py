"""The factors that make a project's amounts and money whole numbers."""

import math
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from paretime.model.compiler.grid import common_denominator, exact, exact_time, planned_duration
from paretime.model.flat import FlatProject
from paretime.model.validation.findings import shown
from paretime.v1 import Activity, Fault, InvalidInputError, Project, Subproject
from paretime.v1._errors import quoted

DEFAULT_DEMAND_STEP = 0.01
MOST_TICKS = 2**44
"""CP-SAT needs the sum of all its variables' ranges to fit in 64 bits."""
MOST_EXACT = 2**53
"""Answers carry doubles, which hold no larger whole number exactly."""

PRICES = (
    *("cost", "cost_per_time", "cost_per_unit", "indirect_cost", "late_penalty", "unit_cost"),
    *("usage_rate", "holding_rate", "overtime_rate"),
)
_FIELDS = {
    "times": "duration low likely high min_duration time_saved min_lag max_lag earliest_start time "
    "available_from due time_step pessimism status_time pinned_start latest_finish actual_start "
    "actual_finish remaining_duration",
    "amounts": "demands max_extra demand_step extra_units",
    "costs": " ".join((*PRICES, "demands")),
}
_TOO_LARGE = "the project's {} pass the limit of what 64 bits hold exactly."


class Number(NamedTuple):
    """A decimal in a message."""

    holder: Any
    field: str
    path: str
    activity: str
    value: float


class Scaled(dict[float, int]):
    """Maps each decimal to its exact multiple, computing it once."""

    def __init__(self, factor: int) -> None:
        super().__init__()
        self.factor = factor

    def __missing__(self, value: float) -> int:
        ratio = exact(value)
        self[value] = whole = ratio.numerator * self.factor // ratio.denominator
        return whole


class Scales(NamedTuple):
    """Generous factors; the compiler divides out what all the results have in common."""

    amount: Scaled
    money: Scaled
    demand_step: Fraction
    per_tick: int
    """Splits a tick finely enough for the time that one step of any extra saves."""


def scales(flat: FlatProject, step: Fraction) -> Scales:
    """Return the factors for a project on the grid `step`."""
    project, activities, modes = flat.project, flat.fields.activities, flat.fields.activities.modes
    demand_step = project.demand_step if project.HasField("demand_step") else DEFAULT_DEMAND_STEP
    amounts, prices = (
        {*flat.amounts, *activities.progress.extra_units.value},
        {project.indirect_cost, project.late_penalty},
    )
    held_or_due, per_tick = {project.due}, 1
    for resource in project.resources:
        prices.update((resource.unit_cost, resource.usage_rate, resource.holding_rate))
        prices.update((resource.overtime_rate, resource.late_penalty))
        prices.update((resource.expansion.cost_per_unit, resource.expansion.cost_per_time))
        held_or_due.update((resource.capacity, resource.due))
    owners: list[Activity | Subproject] = [*project.subprojects]
    owners += project.activities if activities.late_penalty else ()
    for owner in owners:
        if penalty := owner.late_penalty:
            prices.add(penalty)
            held_or_due.add(owner.due)
    prices.update(modes.cost, modes.overtime.cost, modes.linear_crash.cost_per_time)
    for activity in project.activities if modes.HasField("resource_crash") else ():
        for mode in activity.modes:
            if mode.HasField("resource_crash"):
                amounts.add(demand_step)
                times = [exact_time(planned_duration(project, mode))] + [
                    exact(extra.time_saved) * exact(demand_step)
                    for extra in mode.resource_crash.extras.values()
                ]
                per_tick = math.lcm(per_tick, *((time / step).denominator for time in times))
    amount = common_denominator(amounts)
    money = common_denominator(prices) * amount * step.denominator * common_denominator(held_or_due)
    return Scales(Scaled(amount), Scaled(money), exact(demand_step), per_tick)


def too_large(project: Project, kind: str) -> InvalidInputError:
    """Return the refusal for a project whose "times", "amounts" or "costs" do not fit."""
    fields = set(_FIELDS[kind].split())
    numbers = [number[2:] for number in numbers_in(project, "") if number.field in fields]
    where, activity, value = max(numbers, key=lambda e: _digits(e[2]), default=("", "", 0))
    context = f"in activity {quoted(activity)}, " if activity else ""
    advice = "set a coarser time_step" if kind == "times" else "round to fewer decimals"
    cause = f"{context}with {shown(value)} {_TOO_LARGE.format(kind)}"
    return InvalidInputError([Fault(where, f"{cause} Use a larger unit, or {advice}.")])


def is_about_costs(error: InvalidInputError) -> bool:
    """Say whether a refusal is that of `too_large` for costs."""
    return len(error.faults) == 1 and _TOO_LARGE.format("costs") in error.faults[0].message


def _digits(value: float) -> int:
    """Return how many digits the number takes to write without an exponent."""
    return len(format(Decimal(repr(abs(value))).normalize(), "f"))


def numbers_in(message: Any, path: str, activity: str = "") -> Iterator[Number]:
    """Yield every decimal in a message that has this path."""
    activity = message.id if message.DESCRIPTOR.name == "Activity" else activity
    for field, content in message.ListFields():
        where = f"{path}.{field.name}" if path else field.name
        if not field.is_repeated:
            items = [(where, content)]
        elif hasattr(content, "items"):
            items = [(f"{where}[{quoted(key)}]", item) for key, item in content.items()]
        else:
            items = [(f"{where}[{index}]", item) for index, item in enumerate(content)]
        for place, item in items:
            if isinstance(item, float):
                yield Number(message, field.name, place, activity, item)
            elif hasattr(item, "ListFields"):
                yield from numbers_in(item, place, activity)
