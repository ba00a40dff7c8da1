"""An activity's modes from a row: durations, estimates, costs, crashing and demands."""

import math

from paretime.formats.table.activities.ranges import RangeReader
from paretime.formats.table.calendars import Calendars
from paretime.formats.table.cells.numbers import is_nothing, rough_value
from paretime.formats.table.cells.values import Cells
from paretime.formats.table.detection.header import GIVEN, Table
from paretime.formats.table.detection.meanings import (
    CRASH_PRICES,
    CRASH_TIMES,
    ESTIMATES,
    MODE_MEANINGS,
    RANGE_MEANINGS,
    TIME_MEANINGS,
)
from paretime.formats.table.detection.words import yes_or_no
from paretime.formats.table.resources import Resources
from paretime.formats.table.sheets import Row
from paretime.model.calendar import ELAPSED
from paretime.v1 import Activity, Mode
from paretime.v1._errors import quoted


def options_in(table: Table) -> list[int]:
    """Return the numbers of the options that stand side by side, or 0 alone."""
    return sorted({column.option for column in table.all(*TIME_MEANINGS)} or {0})


class ModeReader:
    """Reads the columns of one option."""

    def __init__(
        self, cells: Cells, option: int, resources: Resources, calendars: Calendars
    ) -> None:
        self._cells, self._resources, self._calendars = cells, resources, calendars
        own = [c for c in cells.table.all(*MODE_MEANINGS) if c.option in (0, option)]
        self._one = {column.meaning: column for column in sorted(own, key=lambda c: c.option)}
        self._costs = [column for column in own if column.meaning == "cost"]
        self._demands = [column for column in own if column.meaning in ("demand", "resources")]
        self._own = [column for column in own if column.option]
        self._times = [column for column in own if column.meaning in TIME_MEANINGS]
        self._has_peak = "distribution" in self._one and not self._one.keys() & {"low", "high"}
        """Whether three estimates are a range whose peak is planned, and no fuzzy duration."""
        ends = ("optimistic", "pessimistic") if self._has_peak else ("low", "high")
        self._ranges = RangeReader(cells, *map(self._one.get, (*ends, "distribution")))
        self._is_ranged = any(meaning in self._one for meaning in RANGE_MEANINGS)
        self._work = [column for column in own if column.meaning not in (*ends, *RANGE_MEANINGS)]
        self._estimated = any(meaning in self._one for meaning in ESTIMATES)
        self._crashes = any(meaning in self._one for meaning in (*CRASH_TIMES, *CRASH_PRICES))

    def is_blank(self, row: Row) -> bool:
        """Return whether the row leaves this one of several options empty."""
        return bool(self._own) and all(is_nothing(row.text(c.index)) for c in self._own)

    def gives_work(self, row: Row) -> bool:
        """Return whether the row says more of the mode than its range."""
        return not all(is_nothing(row.text(column.index)) for column in self._work)

    def fill_range(self, mode: Mode, row: Row, activity: Activity) -> None:
        """Write only the row's range into a mode."""
        if self._is_ranged:
            reading, calendar = self._cells.reading, mode.calendar or activity.calendar
            dated = reading.working_time is not None
            with reading.counting(self._calendars.hours(calendar) if dated else reading.hours):
                self._ranges.fill(mode, row, activity.id)

    def calendar(self, row: Row) -> str:
        """Return the id of the calendar that the row names, or that its elapsed time implies."""
        cells = self._cells
        if cells.reading.working_time and any(cells.is_elapsed(row, c) for c in self._times):
            return ELAPSED
        return self._calendars.named(cells, row, self._one.get("calendar"))

    def duration(self, row: Row, activity: Activity) -> float | None:
        """Return the row's plain duration."""
        hours = self._calendars.hours(self.calendar(row) or activity.calendar)
        with self._cells.reading.counting(hours):
            return self._cells.time(row, self._one.get("duration"))

    def fill(self, mode: Mode, row: Row, activity: Activity) -> None:
        """Write what the row says into a mode, leaving the rest of it as it is."""
        reading, faults = self._cells.reading, len(self._cells.reading.faults)
        if reading.working_time is None and "calendar" not in self._one:
            self._fill(mode, row, activity.id)
        else:
            if calendar := self.calendar(row):
                mode.calendar = calendar
            with reading.counting(self._calendars.hours(mode.calendar or activity.calendar)):
                self._fill(mode, row, activity.id)
        if len(reading.faults) == faults:
            self.fill_range(mode, row, activity)

    def _fill(self, mode: Mode, row: Row, name: str) -> None:
        cells, faults = self._cells, len(self._cells.reading.faults)
        if not (self._estimated and self._fill_estimates(mode, row, name)):
            duration = cells.time(row, self._one.get("duration"))
            if duration is not None:
                mode.duration = duration
                mode.ClearField("fuzzy_duration")
            elif self._own and len(cells.reading.faults) == faults:
                cells.fault(row, f"option {self._own[0].option} of {quoted(name)} has no duration.")
        costs = [cost for c in self._costs if (cost := cells.money(row, c)) is not None]
        if costs:
            mode.cost = costs[0] if len(costs) == 1 else round(sum(costs), 6)
        label = row.text(self._one["mode"].index) if "mode" in self._one else ""
        if "mode" in self._one and (cells.reading.literal or not label.isdecimal()):
            mode.name = label
        for column in self._demands:
            self._resources.add_demands(mode, cells, row, column)
        answer = row.text(self._one["crashable"].index) if "crashable" in self._one else ""
        if self._crashes and yes_or_no(answer) is not False:
            self._fill_crash(mode, row, name, bool(costs), len(cells.reading.faults) > faults)
        if (short := cells.time(row, self._one.get("overtime_duration"))) is not None:
            mode.overtime.duration = short
            if (cost := cells.money(row, self._one.get("overtime_cost"))) is not None:
                mode.overtime.cost = cost

    def _warn_of_duration(self, row: Row, name: str, low: float, peak: float, high: float) -> None:
        """Name a row whose duration is neither its estimates' peak nor their mean."""
        column = self._one["duration"]
        typed = rough_value(row.text(column.index))
        means = (peak, *((low + k * peak + high) / (k + 2) for k in (1, 2, 4)))
        if typed is not None and all(abs(typed - mean) > 0.05 for mean in means):
            flag = f"--column {quoted('duration=' + column.header)}"
            self._cells.reading.remarks.add(
                f"The estimates overrule {column.title}; with {flag} it is planned, and they give "
                "its range. They differ for: {}.",
                name,
            )

    def _fill_estimates(self, mode: Mode, row: Row, name: str) -> bool:
        faults = len(self._cells.reading.faults)
        low, likely, high = (
            self._cells.time(row, self._one.get(each))
            if each == "likely" or not self._has_peak
            else None
            for each in ESTIMATES
        )
        if likely is not None and "duration" in self._one:
            self._warn_of_duration(row, name, low or 0, likely, high or 0)
        if low is not None and likely is not None and high is not None:
            estimate = mode.fuzzy_duration
            mode.duration, estimate.low, estimate.likely, estimate.high = 0, low, likely, high
            self._cells.reading.remarks.add(
                "Three-point estimates are planned as (a + 2m + b) / 4, not weighted as PERT "
                "weights them, and `paretime risk` draws them from a triangle. With a column "
                "Distribution, the most likely time is planned and PERT's curve can be drawn."
            )
        elif low is None and high is None:
            if likely is not None:
                mode.duration = likely
                mode.ClearField("fuzzy_duration")
            return likely is not None
        elif len(self._cells.reading.faults) == faults:
            self._cells.fault(row, "give the optimistic, most likely and pessimistic time, or one.")
        return True

    def _fill_crash(self, mode: Mode, row: Row, name: str, has_cost: bool, unsound: bool) -> None:
        cells, faults = self._cells, len(self._cells.reading.faults)
        fuzzy = mode.fuzzy_duration
        normal = mode.duration or (fuzzy.low + 2 * fuzzy.likely + fuzzy.high) / 4
        shortest = cells.time(row, self._one.get("crash_duration"))
        if (
            shortest is None
            and (cut := cells.time(row, self._one.get("max_reduction"))) is not None
        ):
            shortest = round(normal - cut, 9)
        total = cells.money(row, self._one.get("crash_cost"))
        extra = cells.money(row, self._one.get("extra_cost"))
        if shortest is None or shortest == normal or unsound or len(cells.reading.faults) > faults:
            return
        if not 0 <= shortest < normal:
            column = self._one.get("crash_duration") or self._one["max_reduction"]
            text = quoted(row.text(column.index))
            cells.fault(row, f"{column.title} is {text}, more than the duration of {normal:g}.")
            return
        slope = cells.rate(row, self._one.get("cost_per_time")) if extra is None else None
        is_free = not (extra or slope or (total and total != mode.cost))
        if not shortest and is_free and not cells.reading.literal:
            sentence = (
                "A crash to no time at no price is taken to mean that these cannot be crashed"
            )
            cells.reading.remarks.add(sentence + ": {}.", name)
            return
        if total is not None and extra is None:
            extra = self._extra_in(total, mode.cost if has_cost else None, row)
        if extra is not None:
            slope = self._slope(extra, normal - shortest, name)
        elif slope is None and len(cells.reading.faults) == faults:
            if any(meaning in self._one for meaning in CRASH_PRICES):
                cells.fault(row, f"{quoted(name)} can be shortened, but the price is missing.")
            cells.reading.remarks.add("No column prices crashing, so it is free for: {}.", name)
        if slope == 0:
            cells.reading.remarks.add("Crashing is priced at nothing, so it is free for: {}.", name)
        mode.linear_crash.min_duration, mode.linear_crash.cost_per_time = shortest, slope or 0

    def _extra_in(self, total: float, normal: float | None, row: Row) -> float | None:
        """Return what a crash cost adds to the normal cost, or None if the slope must say."""
        column, sloped = self._one["crash_cost"], "cost_per_time" in self._one
        header = column.header or column.title
        per_time = f"--column {quoted('cost_per_time=' + header)}"
        if normal is None:
            if column.doubt != GIVEN and not sloped:
                self._cells.reading.remarks.add(
                    f"With no normal cost beside it, {column.title} is read as the added cost of "
                    f"the whole crash. If it is per unit of time, say {per_time}."
                )
            return None if sloped else total
        if total < normal and not sloped:
            self._cells.fault(
                row,
                f"{column.title} ({total:g}) is below the normal cost ({normal:g}), so it is not "
                f"the total. If it is per unit of time, say {per_time}; if it is added to the "
                f"normal cost, say --column {quoted('extra_cost=' + header)}.",
            )
        elif total < normal:
            sentence = (
                f"{column.title} is below the normal cost, as if crashing saved money, so the"
            )
            self._cells.reading.remarks.add(
                sentence + " cost per time counts in rows {}.", str(row.number)
            )
        return total - normal if total >= normal else None

    def _slope(self, extra: float, cut: float, name: str) -> float:
        # Nine digits leave room for the exact sum of all costs in 64 bits.
        digits = min(max(9 - len(str(int(extra / cut))), 2), 6)
        slope = round(extra / cut, digits)
        if not math.isclose(slope, extra / cut, rel_tol=1e-12):
            sentence = "The cost per unit of time cut is no exact decimal, and is rounded, for: {}."
            self._cells.reading.remarks.add(sentence, name)
        return slope
