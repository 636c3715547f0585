"""Set plans side by side on the same scenarios."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from statistics import fmean

from transit_multimodal.demand.scenarios import Sample
from transit_multimodal.designing import cost_plan, run_method
from transit_multimodal.evaluation.intervals import interval95, paired_differences
from transit_multimodal.execution.runner import Runner
from transit_multimodal.job import Job, share_of_time
from transit_multimodal.methods.catalogue import METHODS
from transit_multimodal.plan import Plan
from transit_multimodal.result import Comparison, Difference, Result, SweepPoint

_PLAN_WEIGHT = 1.0


def run_comparison(
    job: Job,
    runner: Runner,
    methods: Sequence[str],
    plans: Mapping[str, Plan],
    notes: Sequence[str],
    deadline: float,
) -> Comparison:
    """Cost the given plans, then run the methods. They share the time by their weights."""
    weight = sum(METHODS[method].weight for method in methods) + _PLAN_WEIGHT * len(plans)
    results: dict[str, Result] = {}
    for name in (*plans, *(method for method in METHODS if method in methods)):
        own = _PLAN_WEIGHT if name in plans else METHODS[name].weight
        until, weight = share_of_time(deadline, own / weight), weight - own
        if name in plans:
            results[name] = cost_plan(job, runner, name, plans[name], until, Sample.VALIDATION)
        else:
            results[name] = run_method(job, runner, name, until)
        if job.interrupted:
            break
    ordered = tuple(results[name] for name in (*methods, *plans) if name in results)
    return Comparison(
        results=ordered,
        differences=_differences(ordered),
        interrupted=job.interrupted,
        notes=tuple(notes),
    )


def _differences(results: Sequence[Result]) -> tuple[Difference, ...]:
    best = min(results, key=lambda result: (bool(result.broken_rules), result.costs.total))
    paired = {
        result.name: paired_differences(result.scenario_costs, best.scenario_costs)
        for result in results
        if result is not best
    }
    return tuple(
        Difference(name=name, against=best.name, difference=fmean(gaps), ci95=interval95(gaps))
        for name, gaps in paired.items()
    )


def break_even(points: Sequence[SweepPoint]) -> float | None:
    """The lowest value at which vans alone and buses alone cost the same, by interpolation."""
    gaps = []
    for point in points:
        totals = {result.name: result.costs.total for result in point.comparison.results}
        try:
            gaps.append((float(point.value), totals["dar-only"] - totals["bus-only"]))
        except (KeyError, ValueError):
            continue
    for (low, below), (high, above) in pairwise(sorted(gap for gap in gaps if gap[1] != 0)):
        if (below < 0) != (above < 0):
            return low + (high - low) * below / (below - above)
    return None
