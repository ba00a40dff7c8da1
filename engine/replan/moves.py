"""Lists how a schedule differs from an earlier one."""

from paretime import v1
from paretime.model.compiler.grid import exact
from paretime.model.rules.text import Wording, figure, listed
from paretime.v1._errors import quoted


def write_moves(answer: v1.SolveResponse, earlier: v1.Schedule, words: Wording) -> None:
    """Add the moves, in the project's order; those of removed activities come last."""
    before = {entry.id: entry for entry in earlier.activities}
    for j, new in enumerate(answer.schedule.activities):
        old = before.pop(new.id, None)
        if old is None:
            text = f"{words.activity(j)} is new, and starts at {words.time(new.start)}."
            answer.moves.add(activity=new.id, kind=v1.MOVE_KIND_ADDED, after=_slot(new), text=text)
        elif clauses := _differences(old, new, words):
            answer.moves.add(
                activity=new.id,
                kind=v1.MOVE_KIND_CHANGED if old.start == new.start else v1.MOVE_KIND_SHIFTED,
                before=_slot(old),
                after=_slot(new),
                text=f"{words.activity(j)} {listed(clauses)}.",
            )
    for name, old in before.items():
        text = f"{quoted(name)} is no longer in the project."
        answer.moves.add(activity=name, kind=v1.MOVE_KIND_REMOVED, before=_slot(old), text=text)


def _slot(entry: v1.ScheduledActivity) -> v1.Slot:
    return v1.Slot(start=entry.start, finish=entry.finish, mode=entry.mode, overtime=entry.overtime)


def _differences(old: v1.ScheduledActivity, new: v1.ScheduledActivity, words: Wording) -> list[str]:
    clauses = []
    if old.start != new.start:
        shift = exact(new.start) - exact(old.start)
        side = "later" if shift > 0 else "earlier"
        clauses.append(f"starts {figure(float(abs(shift)))} {side}, at {words.time(new.start)}")
    # A schedule that was written by hand may leave the mode out.
    if old.mode not in (0, new.mode):
        clauses.append(f"uses mode {new.mode} instead of {old.mode}")
    if old.overtime != new.overtime:
        clauses.append("uses overtime" if new.overtime else "no longer uses overtime")
    if old.finish - old.start != new.finish - new.start or old.finish != new.finish:
        was, now = (exact(entry.finish) - exact(entry.start) for entry in (old, new))
        if was != now:
            clauses.append(f"takes {figure(float(now))} instead of {figure(float(was))}")
    return clauses
