"""The line designs that methods ask `transit_bus` for."""

import math
import time
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

import transit_bus as bus
from transit_multimodal.bus_problem import bus_problem
from transit_multimodal.evaluation.model import Model
from transit_multimodal.methods.pricing import Pricing

Lines = tuple[bus.Line, ...]

_LEAST_MOVES = 1000
_MOST_WORK = 2e10
"""Bounds moves times the work of pricing one, which grows with stops, lines and pairs."""


class Design(NamedTuple):
    """Lines, or None and the reason. A design that a time limit cut short is not repeatable."""

    lines: Lines | None
    cost: float | None
    reason: str
    cut_short: bool


@dataclass(frozen=True)
class CarryQuantiles:
    """Stage 1 [32]: the cheapest lines that carry the demand at these service ratios [18]."""

    ratios: tuple[float, ...]
    start: Lines | None = None
    seconds: float | None = field(default=None, repr=False, compare=False)

    def run(self, model: Model) -> Design:
        """Solve exactly where the network is small enough, and by the line search elsewhere."""
        problem = bus_problem(model.study, model.distribution.quantile(np.array(self.ratios)))
        iterations = search_iterations(model, 0.02 if self.start else 0.1)
        seed = model.study.settings.scenarios.seed % 2**32
        return _solve(problem, self.seconds, start=self.start, iterations=iterations, seed=seed)


@dataclass(frozen=True)
class SearchLines:
    """Search lines against an estimate of the expected cost, in which riders may be left."""

    pricing: Pricing
    budget: float | None
    start: Lines | None
    effort: float
    seed: int
    seconds: float | None = field(default=None, repr=False, compare=False)

    def run(self, model: Model) -> Design:
        """Do the work."""
        rules = replace(model.problem.rules, max_cost=self.budget)
        problem = replace(model.problem, rules=rules, overflow=self.pricing.overflow(model))
        return _solve(
            problem,
            self.seconds,
            objective="total",
            engine="search",
            start=self.start,
            iterations=search_iterations(model, self.effort),
            seed=self.seed,
        )


def search_iterations(model: Model, effort: float) -> int:
    """Moves for the line search. An effort of 1 lets it settle, unless the town is large."""
    return max(_LEAST_MOVES, int(effort * min(_moves_to_settle(model), _moves_affordable(model))))


def is_large(model: Model) -> bool:
    """Whether one line search is too short to settle, so that each must go on from the last."""
    return _moves_affordable(model) < _moves_to_settle(model) / 2


def _moves_to_settle(model: Model) -> float:
    stops, rules = len(model.study.network.stops), model.problem.rules
    if not rules.new_lines:
        return 300 * len(rules.kept)
    return 1000 * stops * math.sqrt(min(rules.max_lines, stops))


def _moves_affordable(model: Model) -> float:
    stops = len(model.study.network.stops)
    lines = min(model.problem.rules.max_lines, stops)
    return _MOST_WORK / (1 + stops * math.sqrt(stops) * lines / 8 + 20 * len(model.problem.pairs))


def _solve(problem: bus.Problem, seconds: float | None, **settings: Any) -> Design:
    started = time.monotonic()
    solution = bus.solve(problem, time_limit=seconds, **settings)
    cut_short = seconds is not None and time.monotonic() - started > 0.9 * seconds
    lines = None if solution.cost is None else in_order(solution.lines)
    return Design(lines, solution.cost, solution.reason, cut_short)


def in_order(lines: Lines) -> Lines:
    """Sort lines, so that the same plan is recognised however it was reached."""
    return tuple(sorted(lines, key=lambda line: (line.stops, line.frequency)))
