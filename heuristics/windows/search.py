"""Sweeps the best schedule backward and forward in turn, while the temperature falls."""

import math

import numpy as np

from paretime.heuristics.encoding.options import nearest_options
from paretime.heuristics.encoding.pareto_buffer import build_buffer, hand_in
from paretime.heuristics.encoding.problem import for_one_thread
from paretime.heuristics.encoding.scarcity import scarcity
from paretime.heuristics.genetic.search import GeneticSearch
from paretime.heuristics.sgs.serial import build_decoder
from paretime.heuristics.windows.sweep import IS_VALID, LENGTH, POSITION, Effort, Walk, sweep
from paretime.model.jit.rng import seeded_rng
from paretime.model.search.stop import Stop
from paretime.model.search.task import Task
from paretime.model.solution import Solution, finishes

_NAME = "window search"
_PLACEMENTS_A_STEP = 60_000
_LEAST_PASSES = 500
"""About six whole sweeps. With time for less, each sweep makes fewer trials."""
_NARROWEST, _WIDEST = 10, 45
_UNITS_A_SPAN = 5.5
"""Temperatures and delays count in this part of the mean span."""
_HOTTEST, _COLDEST = 0.4, 0.15
_DELAY_WEIGHT, _HOPELESS = 0.5, 0.5
_OPTION_SHARE = 0.25


class WindowSearch:
    """One thread's walk, with the options and prices of the genetic search that came before."""

    def __init__(self, search: GeneticSearch, span: Stop, seed: int) -> None:
        passes = min(span.remaining / search.child_seconds, span.evaluations_left)
        self._span, self._depth = span, min(1.0, passes / _LEAST_PASSES)
        instance, options, problem = search.instance, search.options, for_one_thread(search.problem)
        self._instance, self._options, self._spans = instance, options, problem.options["span"]
        self._decoders = [
            build_decoder(instance, options, problem, mirrored=mirrored)
            for mirrored in (True, False)
        ]
        n, choice = instance.size, search.population().mode_choice
        order, place, chosen, tail, trial, taken = np.zeros((6, n), np.int64)
        self._walk = Walk(
            order,
            place,
            chosen,
            np.zeros(2 * n, np.int64),
            tail,
            trial,
            taken,
            np.zeros_like(problem.nonrenewable),
            np.zeros(len(options.variant)),
            choice.price[0] / problem.pace,
            np.zeros(6, np.int64),
            seeded_rng(seed),
        )
        self._option_share = _OPTION_SHARE * len(choice.movable) / n
        self._buffer, self._random = build_buffer(n), np.random.default_rng(seed)
        self._followed: Solution | None = None
        self._shortest, self._unit = 0, 1.0
        self._effort = Effort(True, 0, n, 0, 0.0, 0.0, 0.0, 0.0, 0)

    def step(self, task: Task) -> None:
        """Work for about a hundredth of a second."""
        walk, n = self._walk, self._instance.size
        if not walk.state[POSITION]:
            if not (found := task.archive.solutions()):
                return  # The checker rejected all there was.
            self._effort = self._next_sweep(found[0])
        placements = min(_PLACEMENTS_A_STEP, n * task.stop.evaluations_left)
        effort = self._effort._replace(placements=placements)
        decoder, opposite = self._decoders[effort.is_forward], self._decoders[not effort.is_forward]
        made = sweep(decoder, opposite.network, walk, self._buffer, effort)
        task.stop.count(max(1, made // n))
        if hand_in(self._buffer, task, self._options, _NAME) and (
            found := task.archive.solutions()
        ):
            self._followed, self._shortest = found[0], int(walk.state[LENGTH])

    def _next_sweep(self, best: Solution) -> Effort:
        state, is_forward = self._walk.state, not self._effort.is_forward
        if not is_forward and (best is not self._followed or not state[IS_VALID]):
            self._follow(best)
        length = int(state[LENGTH])
        origin = 0 if is_forward else max(0, self._instance.horizon - length)
        width = int(self._random.integers(_NARROWEST, _WIDEST))
        # Only a forward sweep gives a schedule, and trials might lose what the backward one gained.
        trials = 0 if is_forward and length < self._shortest else math.ceil(width * self._depth)
        self._shortest = min(self._shortest, length)
        return Effort(
            is_forward,
            origin,
            width,
            trials,
            temperature=self._unit * _HOTTEST * (_COLDEST / _HOTTEST) ** self._span.progress,
            delay_weight=_DELAY_WEIGHT / self._unit,
            hopeless=_HOPELESS * self._unit,
            option_share=self._option_share,
            placements=0,
        )

    def _follow(self, solution: Solution) -> None:
        """Go on from another schedule."""
        walk, instance = self._walk, self._instance
        walk.tail[:] = finish = finishes(instance, solution)
        walk.order[:] = np.lexsort((instance.component, finish))[::-1]
        walk.chosen[:] = nearest_options(self._options, solution)
        spans, length = self._spans[walk.chosen], int(finish.max())
        if self._followed is None:
            walk.work[:] = (
                scarcity(instance, self._options, self._spans, walk.chosen)[1] * self._spans
            )
            self._unit = max(1.0, spans.sum() / max(1, np.count_nonzero(spans)) / _UNITS_A_SPAN)
        self._followed, self._shortest = solution, length
        walk.state[LENGTH], walk.state[IS_VALID] = length, True
