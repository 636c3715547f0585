"""A cheap estimate of what a rider costs who is not on a bus, calibrated on real routing."""

from dataclasses import dataclass
from typing import TypeVar

import numpy as np

import transit_bus as bus
from transit_multimodal.evaluation.model import Model
from transit_multimodal.evaluation.service import Measures
from transit_multimodal.limits import MAX_NUMBER
from transit_multimodal.study import Floats

_Amount = TypeVar("_Amount", float, Floats)

_APPROACH = 0.25
"""Every rider also pays for reaching the pickup: this share of the town's mean trip."""


@dataclass(frozen=True)
class Pricing:
    """A van rider costs their own time plus a share of a van that drives for them alone.

    Attributes:
        share: That share, which sharing lowers and idle time raises. None without vans.
        unserved: The price of a rider whom nothing carries. No van rider costs more.
    """

    share: float | None
    unserved: float

    def overflow(self, model: Model) -> bus.Overflow:
        """The terms on which the line search may leave riders."""
        prices = np.full(len(model.direct_km), min(self.unserved, MAX_NUMBER))
        thresholds = np.full(len(prices), MAX_NUMBER)  # with no vans, free seats are always taken
        if self.share is not None:
            km, minutes, one = model.direct_km, model.direct_minutes, np.ones(len(prices))
            by_van = _rider_cost(model, one, minutes) + self.share * _solo(model, one, km, minutes)
            prices = np.minimum(prices, by_van)
            thresholds = np.minimum(thresholds, model.overflow_prices(with_vans=True))
        variance, common_cv = model.distribution.spread
        return bus.Overflow(prices, threshold=thresholds, variance=variance, common_cv=common_cv)


def calibrate(model: Model, routed: Measures) -> float | None:
    """The share at which the estimate equals a plan's routed cost; None if nobody was left."""
    solo = _solo(model, routed.left_riders, routed.left_km, routed.left_minutes)
    own = _rider_cost(model, routed.left_riders, routed.left_minutes)
    return max(routed.left_cost - own, 0.0) / solo if solo > 0 else None


def _rider_cost(model: Model, riders: _Amount, minutes: _Amount) -> _Amount:
    wait = model.costs.dar_wait_minute * model.vans.pickup_window / 2
    return wait * riders + model.costs.dar_ride_minute * minutes


def _solo(model: Model, riders: _Amount, km: _Amount, minutes: _Amount) -> _Amount:
    """What the operator would pay for giving each rider a van of their own."""
    means, per_minute = model.distribution.means, model.costs.dar_hour / 60
    trips = model.costs.dar_km * model.direct_km + per_minute * model.direct_minutes
    mean_trip = float((trips * means).sum() / (means.sum() or 1))
    per_rider = _APPROACH * mean_trip + per_minute * 2 * model.vans.service_time
    return model.costs.dar_km * km + per_minute * minutes + per_rider * riders
