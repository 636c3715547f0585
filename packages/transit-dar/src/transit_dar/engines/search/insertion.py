"""The cheapest place for one request, for the @kernel functions.

Each pair of positions is priced and filtered in constant time, from every visit's earliest and
latest time and the slack of the rides that pass it. The filter lets a few infeasible placements
through, so the winner takes the exact test; if it fails, the scan is repeated with that test on
every candidate.
"""

import numpy as np

from transit_dar._jit import Record, inline, inner
from transit_dar.engines.search.chain import UNSERVED, Chain, below, uniform
from transit_dar.engines.search.neighbours import need_neighbours
from transit_dar.engines.search.plan import link_request, price_route, refresh, unlink_request
from transit_dar.feasibility import TOLERANCE
from transit_dar.model import Model, leg, start_node

_SMALL_FLEET = 24  # up to here every route is scanned; beyond, those that pass nearby
_UNFILTERED_WORK = 8.0  # exact tests per insertion, on average, where the matrix has shortcuts


@inner
def insert(model: Model, chain: Chain, request: int, budget: float, nearby: bool) -> bool:
    """Serve a request at the least added cost, if that is below the budget."""
    best = chain.placement
    nearby = nearby and len(model.vehicles) > _SMALL_FLEET
    for verify in range(2):
        best.cost, best.vehicle, best.verify = budget, UNSERVED, verify
        _scan_fleet(model, chain, request, nearby)
        if best.vehicle == UNSERVED:
            return False
        before = chain.state.change
        link_request(chain.visits, request, best.pickup_after, best.dropoff_after)
        feasible = refresh(model, chain, best.vehicle)
        # The filter's price leaves out any waiting on board that the placement causes.
        if feasible and (verify or chain.state.change - before <= best.cost * 1.01 + 1e-6):
            return True
        chain.state.fails += 1
        unlink_request(chain.visits, request)
        if feasible:
            refresh(model, chain, best.vehicle)
    return False


@inline
def _scan_fleet(model: Model, chain: Chain, request: int, nearby: bool) -> None:
    state = chain.state
    state.insertions += 1
    if nearby:
        _shortlist(model, chain, request)
    fleet = len(model.vehicles)
    first = below(state, fleet)
    for turn in range(first, first + fleet):
        vehicle = turn - fleet if turn >= fleet else turn
        route = chain.routes[vehicle]
        if route.size == 0:
            kind = chain.routes[model.vehicles[vehicle].kind]
            if kind.kind_tried == state.insertions:
                continue
            kind.kind_tried = state.insertions
        elif nearby and route.shortlisted != state.insertions and not route.touched:
            continue
        _scan_route(model, chain, request, vehicle)
    state.work += fleet
    if state.shortcuts:
        _scan_unfiltered(model, chain, request, first)


@inline
def _shortlist(model: Model, chain: Chain, request: int) -> None:
    for node in range(2 * request, 2 * request + 2):
        need_neighbours(model, chain, node)
        for rank in range(min(chain.neighbours.shape[1], int(chain.tuning[2]))):
            vehicle = chain.visits[chain.neighbours[node, rank]].vehicle
            if vehicle != UNSERVED:
                chain.routes[vehicle].shortlisted = chain.state.insertions


@inline
def _scan_route(model: Model, chain: Chain, request: int, vehicle: int) -> None:
    """Try the pickup after each visit that its window and the load allow."""
    pickup, van = model.nodes[2 * request], model.vehicles[vehicle]
    node = start_node(model, vehicle)
    end = node + 1
    ready = pickup.opens + pickup.service - TOLERANCE
    while node != end and chain.visits[node].leaves <= pickup.closes + TOLERANCE:
        visit = chain.visits[node]
        if chain.visits[visit.next].latest >= ready and _has_room(van, visit, pickup):
            _scan_pickup(model, chain, request, vehicle, node)
        node = visit.next
    chain.state.work += chain.routes[vehicle].size + 2


@inline
def _has_room(van: Record, visit: Record, pickup: Record) -> bool:
    seats, wheelchairs = visit.seats + pickup.seats, visit.wheelchairs + pickup.wheelchairs
    return bool(seats <= van.seats and wheelchairs <= van.wheelchairs)


