"""Chooses options under which the lags can hold and the nonrenewables are likely to suffice."""

import numpy as np

from paretime.heuristics.lag_network import Lags, reweigh
from paretime.heuristics.options import Options
from paretime.heuristics.problem import Problem
from paretime.model.instance import Ints, rows_of
from paretime.model.task import Task

_PRICE_ROUNDS = 60
_TRIES_A_CYCLE = 30


def _uses(problem: Problem, chosen: Ints) -> tuple[Ints, Ints, Ints]:
    """Return what the options take of nonrenewables: position in `chosen`, resource and amount."""
    first = np.append(problem.options["use_first"], problem.options["use_end"][-1])
    rows, user = rows_of(first, chosen)
    return user, problem.needs["resource"][rows], problem.needs["amount"][rows]


def excess_of(problem: Problem, chosen: Ints) -> int:
    """Return the units by which the options overdraw the nonrenewables."""
    left = problem.stock.copy()
    np.subtract.at(left, *_uses(problem, chosen)[1:])
    return int(np.maximum(0, -left).sum())


def thrifty_options(task: Task, options: Options, problem: Problem) -> Ints:
    """Return short options, raising the price of each stock, or the budget, that they overdraw."""
    every = np.arange(len(options.way))
    user, resource, amount = _uses(problem, every)
    supply = np.maximum(1, np.append(problem.stock, task.goal.budget))
    user = np.append(user, every)
    resource = np.append(resource, np.full_like(every, len(problem.stock)))
    share = np.append(amount, options.cost) / supply[resource]
    base = options.duration / max(1, task.instance.least(task.instance.ways.duration).sum())
    base += 1e9 * (options.release > problem.options["latest_start"])
    price = np.zeros(len(supply))
    for _ in range(_PRICE_ROUNDS):
        value = base + np.bincount(user, share * price[resource], len(every))
        least = np.minimum.reduceat(value, options.first[:-1])
        cheapest = np.flatnonzero(value == least[options.activity])
        chosen = cheapest[np.searchsorted(cheapest, options.first[:-1])]
        overdrawn = np.bincount(resource, share * (chosen[options.activity] == every)[user]) > 1
        if not overdrawn.any() or task.stop():
            break
        price[overdrawn] = price[overdrawn] * 1.3 + 0.1
    return chosen


def loosen(
    lags: Lags, problem: Problem, chosen: Ints, cycle: Ints, random: np.random.Generator
) -> None:
    """Change options on a positive cycle until it holds: once at random, then for the better."""
    rows, step = rows_of(lags.first[len(chosen) :], cycle)
    on_cycle = lags.other[rows] == np.roll(cycle, -1)[step]
    rows, steps = rows[on_cycle], np.searchsorted(step[on_cycle], np.arange(len(cycle)))
    least = np.inf
    for j in random.choice(cycle, _TRIES_A_CYCLE).tolist():
        old, chosen[j] = chosen[j], random.integers(problem.first[j], problem.first[j + 1])
        reweigh(lags, problem.options, chosen, j, j + 1)
        length = np.maximum.reduceat(lags.weight[rows], steps).sum(dtype=float)
        if length <= 0:
            return
        if length > least:
            chosen[j] = old
            reweigh(lags, problem.options, chosen, j, j + 1)
        least = min(least, length)
