"""The level objective: find a short schedule, then smooth it within the deadline."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from paretime import v1
from paretime.cp_models import levelling as exact
from paretime.engine.strategies.portfolio import Job, share_time
from paretime.heuristics.levelling import bound, search
from paretime.heuristics.levelling.search import Leveller
from paretime.heuristics.replan.baseline import read_baseline
from paretime.heuristics.replan.search import MinimalPerturbation
from paretime.model.instance import Instance, Ints
from paretime.model.jit.samples import sample_project, sample_task
from paretime.model.roughness import Roughness
from paretime.model.search.goal import Goal
from paretime.model.search.smoothest import LevellingArchive, smoothest
from paretime.model.search.task import Method, Task
from paretime.model.solution import priced
from paretime.model.working_time import last_tick

SOUND_FOR = search.SOUND_FOR & bound.SOUND_FOR
_SHORTENING_SHARE, _SHORTENING_SHARE_WITH_DEADLINE = 0.5, 0.1
_REPAIR_SHARE, _BOUND_SHARE, _TIE_SHARE = 0.05, 0.03, 0.02
_PROVABLE_SIZE = 14
"""Up to about this many activities CP-SAT usually finishes, and gets a whole thread."""
_LARGE_MODEL, _LARGEST_MODEL = 20_000, 200_000


def warm_up() -> None:
    """Compile or load the kernels."""
    task = sample_task(v1.OBJECTIVE_LEVEL)
    instance, variant = task.instance, task.instance.variants.first[1:] - 1
    archive = LevellingArchive(Roughness(sample_project(), instance), task.goal, has_deadline=True)
    duration = instance.variants.duration[variant]
    start = duration.cumsum() - duration
    archive.offer(priced(instance, variant, start, duration, instance.extras.most, ""))
    leveller = Leveller(replace(task, archive=archive))
    leveller.step(task)
    leveller.break_ties(start)


def archive_for(request: v1.SolveRequest, instance: Instance, goal: Goal) -> LevellingArchive:
    """Return an empty archive for a request whose times are filled in."""
    has_deadline = request.HasField("deadline")
    return LevellingArchive(Roughness(request.project, instance), goal, has_deadline=has_deadline)


def run(
    request: v1.SolveRequest, shorten: Method, limited: Callable[[Method], Method], task: Task
) -> None:
    """Level, with `shorten` for the first schedule. Each search ends when `limited` says so."""
    archive = smoothest(task.archive)
    share = _SHORTENING_SHARE_WITH_DEADLINE if archive.has_deadline else _SHORTENING_SHARE
    shortest = replace(task, goal=task.goal.unlevelled)
    earlier = None
    if request.HasField("start_from"):
        earlier = read_baseline(request.project, task.instance, request.start_from)
        perturbation = MinimalPerturbation(shortest.part(_REPAIR_SHARE), earlier)
        perturbation.repair(keep_starts=True)
        if mended := perturbation.best("the earlier schedule, mended"):
            archive.offer(mended)
    while True:
        limited(shorten)(shortest.part(share))
        if archive.best(task.goal) or shortest.is_over():
            break
        share = min(1, 3 * share)
    if (unlevelled := archive.best(shortest.goal)) is None:
        return
    archive.unlevelled = unlevelled
    end = last_tick(task.instance, archive.deadline)
    archive.prove_roughness(
        bound.least_roughness(archive.roughness, end, task.part(_BOUND_SHARE).stop)
    )
    limited(_cp_sat if request.method == v1.METHOD_CP_SAT else _auto)(task.part(1 - _TIE_SHARE))
    wanted: Ints = unlevelled.start.astype(np.int64)
    if earlier:
        wanted = np.where(earlier.start < 0, wanted, earlier.start)
    Leveller(task).break_ties(wanted)


def _is_done(task: Task) -> bool:
    return task.stop() or smoothest(task.archive).is_smoothest


def _cp_sat(task: Task) -> None:
    """Where the model would be too large, the annealing stands in for it."""
    if not _is_done(task) and not (exact.size_of(task) <= _LARGEST_MODEL and exact.smooth(task)):
        _anneal(task, [])


def _auto(task: Task) -> None:
    share = min(1, task.threads / 2) * min(1, (_PROVABLE_SIZE / task.instance.size) ** 3)
    share *= exact.size_of(task) <= _LARGE_MODEL
    seconds = 0.25

    def prove(own: Task) -> bool | None:
        nonlocal seconds
        seconds *= 2  # CP-SAT forgets all at the end of a turn.
        return False if exact.smooth(own if share == 1 else own.within(seconds)) else None

    _anneal(task, [Job(prove, lambda: share, spent=0.02)] if share > 0.05 else [])


def _anneal(task: Task, jobs: list[Job]) -> None:
    levellers: list[Leveller] = []

    def new_search(own: Task) -> Method:
        levellers.append(leveller := Leveller(replace(own, threads=task.threads)))
        return leveller.step

    share_time(task, new_search(task), new_search, jobs, _is_done)
    for leveller in levellers:
        leveller.report()
