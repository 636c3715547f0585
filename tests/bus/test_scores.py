import csv
import json
import math
from dataclasses import asdict

import pytest

import transit_bus as bus
from tests.bus.samples import demand, line, network


def benchmark(folder):
    def rows(kind):
        (path,) = folder.glob(f"*_{kind}.txt")
        return list(csv.reader(path.read_text().splitlines()))[1:]

    links = [bus.Link(a, b, 1, float(minutes)) for a, b, minutes in rows("links")]
    riders = {(a, b): float(count) for a, b, count in rows("demand")}
    return bus.Problem(bus.Network(links), riders, bus.Rules(60, transfer_penalty=5))


def test_the_published_route_sets_get_their_published_scores(public_data):
    folder = public_data / "networks"
    entries = list(map(json.loads, (folder / "scored_route_sets.jsonl").read_text().splitlines()))
    problems = {x: benchmark(folder / x.lower()) for x in {entry["instance"] for entry in entries}}
    assert len(entries) == 60
    for entry in entries:
        lines = [bus.Line(tuple(map(str, route)), 1) for route in entry["routes"]]
        scores = asdict(bus.line_scores(problems[entry["instance"]], lines))
        published = {name: x for name, x in entry["published"].items() if x is not None}
        assert {name: scores[name] for name in published} == pytest.approx(published, abs=0.0101)


def test_a_tie_goes_to_fewer_transfers():
    roads = network("a b 1, b c 1, a d 3, d c 4")
    problem = bus.Problem(roads, demand("a c 30, b d 10"), bus.Rules(3, transfer_penalty=5))
    scores = bus.line_scores(problem, [line("a-b", 1), line("b-c", 1), line("a-d-c", 1)])
    assert asdict(scores) == {"att": 7.5, "co": 9, "d0": 75, "d1": 25, "d2": 0, "dun": 0}


def test_riders_without_a_trip_make_the_mean_infinite():
    problem = bus.Problem(network("a b 2, b c 1"), demand("a b 3, b a 1"), bus.Rules(1))
    scores = bus.line_scores(problem, [line("a-b", 1, one_way=True)])
    assert (scores.att, scores.co, scores.d0, scores.dun) == (math.inf, 2, 75, 25)


def test_a_line_off_the_network_is_refused():
    problem = bus.Problem(network("a b 2, b c 1"), demand("a b 3"), bus.Rules(1))
    with pytest.raises(bus.InputError, match='no link from "a" to "c"'):
        bus.line_scores(problem, [line("a-c", 1)])
