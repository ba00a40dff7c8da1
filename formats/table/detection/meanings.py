"""What a column of activities holds, judged by its header."""

import re
from typing import NamedTuple

from paretime.formats.table.detection.registers import is_risk_register
from paretime.formats.table.detection.words import Wording, fold, wording

ACTIVITY_MEANINGS = {
    "id": "id",
    "name": "name",
    "duration": "duration",
    "cost": "cost",
    "predecessors": "predecessors",
    "successors": "successors",
    "link_type": "link type",
    "lag": "lag",
    "lead": "lead (a negative lag)",
    "max_lag": "maximum lag",
    "from_node": "node that it leaves",
    "to_node": "node that it reaches",
    "time_unit": "unit of the time beside it",
    "crashable": "whether it can be crashed",
    "crash_duration": "shortest duration",
    "max_reduction": "time that can be cut",
    "crash_cost": "total cost when fully crashed",
    "extra_cost": "added cost when fully crashed",
    "cost_per_time": "cost per unit of time cut",
    "overtime_duration": "duration with overtime",
    "overtime_cost": "added cost of overtime",
    "optimistic": "optimistic duration",
    "likely": "most likely duration",
    "pessimistic": "pessimistic duration",
    "low": "low end of the duration's range",
    "high": "high end of the duration's range",
    "distribution": "distribution",
    "mode": "option",
    "resources": "resources",
    "level": "outline level",
    "wbs": "WBS code",
    "parent": "parent",
    "group": "group",
    "summary": "whether it is a summary",
    "milestone": "whether it is a milestone",
    "active": "whether it is active",
    "inactive": "whether it is left out",
    "calendar": "calendar",
    "start": "start",
    "finish": "finish",
    "not_before": "earliest start",
    "finish_by": "latest finish",
    "pinned_start": "fixed start",
    "due": "due",
    "late_penalty": "penalty per time late",
    "subproject": "project that it is in",
    "constraint": "kind of constraint",
    "constraint_date": "date of the constraint",
    "actual_start": "actual start",
    "actual_finish": "actual finish",
    "percent_complete": "percent complete",
    "remaining_duration": "remaining duration",
    "status": "status",
    "json": "further fields",
    "ignore": "ignored",
}
"""What `--column` accepts, and how each is described."""
RESOURCE_MEANINGS = {
    "resource": "resource",
    "resource_name": "resource name",
    "resource_type": "renewable or consumed",
    "renewable": "whether renewable",
    "nonrenewable": "whether consumed",
    "capacity": "capacity",
    "usage_rate": "cost per unit and time",
    "unit_cost": "cost per unit",
    "holding_rate": "cost per unit of capacity and time",
    "overtime_rate": "overtime cost per unit and time",
    "available_from": "available from",
    "due": "due",
    "late_penalty": "penalty per time late",
    "max_extra": "most units that can be added",
    "extra_unit_cost": "cost of each added unit, once",
    "extra_rate": "cost of each added unit per time",
    "levelling_weight": "weight in levelling",
    "leave": "days off",
    "week": "working days",
    "hours": "working hours",
}
CHOICES = {
    "activities": ACTIVITY_MEANINGS,
    "resources": {
        "resource_id" if meaning == "resource" else meaning: description
        for meaning, description in RESOURCE_MEANINGS.items()
    },
}
"""For each table whose columns the user can name, the meanings and their descriptions."""
DESCRIPTIONS = (
    ACTIVITY_MEANINGS
    | RESOURCE_MEANINGS
    | {
        "demand": "demand for a resource",
        "arrow": "nodes that it joins",
        "weekday": "hours on that day",
        "units": "demand",
        "activity": "activity",
        "inherit": "whether it follows the project's calendar",
        "first_day": "first day",
        "last_day": "last day",
        "day_count": "number of days",
        "risk": "risk",
        "probability": "probability",
        "affected": "activities that it strikes",
        "delay": "delay to each",
        "duration_factor": "factor on their durations",
        "risk_cost": "cost if it happens",
    }
)
ESTIMATES = ("optimistic", "likely", "pessimistic")
TIME_MEANINGS = ("duration", *ESTIMATES)
LABEL_MEANINGS = ("id", "activity", "name", "wbs")
LINK_MEANINGS = ("predecessors", "successors")
CRASH_TIMES = ("crash_duration", "max_reduction")
CRASH_PRICES = ("crash_cost", "extra_cost", "cost_per_time")
RANGE_MEANINGS = ("low", "high", "distribution")
MODE_MEANINGS = (
    *TIME_MEANINGS,
    *CRASH_TIMES,
    *CRASH_PRICES,
    *("crashable", "overtime_duration", "overtime_cost", "mode", "calendar"),
    *("cost", "demand", "resources"),
    *RANGE_MEANINGS,
)