@inline
def _scan_pickup(model: Model, chain: Chain, request: int, vehicle: int, after: int) -> None:
    """With the pickup after this node, carry its riders along the route and try each drop-off."""
    pickup, dropoff = model.nodes[2 * request], model.nodes[2 * request + 1]
    van, best, visit = model.vehicles[vehicle], chain.placement, chain.visits[after]
    minutes, km = leg(model, model.nodes[after], pickup)
    boards = max(visit.leaves + minutes, pickup.opens)
    if boards > pickup.closes + TOLERANCE or minutes == np.inf:
        return
    own_price = model.ride_cost * (pickup.seats + pickup.wheelchairs)
    # The vehicle stands at `here`, and `visit`'s leg has been replaced up to there.
    here, node, leaves = pickup, after, boards + pickup.service
    detour, detour_km = minutes + pickup.service - visit.minutes, km - visit.km
    cost = van.fixed_cost if chain.routes[vehicle].size == 0 else 0.0
    ride, last_boarding = 0.0, pickup.closes
    while True:
        following = chain.visits[visit.next]
        there = model.nodes[visit.next]
        others_price = model.ride_cost * (visit.seats + visit.wheelchairs)
        chain.state.work += 4

        minutes, km = leg(model, here, dropoff)
        alights = max(leaves + minutes, dropoff.opens)
        deadline = min(dropoff.closes, last_boarding + pickup.span) + TOLERANCE
        if alights <= deadline and pickup.service + ride + minutes <= pickup.span + TOLERANCE:
            onward, onward_km = leg(model, dropoff, there)
            added = detour + minutes + dropoff.service + onward
            total = cost + van.km_cost * (detour_km + km + onward_km)
            total += others_price * added + own_price * (ride + minutes)
            in_time = alights + dropoff.service + onward <= following.latest + TOLERANCE
            if total < best.cost and in_time and added <= visit.slack + TOLERANCE:
                _offer(model, chain, request, after, node, total)

        if visit.next >= 2 * model.requests or not _has_room(van, following, pickup):
            return
        minutes, km = (visit.minutes, visit.km) if node != after else leg(model, pickup, there)
        if node == after:
            detour += minutes
            cost += van.km_cost * (detour_km + km) + others_price * detour
            if detour < -TOLERANCE:
                chain.state.shortcuts = True
            if detour > visit.slack + TOLERANCE:
                return
        ride += minutes
        last_boarding = min(last_boarding, following.latest - ride - pickup.service)
        ride += there.service
        leaves = max(leaves + minutes + there.service, following.leaves)
        if last_boarding + TOLERANCE < boards or not cost + own_price * ride < best.cost:
            return
        if leaves > deadline or pickup.service + ride > pickup.span + TOLERANCE:
            return
        here, node, visit = there, visit.next, following
        detour, detour_km = -visit.minutes, -visit.km


@inline
def _offer(
    model: Model, chain: Chain, request: int, pickup_after: int, dropoff_after: int, cost: float
) -> None:
    """Make a placement the best so far, unless the search blinks or the exact test objects."""
    best = chain.placement
    if best.vehicle != UNSERVED and uniform(chain.state) < chain.tuning[3]:
        return
    if best.verify:
        cost = _exact_cost(model, chain, request, pickup_after, dropoff_after)
    if cost < best.cost:
        best.cost, best.vehicle = cost, chain.visits[pickup_after].vehicle
        best.pickup_after, best.dropoff_after = pickup_after, dropoff_after


@inner
def _exact_cost(
    model: Model, chain: Chain, request: int, pickup_after: int, dropoff_after: int
) -> float:
    vehicle = chain.visits[pickup_after].vehicle
    link_request(chain.visits, request, pickup_after, dropoff_after)
    cost, count = price_route(model, chain.visits, chain.steps, vehicle)
    unlink_request(chain.visits, request)
    chain.state.work += 2 * count
    return float(cost - chain.routes[vehicle].cost)


@inner
def _scan_unfiltered(model: Model, chain: Chain, request: int, vehicle: int) -> None:
    """Now and then give every placement in a route the exact test.

    The filter assumes that a further visit never makes a route quicker. A matrix that breaks the
    triangle inequality can prove it wrong, and this keeps such placements within reach.
    """
    legs = chain.routes[vehicle].size + 1
    if uniform(chain.state) * legs**3 > _UNFILTERED_WORK or legs > 40:
        return
    best = chain.placement
    pickup_after = start_node(model, vehicle)
    end = pickup_after + 1
    while pickup_after != end:
        dropoff_after = pickup_after
        while dropoff_after != end:
            cost = _exact_cost(model, chain, request, pickup_after, dropoff_after)
            if cost < best.cost:
                best.cost, best.vehicle = cost, vehicle
                best.pickup_after, best.dropoff_after = pickup_after, dropoff_after
            dropoff_after = chain.visits[dropoff_after].next
        pickup_after = chain.visits[pickup_after].next
