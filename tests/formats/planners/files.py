"""Small Microsoft Project and Primavera files. Both start on Monday 1 March 2027."""

DAY = "(0||0(s|08:00|f|16:00)())"


def element(tag, *inner, **values):
    children = "".join(f"<{name}>{value}</{name}>" for name, value in values.items())
    return f"<{tag}>{children}{''.join(inner)}</{tag}>"


def at(day, clock="08:00"):
    return f"2027-03-{day:02}T{clock}:00"


def task(uid, days, *inner, **values):
    usual = {"UID": uid, "Name": f"Task {uid}", "OutlineLevel": 1}
    return element("Task", *inner, **usual | {"Duration": f"PT{days * 8}H0M0S"} | values)


def after(uid, **values):
    return element("PredecessorLink", PredecessorUID=uid, **values)


def period(first, last):
    return element("TimePeriod", FromDate=f"{first}T00:00:00", ToDate=f"{last}T23:59:00")


def calendar(uid, *days, exceptions=(), **values):
    inner = element("WeekDays", *days), element("Exceptions", *exceptions)
    return element("Calendar", *inner, UID=uid, Name=f"Calendar {uid}", **values)


def mspdi(*tasks, calendars=(), resources=(), assignments=(), **values):
    """Return a file. An assignment is the UIDs of its task and resource, and its units."""
    uses = [
        element("Assignment", UID=uid, TaskUID=own, ResourceUID=resource, Units=units)
        for uid, (own, resource, units) in enumerate(assignments, 1)
    ]
    return element(
        "Project",
        element("Calendars", *(calendars or [calendar(1)])),
        element("Tasks", *tasks),
        element("Resources", *resources),
        element("Assignments", *uses),
        **{"StartDate": at(1), "CalendarUID": 1} | values,
    )


def week(days, shift=DAY, exceptions=""):
    """Return `clndr_data` that works on these days, Sunday being 1."""
    inner = "".join(f"(0||{day}()({shift if day in days else ''}))" for day in range(1, 8))
    return f"(0||CalendarData()((0||DaysOfWeek()({inner}))(0||Exceptions()({exceptions}))))"


def activity(key, hours, **values):
    usual = {"task_id": key, "proj_id": 1, "clndr_id": 1, "task_code": f"A{key}"}
    return usual | {"remain_drtn_hr_cnt": hours} | values


def tie(before, key, kind="FS", lag=""):
    return {"task_id": key, "pred_task_id": before, "pred_type": f"PR_{kind}", "lag_hr_cnt": lag}


def staffed(*keys, **resource):
    """Return the tables that put the one rig on these activities."""
    return {
        "RSRC": [{"rsrc_id": 5, "rsrc_short_name": "RIG"} | resource],
        "RSRCRATE": [{"rsrc_id": 5, "max_qty_per_hr": 1}],
        "TASKRSRC": [{"task_id": key, "rsrc_id": 5, "target_qty_per_hr": 1} for key in keys],
    }


def xer(*tasks, status="2027-3-1 08:00", **tables):
    project = {"proj_id": 1, "proj_short_name": "Yard", "clndr_id": 1, "last_recalc_date": status}
    calendars = [
        {"clndr_id": 1, "clndr_name": "Five days", "clndr_data": week(range(2, 7))},
        {"clndr_id": 2, "clndr_name": "Seven days", "clndr_data": week(range(1, 8))},
    ]
    lines = ["ERMHDR\t20.12"]
    for name, rows in (
        {"PROJECT": [project], "CALENDAR": calendars, "TASK": tasks} | tables
    ).items():
        columns = list(dict.fromkeys(column for row in rows for column in row))
        lines += [f"%T\t{name}", "\t".join(["%F", *columns])]
        lines += ["\t".join(["%R", *(str(r.get(c, "")) for c in columns)]).rstrip() for r in rows]
    return "\r\n".join([*lines, "%E", ""])
