"""Answers saved as JSON, read back."""

from pathlib import Path

from paretime.formats.result import refusal
from paretime.formats.text.decoding import decode, read_bytes
from paretime.formats.text.json_text import parse_json
from paretime.v1 import Fault, InvalidInputError, Schedule, SolveCurveResponse, SolveResponse
from paretime.v1._plain import read_plain
from paretime.v1.decisions_pb2 import RankResourcesResponse
from paretime.v1.simulation_pb2 import SimulateResponse

Answer = SolveResponse | SolveCurveResponse | SimulateResponse | RankResourcesResponse


def read_any_answer(path: str | Path) -> Answer:
    """Return the answer that `--json` printed. A bare schedule comes back inside an answer."""
    path = Path(path)
    text = decode(read_bytes(path), path, None, [])
    if not text.strip():
        raise refusal(path, "is empty. Save an answer with: paretime solve FILE --json")
    data, faults = parse_json(text, path)
    if not isinstance(data, dict):
        raise refusal(path, "must hold one JSON object: the answer that --json prints.")
    data.pop("file", None)  # `batch` adds it to each answer.
    activities = data.get("activities")
    answer: Answer
    if "points" in data:
        answer, unread = read_plain(SolveCurveResponse, data)
    elif "runs" in data or isinstance(data.get("makespan"), dict):
        answer, unread = read_plain(SimulateResponse, data)
    elif "activities" not in data and "resources" in data:
        answer, unread = read_plain(RankResourcesResponse, data)
    elif isinstance(activities, list):
        if any(isinstance(item, dict) and "modes" in item for item in activities):
            raise refusal(path, "holds a project, not an answer. Save one with --json.")
        schedule, unread = read_plain(Schedule, data)
        answer = SolveResponse(schedule=schedule)
    else:
        answer, unread = read_plain(SolveResponse, data)
    if faults or unread:
        raise InvalidInputError(Fault(f"{path}, {f.where}", f.message) for f in faults + unread)
    return answer