_LETTERS = {
    **dict.fromkeys(("a", "o", "to"), "optimistic"),
    **dict.fromkeys(("m", "tm"), "likely"),
    **dict.fromkeys(("b", "p", "tp"), "pessimistic"),
}
_NUMBERED = {"d": "duration", "t": "duration", "c": "cost", "r": "resources"}
_TAILS = re.compile(r"(?:i|from|tail|von|desde|de|origin|source)(?:[- ]?(?:node|event|knoten))?")
_HEADS = re.compile(r"(?:j|to|head|nach|bis|hasta|destination)(?:[- ]?(?:node|event|knoten))?")
# "Prerequisite for" lists successors, and "Successor of" predecessors.
_TURNED = re.compile(
    r"\b(?:pre-?r\w+|prede\w+|precursor|dependency|requisito|voraussetzung|vorganger|prealable|"
    r"su[cs]+e[sz]+\w+|follower|nachfolger)(?: task| activity)? (?:for|of|to|fur|von|para|pour|de)$"
)
_NEEDED = re.compile(r"(?:required|needed) (?:for|by|before)|(?:leads|feeds) (?:in)?to")
_ISSUE_LINK = re.compile(r"(inward|outward) issue link \((.*)\)")


class Guess(NamedTuple):
    """A meaning, or none. Of several columns with one meaning, the least doubtful counts."""

    meaning: str = ""
    doubt: int = 0


def activity_guesses(headers: list[str]) -> list[Guess]:
    """Return what each column of a table of activities holds."""
    if is_risk_register(headers):
        return [Guess()] * len(headers)
    guesses = [_activity_guess(header) for header in headers]
    letters = [_LETTERS.get(fold(header.partition("(")[0]), "") for header in headers]
    if set(letters) >= set(ESTIMATES):
        guesses = [Guess(new) if new else old for old, new in zip(guesses, letters, strict=True)]
    ends = _end_meanings(headers, guesses)
    guesses = [Guess(ends[g.meaning], 2) if g.meaning in ends else g for g in guesses]
    meanings = {guess.meaning for guess in guesses}
    spare = {"summary": "name", "milestone": "name", "group": "activity"}
    if meanings & set(LABEL_MEANINGS):
        spare = {}
    if not meanings & {*TIME_MEANINGS, "finish"}:
        spare["due"] = "finish"
    return [Guess(spare.get(guess.meaning, guess.meaning), guess.doubt) for guess in guesses]


def _end_meanings(headers: list[str], guesses: list[Guess]) -> dict[str, str]:
    """Return what Min and Max are: the ends of a range, of an estimate, or of crashing."""
    meanings = {guess.meaning for guess in guesses}
    is_timed = any(guess.meaning == "duration" and guess.doubt < 3 for guess in guesses)
    if "likely" in meanings and not meanings >= {"optimistic", "pessimistic"}:
        return {"min": "optimistic", "max": "pessimistic"}
    can_crash = meanings.intersection(CRASH_PRICES) and meanings.isdisjoint(CRASH_TIMES)
    ends = [fold(h) for h, g in zip(headers, guesses, strict=True) if g.meaning in ("min", "max")]
    is_worded = bool(ends) and all(re.search(r"\b(?:low|high)\b|%", header) for header in ends)
    is_pair = meanings >= {"min", "max"} and not can_crash
    if "likely" in meanings or (is_timed and (is_worded or is_pair)):
        return {"min": "low", "max": "high"}
    return {"min": "crash_duration", "max": "duration"}


def link_side(header: str) -> str:
    """Return `predecessors` or `successors`, `links` if the cells must say which, or nothing."""
    text, has = fold(header.replace("_", " ")), wording(header).concepts
    sides = ["predecessors", "successors"]
    if issue := _ISSUE_LINK.fullmatch(text):
        ordered = re.search("block|end to start|finish.*start", issue[2])
        return sides[issue[1] == "outward"] if ordered else "links" if "depend" in text else ""
    if _NEEDED.search(text) and "time" not in has:
        return "links" if text.endswith(("by", "before")) else "successors"
    if not has & {"predecessor", "successor"}:
        return "links" if re.search(r"\bbefore\b", text) and "release" not in has else ""
    # A dependent task is a successor, yet such a column often lists what the row depends on.
    vague = re.search(
        r"depend[ae]nt(?!s| (?:up)?on)|prior to|^follow$|^following$|\bbefore\b", text
    )
    if vague or has >= {"predecessor", "successor"}:
        return (
            "predecessors"
            if "blocked by" in text
            else "successors"
            if "blocking" in text
            else "links"
        )
    return sides[("successor" in has) != bool(_TURNED.search(text))]


