"""Runs the chains within the budget."""

import numpy as np

from transit_dar.engines.base import Options, Outcome, Sequences
from transit_dar.engines.search import annealing
from transit_dar.engines.search.chain import TUNING, Chain, Indexes, new_chain
from transit_dar.model import Model, build_model
from transit_dar.problem import Problem
from transit_dar.solution import Progress

TUNING[:24] = [
    0.5,
    0.3,
    32,
    0.05,
    14,
    0.4,
    8,
    0.01,
    0.05,
    8,
    2,
    0.5,
    0.1,
    0.5,
    0.7,
    0.8,
    0.9,
    3,
    0.5,
    0.3,
    0.01,
    0.01,
    4,
    0,
]


def run(problem: Problem, options: Options) -> Outcome:
    """Search for good routes."""
    return run_model(build_model(problem), options)


def run_model(model: Model, options: Options) -> Outcome:
    """Search for good routes, given the problem's arrays."""
    chain = new_chain(model, options.seed)
    annealing.load(model, chain, _successors(model, options.start or [()] * len(model.vehicles)))
    try:
        _search(model, chain, options)
    except KeyboardInterrupt:
        return Outcome(_sequences(model, chain.best), interrupted=True)
    return Outcome(_sequences(model, chain.best))


def _search(model: Model, chain: Chain, options: Options) -> None:
    state = chain.state
    pickups = model.nodes[: 2 * model.requests : 2]
    order = np.lexsort((pickups["opens"], -pickups["penalty"])).astype(np.int32)
    while len(order) and options.remaining() > 0:
        order = order[annealing.construct(model, chain, order, TUNING[22]) :]
    annealing.prune(model, chain)
    scale = chain.routes["cost"].sum() / max(1, model.requests - state["unserved"])
    hot, cold = TUNING[19] * scale, TUNING[20] / TUNING[19]
    iterations = options.iterations
    if iterations is None:
        iterations = (
            10**12 if options.time_limit is not None else min(1000 * model.requests, 300_000)
        )
    while state["iterations"] < iterations and options.remaining() > 0:
        done = int(state["iterations"])
        fraction = done / iterations
        if options.iterations is None and options.time_limit:
            fraction = options.elapsed() / options.time_limit
        urge = TUNING[21] * scale * (fraction < 0.6)
        annealing.anneal(
            model, chain, iterations - done, hot * cold**fraction, cold ** (1 / iterations), urge
        )
        if options.progress:
            options.progress(
                Progress(
                    options.elapsed(),
                    done,
                    float(state["best_cost"]),
                    int(state["best_missing"]),
                    None,
                    fraction,
                )
            )


def _successors(model: Model, sequences: Sequences) -> Indexes:
    successors = [0] * len(model.nodes)
    for vehicle, sequence in enumerate(sequences):
        node = start = 2 * (model.requests + vehicle)
        for following in (*sequence, start + 1):
            successors[node] = node = following
    return np.array(successors, dtype=np.int32)


def _sequences(model: Model, successors: Indexes) -> list[list[int]]:
    following, depots = successors.tolist(), 2 * model.requests
    sequences = []
    for start in range(depots, len(following), 2):
        sequence, node = [], following[start]
        while node < depots:
            sequence.append(node)
            node = following[node]
        sequences.append(sequence)
    return sequences
