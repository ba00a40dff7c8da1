"""Resources in tables: demand columns, lists such as `Crane[200%],Welder`, and their own table."""

import re

from paretime.formats.points import Point
from paretime.formats.result import refusal
from paretime.formats.table.calendars import Calendars, days_off, is_for_all
from paretime.formats.table.cells.numbers import is_nothing, quantity
from paretime.formats.table.cells.reading import Reading
from paretime.formats.table.cells.references import Directory, UnreadableError, key_of
from paretime.formats.table.cells.values import Cells
from paretime.formats.table.detection.header import GIVEN, Column
from paretime.formats.table.detection.words import fold, time_unit, wording, yes_or_no
from paretime.formats.table.sheets import Row
from paretime.v1 import Activity, Mode, Project, Resource
from paretime.v1._errors import quoted, suggestion
from paretime.v1._limits import MAX_RESOURCES

_ITEM = re.compile(r"(?:\[[^\]]*\]|\([^)]*\)|[^,;\n])+")
_AMOUNTS = [
    re.compile(pattern)
    for pattern in (
        r"(?P<name>.+?) ?\[(?P<amount>[\d.,]+ ?%?)[^\]]*\]",
        r"(?P<name>.+?) ?\((?P<amount>[\d.,]+ ?%?)\)",
        r"(?P<name>.+?)(?: ?[:=*\u00d7] ?| x ?)(?P<amount>[\d.]+%?)",
        r"(?P<amount>[\d.]+)(?: ?[x*\u00d7] | )(?P<name>.+)",
    )
]
_IN_HEADER = re.compile(r"(.+?) ?[(\[](?:max|capacity|limit|available)\.?:? ?(\d+)[)\]]", re.I)
_AROUND = re.compile(
    r"^(?:(?:number|no\.?|#) of |(?:mode|option) \d+ )| ?\(.*\)$| (?:needed|required|demand)$", re.I
)
_CONSUMED = ("material", "nonrenewable", "non-renewable", "non renewable", "consum", "n", "cost")


