"""What each gap of an edge loses against its best one, at the price that a flow gives time.

A schedule costs the flow's bound plus the regrets of its edges. Regrets are rounded down to small
whole numbers, and the outer lanes of a band stand for all the gaps beyond them.
"""

from typing import NamedTuple

import numpy as np

from paretime.heuristics.tradeoff.bands import CENTRE, LAST, WIDTH, Cells
from paretime.heuristics.tradeoff.bounds.parametric_flow import Tangent
from paretime.heuristics.tradeoff.event_network import STEPS, EventNetwork
from paretime.model.instance import NEVER, Ints
from paretime.model.jit.kernel import inlined, kernel
from paretime.model.jit.records import Records

MOST_REGRET = 2**16
_UNITS_A_STRIDE = 512
_LOOSE_STRIDES = 8
"""An edge without flow is left out if it has this much slack."""


class Prices(NamedTuple):
    """A flow as it stood at one deadline."""

    tangent: Tangent
    times: Ints
    flow: Ints


class Regrets(NamedTuple):
    """The edges that matter, and a band for each around its gap in the flow's times."""

    edges: Records
    bands: Cells
    quantum: int
    """What a regret of 1 is worth, in the units of the flow's tangent."""


def regrets_of(network: EventNetwork, prices: Prices, stride: int) -> Regrets:
    """Return the regrets under these prices."""
    (tangent, times, flow), edges = prices, network.edges
    room = times[edges["head"]] - times[edges["tail"]] - edges["lag"]
    slack = room - network.pieces["duration"][edges["end"] - 1]
    matters = (flow > 0) | (slack < _LOOSE_STRIDES * stride) | (edges["kind"] > STEPS)
    usual = int(np.median(flow[flow > 0])) if flow.any() else 0
    quantum = max(1, min(2**56, usual * stride // _UNITS_A_STRIDE))
    edges, units = edges[matters], (tangent.scale, quantum, stride)
    bands = np.full((len(edges), WIDTH), MOST_REGRET, np.float32)
    _write_regrets(edges, network.pieces, room[matters], flow[matters], units, bands)
    return Regrets(edges, bands, quantum)


@kernel
def _write_regrets(
    edges: Records, pieces: Records, room: Ints, flow: Ints, units: tuple[int, int, int], out: Cells
) -> None:
    """Lower each lane of `out` to the least regret of the gaps that it stands for."""
    scale, quantum, stride = units
    for k in range(len(edges)):
        edge, shortest = edges[k], room[k] - CENTRE * stride
        best_cost, best_gap = pieces[edge.first].cost * scale, pieces[edge.first].duration
        for end in range(2 * edge.first, 2 * edge.end):
            piece = pieces[end >> 1]
            gap = piece.longest if end & 1 else piece.duration
            cost = (piece.cost - piece.slope * (gap - piece.duration)) * scale
            if _regret(cost - best_cost, gap - best_gap, flow[k]) < 0:
                best_cost, best_gap = cost, gap
        for index in range(edge.first, edge.end):
            piece, top = pieces[index], NEVER
            if edge.kind == STEPS and index + 1 < edge.end:
                top = pieces[index + 1].duration - 1
            # A sloping piece is best used at one of its ends, as far as the lane allows.
            favourite = piece.longest if piece.slope * scale > flow[k] else piece.duration
            first = max(0, min(LAST, (piece.duration - shortest) // stride))
            for lane in range(first, max(0, min(LAST, (top - shortest) // stride)) + 1):
                gap = max(favourite, shortest + lane * stride) if lane else favourite
                gap = min(gap, shortest + (lane + 1) * stride - 1) if lane < LAST else gap
                cost = piece.cost - max(0, piece.slope) * (min(gap, piece.longest) - piece.duration)
                regret = _regret(cost * scale - best_cost, gap - best_gap, flow[k]) // quantum
                out[k, lane] = min(out[k, lane], np.float32(min(regret, MOST_REGRET)))


@inlined
def _regret(dearer: int, longer: int, flow: int) -> int:
    """Return `dearer + longer * flow`, or a smaller number of the same sign if that is huge."""
    if abs(float(longer) * flow) > 2.0**62:
        return 2**61 if longer > 0 else -(2**61)
    return dearer + longer * flow
