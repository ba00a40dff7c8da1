"""Random projects, written as tables in the random styles that people use."""

import csv
import io
from datetime import date, timedelta
from typing import NamedTuple

from tests.formats.views import workbook

MONDAY = date(2027, 3, 1)
WORDS = [
    "Dig",
    "Pour",
    "Cure",
    "Frame",
    "Roof",
    "Wire",
    "Paint",
    "Total station",
    "Überbau",
    "Test",
]
HEADERS = {
    "id": ["ID", "Code", "No.", "Activity ID", "Ref", "Kennung", "Tag no", "Kimlik", "#"],
    "name": ["Name", "Task Name", "Description", "Nombre", "Bezeichnung", "Summary"],
    "duration": ["Duration", "Dur.", "Normal Time", "Dauer", "Duración", "Original Duration"],
    "cost": ["Cost", "Normal Cost", "Kosten", "Coste", "Direct cost"],
    "predecessors": ["Predecessors", "Predec", "Dependent on", "After", "Vorgänger", "Öncül"],
    "successors": ["Successors", "Prerequisite for", "Followed by", "Nachfolger", "Then"],
    "crash": ["Crash Time", "Min. duration", "Crash duration"],
    "cut": ["Max. reduct.", "Max crash time", "Possible reduction"],
    "slope": ["Crash cost per day", "Add. cost/day"],
}


class Work(NamedTuple):
    id: str
    name: str
    days: float
    cost: int
    crash: tuple[float, int] | None


class Plan(NamedTuple):
    works: list[Work]
    links: set[tuple[str, str, str, int]]
    """Predecessor, successor, type and lag."""
    indirect_cost: int
    holidays: tuple[date, date] | None


def random_plan(rng):
    count = rng.randint(3, 9)
    ids = rng.choice(
        [
            [chr(65 + n) for n in range(count)],
            [str(n + 1) for n in range(count)],
            [str(101 + n) for n in range(count)],
            [str(10 * n + 10) for n in range(count)],
            [f"A{1000 + 10 * n}" for n in range(count)],
            [f"WEB-{n + 1}" for n in range(count)],
        ]
    )
    crashes, works = rng.random() < 0.4, []
    for each in ids:
        days = rng.choice([rng.randint(2, 14), rng.randint(2, 9) + 0.5])
        crash = (days - 1, rng.randint(1, 30) * 50) if crashes and rng.random() < 0.7 else None
        works.append(Work(each, rng.choice(WORDS), days, rng.randint(1, 400) * 50, crash))
    typed, links = rng.random() < 0.5, set()
    for later in range(1, count):
        for earlier in rng.sample(range(later), min(later, rng.choice([1, 1, 2, 3]))):
            kind = rng.choice(["FS", "FS", "SS", "FF"]) if typed else "FS"
            links.add((ids[earlier], ids[later], kind, rng.choice([0, 0, 1, 7, -2]) * typed))
    first = MONDAY + timedelta(rng.randint(0, 40))
    holidays = (first, first + timedelta(rng.randint(1, 9))) if rng.random() < 0.3 else None
    return Plan(works, links, rng.choice([0, 0, 200, 1000]), holidays)


