"""The quantities that a model's folder derives from its parameters and results, each in a named cell or column."""

import re
from collections.abc import Callable

from xlrbc.config.build_config import BuildConfig
from xlrbc.config.quantities import SECOND_ORDER_RESULTS, Quantity
from xlrbc.contract.conditions import failed_check, gap_between, undefined_check
from xlrbc.contract.tolerances import STATED_STEADY_TOLERANCE
from xlrbc.model.expression import Leaf, Name, call, leaves, names_in
from xlrbc.reference.quantities import check_needs_second_order
from xlrbc.spreadsheet.formulas import quote
from xlrbc.spreadsheet.grid import Range
from xlrbc.spreadsheet.page import Page
from xlrbc.workbook.builder import Check, NamedCell, SheetBuilder
from xlrbc.workbook.moments.tables import PopulationMoments
from xlrbc.workbook.paths.responses import ImpulseResponses
from xlrbc.workbook.plan import Part
from xlrbc.workbook.solution.steady_state import SteadyCells
from xlrbc.workbook.tabs import METHOD
from xlrbc.workbook.transition.path import TransitionPath

_NO_VALUE, _NEEDS_SECOND_ORDER = "no value", "needs order 2"
_HOLDERS_OF_RESULTS = {"sd": PopulationMoments, "irf": ImpulseResponses}


class QuantityCells:
    """Each quantity has its named cell, `builder.name_of(Name(quantity))`."""


def quantities_part(config: BuildConfig) -> Part:
    """The part needs the moments or the impulse responses only if some formula uses them."""
    kinds = {key[0] for quantity in config.metadata.quantities.values() for key in quantity.results.values()}
    holders = tuple(holder for kind, holder in _HOLDERS_OF_RESULTS.items() if kind in kinds)
    uses_path = kinds or any(quantity.is_series for quantity in config.metadata.quantities.values())
    return Part(
        "quantities",
        METHOD,
        lay_out_quantities,
        needs=[SteadyCells, *([TransitionPath] if config.model.transition and uses_path else holders)],
        makes=[QuantityCells],
        applies=lambda config: config.metadata.quantities,
    )


def lay_out_quantities(builder: SheetBuilder, _: SteadyCells, *results: object) -> QuantityCells:
    quantities = builder.metadata.quantities.values()
    page = builder.page("Quantities derived from the model")
    block = ""
    for quantity in (each for each in quantities if not each.is_series):
        if quantity.block != block:
            block = quantity.block
            page.heading(block.replace("-", " ").capitalize() or "Other quantities")
        _lay_out_cell(builder, page, quantity)
    if series := [each for each in quantities if each.is_series]:
        [path] = results
        assert isinstance(path, TransitionPath)
        _lay_out_series(builder, page, series, path)
    return QuantityCells()


def _cell_names(builder: SheetBuilder, quantity: Quantity, others: Callable[[Leaf], str]) -> Callable[[Leaf], str]:
    def name_of(leaf: Leaf) -> str:
        if leaf.name not in quantity.results:
            return others(leaf)
        name = builder.names(*quantity.results[leaf.name])
        return f"INDEX({name},{leaf.offset})" if isinstance(leaf, Name) and leaf.offset else name

    return name_of


def _guarded(builder: SheetBuilder, quantity: Quantity, name_of: Callable[[Leaf], str]) -> str:
    """Return the formula, made to say so where it has no value."""
    formula = builder.formula(quantity.formula, name_of)
    may_be_text = {*builder.metadata.quantities, *quantity.results}
    cells = list(dict.fromkeys(name_of(leaf) for leaf in leaves(quantity.formula) if leaf.name in may_be_text))
    # Arithmetic on a text is an error, but MAX, MIN and comparisons would give a number.
    if cells and re.search(r"MAX\(|MIN\(|[<>=]", formula):
        formula = f"IF(COUNT({','.join(cells)})={len(cells)},{formula},{quote(_NO_VALUE)})"
    return f"IFERROR({formula},{quote(_NO_VALUE)})"


def _style(quantity: Quantity) -> str:
    return "percent" if quantity.percent else "number"


def _can_compute(builder: SheetBuilder, quantity: Quantity) -> bool:
    """A first-order workbook has no means and no corrections for risk."""
    kinds = {quantity.results[name][0] for name in names_in(quantity.formula) if name in quantity.results}
    return builder.config.is_second_order or kinds.isdisjoint(SECOND_ORDER_RESULTS)


def _lay_out_cell(builder: SheetBuilder, page: Page, quantity: Quantity) -> None:
    name_of = _cell_names(builder, quantity, builder.name_of)
    is_available = _can_compute(builder, quantity)
    formula = builder.formula(quantity.formula, name_of) if is_available else quote(_NEEDS_SECOND_ORDER)
    # The formula of an exercise is its model answer, so it is kept plain. It must then always have a value.
    guarded = formula if quantity.block or not is_available else _guarded(builder, quantity, name_of)
    item = NamedCell(builder.names.value(quantity.name), quantity.label, formula, quantity.meaning)
    cell = page.line(item.label, [guarded], item.meaning, _style(quantity))
    builder.register(item, cell, quantity.block)
    builder.results["quantity", quantity.name] = cell
    if quantity.block:
        builder.block(quantity.block).solves_linear_model = False
    if quantity.check and (builder.config.is_second_order or not check_needs_second_order(builder.metadata, quantity)):
        gap = builder.formula(gap_between(*quantity.check), name_of)
        complaint = f"IF(ISNUMBER({gap}),{quote(failed_check(quantity.name))},{quote(undefined_check(quantity.name))})"
        value = f"IF(ISNUMBER({item.name}),IFERROR({gap},1),0)"
        builder.checks.append(Check(f"Check of {quantity.name}", value, STATED_STEADY_TOLERANCE, complaint))
        if quantity.block:
            residual = builder.formula(call("-", *quantity.check), name_of)
            builder.block(quantity.block).residuals.append((f"the condition for {quantity.label}", residual))


def _lay_out_series(builder: SheetBuilder, page: Page, series: list[Quantity], path: TransitionPath) -> None:
    page.heading("Over time")
    for quantity in (each for each in series if each.meaning):
        page.text(f"{quantity.label}: {quantity.meaning}")
    _, body = page.table("t", [each.label for each in series], range(1, builder.config.periods + 1))
    columns: dict[str, Range] = {each.name: body.columns(index) for index, each in enumerate(series)}
    for quantity in series:

        def formula(row: int, quantity: Quantity = quantity) -> str:
            on_path = path.cells.cells_in(builder, row + 1)

            def others(leaf: Leaf) -> str:
                return columns[leaf.name].at(row) if leaf.name in columns else on_path(leaf)

            return _guarded(builder, quantity, _cell_names(builder, quantity, others))

        column = page.sheet.fill(columns[quantity.name], formula, _style(quantity))
        builder.book.define(builder.names.value(quantity.name), column)
        builder.results["quantity", quantity.name] = column
