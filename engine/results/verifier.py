"""The one way out of the engine: a solution is audited before any figure of it is sent."""

from collections.abc import Sequence
from decimal import Decimal, localcontext
from fractions import Fraction
from functools import cached_property

import numpy as np

from paretime import v1
from paretime.engine.results.critical_chain import write_chain
from paretime.engine.results.units import places, times, to_placement, to_placements, to_solution
from paretime.model.calendar import WorkingTime
from paretime.model.checker.axis import Placement
from paretime.model.checker.batch import confirmed, takes_batches
from paretime.model.checker.calendars import date_texts
from paretime.model.checker.choices import Added
from paretime.model.checker.clock import ClockAxis
from paretime.model.checker.lateness import Lateness
from paretime.model.checker.placement import Audit, Auditor
from paretime.model.checker.roughness import roughness_of
from paretime.model.checker.schedule import placement_of
from paretime.model.checker.statements import stated_problems
from paretime.model.checker.times import EXACT
from paretime.model.instance import Floats, Instance, ints
from paretime.model.jit.collector import uncollected
from paretime.model.rules.catalogue import Rulebook
from paretime.model.rules.text import Wording
from paretime.model.search.archive import ParetoArchive
from paretime.model.search.smoothest import LevellingArchive
from paretime.model.solution import Solution, finishes
from paretime.model.temporal.floats import latest_ends
from paretime.model.validation.project import Request

_BATCH_CELLS = 2**16


