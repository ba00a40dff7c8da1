"""A dated plan from a Microsoft Project or Primavera file."""

from pathlib import Path
from xml.etree.ElementTree import Element

from paretime.formats.planners.mpp import project_xml
from paretime.formats.planners.mspdi.reader import Mspdi
from paretime.formats.planners.plan import Plan
from paretime.formats.planners.xer.pmxml import ROOT, PrimaveraXml
from paretime.formats.planners.xer.reader import read_primavera
from paretime.formats.planners.xer.tables import XerFile
from paretime.formats.result import ReadOptions, refusal
from paretime.formats.text.decoding import decode
from paretime.formats.text.xml_tree import parse_xml


def read_plan(
    kind: str, data: bytes, path: Path, options: ReadOptions, warnings: list[str]
) -> Plan:
    """Return the plan in a file of the kind `xml`, `mpp` or `xer`. It has at least one task."""
    reason = "the project has no activities, or only level-of-effort and WBS summary ones"
    if kind == "xer":
        file = XerFile(decode(data, path, options.encoding, warnings), path)
        plan = read_primavera(file, options)
        if not file.complete:
            sentence = "The file has no closing %E line. If it is cut short, links are missing."
            plan.remarks.add(sentence)
    elif (root := xml_root(kind, data, path, options.encoding, warnings)).tag == ROOT:
        plan = read_primavera(PrimaveraXml(root, path), options)
    else:
        plan = Mspdi(root, path, from_mpp=kind == "mpp").plan
        reason = "it has no tasks, or only the project summary and blank or inactive rows"
    if not plan.tasks:
        raise refusal(path, f"holds nothing to schedule: {reason}.")
    return plan


def xml_root(
    kind: str, data: bytes, path: Path, encoding: str | None, warnings: list[str]
) -> Element:
    """Return the document in a file of the kind `xml` or `mpp`."""
    if kind == "mpp":
        data, encoding = project_xml(data, path), None
    return parse_xml(data, path, encoding, warnings)
