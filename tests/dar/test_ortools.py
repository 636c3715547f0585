from dataclasses import replace

import pytest

import transit_dar as dar
from tests.dar.brute_force import awkward_problem, rank
from tests.dar.van_problems import TABLE_1, scattered_problem, van_problem
from transit_dar import Problem, Request, Travel, Vehicle


def ortools(problem, **settings):
    solution = dar.solve(problem, engine="ortools", **settings)
    assert dar.check(problem, solution) == ()
    assert solution.status != "optimal" or not solution.routes
    return solution


def test_reaches_the_optimum_of_most_tiny_problems():
    hits = 0
    for seed in range(20):
        problem = awkward_problem(seed, size=3)
        best = rank(problem, dar.solve(problem, engine="exact"))
        hits += rank(problem, ortools(problem, iterations=200)) == pytest.approx(best)
    assert hits >= 18


def test_is_repeatable_under_iterations_and_gains_from_more():
    problem = van_problem(TABLE_1)
    first, second = (ortools(problem, iterations=200) for _ in range(2))
    assert first == second
    assert first.status == "feasible"
    assert first.cost < ortools(problem, iterations=0).cost


@pytest.mark.parametrize(("ride_cost", "vans"), [(0.0, 1), (1.0, 2)])
def test_prices_the_time_that_riders_wait_on_board(ride_cost, vans):
    requests = [
        Request("early", 0, 1, pickup_window=(0, 0)),
        Request("late", 0, 1, pickup_window=(15, 15)),
    ]
    fleet = [Vehicle(name, 2) for name in "ab"]
    problem = Problem(Travel([[0, 10], [10, 0]]), requests, fleet, ride_cost=ride_cost)
    assert len(ortools(problem, iterations=100).routes) == vans


@pytest.mark.parametrize(("penalty", "served"), [(14.9, False), (15.1, True)])
def test_serves_a_request_only_if_that_beats_its_penalty(penalty, served):
    request = Request("a", 0, 1, pickup_window=(0, 60), pickup_service=3, penalty=penalty)
    problem = Problem(Travel([[0, 10], [10, 0]]), [request], [Vehicle("van", 1)], ride_cost=0.5)
    assert bool(ortools(problem).routes) == served


def test_rounding_does_not_lose_a_request_with_no_time_to_spare():
    travel = Travel.from_coordinates([(0, 0), (1, 1)], geographic=False)
    request = Request("a", 0, 1, pickup_window=(1 / 7, 1 / 7), max_ride_factor=1)
    assert ortools(Problem(travel, [request], [Vehicle("van", 1)])).status == "feasible"


def test_goes_on_from_a_start():
    problem = scattered_problem(20)
    start = dar.solve(problem, iterations=2000)
    assert ortools(problem, iterations=0, start=start).cost <= start.cost
    assert ortools(problem, iterations=0).cost > start.cost


def test_ends_at_a_time_limit():
    assert ortools(scattered_problem(10), time_limit=0.3).engine == "ortools"


def test_refuses_what_is_too_large_by_name():
    with pytest.raises(dar.InputError, match="501 requests"):
        ortools(scattered_problem(501))
    problem = scattered_problem(2)
    fleet = [replace(problem.vehicles[0], id=str(k), km_cost=k + 1) for k in range(21)]
    with pytest.raises(dar.InputError, match="km_cost"):
        ortools(replace(problem, vehicles=fleet))
