"""Summary rows: which activities lie under each, and which of them a link on it binds."""

from collections.abc import Callable, Iterable, Sequence
from itertools import product
from typing import Any

from paretime.formats.result import refusal
from paretime.v1._limits import MAX_LINKS

_FEW_LEAVES = 10


class Outline:
    """A tree over rows, given by each row's depth. Rows are known by their position."""

    def __init__(self, levels: Sequence[float]) -> None:
        self.leaves: dict[int, list[int]] = {}
        """The rows without children under each row that has some."""
        self._after: dict[int, list[int]] = {}
        self._before: dict[int, list[int]] = {}
        self._pairs = 0
        ancestors: list[int] = []
        for row, level in enumerate(levels):
            while ancestors and levels[ancestors[-1]] >= level:
                ancestors.pop()
            if row + 1 < len(levels) and levels[row + 1] > level:
                ancestors.append(row)
                self.leaves[row] = []
            else:
                for ancestor in ancestors:
                    self.leaves[ancestor].append(row)

    def note_sequence(self, pairs: Iterable[tuple[int, int]]) -> None:
        """Record rows of which the second never starts before the first has finished."""
        for first, second in pairs:
            self._after.setdefault(first, []).append(second)
            self._before.setdefault(second, []).append(first)

    def bound_pairs(
        self,
        predecessor: int,
        successor: int,
        from_finish: bool,
        to_finish: bool,
        when: Callable[[int], Any] = int,
    ) -> list[tuple[int, int]]:
        """Return the pairs of leaves that stand for a link; none if one row lies under the other.

        Waiting for a summary's finish, or holding back its start, binds all its leaves. Its start
        is that of its first leaf and its finish that of its last, in the order of `when`.
        """
        if predecessor not in self.leaves and successor not in self.leaves:
            return [(predecessor, successor)]
        tails = self.leaves.get(predecessor, [predecessor])
        heads = self.leaves.get(successor, [successor])
        if tails[0] <= heads[-1] and heads[0] <= tails[-1]:
            return []
        if not from_finish:
            tails = [min(_outermost(tails, self._before), key=when)]
        elif len(tails) > _FEW_LEAVES:
            tails = _outermost(tails, self._after)
        if to_finish:
            heads = [max(_outermost(heads, self._after), key=when)]
        elif len(heads) > _FEW_LEAVES:
            heads = _outermost(heads, self._before)
        self._pairs += len(tails) * len(heads)
        if self._pairs > MAX_LINKS:
            advice = "Put a milestone between large summaries."
            message = f"the links on summaries come to more than the limit of {MAX_LINKS:,}."
            raise refusal("links", f"{message} {advice}")
        return list(product(tails, heads))


def _outermost(leaves: list[int], neighbours: dict[int, list[int]]) -> list[int]:
    inside = set(leaves)
    return [leaf for leaf in leaves if inside.isdisjoint(neighbours.get(leaf, ()))] or leaves
