"""Read a table with a row of headings, column by column."""

import datetime as dt
from array import array
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, NamedTuple

from transit_dar.tables.cells import CellReader, Value
from transit_dar.tables.columns import Column, Heading, choose_headings, match_headings
from transit_dar.tables.grid import Cell, Grid, is_blank, is_empty
from transit_dar.tables.limits import MAX_ROWS
from transit_dar.tables.messages import UnreadableError, add_problems, quote, warn
from transit_dar.tables.numbers import decimal_marks
from transit_dar.tables.source import FilePath, Source, open_source
from transit_dar.tables.times import split_date

_NUMERIC = ("number", "integer", "time")
_SPARE_LINES = 100_000  # titles, empty rows and line breaks in cells
_SHEET_ROWS = 1_048_576  # a spreadsheet may save all its rows, however few are filled


@dataclass(frozen=True)
class Table:
    """The values of a table: `table["demand"][i]` is None where blank, bad or absent.

    Attributes:
        name: The file's name, for messages.
        values: A list for every column that was asked for.
        row_numbers: Each row's number in the file.
        headings: For the columns that the file has, their headings as written.
        clock: The columns that held clock times.
        ok: Whether the file was read without a problem. An unreadable file has no rows.
    """

    name: str
    values: Mapping[str, list[Any]]
    row_numbers: Sequence[int] = ()
    headings: Mapping[str, str] = field(default_factory=dict)
    clock: frozenset[str] = frozenset()
    ok: bool = False

    def __len__(self) -> int:
        return len(self.row_numbers)

    def __contains__(self, column: str) -> bool:
        return column in self.headings

    def __getitem__(self, column: str) -> list[Any]:
        return self.values[column]

    def where(self, index: int) -> str:
        """Name a row as its author sees it: `demand.csv, row 7`."""
        return f"{self.name}, row {self.row_numbers[index]}"


class _Header(NamedTuple):
    required: int
    known: int
    grid: Grid
    number: int
    cells: list[Cell]


def has_columns(source: Source, columns: Sequence[Column]) -> bool:
    """Whether a file has a row of headings with all the required columns."""
    required = sum(column.required for column in columns)
    return any(header.required == required for header in _headers(source, columns))


def read_table(
    path: FilePath | Source,
    columns: Sequence[Column],
    problems: list[str],
    max_rows: int = MAX_ROWS,
) -> Table:
    """Read these columns from a CSV file or a workbook, adding what is wrong to `problems`."""
    before = len(problems)
    source = open_source(path, problems)
    nothing = Table(source.name if source else str(path), {column.name: [] for column in columns})
    if source is None:
        return nothing
    name = source.name
    try:
        header = _find_header(source, columns)
        name = header.grid.name
        headings = choose_headings(header.cells, columns, f"{name}, row {header.number}", problems)
        if len(problems) > before:
            return nothing
        numbers, cells = _collect(header, headings, max_rows, problems)
    except UnreadableError as error:
        problems.append(f"{name}: {error}")
        return nothing
    readers = _readers(columns, headings, cells, name)
    values: dict[str, list[Any]] = {}
    for column in columns:
        if reader := readers.get(column.name):
            values[column.name] = _convert(
                reader, cells.pop(column.name), numbers, header, problems
            )
        else:
            values[column.name] = [None] * len(numbers)
    texts = {key: heading.text for key, heading in headings.items()}
    clock = frozenset(key for key, reader in readers.items() if reader.clock)
    return Table(name, values, numbers, texts, clock, ok=len(problems) == before)


def _headers(source: Source, columns: Sequence[Column]) -> list[_Header]:
    """For each grid, the row that looks most like the headings."""
    best = []
    for grid in source.grids:
        rows = []
        for number, cells in grid.top():
            found = match_headings(cells, columns)
            required = sum(column.required and column.name in found for column in columns)
            rows.append(_Header(required, len(found), grid, number, cells))
        if rows:
            best.append(max(rows, key=lambda header: header[:2]))
    return [header for header in best if header.known]


def _find_header(source: Source, columns: Sequence[Column]) -> _Header:
    headers = _headers(source, columns)
    if not headers:
        wanted = [column.name for column in columns if column.required]
        names = ", ".join(wanted or [column.name for column in columns])
        raise UnreadableError(f"{_why_no_header(source)}; its first row should name {names}")
    best = max(headers, key=lambda header: header[:2])
    enough = min(best.known, best.required + 1)
    rivals = [each for each in headers if each.required == best.required and each.known >= enough]
    if len(rivals) > 1 and not best.grid.delimiter:
        warn(
            f"{best.grid.name} is read, though other sheets have such columns too; "
            f"to choose, write {source.name}#SHEET"
        )
    return best


