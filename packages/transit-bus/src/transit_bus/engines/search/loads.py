"""The riders that the cheapest trips put on each run and link."""

from __future__ import annotations

from transit_bus.engines.search.lanes import LANES
from transit_bus.engines.search.subroutines import subroutine
from transit_bus.engines.search.tables import Loads, Record, Table, Town, Trips


@subroutine
def empty_runs(lines: Table, calls: Table) -> None:
    """Take all riders off."""
    for run in range(2 * len(lines)):
        for position in range(lines[run // 2].size):
            call = calls[run, position]
            call.riders = call.variance = call.saving = call.alighting = 0.0


@subroutine
def board_riders(town: Town, lines: Table, trips: Trips, calls: Table) -> None:
    """Follow each trip back from its destination, noting where its riders board and alight."""
    terms = town.terms
    tag_mask, position_mask = (1 << terms.tag_bits) - 1, (1 << terms.position_bits) - 1
    for index in range(len(town.pairs)):
        pair = town.pairs[index]
        stop, lane = pair.destination, trips.lane[pair.origin]
        if lane < 0:
            continue
        first_row, column = lane // LANES * len(town.stops), lane % LANES
        cost = trips.labels[first_row + stop, column] & ~tag_mask
        if cost >= pair.limit:
            continue
        saving = max(pair.price - terms.rider_weight * pair.riders * cost * terms.unit, 0.0)
        while stop != pair.origin:
            tag = trips.labels[first_row + stop, column] & tag_mask
            run, boarding = tag >> terms.position_bits, tag & position_mask
            line = lines[run >> 1]
            alighting = trips.position[run >> 1, stop]
            if run & 1:
                alighting = line.size - 1 - alighting
            elif line.runs == 1:
                alighting = _next_call(line, boarding, stop)
            on, off = calls[run, boarding], calls[run, alighting]
            on.riders += pair.riders
            on.variance += pair.variance
            on.saving += saving
            off.riders -= pair.riders
            off.variance -= pair.variance
            off.saving -= saving
            off.alighting += pair.riders
            stop = line.stops[run & 1, boarding]


@subroutine
def _next_call(line: Record, position: int, stop: int) -> int:
    """Find where a one-way line, which may repeat stops, next calls at a stop."""
    position += 1
    while line.stops[0, position] != stop:
        position += 1
    return position


@subroutine
def pool_links(lines: Table, loads: Loads, share: float) -> None:
    """Add up the departures and a share of the riders of all lines, link by link."""
    for link in range(len(loads.pools)):
        pool = loads.pools[link]
        pool.lines = 0
        pool.frequency = pool.riders = pool.variance = 0.0
    for index in range(len(lines)):
        line = lines[index]
        for direction in range(line.runs):
            riders, variance = 0.0, 0.0
            for position in range(line.size - 1):
                call = loads.calls[2 * index + direction, position]
                riders += share * call.riders
                variance += call.variance
                pool = loads.pools[line.links[direction, position]]
                pool.lines += 1
                pool.frequency += line.running
                pool.riders += riders
                pool.variance += variance
