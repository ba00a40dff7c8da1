"""The range of a mode's duration, from a row's low and high ends and its distribution."""

import re
from functools import cached_property

from paretime.formats.table.cells.numbers import is_nothing, quantity, rough_value
from paretime.formats.table.cells.values import Cells
from paretime.formats.table.detection.header import Column
from paretime.formats.table.detection.words import fold
from paretime.formats.table.sheets import Numeric, Row
from paretime.v1 import Mode
from paretime.v1._errors import quoted
from paretime.v1.uncertainty_pb2 import (
    DISTRIBUTION_PERT,
    DISTRIBUTION_TRIANGULAR,
    DISTRIBUTION_UNIFORM,
)

_SHAPES = {
    re.compile(r"tri|triang\w*|dreieck\w*"): DISTRIBUTION_TRIANGULAR,
    re.compile(r"uni|uniform\w*|rectangular|flat|gleich\w*"): DISTRIBUTION_UNIFORM,
    re.compile(r"pert|beta|beta\W?pert|pert\W?beta"): DISTRIBUTION_PERT,
}
_LARGEST_FACTOR = 10
_MINUS = ("-", "\u2212", "\u2013")


class RangeReader:
    """Reads times, shares of the duration (90%, 130%) and changes to it (-10%, +30%, +5d)."""

    def __init__(
        self, cells: Cells, low: Column | None, high: Column | None, shape: Column | None
    ) -> None:
        self._cells, self._ends, self._shape = cells, (low, high), shape

    def fill(self, mode: Mode, row: Row, name: str) -> None:
        """Give the mode the row's range. An end that is blank is the duration itself."""
        cells, faults = self._cells, len(self._cells.reading.faults)
        low, high = (
            column if column and not is_nothing(row.text(column.index)) else None
            for column in self._ends
        )
        shape = row.text(self._shape.index) if self._shape else ""
        if not (low or high):
            if not is_nothing(shape):
                cells.reading.remarks.add("These have a distribution, but no range: {}.", name)
            return
        fuzzy = mode.fuzzy_duration
        planned = fuzzy.likely if mode.HasField("fuzzy_duration") else mode.duration
        below, above = (row.text(column.index) if column else "" for column in (low, high))
        is_change = below.startswith(_MINUS) or above.startswith("+")
        is_change = is_change or (not rough_value(below) and self._lists_changes)
        first, last = (self._end(row, column, planned, is_change) for column in (low, high))
        if len(cells.reading.faults) > faults:
            return
        if not (cells.reading.literal or 0 <= first <= planned <= last):
            cells.fault(
                row,
                f"the range of {quoted(name)}, {first:g} to {last:g}, does not hold its duration "
                f"of {planned:g}. Give times, shares such as 90% and 130%, or changes such as "
                "-10% and +30%.",
            )
        mode.uncertainty.low, mode.uncertainty.high = first, last
        if not is_nothing(shape):
            words = re.sub(r" ?(?:distribution|dist\.?)$", "", fold(shape))
            found = [kind for pattern, kind in _SHAPES.items() if pattern.fullmatch(words)]
            if found:
                mode.uncertainty.distribution = found[0]
            else:
                cells.fault(row, f"{quoted(shape)} must be triangular, uniform or PERT.")

    def _end(self, row: Row, column: Column | None, planned: float, is_change: bool) -> float:
        if column is None:
            return planned
        text = row.text(column.index)
        part = quantity(text)
        if part and (part.unit == "%" or (not part.unit and _says_percent(column))):
            share = self._cells.amount(row, column, signed=True) or 0
            share /= 1 if part.unit or self._are_fractions else 100
            return round(planned * (share + is_change), 6)
        time = self._cells.time(row, column, signed=is_change) or 0
        return round(planned + time, 9) if is_change else time

    @cached_property
    def _lists_changes(self) -> bool:
        """Whether some low ends are negative and none is positive, so that 0 is no change."""
        low = self._ends[0]
        texts = self._cells.table.values(low) if low else set()
        others = [text for text in texts if not text.startswith(_MINUS)]
        return len(others) < len(texts) and not any(map(rough_value, others))

    @cached_property
    def _are_fractions(self) -> bool:
        """Whether columns of percentages hold 1.3 for 130%, as data frames do."""
        texts = [text for c in self._ends if c for text in self._cells.table.values(c)]
        numbers = [abs(rough_value(text) or 0) for text in texts if type(text) is Numeric]
        is_small = len(numbers) == len(texts) and max(numbers, default=0) <= _LARGEST_FACTOR
        return is_small and any(number % 1 for number in numbers)


def _says_percent(column: Column) -> bool:
    return bool(re.search(r"%|percent|\bpct\b", fold(column.header)))
