"""What a design, an evaluation, a comparison and a sweep return, and store as JSON.

A result holds all that the report and the exports need. Its figures are means over the
validation scenarios, per hour of service, unless they say otherwise.
"""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationInfo, field_validator, model_validator

from transit_multimodal.plan import Plan
from transit_multimodal.settings import Settings
from transit_multimodal.study import Stop

Mode = Literal["bus", "dar", "unserved"]
HourLabel = Literal["typical", "busy", "mean demand"]

# The bounds refuse only what no run can produce; an amount may be a rounding error below zero.
_HUGE = 1e40
Number = Annotated[float, Field(ge=-_HUGE, le=_HUGE)]
Amount = Annotated[float, Field(ge=-0.01, le=_HUGE)]
Count = Annotated[int, Field(ge=0, le=10**18)]


class Record(BaseModel):
    """A frozen part of a stored document."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Costs(Record):
    """The total, and the nine parts that add up to it."""

    total: Number
    bus_operating: Number
    bus_construction: Number
    bus_ride: Number
    bus_wait: Number
    bus_transfer: Number
    dar_operating: Number
    dar_ride: Number
    dar_wait: Number
    unserved: Number

    @model_validator(mode="after")
    def _parts_add_up(self) -> Self:
        parts = [cost for name, cost in self if name != "total"]
        if abs(sum(parts) - self.total) > 0.01 + 1e-6 * sum(map(abs, parts)):
            raise ValueError(f"the parts add up to {sum(parts):g}, but total is {self.total:g}")
        return self


class Passengers(Record):
    """Riders by what carries them."""

    bus: Amount
    dar: Amount
    unserved: Amount


class LineFigures(Record):
    """One line of the plan.

    `riders` counts boardings. `loads` has the riders on each link in the order of the stops:
    one row outward and, unless the line is one-way, one row back. `peak_load` is the largest of
    them, and `capacity` the places per hour. `minutes` has each link's time in the same layout.
    """

    length: Amount
    round_trip_time: Amount
    headway: Amount
    buses: Count
    riders: Amount
    peak_load: Amount
    capacity: Amount
    loads: tuple[tuple[Amount, ...], ...]
    minutes: tuple[tuple[Amount, ...], ...]


class VanFigures(Record):
    """The vans' work. `detour` is minutes on board over direct minutes; None without riders."""

    vehicle_hours: Amount
    riders_per_vehicle_hour: Amount | None
    km: Amount
    empty_km: Amount
    detour: Number | None


class PairFigures(Record):
    """Riders of one pair by mode, and the mean trip of those who are carried.

    `minutes` counts waiting, riding and transfers. Means are None where nobody rides.
    """

    origin: str
    destination: str
    demand: Amount
    bus: Amount
    dar: Amount
    unserved: Amount
    minutes: Amount | None
    direct_km: Amount


class Trip(Record):
    """Riders of one pair who share a path in one scenario: a row of the paper's Table 1."""

    origin: str
    destination: str
    mode: Mode
    riders: Amount
    path: tuple[str, ...]
    km: Amount


class VanVisit(Record):
    """A pickup or drop-off. `time` is in minutes of the hour; `load` is on board afterwards."""

    stop: str
    kind: Literal["pickup", "dropoff"]
    time: Number
    riders: Count
    load: Count


class Itinerary(Record):
    """One van's route in one scenario, as in the paper's Figure 4. `path` is every stop passed."""

    van: str
    start_time: Number
    end_time: Number
    km: Amount
    visits: tuple[VanVisit, ...]
    path: tuple[str, ...]


class Hour(Record):
    """One scenario in full: the typical hour has the median cost, the busy one the 95th centile."""

    label: HourLabel
    scenario: Count
    cost: Number
    passengers: Passengers
    trips: tuple[Trip, ...]
    itineraries: tuple[Itinerary, ...]


class Approximation(Record):
    """An and Lo's price for the riders whom the buses leave, as in the paper's Table 5."""

    dar_operating: Number
    dar_ride: Number
    passenger_km: Amount
    total: Number


class Step(Record):
    """One iteration of a method. Its costs are on the scenarios that the method optimises on."""

    iteration: Count
    cost: Number
    best_cost: Number
    note: str = ""
    service_ratios: tuple[Amount, ...] | None = None


class Road(Record):
    """A link, once per two-way link."""

    start: str
    end: str
    length: Amount
    one_way: bool


class Setting(Record):
    """The study that a result belongs to. Every stop of the network is listed."""

    settings: Settings
    geographic: bool
    stops: Annotated[tuple[Stop, ...], Field(min_length=1)]
    links: tuple[Road, ...]

    @model_validator(mode="after")
    def _is_a_network(self) -> Self:
        listed = Counter(stop.id for stop in self.stops)
        limits = (180.0, 90.0) if self.geographic else (_HUGE, _HUGE)
        for stop in self.stops:
            if listed[stop.id] > 1:
                raise ValueError(f"stop {stop.id!r:.40} is listed twice")
            if abs(stop.x or 0) > limits[0] or abs(stop.y or 0) > limits[1]:
                raise ValueError(f"stop {stop.id!r:.40} is off the map, at {stop.x}, {stop.y}")
        for end in (end for link in self.links for end in (link.start, link.end)):
            if end not in listed:
                raise ValueError(f"a link ends at {end!r:.40}, which is not among the stops")
        return self


