"""The options that describe a bookings table, which `solve` and `check` share."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer

from transit_dar.io.bookings import settings as defaults
from transit_dar.io.bookings.settings import Settings, flag

_OPTIONS: dict[str, tuple[type, str, str]] = {
    "fleet": (str, "FILE", "A table of vehicles, with their seats, depots, shifts and costs."),
    "vehicles": (int, "N", "Instead of --fleet: this many equal vehicles."),
    "seats": (int, "N", f"Seats in each of them. [default: {defaults.SEATS}]"),
    "wheelchairs": (int, "N", "Wheelchair places in each of them. [default: 0]"),
    "depot": (str, "PLACE", "Where vehicles start and end: LAT,LON, or a place of the matrix."),
    "matrix": (str, "FILE", "Minutes between places: a square table, or from, to, time, distance."),
    "distances": (str, "FILE", "Kilometres between places, where --matrix has none."),
    "speed": (float, "KMH", f"For times estimated from coordinates. [default: {defaults.SPEED:g}]"),
    "detour": (float, "X", f"Road over straight distance. [default: {defaults.DETOUR:g}]"),
    "window": (
        float,
        "MINUTES",
        "How long after its pickup_time a pickup may be, and how long before its dropoff_time "
        f"a drop-off. [default: {defaults.WINDOW:g}]",
    ),
    "max_ride": (
        float,
        "MINUTES",
        "The longest ride of a booking with no limit of its own. [default: "
        f"{defaults.RIDE_FACTOR:g} times the direct time plus {defaults.RIDE_EXTRA:g} minutes]",
    ),
    "max_ride_factor": (float, "X", "The longest ride as a multiple of the direct time."),
    "max_ride_extra": (float, "MINUTES", "Minutes on top of that multiple."),
    "boarding": (float, "MINUTES", f"Time to get on or off. [default: {defaults.BOARDING:g}]"),
    "wheelchair_boarding": (
        float,
        "MINUTES",
        f"More time for each wheelchair. [default: {defaults.WHEELCHAIR_BOARDING:g}]",
    ),
    "ride_cost": (float, "PRICE", "The price of a rider's minute on board. [default: 0]"),
    "day_start": (str, "TIME", "Earlier clock times are after midnight, at the end of the day."),
}


def with_table_options(command: Callable[..., None]) -> Callable[..., None]:
    """Offer each field of the command's `settings` parameter as an option of its own."""

    @functools.wraps(command)
    def gathered(**arguments: Any) -> None:
        settings = Settings(**{name: arguments.pop(name) for name in _OPTIONS})
        command(**arguments, settings=settings)

    own = [p for p in inspect.signature(command).parameters.values() if p.name != "settings"]
    shared = [
        inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=None,
            annotation=Annotated[kind | None, typer.Option(flag(name), metavar=unit, help=text)],
        )
        for name, (kind, unit, text) in _OPTIONS.items()
    ]
    vars(gathered)["__signature__"] = inspect.Signature([*own, *shared])
    return gathered
