"""What the benchmark formats share: whole numbers in order, and numbered jobs and resources."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from paretime.formats.result import refusal
from paretime.v1 import Activity, InvalidInputError, Project
from paretime.v1._errors import quoted

_WORD = re.compile(r"[^\s\[\]]+")
_WHOLE = re.compile(r"[-+]?[0-9]{1,15}")


class Numbers:
    """The whole numbers on some lines of a file, taken one by one."""

    def __init__(self, path: Path, lines: Iterable[tuple[int, str]], part: str = "file") -> None:
        self._path, self._part = path, part
        self._words = [(number, word) for number, line in lines for word in _WORD.findall(line)]
        self._next = 0

    def take(self, what: str, least: int | None = 0, most: int | None = None) -> int:
        """Return the next number, which stands for `what`."""
        if self._next == len(self._words):
            raise self.fault(f"the {self._part} ends before {what}. It seems to be cut short.")
        word = self._words[self._next][1]
        self._next += 1
        if not _WHOLE.fullmatch(word):
            raise self.fault(f"{what} must be a whole number, not {quoted(word)}.")
        value = int(word)
        if least is not None and least == most != value:
            raise self.fault(f"expected {what}, {least}, but found {value}.")
        if least is not None and value < least:
            raise self.fault(f"{what} is {value:,}, but must be at least {least:,}.")
        if most is not None and value > most:
            raise self.fault(f"{what} is {value:,}, and the limit is {most:,}.")
        return value

    def left_on_line(self) -> int:
        """Return how many numbers remain on the line of the next one."""
        end = self._next
        while end < len(self._words) and self._words[end][0] == self._words[self._next][0]:
            end += 1
        return end - self._next

    def rest_of_line(self, part: str) -> "Numbers":
        """Take what remains on the line of the number last taken, to be read later."""
        line, first = self._words[self._next - 1][0], self._next
        if first < len(self._words) and self._words[first][0] == line:
            self._next += self.left_on_line()
        return Numbers(self._path, self._words[first : self._next], part)

    def finish(self) -> None:
        """Refuse numbers that the file's own counts do not account for."""
        if self._next < len(self._words):
            self._next += 1
            raise self.fault(f"the {self._part} goes on after the last entry that it announces.")

    def fault(self, message: str) -> InvalidInputError:
        """Return an error about the number last taken."""
        line = f", line {self._words[self._next - 1][0]}" if self._next else ""
        return refusal(f"{self._path}{line}", message)


def resource_ids(renewable: int, nonrenewable: int) -> list[str]:
    """Return R1, R2, ... and then N1, N2, ..."""
    return [f"R{n + 1}" for n in range(renewable)] + [f"N{n + 1}" for n in range(nonrenewable)]


def take_capacities(numbers: Numbers, project: Project, resources: Sequence[str]) -> None:
    """Add the resources to the project."""
    for name in resources:
        capacity = numbers.take(f"the capacity of {name}")
        project.resources.add(id=name, nonrenewable=name[0] == "N", capacity=capacity)


def take_mode(numbers: Numbers, job: Activity, resources: Sequence[str]) -> None:
    """Add a mode, given as a duration and a demand for each resource."""
    mode = job.modes.add(duration=numbers.take(f"a duration of job {job.id}"))
    for name in resources:
        if demand := numbers.take(f"job {job.id}'s demand for {name}"):
            mode.demands[name] = demand


def take_mode_table(
    numbers: Numbers, project: Project, mode_counts: Sequence[int], resources: Sequence[str]
) -> None:
    """Add every job's modes from rows of job, mode, duration and demands."""
    for job, count in zip(project.activities, mode_counts, strict=True):
        for mode in range(1, count + 1):
            # Most files give the job's number on its first mode only.
            if mode == 1 or numbers.left_on_line() == len(resources) + 3:
                numbers.take("the next job's number", int(job.id), int(job.id))
            numbers.take(f"job {job.id}'s next mode number", mode, mode)
            take_mode(numbers, job, resources)


def take_successors(numbers: Numbers, job: int, jobs: range) -> list[int]:
    """Return a counted list of job numbers."""
    count = numbers.take(f"the number of successors of job {job}")
    successors = []
    for _ in range(count):
        successors.append(numbers.take(f"a successor of job {job}"))
        if successors[-1] not in jobs:
            raise numbers.fault(
                f"job {job} has the successor {successors[-1]}, "
                f"but the jobs run from {jobs[0]} to {jobs[-1]}."
            )
    return successors
