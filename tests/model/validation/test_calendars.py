import pytest

from paretime import engine, v1
from paretime.model.dates import with_times
from paretime.model.validation.project import project_faults
from tests.building import activity, link, project

START = {"start": "2027-03-01"}


def plan(first=None, mode=None, **fields):
    work = [
        {"id": "A", "modes": [{"duration": 2, **(mode or {})}], **(first or {})},
        activity("B", 3),
    ]
    return project(*work, **{"calendar": START, **fields})


@pytest.mark.parametrize(
    ("faulty", "where", "words"),
    [
        (plan({"calendar": "elapse"}), "activities[0].calendar", 'Did you mean "elapsed"'),
        (plan(mode={"calendar": "x"}), "activities[0].modes[0].calendar", "is not a calendar"),
        (plan(resources=[{"id": "R", "calendar": "x"}]), "resources[0].calendar", "not a calendar"),
        (plan(links=[link("A", "B", calendar="x")]), "links[0].calendar", "is not a calendar"),
        (plan({"calendar": "elapsed"}, calendar=None), "activities[0].calendar", "needs the"),
        (plan(calendars=[{"id": "x"}], calendar=None), "calendars", "needs the"),
        (plan(calendars=[{}]), "calendars[0].id", "is missing"),
        (plan(calendars=[{"id": "elapsed"}]), "calendars[0].id", "built-in"),
        (plan(calendars=[{"id": "x"}, {"id": "x"}]), "calendars[1].id", "already the id"),
        (plan(calendars=[{"id": "x", **START}]), "calendars[0].start", "only the project's"),
        (
            plan(calendars=[{"id": "x", "holidays": ["May"]}]),
            "calendars[0].holidays[0]",
            "not a date",
        ),
        (
            plan(calendars=[{"id": "x", "working_days": [1], "special_days": [{"weekday": 1}]}]),
            "calendars[0].working_days",
            "no working time",
        ),
        (plan(calendars=[{"id": str(k)} for k in range(1001)]), "calendars", "limit is 1,000"),
        (plan(due=0, due_date="2027-04-01"), "due_date", "is given beside due"),
        (
            plan({"earliest_start": 2, "earliest_start_date": "2027-04-01"}),
            "activities[0].earliest_start_date",
            "beside",
        ),
        (
            plan({"latest_finish_date": "1.4.2027"}),
            "activities[0].latest_finish_date",
            "not a date",
        ),
        (
            plan({"pinned_start_date": "2027-02-26"}),
            "activities[0].pinned_start_date",
            "before the",
        ),
        (plan(status_time_date="2127-04-01"), "status_time_date", "100 years"),
        (plan(due_date="2027-04-01", calendar=None), "due_date", "needs the"),
        (
            plan({"progress": {"actual_start_date": "2027-03-04"}}, status_time_date="2027-03-03"),
            "activities[0].progress.actual_start_date",
            "at most the project's status_time",
        ),
    ],
)
def test_a_fault_has_its_field_path(faulty, where, words):
    (fault,) = project_faults(faulty)
    assert fault.where == where
    assert words in fault.message


def test_a_deadline_given_twice_is_refused():
    with pytest.raises(v1.InvalidInputError, match="deadline_date: is given beside deadline"):
        engine.solve(plan(), deadline=9, deadline_date="2027-04-01")


def test_a_bare_date_is_the_start_of_its_day_for_a_start_and_its_end_for_a_finish():
    dated = plan({"earliest_start_date": "2027-03-09", "latest_finish_date": "2027-03-09"})
    timed = with_times(v1.SolveRequest(project=dated, deadline_date="2027-03-10T12:00"))
    first = timed.project.activities[0]
    assert (first.earliest_start, first.latest_finish, timed.deadline) == (6, 7, 7.5)
