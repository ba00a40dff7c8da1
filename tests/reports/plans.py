"""Small projects whose answers can be worked out by hand."""

from paretime import v1
from paretime.v1._plain import from_plain


def _project(**fields):
    common = {"time_unit": "day", "currency": "EUR", "calendar": {"start": "2027-03-01"}}
    return from_plain(v1.Project, common | fields)


def _work(name, duration, units, **fields):
    mode = {"duration": duration, "demands": {"crew": units}}
    return {"id": name[0], "name": name, "modes": [mode], **fields}


def uncertain():
    """Return a dig of 10 to 20 days, evenly, and a fence that is never critical."""
    even = {"low": 10, "high": 20, "distribution": "DISTRIBUTION_UNIFORM"}
    return _project(
        indirect_cost=100,
        activities=[
            {"id": "D", "name": "Dig", "modes": [{"duration": 13, "uncertainty": even}]},
            {"id": "F", "name": "Fence", "modes": [{"duration": 2, "cost": 500}]},
        ],
    )


def flooded():
    """Return the same, with a flood that adds 30 days in a quarter of the runs."""
    project = uncertain()
    project.risks.add(id="R", name="Flood", probability=0.25, activities=["D"], delay=30, cost=700)
    return project


def one_crew(capacity=1):
    """Return jobs of 5 and 3 days that take one unit each."""
    return _project(
        activities=[_work("Walls", 5, 1), _work("Paths", 3, 1)],
        resources=[{"id": "crew", "name": "Site crew", "capacity": capacity}],
    )


def for_hire():
    """Return `one_crew`, where a second unit costs 1,000 once and 10 a day."""
    project = one_crew()
    project.resources[0].expansion.CopyFrom(
        v1.Expansion(max_extra=1, cost_per_unit=1000, cost_per_time=10)
    )
    return project


def overdue():
    """Return `one_crew` where the paths go first, yet are a day late, and the house three."""
    project = one_crew()
    project.activities[1].due, project.activities[1].late_penalty = 2, 700
    project.activities[0].due = 9
    project.subprojects.add(
        id="H", name="House", activities=["W"], due_date="2027-03-05", late_penalty=40
    )
    return project
