"""Lists how a schedule differs from an earlier one."""

from typing import TYPE_CHECKING

from paretime import v1
from paretime.model.calendar import WorkingTime, parse_moment
from paretime.model.compiler.grid import exact
from paretime.model.rules.text import Wording, figure, listed
from paretime.v1._errors import quoted

if TYPE_CHECKING:
    from google.protobuf.internal.containers import RepeatedCompositeFieldContainer


def write_moves(answer: v1.SolveResponse, earlier: v1.Schedule, words: Wording) -> None:
    """Add how the answer's schedule differs from the one that the request started from."""
    add_moves(answer.moves, earlier, answer.schedule, words)


def add_moves(
    moves: "RepeatedCompositeFieldContainer[v1.Move]",
    earlier: v1.Schedule,
    schedule: v1.Schedule,
    words: Wording,
    *,
    by_dates: bool = False,
) -> None:
    """Add the moves, in the schedule's order; those of removed activities come last.

    `by_dates` says that the two count their numbers on different calendars.
    """
    before, position = {entry.id: entry for entry in earlier.activities}, words.book.position
    on_clock = by_dates or words.book.named.are_several
    dates = WorkingTime(words.book.project) if by_dates else None
    for new in schedule.activities:
        j, old = position[new.id], before.pop(new.id, None)
        if old is None:
            start = words.time(new.start, new.start_date)
            text = f"{words.activity(j)} is new, and starts at {start}."
            moves.add(activity=new.id, kind=v1.MOVE_KIND_ADDED, after=_slot(new), text=text)
            continue
        is_dated = on_clock or (old.HasField("duration") and bool(new.start_date))
        shift = _shift(old, new, words, is_dated, dates)
        if clauses := shift + _changes(old, new) or _other_finish(old, new, words, is_dated):
            moves.add(
                activity=new.id,
                kind=v1.MOVE_KIND_SHIFTED if shift else v1.MOVE_KIND_CHANGED,
                before=_slot(old),
                after=_slot(new),
                text=f"{words.activity(j)} {listed(clauses)}.",
            )
    for name, old in before.items():
        text = f"{quoted(name)} is no longer in the project."
        moves.add(activity=name, kind=v1.MOVE_KIND_REMOVED, before=_slot(old), text=text)


def _slot(entry: v1.ScheduledActivity) -> v1.Slot:
    slot = v1.Slot(start=entry.start, finish=entry.finish, mode=entry.mode, overtime=entry.overtime)
    if entry.start_date and entry.finish_date:
        slot.start_date, slot.finish_date = entry.start_date, entry.finish_date
    return slot


def _shift(
    old: v1.ScheduledActivity,
    new: v1.ScheduledActivity,
    words: Wording,
    is_dated: bool,
    dates: WorkingTime | None,
) -> list[str]:
    """Say how the start moved. With `dates`, the old one is counted afresh on that calendar."""
    before = parse_moment(old.start_date) if is_dated else None
    after = before and parse_moment(new.start_date)
    if before == after if before and after else old.start == new.start:
        return []
    if dates and before and after:
        shift = exact(dates.time_at(after)) - exact(dates.time_at(before))
    else:
        shift = exact(new.start) - exact(old.start)
    is_later = after > before if before and after else shift > 0
    amount = f"{figure(float(abs(shift)))} " * (bool(shift) and (shift > 0) == is_later)
    when = words.time(new.start, new.start_date)
    return [f"starts {amount}{'later' if is_later else 'earlier'}, at {when}"]


def _changes(old: v1.ScheduledActivity, new: v1.ScheduledActivity) -> list[str]:
    clauses = []
    # A schedule that was written by hand may leave the mode out.
    if old.mode not in (0, new.mode):
        clauses.append(f"uses mode {new.mode} instead of {old.mode}")
    if old.overtime != new.overtime:
        clauses.append("uses overtime" if new.overtime else "no longer uses overtime")
    if new.HasField("duration"):
        if old.HasField("duration") and old.duration != new.duration:
            clauses.append(f"takes {figure(new.duration)} instead of {figure(old.duration)}")
    elif old.HasField("duration") or (old.start, old.finish) != (new.start, new.finish):
        was, now = (
            exact(e.duration) if e.HasField("duration") else exact(e.finish) - exact(e.start)
            for e in (old, new)
        )
        if was != now:
            clauses.append(f"takes {figure(float(now))} instead of {figure(float(was))}")
    return clauses


def _other_finish(
    old: v1.ScheduledActivity, new: v1.ScheduledActivity, words: Wording, is_dated: bool
) -> list[str]:
    """Say how the finish moved, where only the pauses differ."""
    before = parse_moment(old.finish_date) if is_dated else None
    after = before and parse_moment(new.finish_date)
    if not before or not after or before == after:
        return []
    when = words.time(new.finish, new.finish_date)
    return [f"finishes {'later' if after > before else 'earlier'}, at {when}"]
