"""The options and their prices, laid out for kernels."""

from typing import NamedTuple

import numpy as np

from paretime.heuristics.encoding.options import Options, Requirements, latest_starts, needs_of
from paretime.model.instance import Bools, Instance, Ints, firsts
from paretime.model.jit.records import Records, records

_PADDED_RESOURCES = 4
"""Up to this many, every option lists every resource: loops of one length run faster."""


class Problem(NamedTuple):
    """What can be chosen. Resources are renumbered within each of the three kinds of need."""

    first: Ints
    """Groups `options` by activity."""
    options: Records
    """duration, cost, mode, latest_start, and a range of `needs` for each kind:
    load_first/load_end on binding renewables, use_first/use_end on binding nonrenewables, and
    hire_first/hire_end on resources that can be late."""
    needs: Records
    """resource, amount."""
    nonrenewable: Ints
    """Each binding nonrenewable's capacity."""
    due_groups: Records
    """late_rate, late_offset."""
    rate: int
    late_rate: int
    late_offset: int
    horizon: int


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
    return Problem(
        options.first,
        records(
            count,
            duration=options.duration,
            **columns,
            cost=options.cost,
            mode=instance.variants.mode[options.variant],
            latest_start=latest_starts(instance, options),
        ),
        np.concatenate(tables),
        resources.capacity[resources.first[:-1][consumed]],
        records(
            int(hired.sum()),
            late_rate=resources.late_rate[hired],
            late_offset=resources.late_offset[hired],
        ),
        *instance.overhead,
        instance.horizon,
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
