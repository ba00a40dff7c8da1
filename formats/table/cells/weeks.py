"""Working weeks and hours as people type them: `Mon-Sat`, `6 days`, `7am-3:30pm`."""

import re

from paretime.formats.table.detection.words import fold, time_unit, wording

EVERY_DAY = (1, 2, 3, 4, 5, 6, 7)

_NAMES = [
    fold(names).split()
    for names in (
        "mondays tuesdays wednesdays thursdays fridays saturdays sundays",
        "montag dienstag mittwoch donnerstag freitag samstag sonntag",
        "lunes martes miercoles jueves viernes sabados domingos",
        "lundi mardi mercredi jeudi vendredi samedi dimanche",
        "lunedi martedi mercoledi giovedi venerdi sabato domenica",
        "segunda terca quarta quinta sexta sabado domingo",
        "maandag dinsdag woensdag donderdag vrijdag zaterdag zondag",
        "pon wtorek sroda czwartek piatek sobota niedziela",
        "пн вт ср чт пт сб вс",  # noqa: RUF001
    )
]
_UNTIL = re.compile(
    r"\b(?:to|through|thru|till?|until|bis|al?|au|ate|hasta|tot|t/m)\b|\.{2,}|[\u2013\u2014]"
)
_FILLERS = re.compile(
    r"-feira|\b(?:and|y|et|und|e|en|plus|from|von|de|du|dal|van|on|only|incl|inclusive|including)\b"
)
_EXCEPT = re.compile(r"\b(?:except|excluding|excl|but|not|no|without|ausser|excepto|menos|sauf)\b")
_ALL = re.compile(r"(?:every ?day|daily|all(?: days| week)?|taglich|todos los dias|tous les jours)")
_COUNTS = {"four": 4, "five": 5, "six": 6, "seven": 7}
_COUNT = re.compile(r"(?<![\d.,:])([1-7]|four|five|six|seven)(?:[- ]?([a-z]+)|$| ?(?=[x/]))")
_CLOCK = r"(\d\d?)(?:[:.h](\d\d)|h)?(?::00)? ?([ap])?(?:\.?m\.?)?"
_PERIOD = re.compile(rf"(?<![\w:]){_CLOCK} ?- ?{_CLOCK}(?: uhr)?(?![\w:])")
_DAY_LENGTH = re.compile(r"(?:(?<=\d)x|(?<=\d x )|\b(?=[\d.]+[- ]?h))(\d+(?:\.\d+)?)(?:[- ]?h\w*)?")


def weekdays(text: str, first: int = 1) -> tuple[int, ...] | None:
    """Return the days, Monday being 1. So many days a week are counted from the day `first`."""
    text = _PERIOD.sub(" ", _UNTIL.sub("-", fold(text[:200])))
    wanted, *unwanted = _EXCEPT.split(text, maxsplit=1)
    days = _named(wanted) if wanted.strip() or not unwanted else set(EVERY_DAY)
    if days is None:
        return _counted(text, first)
    but = _named(unwanted[0]) if unwanted else set()
    return None if but is None else tuple(sorted(days - but)) or None


def periods(text: str) -> list[str] | None:
    """Return the working periods in a text, as `08:00-12:00`. A night is split at midnight."""
    text = _UNTIL.sub("-", fold(text[:200]))
    found = []
    for match in _PERIOD.finditer(text):
        begin, end = _minutes(*match.groups()[:3]), _minutes(*match.groups()[3:])
        if end <= begin < end + 720 and begin <= 780 and end and not (match[5] or match[6]):
            end += 720  # 9-5
        found += [(begin, end or 1440)] if begin < (end or 1440) else [(0, end), (begin, 1440)]
    if not found and (length := _DAY_LENGTH.search(text)) and 0 < float(length[1]) <= 24:
        minutes = round(float(length[1]) * 60)
        begin = 480 if minutes <= 960 else 0
        found = [(begin, begin + minutes)]
    return [f"{a // 60:02}:{a % 60:02}-{b // 60:02}:{b % 60:02}" for a, b in found] or None


def is_round_the_clock(text: str) -> bool:
    """Return whether a calendar's name says that it never stops."""
    said, text = wording(text), fold(text)
    if re.fullmatch(r"24 ?[/x] ?7|7 ?[/x] ?24|24[- ]?h\w*|elapsed|continuous", text):
        return True
    return said.elapsed and bool(said.unit) and not said.number and not said.unknown


def _minutes(hour: str, minute: str | None, half: str | None) -> int:
    return (int(hour) % 12 + 12 * (half == "p") if half else int(hour)) * 60 + int(minute or 0)


def _named(text: str) -> set[int] | None:
    if _ALL.fullmatch(text.strip(" ,(")):
        return set(EVERY_DAY)
    text = re.sub(r"\bweekends?\b", "sat-sun", re.sub(r"\bweekdays\b", "mon-fri", text))
    items = re.findall(r"(-?)[ .]*(\w+)", _DAY_LENGTH.sub(" ", _FILLERS.sub(" ", text)))
    for names in _NAMES if items else ():
        matches = [
            [day for day, name in enumerate(names, 1) if name.startswith(word.replace("weds", "w"))]
            for _, word in items
        ]
        if all(len(match) == 1 for match in matches):
            # In Mon-Wed-Fri the dashes make a list.
            listed = len(items) > 2 and all(joint for joint, _ in items[1:])
            days: list[int] = []
            for (joint, _), [day] in zip(items, matches, strict=True):
                while joint and not listed and days and day not in (days[-1], days[-1] % 7 + 1):
                    days.append(days[-1] % 7 + 1)
                days.append(day)
            return set(days)
    return None


def _counted(text: str, first: int) -> tuple[int, ...] | None:
    for count, word in _COUNT.findall(text):
        if word in ("", "x") or (time_unit(word) or ("",))[0] == "day":
            if not word and not re.fullmatch(r"\w+|\d ?[x/].*|24 ?[x/] ?\d", text.strip()):
                continue
            if not word and text.strip().isalnum() and text.strip() != count:
                continue
            number = _COUNTS.get(count) or int(count)
            return tuple(sorted((first - 1 + day) % 7 + 1 for day in range(number)))
    return None