class Result(Record):
    """A plan and what it costs.

    Attributes:
        method: The method that found the plan, or "given" for one that was only evaluated.
        name: What to call the plan in a table: the method, or the plan file's name.
        broken_rules: The study's rules and caps that the plan does not meet.
        notes: Whatever else the reader must know, such as a time limit that cut the run short.
        scenario_costs: The total cost in each validation scenario.
        operator_cost: Bus operating and construction, and van operating.
        unserved_hours: The share of scenarios in which anyone is unserved.
        estimated_total: For `approximate`, what that method believes its plan to cost.
        lines: Figures for each line of the plan, in its order.
    """

    format_version: Literal[1] = 1
    method: str
    name: str
    plan: Plan
    costs: Costs
    total_ci95: tuple[Number, Number]
    passengers: Passengers
    interrupted: bool = False
    broken_rules: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    operator_cost: Number
    operator_cost_per_rider: Number | None
    cost_p95: Number
    unserved_hours: Amount
    bus_passenger_km: Amount
    dar_passenger_km: Amount
    approximation: Approximation | None
    estimated_total: Number | None = None
    lines: tuple[LineFigures, ...]
    vans: VanFigures
    history: tuple[Step, ...] = ()
    pairs: tuple[PairFigures, ...]
    hours: tuple[Hour, ...]
    scenario_costs: Annotated[tuple[Number, ...], Field(min_length=1)]
    study: Setting

    @field_validator("lines")
    @classmethod
    def _fit_the_plan(
        cls, lines: tuple[LineFigures, ...], info: ValidationInfo
    ) -> tuple[LineFigures, ...]:
        if (plan := info.data.get("plan")) is None:
            return lines
        if len(lines) != len(plan.lines):
            raise ValueError(f"these are {len(lines)} lines, but the plan has {len(plan.lines)}")
        for number, (line, figures) in enumerate(zip(plan.lines, lines, strict=True), 1):
            shape = [len(line.stops) - 1] * (1 if line.one_way else 2)
            if any(list(map(len, rows)) != shape for rows in (figures.loads, figures.minutes)):
                raise ValueError(f"the loads or minutes of line {number} do not fit its stops")
        return lines

    @field_validator("study")
    @classmethod
    def _holds_the_plan(cls, study: Setting, info: ValidationInfo) -> Setting:
        arcs = {(link.start, link.end) for link in study.links}
        arcs |= {(link.end, link.start) for link in study.links if not link.one_way}
        for number, line in enumerate(info.data.get("plan", Plan()).lines, 1):
            for start, end in line.steps():
                if (start, end) not in arcs:
                    raise ValueError(f"line {number} has no link {start!r:.40} to {end!r:.40}")
        named = _stops_named(info.data.get("pairs", ()), info.data.get("hours", ()))
        if unknown := set(named) - {stop.id for stop in study.stops}:
            raise ValueError(f"stop {min(unknown)!r:.40} has riders or vans, but is not listed")
        return study


def _stops_named(pairs: tuple[PairFigures, ...], hours: tuple[Hour, ...]) -> Iterator[str]:
    for pair in pairs:
        yield from (pair.origin, pair.destination)
    for hour in hours:
        for trip in hour.trips:
            yield from (trip.origin, trip.destination, *trip.path)
        for van in hour.itineraries:
            yield from (*van.path, *(visit.stop for visit in van.visits))


class Difference(Record):
    """How much more the plan `name` costs than the plan `against`, with a paired interval."""

    name: str
    against: str
    difference: Number
    ci95: tuple[Number, Number]


class Comparison(Record):
    """Plans on the same scenarios: the methods' first, then the given ones.

    `differences` sets every other plan against the cheapest one that keeps the study's rules.
    """

    format_version: Literal[1] = 1
    results: Annotated[tuple[Result, ...], Field(min_length=1)]
    differences: tuple[Difference, ...]
    interrupted: bool = False
    notes: tuple[str, ...] = ()

    @field_validator("results")
    @classmethod
    def _share_a_study(cls, results: tuple[Result, ...]) -> tuple[Result, ...]:
        if len({result.name for result in results}) < len(results):
            raise ValueError("two plans have the same name")
        if any(this.study.stops != that.study.stops for this, that in pairwise(results)):
            raise ValueError("the plans belong to studies with different stops")
        return results

    @field_validator("differences")
    @classmethod
    def _name_the_plans(
        cls, differences: tuple[Difference, ...], info: ValidationInfo
    ) -> tuple[Difference, ...]:
        names = {result.name for result in info.data.get("results", ())}
        for name in (name for gap in differences for name in (gap.name, gap.against)):
            if names and name not in names:
                raise ValueError(f"no plan is named {name!r:.40}")
        return differences


class SweepPoint(Record):
    """The designs for one value of the swept setting; `value` is as the user typed it."""

    value: str
    comparison: Comparison


class Sweep(Record):
    """A comparison of `search`, `bus-only` and `dar-only` for each value of a setting.

    `break_even` is where the costs of vans alone and buses alone cross, by linear interpolation
    between two neighbouring values; None if they do not cross or the values are not numbers.
    """

    format_version: Literal[1] = 1
    key: str
    points: Annotated[tuple[SweepPoint, ...], Field(min_length=1)]
    break_even: Number | None = None
    interrupted: bool = False
