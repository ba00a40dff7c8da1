"""Files as people type and export them. Each folder's `expected.json` lists model-labelled cases.

A case has `file`, `why`, `args` (default: solve) and `expect`, whose keys all have to hold:
  makespan, cost    of the schedule
  start, finish     {activity id: a time, or the beginning of an ISO date-time}
  says              a pattern that a warning or an error matches, in any letter case
  exit              the exit status (default 0)
Where a file is ambiguous, a message that matches the pattern `or_says` is accepted instead.
"""

import json
import re
from pathlib import Path

import pytest

from tests.cli.running import paretime

CASES = [
    pytest.param(listing.parent, case, id=f"{listing.parent.name}/{case['file']}")
    for listing in sorted(Path(__file__).parent.glob("*/expected.json"))
    for case in json.loads(listing.read_text())
]


@pytest.mark.parametrize(("folder", "case"), CASES)
def test_a_file_as_typed_is_right_or_told_why_not(folder, case, monkeypatch):
    monkeypatch.chdir(folder)
    verb, *options = case.get("args", ["solve"])
    ran = paretime(verb, case["file"], *options, "--json", "--time-limit", 3)
    answer = ran.json if ran.out.startswith("{") else {}
    said = "\n".join([*answer.get("warnings", []), ran.err if ran.status == 2 else ""])
    if "or_says" in case and re.search(case["or_says"], said, re.IGNORECASE):
        return
    expected, schedule = case["expect"], answer.get("schedule", {})
    assert ran.status == expected.get("exit", 0), ran.err
    if "makespan" in expected:
        assert schedule["makespan"] == pytest.approx(expected["makespan"]), case["why"]
    if "cost" in expected:
        assert schedule["cost"]["total"] == pytest.approx(expected["cost"]), case["why"]
    placed = {activity["id"]: activity for activity in schedule.get("activities", [])}
    for end in ("start", "finish"):
        for name, value in expected.get(end, {}).items():
            if isinstance(value, str):
                assert placed[name][f"{end}_date"][: len(value)] == value, case["why"]
            else:
                assert placed[name][end] == pytest.approx(value), case["why"]
    if "says" in expected:
        assert re.search(expected["says"], said, re.IGNORECASE), said
