"""Ruin and recreate under simulated annealing: the compiled loops that Python calls."""

import math

import numpy as np

from transit_dar._jit import inline, inner, kernel
from transit_dar.engines.search.chain import UNSERVED, Chain, Indexes, below, uniform
from transit_dar.engines.search.insertion import insert
from transit_dar.engines.search.plan import enqueue, link, refresh, refresh_touched, remove, settle
from transit_dar.engines.search.ruin import ruin
from transit_dar.engines.search.tails import swap_tails
from transit_dar.model import Model, leg, start_node

SLICE = 2_000_000  # work after which a kernel returns to Python: a few milliseconds


@kernel
def load(model: Model, chain: Chain, successors: Indexes) -> None:
    """Make these feasible routes the chain's plan and its best one."""
    for request in range(model.requests):
        chain.visits[2 * request].vehicle = chain.visits[2 * request + 1].vehicle = UNSERVED
        enqueue(chain, request)
    for vehicle in range(len(model.vehicles)):
        node = start_node(model, vehicle)
        end = node + 1
        while node != end:
            link(chain.visits, node, np.int64(successors[node]))
            node = chain.visits[node].next
        refresh(model, chain, vehicle)
    settle(model, chain, np.bool_(True))
    _count_up(model, chain)
    _keep_as_best(chain)


@kernel
def construct(model: Model, chain: Chain, order: Indexes, boldness: float) -> int:
    """Insert unserved requests in this order for one slice. Return how many were dealt with.

    An optional request may cost `boldness` times its penalty, in the hope that others will share.
    """
    state = chain.state
    stop, done = state.work + SLICE, 0
    while done < len(order) and state.work < stop:
        request = np.int64(order[done])
        if chain.visits[2 * request].vehicle == UNSERVED:
            enqueue(chain, request)
            budget = model.nodes[2 * request].penalty * boldness
            insert(model, chain, request, budget, np.bool_(False))
        done += 1
    settle(model, chain, np.bool_(True))
    _count_up(model, chain)
    if _beats_best(chain):
        _keep_as_best(chain)
    return done


