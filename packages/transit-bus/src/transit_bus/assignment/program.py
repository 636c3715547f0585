"""The assignment as a linear program over trips, solved by column generation."""

from __future__ import annotations

import numpy as np

from transit_bus._checks import Floats
from transit_bus._highs import WarmLp
from transit_bus.assignment.router import Router
from transit_bus.assignment.segments import NO_TRIPS, Trips

NOBODY = 1e-9
"""Fewer riders or seats than this are rounding error."""


class TripProgram:
    """Chooses riders per trip, to save the most against each pair's overflow price.

    A row per pair caps its riders at its demand [34], and a row per segment caps the load [36].
    The duals of the segment rows act as tolls. When no trip is cheaper with tolls than the ones
    known, the optimum over the known trips is the optimum over all.
    """

    def __init__(self, router: Router, prices: Floats, least_costs: Floats) -> None:
        """Take, per pair, the overflow price and a cost that no trip undercuts."""
        self._router = router
        self._prices = prices
        self._least_costs = least_costs
        self._lower = np.full(len(prices) + len(router.segments), -np.inf)
        self._lp = WarmLp(self._lower, -self._lower)
        # Scaled so that HiGHS's absolute tolerance, 1e-7, sees ties broken but no rounding error.
        self._scale = min(100.0, 1e7 / float(prices.max()))
        self._tolerance = 1e-7 / self._scale
        self.trips = NO_TRIPS
        self._costs = np.zeros(0)

    def add(self, trips: Trips) -> None:
        """Make more trips available."""
        costs = self._router.cost(trips)
        starts = trips.starts + np.arange(len(trips) + 1)
        rows = np.empty(starts[-1], dtype=np.int64)
        rows[starts[:-1]] = trips.pair
        rows[np.arange(len(trips.ridden)) + trips.owner + 1] = trips.ridden + len(self._prices)
        savings = (costs - self._prices[trips.pair]) * self._scale
        self._lp.add_columns(savings, starts, rows, np.ones(len(rows)))
        self.trips += trips
        self._costs = np.concatenate((self._costs, costs))

    def solve(self, demand: Floats, seats: Floats) -> Floats:
        """Return the riders on each of `trips`, which grows as needed."""
        self._lp.set_rows(self._lower, np.concatenate((demand, seats)))
        closed = np.where(seats > 0, 0.0, np.inf)
        while True:
            optimum = self._lp.solve()
            if optimum is None:
                raise RuntimeError("HiGHS found no assignment, though carrying nobody is one")
            duals = np.array(optimum.row_dual[len(demand) :])
            better = self._better_trips(demand, np.maximum(duals / -self._scale, closed))
            if not len(better):
                riders = np.array(optimum.col_value)
                riders[riders < NOBODY] = 0.0
                return riders
            self.add(better)

    def _better_trips(self, demand: Floats, tolls: Floats) -> Trips:
        trips = self.trips
        tolled = self._costs + np.add.reduceat(tolls[trips.ridden], trips.starts[:-1])
        limits = self._prices.copy()
        np.minimum.at(limits, trips.pair, tolled)
        limits -= self._tolerance + 1e-12 * limits
        limits[(limits <= self._least_costs) | (demand == 0)] = 0.0
        return self._router.cheapest(limits, tolls)