def _why_no_header(source: Source) -> str:
    for grid in source.grids:
        if top := grid.top():
            start = (grid.delimiter or ",").join(map(str, top[0][1]))
            return f"has no headings that are known (it starts with {quote(start)})"
    for grid in source.grids:
        for _ in islice(grid.rows(), _SPARE_LINES):  # Raises if no row was seen for a fault.
            pass
    return "is empty"


def _collect(
    header: _Header, headings: Mapping[str, Heading], max_rows: int, problems: list[str]
) -> tuple[Sequence[int], dict[str, list[Cell]]]:
    """The numbers of the rows that hold anything, and their cells by column."""
    grid, width = header.grid, len(header.cells)
    too_long = UnreadableError(f"has more than {max_rows:,} rows, the limit")
    if grid.height > max(max_rows + header.number, _SHEET_ROWS) + 1:
        raise too_long
    numbers = array("l")
    cells: dict[str, list[Cell]] = {name: [] for name in headings}
    targets = [(cells[name].append, heading.position) for name, heading in headings.items()]
    first = targets[0][1]
    share = {"": ""}.setdefault  # Equal cells share one string, which saves most of the memory.
    spilt: list[int] = []
    padded: list[int] = []
    for number, row in islice(grid.rows(), header.number, None):
        if len(row) < width:
            row += [""] * (width - len(row))
        if is_blank(row[first]) and is_empty(row):
            continue
        if len(row) > width:
            (padded if is_empty(row[width:]) else spilt).append(number)
        numbers.append(number)
        if len(numbers) > max_rows:
            raise too_long
        for append, position in targets:
            append(share(row[position], row[position]))  # type: ignore[arg-type]
    _report_long_rows(grid, spilt, padded if len(padded) < len(numbers) else [], problems)
    return numbers, cells


def _report_long_rows(grid: Grid, spilt: list[int], padded: list[int], problems: list[str]) -> None:
    fault = "there are more cells than headings; "
    if grid.delimiter == ",":
        fault += "a comma in a number (1,200 or 2,5) or a name is ambiguous unless it is in quotes"
    else:
        fault += "remove the last cells or give them a heading"
    add_problems(problems, spilt, lambda number: f"{grid.name}, row {number}: {fault}")
    if padded and grid.delimiter == ",":
        warn(f"{grid.name}, row {padded[0]}: {fault}")


def _readers(
    columns: Sequence[Column],
    headings: Mapping[str, Heading],
    cells: Mapping[str, list[Cell]],
    name: str,
) -> dict[str, CellReader]:
    present = [column for column in columns if column.name in headings]
    marks = {c.name: decimal_marks(set(cells[c.name])) for c in present if c.kind in _NUMERIC}
    file_marks = set().union(*marks.values())
    times = (cell for c in present if c.kind == "time" for cell in set(cells[c.name]))
    first_day = _first_day(times, name)
    return {
        column.name: CellReader(
            column,
            marks.get(column.name) or file_marks,
            headings[column.name].factor or 1.0,
            first_day,
        )
        for column in present
    }


def _first_day(times: Iterable[Cell], name: str) -> dt.date | None:
    days = {day for cell in times if isinstance(cell, str) and (day := split_date(cell)[0])}
    if len(days) > 1:
        warn(f"{name} has times on {len(days)} dates; they count from midnight on {min(days)}")
    return min(days, default=None)


def _convert(
    reader: CellReader,
    cells: list[Cell],
    numbers: Sequence[int],
    header: _Header,
    problems: list[str],
) -> list[Value | None]:
    """Read each distinct cell once, and report the rows of those that are bad."""
    column, grid = reader.column, header.grid
    values: dict[Cell, Value | None] = dict.fromkeys(cells)
    faults: dict[Cell, str] = {}
    for cell in values:
        if not is_blank(cell):
            try:
                values[cell] = reader.read(cell)
            except ValueError as error:
                faults[cell] = str(error)
        elif column.required and not column.blanks:
            faults[cell] = "is blank; fill it in, or remove the row"
    if column.kind in _NUMERIC:
        reader.warn_of_doubts(values, f"{grid.name}, column {quote(column.name)}", grid.delimiter)

    def describe(index: int) -> str:
        cell = cells[index]
        value = "" if is_blank(cell) else f" {quote(cell)}"
        return f"{grid.name}, row {numbers[index]}: {column.name}{value} {faults[cell]}"

    by_fault: dict[str, list[int]] = {}
    for index, cell in enumerate(cells if faults else ()):
        if cell in faults:
            by_fault.setdefault(faults[cell].partition(";")[0], []).append(index)
    for indexes in by_fault.values():
        add_problems(problems, indexes, describe)
    return [values[cell] for cell in cells]