class Resources:
    """The project's resources, found by id or name in any letter case."""

    def __init__(self, project: Project, reading: Reading, calendars: Calendars) -> None:
        self._project, self._reading, self._calendars = project, reading, calendars
        self._by_id = {resource.id: resource for resource in project.resources}
        self._by_key = {key_of(r.name): r for r in project.resources}
        self._by_key |= {key_of(r.id): r for r in project.resources}
        self._declared = [resource.id for resource in project.resources]
        self._of_column: dict[Column, Resource] = {}
        self.places: list[str] = []

    def read_table(self, cells: Cells) -> None:
        """Add the resources of their own table. A further row for one changes its capacity."""
        table = cells.table
        key, name = table.one("resource"), table.one("resource_name")
        literal = self._reading.literal
        _warn_of_extra_prices(cells)
        if name and key and not literal and all(map(str.isdecimal, table.texts(key))):
            key = name  # Running numbers make poor ids.
        key = key or name
        assert key
        resource = None
        for row in table.rows:
            text = str(row.text(key.index))
            if wording(text).concepts == {"total"} and not wording(text).unknown and not literal:
                continue
            if text:
                resource = self._by_id.get(text) if literal else self._by_key.get(key_of(text))
            capacity = self._capacity(cells, row)
            since = cells.point(row, table.one("available_from"))
            if text and resource is None:
                resource = self._add(text, table.at(row))
                resource.name = row.text(name.index) if name and name is not key else ""
                self._by_key.setdefault(key_of(resource.name), resource)
                self._declared.append(text)
                _fill(resource, cells, row, capacity, since)
                self._calendars.read_resource(resource, cells, row)
            elif resource and since and capacity is not None:
                self._reading.put(resource.capacity_changes.add(capacity=capacity), "time", since)
            elif resource and (leave := days_off(cells, row)):
                self._calendars.add_leave(resource, leave)
            elif text:
                advice = "A further row needs a capacity and the time from which it is available."
                cells.fault(row, f"the resource {quoted(text)} is listed twice. {advice}")
            else:
                sentence = "These rows name no resource, and are not used: {}."
                self._reading.remarks.add(sentence, str(row.number))

    def read_assignments(
        self, cells: Cells, directory: Directory, added: dict[int, Activity]
    ) -> None:
        """Read a table with a row for each resource of each activity."""
        table = cells.table
        task, name = table.all("activity")[-1], table.all("resource")[0]
        for row in table.rows:
            try:
                found = directory.references(row.text(task.index), 0)
            except UnreadableError as error:
                cells.fault(row, str(error))
                continue
            amount, text = cells.amount(row, table.one("units")), row.text(name.index)
            modes = [
                mode for each in found if each.entry in added for mode in added[each.entry].modes
            ]
            for mode in [] if is_nothing(text) else modes:
                resource = self._find(text, table.at(row))
                usual = mode.demands.get(resource.id, 1)
                mode.demands[resource.id] = usual if amount is None else amount

    def read_days_off(self, cells: Cells) -> None:
        """Read the rows of a table of days off that name a resource."""
        column = cells.table.one("resource")
        for row in cells.table.rows:
            if column and (text := row.text(column.index)) and not is_for_all(cells, row):
                if resource := self._by_key.get(key_of(text)):
                    self._calendars.add_leave(resource, days_off(cells, row))
                else:
                    self._reading.remarks.add(
                        "These have days off, but are no resources: {}.", text
                    )

    def settle_columns(self, cells: Cells, limits: Row | None) -> None:
        """Tell the columns of demands from those of names. `limits` is a row of capacities."""
        table = cells.table
        given = {key_of(name) for name in self._reading.options.capacities}
        for column in table.all("", "resources"):
            if self._reading.literal and column.header == "Resources":
                continue
            stated = _IN_HEADER.fullmatch(column.header)
            name = stated[1] if stated else _AROUND.sub("", column.header)
            if key_of(column.header) in self._by_key or key_of(column.header) in given:
                name = column.header
            known = key_of(name) in self._by_key or key_of(name) in given
            limited = stated or (limits and limits.text(column.index))
            if not name or not (known or limited or column.meaning):
                continue
            texts = {row.text(column.index) for row in table.rows}
            if not known and any(text[:1].isalpha() and not is_nothing(text) for text in texts):
                continue
            if not known and not all(is_nothing(t) or _is_amount(t) for t in texts):
                continue
            if known or limited or any(texts):
                column.meaning = "demand"
                self._of_column[column] = resource = self._find(name, table.sheet.where)
                if stated:
                    resource.capacity = float(stated[2])
        for column, resource in self._of_column.items():
            if limits and (capacity := cells.amount(limits, column)) is not None:
                resource.capacity = capacity

    def add_demands(self, mode: Mode, cells: Cells, row: Row, column: Column) -> None:
        """Write a cell's demands into a mode."""
        text = row.text(column.index)
        if column.meaning == "demand":
            amount = 1 if text in ("x", "X") else cells.amount(row, column)
            if amount:
                mode.demands[self._of_column[column].id] = amount
            elif amount == 0:
                mode.demands.pop(self._of_column[column].id, None)
            return
        whole = key_of(text) in self._by_key
        for item in [text] if whole else map(str.strip, _ITEM.findall(text)):
            if is_nothing(item):
                continue
            forms = () if key_of(item) in self._by_key else _AMOUNTS
            match = next(filter(None, (form.fullmatch(item[:200]) for form in forms)), None)
            amount = 1.0
            if match:
                cell = Row(row.number, [""] * column.index + [match["amount"]])
                item, amount = match["name"], cells.amount(cell, column) or 0
            mode.demands[self._find(item, cells.table.at(row)).id] = amount

    def warn_of_unlimited(self) -> None:
        """Name the resources that nothing limits, unless another file may."""
        given = {key_of(name) for name in self._reading.options.capacities}
        for resource in self._project.resources:
            if resource.HasField("capacity") or resource.id in self._declared:
                continue
            if key_of(resource.id) not in given and not self._reading.options.among_others:
                hint = suggestion(resource.id, self._declared)
                self._reading.remarks.add(
                    "These resources are unlimited, as no table of resources lists them; "
                    "--capacity NAME=N sets a limit: {}." + hint.replace("{}", "{ }"),
                    resource.id,
                )

    def _capacity(self, cells: Cells, row: Row) -> float | None:
        column = cells.table.one("capacity")
        if column and fold(row.text(column.index)) in ("unlimited", "inf", "\u221e", "no limit"):
            return None
        return cells.amount(row, column)

    def _find(self, name: str, where: str) -> Resource:
        known = self._by_id.get(name) or self._by_key.get(key_of(name))
        known = known or self._by_key.get(key_of(name.rstrip(".")))
        return self._add(name, where) if known is None else known

    def _add(self, name: str, where: str) -> Resource:
        if len(self._by_id) == MAX_RESOURCES:
            raise refusal(where, f"has more resources than the limit of {MAX_RESOURCES:,}.")
        resource = self._project.resources.add(id=name)
        self._by_id[name] = self._by_key[key_of(name)] = resource
        self.places.append(where)
        return resource


