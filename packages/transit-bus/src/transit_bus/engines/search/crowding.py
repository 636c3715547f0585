"""What full buses cost in expectation.

Riders whom their own line cannot seat change to another line on the same link. Those whom all
its lines together cannot seat are left. Loads are taken to be normal.
"""

from __future__ import annotations

import math
from statistics import NormalDist

import numpy as np

from transit_bus.engines.search.subroutines import subroutine
from transit_bus.engines.search.tables import Loads, Record, Table

_REACH = 4
_STEPS = 32
_NORMAL_LOSS = np.array(
    [
        NormalDist().pdf(z) - z * NormalDist().cdf(-z)
        for z in np.arange(_REACH * _STEPS + 2) / _STEPS
    ]
)
_NOBODY = 1e-9


@subroutine
def expected_excess(terms: Record, riders: float, variance: float, frequency: float) -> float:
    """Return the mean number of riders beyond the seats."""
    excess = riders - terms.capacity * frequency
    variance += terms.common_cv * riders * terms.common_cv * riders
    if excess * excess >= _REACH * _REACH * variance:
        return float(max(excess, 0.0))
    deviation = math.sqrt(variance)
    place = abs(excess) / deviation * _STEPS
    index = int(place)
    loss = _NORMAL_LOSS[index] + (place - index) * (_NORMAL_LOSS[index + 1] - _NORMAL_LOSS[index])
    return float(max(excess, 0.0) + deviation * loss)


@subroutine
def _change_cost(terms: Record, line: Record, pool: Record) -> float:
    """Price moving a rider to another line, which half of them can ride the whole way."""
    others = max((pool.frequency - line.running) / (pool.lines - 1), 1e-3)
    transfer = terms.transfer_penalty + terms.transfer_wait / others
    longer_wait = max(terms.wait / others - terms.wait / line.running, 0.0)
    return float(terms.rider_weight * 0.5 * (transfer + longer_wait))


@subroutine
def crowding_cost(terms: Record, lines: Table, loads: Loads, share: float) -> float:
    """Price the riders who must change lines or are left, with a share of the loads on board."""
    for link in range(len(loads.pools)):
        pool = loads.pools[link]
        pool.lost_share = 0.0
        if pool.riders > _NOBODY and not terms.carry_all:
            lost = expected_excess(terms, pool.riders, pool.variance, pool.frequency)
            pool.lost_share = min(lost / pool.riders, 1.0)
    cost = 0.0
    for index in range(len(lines)):
        for direction in range(lines[index].runs):
            calls = loads.calls[2 * index + direction]
            cost += _run_cost(terms, lines[index], direction, calls, loads.pools, share)
    return cost


@subroutine
def _run_cost(
    terms: Record, line: Record, direction: int, calls: Table, pools: Table, share: float
) -> float:
    """Walk along a run. A rider who was turned away frees a seat as far as their stop."""
    riders = variance = saving = lost = moved = cost = 0.0
    for position in range(line.size - 1):
        call, pool = calls[position], pools[line.links[direction, position]]
        staying = max(1.0 - share * call.alighting / riders, 0.0) if riders > _NOBODY else 0.0
        lost, moved = lost * staying, moved * staying
        riders += share * call.riders
        variance += call.variance
        saving += share * call.saving
        if riders <= _NOBODY:
            continue
        loss = math.inf if terms.carry_all else max(saving, 0.0) / riders
        if pool.lost_share * riders > lost:
            cost += (pool.lost_share * riders - lost) * loss
            lost = pool.lost_share * riders
        if pool.lines > 1:
            standing = expected_excess(terms, riders, variance, line.running) - lost - moved
            if standing > 0:
                cost += standing * min(_change_cost(terms, line, pool), loss)
                moved += standing
    return cost
