"""Settle a near tie between plans that use the vans very differently.

A method routes with less effort than the validation does, which overcharges busy vans most.
"""

from transit_multimodal.methods.attempt import Attempt, Trial

_NEAR_TIE, _MORE_VAN_RIDERS, _MOST_RIVALS = 1.03, 1.5, 2


def play_off(attempt: Attempt) -> None:
    """Route the best plan and its rivals at full effort, still on the training scenarios."""
    if attempt.best is None or not (rivals := _rivals(attempt, attempt.best)):
        return
    trials = attempt.cost([trial.plan for trial in (attempt.best, *rivals)], thorough=True)
    attempt.record(min(trials, key=attempt.rank), "near ties, routed at full effort")


def _rivals(attempt: Attempt, best: Trial) -> list[Trial]:
    """The cheapest plans that lean more on vans and cost little more, one per number of lines."""
    by_lines: dict[int, Trial] = {}
    for trial in sorted(attempt.trials.values(), key=attempt.rank):
        is_near = trial.mean.total <= _NEAR_TIE * best.mean.total
        if is_near and trial.mean.dar_riders > _MORE_VAN_RIDERS * best.mean.dar_riders:
            by_lines.setdefault(len(trial.plan.lines), trial)
    return list(by_lines.values())[:_MOST_RIVALS]
