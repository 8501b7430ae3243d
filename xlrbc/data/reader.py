"""Reads a user's data file into a `Dataset`, and says what it made of it."""

from pathlib import Path

from xlrbc import limits
from xlrbc.data import numbers
from xlrbc.data.dataset import FREQUENCIES, SERIES, Dataset
from xlrbc.data.dates import is_date, read_calendar
from xlrbc.data.headers import DATE, POPULATION, ROLES, find_columns, role_of
from xlrbc.data.options import DataFile
from xlrbc.data.shapes import one_row_to_a_date
from xlrbc.errors import InputError, excerpt
from xlrbc.files.tables import Row, Table, as_text, read_tables
from xlrbc.files.text import plain_words

_TITLE_ROWS, _WIDEST = 200, 500
_SUMMARIES = ("total", "sum", "mean", "average", "moyenne", "somme")


def read_dataset(file: DataFile) -> Dataset:
    path = Path(file.path)
    if file.decimal not in (None, ".", ","):
        raise InputError("The decimal mark must be '.' or ','.")
    # Downloads put a sheet of notes before the data, so the largest sheet is tried first.
    tables = sorted(read_tables(path, file.encoding), key=lambda table: -sum(len(row.cells) for row in table.rows))
    problems = []
    for table in tables[:10]:
        try:
            header, rows = _header_and_body(one_row_to_a_date(table.rows), file)
            columns = find_columns(header, file.columns)
        except InputError as error:
            problems.append(error)
            continue
        try:
            return _dataset(path, table, file, header, columns, rows)
        except InputError as error:
            raise InputError(f"{path}, {error}") from None
    raise InputError(f"{path}: {problems[0]}")


def _header_and_body(rows: list[Row], file: DataFile) -> tuple[list[str], list[Row]]:
    def holds_data(row: Row) -> bool:
        cells = row.cells[:_WIDEST]
        values = sum(numbers.is_number(cell) or is_date(cell) for cell in cells)
        return values >= 2 and any(map(is_date, cells)) and any(map(numbers.is_number, cells))

    def series_named(row: Row) -> int:
        cells = [as_text(cell) for cell in row.cells[:_WIDEST]]
        asked = {plain_words(header) for header in file.columns.values()}
        return len({found[0] for cell in cells if (found := role_of(cell))}) + sum(
            plain_words(cell) in asked for cell in cells
        )

    start = next((index for index, row in enumerate(rows[: _TITLE_ROWS * 10]) if holds_data(row)), None)
    if start is None:
        raise InputError("no row has a date and a number. Dates look like 1990-01-01, 1990Q1, Q1 1990, 1990:1 or 1990.")
    candidates = [index for index in range(start) if sum(cell != "" for cell in rows[index].cells) > 0][-_TITLE_ROWS:]
    if not candidates:
        raise InputError("the first row already holds data. Add a row of headers, such as Date, GDP, Consumption.")
    header = max(candidates, key=lambda index: (series_named(rows[index]), index))
    return [as_text(cell) for cell in rows[header].cells[:_WIDEST]], rows[header + 1 :]


def _date_column(header: list[str], columns: dict[str, int], rows: list[Row]) -> int:
    if DATE in columns:
        return columns[DATE]

    def merit(column: int) -> tuple[bool, bool, bool, int]:
        cells = [row.get(column) for row in rows[:40]]
        dates = [cell for cell in cells if is_date(cell)]
        named = (role_of(header[column]) or ("",))[0] == DATE
        return 2 * len(dates) > len(cells), not all(map(numbers.is_number, dates)), named, -column

    return max((column for column in range(len(header)) if column not in columns.values()), key=merit, default=0)


