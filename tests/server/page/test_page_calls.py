"""What the page asks of Python."""

import json

import pytest
from google.protobuf.json_format import MessageToDict

from paretime import engine, v1
from paretime.formats import read_project
from paretime.server.page.assets import asset
from paretime.server.page.calls import answer
from paretime.v1._plain import from_plain
from tests.data import ROOT

TWO = {
    "timeUnit": "day",
    "calendar": {"start": "2027-03-01"},
    "resources": [{"id": "rig", "capacity": 1}],
    "activities": [
        {"id": name, "modes": [{"duration": 3, "cost": 10, "demands": {"rig": 1}}]} for name in "AB"
    ],
}
IMPOSSIBLE = [
    {"project": TWO, "deadlineDate": "2027-03-04"},
    {"project": TWO, "deadline": 4},
    {"project": TWO, "budget": 15},
    {"project": MessageToDict(read_project(ROOT / "examples/impossible-roof.json"))},
]


def solved(plain):
    request = from_plain(v1.SolveRequest, plain)
    limits = {field.name: value for field, value in request.ListFields()}
    return engine.solve(limits.pop("project"), **limits)


@pytest.mark.parametrize("asked", IMPOSSIBLE)
def test_every_repair_gives_a_task_that_has_a_schedule(asked):
    repairs = solved(asked).conflict.repairs
    assert repairs
    for repair in repairs:
        body = json.dumps({"task": {"solve": asked}, "repair": MessageToDict(repair)})
        found = solved(json.loads(answer("repair", body.encode()))["solve"])
        assert 0 < found.schedule.makespan <= repair.makespan, repair.text


@pytest.mark.parametrize("name", ["curve", "report", "comparison", "review", "repair", "other"])
@pytest.mark.parametrize("body", [b"", b"[]", b"{}", b'{"task":{},"project":{},"found":{}}'])
def test_a_call_that_makes_no_sense_is_refused(name, body):
    with pytest.raises(v1.InvalidInputError):
        answer(name, body)


def test_only_the_pages_own_files_are_served():
    assert b"<title>Paretime</title>" in asset("/").body
    assert asset("/examples/clinic.csv").headers["Content-Type"].startswith("text/csv")
    assert [asset(path) for path in ("/__init__.py", "/../calls.py", "/examples/")] == [None] * 3
