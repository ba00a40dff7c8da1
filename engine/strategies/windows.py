"""Shortens large projects that the beam cannot take: a genetic search, and then windows."""

from paretime import v1
from paretime.engine.strategies import beam, resourced
from paretime.engine.strategies.portfolio import share_time
from paretime.heuristics.beam import passes
from paretime.heuristics.windows.search import WindowSearch
from paretime.model.features import MRCPSP_MAX, OPTIONS, Feature
from paretime.model.instance import Instance
from paretime.model.jit.samples import sample_task
from paretime.model.search.task import Method, Task
from paretime.model.solution import priced

SOUND_FOR = (MRCPSP_MAX | Feature.CALENDARS | Feature.EXPANSION) & ~Feature.MAX_LAGS
_GENETIC_SIZE = 150
"""The genetic search gets all the time up to this many activities, and half of it at twice that."""
_MOST_ABREAST = 15
"""Where more activities run at once, a window holds too little of the time to pack it."""
_LEAST_GENETIC_SHARE, _LEAST_SHARE_WITH_OPTIONS = 0.06, 0.4


def warm_up() -> None:
    """Compile or load the kernels."""
    task = sample_task(v1.OBJECTIVE_MAKESPAN)
    search = resourced.genetic_search(task)
    instance, variant = task.instance, task.instance.variants.first[:-1]
    duration, none = instance.variants.duration[variant], instance.extras.most
    task.archive.offer(priced(instance, variant, duration.cumsum(), duration, none, "in turn"))
    WindowSearch(search, task.stop, 0).step(task)


def pays(task: Task) -> bool:
    """Say whether windows serve the task better than the genetic search alone."""
    is_narrow = can_take(task.instance) and beam.abreast(task) <= _MOST_ABREAST
    return is_narrow and not task.goal.cost_matters


def can_take(instance: Instance) -> bool:
    """Say whether some goal could make windows pay."""
    is_large = instance.size > _GENETIC_SIZE and not passes.can_take(instance)
    return is_large and Feature.RENEWABLES in instance.features and instance.suits(SOUND_FOR)


def run(task: Task) -> None:
    """Work until the shortest schedule is proven or the task stops."""
    has_options = task.instance.features & OPTIONS
    least = _LEAST_SHARE_WITH_OPTIONS if has_options else _LEAST_GENETIC_SHARE
    first = task.part(max(least, _GENETIC_SIZE / task.instance.size))
    search = resourced.genetic_search(first)
    resourced.evolve(search, resourced.exact_jobs(first, with_lns=False))
    if not task.archive.solutions():
        resourced.run(task)
    elif not task.is_over():
        rest = task.part(1)

        def new_search(own: Task) -> Method:
            return WindowSearch(search, rest.stop, own.seed).step

        share_time(rest, new_search(rest), new_search, resourced.exact_jobs(rest, with_lns=False))