def node_side(header: str) -> str:
    """Return `from_node` or `to_node` for the header of an arrow's end."""
    text, has = fold(header.replace("_", " ")), wording(header).concepts
    words = set(re.findall(r"\w+", text)) if "node" in has else set()
    tail = has & {"start", "from", "predecessor"} or words & {"i", "tail", "inicial", "initial"}
    head = has & {"finish", "successor"} or words & {"j", "to", "head", "final", "terminal"}
    if _TAILS.fullmatch(text) or (words and tail and not head):
        return "from_node"
    return "to_node" if _HEADS.fullmatch(text) or (words and head and not tail) else ""


def _activity_guess(header: str) -> Guess:
    header = re.sub(r"(?i)^custom field \((.*)\)$", r"\1", header)
    said = wording(header)
    has, doubt = said.concepts, int(said.unknown)
    if (short := re.fullmatch(r"([dtcr]) ?\d+", fold(header))) is not None:
        return Guess(_NUMBERED[short[1]])
    if side := node_side(header):
        return Guess(side)
    if header.startswith("\u03a3") or (_ISSUE_LINK.match(fold(header)) and not link_side(header)):
        return Guess("ignore")
    if fold(header) in ("es", "lf"):
        return Guess("early" if fold(header) == "es" else "late")
    if (side := link_side(header)) and not has & {"time", "cost", "status", "result"}:
        if has & {"start", "finish"}:
            return Guess("links")
        if has & {"type", "lag"} and not has >= {"type", "lag"} and "issue" not in fold(header):
            return Guess("lag" if "lag" in has else "link_type")
        return Guess(side, doubt + bool(has & {"name", "number"}))
    if guess := _range_guess(header, said) or _state_guess(said):
        return guess
    if has & {"result", "remark"}:
        return Guess("ignore")
    is_late_fee = re.search(r"\b(?:late(?:ness)?|tardiness) (?:fees?|charges?)\b", fold(header))
    is_rate = is_late_fee or (has >= {"late", "cost"} and ("per" in has or said.unit))
    if ("penalty" in has or is_rate) and not has & {"total", "max", "early", "start"}:
        return Guess("late_penalty", doubt)
    if has & {"early", "late"} and not has & {"cost", "penalty", "release", "limit"}:
        limits = {frozenset({"early", "start"}): "early", frozenset({"late", "finish"}): "late"}
        return Guess(limits.get(has - {"time", "possible", "completion"}, "ignore"))
    if has & {"indirect", "penalty", "holiday"}:
        return Guess()
    priced = "money" in has and not has & {"time"}
    if has & {"cost", "slope"} or has >= {"crash", "rate"} or priced:
        return _cost_guess(said)
    if has & {"due", "deadline"} or has == {"target"}:
        return Guess("due", doubt + ("due" not in has))
    for meaning in ESTIMATES:
        if meaning in has:
            return Guess(meaning, doubt)
    for concept, meaning in (("release", "not_before"), ("limit", "finish_by")):
        if concept in has:
            return Guess(meaning if concept == "release" or "start" not in has else "")
    if has & {"start", "finish"}:
        unclear = said.unknown or has & {"project", "parent", "group", "node"}
        return Guess("" if unclear else "start" if "start" in has else "finish")
    if has & {"resource", "crew"}:
        effort = said.unit and "per" not in has  # Man-days are work, and men per day a demand.
        described = effort or has & {"type", "id", "rate", "capacity", "time"}
        return Guess("" if described else "resources")
    if "lag" in has:
        return Guess("max_lag" if "max" in has else "lag", doubt)
    if has == {"lead"}:
        return Guess("" if said.unknown else "lead", 1)
    if has & {"time", "crash", "cut", "min", "max", "expected", "overtime"} or said.unit:
        return _time_guess(header, said)
    return _label_guess(said)


def _range_guess(header: str, said: Wording) -> Guess | None:
    """Guess at a distribution, and at the end of a range that is given in percent."""
    text = fold(header)
    if re.fullmatch(
        r"(?:(?:duration|probability|risk) )?(?:dist(?:ribu\w+)?\.?|verteilung)(?: type)?", text
    ):
        return Guess("distribution")
    ends = said.concepts & {"min", "max", "optimistic", "pessimistic"}
    is_share = re.search("%|percent", text) and not said.unknown
    if is_share and len(ends) == 1 and said.concepts - ends <= {"complete", "time"}:
        return Guess("low" if ends & {"min", "optimistic"} else "high")
    return None


