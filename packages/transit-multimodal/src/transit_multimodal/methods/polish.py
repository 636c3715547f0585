"""Small changes to a plan, judged by its true cost: vans, frequencies, and dropping a line."""

from collections.abc import Iterator
from dataclasses import replace

import transit_bus as bus
from transit_multimodal.evaluation.model import Model
from transit_multimodal.methods.attempt import Attempt, Trial
from transit_multimodal.methods.lines import is_large
from transit_multimodal.plan import Plan

FREQUENCY_STEPS = (0.16, 0.06)
"""Shares by which a frequency moves where neither headways nor whole buses set the steps."""
_WORK, _LARGE_TOWN_WORK = 5e6, 2.5e6
"""Bounds plans times scenarios times `Model.size` in one polish, so that large towns finish."""

Edits = dict[int, bus.Line | None]
"""New lines by their position in the plan. None drops the line."""


def fit_fleet(attempt: Attempt, trial: Trial, most: int) -> Trial:
    """Find the best number of vans for a plan's lines. Steps double while they pay."""
    step, directions = 1, [-1, 1]
    while step:
        vans = trial.plan.dar_vehicles
        counts = {min(max(vans + sign * step, 0), most) for sign in directions} - {vans}
        others = attempt.cost([replace(trial.plan, dar_vehicles=n) for n in sorted(counts)])
        best = min([trial, *others], key=attempt.rank)
        if best is trial:
            step, directions = step // 2, [-1, 1]
        else:
            step, directions = 2 * step, [1 if best.plan.dar_vehicles > vans else -1]
        trial = best
    return trial


def polish(attempt: Attempt, trial: Trial, most_vans: int) -> Trial:
    """Change one line at a time while that pays, and try all changes that pay together too."""
    model = attempt.model
    work = _LARGE_TOWN_WORK if is_large(model) else _WORK
    allowance = int(work / model.size / model.study.settings.scenarios.count)
    trial = fit_fleet(attempt, trial, most_vans)
    for step in FREQUENCY_STEPS:
        while edits := _legal_edits(model, trial.plan, step)[: max(allowance, 0)]:
            costed = len(attempt.trials)
            better = _best_edit(attempt, trial, edits)
            allowance -= len(attempt.trials) - costed
            if better is trial:
                break
            trial = fit_fleet(attempt, better, most_vans)
    return trial


def _best_edit(attempt: Attempt, trial: Trial, edits: list[Edits]) -> Trial:
    others = attempt.cost([_edited(trial.plan, edit) for edit in edits])
    ranked = sorted(zip(others, edits, strict=True), key=lambda pair: attempt.rank(pair[0]))
    paying = [edit for other, edit in ranked if attempt.rank(other) < attempt.rank(trial)]
    together: Edits = {}
    plans = []
    for edit in paying:
        if _is_legal(attempt.model, plan := _edited(trial.plan, edit | together)):
            together = edit | together
            plans.append(plan)
    return min([trial, *attempt.cost(plans[:3] + plans[-1:])], key=attempt.rank)


def _legal_edits(model: Model, plan: Plan, step: float) -> list[Edits]:
    edits: list[Edits] = [
        {position: replace(line, frequency=frequency)}
        for position, line in enumerate(plan.lines)
        for frequency in _next_frequencies(model, line, step)
    ]
    edits += [{position: None} for position in range(len(plan.lines))]
    return [edit for edit in edits if _is_legal(model, _edited(plan, edit))]


def _next_frequencies(model: Model, line: bus.Line, step: float) -> Iterator[float]:
    """The nearest frequencies below and above the line's that are worth trying."""
    rules, now = model.problem.rules, line.frequency
    choices = rules.frequencies or (now / (1 + step), now * (1 + step))
    facts = bus.describe(model.problem, line)
    if not rules.frequencies and model.costs.bus_hour and facts.buses:
        per_bus = 60 / (facts.round_trip_time + rules.layover)
        choices = tuple(per_bus * (facts.buses + more) for more in (-1, 0, 1))
    allowed = [min(max(f, rules.min_frequency), rules.max_frequency) for f in choices]
    yield from [f for f in allowed if f < now - 1e-6][-1:]
    yield from [f for f in allowed if f > now + 1e-6][:1]


def _edited(plan: Plan, edits: Edits) -> Plan:
    lines = (edits.get(position, line) for position, line in enumerate(plan.lines))
    return replace(plan, lines=tuple(line for line in lines if line is not None))


def _is_legal(model: Model, plan: Plan) -> bool:
    return not bus.broken_rules(model.problem, plan.lines)
