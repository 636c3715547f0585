"""Which nodes are close to one another in space and time, for the @kernel functions."""

from transit_dar._jit import inline, inner
from transit_dar.engines.search.chain import Chain
from transit_dar.model import Model, leg


@inline
def need_neighbours(model: Model, chain: Chain, node: int) -> None:
    """Make sure that the node's row of `chain.neighbours` is filled. It starts with the node."""
    if chain.neighbours[node, 0] < 0:
        _find_neighbours(model, chain, node)


@inner
def _find_neighbours(model: Model, chain: Chain, node: int) -> None:
    """Keep the nearest by insertion sort, with their remoteness in the steps' spare `offset`."""
    nodes, width = 2 * model.requests, chain.neighbours.shape[1]
    here, partner = model.nodes[node], model.nodes[node ^ 1]
    nearest, scratch = chain.neighbours, chain.steps
    nearest[node, 0], scratch[0].offset = node, -1.0
    found = 1
    for distance in range(1, nodes):  # starting at the node breaks ties differently for each
        other = node + distance - (nodes if node + distance >= nodes else 0)
        there = model.nodes[other]
        remoteness = chain.tuning[0] * max(
            here.opens - there.closes, there.opens - here.closes, 0.0
        )
        if found == width and remoteness >= scratch[width - 1].offset:
            continue
        remoteness += leg(model, here, there)[0]
        remoteness += chain.tuning[1] * leg(model, partner, model.nodes[other ^ 1])[0]
        if found == width and remoteness >= scratch[width - 1].offset:
            continue
        found = min(found + 1, width)
        rank = found - 1
        while scratch[rank - 1].offset > remoteness:
            nearest[node, rank], scratch[rank].offset = (
                nearest[node, rank - 1],
                scratch[rank - 1].offset,
            )
            rank -= 1
        nearest[node, rank], scratch[rank].offset = other, remoteness
    chain.state.work += nodes