def _state_guess(said: Wording) -> Guess | None:
    """Guess at the columns about an activity's progress, calendar and place in the outline."""
    has, doubt = said.concepts - {"task"}, int(said.unknown)
    if has & {"actual", "remaining", "complete", "completion", "status", "asof"}:
        timed = ("time" in has or said.unit or has <= {"remaining", "normal"}) and "crew" not in has
        rules = (
            ("ignore", has & {"result", "early", "late"}),
            ("", has & {"cost", "money", "asof"}),
            ("actual_start", has >= {"actual", "start"}),
            ("finish", has >= {"completion", "target"} or has >= {"completion", "normal"}),
            ("actual_finish", "actual" in has and has & {"finish", "completion"}),
            ("remaining_duration", "remaining" in has and timed and "complete" not in has),
            ("status", has - {"id"} == {"status"}),
            ("percent_complete", has & {"complete", "completion"} and "type" not in has),
            ("", True),
        )
        meaning = next(meaning for meaning, applies in rules if applies)
        return Guess(meaning, doubt + ("task" in said.concepts))
    if "constraint" in has:
        return Guess("constraint", doubt)
    if "pin" in has:
        return Guess("pinned_start")
    if "parent" in has:
        return Guess("parent", doubt + bool(has & {"name", "summary"}))
    if "wbs" in has and ("name" in has or said.unknown):
        return Guess("group", 1)
    for meaning in ("calendar", "group", "summary", "milestone", "active", "inactive", "json"):
        if has - {"name", "id", "working"} == {meaning} and not said.unknown and not said.unit:
            return Guess(meaning)
    return None


def _cost_guess(said: Wording) -> Guess:
    has, doubt = said.concepts, int(said.unknown)
    if has & {"slope", "per", "rate", "unit"} or (said.unit and has & {"crash", "cut"}):
        return Guess("" if "normal" in has else "cost_per_time", doubt + (not has & {"crash"}))
    if "overtime" in has:
        return Guess("overtime_cost", doubt)
    if has & {"extra", "cut"}:
        return Guess("extra_cost", doubt)
    if has & {"crash", "max"}:
        return Guess("crash_cost", doubt + ("crash" not in has))
    if has.intersection(ESTIMATES):
        return Guess("cost", 3) if "likely" in has else Guess()
    if not has & {"cost", "normal", "part", "crew", "total"} and said.unknown:
        return Guess()
    partial = said.unknown or has & {"resource", "crew", "part"}
    return Guess("cost", 2 if partial and not said.number else int("total" in has))


def _time_guess(header: str, said: Wording) -> Guess:
    has, doubt = said.concepts, int(said.unknown)
    if "cut" in has or ("crash" in has and has & {"max", "possible", "capacity"}):
        # A "crash limit" is the shortest time in some books and the cut in others.
        return Guess("" if has == {"crash", "capacity"} else "max_reduction", doubt)
    if "crash" in has:
        return Guess("crash_duration", doubt)
    if "overtime" in has:
        return Guess("overtime_duration", doubt)
    if has & {"min", "max"}:
        return Guess("" if said.unknown else "min" if "min" in has else "max")
    if has & {"number", "id"} and "time" not in has and not fold(header).endswith(("s", "e", ")")):
        return Guess()  # Week no. counts, and No. of weeks lasts.
    if has & {"per", "type", "unit"} or (said.unknown and "time" not in has and not said.unit):
        return Guess()
    vague = "time" not in has and (said.unknown or "task" in has)
    if vague or has & {"lead", "part"}:
        return Guess("duration", 3 if vague else 2)
    return Guess("duration", 2 * doubt or ("time" not in has) * (1 + (said.unit == "hour")))


def _label_guess(said: Wording) -> Guess:
    has = said.concepts
    if said.unknown and not (has >= {"task", "name"} or has >= {"task", "id"}):
        return Guess()
    doubt = 4 * said.unknown
    if "level" in has:
        return Guess("wbs" if "number" in has else "level")
    if "wbs" in has:
        return Guess("wbs")
    if "mode" in has:
        return Guess("" if "task" in has else "mode", "name" not in has)
    if has == {"type"}:
        return Guess("link_type", 1)
    if has == {"normal"}:
        return Guess("duration", 2)
    if has - {"task", "id", "number", "name"}:
        return Guess()
    if "name" in has:
        return Guess("name", doubt + ("task" not in has))
    if has & {"id", "number"}:
        return Guess("id", doubt + (0 if "id" in has else 2))
    return Guess("activity", 1) if has else Guess()
