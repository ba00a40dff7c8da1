"""Lists what is legal in a plan's logic but is often a mistake, or hides one."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from paretime import v1
from paretime.model.dates import with_times
from paretime.model.jit.collector import uncollected
from paretime.model.link_ends import LINK_ENDS
from paretime.model.review.redundancy import redundant_links
from paretime.model.rules.catalogue import Rule, Rulebook, lags_of
from paretime.model.rules.text import Wording

HEADINGS = {
    "open_start": "Open starts",
    "open_finish": "Open finishes",
    "negative_lag": "Negative lags",
    "hard_constraint": "Hard constraints",
    "redundant_link": "Redundant links",
}
"""The kinds of finding, in the order in which they are listed."""

_RANKS = {kind: rank for rank, kind in enumerate(HEADINGS)}
_HARD = (v1.RULE_KIND_LATEST_FINISH, v1.RULE_KIND_PINNED_START)


class Finding(NamedTuple):
    """One thing for a planner to look at."""

    kind: str
    path: str
    """Its field in the project, such as `links[3].min_lag`."""
    activities: tuple[str, ...]
    text: str


@uncollected()
def review(project: v1.Project) -> list[Finding]:
    """Return the findings for a valid project. What progress has made history is left out."""
    words = Wording(Rulebook(v1.SolveRequest(project=with_times(project))))
    findings = [*_open_ends(words), *_rules(words), *_redundancies(words)]
    return sorted(findings, key=lambda finding: _RANKS[finding.kind])


def _open_ends(words: Wording) -> Iterator[Finding]:
    """Each project, of a portfolio too, has to begin and end somewhere: a lone end is not open."""
    project = words.book.project
    # For each activity that has such links, whether one of them ties the end in question.
    led: dict[str, bool] = {}
    leading: dict[str, bool] = {}
    for link in project.links:
        from_finish, to_finish = LINK_ENDS[link.type]
        led[link.successor] = not to_finish or led.get(link.successor, False)
        leading[link.predecessor] = from_finish or leading.get(link.predecessor, False)
    part = {name: k for k, own in enumerate(project.subprojects) for name in own.activities}
    unfinished = [a for a in project.activities if not a.progress.HasField("actual_finish")]
    firsts = Counter(part.get(a.id) for a in project.activities if a.id not in led)
    lasts = Counter(part.get(a.id) for a in unfinished if a.id not in leading)
    for activity in unfinished:
        name, ends = activity.id, []
        if not (led.get(name) or activity.HasField("progress")):
            if name not in led and firsts[part.get(name)] > 1:
                ends.append(("open_start", "has no predecessor"))
            elif name in led and not _is_milestone(activity):
                ends.append(("open_start", "has predecessors only for its finish, not its start"))
        if not leading.get(name):
            if name not in leading and lasts[part.get(name)] > 1:
                ends.append(("open_finish", "has no successor"))
            elif name in leading and not _is_milestone(activity):
                ends.append(("open_finish", "has successors only for its start, not its finish"))
        for kind, text in ends:
            j = words.book.position[name]
            yield Finding(kind, f"activities[{j}]", (name,), f"{words.activity(j)} {text}.")


def _is_milestone(activity: v1.Activity) -> bool:
    return not any(mode.duration or mode.fuzzy_duration.high for mode in activity.modes)


def _rules(words: Wording) -> Iterator[Finding]:
    """Yield the negative lags, and the rules that can leave a late project without a schedule."""
    book = words.book
    started = {book.project.activities[j].id for j in book.started}

    def finding(kind: str, rule: Rule) -> Finding:
        words.write(told := v1.Rule(), rule)
        return Finding(kind, told.path.removeprefix("project."), tuple(told.activities), told.text)

    for j in range(len(book.project.activities)):
        hard = (rule for rule in book.of_activity(j) if rule.kind in _HARD)
        yield from (finding("hard_constraint", rule) for rule in hard)
    for number, link in enumerate(book.project.links):
        is_plain = link.min_lag >= 0 and not link.HasField("max_lag") and not link.mode_lags
        if is_plain or link.successor in started:
            continue
        if min(lags_of(link, v1.RULE_KIND_MIN_LAG)) < 0:
            yield finding("negative_lag", Rule(v1.RULE_KIND_MIN_LAG, number))
        if lags_of(link, v1.RULE_KIND_MAX_LAG):
            yield finding("hard_constraint", Rule(v1.RULE_KIND_MAX_LAG, number))


def _redundancies(words: Wording) -> Iterator[Finding]:
    project, position = words.book.project, words.book.position
    redundant = redundant_links(project, position)
    labels = list(map(words.activity, range(len(position)))) if redundant else []
    for number, through in redundant.items():
        link = project.links[number]
        pair = link.predecessor, link.successor
        ends = "-to-".join("finish" if is_finish else "start" for is_finish in LINK_ENDS[link.type])
        cause = "the other links" if through is None else f"the links through {labels[through]}"
        tail, head = (labels[position[name]] for name in pair)
        text = f"The {ends} link from {tail} to {head} follows from {cause}."
        yield Finding("redundant_link", f"links[{number}]", pair, text)
