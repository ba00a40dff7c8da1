"""The schedules in benchmarks/records are valid, and shorter than the published best."""

import csv

import pytest

from paretime import v1
from paretime.formats import read_project
from paretime.model.checker.schedule import check_schedule
from tests.data import ROOT, shared

RECORDS = sorted(ROOT.glob("benchmarks/records/*.csv"))


@pytest.mark.parametrize("record", RECORDS, ids=lambda path: path.stem)
def test_a_record_passes_the_checker_and_beats_the_reference(record):
    name, stem, makespan = record.stem.rsplit("-", 2)
    with shared(f"benchmarks/{name}/reference.csv").open() as table:
        row = next(r for r in csv.DictReader(table) if r["instance"].startswith(f"{stem}."))
    project = read_project(shared(f"benchmarks/{name}/{row['instance']}"))
    schedule = v1.Schedule(makespan=float(makespan))
    with record.open() as lines:
        for activity, line in zip(project.activities, csv.DictReader(lines), strict=True):
            mode, start = int(line["mode"]), float(line["start"])
            finish = start + activity.modes[mode - 1].duration
            schedule.activities.add(id=line["id"], mode=mode, start=start, finish=finish)
    assert not check_schedule(project, schedule).violations
    assert schedule.makespan < float(row["upper_bound"])
