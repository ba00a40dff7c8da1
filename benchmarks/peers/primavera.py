"""Writes random XER files on four calendars, dated by MPXJ's imitation of P6's scheduler.

They stand in for large real files in `benchmarks.planners.dates`. Needs Java, mpxj and jpype1:

python -m benchmarks.peers.primavera FOLDER
"""

import argparse
import random
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import Any

from benchmarks.peers.mpxj import java_class
from paretime.formats.planners.xer.calendars import DAY_ZERO

Tables = dict[str, list[dict[str, Any]]]

START = datetime(2027, 3, 1, 8)
LAG_CALENDARS = ("rcal_Predecessor", "rcal_Successor", "rcal_24Hour", "rcal_ProjDefault")
_OFFICE, _LONG = (("08:00", "12:00"), ("13:00", "17:00")), (("07:00", "17:00"),)
_CALENDARS = {1: (5, _OFFICE, 8), 2: (6, _OFFICE, 8), 3: (7, _OFFICE, 8), 4: (5, _LONG, 10)}


def random_tables(size: int, seed: int) -> Tables:
    """Return an unstarted plan with all link types, lags, milestones and constraints."""
    rng, tasks, links, uses = random.Random(seed), [], [], []
    for key in range(1, size + 1):
        kind = rng.choices(["TT_Task", "TT_Mile", "TT_FinMile"], [90, 4, 6])[0]
        calendar = rng.choices(list(_CALENDARS), [55, 20, 15, 10])[0]
        hours = rng.randint(1, 20) * _CALENDARS[calendar][2] if kind == "TT_Task" else 0
        task = {"task_id": key, "proj_id": 1, "wbs_id": 1, "clndr_id": calendar}
        task |= {"task_code": f"A{key}", "task_name": f"Work {key}", "task_type": kind}
        task |= {"status_code": "TK_NotStart", "complete_pct_type": "CP_Drtn"}
        tasks.append(task | {"remain_drtn_hr_cnt": hours, "target_drtn_hr_cnt": hours})
        if kind != "TT_FinMile" and rng.random() < 0.03:
            day = START + timedelta(days=rng.randrange(1, 2 + key // 4))
            tasks[-1] |= {"cstr_type": "CS_MSOA", "cstr_date": day}
        earlier = range(max(key - 200, 1), key)
        for before in rng.sample(earlier, min(len(earlier), rng.randint(1, 3))):
            link_type = rng.choices(["FS", "SS", "FF", "SF"], [75, 13, 11, 1])[0]
            lag = rng.choices([0, 8 * rng.randint(1, 10), -8 * rng.randint(1, 3)], [75, 22, 3])[0]
            link = {"task_pred_id": len(links) + 1, "task_id": key, "pred_task_id": before}
            link |= {"proj_id": 1, "pred_proj_id": 1}
            links.append(link | {"pred_type": f"PR_{link_type}", "lag_hr_cnt": lag})
        if hours:
            use = {"taskrsrc_id": key, "task_id": key, "proj_id": 1, "rsrc_id": rng.randint(1, 50)}
            uses.append(use | {"target_qty": hours, "remain_qty": hours, "target_qty_per_hr": 1})
    project = {"proj_id": 1, "proj_short_name": f"Random {seed}", "clndr_id": 1, "export_flag": "Y"}
    crews = range(1, 51)
    return {
        "CALENDAR": [_calendar(key) for key in _CALENDARS],
        "PROJECT": [project | {"plan_start_date": START, "last_recalc_date": START}],
        "SCHEDOPTIONS": [
            {"proj_id": 1, "sched_calendar_on_relationship_lag": LAG_CALENDARS[seed % 4]}
        ],
        "PROJWBS": [{"wbs_id": 1, "proj_id": 1, "proj_node_flag": "Y", "wbs_name": "All"}],
        "RSRC": [
            {"rsrc_id": n, "rsrc_short_name": f"R{n}", "rsrc_type": "RT_Labor"} for n in crews
        ],
        "RSRCRATE": [{"rsrc_id": n, "max_qty_per_hr": 2, "start_date": START} for n in crews],
        "TASK": tasks,
        "TASKPRED": links,
        "TASKRSRC": uses,
    }


def _calendar(key: int) -> dict[str, Any]:
    days, shifts, hours = _CALENDARS[key]
    work = "".join(f"(0||{n}(s|{begin}|f|{end})())" for n, (begin, end) in enumerate(shifts))
    week = "".join(f"(0||{d}()({work * ((d - 2) % 7 < days)}))" for d in range(1, 8))
    off = [
        date(y, m, d) for y in range(2027, 2040) for m, d in ((1, 1), (5, 1), (12, 25), (12, 26))
    ]
    holidays = "".join(f"(0||0(d|{day.toordinal() - DAY_ZERO})())" for day in off if days < 7)
    data = f"(0||CalendarData()((0||DaysOfWeek()({week}))(0||Exceptions()({holidays}))))"
    row = {"clndr_id": key, "default_flag": "NY"[key == 1], "clndr_name": f"{days} x {hours}"}
    return row | {"clndr_type": "CA_Base", "day_hr_cnt": hours, "clndr_data": data}


def write_tables(path: Path, tables: Tables) -> None:
    """Write an XER file."""
    lines = ["ERMHDR\t20.12\t2027-02-20\tProject\tplanner\tPlanner\tdb\tProject Management\tUSD"]
    for name, rows in tables.items():
        columns = list(dict.fromkeys(column for row in rows for column in row))
        lines += [f"%T\t{name}", "\t".join(["%F", *columns])]
        lines += ["\t".join(["%R", *(_text(row.get(c, "")) for c in columns)]) for row in rows]
    path.write_bytes("\r\n".join([*lines, "%E", ""]).encode())


def _text(value: object) -> str:
    return value.isoformat(" ", "minutes") if isinstance(value, datetime) else str(value)


def _schedule(path: Path, tables: Tables) -> dict[int, Any]:
    """Write the file with MPXJ's early dates, and return MPXJ's tasks."""
    write_tables(path, tables)
    file = java_class("org.mpxj.reader.UniversalProjectReader")().read(str(path))
    start = java_class("java.time.LocalDateTime").parse(START.isoformat())
    java_class("org.mpxj.cpm.PrimaveraScheduler")().schedule(file, start)
    theirs = {str(task.getActivityID()): task for task in file.getTasks() if not task.getSummary()}
    for row in tables["TASK"]:
        task = theirs[row["task_code"]]
        row["early_start_date"] = datetime.fromisoformat(str(task.getEarlyStart()))
        row["early_end_date"] = datetime.fromisoformat(str(task.getEarlyFinish()))
    write_tables(path, tables)
    return {row["task_id"]: theirs[row["task_code"]] for row in tables["TASK"]}


def _add_progress(tables: Tables, theirs: dict[int, Any], rng: random.Random) -> None:
    """Move the data date a third of the way in, with one activity in fifty left behind."""
    starts = sorted(row["early_start_date"] for row in tables["TASK"])
    status = starts[len(starts) // 3].replace(hour=0, minute=0)
    tables["PROJECT"][0]["last_recalc_date"] = status
    hours, moment = java_class("org.mpxj.TimeUnit").HOURS, java_class("java.time.LocalDateTime")
    for row in tables["TASK"]:
        start, finish = row.pop("early_start_date"), row.pop("early_end_date")
        if start >= status or rng.random() < 0.02:
            continue
        row |= {"act_start_date": start, "status_code": "TK_Active"}
        if finish <= status:
            row |= {"act_end_date": finish, "status_code": "TK_Complete", "remain_drtn_hr_cnt": 0}
        else:
            ends = (moment.parse(end.isoformat()) for end in (status, finish))
            left = theirs[row["task_id"]].getEffectiveCalendar().getWork(*ends, hours)
            row["remain_drtn_hr_cnt"] = round(left.getDuration(), 2)
            row |= {"restart_date": status, "reend_date": finish}


def main() -> None:
    """Write, for each lag calendar, an unstarted plan and one under way."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--size", type=int, default=5_000)
    parser.add_argument("--first-seed", type=int, default=0)
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    for seed in range(arguments.first_seed, arguments.first_seed + len(LAG_CALENDARS)):
        tables = random_tables(arguments.size, seed)
        theirs = _schedule(arguments.folder / f"unstarted-{seed}.xer", tables)
        _add_progress(tables, theirs, random.Random(seed))
        _schedule(arguments.folder / f"under-way-{seed}.xer", tables)


if __name__ == "__main__":
    main()
