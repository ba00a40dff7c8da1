"""The headers of a risk register, and of a table of a portfolio's projects."""

import re

from paretime.formats.table.detection.words import fold, wording

EFFECTS = ("delay", "duration_factor", "risk_cost")

_CHANCE = re.compile(
    r"\b(?:prob|probab(?:ility|ilidade?|ilite|ilita)|likelihood|chance|kans)\b|wahrscheinlichkeit"
)
_RISK = re.compile(
    r"\b(?:risks?|threats?|riesgos?|riscos?|risques?|rischio|risiko|risiken|risico)\b"
)
_STRUCK = re.compile(r"\b(?:affect\w*|impacted|impacts|applies|strikes|betroffen\w*)\b")
_EFFECT = re.compile(r"\b(?:delay|impact|consequence|retraso|atraso|retard|verzogerung)\b")
_FACTOR = re.compile(r"\b(?:factor|multiplier|faktor|facteur)\b")
_WORKED_OUT = re.compile(
    r"\b(?:score|rating|rank\w*|exposure|emv|expected|owner|mitigat\w*|response)\b"
)
_LATER = re.compile(r"\b(?:post|residual|after)\b")
_PROJECT = re.compile(r"(?:sub-?)?(?:project|proyecto|projet|projekt|projeto)(?: (?:id|code|key))?")


def risk_meaning(header: str) -> tuple[str, int]:
    """Return what a column of a risk register holds, and the doubt of that."""
    said, text = wording(header), fold(header.replace("_", " "))
    has = said.concepts
    is_end = has & {"min", "max", "optimistic", "pessimistic"}
    is_effect = _EFFECT.search(text)
    is_timed = said.unit or "time" in has or re.search("delay|schedule", text) or "late" in has
    rules = (
        ("json", has == {"json"}),
        ("", _LATER.search(text) or is_end),
        ("probability", _CHANCE.search(text) and "score" not in text),
        ("ignore", _WORKED_OUT.search(text) or "remark" in has),
        ("duration_factor", _FACTOR.search(text) and not (_RISK.search(text) or "cost" in has)),
        ("risk_cost", has & {"cost", "money"}),
        ("delay", is_timed and (is_effect or has & {"extra", "time"} or not said.unknown)),
        ("affected", _STRUCK.search(text) or ("task" in has and not said.unknown)),
        ("status", "status" in has),
        ("name", "name" in has),
        ("risk", has & {"id", "number"}),
        ("event", (_RISK.fullmatch(text) or re.fullmatch("(?:risk )?event", text))),
    )
    return next((meaning for meaning, applies in rules if applies), ""), int("name" in has)


def risk_meanings(headers: list[str]) -> list[tuple[str, int]]:
    """Return that for each column. One headed Risk holds names if another holds ids."""
    found = list(map(risk_meaning, headers))
    own = "name" if any(meaning == "risk" for meaning, _ in found) else "risk"
    return [(own, 0) if meaning == "event" else (meaning, doubt) for meaning, doubt in found]


def is_risk_register(headers: list[str]) -> bool:
    """Return whether these are the headers of events, rather than of work that is at risk."""
    if not any(_CHANCE.search(fold(header)) for header in headers):
        return False
    meanings = {meaning for meaning, _ in risk_meanings(headers)}
    for header in headers:
        has, text = wording(header).concepts, fold(header)
        is_effect = _EFFECT.search(text) or _FACTOR.search(text) or has & {"extra", "late"}
        is_length = ("time" in has or wording(header).unit) and not is_effect
        if is_length or (has & {"predecessor", "successor"} and not _LATER.search(text)):
            return False
    says_effect = meanings.intersection(EFFECTS) or any(_EFFECT.search(fold(h)) for h in headers)
    return "probability" in meanings and bool(says_effect)


def is_project_key(header: str) -> bool:
    """Return whether a column names the project that a row is about, or belongs to."""
    return bool(_PROJECT.fullmatch(fold(header.replace("_", " "))))