@kernel
def prune(model: Model, chain: Chain) -> None:
    """Drop each optional request, and then each route, that costs more than its penalties."""
    state = chain.state
    for index in range(model.requests + len(model.vehicles)):
        node = 2 * index
        if index >= model.requests:
            while chain.visits[node].next != node + 1:
                remove(chain, chain.visits[node].next // 2)
        elif chain.visits[node].vehicle != UNSERVED and model.nodes[node].penalty < np.inf:
            remove(chain, index)
        refresh_touched(model, chain)
        for position in range(state.queued):
            state.change += model.nodes[2 * chain.queue[position]].penalty
        settle(model, chain, state.change < 0)
    _count_up(model, chain)
    if _beats_best(chain):
        _keep_as_best(chain)


@kernel
def anneal(
    model: Model, chain: Chain, iterations: int, temperature: float, cooling: float, urge: float
) -> None:
    """Run at most this many iterations, and at most one slice.

    `cooling` multiplies the temperature after each. `urge` is the price of each iteration that a
    required request has spent unserved, which makes the hard ones take the easy ones' places.
    """
    state = chain.state
    stop = state.work + SLICE
    for _ in range(iterations):
        allowance = -temperature * math.log(1.0 - uniform(state))
        ruin(model, chain)
        refresh_touched(model, chain)
        if state.touched > 0 and uniform(state) < chain.tuning[12]:
            swap_tails(model, chain, np.int64(chain.touched[below(state, state.touched)]))
        _sort_queue(model, chain)
        accepted = _recreate(model, chain, allowance, urge)
        settle(model, chain, accepted)
        if accepted and _beats_best(chain):
            _keep_as_best(chain)
        temperature *= cooling
        state.iterations += 1
        state.work += 50
        if state.work >= stop:
            break
    _count_up(model, chain)


@inline
def _sort_queue(model: Model, chain: Chain) -> None:
    """Order the queue by a rule drawn at random."""
    state, queue, requests = chain.state, chain.queue, chain.requests
    rule = uniform(state)
    for index in range(state.queued):
        request = queue[index]
        pickup, dropoff = model.nodes[2 * request], model.nodes[2 * request + 1]
        if rule < chain.tuning[13]:
            key = uniform(state) / (1.0 + requests[request].absences * (state.missing > 0))
        elif rule < chain.tuning[14]:
            key = -leg(model, pickup, dropoff)[0] * (1.0 + 0.2 * uniform(state))
        elif rule < chain.tuning[15]:
            key = pickup.opens + uniform(state)
        elif rule < chain.tuning[16]:
            key = -dropoff.opens - uniform(state)
        else:
            key = -(pickup.seats + pickup.wheelchairs) - uniform(state)
        requests[request].key = key
        position = index
        while position > 0 and requests[queue[position - 1]].key > key:
            queue[position] = queue[position - 1]
            position -= 1
        queue[position] = request


@inline
def _recreate(model: Model, chain: Chain, allowance: float, urge: float) -> bool:
    """Insert the queued requests, and say whether to accept the result.

    It gives up as soon as the plan misses more required requests than before, or misses as many
    and has grown dearer by more than the allowance.
    """
    state = chain.state
    missing = unserved = 0  # changes; the queue counts as served until a request fails
    for index in range(state.queued):
        request = chain.queue[index]
        if chain.kept_visits[2 * request].vehicle == UNSERVED:
            unserved -= 1
            if model.nodes[2 * request].penalty < np.inf:
                state.change -= model.nodes[2 * request].penalty
            else:
                missing -= 1
                chain.requests[request].absences += 1
                allowance += urge * chain.requests[request].absences
    # A pioneer boards at a loss, so that requests which only pay together get their chance.
    pioneers = below(state, np.int64(chain.tuning[17])) if uniform(state) < chain.tuning[18] else 0
    for index in range(state.queued):
        request = np.int64(chain.queue[index])
        penalty = model.nodes[2 * request].penalty
        budget = (
            np.inf
            if missing < 0 or state.shortcuts and state.iterations % 4 == 0
            else allowance - state.change
        )
        before = state.change
        if insert(
            model,
            chain,
            request,
            budget if pioneers else min(budget, penalty),
            np.bool_(missing == 0),
        ):
            pioneers -= state.change - before > penalty and pioneers > 0
            continue
        unserved += 1
        if penalty < np.inf:
            state.change += penalty
        else:
            missing += 1
            allowance -= urge * chain.requests[request].absences
        if missing > 0 or (budget < np.inf and state.change > allowance):
            return False
    if missing == 0 and state.change > allowance:
        return False
    state.cost += state.change
    state.missing += missing
    state.unserved += unserved
    state.accepts += abs(state.change) > 1e-9
    return True


@inner
def _count_up(model: Model, chain: Chain) -> None:
    """Total the accepted plan afresh, which also clears the rounding of many small changes."""
    state = chain.state
    state.cost, state.missing, state.unserved = 0.0, 0, 0
    for vehicle in range(len(model.vehicles)):
        state.cost += chain.routes[vehicle].cost
    for request in range(model.requests):
        if chain.visits[2 * request].vehicle == UNSERVED:
            state.unserved += 1
            if model.nodes[2 * request].penalty < np.inf:
                state.cost += model.nodes[2 * request].penalty
            else:
                state.missing += 1


@inline
def _beats_best(chain: Chain) -> bool:
    state = chain.state
    if state.missing != state.best_missing:
        return bool(state.missing < state.best_missing)
    return bool(state.cost < state.best_cost * (1 - 1e-12))


@inline
def _keep_as_best(chain: Chain) -> None:
    chain.state.best_cost, chain.state.best_missing = chain.state.cost, chain.state.missing
    for node in range(len(chain.best)):
        chain.best[node] = chain.visits[node].next
