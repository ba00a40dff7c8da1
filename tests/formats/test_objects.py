"""Data frames, open files and bytes in place of a path."""

import gzip
import io
import subprocess
import sys
from datetime import date

import pandas as pd
import pytest

from paretime.formats import read_project
from paretime.v1 import InvalidInputError
from tests.formats.planners.files import activity, mspdi, task, xer
from tests.formats.views import workbook

pytestmark = pytest.mark.filterwarnings("ignore::paretime.formats.ReadWarning")

TABLE = "ID,Name,Predecessors,Duration\n1,Bâtir,,3\n2,Roof,1,4.5\n"


def shape(project):
    lengths = {each.id: each.modes[0].duration for each in project.activities}
    return lengths, [(link.predecessor, link.successor) for link in project.links]


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("plan.csv", TABLE.encode()),
        ("plan.xml", mspdi(task(1, 2, Name="Bâtir")).encode()),
        ("plan.xer", xer(activity(1, 8, task_name="Bâtir")).encode()),
        ("plan.json", '{"activities": [{"id": "Bâtir", "modes": [{"duration": 2}]}]}'.encode()),
        ("plan.xlsx", workbook(Plan=[["Task", "Days"], ["Bâtir", 2]])),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_open_files_and_bytes_read_as_their_path_does(name, data, saved):
    path = saved(data, name)
    expected = read_project(path).activities
    with path.open("rb") as file, gzip.open(saved(gzip.compress(data), f"{name}.gz")) as packed:
        for source in (file, packed, data, io.BytesIO(data)):
            assert read_project(source).activities == expected
    if name != "plan.xlsx":
        assert read_project(io.StringIO(data.decode())).activities == expected


def test_workbook_that_is_open_as_text_is_refused(saved):
    path = saved(workbook(Plan=[["Task", "Days"], ["A", 2]]), "plan.xlsx")
    with path.open(encoding="utf-8") as file, pytest.raises(InvalidInputError, match='"rb"'):
        read_project(file)


def test_frame_reads_as_the_file_that_it_came_from():
    frame, expected = pd.read_csv(io.StringIO(TABLE)), read_project(TABLE.encode())
    for each in (frame, frame.set_index("ID"), frame.convert_dtypes()):
        project = read_project(each)
        assert (project.activities, project.links) == (expected.activities, expected.links)


def test_cells_may_hold_lists_dicts_dates_and_lengths_of_time():
    frame = pd.DataFrame(
        {
            "task": ["a", "=b"],
            "duration": pd.to_timedelta(["3D", "12h"]),
            "predecessors": [[], ["a"]],
            "resources": [{"crane": 2}, {}],
            "due": pd.to_datetime([None, "2027-03-05"]),
        }
    )
    pool = pd.DataFrame({"resource": ["crane"], "capacity": [3]})
    project = read_project({"Tasks": frame, "Resources": pool}, start=date(2027, 3, 1))
    assert shape(project) == ({"a": 3, "=b": 1.5}, [("a", "=b")])
    assert project.activities[0].modes[0].demands == {"crane": 2}
    assert (project.activities[1].due, project.resources[0].capacity) == (5, 3)


def test_lists_that_name_row_0_count_by_the_index():
    frame = pd.DataFrame({"name": [*"abc"], "days": [1, 2, 3], "predecessors": [[], [0], [1]]})
    assert shape(read_project(frame)) == ({"0": 1, "1": 2, "2": 3}, [("0", "1"), ("1", "2")])


def test_list_of_frames_is_a_portfolio():
    frame = pd.read_csv(io.StringIO(TABLE))
    assert [each.id for each in read_project([frame, frame]).subprojects] == ["frame", "frame (2)"]


def test_bad_cells_and_other_objects_are_refused():
    with pytest.raises(InvalidInputError, match='row 3: "days" must be a length of time'):
        read_project(pd.DataFrame({"task": ["a", "b"], "days": [1, "x"]}))
    with pytest.raises(TypeError, match="not from int"):
        read_project(3)


def test_reading_needs_no_pandas():
    code = (
        "import sys; sys.modules['pandas'] = None; from paretime.formats import read_project\n"
        "print(len(read_project(b'ID,Days\\nA,3').activities))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "1"
