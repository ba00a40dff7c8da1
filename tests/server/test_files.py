"""Reading and writing files through the service."""

import asyncio
import base64
import io

import grpc
import openpyxl
import pytest

from paretime import v1
from paretime.formats import read_project
from paretime.server.requests.validator import Bounds, Inspector
from paretime.server.rpc.errors import Refusal
from paretime.v1._plain import from_plain, to_plain
from tests.data import ROOT
from tests.server.support import PATIENCE, SMALL, plain_channel, stub_of

XER = (ROOT / "tests/released/13473d1/cure-after-levelling.xer").read_bytes()
TABLE = b"Task,Zzz,Predecessors,Cost\nDig,4,,900\nPour,2,Dig,700\n"
CLEAR = TABLE.replace(b"Zzz", b"Duration")


def file(name, content):
    return {"name": name, "content": base64.b64encode(content).decode()}


def content_of(reply):
    assert reply.status == 200, reply.body
    return base64.b64decode(reply.json["file"]["content"])


@pytest.fixture
def solved(web):
    """What WriteAnswer needs of a Primavera file that was read and solved."""
    original = file("site.xer", XER)
    task = {"project": web.post("ReadProject", {"files": [original]}).json["project"]}
    answer = web.post("Solve", task).json
    return {"task": {"solve": task}, "answer": {"solve": answer}, "original": original}


@pytest.mark.filterwarnings("ignore::paretime.formats.ReadWarning")
def test_an_upload_is_read_as_the_file_on_disk_is(server):
    path = ROOT / "tests/released/13473d1/template.xlsx"
    request = v1.ReadProjectRequest(files=[{"name": path.name, "content": path.read_bytes()}])
    with plain_channel(server) as channel:
        answer = stub_of(channel).ReadProject(request, timeout=PATIENCE)
    assert answer.project == read_project(path)
    assert answer.notes
    assert answer.outlines[0].sheet in answer.outlines[0].sheets


def test_a_table_that_is_not_understood_can_be_corrected_from_its_outline(web):
    request = {"files": [file("site.csv", TABLE)]}
    assert web.post("ReadProject", request).status == 400
    refused = web.post("ReadProject", request | {"returnFaults": True}).json
    assert refused["faults"]
    assert "project" not in refused
    unused = [c for c in refused["outlines"][0]["columns"] if c["header"] == "Zzz"]
    assert unused[0]["samples"] == ["4", "2"]
    assert "duration" in [entry["meaning"] for entry in refused["meanings"]]
    options = {"columns": [{"header": "Zzz", "meaning": "duration"}], "indirectCost": 50}
    project = web.post("ReadProject", request | {"options": options}).json["project"]
    assert [a["modes"][0]["duration"] for a in project["activities"]] == [4, 2]
    assert project["indirectCost"] == 50


def test_several_files_are_a_portfolio(web):
    files = [file("north.csv", CLEAR), file("south.csv", CLEAR)]
    options = {"due": {"north": "5"}, "penalty": {"north": 100}}
    reply = web.post("ReadProject", {"files": files, "options": options})
    north, south = from_plain(v1.Project, reply.json["project"]).subprojects
    assert (north.id, north.due, north.late_penalty, south.id) == ("north", 5, 100, "south")


def test_a_files_limits_come_beside_its_project(web):
    table = b"Deadline,6\nBudget,2000\n\n" + CLEAR
    answer = web.post("ReadProject", {"files": [file("site.csv", table)]}).json
    assert (answer["deadline"], answer["budget"]) == (6, 2000)


@pytest.mark.parametrize(
    ("files", "field"),
    [
        ([], "files"),
        ([file("a.csv", CLEAR)] * 101, "files"),
        ([file("", CLEAR)], "files[0].name"),
        ([file("../examples/slab.csv", b"")], "files[0].name"),
        ([{"name": "a.csv", "content": "Task,Duration"}], "files[0].content"),
        ([file("pyproject.toml", b"")], "pyproject.toml"),
        ([file("a.xlsx", b"PK\x03\x04 and no more")], "a.xlsx"),
    ],
)
def test_a_bad_upload_is_refused_by_name(web, files, field):
    assert list(web.post("ReadProject", {"files": files}).faults) == [field]


def test_an_answer_is_written_in_each_format(web, solved):
    def written(name):
        return content_of(web.post("WriteAnswer", solved | {"name": name}))

    ids = [activity["id"] for activity in solved["task"]["solve"]["project"]["activities"]]
    for name in ("plan.xer", "plan.xml"):
        again = web.post("ReadProject", {"files": [file(name, written(name))]}).json["project"]
        assert len(again["activities"]) == len(ids)
    book = openpyxl.load_workbook(io.BytesIO(written("Plan.XLSX")))
    assert set(ids) <= {cell for sheet in book for row in sheet.values for cell in row}
    assert ids[0] in written("plan.csv").decode()
    assert written("plan.html").startswith(b"<!doctype html>")


def test_only_a_checked_answer_is_written(web, solved):
    def fields(**changes):
        return set(web.post("WriteAnswer", {"name": "plan.xer"} | solved | changes).faults)

    assert fields(name="plan.pdf") == {"name"}
    assert fields(original=None) == {"original"}
    assert fields(task=None) == {"task"}
    assert fields(answer={"curve": {}}) == {"answer.solve"}
    assert (
        fields(answer={"solve": {}})
        == fields(task={"solve": {"project": to_plain(SMALL)}})
        == {"answer"}
    )
    solved["answer"]["solve"]["schedule"]["cost"]["total"] += 1
    assert fields() == {"answer.solve"}


@pytest.mark.parametrize(
    ("seconds", "work", "cause"),
    [
        (0.2, b"while True: pass", "took more than"),
        (60, b"kept = b'x' * 2**28\nwhile True: pass", "memory"),
    ],
)
def test_work_past_its_bounds_ends_alone(seconds, work, cause):
    async def ask():
        helpers = Inspector(Bounds(seconds, 200 << 20))
        try:
            with pytest.raises(Refusal, match=cause) as caught:
                await helpers.run(exec, work)
            return caught.value.code, await helpers.run(len, b"next")
        finally:
            await helpers.close()

    assert asyncio.run(ask()) == (grpc.StatusCode.RESOURCE_EXHAUSTED, 4)
