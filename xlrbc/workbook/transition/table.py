"""The table of a perfect-foresight path, and the residuals that test it."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from xlrbc.contract import conditions
from xlrbc.contract.tolerances import PATH_TOLERANCE
from xlrbc.model.expression import ONE, Call, Expression, Leaf, Name, call, leaves
from xlrbc.model.model import Model
from xlrbc.model.timing import dynamic_variables
from xlrbc.spreadsheet.formulas import elementwise, largest
from xlrbc.spreadsheet.grid import Range
from xlrbc.spreadsheet.page import Entry, Page
from xlrbc.workbook.builder import SheetBuilder, shorten
from xlrbc.workbook.solution.scales import can_be_zero, is_nonzero, scale_of


class PathTable(NamedTuple):
    """In the file's timing. Rows above period 1 hold the start, and rows below the last period the end."""

    time: Range
    columns: dict[str, Range]
    residuals: Range
    first: int
    periods: int

    def during(self, name: str, offset: int = 0) -> Range:
        return self.columns[name].rows(1 - self.first + offset, self.periods)

    def at(self, name: str, period: int) -> Range:
        return self.columns[name].cell(period - self.first)

    def cells_in(self, builder: SheetBuilder, period: int) -> Callable[[Leaf], str]:
        def cell(leaf: Leaf) -> str:
            if isinstance(leaf, Name) and leaf.name in self.columns:
                return self.columns[leaf.name].at(period + leaf.offset - self.first)
            return builder.name_of(leaf)

        return cell


def _dated(model: Model) -> list[Name]:
    symbols = (leaf for equation in model.equations for leaf in leaves(equation.residual))
    return [x for x in symbols if isinstance(x, Name) and (x.name in model.variables or x.name in model.shocks)]


def lay_out_table(
    builder: SheetBuilder,
    page: Page,
    periods: int,
    past: Callable[[str, int], Entry],
    scheduled: Callable[[str, int], Entry],
    more_titles: Sequence[str] = (),
) -> PathTable:
    """Fills in all but the unknowns. `past` gives a name's value so many periods before its last known one."""
    model, sheet = builder.model, page.sheet
    offsets, names = [symbol.offset for symbol in _dated(model)], (*model.shocks, *model.variables)
    first, last = min(0, 1 + min(offsets)), periods + max(*offsets, 1 + bool(model.predetermined))
    time, body = page.table("t", [*map(builder.label, names), *more_titles], range(first, last + 1))
    columns = {name: body.columns(index) for index, name in enumerate(names)}
    workings = builder.workings("The residuals along the path: each equation's left side minus its right side")
    residuals = workings.table("t", [equation.label for equation in model.equations], range(1, periods + 1))[1]
    table = PathTable(time, columns, residuals, first, periods)
    starts_in_steady_state = not model.transition or model.transition.starts_in_steady_state
    ends_in_steady_state = model.transition and model.transition.ends_in_steady_state
    ahead = {x.name for x in _dated(model) if x.offset > (x.name in model.predetermined)}
    for name, column in columns.items():
        shift = int(name in model.predetermined)
        for t in range(first, 1 + shift):
            # A start that is no steady state gives only the values that the equations look back to. The rest are zero.
            is_given = starts_in_steady_state or t > 0 or any(x.name == name and t > x.offset for x in _dated(model))
            style = "number bold" if is_given else "invisible"
            page.put(column.row + t - first, column.column, past(name, shift - t), style)
        for t in range(periods + 1 + shift, last + 1) if ends_in_steady_state or name in ahead else ():
            page.put(column.row + t - first, column.column, builder.name_of(Name(name)), "number bold")
    if not starts_in_steady_state and min(offsets) >= 0:
        sheet.heights[time.row], sheet.styles[time.row, time.column] = 1, "invisible"
    for name in model.shocks:
        column = sheet.fill(
            table.during(name), partial(lambda name, row: scheduled(name, row + 1), name), "number input"
        )
        builder.result(("exo", name), column)
        builder.free.append(column)
        rule = {"validate": "decimal", "criteria": "between", "minimum": -1e99, "maximum": 1e99}
        sheet.validations.append((column, rule | {"error_message": "Type a number, or a formula that gives one."}))
        more = f"A cell in the column of {name} holds no number."
        builder.require(
            conditions.REAL_VALUES, f"Periods without a value of {name}", f"{periods}-COUNT({column})", more=more
        )
        for period, value in builder.config.typed_paths.get(name, {}).items():
            if period <= periods:
                sheet.cells[column.row + period - 1, column.column] = value
    for name in model.variables:
        builder.result(("path", name), table.during(name))
    for index in range(len(model.equations)):

        def residual(row: int, index: int = index) -> str:
            return builder.formula(model.equations[index].residual, table.cells_in(builder, row + 1))

        workings.sheet.fill(residuals.columns(index), residual, "scientific note")
    return table


