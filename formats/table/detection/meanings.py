"""What a column of activities or of resources holds, judged by its header."""

import re
from typing import NamedTuple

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
    "mode": "option",
    "resources": "resources",
    "level": "outline level",
    "wbs": "WBS code",
    "start": "start",
    "finish": "finish",
    "not_before": "earliest start",
    "finish_by": "latest finish",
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
}
ESTIMATES = ("optimistic", "likely", "pessimistic")

_LETTERS = {
    **dict.fromkeys(("a", "o", "to"), "optimistic"),
    **dict.fromkeys(("m", "tm"), "likely"),
    **dict.fromkeys(("b", "p", "tp"), "pessimistic"),
}
_NUMBERED = {"d": "duration", "t": "duration", "c": "cost", "r": "resources"}


class Guess(NamedTuple):
    """A meaning, or none. Of several columns with one meaning, the least doubtful counts."""

    meaning: str = ""
    doubt: int = 0


def activity_guesses(headers: list[str]) -> list[Guess]:
    """Return what each column of a table of activities holds."""
    guesses = [_activity_guess(header) for header in headers]
    letters = [_LETTERS.get(fold(header.partition("(")[0]), "") for header in headers]
    if set(letters) >= set(ESTIMATES):
        guesses = [Guess(new) if new else old for old, new in zip(guesses, letters, strict=True)]
    ends = {"min": "crash_duration", "max": "duration"}
    if any(guess.meaning == "likely" for guess in guesses):
        ends = {"min": "optimistic", "max": "pessimistic"}
    return [Guess(ends[g.meaning], 2) if g.meaning in ends else g for g in guesses]


def resource_guesses(headers: list[str]) -> list[Guess]:
    """Return what each column of a table of resources holds."""
    return [_resource_guess(wording(header)) for header in headers]


def _activity_guess(header: str) -> Guess:
    said = wording(header)
    has, doubt = said.concepts, int(said.unknown)
    if (short := re.fullmatch(r"([dtcr]) ?\d+", fold(header))) is not None:
        return Guess(_NUMBERED[short[1]])
    if has & {"predecessor", "successor"} and not has & {"time", "cost", "number"}:
        if has & {"type", "lag"} and not has >= {"type", "lag"}:
            return Guess("lag" if "lag" in has else "link_type")
        side = "predecessors" if "predecessor" in has else "successors"
        return Guess(side, doubt + ("name" in has))
    if has & {"result", "remark"} or (has & {"early", "late"} and "cost" not in has):
        return Guess("ignore")
    if has & {"progress", "indirect", "penalty", "due"}:
        return Guess()
    if has & {"cost", "slope"} or has >= {"crash", "rate"}:
        return _cost_guess(said)
    for meaning in ESTIMATES:
        if meaning in has:
            return Guess(meaning, doubt)
    for concept, meaning in (("release", "not_before"), ("limit", "finish_by")):
        if concept in has:
            return Guess(meaning if concept == "release" or "start" not in has else "")
    if has & {"start", "finish"}:
        return Guess("" if said.unknown else "start" if "start" in has else "finish")
    if has & {"resource", "crew"}:
        effort = said.unit and "per" not in has  # Man-days are work, and men per day a demand.
        described = effort or has & {"type", "id", "rate", "capacity", "time"}
        return Guess("" if described else "resources")
    if "lag" in has:
        return Guess("lag", doubt)
    if has & {"time", "crash", "cut", "min", "max", "expected", "overtime"} or said.unit:
        return _time_guess(said)
    return _label_guess(said)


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
    partial = said.unknown or has & {"resource", "crew"}
    return Guess("cost", 2 if partial and not said.number else int("total" in has))


def _time_guess(said: Wording) -> Guess:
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
    if has & {"per", "type", "unit"} or (said.unknown and "time" not in has and not said.unit):
        return Guess()
    vague = "time" not in has and (said.unknown or "task" in has)
    return Guess("duration", 3 if vague else 2 * doubt or int("time" not in has))


def _label_guess(said: Wording) -> Guess:
    has = said.concepts
    if said.unknown and not (has >= {"task", "name"} or has >= {"task", "id"}):
        return Guess()
    doubt = 4 * said.unknown
    if "level" in has:
        return Guess("wbs" if "number" in has else "level")
    if "wbs" in has:
        return Guess("" if "name" in has else "wbs")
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


def _resource_guess(said: Wording) -> Guess:
    has = said.concepts
    priced = has & {"cost", "rate"}
    rules = (
        ("late_penalty", "penalty" in has or (priced and "late" in has)),
        ("overtime_rate", "overtime" in has),
        ("holding_rate", "holding" in has),
        ("unit_cost", priced and not said.unit and ("unit" in has or has == {"cost"})),
        ("usage_rate", priced and "total" not in has),
        ("available_from", has & {"from", "start"}),
        ("due", has & {"due", "finish"}),
        ("capacity", has & {"capacity", "max", "unit"}),
        ("nonrenewable", "nonrenewable" in has),
        ("renewable", "renewable" in has),
        ("resource_type", "type" in has),
        ("resource_name", "name" in has and not said.unknown),
        ("resource", has & {"resource", "crew", "id"} and not said.unknown),
        ("ignore", has & {"remark", "number"}),
    )
    meaning = next((meaning for meaning, applies in rules if applies), "")
    return Guess(meaning, said.unknown + (meaning == "resource" and "id" not in has))
