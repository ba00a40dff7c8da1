"""The checker's test of floats: with all used up the schedule holds, and nothing has more."""

from decimal import localcontext

import numpy as np

from paretime.model.checker.axis import Placement
from paretime.model.checker.placement import Auditor
from paretime.model.checker.times import EXACT
from paretime.model.instance import Bools, Floats, Ints


def float_problems(auditor: Auditor, placement: Placement, floats: Floats) -> list[tuple[int, str]]:
    """Test the floats of the placement that was audited last. Ends are starts, then finishes."""
    axis, is_new, n = auditor.axis, auditor.is_new, len(floats)
    is_fixed = ~is_new | auditor.is_pinned
    limit = np.minimum(placement.finish.max(initial=0), np.where(is_new, auditor.latest, np.inf))
    with localcontext(EXACT):
        ends = axis.whole(np.append(placement.start, placement.finish))
        start, finish, least = axis.slipped(ends[:n], ends[n:], floats)
        late = np.where(np.tile(is_fixed, 2), ends, np.append(start, finish))
        is_milestone = ends[:n] == ends[n:]
        early = np.where(np.tile(is_milestone, 2), np.minimum(late, np.tile(least, 2)), late)
        late = _before_pauses(auditor, placement, late, early, axis.places(late[n:]) > limit)
        shifted = placement._replace(start=axis.places(late[:n]), finish=axis.places(late[n:]))
        # Work that has started stays, and only its finish can slip.
        finish = np.where(is_new | (floats == 0), late[n:], np.where(is_milestone, least, finish))
        broken = auditor.links.test(placement.mode, late[:n], late[n:])[0] or auditor.overloads(
            shifted
        )
        wrong = (axis.places(finish) > limit) | (finish < ends[n:]) | ~(floats >= 0)
        wrong |= is_fixed & is_new & (floats > 0)
        if (is_slipping := ~is_new & (floats > 0)).any():
            slipped = np.append(late[:n], finish)
            wrong |= is_slipping & auditor.links.holds(placement.mode, late, slipped, by=is_new)
        if broken or wrong.any():
            reason = broken[0][:-1] if broken else "That would be too late"
            j = int(np.argmax(wrong if wrong.any() else floats > 0))
            return [(j, f"or another has too much float. {reason}")]
        later = np.append(*axis.step_later(late[:n], late[n:]))
        held = is_fixed | (axis.places(later[n:]) > limit)
        held |= auditor.links.holds(placement.mode, late, later)
    held |= _is_followed(auditor, shifted, axis.places(later[n:]))
    return [(j, "has more float than is stated") for j in np.flatnonzero(~held).tolist()]


def _before_pauses(
    auditor: Auditor, placement: Placement, late: Ints, early: Ints, must: Bools
) -> Ints:
    """Put a milestone before a pause, rather than after it, where it cannot be so late."""
    while (late != early).any():
        must |= auditor.links.holds(placement.mode, late, late)
        moved = np.where(np.tile(must, 2), early, late)
        if (moved == late).all():
            break
        late = moved
    return late


def _is_followed(auditor: Auditor, late: Placement, later_finish: Floats) -> Bools:
    """Mark those that would finish after another user starts, or a capacity changes."""
    is_followed = np.zeros(len(later_finish), bool)
    for amounts, resource in zip(auditor.amounts, auditor.project.resources, strict=True):
        users = np.flatnonzero(amounts)
        changes = [change.time for change in resource.capacity_changes]
        events = np.sort(np.concatenate((late.start[users], changes, [np.inf])))
        is_followed[users] |= events[events.searchsorted(late.finish[users])] < later_finish[users]
    return is_followed
