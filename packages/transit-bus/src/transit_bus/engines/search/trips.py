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
def number_origins(stops: Table, lines: Table, lane: Table) -> float:
    """Give a lane to each origin on a line. Return the least that stops on no line will cost."""
    for stop in range(len(stops)):
        lane[stop] = -1
    for index in range(len(lines)):
        for position in range(lines[index].size):
            lane[lines[index].stops[0, position]] = 0
    count, loss = 0, 0.0
    for stop in range(len(stops)):
        if lane[stop] < 0:
            loss += stops[stop].least_loss
        elif stops[stop].pairs == 0:
            lane[stop] = -1
        else:
            lane[stop] = count
            count += 1
    return loss


@subroutine
def find_trips(terms: Record, lines: Table, trips: Trips) -> None:
    """Label every stop for every origin that has a lane."""
    stops, origins = len(trips.lane), 0
    for stop in range(stops):
        origins = max(origins, trips.lane[stop] + 1)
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
        _settle(terms, lines, trips, block)


@subroutine
def _settle(terms: Record, lines: Table, trips: Trips, block: int) -> None:
    """Scan the lines in turn until none of them improves a label of the block."""
    index, quiet, first_round = 0, 0, True
    while quiet < len(lines):
        quiet += 1
        if lines[index].size > 0 and _scan(terms, lines[index], index, trips, block, first_round):
            quiet = lines[index].runs - 1  # a one-way loop can feed itself
        index += 1
        if index == len(lines):
            index, first_round = 0, False


@subroutine
def _scan(
    terms: Record, line: Record, index: int, trips: Trips, block: int, first_round: bool
) -> bool:
    """Ride a line each way, alighting and boarding where that is cheaper. Report any gain."""
    labels, first_row, cost_mask = trips.labels, block * len(trips.lane), -1 << terms.tag_bits
    size, first_boarding, later_boarding = line.size, line.first_boarding, line.later_boarding
    changes = lanes.spread(0)
    for direction in range(line.runs):
        tag = (2 * index + direction) << terms.position_bits
        on_board = lanes.spread(UNREACHED)
        for position in range(size):
            stop = line.stops[direction, position]
            old = lanes.load(labels, first_row + stop)
            new = lanes.least(old, on_board)
            lanes.store(labels, first_row + stop, new)
            changes = lanes.note_change(changes, old, new)
            boarding = lanes.plus(lanes.masked(old, cost_mask), later_boarding + tag + position)
            if first_round:
                lane = trips.lane[stop] - block * LANES
                boarding = lanes.with_lane(boarding, lane, first_boarding + tag + position)
            ride = trips.ride[line.links[direction, position]]
            on_board = lanes.plus(lanes.least(on_board, boarding), ride)
    return bool(lanes.any_set(lanes.masked(changes, cost_mask)))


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
