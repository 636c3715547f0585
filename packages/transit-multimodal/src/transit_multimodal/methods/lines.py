"""The line designs that methods ask `transit_bus` for."""

import time
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

import transit_bus as bus
from transit_multimodal.bus_problem import bus_problem
from transit_multimodal.evaluation.model import Model
from transit_multimodal.methods.pricing import Pricing

Lines = tuple[bus.Line, ...]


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
    """Moves for the line search; an effort of 1 is about what it needs to settle."""
    return max(2_000, int(effort * 200_000))


def _solve(problem: bus.Problem, seconds: float | None, **settings: Any) -> Design:
    started = time.monotonic()
    solution = bus.solve(problem, time_limit=seconds, **settings)
    cut_short = seconds is not None and time.monotonic() - started > 0.9 * seconds
    lines = None if solution.cost is None else in_order(solution.lines)
    return Design(lines, solution.cost, solution.reason, cut_short)


def in_order(lines: Lines) -> Lines:
    """Sort lines, so that the same plan is recognised however it was reached."""
    return tuple(sorted(lines, key=lambda line: (line.stops, line.frequency)))
