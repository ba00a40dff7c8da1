"""XML to a tree without its namespace, and typed values from it with faults located."""

import codecs
import math
import re
from datetime import datetime, timedelta
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError, TreeBuilder, XMLParser
from xml.parsers.expat import ErrorString

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from paretime.formats.result import refusal
from paretime.formats.text.decoding import decode
from paretime.v1 import Fault
from paretime.v1._errors import quoted

NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")

_DECLARED = re.compile(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"']([\w.-]+)")
_CONTROL_REFERENCE = re.compile(r"&#(?:x0*(?:[0-8BCEF]|1[0-9A-F]));", re.IGNORECASE)
_NUMBER = r"(?:(-?[\d.]{1,20})%s)?"
_DURATION = re.compile(
    "(-?)P(?:0Y)?(?:0M)?" + _NUMBER % "D" + "T?" + "".join(_NUMBER % unit for unit in "HMS")
)
_LONGEST_SECONDS = 3e9


def parse_xml(data: bytes, path: Path, encoding: str | None, warnings: list[str]) -> Element:
    """Return the root. Tags in the root's own namespace lose it; comments are kept."""
    text = decode(data, path, encoding or _declared_encoding(data), warnings).lstrip()
    text = _CONTROL_REFERENCE.sub(" ", NOT_IN_XML.sub(" ", text))  # Notes often hold them.
    builder = TreeBuilder(insert_comments=True)
    # Only a document type can declare entities, and the guarded parser is several times slower.
    parser = DefusedXMLParser(target=builder) if "<!DOCTYPE" in text else XMLParser(target=builder)
    try:
        parser.feed(text)
        root: Element = parser.close()
    except DefusedXmlException:
        advice = "No planning tool writes them: export the file again."
        raise refusal(path, f"declares XML entities, which are refused. {advice}") from None
    except ParseError as error:
        line, column = error.position
        cut = line > text.rstrip().count("\n") and not text.rstrip().endswith("Project>")
        reason = "the file is cut short" if cut else ErrorString(error.code)
        message = f"this is not valid XML: {reason}. Export the file again."
        raise refusal(f"{path}, line {line}, column {column + 1}", message) from None
    namespace = root.tag[: root.tag.find("}") + 1]
    for element in root.iter() if namespace else ():
        if isinstance(element.tag, str):
            element.tag = element.tag.removeprefix(namespace)
    return root


def _declared_encoding(data: bytes) -> str | None:
    """Return a declared code page. Unicode shows in the bytes, whatever the file declares."""
    match = _DECLARED.match(data)
    try:
        name = codecs.lookup(match[1].decode()).name if match else "utf"
    except LookupError:
        return None
    return None if name.startswith(("utf", "ascii")) else name


class Fields:
    """The values directly inside one element. A bad one is recorded, and reads as absent."""

    def __init__(self, element: Element, where: str, faults: list[Fault]) -> None:
        self.element, self.where, self._faults = element, where, faults

    def inside(self, path: str) -> list["Fields"]:
        """Return the elements at a path below this one."""
        where = f"{self.where}, {path.rpartition('/')[2]}"
        return [Fields(child, where, self._faults) for child in self.element.findall(path)]

    def text(self, tag: str) -> str:
        """Return a child's text, or nothing."""
        return (self.element.findtext(tag) or "").strip()

    def flag(self, tag: str, default: bool = False) -> bool:
        """Return a yes or no."""
        text = self.text(tag).lower()
        return text in ("1", "true") if text else default

    def number(self, tag: str, default: float = 0) -> float:
        """Return a finite number."""
        text = self.text(tag)
        try:
            value = float(text.replace(",", ".")) if text else default
        except ValueError:
            value = math.nan
        if not abs(value) < 1e15:
            self.fault(tag, "a number")
            return default
        return value

    def seconds(self, tag: str) -> int | None:
        """Return a duration such as PT40H0M0S, to the minute."""
        if not (text := self.text(tag)):
            return None
        try:
            if match := _DURATION.fullmatch(text):
                days, hours, minutes, seconds = (float(part or 0) for part in match.groups()[1:])
                total = ((days * 24 + hours) * 60 + minutes) * 60 + seconds
                if total == 0 or (not match[1] and 0 < total < _LONGEST_SECONDS):
                    return round(total / 60) * 60
        except ValueError:
            pass
        self.fault(tag, "a duration such as PT40H0M0S")
        return None

    def moment(self, tag: str, *, exact: bool = False) -> datetime | None:
        """Return a local date-time, to the minute unless `exact`."""
        text = self.text(tag)
        if text in ("", "NA"):
            return None
        try:
            moment = datetime.fromisoformat(text).replace(tzinfo=None)
            if not exact:
                moment = (moment + timedelta(seconds=30)).replace(second=0, microsecond=0)
        except (ValueError, OverflowError):
            self.fault(tag, "a date such as 2027-03-01T08:00:00")
            return None
        # Some tools write the zero of their own clock for "no date".
        return moment if moment.year > 1970 else None

    def fault(self, tag: str, expected: str) -> None:
        """Record that a child does not hold what it should."""
        message = f"<{tag}> must be {expected}, not {quoted(self.text(tag))}."
        self._faults.append(Fault(self.where, message))
