"""The options and their prices, laid out for kernels."""

from typing import NamedTuple

import numpy as np

from paretime.heuristics.encoding.options import Options, Requirements, needs_of
from paretime.model.clock import Calendars
from paretime.model.instance import Bools, Instance, Ints, firsts
from paretime.model.jit.records import Records, records
from paretime.model.working_time import last_tick, latest_starts, least_spans, timings_of

_PADDED_RESOURCES = 4
"""Up to this many, every option lists every resource: loops of one length run faster."""


class Problem(NamedTuple):
    """What can be chosen. Resources are renumbered within each of the three kinds of need."""

    first: Ints
    """Groups `options` by activity."""
    options: Records
    """A timing, as in `model/working_time.py`; its least span; cost, mode, latest_start; and a
    range of `needs` for each kind: load_first/load_end on binding renewables, use_first/use_end on
    binding nonrenewables, and due_first/due_end on resources that can be late."""
    needs: Records
    """resource, amount."""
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
    consumed, hired = resources.binding & ~resources.renewable, resources.late_rate > 0
    columns, tables, used = {}, [], 0
    for kind, marked in (
        ("load", resources.binding & resources.renewable),
        ("use", consumed),
        ("due", hired),
    ):
        table = _of_kind(needs, marked, count if kind != "due" else 0)
        first = used + firsts(table.option, count)
        columns.update({f"{kind}_first": first[:-1], f"{kind}_end": first[1:]})
        tables.append(records(len(table.option), resource=table.resource, amount=table.amount))
        used += len(table.option)
    timings = timings_of(instance, options.variant, options.duration)
    rate, offset = resources.late_rate[hired], resources.late_offset[hired]
    due = [last_tick(instance, steps) for steps in (offset // rate).tolist()]
    return Problem(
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
        np.concatenate(tables),
        resources.capacity[resources.first[:-1][consumed]],
        records(len(due), late_rate=rate, late_offset=offset, due=due),
        *instance.overhead,
        instance.horizon,
        instance.calendars,
        instance.longest / max(1, instance.horizon),
    )


def _of_kind(needs: Requirements, marked: Bools, pad_options: int) -> Requirements:
    keep, kinds = marked[needs.resource], int(marked.sum())
    option, amount = needs.option[keep], needs.amount[keep]
    resource = (np.cumsum(marked) - 1)[needs.resource[keep]]
    if not pad_options or not 0 < kinds <= _PADDED_RESOURCES:
        return Requirements(option, resource, amount)
    padded = np.zeros((pad_options, kinds), np.int64)
    padded[option, resource] = amount
    cells = np.arange(padded.size)
    return Requirements(cells // kinds, cells % kinds, padded.ravel())
