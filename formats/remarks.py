"""Warnings that name the activities they touch: one sentence for each kind, however many."""

from paretime.v1._errors import quoted

_MOST_NAMED = 20


class Remarks:
    """Collects who is touched by what."""

    def __init__(self) -> None:
        self._touched: dict[str, dict[str, None]] = {}

    def add(self, sentence: str, *names: str) -> None:
        """Record a sentence in which `{}`, if there are names, stands for all of them."""
        self._touched.setdefault(sentence, {}).update(dict.fromkeys(names))

    def sentences(self) -> list[str]:
        """Return the warnings in the order in which they first arose."""
        return [
            listed(list(names)).join(sentence.rsplit("{}", 1)) if names else sentence
            for sentence, names in self._touched.items()
        ]


def counted(count: int, one: str, many: str = "") -> str:
    """Return `1 link` or `2,000 links`."""
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def listed(names: list[str]) -> str:
    """Return names for a message, cut short if there are many."""
    text = ", ".join(map(quoted, names[:_MOST_NAMED]))
    more = len(names) - _MOST_NAMED
    return f"{text} and {more:,} more" if more > 0 else text