class Style:
    """One person's habits."""

    def __init__(self, rng):
        self.rng = rng
        self.as_workbook = rng.random() < 0.25
        self.separator = rng.choice(",;\t")
        self.mark = "," if self.separator != "," and rng.random() < 0.5 else "."
        self.time = rng.choice(["bare", "header", "cell", "parts", "beside", "hours"])
        self.money = rng.choice(["bare", "grouped", "sign", "k", "header", "parts"])
        self.linking = rng.choice(["predecessors", "successors", "rows", "table", "columns"])
        self.joint = rng.choice([", ", ",", ";", "; "])
        self.crashing = rng.choice(["crash", "cut"])
        self.day = rng.choice(["%Y-%m-%d", "%d %b %Y", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y"])

    def file(self, plan):
        """Return the name and the content of the plan's file."""
        rng, table = self.rng, self._table(plan)
        above, below = self._settings(plan), []
        if rng.random() < 0.3:
            above.insert(0, ["Depot extension, tender programme"])
        if rng.random() < 0.3:
            above, below = [], above[-3:]
        logic = [
            [*rng.choice([["Predecessor", "Successor"], ["From", "To"]]), "Type", "Lag (days)"]
        ]
        logic += [[*link[:3], str(link[3])] for link in sorted(plan.links)]
        rows = above + [[]] * bool(above) + table + [[]] * bool(below) + below
        if self.as_workbook:
            sheets = {"Plan": rows} | ({"Logic": logic} if self.linking == "table" else {})
            return "plan.xlsx", workbook(
                **{k: list(map(self._typed, v)) for k, v in sheets.items()}
            )
        text = io.StringIO()
        rows += [[], *logic] if self.linking == "table" else []
        width = max(map(len, rows)) * (rng.random() < 0.5)
        padded = (row + [""] * (width - len(row)) for row in rows)
        csv.writer(text, delimiter=self.separator).writerows(padded)
        return "plan.csv", text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"]))

    def _typed(self, row):
        """Store whole numbers as numbers, lists such as 101,102 among them, as Excel does."""
        bare = [c.replace(",", "") if c.startswith("10") and c[3:6] == ",10" else c for c in row]
        return [int(b) if b.isdecimal() else cell for b, cell in zip(bare, row, strict=True)]

    def _settings(self, plan):
        rng, rows = self.rng, []
        if plan.indirect_cost:
            label = rng.choice(["Indirect cost", "Site overhead", "Overheads"])
            daily, weekly = str(plan.indirect_cost), str(5 * plan.indirect_cost)
            rows += [rng.choice([[f"{label} per day", daily], [label, weekly, "per week"]])]
        if plan.holidays:
            first, last = (day.strftime(self.day) for day in plan.holidays)
            rows += [["Start date", MONDAY.strftime(self.day)]]
            rows += [["Holidays", first + rng.choice([" to ", " - "]) + last]]
        return rows

    def _table(self, plan):
        rng = self.rng
        blocks = [self._labels, self._times, self._costs, self._crash, self._links]
        blocks[1:] = rng.sample(blocks[1:], len(blocks) - 1)
        titles = {key: rng.choice(choices) for key, choices in HEADERS.items()}
        rows = []
        for work in plan.works:
            own = sorted(
                link for link in plan.links if link[self.linking != "successors"] == work.id
            )
            for links in [[link] for link in own] if self.linking == "rows" and own else [own]:
                rows.append(
                    {k: v for block in blocks for k, v in block(titles, work, links).items()}
                )
        header = list(rows[0])
        if not any(work.crash for work in plan.works):
            header = [title for title in header if title not in self._crash(titles, work, [])]
        body = [[row[title] for title in header] for row in rows]
        if rng.random() < 0.3:
            total = self._costs(titles, Work("", "", 0, sum(w.cost for w in plan.works), None), [])
            label = {header[rng.randint(0, 1)]: rng.choice(["Total", "Subtotal works", "Summe"])}
            body.append([(label | total).get(title, "") for title in header])
        if rng.random() < 0.2:
            body.insert(rng.randrange(1, len(body)), [])
        return [[rng.choice([str, str, str.upper])(title) for title in header], *body]

    def _number(self, value):
        return f"{value:g}".replace(".", self.mark)

    def _labels(self, titles, work, _):
        return {titles["id"]: work.id, titles["name"]: work.name}

    def _times(self, titles, work, _):
        title, days = titles["duration"], work.days
        parts = zip((days // 5, days % 5 // 1, days % 1 * 8), "wdh", strict=True)
        return {
            "bare": {title: self._number(days)},
            "header": {f"{title} (days)": self._number(days)},
            "cell": {title: f"{self._number(days)} days"},
            "parts": {title: " ".join(f"{n:g}{unit}" for n, unit in parts if n)},
            "hours": {f"{title} (days)": self._number(days), "Hours": self._number(days * 24)},
            "beside": {title: self._number(days * 8 if days % 1 else days)}
            | {"Unit": "hours" if days % 1 else "days"},
        }[self.time]

    def _costs(self, titles, work, _):
        title, cost = titles["cost"], work.cost
        grouped = f"{cost:,}".replace(",", "." if self.mark == "," else ",")
        return {
            "bare": {title: str(cost)},
            "grouped": {title: grouped},
            "sign": {title: f"{grouped} €" if self.mark == "," else f"${grouped}.00"},
            "k": {title: f"{self._number(cost / 1000)}k"},
            "header": {f"{title} ($000)": self._number(cost / 1000)},
            "parts": {"Labour cost": "50", "Material cost": str(cost - 50)},
        }[self.money]

    def _crash(self, titles, work, _):
        time = work.crash and (work.crash[0] if self.crashing == "crash" else 1)
        cells = (f"{self._number(time)}d", str(work.crash[1])) if work.crash else ("-", "")
        return dict(zip((titles[self.crashing], titles["slope"]), cells, strict=True))

    def _links(self, titles, _, links):
        if self.linking == "table":
            return {}
        side = "successors" if self.linking == "successors" else "predecessors"
        others = [link[side == "successors"] for link in links]
        if self.linking in ("rows", "columns"):
            kinds, lags = (self.joint.join(str(link[k]) for link in links) for k in (2, 3))
            return {titles[side]: self.joint.join(others), "Type": kinds, "Lag (days)": lags}
        ends = [f"{kind}{lag:+}d" if lag else kind * (kind != "FS") for _, _, kind, lag in links]
        return {titles[side]: self.joint.join(map(str.__add__, others, ends)) or "-"}
