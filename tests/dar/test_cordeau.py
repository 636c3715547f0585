import pytest

import transit_dar as dar
from tests.dar.stored import CORDEAU, save

NO_CLOSING_DEPOT = CORDEAU.rsplit("5 0", 1)[0]


@pytest.mark.parametrize(
    "text",
    [
        CORDEAU,
        CORDEAU.replace("2 2 200", "2 4 200"),
        NO_CLOSING_DEPOT,
        NO_CLOSING_DEPOT.replace("2 2 200", "2 4 200").replace(" ", "\t"),
        "\ufeff\n" + CORDEAU.replace("\n", " \r\n\r\n"),
        CORDEAU.replace("0 0 0 0 0 0 300", "0 0 0 0 0 0 1440", 1),
    ],
)
def test_every_layout_gives_the_same_problem(tmp_path, text):
    problem = dar.read(save(tmp_path, "tiny", text))
    assert problem.requests == (
        dar.Request(
            "1",
            1,
            3,
            passengers=1,
            wheelchairs=0,
            pickup_window=(0, 1440),
            dropoff_window=(60, 75),
            pickup_service=2,
            dropoff_service=2,
            max_ride=30,
        ),
        dar.Request(
            "2",
            2,
            4,
            passengers=2,
            wheelchairs=0,
            pickup_window=(40, 55),
            dropoff_window=(0, 1440),
            pickup_service=2,
            dropoff_service=2,
            max_ride=30,
        ),
    )
    assert [(v.id, v.seats, v.shift, v.max_duration) for v in problem.vehicles] == [
        ("1", 3, (0, 300), 200),
        ("2", 3, (0, 300), 200),
    ]
    assert problem.travel.time(1, problem.vehicles[0].end) == 5


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("3 4 2 1", "3 x 2 1", 'line 3: y is "x"'),
        ("3 4 2 1", "3 nan 2 1", 'line 3: y is "nan"'),
        ("3 4 2 1", "3 4 1", "line 3: has 6 values"),
        ("2 -2", "2 -1", "line 6: load is -1, but node 2 picks up 2"),
        ("40 55", "55 40", "line 4: .*ends before it starts"),
        ("2 6 8 2 2 40 55\n", "", "line 4: id is 3, not 2"),
        ("4 0 8 2 -2 0 1440\n5 0 0 0 0 0 300\n", "", "is missing"),
        ("2 2 200", "999999999 2 200", "vehicles is"),
    ],
)
def test_faults_name_their_line(tmp_path, old, new, cause):
    with pytest.raises(dar.InputError, match=cause):
        dar.read(save(tmp_path, "tiny.txt", CORDEAU.replace(old, new)))


def test_table_settings_are_refused_by_name(tmp_path):
    with pytest.raises(dar.InputError, match="--vehicles is for bookings tables"):
        dar.read(save(tmp_path, "tiny.txt", CORDEAU), vehicles=5)


def test_the_public_layouts_agree_with_their_originals(public_data):
    copies = sorted((public_data / "darp" / "layouts").iterdir())
    assert copies
    for copy in copies:
        original = public_data / "darp" / "cordeau2006" / copy.name.rsplit("_", 1)[1]
        assert dar.read(copy).requests == dar.read(original).requests
