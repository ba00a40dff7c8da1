"""A dated plan from a Microsoft Project or Primavera file."""

from pathlib import Path

from paretime.formats.loaded import ReadOptions, refusal
from paretime.formats.mspdi import Mspdi
from paretime.formats.plan import Plan
from paretime.formats.text import decode
from paretime.formats.xer import read_xer
from paretime.formats.xml_tree import parse_xml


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
