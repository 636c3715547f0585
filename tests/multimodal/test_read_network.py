import math

import pytest

from tests.multimodal.study_files import LINKS, STOPS, TNTP, problems, read
from transit_dar import InputWarning
from transit_multimodal.io.study import read_study

pytestmark = pytest.mark.filterwarnings("error")

ROWS = "1,2,3\n2,007,4\n007,Mill,5\n"


@pytest.mark.parametrize(
    ("column", "speed", "length", "time", "guessed"),
    [
        ("distance", "30", 3, 6, None),
        ("travel_time", "30", 1.5, 3, None),
        ("length", "", 3, 3, "time"),
        ("time", "", 3, 3, "length"),
    ],
)
def test_length_and_time_follow_from_each_other(tmp_path, column, speed, length, time, guessed):
    study = read(tmp_path, f"network.speed={speed}", links=f"from,to,{column}\n{ROWS}")
    link = study.network.link("1", "2")
    assert (link.length, link.time, study.guessed) == (length, time, guessed)


def test_directions_and_prices_are_read_link_by_link(tmp_path):
    rows = "1,2,1,,0.5\n2,1,3,no,\n2,007,0,0,\n007,Mill,1,yes,\nMill,2,1,1,\n"
    network = read(tmp_path, links="from,to,length,one_way,bus_km\n" + rows).network
    assert (network.link("1", "2").bus_km, network.link("2", "1").bus_km) == (0.5, None)
    assert (network.link("2", "1").length, network.link("007", "2").length) == (3, 0)
    assert network.link("Mill", "007") is None


def test_terminals_are_the_stops_marked_so(tmp_path):
    study = read(tmp_path, stops="stop_id,terminal\n1,1\n2,0\n007,\nMill,yes\n")
    assert study.network.terminals == {"1", "Mill"}
    assert not study.geographic


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"links": LINKS + "1,2,2,3\n"}, 'row 5: the link from "1" to "2" is repeated from row 2'),
        ({"links": LINKS + "1,007,,\n"}, "row 5: the link has no length and no time"),
        ({"links": LINKS + "1,007,2,\n"}, "row 5: time is blank; fill it in, or set network.speed"),
        ({"links": LINKS + "1,Mil,2,3\n"}, 'row 5: stop "Mil" is not in stops.csv (did you mean'),
        ({"links": "from,to,width\n" + ROWS}, 'there is no column "length" (km) or "time"'),
        ({"links": "from,to,length\n"}, "has no links"),
        ({"links": "from,to,km\n" + "".join(f"0,{n},1\n" for n in range(1, 5001))}, "5,001 stops"),
        ({"stops": STOPS + "2,Again,35.4,136.7\n"}, 'row 6: stop "2" is repeated from row 3'),
        ({"stops": STOPS.replace("35.41", "")}, "row 2: one of lat and lon is blank"),
        ({"stops": STOPS.replace("35.41", "3541")}, 'set network.coordinates = "plane"'),
        ({"stops": "id,lat\n1,0\n2,0\n007,0\nMill,0\n"}, 'there is no column "lon"'),
        ({"stops": "id,lat,lon\n1,48,9\n2,9,48\n007,48,9\nMill,48,9\n"}, "row 3: latitude 9, lon"),
        (TNTP | {"links": TNTP["links"].replace("> 3", "> 4")}, "NUMBER OF LINKS is 4"),
        (TNTP | {"links": TNTP["links"].replace("\t4\t", "\tnan\t")}, 'row 6: time "nan"'),
        (TNTP | {"demand": TNTP["demand"] + "3 4;\n"}, 'row 9: "2 3 4" should give from, to'),
    ],
)
def test_a_bad_network_gets_its_cause(tmp_path, change, message):
    (problem,) = problems(tmp_path, **change)
    assert message in problem


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"links": LINKS.replace("1.5", "1500")}, "row 2: 1500 km in 3 minutes is an implausible"),
        ({"links": "from,to,length\n" + ROWS.replace(",5", ",500")}, "500 km"),
        ({"links": "from,to,time\n1,2,2:30\n2,007,1:15\n007,Mill,0:50\n"}, "hours and minutes"),
        ({"links": LINKS + "1,2,1.5,3\n"}, "it counts once"),
        ({"links": LINKS + "1,1,0,0\n"}, "to itself is left out"),
        ({"stops": STOPS + "9,Moor,35.4,136.7\n"}, 'no link reaches stop "9"'),
        ({"stops": STOPS.replace("35.41,136.75", "0,0")}, "row 2: .* far from the other stops"),
        ({"stops": STOPS.replace("lat,lon", "y,x")}, "read as longitude and latitude"),
    ],
)
def test_a_suspicious_network_gets_a_warning(tmp_path, change, message):
    with pytest.warns(InputWarning, match=message):
        assert len(read(tmp_path, **change).network.links) == 3


def test_a_swap_within_the_range_of_latitudes_is_seen_from_the_links(tmp_path):
    steps = [(n, n + 1) for n in (1, 2, 4, 5)] + [(n, n + 3) for n in (1, 2, 3)]
    east = 0.009 / math.cos(math.radians(52))
    stops = "".join(f"{n + 1},{52 + n // 3 * 0.009},{13 + n % 3 * east}\n" for n in range(6))
    grid = {
        "links": "from,to,length\n" + "".join(f"{a},{b},1.1\n" for a, b in steps),
        "demand": "from,to,demand\n1,6,5\n",
    }
    assert read(tmp_path, stops="id,lat,lon\n" + stops, **grid).geographic
    with pytest.warns(InputWarning, match="may be swapped"):
        read(tmp_path, stops="id,lon,lat\n" + stops, **grid)


def test_small_plane_coordinates_are_not_taken_for_degrees(tmp_path):
    study = read(tmp_path, stops="id,x,y\n1,0,0\n2,1,1\n007,3,1\nMill,3,2\n")
    assert (study.geographic, study.settings.network.coordinates) == (False, "plane")


def test_tntp_files(tmp_path):
    study = read(tmp_path, **TNTP)
    times = {ends: link.time for ends, link in study.network.arcs.items()}
    assert times == {("1", "2"): 3, ("2", "1"): 4, ("2", "3"): 2}
    assert study.demand.pairs == (("1", "2"), ("1", "3"), ("2", "1"))
    assert study.demand.means.tolist() == [4, 6, 2.5]
    assert (study.stops["2"].x, study.stops["2"].y) == (700, -10)


def test_sioux_falls(tmp_path, public_data):
    stem = (public_data / "networks/sioux-falls/SiouxFalls").as_posix()
    (tmp_path / "study.toml").write_text(
        f'network.links = "{stem}_net.tntp"\nnetwork.stops = "{stem}_node.tntp"\n'
        f'network.coordinates = "degrees"\ndemand.file = "{stem}_trips.tntp"\n'
    )
    study = read_study(tmp_path)
    assert (len(study.stops), len(study.network.arcs), study.geographic) == (24, 76, True)
    assert study.demand.means.sum() == 360_600


@pytest.mark.parametrize(
    ("name", "stops", "pairs"), [("mandl", 15, 172), ("rivera", 84, 378), ("mumford3", 127, 16002)]
)
def test_public_studies_load_without_a_warning(public_data, name, stops, pairs):
    study = read_study(public_data.parent / "studies" / f"{name}.toml")
    assert (len(study.network.stops), len(study.demand.pairs)) == (stops, pairs)


def test_a_depot_that_vans_cannot_return_to_gets_a_warning(tmp_path):
    with pytest.warns(InputWarning, match='such as "3"; vans cannot serve them'):
        read(tmp_path, "dar.depot=2", **TNTP)
