"""Read a matrix whose first row and first column hold ids."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from transit_dar.tables.cells import CellReader, clean_id
from transit_dar.tables.columns import Column, heading_key
from transit_dar.tables.grid import Cell, Grid, Row, is_blank, is_empty
from transit_dar.tables.limits import MAX_MATRIX_SIDE
from transit_dar.tables.messages import UnreadableError, add_problems, did_you_mean, quote, warn
from transit_dar.tables.numbers import decimal_marks
from transit_dar.tables.source import FilePath, Source, open_source

_TOTALS = re.compile(
    "(grand|row|col|column)?(totals?|sums?)(from|to|in|out|origins?|destinations?|trips)?|all|σ"
    "|productions|attractions|summe|gesamt(ergebnis)?|totaal|totale|totalg[eé]n[eé]ral|somme"
    "|s[uo]ma|razem|итого|всего|[合総小]?計|[合总]计|합계"
)
_NOTHING = frozenset(("", "-", "–", "—"))
_INFINITE = frozenset(("inf", "infinity", "∞"))
_TOO_LARGE = f"has more than {MAX_MATRIX_SIDE:,} rows or columns, the limit for a matrix"


@dataclass(frozen=True, eq=False)
class Matrix:
    """A matrix without its totals.

    Attributes:
        name: The file's name, for messages.
        rows: The ids down the side.
        columns: The ids along the top.
        values: NaN where a cell is blank, a dash or bad.
        row_numbers: Each row's number in the file.
        ok: Whether the file was read without a problem.
    """

    name: str
    rows: tuple[str, ...]
    columns: tuple[str, ...]
    values: NDArray[np.float64]
    row_numbers: Sequence[int]
    ok: bool

    def where(self, row: int, column: int | None = None) -> str:
        """Name a row or a cell as its author sees it: `times.csv, row 7, column "B"`."""
        place = f"{self.name}, row {self.row_numbers[row]}"
        return place if column is None else f"{place}, column {quote(self.columns[column])}"

    def square(self, problems: list[str]) -> NDArray[np.float64] | None:
        """The values with the columns in the order of the rows. None if their ids differ."""
        if self.rows == self.columns:
            return self.values
        position = {label: at for at, label in enumerate(self.columns)}
        no_column = [label for label in self.rows if label not in position]
        no_row = sorted(position.keys() - set(self.rows), key=position.__getitem__)
        add_problems(
            problems,
            no_column,
            lambda label: (
                f"{self.where(self.rows.index(label))}: {quote(label)} has no column"
                f"{did_you_mean(label, no_row)}; the matrix must be square"
            ),
        )
        add_problems(
            problems,
            no_row,
            lambda label: f"{self.name}: {quote(label)} has no row; the matrix must be square",
        )
        if no_column or no_row:
            return None
        return self.values[:, [position[label] for label in self.rows]]


class _Layout(NamedTuple):
    """Where a matrix stands: the row of its ids, and the positions of its side and columns."""

    shared_ids: int
    grid: Grid
    number: int
    side: int
    labels: dict[int, str]


def read_matrix(
    path: FilePath | Source,
    problems: list[str],
    minimum: float | None = 0,
    maximum: float | None = None,
    kind: Literal["number", "time"] = "number",
    infinite: bool = False,
) -> Matrix | None:
    """Read a matrix, adding what is wrong to `problems`. None if the file holds no matrix.

    With `infinite`, a cell may say `inf`.
    """
    source = open_source(path, problems)
    if source is None:
        return None
    try:
        layout = _find_layout(source)
        marks = decimal_marks(_cells(layout))
        reader = CellReader(Column("value", kind, minimum=minimum, maximum=maximum), marks)
        return _read(layout, reader, infinite, problems)
    except UnreadableError as error:
        problems.append(f"{source.name}: {error}")
        return None


def _find_layout(source: Source) -> _Layout:
    """The top of a matrix is the row whose cells come back as the first cells of the rows below."""
    found = [layout for grid in source.grids if (layout := _layout(grid))]
    if not found:
        raise UnreadableError(
            "is not a matrix; its first row and first column should hold the same ids, "
            "with the corner left blank"
        )
    best = max(found, key=lambda layout: layout.shared_ids)
    if len(found) > 1 and not best.grid.delimiter:
        warn(
            f"{best.grid.name} is read, though other sheets hold a matrix too; "
            f"to choose, write {source.name}#SHEET"
        )
    if len(best.labels) > MAX_MATRIX_SIDE + 1:
        raise UnreadableError(_TOO_LARGE)
    return best


def _layout(grid: Grid) -> _Layout | None:
    top = grid.top()
    filled = [[at for at, cell in enumerate(cells) if not is_blank(cell)] for _, cells in top]
    for index, (number, cells) in enumerate(top[:-1]):
        below = [row for _, row in top[index + 1 :]]
        start = filled[index + 1][0]
        if len(cells) == len(below[0]) - 1 and cells[0] == below[0][0]:
            cells = ["", *cells]  # R leaves the corner out.
        for side in (start, start + 1):  # A caption such as "From" may stand left of the ids.
            labels = {at: clean_id(cell) for at, cell in enumerate(cells) if at > side}
            labels = {at: label for at, label in labels.items() if label}
            ids = {clean_id(row[side]) for row in below if len(row) > side}
            shared = len(ids.intersection(labels.values()))
            if shared > 1 and 2 * shared >= min(len(ids), len(labels)):
                if _is_bare(clean_id(cells[side]), list(labels.values())):
                    return None
                return _Layout(shared, grid, number, side, labels)
        if len(filled[index]) >= max(3, len(filled[index + 1])):
            break  # This is no title, and further down some row could pass for ids by chance.
    return None


def _is_bare(corner: str, labels: list[str]) -> bool:
    """In a symmetric matrix without ids, the first row and column would pass for them."""
    counted = all(label == str(number) for number, label in enumerate(labels, 1))
    return re.fullmatch(r"[\d.,]+", corner) is not None and not counted


def _body(layout: _Layout) -> Iterator[Row]:
    width = max(layout.labels) + 1
    count = 0
    for number, cells in islice(layout.grid.rows(), layout.number, None):
        if not is_empty(cells[layout.side :]):
            if (count := count + 1) > MAX_MATRIX_SIDE + 1:
                raise UnreadableError(_TOO_LARGE)
            yield number, cells + [""] * (width - len(cells))


def _cells(layout: _Layout) -> Iterator[Cell]:
    for _, cells in _body(layout):
        yield from set(cells[layout.side + 1 :])


def _read(layout: _Layout, reader: CellReader, infinite: bool, problems: list[str]) -> Matrix:
    before, name = len(problems), layout.grid.name
    totals = _totals(layout)
    labels = {at: label for at, label in layout.labels.items() if label not in totals}
    unlabelled = [
        at for at in range(layout.side + 1, max(layout.labels)) if at not in layout.labels
    ]
    values = _Values(reader, infinite)
    rows: list[str] = []
    numbers: list[int] = []
    body: list[NDArray[np.float64]] = []
    misshapen: list[int] = []
    bad: list[tuple[int, str, Cell]] = []
    for number, cells in _body(layout):
        label = clean_id(cells[layout.side])
        if label in totals:
            continue
        stray = cells[max(layout.labels) + 1 :] + [cells[at] for at in unlabelled]
        if not label or not is_empty(stray):
            misshapen.append(number)
            continue
        rows.append(label)
        numbers.append(number)
        body.append(np.array([values[cells[at]] for at in labels], dtype=np.float64))
        if values.faults and len(bad) < 10 * MAX_MATRIX_SIDE:
            bad += [
                (number, to, cells[at]) for at, to in labels.items() if cells[at] in values.faults
            ]
    add_problems(
        problems,
        misshapen,
        lambda number: (
            f"{name}, row {number}: a value has no id above it or beside it; label "
            'totals "Total", and put numbers with a comma in quotes'
        ),
    )
    add_problems(
        problems,
        bad,
        lambda at: (
            f"{name}, row {at[0]}, column {quote(at[1])}: {quote(at[2])} {values.faults[at[2]]}"
        ),
    )
    _report_repeats(rows, f"{name}: there is more than one row", problems)
    _report_repeats(list(labels.values()), f"{name}: there is more than one column", problems)
    reader.warn_of_doubts(values, name, layout.grid.delimiter)
    array = np.array(body, dtype=np.float64).reshape(len(rows), len(labels))
    return Matrix(
        name, tuple(rows), tuple(labels.values()), array, numbers, len(problems) == before
    )


def _totals(layout: _Layout) -> set[str]:
    """The labels of totals. Such a word names a place if it stands amid the ids along the top."""
    labels = list(layout.labels.values())
    inner = set(labels[1:-1])
    sides = (clean_id(cells[layout.side]) for _, cells in _body(layout))
    return {label for label in (*labels, *sides) if _TOTALS.fullmatch(heading_key(label))} - inner


def _report_repeats(labels: list[str], fault: str, problems: list[str]) -> None:
    repeated = [label for label, count in Counter(labels).items() if count > 1]
    add_problems(problems, repeated, lambda label: f"{fault} for {quote(label)}; keep one")


class _Values(dict[Cell, float]):
    """Reads cells on demand, and remembers the first million."""

    def __init__(self, reader: CellReader, infinite: bool) -> None:
        self.reader = reader
        self.infinite = infinite
        self.faults: dict[Cell, str] = {}

    def __missing__(self, cell: Cell) -> float:
        word = cell.strip().lower() if isinstance(cell, str) else None
        value = math.nan
        if self.infinite and word in _INFINITE:
            value = math.inf
        elif word not in _NOTHING:
            try:
                value = self.reader.number(cell)
            except ValueError as error:
                self.faults[cell] = str(error)
        if len(self) < 1_000_000:
            self[cell] = value
        return value
