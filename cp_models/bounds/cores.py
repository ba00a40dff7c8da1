"""Proves a project infeasible from a few activities that maximum lags tie closely together.

Leaving activities out only relaxes a project, and so does dropping its dates and raising each
capacity to its peak. So if such a core has no schedule, the project has none.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from paretime import v1
from paretime.cp_models.bounds.forced_orders import least_weights
from paretime.cp_models.model import Subproblem
from paretime.cp_models.solver import ask
from paretime.model.features import MRCPSP_MAX, Feature
from paretime.model.instance import (
    NEVER,
    NO_DUE_GROUPS,
    NO_EXPANSIONS,
    Arcs,
    Demands,
    Instance,
    Ints,
    firsts,
    rows_of,
)
from paretime.model.search.archive import ParetoArchive
from paretime.model.search.goal import Goal
from paretime.model.search.task import Task
from paretime.model.solution import Solution
from paretime.model.temporal.critical_path import graph, longest_paths

SOUND_FOR = MRCPSP_MAX | Feature.EXPANSION


def closest(instance: Instance, activity: int) -> Ints:
    """Return the activity's cycle structure, by how little each member can move against it."""
    arcs, component = instance.arcs, instance.component
    inside = (component[arcs.tail] == component[activity]) & (
        component[arcs.head] == component[activity]
    )
    weight, play = least_weights(instance), np.zeros(instance.size, np.int64)
    for tail, head in ((arcs.tail, arcs.head), (arcs.head, arcs.tail)):
        distance = np.full(instance.size, -NEVER)
        distance[activity] = 0
        longest_paths(graph(tail[inside], head[inside], weight[inside], component), distance)
        play -= distance
    play[activity] = -1
    members = np.flatnonzero(component == component[activity])
    return members[np.argsort(play[members], kind="stable")]


def solve_core(task: Task, activities: Ints) -> Solution | None:
    """Return the variants and times of these activities alone, or record that they have none."""
    if not task.instance.suits(SOUND_FOR):
        return None
    core = _relaxed(task.instance, activities)
    goal = Goal(v1.OBJECTIVE_MAKESPAN, core.horizon)
    archive = ParetoArchive(task.archive.faults)
    part = replace(task, instance=core, goal=goal, archive=archive, stop=task.stop.within())

    def answered() -> bool:
        return bool(part.archive.solutions() or task.archive.solutions()) or task.is_over()

    ask(part, Subproblem(wants_cost=False, deadline=core.horizon), obsolete=answered)
    if part.archive.makespan_bound() > core.horizon:
        task.archive.prove(task.instance.horizon)
    found, offset = part.archive.best(goal), task.instance.variants.first[activities]
    return found and found._replace(variant=found.variant - core.variants.first[:-1] + offset)


def _relaxed(instance: Instance, activities: Ints) -> Instance:
    """Return the core. Its first activity is pinned, since all of it could slide at will."""
    variants, demands, extras = instance.variants, instance.demands, instance.extras
    kept, owner = rows_of(variants.first, activities)
    demand_rows, demander = rows_of(demands.first, kept)
    extra_rows, adder = rows_of(extras.first, kept)
    resources, latest_start = instance.resources, np.full(len(activities), NEVER)
    latest_start[0] = instance.horizon
    none = np.zeros_like(resources.available_from)
    return replace(
        instance,
        variants=variants._replace(
            first=firsts(owner, len(activities)),
            activity=owner,
            release=instance.horizon * (owner == 0),
            **_rows(
                variants,
                kept,
                "mode overtime duration min_duration cost cut_cost calendar pace per side span",
            ),
        ),
        demands=Demands(
            firsts(demander, len(kept)), demands.resource[demand_rows], demands.amount[demand_rows]
        ),
        extras=extras._replace(
            first=firsts(adder, len(kept)),
            unrounded=extras.unrounded[kept],
            **_rows(extras, extra_rows, "resource most amount saved unit_cost tick_cost"),
        ),
        arcs=_arcs_among(instance, activities),
        resources=resources._replace(
            first=np.arange(len(none) + 1),
            time=none,
            capacity=resources.most,
            available_from=none,
        ),
        expansions=NO_EXPANSIONS,
        due_groups=NO_DUE_GROUPS,
        latest_start=latest_start,
        latest_finish=np.full(len(activities), NEVER),
        horizon=2 * instance.horizon,
        longest=2 * instance.horizon,
    )


def _arcs_among(instance: Instance, activities: Ints) -> Arcs:
    arcs, number = instance.arcs, np.full(instance.size, -1)
    number[activities] = np.arange(len(activities))
    kept = np.flatnonzero((number[arcs.tail] >= 0) & (number[arcs.head] >= 0))
    pairs, owner = rows_of(arcs.pair_first, kept)
    return Arcs(
        tail=number[arcs.tail[kept]],
        head=number[arcs.head[kept]],
        pair_first=firsts(owner, len(kept)),
        **_rows(arcs, kept, "from_finish to_finish lag link is_max calendar"),
        **_rows(arcs, pairs, "pair_key pair_lag"),
    )


def _rows(table: object, rows: Ints, columns: str) -> dict[str, Any]:
    return {name: getattr(table, name)[rows] for name in columns.split()}
