"""Swapping the ends of two routes where both vehicles are empty, for the @kernel functions."""

import numpy as np

from transit_dar._jit import Records, inline, inner
from transit_dar.engines.search.chain import Chain, below, uniform
from transit_dar.engines.search.plan import link, refresh
from transit_dar.feasibility import TOLERANCE
from transit_dar.model import Model, leg, start_node

_MOST_ROUTES = 32


@inner
def swap_tails(model: Model, chain: Chain, vehicle: int) -> None:
    """Cut this route at a random empty leg, and trade its tail for one that joins on well."""
    cut = _random_cut(model, chain, vehicle)
    other_cut = _matching_cut(model, chain, cut)
    if other_cut < 0:
        return
    other = chain.visits[other_cut].vehicle
    ends = start_node(model, vehicle) + 1, start_node(model, other) + 1
    for _ in range(2):  # the second exchange undoes the first
        _exchange(chain.visits, cut, other_cut, ends[0], ends[1])
        if refresh(model, chain, vehicle) and refresh(model, chain, other):
            return


@inline
def _random_cut(model: Model, chain: Chain, vehicle: int) -> int:
    node = cut = start_node(model, vehicle)
    seen = 0
    for _ in range(chain.routes[vehicle].size + 1):
        visit = chain.visits[node]
        if visit.seats + visit.wheelchairs == 0:
            seen += 1
            if below(chain.state, seen) == 0:
                cut = node
        node = visit.next
    return cut


@inline
def _matching_cut(model: Model, chain: Chain, cut: int) -> int:
    """The empty leg of another route that crosses this one most cheaply, with noise; or -1."""
    visits, nodes, mine = chain.visits, model.nodes, chain.visits[cut]
    fleet = len(model.vehicles)
    first = below(chain.state, fleet)
    best, least = -1, np.inf
    for turn in range(min(fleet, _MOST_ROUTES)):
        other = (first + turn) % fleet
        if other == mine.vehicle:
            continue
        node = start_node(model, other)
        for _ in range(chain.routes[other].size + 1):
            theirs = visits[node]
            if theirs.leaves > visits[mine.next].latest:
                break
            overlap = mine.leaves <= visits[theirs.next].latest
            if overlap and theirs.seats + theirs.wheelchairs == 0:
                out, out_km = leg(model, nodes[cut], nodes[theirs.next])
                back, back_km = leg(model, nodes[node], nodes[mine.next])
                late = max(
                    mine.leaves + out - visits[theirs.next].latest,
                    theirs.leaves + back - visits[mine.next].latest,
                )
                added = (out_km + back_km) * (
                    1 + chain.tuning[11] * uniform(chain.state)
                ) - theirs.km
                if late <= TOLERANCE and added < least and _differs(model, chain, cut, node):
                    best, least = node, added
            node = theirs.next
        chain.state.work += chain.routes[other].size
    return best


@inline
def _differs(model: Model, chain: Chain, cut: int, other_cut: int) -> bool:
    """Whether a swap does more than trade nothing, or whole routes between like vehicles."""
    depots, mine, theirs = 2 * model.requests, chain.visits[cut], chain.visits[other_cut]
    alike = model.vehicles[mine.vehicle].kind == model.vehicles[theirs.vehicle].kind
    return bool(
        min(mine.next, theirs.next) < depots and not (alike and min(cut, other_cut) >= depots)
    )


@inline
def _exchange(visits: Records, cut: int, other_cut: int, end: int, other_end: int) -> None:
    """Cross the links after the cuts, and then cross back before the depots."""
    following, other_following = visits[cut].next, visits[other_cut].next
    link(visits, cut, other_following)
    link(visits, other_cut, following)
    last, other_last = visits[other_end].previous, visits[end].previous
    link(visits, last, end)
    link(visits, other_last, other_end)
