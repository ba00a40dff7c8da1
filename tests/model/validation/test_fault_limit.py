import json

import pytest

from paretime import engine, v1
from paretime.formats import read_project
from paretime.v1._errors import MORE_FAULTS

ONE = {"id": "a", "modes": [{"duration": 1}]}
FLOODS = {
    "links": {"project": {"links": [{}] * 500}},
    "too many modes": {"project": {"activities": [{"modes": [{}] * 201}] * 150}},
    "demands": {
        "project": {"activities": [{"modes": [{"demands": dict.fromkeys(range(500), 1)}]}]}
    },
    "holidays": {"project": {"calendar": {"holidays": [""] * 500}}},
    "start_from": {"project": {}, "start_from": {"activities": [{"start": -1}] * 500}},
    "both halves": {"project": {"links": [{}] * 500}, "threads": -1},
    "unknown keys": {"project": {"activities": [ONE | {"colour": 1}] * 500}},
    "wrong types": {"project": {"links": [7] * 500}},
}


@pytest.mark.parametrize("name", FLOODS)
def test_a_flood_of_faults_ends_after_a_hundred_and_says_so(name):
    with pytest.raises(v1.InvalidInputError) as caught:
        engine.solve(FLOODS[name])
    assert caught.value.faults[100:] == (MORE_FAULTS,)
    assert str(caught.value).splitlines()[100:] == [MORE_FAULTS.message]


def test_exactly_a_hundred_faults_are_all_listed():
    with pytest.raises(v1.InvalidInputError) as caught:
        engine.solve({"links": [{}] * 50})
    assert caught.value.faults[-1].where == "project.links[49].successor"


def test_a_file_that_is_read_halfway_shows_no_fault_that_it_does_not_have(tmp_path):
    link = {"predecessor": "a", "successor": "z"}
    plan = {"links": [link], "activitis": [ONE | {"name": []}] * 500 + [ONE | {"id": "z"}]}
    (tmp_path / "plan.json").write_text(json.dumps(plan))
    with pytest.raises(v1.InvalidInputError) as caught:
        read_project(tmp_path / "plan.json")
    assert [fault.where for fault in caught.value.faults] == ["activitis"]
