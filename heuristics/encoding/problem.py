"""The options and their prices, laid out for kernels."""

from typing import NamedTuple

import numpy as np

from paretime.heuristics.encoding.options import Options, Requirements, needs_of
from paretime.model.clock import Calendars
from paretime.model.instance import Bools, Instance, Ints, firsts, owners, rows_of
from paretime.model.jit.records import Records, records
from paretime.model.working_time import last_ticks, latest_starts, least_spans, timings_of

_PADDED_RESOURCES = 4
"""Up to this many, every option lists every resource: loops of one length run faster."""


class Problem(NamedTuple):
    """What can be chosen. Resources are renumbered within each of the three kinds of need."""

    first: Ints
    """Groups `options` by activity."""
    options: Records
    """A timing, as in `model/working_time.py`; its least span; cost, mode, latest_start; and a
    range of `needs` for each kind: load_first/load_end on binding renewables, use_first/use_end on
    binding nonrenewables, and due_first/due_end on the due-date groups that it belongs to."""
    needs: Records
    """resource, amount."""
    rooms: Records
    """Like `needs`, with what must be free of each renewable: more, if not all of it is bought."""
    expansions: Records
    """Empty, or for each binding renewable: size, least, most, unit_cost, tick_cost; the capacity
    that `lasts` for ever; and the units that the last pass `bought`."""
    nonrenewable: Ints
    """Each binding nonrenewable's capacity."""
    due_groups: Records
    """late_rate, late_offset, and the last tick that is not `due`."""
    rate: int
    late_rate: int
    late_offset: int
    horizon: int
    calendars: Calendars
    pace: float
    """About how many grid steps of makespan a tick is."""


def build_problem(instance: Instance, options: Options) -> Problem:
    """Return the tables for these options."""
    resources, count = instance.resources, len(options.variant)
    needs = needs_of(instance, options)
    consumed = resources.binding & ~resources.renewable
    columns, tables, used = {}, [], 0
    for kind, table in (
        ("load", _of_kind(needs, resources.binding & resources.renewable, count)),
        ("use", _of_kind(needs, consumed, count)),
        ("due", _memberships(instance, options, needs)),
    ):
        first = used + firsts(table.option, count)
        columns.update({f"{kind}_first": first[:-1], f"{kind}_end": first[1:]})
        tables.append(records(len(table.option), resource=table.resource, amount=table.amount))
        used += len(table.option)
    timings = timings_of(instance, options.variant, options.duration)
    rate, offset = instance.due_groups[:2]
    due, rows = last_ticks(instance, offset // rate), np.concatenate(tables)
    problem = Problem(
        options.first,
        records(
            count,
            duration=timings["duration"],
            calendar=timings["calendar"],
            **columns,
            cost=options.cost,
            mode=instance.variants.mode[options.variant],
            latest_start=latest_starts(instance, timings, options.activity),
            side=timings["side"],
            span=least_spans(instance, timings),
        ),
        rows,
        rows,
        _expansions(instance),
        resources.capacity[resources.first[:-1][consumed]],
        records(len(due), late_rate=rate, late_offset=offset, due=due),
        *instance.overhead,
        instance.horizon,
        instance.calendars,
        instance.longest / max(1, instance.horizon),
    )
    return for_one_thread(problem)


def for_one_thread(problem: Problem) -> Problem:
    """Return the problem with its own copies of what a search writes to."""
    if not len(problem.expansions):
        return problem
    loads = problem.needs[: problem.options["load_end"].max(initial=0)]
    return problem._replace(rooms=loads.copy(), expansions=problem.expansions.copy())


def by_load_row(instance: Instance, values: Ints, other: int = 0) -> Ints:
    """Given a value for each expansion, return one for each row of `Problem.expansions`."""
    resources, expanded = instance.resources, instance.expansions.resource
    table = np.full((*values.shape[:-1], len(resources.binding)), other)
    table[..., expanded] = values
    return table[..., resources.binding & resources.renewable & bool(len(expanded))].copy()


def _expansions(instance: Instance) -> Records:
    expansions, resources = instance.expansions, instance.resources
    columns = expansions._asdict() | {"bought": expansions.least}
    columns["lasts"] = resources.capacity[resources.first[columns.pop("resource") + 1] - 1]
    rows = {name: by_load_row(instance, x, int(name == "size")) for name, x in columns.items()}
    return records(len(rows["size"]), **rows)


def _memberships(instance: Instance, options: Options, needs: Requirements) -> Requirements:
    """Return the options with each due-date group that they belong to."""
    groups, group_of = instance.due_groups, np.full(len(instance.resources.binding) + 1, -1)
    group_of[groups.resource] = np.arange(len(groups.resource))
    is_hired = group_of[needs.resource] >= 0
    listed, member = rows_of(options.first, groups.activity)
    option = np.append(needs.option[is_hired], listed)
    group = np.append(group_of[needs.resource[is_hired]], owners(groups.first)[member])
    order = np.argsort(option, kind="stable")
    return Requirements(option[order], group[order], np.zeros_like(order))


def _of_kind(needs: Requirements, marked: Bools, pad_options: int) -> Requirements:
    keep, kinds = marked[needs.resource], int(marked.sum())
    option, amount = needs.option[keep], needs.amount[keep]
    resource = (np.cumsum(marked) - 1)[needs.resource[keep]]
    if not 0 < kinds <= _PADDED_RESOURCES:
        return Requirements(option, resource, amount)
    padded = np.zeros((pad_options, kinds), np.int64)
    padded[option, resource] = amount
    cells = np.arange(padded.size)
    return Requirements(cells // kinds, cells % kinds, padded.ravel())