def _dataset(
    path: Path, table: Table, file: DataFile, header: list[str], columns: dict[str, int], rows: list[Row]
) -> Dataset:
    if len(rows) > limits.OBSERVATIONS + _TITLE_ROWS:
        raise _too_long(rows[limits.OBSERVATIONS])
    when = _date_column(header, columns, rows)
    columns = {role: columns[role] for role in (*SERIES, POPULATION) if role in columns}
    rows = _dated_rows(rows, when, columns, len(header), table)
    calendar = read_calendar([row.get(when) for row in rows], [row.place for row in rows])
    ordered = sorted(zip(calendar.periods, rows, strict=True), key=lambda pair: pair[0])
    understood = []
    for role in [
        role for role in columns if role != "y" and all(numbers.is_missing(row.get(columns[role])) for row in rows)
    ]:
        understood.append(f"{excerpt(header[columns.pop(role)])} is empty, and is left out.")

    complete = [
        index
        for index, (_, row) in enumerate(ordered)
        if not any(numbers.is_missing(row.get(c)) for c in columns.values())
    ]
    kept = ordered[complete[0] : complete[-1] + 1] if complete else []
    if len(kept) < limits.MIN_OBSERVATIONS:
        raise InputError(
            f"only {len(kept)} rows have a date and every series; at least {limits.MIN_OBSERVATIONS} are needed."
        )
    if len(kept) > limits.OBSERVATIONS:
        raise _too_long(kept[limits.OBSERVATIONS][1])
    if len(kept) < len(ordered):
        understood.append(
            f"{len(ordered) - len(kept)} period(s) at the start or the end lack a series, and are left out."
        )

    cells = [(row.place, row.get(column)) for _, row in kept for column in columns.values()]
    mark = file.decimal or numbers.decimal_mark(cells, table.separator)
    dates = tuple(calendar.label(period) for period, _ in kept)
    places = [
        row.place if date in row.place else f"{row.place} ({date})" for date, (_, row) in zip(dates, kept, strict=True)
    ]
    series = {
        role: tuple(
            numbers.positive_number(row.get(column), mark, place, header[column])
            for place, (_, row) in zip(places, kept, strict=True)
        )
        for role, column in columns.items()
    }
    if people := series.pop(POPULATION, None):
        series = {role: tuple(x / n for x, n in zip(values, people, strict=True)) for role, values in series.items()}
    elif any(role_of(title) == (POPULATION, True) for title in header):
        understood.append("The population column is not used. To divide by it, add --column pop=HEADER.")

    order = ", newest first" * (calendar.periods[0] > calendar.periods[-1])
    missing = ", ".join(label for role, label in SERIES.items() if role not in series)
    summary = [
        f"Read {path.name} as {table.form}{' and decimal commas' * (mark == ',')}: {len(dates)} "
        f"{FREQUENCIES[calendar.per_year]} observations, {dates[0]} to {dates[-1]}{order}.",
        "; ".join(f"{ROLES[role]} ({role}) is {excerpt(header[column])}" for role, column in columns.items()).replace(
            "output", "Output", 1
        )
        + (f". No data on: {missing}." if missing else "."),
    ]
    source = f"From the file {path.name}{', per head' * bool(people)}."
    return Dataset(source, dates, calendar.per_year, series, (*summary, *understood))


def _too_long(row: Row) -> InputError:
    return InputError(f"{row.place}: the file has more than {limits.OBSERVATIONS:,} observations, which is the limit.")


def _dated_rows(rows: list[Row], when: int, columns: dict[str, int], width: int, table: Table) -> list[Row]:
    """Leaves out units, footnotes and totals. A row with values must have a date."""
    dated = []
    for row in rows:
        if is_date(row.get(when)):
            if table.separator and any(numbers.is_number(cell) for cell in row.cells[width:]):
                raise InputError(
                    f"{row.place}: it has more cells than the header. A decimal comma in a file that commas separate "
                    "needs quotation marks; or save the file with semicolons."
                )
            dated.append(row)
        elif any(numbers.is_number(row.get(column)) for column in columns.values()) and not any(
            plain_words(as_text(cell)) in _SUMMARIES for cell in row.cells[:3]
        ):
            raise InputError(
                f"{row.place}: {excerpt(as_text(row.get(when)))} is not a date such as 1990-01-01 or 1990Q1."
            )
    return dated
