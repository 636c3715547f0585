"""How long, how hot and how often to anneal, by the size of the problem."""

from __future__ import annotations

import math

from transit_bus.engines.base import Objective
from transit_bus.engines.search.chain import Schedule
from transit_bus.engines.search.frequency_program import program_size
from transit_bus.problem import Problem

_HEAT: dict[Objective, tuple[float, float]] = {
    "operator": (2.0, 0.4),
    "total": (1.6, 0.25),
    "travel-time": (0.4, 0.03),
}
_BUILDING_SHARE = 0.05
_MOST_WORK = 2e10
_LARGEST_PROGRAM = 50_000


def default_steps(problem: Problem, lines: int) -> int:
    """Take steps in proportion to the stops and lines, but fewer where each step is slow."""
    stops, pairs = len(problem.network.stops), len(problem.pairs)
    if not problem.rules.new_lines:
        return 300 * lines
    lines = min(lines, stops)
    work = stops * lines * math.sqrt(stops) / 8 + 20 * pairs
    return int(min(2000 * stops * math.sqrt(lines), _MOST_WORK / work))


def chain_steps(problem: Problem, lines: int) -> int:
    """Return the length beyond which several short chains do better than a long one."""
    stops = len(problem.network.stops)
    return max(stops**4 * min(lines, stops) // 4, 8000)


def schedule(problem: Problem, objective: Objective, steps: int, from_start: bool) -> Schedule:
    """Cool after laying first lines, or from lower down after a given start.

    A chain with few steps per stop has no time to recover from much heat.
    """
    first, last = _HEAT[objective]
    share = min(math.sqrt((steps + 1) / (300 * len(problem.network.stops))), 1.0)
    if from_start:
        return Schedule(steps, share * math.sqrt(first * last), share * last)
    return Schedule(steps, share * first, share * last, _BUILDING_SHARE)


def finalist_count(problem: Problem, steps: int) -> int:
    """Return how many plans can be priced exactly in a fraction of the annealing's time."""
    size = program_size(problem)
    if problem.overflow is not None or size > _LARGEST_PROGRAM:
        return 0
    return min(int(steps / (size**1.3 / 2 + 300)), 200)