def _is_amount(text: str) -> bool:
    part = quantity(text)
    return part is not None and part.unit in ("", "%")


def _fill(
    resource: Resource, cells: Cells, row: Row, capacity: float | None, since: Point | None
) -> None:
    table = cells.table
    kind, renewable, consumed = (
        fold(row.text(column.index)) if (column := table.one(meaning)) else ""
        for meaning in ("resource_type", "renewable", "nonrenewable")
    )
    resource.nonrenewable = (
        kind in _CONSUMED
        or kind.startswith(_CONSUMED[:5])
        or bool(yes_or_no(consumed))
        or bool(renewable and not yes_or_no(renewable))
    )
    if capacity is not None:
        resource.capacity = capacity
    due = cells.point(row, table.one("due"))
    cells.reading.put(resource, "available_from", since)
    cells.reading.put(resource, "due", due, finish=True)
    resource.unit_cost = cells.money(row, table.one("unit_cost")) or 0
    for field in ("usage_rate", "holding_rate", "overtime_rate", "late_penalty"):
        setattr(resource, field, cells.rate(row, table.one(field)) or 0)
    _fill_expansion(resource, cells, row)
    if (weight := cells.amount(row, table.one("levelling_weight"))) is not None:
        resource.levelling_weight = weight
    usage = table.one("usage_rate")
    # A material's rate is for each unit.
    if resource.nonrenewable and usage and not usage.unit and not cells.reading.literal:
        resource.unit_cost, resource.usage_rate = resource.unit_cost + resource.usage_rate, 0
    if fields := cells.fields(row, Resource):
        resource.MergeFrom(fields)
    if due is not None and not resource.late_penalty:
        sentence = "These resources have a due time but no penalty, so it does not bind: {}."
        cells.reading.remarks.add(sentence, resource.id)


def _warn_of_extra_prices(cells: Cells) -> None:
    """Name the prices whose headers leave open whether they are those of extra units."""
    table, remarks = cells.table, cells.reading.remarks
    for column in table.all("extra_unit_cost", "extra_rate"):
        if column.doubt > 0:
            sentence = "These follow the number of extra units, and are read as their prices: {}."
            remarks.add(sentence, column.header)
    for column in table.all("unit_cost", "usage_rate"):
        if column.doubt != GIVEN and "extra" in column.concepts and not table.one("max_extra"):
            sentence = "With no column Max extra, these price every unit that is used: {}."
            remarks.add(sentence, column.header)


def _fill_expansion(resource: Resource, cells: Cells, row: Row) -> None:
    table, remarks = cells.table, cells.reading.remarks
    column, price = table.one("max_extra"), table.one("extra_unit_cost")
    most, daily = cells.amount(row, column), cells.rate(row, table.one("extra_rate"))
    part = quantity(row.text(price.index)) if price else None
    if part and part.unit and time_unit(part.unit) and daily is None:
        once, daily = None, cells.rate(row, price)
    else:
        once = cells.money(row, price)
    if column is None or most is None or not (most or cells.reading.literal):
        if most is None and (once or daily):
            sentence = "These have a price for extra units, but no number of them, so none are"
            remarks.add(sentence + " added: {}.", resource.id)
    elif most % 1 or most >= 2**32:
        text = quoted(row.text(column.index))
        cells.fault(row, f"{column.title} must be a whole number of units, not {text}.")
    else:
        expansion = resource.expansion
        expansion.max_extra = int(most)
        expansion.cost_per_unit, expansion.cost_per_time = once or 0, daily or 0
        if once is None and daily is None and not cells.reading.literal:
            remarks.add("Extra units of these have no price, and are free: {}.", resource.id)
