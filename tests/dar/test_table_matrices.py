import numpy as np
import openpyxl
import pytest

from transit_dar import InputWarning
from transit_dar.tables import read_matrix

pytestmark = pytest.mark.filterwarnings("error")

VALUES = [[0, 2.5, 3], [4, 0, 6], [7, 8, 0]]


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "m.csv").write_text(text, encoding="utf-8")
        problems = []
        return read_matrix(tmp_path / "m.csv", problems, **options), problems

    return read


@pytest.mark.parametrize(
    "text",
    [
        ",1,2,3\n1,0,2.5,3\n2,4,0,6\n3,7,8,0\n",
        "from/to;1.0;2.0;3.0\n1;0;2,5;3\n2;4;0;6\n3;7;8;0\n",
        "Trips,,,\n\n,To,,\n,3,1,2\n1,3,0,2.5\n\n2,6,4,0\n3,0,7,8\n",
        ",1,2,3,Total\n1,0,2.5,3,5.5\n2,4,0,6,10\n3,7,8,0,15\nTOTAL,11,10.5,9,30.5\n",
        ",合計,1,2,3\n1,5.5,0,2.5,3\n2,10,4,0,6\n3,15,7,8,0\n",
        ",,1,2,3\nFrom,1,0,2.5,3\n,2,4,0,6\n,3,7,8,0\n",
        "1,2,3\n1,0,2.5,3\n2,4,0,6\n3,7,8,0\n",
    ],
)
def test_each_layout_gives_the_same_matrix(read, text):
    matrix, problems = read(text)
    assert matrix.rows == ("1", "2", "3")
    assert matrix.square(problems).tolist() == VALUES
    assert problems == []


def test_a_matrix_in_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in [["Trips"], [None, 1, 2, 3], *([at, *row] for at, row in enumerate(VALUES, 1))]:
        book.active.append(row)
    book.save(tmp_path / "m.xlsx")
    matrix = read_matrix(tmp_path / "m.xlsx", [])
    assert matrix.values.tolist() == VALUES
    assert matrix.where(0, 1) == 'm.xlsx, row 3, column "2"'


def test_blanks_are_not_zeros_and_infinity_is_optional(read):
    text = ",A,B\nA,-,inf\nB,,0:30\n"
    matrix, problems = read(text, infinite=True, kind="time")
    np.testing.assert_equal(matrix.values, [[np.nan, np.inf], [np.nan, 30]])
    assert problems == []
    assert not read(text, kind="time")[0].ok


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",A,B\nA,0,-1\nB,1,0\n", 'row 2, column "B": "-1" is negative'),
        (',A,B\nA,0,"1,200"\nB,1,0\n', "ambiguous"),
        (",A,B\nA,0,1,200\nB,1,0\n", "row 2: a value has no id"),
        (",A,B\nA,0,1\nB,1,0\n,1,1\n", "row 4: a value has no id"),
        (",A,B\nA,0,1\nB,1,0\nB,1,0\n", 'more than one row for "B"'),
        ("0,5,3\n5,0,2\n3,2,0\n", "is not a matrix"),
        ("from,to,time\n1,2,3\n2,1,3\n3,1,2\n1,3,2\n", "is not a matrix"),
    ],
)
def test_a_bad_matrix_gets_its_cause(read, text, message):
    _, (problem,) = read(text)
    assert message in problem


def test_a_matrix_that_is_not_square(read):
    matrix, problems = read(",A,B,Mill\nA,0,1,1\nB,1,0,1\nMil,1,1,0\n")
    assert matrix.square(problems) is None
    assert 'row 4: "Mil" has no column (did you mean "Mill"?)' in problems[0]


def test_a_place_named_like_a_total_is_not_dropped_in_silence(read):
    with pytest.warns(InputWarning, match='"Suma" is left out as totals'):
        read(",A,B,Suma\nA,0,9,4\nB,9,0,5\nSuma,4,5,0\n")