class Verifier:
    """Audits one request's solutions and turns them into messages. Not thread-safe."""

    def __init__(self, request: Request, instance: Instance, archive: ParetoArchive) -> None:
        self.request, self.project, self.instance = request, request.project, instance
        self.warnings: dict[str, None] = dict.fromkeys(instance.warnings)
        self.archive = archive
        self._passed: set[tuple[int, int]] = set()
        self._valid = ParetoArchive()
        self._last: tuple[Solution, Placement, Audit] | None = None

    @uncollected()
    def prepare(self) -> None:
        """Have the checker read the project now, rather than at the first audit."""
        _ = self._auditor, self._ids

    def passes(self, solution: Solution) -> bool:
        """Say whether the checker accepts the solution. One that it rejects leaves the archive."""
        return self.has_passed(solution) or self._audit(solution) is not None

    @cached_property
    def batch_size(self) -> int:
        """How many solutions `pass_together` is to be given; 0 if it cannot take this project."""
        instance = self.instance
        if not instance.size or len(instance.extras.most) or not takes_batches(self._auditor):
            return 0
        return max(2, _BATCH_CELLS // (instance.size + len(instance.arcs.lag)))

    def pass_together(self, solutions: Sequence[Solution]) -> None:
        """Audit the solutions at once. Any of them that has not passed then needs its own audit."""
        results = confirmed(self._auditor, to_placements(self.instance, solutions))
        step, unit = self.instance.time_step, self.instance.cost_unit
        with localcontext(EXACT):
            for solution, (makespan, cost) in zip(solutions, results or (), strict=False):
                is_true = makespan * step.denominator == solution.makespan * step.numerator
                if is_true and cost * unit.denominator == solution.cost * unit.numerator:
                    self._passed.add((solution.makespan, solution.cost))
                    self._valid.offer(solution)

    def accepts(self, solution: Solution) -> bool:
        """Like `passes`, for this very schedule and not just for its makespan and cost."""
        return self._audit(solution) is not None

    def has_passed(self, solution: Solution) -> bool:
        """Say whether the solution's makespan and cost are already known to be reachable."""
        return (solution.makespan, solution.cost) in self._passed

    def admit(self, schedule: v1.Schedule, found_by: str) -> Solution | None:
        """Return the solution for a schedule from outside, if it is valid for this project."""
        if not {entry.id for entry in schedule.activities}.issuperset(self._ids):
            return None
        placement, self._last = (
            placement_of(self.project, schedule, bool(self.instance.clock)),
            None,
        )
        audit = self._auditor.audit(placement)
        if audit.violations:
            return None
        return to_solution(self.project, self.instance, placement, audit.durations, found_by)

    @uncollected()
    def fill(self, schedule: v1.Schedule, solution: Solution) -> bool:
        """Write the solution into an empty message, unless the checker rejects it."""
        audited = self._audit(solution)
        if audited is None:
            return False
        placement, audit = audited
        self.warnings.update(dict.fromkeys(audit.warnings))
        schedule.makespan = float(audit.makespan)
        schedule.cost.CopyFrom(v1.Cost(**{part: float(x) for part, x in audit.cost.items()}))
        floats, has_finished = self._floats(solution), self._auditor.has_finished
        critical = (floats == 0) & ~has_finished
        columns = (placement.mode, *audit.numbers, placement.overtime, floats, critical)
        add = schedule.activities.add
        for name, choice, mode, start, finish, overtime, slack, is_critical in zip(
            self._ids, audit.choices, *(column.tolist() for column in columns), strict=True
        ):
            add(
                id=name,
                mode=mode,
                start=start,
                finish=finish,
                overtime=overtime,
                demands=choice.demands or None,
                total_float=slack,
                critical=is_critical,
            )
        self._date(schedule, placement)
        for resource, use in zip(self.project.resources, audit.uses, strict=True):
            peak, release, lateness = float(use.peak), float(use.release), float(use.lateness)
            schedule.resources.add(
                id=resource.id, peak=peak, release=release, lateness=lateness, extra=use.extra
            )
        self._state_lateness(schedule, audit.lateness)
        problems = self._state_roughness(schedule, solution, placement)
        problems += stated_problems(self._auditor, placement, audit, schedule, schedule.activities)
        if problems:
            schedule.Clear()
            self._reject(solution, problems)
            return False
        if self.request.critical_chain:
            write_chain(schedule, self.words, self.instance, solution)
        return True

    def finish_date(self, solution: Solution) -> str | None:
        """Return the date of a solution's last finish, if the project has a calendar."""
        if self._calendar is None or not self.instance.size:
            return None
        finish = finishes(self.instance, solution)
        last = np.flatnonzero(finish == finish.max())
        if self.instance.clock:
            return date_texts(ints(places(self.instance, finish[last[:1]])))[0]
        ends = (times(self.instance, column[last]).tolist() for column in (solution.start, finish))
        names = (self._ids[j] for j in last.tolist())
        return max(self._calendar.dates(*entry)[1] for entry in zip(names, *ends, strict=True))

    def _state_roughness(
        self, schedule: v1.Schedule, solution: Solution, placement: Placement
    ) -> list[str]:
        if not isinstance(archive := self.archive, LevellingArchive):
            return []
        schedule.roughness = float(true := roughness_of(self._auditor, placement))
        claimed = archive.roughness_of(solution) * archive.roughness.unit
        return ["Its roughness was misstated."] * (claimed != true)

    def _state_lateness(self, schedule: v1.Schedule, late: Lateness) -> None:
        entries = schedule.activities
        for j, lateness in late.activities.items():
            entries[j].lateness = float(lateness)
        for subproject, members, (finish, lateness) in zip(
            self.project.subprojects, self._auditor.due_times.members, late.subprojects, strict=True
        ):
            date = max((entries[j].finish_date for j in members.tolist()), default="")
            schedule.subprojects.add(
                id=subproject.id,
                finish=float(finish),
                lateness=float(lateness),
                finish_date=date or None,
            )

    def _floats(self, solution: Solution) -> Floats:
        instance, axis = self.instance, self._auditor.axis
        late_finish = latest_ends(instance, solution)[1]
        if isinstance(axis, ClockAxis):
            floats = axis.floats(ints(places(instance, late_finish)))
        else:
            floats = times(instance, late_finish - finishes(instance, solution))
        return np.where(self._auditor.has_finished, 0, floats)

    def _date(self, schedule: v1.Schedule, placement: Placement) -> None:
        entries = schedule.activities
        if placement.duration is not None:
            dates = (date_texts(ints(column)) for column in (placement.start, placement.finish))
            for entry, *stated in zip(entries, *dates, placement.duration.tolist(), strict=True):
                entry.start_date, entry.finish_date, entry.duration = stated
        elif calendar := self._calendar:
            for entry in entries:
                entry.start_date, entry.finish_date = calendar.dates(
                    entry.id, entry.start, entry.finish
                )
        if entries and self._calendar:
            schedule.finish_date = max(entry.finish_date for entry in entries)

    @cached_property
    def words(self) -> Wording:
        """Puts the request's rules into sentences."""
        return Wording(Rulebook(self.request))

    @uncollected()
    def _audit(self, solution: Solution) -> tuple[Placement, Audit] | None:
        if self._last and self._last[0] is solution:
            return self._last[1:]
        self._last = None
        placement = to_placement(self.project, self.instance, solution)
        placement.added.update(self._recorded_extras)
        audit = self._auditor.audit(placement)
        instance = self.instance
        claimed = solution.makespan * instance.time_step, solution.cost * instance.cost_unit
        if not audit.violations and claimed == (
            Fraction(audit.makespan),
            Fraction(audit.cost["total"]),
        ):
            self._passed.add((solution.makespan, solution.cost))
            self._valid.offer(solution)
            self._last = (solution, placement, audit)
            return placement, audit
        self._reject(solution, audit.violations or ["Its makespan or cost was misstated."])
        return None

    def _reject(self, solution: Solution, reasons: list[str]) -> None:
        self.archive.report(
            f"the checker rejected a schedule from {solution.found_by}. {reasons[0]}"
        )
        self._valid.discard(solution)
        self._last = None
        self.archive.reject(solution, self._valid.solutions())

    @cached_property
    def _auditor(self) -> Auditor:
        return Auditor(self.project, ignore_resources=self.request.ignore_resources)

    @cached_property
    def _ids(self) -> list[str]:
        return [activity.id for activity in self.project.activities]

    @cached_property
    def _calendar(self) -> WorkingTime | None:
        return WorkingTime(self.project) if self.project.HasField("calendar") else None

    @cached_property
    def _recorded_extras(self) -> dict[int, Added]:
        """The extra units of started work, which the instance has folded into its costs."""
        return {
            j: tuple((key, Decimal(repr(x))) for key, x in sorted(units.items()) if x)
            for j, activity in enumerate(self.project.activities)
            if activity.HasField("progress") and (units := activity.progress.extra_units)
        }