def copy_solution(builder: SheetBuilder, table: PathTable, found: Mapping[str, Range]) -> None:
    """Copies the solver's result into the table. `found` has each variable from period 0, dated when it is chosen."""
    for name in builder.model.variables:
        column = table.during(name, int(name in builder.model.predetermined))
        builder.book.sheets[column.sheet].fill(column, found[name].rows(1).at)
    for name in (name for name in builder.form.forward if name in found and not builder.model.transition):
        base = builder.form.base[name]
        cell = table.at(base, table.periods + 1 + builder.form.offset[name] + (base in builder.model.predetermined))
        builder.book.sheets[cell.sheet].formula(cell.row, cell.column, found[name].at(table.periods + 1), "number bold")


def check_path(builder: SheetBuilder, table: PathTable, advice: str) -> str:
    """Tests the residuals. Returns a formula for the largest share of its gap to the steady state that remains."""
    model = builder.model
    page = builder.workings("The accuracy of the path")
    page.header("", ["scale", "remaining gap, as a share of the largest"])
    sizes, left = {}, page.area(len(model.variables), column=2)
    for name in (*model.variables, *model.shocks):
        size, end = largest(table.columns[name]), builder.name_of(Name(name))
        way = f"MAX(MAX({table.during(name)})-{end},{end}-MIN({table.during(name)}))+1E-8*MAX(1,ABS({end}))"
        share = [f"ABS({table.at(name, table.periods)}-{end})/({way})"] * (name in model.variables)
        if name in model.shocks or can_be_zero(builder, name):
            size = f"IF({is_nonzero(size, '1' if name in model.shocks else scale_of(builder, name))},{size},1)"
        sizes[name] = page.line(builder.label(name), [size, *share]).cell(0)

    def cells(leaf: Leaf) -> str:
        if leaf.name.startswith("|"):
            return str(sizes.get(leaf.name[1:]) or f"ABS({builder.name_of(Name(leaf.name[1:]))})")
        return (
            str(table.during(leaf.name, leaf.offset))
            if isinstance(leaf, Name) and leaf.name in sizes
            else builder.name_of(leaf)
        )

    page.header("", ["largest term", "largest relative residual"])
    for index, equation in enumerate(model.equations):
        column, size_cell = table.residuals.columns(index), page.area()
        terms = conditions.size_of_terms(equation.residual, lambda leaf: Name(f"|{leaf.name}"), "largest")
        if formula := builder.array_formula(_by_columns(terms), cells):
            page.sheet.array(size_cell, formula)
        else:
            page.sheet.put(page.row, 1, 1.0, "number")
        gap = f"IF(COUNT({column})={table.periods},{largest(column)}/IF(SIGN({size_cell})=1,{size_cell},1),1)"
        cell = page.sheet.formula(page.row, 2, gap, "scientific")
        page.line(equation.label, [])
        more = f"'{shorten(equation.label, 60)}' does not hold. {advice}"
        builder.require(conditions.PATH, f"Along the path: {equation.label}", str(cell), PATH_TOLERANCE, more)
    builder.define("way_left", page.line("largest remaining gap", [f"MAX({left})"], style="percent"))
    judged = [left.cell(model.variables.index(name)) for name in dynamic_variables(model)]
    return str(page.line("the same, among dynamic variables", [f"MAX({','.join(map(str, judged))})"], style="percent"))


def _by_columns(size: Expression) -> Expression:
    """What stands inside `largest` is calculated for all periods at once. Where no engine can, it counts as 1."""
    if not isinstance(size, Call):
        return size
    if size.function == "largest":
        inner = elementwise(size.arguments[0])
        return call("largest", inner) if inner else ONE
    return call(size.function, *map(_by_columns, size.arguments))
