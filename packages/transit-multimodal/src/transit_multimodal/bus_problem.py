"""Put a study in the terms of `transit_bus`, and make sure that it holds what a job needs."""

import math
from collections.abc import Iterable

import transit_bus as bus
from transit_dar import InputError
from transit_multimodal.settings import BusSettings, CostSettings
from transit_multimodal.study import Floats, Study

_MEANINGS = {
    "bus": "with max_lines and capacity",
    "dar": "with vehicles and capacity",
    "costs": "with the prices",
    "bus.capacity": "the riders that one bus holds",
    "costs.unserved": "the price of a rider whom nothing carries, such as a taxi voucher",
    "costs.dar_estimate_km": "the price per passenger-km above which a rider is sent by van",
}


def require(study: Study, job: str, keys: Iterable[str], *, lengths: bool = True) -> None:
    """Refuse a study that lacks sections or keys, or whose links lack times or lengths."""
    problems = []
    for name in keys:
        section, _, key = name.partition(".")
        values = getattr(study.settings, section)
        if values is None:
            problems.append(f"{job} needs a [{section}] section; add it, {_MEANINGS[section]}")
        elif key and getattr(values, key) is None:
            problems.append(f"{job} needs {name}; set it to {_MEANINGS[name]}")
    if study.guessed == "time" or (study.guessed and lengths):
        problems.append(
            f"{job} needs each link's {study.guessed}; add that column to "
            f"{study.settings.network.links}, or set network.speed"
        )
    if problems:
        raise InputError(f"{_place(study)}: {problem}" for problem in dict.fromkeys(problems))


def bus_problem(study: Study, riders: Floats) -> bus.Problem:
    """The problem of carrying these riders per pair by bus, under the study's rules."""
    settings = study.settings.bus or BusSettings(max_lines=0)
    costs = study.settings.costs or CostSettings()
    try:
        rules = bus.Rules(
            **settings.model_dump(exclude={"capacity", "keep", "keep_plan"}),
            capacity=settings.capacity or math.inf,
            max_cost=study.settings.caps.operator_cost,
            kept=study.kept,
        )
        prices = bus.Prices(
            bus_km=costs.bus_km,
            bus_hour=costs.bus_hour,
            line_km=costs.line_km,
            ride_minute=costs.bus_ride_minute,
            wait_minute=costs.bus_wait_minute,
            transfer_minute=costs.bus_transfer_minute,
        )
        demand = dict(zip(study.demand.pairs, riders.tolist(), strict=True))
        return bus.Problem(study.network, demand, rules, prices)
    except bus.InputError as error:
        raise InputError(f"{_place(study)}: {problem}" for problem in error.problems) from None


def _place(study: Study) -> str:
    return study.files[0].name if study.files else "study"
