"""Raising frequencies, at little cost, until every link seats its riders.

Riders can change lines at any stop, so only the sum of the frequencies on a link matters.
"""

from __future__ import annotations

import math

from transit_bus.engines.search.frequency import SLACK, buses, round_up
from transit_bus.engines.search.subroutines import subroutine
from transit_bus.engines.search.tables import Record, Table


@subroutine
def _set_running(line: Record, pools: Table, frequency: float) -> None:
    if frequency != line.running:
        for direction in range(line.runs):
            for position in range(line.size - 1):
                pools[line.links[direction, position]].frequency += frequency - line.running
        line.running = frequency


@subroutine
def _shortfall(terms: Record, line: Record, pools: Table, alone: bool) -> float:
    """Return the most departures that a link of the line lacks; of its own links, if `alone`."""
    most = -math.inf
    for direction in range(line.runs):
        for position in range(line.size - 1):
            pool = pools[line.links[direction, position]]
            if pool.lines == 1 or not alone:
                most = max(most, pool.riders - terms.capacity * pool.frequency)
    return float(most / terms.capacity)


@subroutine
def _offer(terms: Record, allowed: Table, line: Record, pools: Table) -> tuple[float, float]:
    """Return a line's next frequency, and the missing seats that it supplies per unit of cost."""
    shortfall = _shortfall(terms, line, pools, False)
    if shortfall <= SLACK:
        return 0.0, 0.0
    frequency = line.running + shortfall
    if terms.bus_hour > 0 and line.cycle > 0:
        frequency = min(frequency, buses(line.running + 1e-6, line.cycle) / line.cycle)
    frequency = round_up(terms, allowed, frequency)
    seats, supplied = terms.capacity * (frequency - line.running), 0.0
    for direction in range(line.runs):
        for position in range(line.size - 1):
            pool = pools[line.links[direction, position]]
            supplied += max(min(pool.riders - terms.capacity * pool.frequency, seats), 0.0)
    more_buses = buses(frequency, line.cycle) - buses(line.running, line.cycle)
    cost = line.driving * (frequency - line.running) + terms.bus_hour * more_buses
    return frequency, supplied / (cost + 1e-12)


@subroutine
def seat_everyone(terms: Record, allowed: Table, lines: Table, pools: Table) -> float:
    """Set each line's `running` frequency. Return the share of link loads left standing."""
    for index in range(len(lines)):
        line = lines[index]
        line.open = line.size > 0 and not line.fixed
        if line.open:
            needed = line.running + max(_shortfall(terms, line, pools, True), 0.0)
            _set_running(line, pools, round_up(terms, allowed, needed))
    while _take_best_offer(terms, allowed, lines, pools):
        pass
    for index in range(len(lines)):
        line = lines[index]
        if line.running > line.frequency:
            spare = max(-_shortfall(terms, line, pools, False), 0.0)
            needed = max(line.running - spare, line.frequency)
            _set_running(line, pools, round_up(terms, allowed, needed))
    standing, load = 0.0, 0.0
    for link in range(len(pools)):
        load += pools[link].riders
        excess = pools[link].riders - terms.capacity * pools[link].frequency
        if excess > 10 * SLACK * terms.capacity:
            standing += excess
    return standing / load if standing > 0 else 0.0


@subroutine
def _take_best_offer(terms: Record, allowed: Table, lines: Table, pools: Table) -> bool:
    """Raise the frequency that supplies missing seats most cheaply, if any does."""
    best, best_frequency, best_value = -1, 0.0, 0.0
    for index in range(len(lines)):
        if lines[index].open:
            frequency, value = _offer(terms, allowed, lines[index], pools)
            lines[index].open = value > 0
            if value > best_value:
                best, best_frequency, best_value = index, frequency, value
    if best >= 0:
        _set_running(lines[best], pools, best_frequency)
    return best >= 0
