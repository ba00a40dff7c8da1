"""An activity's modes from a row: durations, estimates, costs, crashing and demands."""

import math
from collections import Counter

from paretime.formats.table.cells.numbers import is_nothing
from paretime.formats.table.cells.values import Cells
from paretime.formats.table.detection.header import GIVEN, Column, Table, keep_least_doubtful
from paretime.formats.table.detection.meanings import ESTIMATES
from paretime.formats.table.detection.words import fold, wording
from paretime.formats.table.resources import Resources
from paretime.formats.table.sheets import Row
from paretime.v1 import Mode
from paretime.v1._errors import quoted

CRASH_TIMES = ("crash_duration", "max_reduction")
CRASH_PRICES = ("crash_cost", "extra_cost", "cost_per_time")
_SINGLE = (
    "duration",
    *ESTIMATES,
    *CRASH_TIMES,
    *CRASH_PRICES,
    "overtime_duration",
    "overtime_cost",
)
_OF_A_MODE = (*_SINGLE, "cost", "mode", "demand", "resources")


def settle_options(table: Table) -> None:
    """Number the options that stand side by side, and leave one column for each part of one."""
    durations = table.all("duration")
    numbers = {wording(column.header).number for column in durations} - {0}
    repeated = Counter(fold(column.header) for column in durations)
    if len(numbers) > 1:
        for column in table.all(*_OF_A_MODE):
            number = wording(column.header).number
            own = column.meaning != "demand" or "mode" in wording(column.header).concepts
            column.option = number if own and number in numbers else 0
        for column in durations:
            column.meaning = column.meaning if column.option else ""
    elif len(durations) > 1 and (len(table.all("cost")) > 1 or len(repeated) < len(durations)):
        totals = Counter(_kind(column) for column in table.columns)
        seen = Counter[tuple[str, str]]()
        for column in table.columns:
            if column.meaning in _OF_A_MODE and totals[_kind(column)] == len(durations):
                seen[_kind(column)] += 1
                column.option = seen[_kind(column)]
    for meaning in (*_SINGLE, "mode"):
        keep_least_doubtful(table, meaning)
    costs = table.all("cost")
    for column in costs:  # Parts such as labour and material add up, unless there is a total.
        rival = next(other for other in costs if other.option == column.option)
        if rival is not column and not (rival.doubt == column.doubt and rival.doubt in (2, GIVEN)):
            column.meaning = ""
    if not all(map(table.one, ESTIMATES)) and table.one("duration"):
        for column in table.all(*ESTIMATES):
            column.meaning = ""


def _kind(column: Column) -> tuple[str, str]:
    return column.meaning, fold(column.header) if column.meaning == "demand" else ""


class ModeReader:
    """Reads the columns of one option."""

    def __init__(self, cells: Cells, option: int, resources: Resources) -> None:
        self._cells, self._resources = cells, resources
        own = [c for c in cells.table.all(*_OF_A_MODE) if c.option in (0, option)]
        self._one = {column.meaning: column for column in sorted(own, key=lambda c: c.option)}
        self._costs = [column for column in own if column.meaning == "cost"]
        self._demands = [column for column in own if column.meaning in ("demand", "resources")]
        self._own = [column for column in own if column.option]
        self._estimated = any(meaning in self._one for meaning in ESTIMATES)
        self._crashes = any(meaning in self._one for meaning in (*CRASH_TIMES, *CRASH_PRICES))

    def is_blank(self, row: Row) -> bool:
        """Return whether the row leaves this one of several options empty."""
        return bool(self._own) and all(is_nothing(row.text(c.index)) for c in self._own)

    def duration(self, row: Row) -> float | None:
        """Return the row's plain duration."""
        return self._cells.time(row, self._one.get("duration"))

    def fill(self, mode: Mode, row: Row, name: str) -> None:
        """Write what the row says into a mode, leaving the rest of it as it is."""
        cells, faults = self._cells, len(self._cells.reading.faults)
        if not (self._estimated and self._fill_estimates(mode, row)):
            duration = self.duration(row)
            if duration is not None:
                mode.duration = duration
                mode.ClearField("fuzzy_duration")
            elif self._own and len(cells.reading.faults) == faults:
                cells.fault(row, f"option {self._own[0].option} of {quoted(name)} has no duration.")
        costs = [cost for c in self._costs if (cost := cells.money(row, c)) is not None]
        if costs:
            mode.cost = costs[0] if len(costs) == 1 else round(sum(costs), 6)
        if "mode" in self._one and not (label := row.text(self._one["mode"].index)).isdecimal():
            mode.name = label
        for column in self._demands:
            self._resources.add_demands(mode, cells, row, column)
        if self._crashes:
            self._fill_crash(mode, row, name, bool(costs), len(cells.reading.faults) > faults)
        if (short := cells.time(row, self._one.get("overtime_duration"))) is not None:
            mode.overtime.duration = short
            if (cost := cells.money(row, self._one.get("overtime_cost"))) is not None:
                mode.overtime.cost = cost

    def _fill_estimates(self, mode: Mode, row: Row) -> bool:
        faults = len(self._cells.reading.faults)
        low, likely, high = (self._cells.time(row, self._one.get(each)) for each in ESTIMATES)
        if low is not None and likely is not None and high is not None:
            estimate = mode.fuzzy_duration
            mode.duration, estimate.low, estimate.likely, estimate.high = 0, low, likely, high
        elif low is None and high is None:
            mode.duration = mode.duration if likely is None else likely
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
        if total is not None and extra is None:
            extra = self._extra_in(total, mode.cost if has_cost else None, row)
        slope = cells.rate(row, self._one.get("cost_per_time")) if extra is None else None
        if extra is not None:
            slope = self._slope(extra, normal - shortest, name)
        elif slope is None and len(cells.reading.faults) == faults:
            if any(meaning in self._one for meaning in CRASH_PRICES):
                cells.fault(row, f"{quoted(name)} can be shortened, but the price is missing.")
            cells.reading.remarks.add("No column prices crashing, so it is free for: {}.", name)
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
        return total - normal if total >= normal else None

    def _slope(self, extra: float, cut: float, name: str) -> float:
        # Nine digits leave room for the exact sum of all costs in 64 bits.
        digits = min(max(9 - len(str(int(extra / cut))), 2), 6)
        slope = round(extra / cut, digits)
        if not math.isclose(slope, extra / cut, rel_tol=1e-12):
            sentence = "The cost per unit of time cut is no exact decimal, and is rounded, for: {}."
            self._cells.reading.remarks.add(sentence, name)
        return slope
