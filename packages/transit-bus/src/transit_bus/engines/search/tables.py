"""The records and arrays that the kernels work on.

Stops, links and lines are indexes here. A link has one direction, and so has a run: line `k` has
the runs `2k` (out) and `2k + 1` (back). An unused line has size 0.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Record = Any
Table = NDArray[Any]

LONGEST_LINE = 1000
UNREACHED = 1 << 30
"""The label of a trip that costs the ceiling or more. Three of these fit in a lane."""


def _record(**fields: Any) -> np.dtype[np.void]:
    return np.dtype(list(fields.items()), align=True)


TERMS = _record(
    operator_weight=float,  # what the objective counts
    rider_weight=float,
    carry_all=bool,  # a rider left is a breach of the rules, not a cost
    least_frequencies=bool,  # waiting is free, so frequencies follow from the loads
    bus_hour=float,
    wait=float,  # cost of the first boarding, at one departure an hour
    transfer_wait=float,  # the same for a later boarding
    transfer_penalty=float,
    common_cv=float,
    capacity=float,
    min_frequency=float,
    max_frequency=float,
    layover=float,
    max_round_trip=float,
    max_buses=float,
    max_cost=float,
    min_stops=np.int64,
    max_stops=np.int64,
    share_links=bool,
    kept=np.int64,  # the kept lines come first
    fill_buses=float,  # the chance that a new frequency uses its whole buses fully
    bus_relief=float,  # the most that the annealing deducts for a bus that is barely needed
    link_cost=float,  # what a typical link adds to a line, in the objective
    cost_step=float,  # passing `max_cost` by this much is as bad as one bus too many
    all_riders=float,
    overload_breach=float,  # if nobody had a seat; less than if nobody had a line
    routings=np.int64,  # how often riders may be routed around full links, per plan
    unit=float,  # the cost that one step of a label stands for
    tag_bits=np.int64,  # the low bits of a label, which say where its last ride began
    position_bits=np.int64,  # the part of these that holds the position within the run
)
STOP = _record(
    terminal=bool,
    nearest_terminal=np.int64,
    first_pair=np.int64,
    pairs=np.int64,  # that start here
    price_from=float,  # of leaving all riders who start here
    least_loss=float,  # half the price of leaving all who start or end here
)
LINK = _record(minutes=float, driving=float, building=float, ride=float)
PAIR = _record(
    origin=np.int16,
    destination=np.int16,
    limit=np.int32,  # the least label at which the riders leave
    riders=float,
    price=float,  # of leaving them all; with `carry_all`, the size of that breach
    variance=float,
)
LINE = _record(
    size=np.int64,
    runs=np.int64,
    fixed=bool,
    open=bool,  # a higher frequency would seat more riders
    frequency=float,  # as chosen
    running=float,  # as raised to seat everyone
    cheapest=float,  # `running` under the best routing so far
    cycle=float,  # hours per round trip, with the layover
    driving=float,  # cost per departure
    building=float,
    first_boarding=np.int64,  # as labels
    later_boarding=np.int64,
    scanned=np.int64,  # the last scan whose gains have been carried along this line
    key=np.uint64,
    stops=(np.int64, (2, LONGEST_LINE)),
    links=(np.int64, (2, LONGEST_LINE)),  # that leave each stop
)
DRAFT = _record(
    line=np.int64,  # the line that it replaces, or -1
    size=np.int64,
    frequency=float,
    stops=(np.int64, LONGEST_LINE),
)
DICE = _record(state=np.uint64)
POOL = _record(  # all the lines on one link together
    lines=np.int64,
    frequency=float,
    riders=float,
    variance=float,
    lost_share=float,
    toll=float,
)
CALL = _record(  # what changes on board where a run calls at a stop
    riders=float, variance=float, saving=float, alighting=float
)
SCORE = _record(
    operator=float,
    relief=float,
    riders=float,
    left=float,
    crowding=float,
    overload=float,  # the share of the loads on all links that has no seat
    over_caps=float,
    shared=np.int64,  # links that lines share against the rules
)
FINALIST = _record(rank=float, key=np.uint64)
STATE = _record(
    step=np.int64,
    steps=np.int64,
    building_share=float,  # of the steps, spent on laying the first lines
    least_progress=float,  # set by the clock when the steps will not fit the time limit
    first_heat=float,
    last_heat=float,
    temperature=float,
    scale=float,  # what a link of the current plan is worth
    breach_price=float,
    cost=float,
    breach=float,
    least_breach=float,  # since the plan was last within the rules
    last_gain=np.int64,  # the step at which that was reached
    patience=np.int64,
    cost_without_lines=float,  # 0 if that is no option
    worst_finalist=np.int64,
)


class Town(NamedTuple):
    """The problem, which never changes."""

    terms: Record
    stops: Table
    links: Table
    pairs: Table  # sorted by origin
    link_between: Table  # [from, to], or -1
    frequencies: Table  # those that the headways allow, ascending; empty if any will do


class Atlas(NamedTuple):
    """What the moves know of the two-way links and the demand."""

    urn: Table  # the moves, each as often as it should be drawn
    first_neighbour: Table  # [stop]: where its part of `neighbours` begins
    neighbours: Table
    toward: Table  # [metric, target, stop]: the next stop of a shortest path, or negative
    affinity: Table  # [stop, stop]: the riders between them, both ways


class Edit(NamedTuple):
    """One move: up to two lines as they were, and as they would be."""

    dice: Record
    old: Record
    new: Record
    other_old: Record
    other_new: Record


class Trips(NamedTuple):
    """The riders' cheapest trips under the plan that was priced last."""

    served: Table  # [stop]: whether a line calls there
    lane: Table  # [stop]: its place among the origins that lines serve, or -1
    labels: Table  # [block * stops + stop, lane within the block]
    gained: Table  # [stop]: the last scan that lowered a cost there
    ride: Table  # [link]: its cost as a label
    position: Table  # [line, stop]: where the stop lies on the outward run


class Loads(NamedTuple):
    """What those trips put on the lines, and what it all costs."""

    score: Record
    calls: Table  # [run, position]
    pools: Table  # [link]


class Finalists(NamedTuple):
    """The best plan within the rules, then other promising ones, in no order."""

    entries: Table
    stops: Table  # [entry, line, position], ended by -1
    frequencies: Table  # [entry, line]


def new_record(kind: np.dtype[np.void], **values: Any) -> Record:
    """Make one record that kernels can change in place."""
    record = np.zeros(1, kind)[0]
    for name, value in values.items():
        record[name] = value
    return record
