"""Every pair's cheapest trip, found by scanning the lines for many origins at once.

A label holds the cost of reaching a stop in its high bits and, in its low bits, the run and the
position where the last ride began. One integer minimum so settles the cost and the path.
"""

from __future__ import annotations

from transit_bus.engines.search import lanes
from transit_bus.engines.search.lanes import LANES
from transit_bus.engines.search.subroutines import subroutine
from transit_bus.engines.search.tables import UNREACHED, Record, Table, Town, Trips


@subroutine
def as_label(terms: Record, cost: float) -> int:
    """Round a cost to a label without a tag."""
    steps = int(min(cost / terms.unit, float(UNREACHED)) / (1 << terms.tag_bits) + 0.5)
    return int(steps << terms.tag_bits)


@subroutine
def least_loss(stops: Table, lines: Table, served: Table) -> float:
    """Return the least that the stops on no line will cost."""
    for stop in range(len(stops)):
        served[stop] = False
    for index in range(len(lines)):
        for position in range(lines[index].size):
            served[lines[index].stops[0, position]] = True
    loss = 0.0
    for stop in range(len(stops)):
        if not served[stop]:
            loss += stops[stop].least_loss
    return loss


@subroutine
def find_trips(town: Town, lines: Table, trips: Trips) -> None:
    """Label every stop for every origin on a line."""
    terms, stops = town.terms, len(town.stops)
    origins = _number_origins(town.stops, lines, trips.lane)
    for index in range(len(lines)):
        line = lines[index]
        if line.size > 0:
            transfer = terms.transfer_penalty + terms.transfer_wait / line.frequency
            line.first_boarding = as_label(terms, terms.wait / line.frequency)
            # Never free, so that following the labels back always ends.
            line.later_boarding = max(as_label(terms, transfer), 1 << terms.tag_bits)
    for block in range((origins + LANES - 1) // LANES):
        for stop in range(stops):
            lanes.store(trips.labels, block * stops + stop, lanes.spread(UNREACHED))
            trips.gained[stop] = 1 if trips.lane[stop] // LANES == block else 0
        _settle(terms, lines, trips, block)


@subroutine
def _number_origins(stops: Table, lines: Table, lane: Table) -> int:
    """Give out lanes along the lines, as trips from neighbours settle in the same scans."""
    for stop in range(len(stops)):
        lane[stop] = -1
    count = 0
    for index in range(len(lines)):
        for position in range(lines[index].size):
            stop = lines[index].stops[0, position]
            if lane[stop] < 0 and stops[stop].pairs > 0:
                lane[stop] = count
                count += 1
    return count


@subroutine
def _settle(terms: Record, lines: Table, trips: Trips, block: int) -> None:
    """Scan the lines on which a stop has become cheaper, until there is none."""
    for index in range(len(lines)):
        lines[index].scanned = 0
    scan, settled = 1, 0
    while scan > settled:
        settled = scan
        for index in range(len(lines)):
            line = lines[index]
            first, last = _span_of_gains(line, trips.gained)
            if first <= last:
                scan += 1
                for direction in range(line.runs):
                    start = line.size - 1 - last if direction else first
                    _scan(terms, line, 2 * index + direction, start, trips, block, scan)
                line.scanned = scan if line.runs == 2 else scan - 1  # a loop can feed itself


@subroutine
def _span_of_gains(line: Record, gained: Table) -> tuple[int, int]:
    """Find the first and the last stop of a line that became cheaper since it was scanned."""
    first, last = 0, line.size - 1
    while first <= last and gained[line.stops[0, first]] <= line.scanned:
        first += 1
    while last > first and gained[line.stops[0, last]] <= line.scanned:
        last -= 1
    return first, last


@subroutine
def _scan(
    terms: Record, line: Record, run: int, start: int, trips: Trips, block: int, scan: int
) -> None:
    """Ride a run from a position on, alighting and boarding where that is cheaper."""
    labels, first_row, cost_mask = trips.labels, block * len(trips.lane), -1 << terms.tag_bits
    first_boarding, later_boarding = line.first_boarding, line.later_boarding
    direction, tag, is_first_scan = run & 1, run << terms.position_bits, line.scanned == 0
    gained, rides = trips.gained, trips.ride
    on_board = lanes.spread(UNREACHED)
    for position in range(start, line.size):
        stop = line.stops[direction, position]
        old = lanes.load(labels, first_row + stop)
        new = lanes.least(old, on_board)
        lanes.store(labels, first_row + stop, new)
        gained[stop] = max(gained[stop], scan * lanes.differ(old, new, cost_mask))
        boarding = lanes.plus(lanes.masked(old, cost_mask), later_boarding + tag + position)
        if is_first_scan:
            lane = trips.lane[stop] - block * LANES
            boarding = lanes.with_lane(boarding, lane, first_boarding + tag + position)
        ride = rides[line.links[direction, position]]
        on_board = lanes.plus(lanes.least(on_board, boarding), ride)


@subroutine
def label_of(trips: Trips, origin: int, stop: int) -> int:
    """Return the label of the cheapest trip between two stops."""
    lane = trips.lane[origin]
    if lane < 0:
        return UNREACHED
    return int(trips.labels[lane // LANES * len(trips.lane) + stop, lane % LANES])


@subroutine
def add_up_trips(town: Town, trips: Trips, score: Record) -> None:
    """Price the riders who take the bus, and those who are left."""
    cost_mask = -1 << town.terms.tag_bits
    riding, left = 0.0, 0.0
    for origin in range(len(town.stops)):
        stop, lane = town.stops[origin], trips.lane[origin]
        if lane < 0:
            left += stop.price_from
            continue
        first_row, column = lane // LANES * len(town.stops), lane % LANES
        for index in range(stop.first_pair, stop.first_pair + stop.pairs):
            pair = town.pairs[index]
            label = trips.labels[first_row + pair.destination, column] & cost_mask
            if label < pair.limit:
                riding += pair.riders * label
            else:
                left += pair.price
    score.riders, score.left = riding * town.terms.unit, left
