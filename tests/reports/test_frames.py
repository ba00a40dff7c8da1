import sys
from datetime import datetime

import pytest

from paretime import engine, v1
from paretime.reports import curve_frame, schedule_frame


def test_a_schedule_has_typed_columns_and_is_indexed_by_id(warehouse):
    project, answer = warehouse
    schedule = answer.points[0].schedule
    frame = schedule_frame(project, schedule)
    assert frame.start.is_monotonic_increasing
    assert frame.finish_date.max() == datetime(2027, 5, 6, 17)
    assert set(frame[frame.critical].index) == {a.id for a in schedule.activities if a.critical}
    steel = frame.loc["E", ["name", "group", "mode", "how", "duration"]]
    assert list(steel) == ["Make the steel", "Shell", 3, "Rush order", 15]


def test_a_curve_has_the_same_names_in_any_unit(warehouse):
    frame = curve_frame(*warehouse)
    assert list(frame.cost) == [point.cost for point in warehouse[1].points]
    assert frame.proven.all()
    assert frame.cost_per_time_saved[0] == frame.cost[0] - frame.cost[1]
    bare = curve_frame({}, v1.SolveCurveResponse())
    assert (len(bare), set(frame) - set(bare)) == (0, {"finish_date"})


def test_only_the_frames_need_pandas(monkeypatch):
    schedule = engine.solve({}).schedule
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        schedule_frame({}, schedule)
