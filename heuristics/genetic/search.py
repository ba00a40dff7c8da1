"""The genetic search for projects with resources, for every objective.

It runs a series of populations, each ten times as long as the one before and founded afresh but for
the best schedules so far. So a good answer comes at once, and most of the time goes to one large
population.
"""

import threading

from paretime.heuristics.encoding.options import list_options
from paretime.heuristics.encoding.pins import with_pins_booked
from paretime.heuristics.encoding.problem import build_problem
from paretime.heuristics.encoding.reduction import reduced
from paretime.heuristics.genetic.population import Population
from paretime.heuristics.genetic.targets import Pricing, first_targets, later_targets
from paretime.model.instance import Floats
from paretime.model.search.task import Task

_SECONDS_PER_PLACEMENT = 4e-8
"""A first guess at the speed; from then on it is measured."""
_FIRST_CHILDREN_PER_ACTIVITY = 10
_SHORTEST_FIRST_SECONDS, _LONGEST_FIRST_SECONDS = 0.001, 0.1
_GROWTH = 10
_CHILDREN_PER_SUBPOPULATION_AND_ACTIVITY = 40
_DEPTH_FOR_TIME, _DEPTH_FOR_COST, _DEPTH_EXPONENT = 0.25, 0.12, 0.6
"""A subpopulation that will have c children gets `depth * c ** exponent` members."""
_MOST_CELLS = 4_000_000


class GeneticSearch:
    """What the threads of one search share."""

    def __init__(self, task: Task, pricing: Pricing) -> None:
        self.task, goal = task, task.goal
        self.instance = instance = with_pins_booked(task.instance)
        self.options = reduced(instance, list_options(instance), cost_matters=goal.cost_matters)
        self.problem = build_problem(instance, self.options)
        self.child_seconds = 2 * instance.size * _SECONDS_PER_PLACEMENT
        self._founded, self._children = 0, 0.0
        self._anchors = first_targets(task, self.options, pricing)
        self._reached: Floats | None = None
        self._population: Population | None = None
        self._lock = threading.Lock()

    @property
    def is_past_first_population(self) -> bool:
        """Whether the first, very short population is over."""
        return self._founded > 1 or (self._population is not None and self._population.span())

    def population(self) -> Population:
        """Return the current population, founding the next if its time is up."""
        with self._lock:
            if self._population is None or (self._population.span() and not self.task.stop()):
                self._population = self._next_population(self._population)
                self._founded += 1
            return self._population

    def single_member(self) -> Population:
        """Return a population of one, in which another search can have its lists decoded."""
        return Population(self.task.instance, self.options, self._anchors, 1, self.task.stop, 0)

    def _next_population(self, last: Population | None) -> Population:
        task, stop, n, targets = self.task, self.task.stop, self.task.instance.size, self._anchors
        if last and last.targets is targets and (reached := last.reached()) is not None:
            self._reached = reached
        rate = (task.threads if last else 1) / self.child_seconds
        left = min(stop.remaining * rate, stop.evaluations_left / 2)
        first = min(
            _FIRST_CHILDREN_PER_ACTIVITY * n * len(targets.deadline), _LONGEST_FIRST_SECONDS * rate
        )
        children = max(first, _SHORTEST_FIRST_SECONDS * rate) * _GROWTH**self._founded
        if is_last := last is not None and left < 1.5 * _GROWTH * self._children:
            children, span = left, stop.within(stop.remaining, stop.evaluations_left)
        else:
            children = min(children, left / _GROWTH)
            span = stop.within(children / rate, int(2 * children) + 1)
        self._children = children
        if self._reached is not None and (self._founded > 1 or is_last):
            most = int(children) // (_CHILDREN_PER_SUBPOPULATION_AND_ACTIVITY * n)
            most = max(most, len(targets.deadline))
            targets = later_targets(task, targets, self._reached, most)
        subpopulations = len(targets.deadline)
        depth = _DEPTH_FOR_COST if task.goal.cost_matters else _DEPTH_FOR_TIME
        depth *= (children / subpopulations) ** _DEPTH_EXPONENT
        depth = min(depth, _MOST_CELLS / (n * subpopulations))
        depth, seed = max(int(depth), 2 * task.threads + 2), task.seed * 1000 + self._founded
        return Population(task.instance, self.options, targets, depth, span, seed)
