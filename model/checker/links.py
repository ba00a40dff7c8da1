"""The checker's test of the links."""

from decimal import Decimal

import numpy as np

from paretime import v1
from paretime.model.checker.axis import Axis
from paretime.model.checker.choices import Choices
from paretime.model.instance import Bools, Ints
from paretime.v1._errors import quoted

_FROM_START = (v1.LINK_TYPE_START_TO_START, v1.LINK_TYPE_START_TO_FINISH)
_TO_FINISH = (v1.LINK_TYPE_FINISH_TO_FINISH, v1.LINK_TYPE_START_TO_FINISH)
_FAR = 2**60


class Links:
    """Tests one project's links. Call the methods inside the `EXACT` context."""

    def __init__(self, axis: Axis, choices: Choices) -> None:
        self._axis, self._choices, self._project = axis, choices, (project := axis.project)
        index = {activity.id: j for j, activity in enumerate(project.activities)}
        count = len(index)
        # Ends index the starts, followed by the finishes.
        rows = [
            (
                index[link.predecessor] + count * (link.type not in _FROM_START),
                index[link.successor] + count * (link.type in _TO_FINISH),
                *self._allowed(link, link),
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
        least, most = self._bounds(mode)
        gap, too_near, too_far = self._measure(ends[self._from], ends[self._to], least, most)
        violations: list[str] = []
        warnings: list[str] = []
        for too_soon, broken in ((True, too_near), (False, too_far)):
            for number in np.flatnonzero(broken).tolist():
                link = self._project.links[number]
                word, bound = ("least", least) if too_soon else ("most", most)
                limit = f"at {word} {self._axis.lag_text(link, int(bound[number]))}"
                found = self._axis.lag_text(link, int(gap[number]))
                found += ", and runs backward by the clock" * bool(
                    too_soon and gap[number] >= least[number]
                )
                sentence = (
                    f"The link from {quoted(link.predecessor)} to {quoted(link.successor)} "
                    f"(links[{number}]) needs a lag of {limit}, but has {found}"
                )
                if self._is_waived(number, too_soon, mode, ends):
                    warnings.append(f"{sentence}: work that has started broke it, so it is waived.")
                else:
                    violations.append(f"{sentence}.")
        return violations, warnings

    def all_hold(self, start: Ints, finish: Ints) -> bool:
        """Say whether every row keeps every link, if no lag depends on modes or calendars."""
        ends = np.concatenate((start, finish), axis=1)
        gap = ends[:, self._to] - ends[:, self._from]
        return not self._by_modes and bool(((self._least <= gap) & (gap <= self._most)).all())

    def holds(self, mode: Ints, ends: Ints, later: Ints, by: Bools | None = None) -> Bools:
        """Mark the activities that others, or those marked, keep from their `later` ends."""
        bounds = self._bounds(mode)
        too_near = self._measure(later[self._from], ends[self._to], *bounds)[1]
        too_far = self._measure(ends[self._from], later[self._to], *bounds)[2]
        if by is not None:
            too_near &= by[self._to % self._count]
            too_far &= by[self._from % self._count]
        tight = np.append(self._from[too_near], self._to[too_far])
        return np.bincount(tight % self._count, minlength=self._count) > 0

    def _measure(
        self, since: Ints, until: Ints, least: Ints, most: Ints
    ) -> tuple[Ints, Bools, Bools]:
        gap = self._axis.gaps(since, until)
        return gap, (gap < least) | (least >= 0) & (until < since), gap > most

    def _bounds(self, mode: Ints) -> tuple[Ints, Ints]:
        least, most = self._least, self._most
        if self._by_modes:
            least, most = least.copy(), most.copy()
            modes = np.tile(mode, 2)
            pairs = list(zip(modes[self._from].tolist(), modes[self._to].tolist(), strict=True))
            for number in self._by_modes:
                link = self._project.links[number]
                least[number], most[number] = self._allowed(link, self._lags(number, pairs[number]))
        return least, most

    def _lags(self, number: int, modes: tuple[int, int]) -> v1.Link | v1.ModeLag:
        return self._by_modes.get(number, {}).get(modes, self._project.links[number])

    def _allowed(self, link: v1.Link, lags: v1.Link | v1.ModeLag) -> tuple[int, int]:
        def counted(lag: float) -> int:
            return self._axis.lag(link, max(-_FAR, min(_FAR, self._axis.times.ticks_up(lag))))

        return counted(lags.min_lag), -counted(-lags.max_lag) if lags.HasField("max_lag") else _FAR

    def _is_waived(self, number: int, too_soon: bool, mode: Ints, ends: Ints) -> bool:
        """Say whether one end is a fact, and the other could not have come early enough for it."""
        fixed, free = int(self._to[number]), int(self._from[number])
        if not too_soon:
            fixed, free = free, fixed
        fact, other = (self._project.activities[end % self._count] for end in (fixed, free))
        if not fact.HasField("progress") or other.HasField("progress"):
            return fact.HasField("progress")
        fact_mode, link = int(mode[fixed % self._count]), self._project.links[number]
        for candidate, option in enumerate(other.modes, 1):
            work = self._choices.shortest(option) if free >= self._count else Decimal(0)
            soonest = np.array([self._axis.soonest(free % self._count, candidate, work)])
            room = int(self._axis.gaps(soonest, ends[[fixed]], [number])[0])
            pair = (candidate, fact_mode) if too_soon else (fact_mode, candidate)
            least, most = self._allowed(link, self._lags(number, pair))
            is_in_order = least < 0 or soonest[0] <= ends[fixed]
            if (room >= least and is_in_order) if too_soon else room >= -most:
                return False
        return True
