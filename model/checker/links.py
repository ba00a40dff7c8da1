"""The checker's test of the links."""

from decimal import Decimal

import numpy as np

from paretime import v1
from paretime.model.checker.choices import Choices
from paretime.model.checker.times import Times, decimal, text
from paretime.model.instance import Bools, Ints
from paretime.v1._errors import quoted

_FROM_START = (v1.LINK_TYPE_START_TO_START, v1.LINK_TYPE_START_TO_FINISH)
_TO_FINISH = (v1.LINK_TYPE_FINISH_TO_FINISH, v1.LINK_TYPE_START_TO_FINISH)
_FAR = 2**60


class Links:
    """Tests one project's links. Call the methods inside the `EXACT` context."""

    def __init__(self, project: v1.Project, times: Times, choices: Choices) -> None:
        self._project, self._times, self._choices = project, times, choices
        index = {activity.id: j for j, activity in enumerate(project.activities)}
        count = len(index)
        # Ends index the starts, followed by the finishes.
        rows = [
            (
                index[link.predecessor] + count * (link.type not in _FROM_START),
                index[link.successor] + count * (link.type in _TO_FINISH),
                *self._allowed(link),
            )
            for link in project.links
        ]
        self._from, self._to, self._least, self._most = (
            np.array(rows, np.int64).reshape(-1, 4).T.copy()
        )
        self._by_modes = {
            number: {(m.predecessor_mode, m.successor_mode): m for m in link.mode_lags}
            for number, link in enumerate(project.links)
            if link.mode_lags
        }
        self._count = count

    def test(self, mode: Ints, start: Ints, finish: Ints) -> tuple[list[str], list[str]]:
        """Return the violations, and warnings for links that started work broke. Times in ticks."""
        ends = np.concatenate((start, finish))
        gap, (least, most) = ends[self._to] - ends[self._from], self._bounds(mode)
        violations: list[str] = []
        warnings: list[str] = []
        for too_soon, broken in ((True, gap < least), (False, gap > most)):
            for number in np.flatnonzero(broken).tolist():
                link, step = self._project.links[number], self._times.step
                word, bound = ("least", least) if too_soon else ("most", most)
                limit = f"at {word} {text(int(bound[number]) * step)}"
                found = text(int(gap[number]) * step)
                sentence = (
                    f"The link from {quoted(link.predecessor)} to {quoted(link.successor)} "
                    f"(links[{number}]) needs a lag of {limit}, but has {found}"
                )
                if self._is_waived(number, too_soon, mode, ends):
                    warnings.append(f"{sentence}: work that has started broke it, so it is waived.")
                else:
                    violations.append(f"{sentence}.")
        return violations, warnings

    def holds(self, mode: Ints, start: Ints, finish: Ints) -> Bools:
        """Mark the activities that a link keeps from being later."""
        ends = np.concatenate((start, finish))
        gap, (least, most) = ends[self._to] - ends[self._from], self._bounds(mode)
        tight = np.append(self._from[gap <= least], self._to[gap >= most])
        return np.bincount(tight % self._count, minlength=self._count) > 0

    def _bounds(self, mode: Ints) -> tuple[Ints, Ints]:
        least, most = self._least, self._most
        if self._by_modes:
            least, most = least.copy(), most.copy()
            modes = np.tile(mode, 2)
            pairs = list(zip(modes[self._from].tolist(), modes[self._to].tolist(), strict=True))
            for number in self._by_modes:
                least[number], most[number] = self._allowed(self._lags(number, pairs[number]))
        return least, most

    def _lags(self, number: int, modes: tuple[int, int]) -> v1.Link | v1.ModeLag:
        return self._by_modes.get(number, {}).get(modes, self._project.links[number])

    def _allowed(self, lags: v1.Link | v1.ModeLag) -> tuple[int, int]:
        least = self._times.ticks_up(lags.min_lag)
        most = -self._times.ticks_up(-lags.max_lag) if lags.HasField("max_lag") else _FAR
        return max(-_FAR, min(_FAR, least)), max(-_FAR, min(_FAR, most))

    def _is_waived(self, number: int, too_soon: bool, mode: Ints, ends: Ints) -> bool:
        """Say whether one end is a fact, and the other could not have come early enough for it."""
        fixed, free = int(self._to[number]), int(self._from[number])
        if not too_soon:
            fixed, free = free, fixed
        fact, other = (self._project.activities[end % self._count] for end in (fixed, free))
        if not fact.HasField("progress") or other.HasField("progress"):
            return fact.HasField("progress")
        times, fact_mode = self._times, int(mode[fixed % self._count])
        status = times.up(decimal(self._project.status_time))
        for candidate, option in enumerate(other.modes, 1):
            soonest = status + (
                self._choices.shortest(option) if free >= self._count else Decimal(0)
            )
            room = int(ends[fixed]) - soonest / times.step
            pair = (candidate, fact_mode) if too_soon else (fact_mode, candidate)
            least, most = self._allowed(self._lags(number, pair))
            if room >= (least if too_soon else -most):
                return False
        return True
