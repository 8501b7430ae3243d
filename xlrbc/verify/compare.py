"""Compares a workbook's formulas with those that xlrbc writes, and its numbers with the reference solver's."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from xlrbc.contract.tolerances import VERIFY_TOLERANCE
from xlrbc.reference.arrays import NO_NUMBER
from xlrbc.spreadsheet.grid import Book, Formula, Position, Range, Scalar, Values
from xlrbc.spreadsheet.references import canonical
from xlrbc.verify.expected import Expected
from xlrbc.workbook.builder import Key, PartOutput, shorten


@dataclass(frozen=True)
class Report:
    """The result of comparing a workbook with the reference solver.

    Attributes:
        cells_compared: The number of result cells that were compared.
        largest_difference: The largest difference among them. It is relative for results that are larger than 1.
        formulas_compared: The number of formulas that were compared with those that xlrbc writes. Only `check`
            compares formulas, and only in a workbook that this release laid out.
        wrong_cell: The first wrong cell, such as "Model!D17", or None.
        problem: A sentence that says what is wrong, or None.
        notes: Warnings, and remarks on what could not be compared.

    Example:
        >>> report = xlrbc.build("nk", sheets="model").report
        >>> report.ok, report.wrong_cell, report.cells_compared > 100
        (True, None, True)
    """

    cells_compared: int = 0
    largest_difference: float = 0.0
    formulas_compared: int = 0
    wrong_cell: str | None = None
    problem: str | None = None
    notes: tuple[str, ...] = ()

    @property
    def ok(self) -> bool:
        """Whether the workbook is right."""
        return self.problem is None


def described(book: Book, cell: Range) -> str:
    """Return a cell's address with its name, such as "Model!D6 (ss_k)"."""
    name = next((name for name, area in book.defined.items() if area == cell), None)
    return f"{cell.label} ({name})" if name else cell.label


def value_at(values: Values, cell: Range) -> Scalar:
    return values.get(cell.sheet, {}).get((cell.row, cell.column))


def is_error(value: Scalar) -> bool:
    return (
        isinstance(value, str)
        and value.startswith("#")
        and value.rstrip("!?").replace("/", "")[1:].isalnum()
        and value.isupper()
    )


def compare_formulas(layout: PartOutput, found: Book) -> Report:
    """Report the first formula, constant or name of the layout that `found` has changed. Added cells are allowed."""
    ours, count = layout.book, 0
    changeable = {(area.sheet, position) for area in layout.free for position in area.positions()}
    for sheet in ours.sheets.values():
        if sheet.name not in found.sheets:
            return Report(problem=f"The sheet '{sheet.name}' is missing: it was renamed or deleted.")
        theirs = found.sheets[sheet.name]
        count += list(map(type, sheet.cells.values())).count(Formula)
        pairs = zip(sheet.cells.items(), map(theirs.cells.get, sheet.cells), strict=True)
        unlike = {at for (at, content), actual in pairs if actual != content or type(actual) is not type(content)}
        for position in sorted(unlike | sheet.arrays.keys()):
            if (sheet.name, position) in changeable:
                continue
            cell = Range(sheet.name, *position)
            changed = _difference(sheet.cells[position], theirs.cells.get(position), sheet.name)
            if problem := (changed, cell) if changed else _array_difference(ours, found, sheet.name, position):
                text, cell = problem
                return Report(formulas_compared=count, wrong_cell=cell.label, problem=f"{described(ours, cell)} {text}")
    theirs_by_name = {name.lower(): area for name, area in found.defined.items()}
    for name, area in ours.defined.items():
        if theirs_by_name.get(name.lower()) != area:
            return Report(wrong_cell=area.label, problem=f"The name {name} no longer stands for {area.label}.")
    return Report(formulas_compared=count)


def _formatted(content: Scalar) -> str:
    if content is None:
        return "nothing"
    return f"{content:.12g}" if isinstance(content, float) else shorten(str(content), 200)


def _difference(content: Scalar, actual: Scalar, sheet: str) -> str | None:
    if isinstance(content, Formula):
        if not isinstance(actual, Formula):
            return f"was overwritten: it holds {_formatted(actual)} in place of the formula {_formatted(content)}"
        if actual != content and canonical(actual, sheet) != canonical(content, sheet):
            return f"was changed: it holds {_formatted(actual)} in place of {_formatted(content)}"
    elif isinstance(content, int | float) and not (
        isinstance(actual, int | float) and math.isclose(actual, content, rel_tol=1e-9, abs_tol=1e-12)
    ):
        return f"was changed: it holds {_formatted(actual)} in place of {_formatted(content)}"
    return None


def _array_difference(ours: Book, found: Book, sheet: str, corner: Position) -> tuple[str, Range] | None:
    area, theirs = ours.sheets[sheet].arrays.get(corner), found.sheets[sheet]
    if not area:
        return None
    if theirs.arrays.get(corner) != area:
        return f"was changed: its formula no longer covers {area.label} as one array", area.cell(0)
    intruder = next(
        (position for position in area.positions() if position != corner and position in theirs.cells), None
    )
    return (f"was overwritten: it is part of the array {area.label}", Range(sheet, *intruder)) if intruder else None


def _by_cell(entry: Expected) -> Iterator[tuple[float, float, bool]]:
    """Return each cell's expected value, the scale of its difference, and whether it may hold text."""
    targets = np.asarray(entry.values, dtype=float)
    if not targets.ndim and math.isfinite(target := float(targets)):
        # Most results are single numbers, for which the arrays below would take most of the time.
        return iter([(target, max(float(np.asarray(entry.scale)), abs(target)), bool(entry.may_be_text))])
    if not entry.may_be_skipped:
        targets = np.where(np.isinf(targets), NO_NUMBER, targets)
    sizes = np.where(np.isfinite(targets), np.abs(targets), 0)
    largest = np.minimum.outer(sizes.max(axis=1), sizes.max(axis=0)) if entry.has_mixed_units else sizes.max(initial=0)
    columns = targets, np.maximum(entry.scale, largest), entry.may_be_text
    return zip(*(np.full(targets.shape, each).ravel().tolist() for each in columns), strict=True)


def compare_values(book: Book, cells: Mapping[Key, Range], expected: Mapping[Key, Expected], values: Values) -> Report:
    """Compare each result cell with its expected value, and report the first that differs."""
    count, largest, first_wrong = 0, 0.0, None
    for key, area in cells.items():
        entry = expected[key]
        sheet = values.get(area.sheet, {})
        for position, (target, scale, may_be_text) in zip(area.positions(), _by_cell(entry), strict=True):
            actual = sheet.get(position)
            if math.isinf(target):
                continue
            count += 1
            if isinstance(actual, int | float) and not isinstance(actual, bool) and not math.isnan(target):
                difference = abs(actual - target) / scale
                largest = max(largest, difference)
                right = difference <= VERIFY_TOLERANCE
            else:
                right = isinstance(actual, str) and not is_error(actual) and (math.isnan(target) or may_be_text)
            if not right and not first_wrong:
                first_wrong = Range(area.sheet, *position), actual, target
    if not first_wrong:
        return Report(count, largest)
    cell, actual, target = first_wrong
    theirs = "no number" if math.isnan(target) else _formatted(target)
    problem = f"{described(book, cell)} is {_formatted(actual)}, and the reference solver has {theirs}."
    return Report(count, largest, wrong_cell=cell.label, problem=problem)
