"""Choosing the requests that a move takes out, for the @kernel functions.

The main move removes strings of adjacent visits from routes that pass near one seed, after
Christiaens and Vanden Berghe's slack induction by string removals.
"""

import numpy as np

from transit_dar._jit import inline, inner
from transit_dar.engines.search.chain import UNSERVED, Chain, below, uniform
from transit_dar.engines.search.neighbours import need_neighbours
from transit_dar.engines.search.plan import enqueue, remove
from transit_dar.model import Model, start_node


@inner
def ruin(model: Model, chain: Chain) -> None:
    """Queue some served requests that are close to each other, and unserved ones near them."""
    state = chain.state
    seed = below(state, 2 * model.requests)
    if state.missing > 0 and uniform(state) < 0.5:
        seed = 2 * _next_missing(model, chain, seed // 2) + seed % 2
    need_neighbours(model, chain, seed)
    served = model.requests - state.unserved
    most = min(chain.tuning[4], chain.tuning[5] * served + 2)
    wanted = min(served, 1 + int(uniform(state) * most))
    longest = 1 + int(uniform(state) * chain.tuning[6])
    if uniform(state) < chain.tuning[7]:
        _remove_route(model, chain, seed)
    if uniform(state) >= chain.tuning[8]:
        _remove_near(model, chain, seed, wanted, longest)
    while state.queued < wanted:
        _remove_string(model, chain, _random_served(model, chain), longest)
    if state.unserved > 0:
        _queue_unserved(model, chain, seed)


@inline
def _next_missing(model: Model, chain: Chain, request: int) -> int:
    """The first required request from this one on that is unserved. There must be one."""
    while (
        chain.kept_visits[2 * request].vehicle != UNSERVED
        or model.nodes[2 * request].penalty < np.inf
    ):
        request = request + 1 if request + 1 < model.requests else 0
    return request


@inline
def _random_served(model: Model, chain: Chain) -> int:
    """A random node that is still in a route. There must be one."""
    while True:
        node = below(chain.state, 2 * model.requests)
        if chain.visits[node].vehicle != UNSERVED:
            return node


@inline
def _remove_route(model: Model, chain: Chain, node: int) -> None:
    """Empty the node's route, which is the only way to save its vehicle's fixed cost."""
    vehicle = chain.visits[node].vehicle
    if vehicle != UNSERVED and chain.routes[vehicle].size <= 60:
        start = start_node(model, vehicle)
        while chain.visits[start].next != start + 1:
            remove(chain, chain.visits[start].next // 2)


@inline
def _remove_near(model: Model, chain: Chain, seed: int, wanted: int, longest: int) -> None:
    """Remove a string from each route near the seed, and then further ones if too few pass."""
    for again in range(2):
        for rank in range(chain.neighbours.shape[1]):
            if chain.state.queued >= wanted:
                return
            node = np.int64(chain.neighbours[seed, rank])
            vehicle = chain.visits[node].vehicle
            if vehicle != UNSERVED and (again or not chain.routes[vehicle].touched):
                _remove_string(model, chain, node, longest)


@inner
def _remove_string(model: Model, chain: Chain, node: int, longest: int) -> None:
    """Remove the requests of a random run of visits around this node."""
    visits, depots = chain.visits, 2 * model.requests
    length = 1 + below(chain.state, longest)
    for _ in range(below(chain.state, length)):
        if visits[node].previous < depots:
            node = visits[node].previous
    for _ in range(length):
        if node >= depots:
            return
        if visits[node].vehicle != UNSERVED:
            remove(chain, node // 2)
        node = visits[node].next  # a removed node still points onward


@inline
def _queue_unserved(model: Model, chain: Chain, seed: int) -> None:
    """Give the unserved requests nearest to the seed, and a few others, another chance."""
    state = chain.state
    full = state.queued + 1 + int(uniform(state) * chain.tuning[9])
    for rank in range(chain.neighbours.shape[1]):
        node = chain.neighbours[seed, rank]
        if state.queued < full and chain.visits[node].vehicle == UNSERVED:
            enqueue(chain, np.int64(node // 2))
    for _ in range(int(chain.tuning[10])):
        request = below(state, model.requests)
        if chain.visits[2 * request].vehicle == UNSERVED:
            enqueue(chain, request)
    if state.missing > 0:
        enqueue(chain, _next_missing(model, chain, below(state, model.requests)))
