"""A risk register: events with a probability, and what they do to activities and cost."""

import re

from paretime.formats.table.activities.finder import Finder
from paretime.formats.table.cells.numbers import is_nothing, quantity, rough_value
from paretime.formats.table.cells.values import Cells
from paretime.formats.table.detection.header import Column
from paretime.formats.table.detection.registers import EFFECTS
from paretime.formats.table.detection.words import fold, wording
from paretime.formats.table.sheets import Row
from paretime.v1 import Project
from paretime.v1._errors import quoted
from paretime.v1.uncertainty_pb2 import Risk

_CLOSED = {"closed", "retired", "expired", "cancelled", "canceled", "inactive", "rejected"}
_HIGHEST_SCORE = 5


def read_risks(project: Project, cells: Cells, finder: Finder, places: list[str]) -> None:
    """Add the table's risks, unless it only scores them."""
    table, remarks = cells.table, cells.reading.remarks
    chance, key, name = table.one("probability"), table.one("risk"), table.one("name")
    assert chance
    if _is_scored(cells, chance):
        remarks.add(
            "The risks are not used, as these hold scores and no probabilities such as 30%: {}.",
            chance.header,
        )
        return
    if not table.one(*EFFECTS):
        remarks.add("The risks are not used: no column Delay, Duration factor or Cost is there.")
        return
    key, status, struck = key or name, table.one("status"), table.one("affected")
    is_percent = bool(re.search("%|percent", fold(chance.header)))
    if is_percent and all((rough_value(text) or 0) <= 1 for text in table.values(chance)):
        is_percent = False  # A data frame holds 30% as 0.3.
        if any("%" not in text and rough_value(text) == 1 for text in table.values(chance)):
            remarks.add("A 1 is read as 100% in these columns: {}.", chance.header)
    places += [""] * (len(project.risks) - len(places))
    for number, row in enumerate(table.rows, len(project.risks) + 1):
        label = str(row.text(key.index)) if key else ""
        if status and fold(row.text(status.index)) in _CLOSED:
            remarks.add("These risks are closed, and left out: {}.", label)
            continue
        said = wording(row.filled()[0])
        if said.concepts == {"total"} and not (said.unknown or cells.reading.literal):
            remarks.add("These rows of the risks are totals, and are skipped: {}.", str(row.number))
            continue
        if is_nothing(row.text(chance.index)):
            remarks.add("These risks have no probability, and are left out: {}.", row.filled()[0])
            continue
        risk = project.risks.add(id=label or f"risk {number}")
        places.append(table.at(row))
        risk.name = row.text(name.index) if name and name is not key else ""
        risk.probability = _probability(cells, row, chance, is_percent)
        risk.delay = cells.time(row, table.one("delay")) or 0
        risk.cost = cells.money(row, table.one("risk_cost")) or 0
        if (factor := _factor(cells, row)) is not None:
            risk.duration_factor = factor
        if struck and row.text(struck.index):
            risk.activities.extend(finder.find_all(row.text(struck.index), cells, row))
        elif (risk.delay or factor is not None) and not cells.reading.literal:
            advice = "List them in a column Activities, or write all."
            cells.fault(row, f"{quoted(risk.id)} delays work, but names no activity. {advice}")
        if fields := cells.fields(row, Risk):
            risk.MergeFrom(fields)


def _is_scored(cells: Cells, column: Column) -> bool:
    """Return whether the column says High or Low, or ranks from 1 to 5."""
    texts = cells.table.values(column)
    if texts and not any(map(quantity, texts)):
        return True
    are_ranks = all(
        text.isdecimal() and len(text) < 2 and 0 < int(text) <= _HIGHEST_SCORE for text in texts
    )
    return are_ranks and bool(texts - {"1"}) and "%" not in column.header


def _probability(cells: Cells, row: Row, column: Column, is_percent: bool) -> float:
    text, number = row.text(column.index), cells.amount(row, column) or 0
    if is_percent and "%" not in text:
        number = round(number / 100, 9)
    if number > 1:
        advice = "Write it as 30% or 0.3."
        cells.fault(row, f"{column.title} must be from 0 to 1, not {quoted(text)}. {advice}")
    return number


def _factor(cells: Cells, row: Row) -> float | None:
    """Read `1.3`, `130%` or `+30%`."""
    column = cells.table.one("duration_factor")
    factor = cells.amount(row, column, signed=True)
    if column is None or factor is None:
        return None
    text = row.text(column.index)
    if "%" in text and (text.startswith("+") or factor < 0):
        return round(1 + factor, 9)
    if "%" in text and factor < 1:
        # A spreadsheet drops the sign of +30%.
        either = f"{1 + factor:g} if the work takes that much longer, or {factor:g} if it shrinks"
        cells.fault(row, f"{column.title} is {quoted(text)}. Write {either}.")
    elif factor < 1 and not cells.reading.literal:
        sentence = "These rows' risks shorten work; for 30% longer, write 1.3: {}."
        cells.reading.remarks.add(sentence, str(row.number))
    return factor
