"""A dated plan from a Microsoft Project or Primavera file."""

from pathlib import Path

from paretime.formats.planners.mspdi.reader import Mspdi
from paretime.formats.planners.plan import Plan
from paretime.formats.planners.xer.reader import read_xer
from paretime.formats.result import ReadOptions, refusal
from paretime.formats.text.decoding import decode
from paretime.formats.text.xml_tree import parse_xml


def read_plan(
    kind: str, data: bytes, path: Path, options: ReadOptions, warnings: list[str]
) -> Plan:
    """Return the plan in a file of the kind `xml` or `xer`. It has at least one task."""
    if kind == "xer":
        plan = read_xer(decode(data, path, options.encoding, warnings), path, options.project)
        reason = "the project has no activities, or only level-of-effort and WBS summary ones"
    else:
        plan = Mspdi(parse_xml(data, path, options.encoding, warnings), path).plan
        reason = "it has no tasks, or only the project summary and blank or inactive rows"
    if not plan.tasks:
        raise refusal(path, f"holds nothing to schedule: {reason}.")
    return plan
