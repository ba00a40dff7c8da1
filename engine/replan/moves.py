"""Lists how a schedule differs from an earlier one."""

from paretime import v1
from paretime.model.calendar import parse_moment
from paretime.model.compiler.grid import exact
from paretime.model.rules.text import Wording, figure, listed
from paretime.v1._errors import quoted


def write_moves(answer: v1.SolveResponse, earlier: v1.Schedule, words: Wording) -> None:
    """Add the moves, in the project's order; those of removed activities come last."""
    before = {entry.id: entry for entry in earlier.activities}
    for j, new in enumerate(answer.schedule.activities):
        old = before.pop(new.id, None)
        if old is None:
            start = words.time(new.start, new.start_date)
            text = f"{words.activity(j)} is new, and starts at {start}."
            answer.moves.add(activity=new.id, kind=v1.MOVE_KIND_ADDED, after=_slot(new), text=text)
        elif clauses := _differences(old, new, words):
            answer.moves.add(
                activity=new.id,
                kind=v1.MOVE_KIND_CHANGED
                if not _is_shifted(old, new, words)
                else v1.MOVE_KIND_SHIFTED,
                before=_slot(old),
                after=_slot(new),
                text=f"{words.activity(j)} {listed(clauses)}.",
            )
    for name, old in before.items():
        text = f"{quoted(name)} is no longer in the project."
        answer.moves.add(activity=name, kind=v1.MOVE_KIND_REMOVED, before=_slot(old), text=text)


def _slot(entry: v1.ScheduledActivity) -> v1.Slot:
    slot = v1.Slot(start=entry.start, finish=entry.finish, mode=entry.mode, overtime=entry.overtime)
    if entry.start_date and entry.finish_date:
        slot.start_date, slot.finish_date = entry.start_date, entry.finish_date
    return slot


def _is_shifted(old: v1.ScheduledActivity, new: v1.ScheduledActivity, words: Wording) -> bool:
    if words.book.named.are_several and (before := parse_moment(old.start_date)):
        return before != parse_moment(new.start_date)
    return old.start != new.start


def _differences(old: v1.ScheduledActivity, new: v1.ScheduledActivity, words: Wording) -> list[str]:
    clauses = []
    if _is_shifted(old, new, words):
        shift, when = exact(new.start) - exact(old.start), words.time(new.start, new.start_date)
        is_later = (
            new.start_date > old.start_date
            if old.start_date and words.book.named.are_several
            else shift > 0
        )
        amount = f"{figure(float(abs(shift)))} " * (bool(shift) and (shift > 0) == is_later)
        clauses.append(f"starts {amount}{'later' if is_later else 'earlier'}, at {when}")
    # A schedule that was written by hand may leave the mode out.
    if old.mode not in (0, new.mode):
        clauses.append(f"uses mode {new.mode} instead of {old.mode}")
    if old.overtime != new.overtime:
        clauses.append("uses overtime" if new.overtime else "no longer uses overtime")
    if new.HasField("duration"):
        if old.HasField("duration") and old.duration != new.duration:
            clauses.append(f"takes {figure(new.duration)} instead of {figure(old.duration)}")
    elif old.finish - old.start != new.finish - new.start or old.finish != new.finish:
        was, now = (exact(entry.finish) - exact(entry.start) for entry in (old, new))
        if was != now:
            clauses.append(f"takes {figure(float(now))} instead of {figure(float(was))}")
    if not clauses and words.book.named.are_several:
        before, after = parse_moment(old.finish_date), parse_moment(new.finish_date)
        if before and after and before != after:
            when = words.time(new.finish, new.finish_date)
            clauses.append(f"finishes {'later' if after > before else 'earlier'}, at {when}")
    return clauses
