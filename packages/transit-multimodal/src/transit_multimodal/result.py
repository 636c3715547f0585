"""What a design, an evaluation, a comparison and a sweep return, and store as JSON.

A result holds all that the report and the exports need. Its figures are means over the
validation scenarios, per hour of service, unless they say otherwise.
"""

from typing import Literal

from pydantic import BaseModel, ConfigDict

from transit_multimodal.plan import Plan
from transit_multimodal.settings import Settings
from transit_multimodal.study import Stop

Mode = Literal["bus", "dar", "unserved"]
HourLabel = Literal["typical", "busy", "mean demand"]


class Record(BaseModel):
    """A frozen part of a stored document."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Costs(Record):
    """The total, and the nine parts that add up to it."""

    total: float
    bus_operating: float
    bus_construction: float
    bus_ride: float
    bus_wait: float
    bus_transfer: float
    dar_operating: float
    dar_ride: float
    dar_wait: float
    unserved: float


class Passengers(Record):
    """Riders by what carries them."""

    bus: float
    dar: float
    unserved: float


class LineFigures(Record):
    """One line of the plan.

    `riders` counts boardings. `loads` has the riders on each link in the order of the stops:
    one row outward and, unless the line is one-way, one row back. `peak_load` is the largest of
    them, and `capacity` the places per hour. `minutes` has each link's time in the same layout.
    """

    length: float
    round_trip_time: float
    headway: float
    buses: int
    riders: float
    peak_load: float
    capacity: float
    loads: tuple[tuple[float, ...], ...]
    minutes: tuple[tuple[float, ...], ...]


class VanFigures(Record):
    """The vans' work. `detour` is minutes on board over direct minutes; None without riders."""

    vehicle_hours: float
    riders_per_vehicle_hour: float | None
    km: float
    empty_km: float
    detour: float | None


class PairFigures(Record):
    """Riders of one pair by mode, and the mean trip of those who are carried.

    `minutes` counts waiting, riding and transfers. Means are None where nobody rides.
    """

    origin: str
    destination: str
    demand: float
    bus: float
    dar: float
    unserved: float
    minutes: float | None
    direct_km: float


class Trip(Record):
    """Riders of one pair who share a path in one scenario: a row of the paper's Table 1."""

    origin: str
    destination: str
    mode: Mode
    riders: float
    path: tuple[str, ...]
    km: float


class VanVisit(Record):
    """A pickup or drop-off. `time` is in minutes of the hour; `load` is on board afterwards."""

    stop: str
    kind: Literal["pickup", "dropoff"]
    time: float
    riders: int
    load: int


class Itinerary(Record):
    """One van's route in one scenario, as in the paper's Figure 4. `path` is every stop passed."""

    van: str
    start_time: float
    end_time: float
    km: float
    visits: tuple[VanVisit, ...]
    path: tuple[str, ...]


class Hour(Record):
    """One scenario in full: the typical hour has the median cost, the busy one the 95th centile."""

    label: HourLabel
    scenario: int
    cost: float
    passengers: Passengers
    trips: tuple[Trip, ...]
    itineraries: tuple[Itinerary, ...]


class Approximation(Record):
    """An and Lo's price for the riders whom the buses leave, as in the paper's Table 5."""

    dar_operating: float
    dar_ride: float
    passenger_km: float
    total: float


class Step(Record):
    """One iteration of a method. Its costs are on the scenarios that the method optimises on."""

    iteration: int
    cost: float
    best_cost: float
    note: str = ""
    service_ratios: tuple[float, ...] | None = None


class Road(Record):
    """A link, once per two-way link."""

    start: str
    end: str
    length: float
    one_way: bool


class Setting(Record):
    """The study that a result belongs to. Every stop of the network is listed."""

    settings: Settings
    geographic: bool
    stops: tuple[Stop, ...]
    links: tuple[Road, ...]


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
    total_ci95: tuple[float, float]
    passengers: Passengers
    interrupted: bool = False
    broken_rules: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    operator_cost: float
    operator_cost_per_rider: float | None
    cost_p95: float
    unserved_hours: float
    bus_passenger_km: float
    dar_passenger_km: float
    approximation: Approximation | None
    estimated_total: float | None = None
    lines: tuple[LineFigures, ...]
    vans: VanFigures
    history: tuple[Step, ...] = ()
    pairs: tuple[PairFigures, ...]
    hours: tuple[Hour, ...]
    scenario_costs: tuple[float, ...]
    study: Setting


class Difference(Record):
    """How much more the plan `name` costs than the plan `against`, with a paired interval."""

    name: str
    against: str
    difference: float
    ci95: tuple[float, float]


class Comparison(Record):
    """Plans on the same scenarios: the methods' first, then the given ones.

    `differences` sets every other plan against the cheapest one that keeps the study's rules.
    """

    format_version: Literal[1] = 1
    results: tuple[Result, ...]
    differences: tuple[Difference, ...]
    interrupted: bool = False
    notes: tuple[str, ...] = ()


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
    points: tuple[SweepPoint, ...]
    break_even: float | None = None
    interrupted: bool = False
