"""The makespan and the total cost, as expressions."""

import numpy as np

from paretime.cp_models.calendars import counted_ends, in_steps
from paretime.cp_models.constraints import positive
from paretime.cp_models.variables import Expression, Variables, require, weighted
from paretime.model.working_time import makespan_at


def end_of(variables: Variables, shortest: int, deadline: int) -> Expression:
    """Return a variable that is at least every finish, in ticks."""
    instance, arcs = variables.instance, variables.instance.arcs
    covered = arcs.from_finish & (arcs.lag >= 0) & (np.diff(arcs.pair_first) == 0)
    covered &= (instance.component[arcs.tail] < instance.component[arcs.head]) & (
        not instance.clock
    )
    last = np.setdiff1d(np.arange(instance.size), arcs.tail[covered]).tolist()
    ends = [(*end, 1) for j in last for end in counted_ends(variables, variables.activities[j])]
    return _latest(variables, ends, min(shortest, deadline), deadline)


def _latest(
    variables: Variables, ends: list[tuple[Expression, Expression, Expression]], low: int, high: int
) -> Expression:
    """Return a variable that is at least each time whose two literals hold."""
    value = variables.value
    latest = variables.integer(
        low, high, lambda: max([low, *(value(t) * value(a) * value(b) for t, a, b in ends)])
    )
    for time, *literals in ends:
        require(variables, latest >= time, *literals)
    return latest


def cost_of(variables: Variables, end: Expression, last: int) -> Expression:
    """Return an expression that is at least the total cost, and can equal it."""
    instance = variables.instance
    variants, extras, expansions = instance.variants, instance.extras, instance.expansions
    rate, late_rate, late_offset = instance.overhead
    makespan, deadline = (
        in_steps(variables, end) if rate or late_rate or expansions.tick_cost.any() else 0,
        makespan_at(instance, last),
    )
    terms = [(makespan, rate), (_penalty(variables, makespan, late_rate, late_offset, deadline), 1)]
    for activity in variables.activities:
        terms += [(chosen, variants.cost[w]) for w, chosen in activity.chosen.items()]
        terms += [(cut, variants.cut_cost[w]) for w, cut in activity.cut.items()]
        for e, steps in activity.extra.items():
            terms.append((steps, extras.unit_cost[e]))
            if extras.tick_cost[e]:
                most = int(extras.most[e]) * int(variants.duration[list(activity.chosen)].max())
                terms.append(
                    (_product(variables, steps, activity.duration, most), extras.tick_cost[e])
                )
    for k, bought in enumerate(variables.bought):
        terms.append((bought, expansions.unit_cost[k]))
        if expansions.tick_cost[k]:
            held = _product(variables, bought, makespan, int(expansions.most[k]) * deadline)
            terms.append((held, expansions.tick_cost[k]))
    for g, late in enumerate(zip(*(c.tolist() for c in instance.due_groups[:2]), strict=True)):
        if late[0] * deadline > late[1]:
            finish = in_steps(variables, _last_finish(variables, g, last))
            terms.append((_penalty(variables, finish, late[0], late[1], deadline), 1))
    return weighted([term for term, _ in terms], [int(weight) for _, weight in terms])


def _penalty(
    variables: Variables, time: Expression, rate: int, offset: int, deadline: int
) -> Expression:
    """Return `max(0, rate * time - offset)` through the whole ticks late: a small domain."""
    if rate * deadline <= offset:
        return 0
    due, part = divmod(offset, rate)
    late = variables.integer(0, deadline - due, lambda: max(0, variables.value(time) - due))
    require(variables, late >= time - due)
    if not part:
        return rate * late
    is_late = positive(variables, late)
    require(variables, late >= 1, is_late)
    return rate * late - part * is_late


def _last_finish(variables: Variables, group: int, deadline: int) -> Expression:
    """Return a variable that is at least the finish of each activity in a due-date group."""
    groups = variables.instance.due_groups
    r, listed = int(groups.resource[group]), groups.activity[slice(*groups.first[group:][:2])]
    uses = [(*end, 1) for j in listed for end in counted_ends(variables, variables.activities[j])]
    for activity in variables.activities if r >= 0 else ():
        variants = activity.demand.get(r, {})
        is_certain = len(variants) == len(activity.chosen)
        literals = [1] if is_certain else [activity.chosen[w] for w in variants]
        added = [e for e in activity.extra if variables.instance.extras.resource[e] == r]
        literals += [positive(variables, activity.extra[e]) for e in added]
        ends = counted_ends(variables, activity) if literals else []
        uses += [(*end, literal) for end in ends for literal in literals]
    return _latest(variables, uses, 0, deadline)


def _product(variables: Variables, first: Expression, second: Expression, most: int) -> Expression:
    if isinstance(first, int) or isinstance(second, int):
        return first * second
    product = variables.integer(0, most, lambda: variables.value(first) * variables.value(second))
    variables.model.add_multiplication_equality(product, [first, second])
    return product
