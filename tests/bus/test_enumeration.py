from dataclasses import replace
from itertools import pairwise

import pytest

import transit_bus as bus
from tests.bus import samples
from tests.bus.samples import line
from transit_bus.engines.cuts import tight_cuts
from transit_bus.engines.enumeration.paths import allowed_paths


@pytest.mark.parametrize(
    ("ratio", "cost"), [(0.3, 638.64), (0.5, 884.40), (0.6, 1007.28), (1.0, 1578.67)]
)
def test_stage_one_of_the_paper(ratio, cost):
    solution = bus.solve(samples.paper(ratio))
    assert (solution.status, solution.engine, solution.gap) == ("optimal", "enumeration", 0)
    assert solution.cost == pytest.approx(cost, abs=0.005)
    samples.assert_valid(samples.paper(ratio), solution)


def test_the_example_has_1474_lines():
    assert len(allowed_paths(samples.PAPER_NETWORK, samples.paper().rules, 2000)) == 1474


def test_a_ring_has_one_cut_for_each_two_of_its_links():
    sides = tight_cuts(6, [(stop, (stop + 1) % 6) for stop in range(6)], 100)
    assert len([side for side in sides if not side.all()]) == 15


@pytest.mark.parametrize("seed", range(100, 200))
def test_every_plan_obeys_the_rules_and_carries_everyone(seed):
    problem = samples.random_problem(seed, size=6)
    solution = bus.solve(problem, engine="enumeration")
    if solution.status == "optimal":
        samples.assert_valid(problem, solution)
    else:
        assert (solution.status, solution.cost, solution.lines) == ("infeasible", None, ())
        assert solution.reason


def test_whole_buses_favour_the_line_that_fits_its_fleet():
    """The direct line is cheaper by the km and by the minute, but needs a second bus."""
    links = [bus.Link("a", "b", 1, 16), bus.Link("a", "c", 2, 7), bus.Link("c", "b", 2, 8)]
    rules = bus.Rules(1, min_frequency=2)
    problem = bus.Problem(
        bus.Network(links), {("a", "b"): 1}, rules, bus.Prices(bus_km=1, bus_hour=30)
    )
    assert bus.solve(problem).lines == (line("a-c-b", 2),)
    assert bus.solve(replace(problem, prices=bus.Prices(bus_km=1))).lines == (line("a-b", 2),)


def test_only_stops_with_riders_are_served_however_few():
    problem = replace(samples.paper(), demand={("1", "2"): 1e-12, ("4", "5"): 9, ("8", "9"): 0})
    assert set(bus.solve(problem).lines) == {line("1-2", 2), line("4-5", 2)}


def test_no_demand_needs_no_lines():
    solution = bus.solve(samples.paper(0))
    assert (solution.status, solution.cost, solution.lines) == ("optimal", 0, ())


def test_more_than_64_stops():
    stops = [str(number) for number in range(70)]
    roads = bus.Network([bus.Link(a, b, 1, 1) for a, b in pairwise(stops)])
    demand = {("1", "3"): 1, ("68", "66"): 1}
    problem = bus.Problem(roads, demand, bus.Rules(2, share_links=False), bus.Prices(line_km=1))
    assert {x.name for x in bus.solve(problem, engine="enumeration").lines} == {"1-2-3", "66-67-68"}


def test_a_start_does_not_change_the_answer():
    best = bus.solve(samples.paper())
    backwards = [replace(x, stops=x.stops[::-1]) for x in best.lines]
    for start in (samples.PAPER_BUS_ONLY, samples.PAPER_MULTIMODAL, backwards):
        assert bus.solve(samples.paper(), start=start) == best


def test_without_time_nothing_is_claimed():
    assert bus.solve(samples.paper(), time_limit=0).status == "unknown"
    solution = bus.solve(samples.paper(), time_limit=0, start=samples.PAPER_BUS_ONLY)
    assert (solution.status, solution.bound) == ("feasible", None)
    assert solution.cost == pytest.approx(1046.40)


def test_ctrl_c_keeps_the_best_plan():
    problem = samples.paper(max_lines=3, share_links=True)
    with pytest.raises(bus.Interrupted) as caught:
        bus.solve(problem, engine="enumeration", progress=samples.interrupt_with_a_plan)
    assert (caught.value.best.status, caught.value.best.interrupted) == ("feasible", True)
    samples.assert_valid(problem, caught.value.best)


@pytest.mark.parametrize(
    ("problem", "objective", "words"),
    [
        (samples.paper(), "total", 'not "total"'),
        (replace(samples.paper(), overflow=bus.Overflow([1] * 9)), "operator", "no overflow"),
        (samples.paper(max_lines=6, share_links=True), "operator", "too many"),
    ],
)
def test_what_it_cannot_do_is_refused(problem, objective, words):
    with pytest.raises(bus.InputError, match=words):
        bus.solve(problem, objective=objective, engine="enumeration")
