"""Problems for the exact and OR-Tools engines: the vans of the paper, and scattered bookings."""

import random

import numpy as np
from scipy.sparse.csgraph import shortest_path

from transit_dar import Problem, Request, Travel, Vehicle

LINKS = {
    1: {2: 2, 3: 3, 11: 10},
    2: {7: 4},
    3: {4: 7, 6: 3, 7: 3, 11: 8},
    4: {5: 3, 6: 5, 11: 4},
    5: {9: 4},
    6: {8: 7, 9: 4},
    7: {8: 5},
    8: {9: 5},
}
TABLE_1 = [(6, 9, 8), (6, 9, 5), *[(7, 11, 8)] * 4, (7, 11, 3), (1, 5, 2), (4, 8, 1), (9, 2, 3)]


def van_problem(trips, vans=6, depot=None, penalty=None):
    """Each trip is (origin, destination, riders); `penalty` is per rider."""
    km = np.zeros((12, 12))
    for stop, neighbours in LINKS.items():
        km[stop, list(neighbours)] = list(neighbours.values())
    limits = {"pickup_window": (0, 60), "max_ride_factor": 3}
    return Problem(
        Travel(shortest_path(km, directed=False)),
        [
            Request(str(i), a, b, passengers=riders, penalty=penalty and penalty * riders, **limits)
            for i, (a, b, riders) in enumerate(trips)
        ],
        [
            Vehicle(str(k), 8, start=depot, end=depot, max_duration=600, km_cost=0.64)
            for k in range(vans)
        ],
        ride_cost=0.02,
    )


def random_trips(seed, count):
    rng = random.Random(seed)
    pairs = [(6, 9), (8, 6), (7, 11), (2, 4), (1, 5), (11, 1), (4, 8), (5, 7), (9, 2)]
    return [(*rng.choice(pairs), rng.choice([1, 2, 3, 5, 8, 8])) for _ in range(count)]


def scattered_problem(count, seed=0):
    """Bookings on a plane over three hours, each with a window at one end and a ride limit."""
    rng = random.Random(seed)
    points = [(rng.uniform(-10, 10), rng.uniform(-10, 10)) for _ in range(2 * count + 1)]
    requests = []
    for i in range(count):
        wished = rng.uniform(50, 230)
        window = {"pickup_window" if i % 2 else "dropoff_window": (wished, wished + 15)}
        requests.append(
            Request(str(i), 2 * i + 1, 2 * i + 2, pickup_service=2, max_ride=30, **window)
        )
    vehicles = [Vehicle(str(k), 3, start=0, end=0) for k in range(2 + count // 6)]
    return Problem(Travel.from_coordinates(points, geographic=False), requests, vehicles)
