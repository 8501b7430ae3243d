"""The first-order approximation: each equation's partial derivatives at the steady state."""

from functools import partial
from typing import NamedTuple

from xlrbc.contract import conditions
from xlrbc.model.expression import ZERO, Leaf, Name, leaves
from xlrbc.model.model import Equation
from xlrbc.model.readable import readable_equation
from xlrbc.model.timing import as_written
from xlrbc.spreadsheet.formulas import number
from xlrbc.spreadsheet.grid import Range
from xlrbc.spreadsheet.page import Entry, Page
from xlrbc.workbook.builder import NamedCell, SheetBuilder, shorten
from xlrbc.workbook.solution.steady_state import SteadyCells

DERIVATIVES = "derivatives"
_DIFFERENCE_STEP = 1e-5
_DATES: dict[int, list[str]] = {-1: ["lag"], 0: [], 1: ["next"], 2: ["next2"]}


class LinearModel(NamedTuple):
    slopes: list[dict[Name, str]]
    """For each equation, the cell of its derivative with respect to each dated variable or shock."""
    matrices: dict[int, Range]
    """A₀, A₁ and A₂, by date."""
    shocks: Range

    def entry(self, equation: int, symbol: Name, sign: str = "") -> Entry:
        return sign + self.slopes[equation][symbol] if symbol in self.slopes[equation] else 0.0


def lay_out_linear_model(builder: SheetBuilder, _: SteadyCells) -> LinearModel:
    form = builder.form
    page = builder.page("The first-order approximation around the steady state")
    page.text(
        "Write each equation as f = left side − right side = 0. Its first-order approximation has the partial "
        "derivatives of f as coefficients. They are evaluated at the steady state, in the model's own units."
    )
    slopes = [_slopes(builder, page, index, equation) for index, equation in enumerate(form.equations, 1)]

    page.heading("The derivatives as matrices: A₀·x(−1) + A₁·x + A₂·x(+1) + C·e = 0")
    if builder.model.predetermined:
        page.text(
            "Here a predetermined variable is dated when it is chosen, so the k of x is the k(+1) of the equations."
        )
    equations = [equation.label for equation in form.equations]

    def matrix(name: str, title: str, symbols: list[Name]) -> Range:
        entries = [[row.get(symbol, 0.0) for symbol in symbols] for row in slopes]
        area = builder.matrix(page, name, title, equations, [as_written(builder.model, x) for x in symbols], entries)
        builder.results[(name,)] = area
        return area

    dates = {-1: ("slopes_past", "A₀"), 0: ("slopes_today", "A₁"), 1: ("slopes_future", "A₂")}
    matrices = {date: matrix(*dates[date], [Name(name, date) for name in form.variables]) for date in dates}
    return LinearModel(slopes, matrices, matrix("slopes_shocks", "C", [Name(shock) for shock in builder.model.shocks]))


def _slopes(builder: SheetBuilder, page: Page, index: int, equation: Equation) -> dict[Name, str]:
    written_as = builder.model.equations[index - 1] if index <= len(builder.model.equations) else None
    text = readable_equation(builder.model, written_as) if written_as else equation.text
    page.text(f"{equation.label}:  {shorten(text, 600)}", "caption")
    dated = (*builder.form.variables, *builder.model.shocks)
    symbols = dict.fromkeys(leaf for leaf in leaves(equation.residual) if isinstance(leaf, Name) and leaf.name in dated)
    cells, first = {}, page.area()
    for symbol in symbols:
        slope = builder.derivative(equation.residual, symbol)
        if slope == ZERO:
            continue
        written = as_written(builder.model, symbol)
        item = NamedCell(
            "",
            f"∂f/∂{written}",
            builder.formula(slope),
            f"the partial derivative of left side − right side in {equation.label}",
        )
        cell = page.line(item.label, [item.formula])
        if builder.metadata.method:
            # With a method, this sheet only serves the checks, and its cells need no names.
            cells[symbol] = str(cell)
            continue
        date = _DATES[symbol.offset + (symbol.name in builder.model.predetermined)]
        cells[symbol] = builder.names(f"slope{index}", symbol.name, *date)
        builder.register(item._replace(name=cells[symbol]), cell, DERIVATIVES)
        block = builder.block(DERIVATIVES)
        block.residuals.append(
            (f"{equation.label}, in {written}", partial(_finite_difference_error, equation, symbol, cells[symbol]))
        )
        block.tolerance = _DIFFERENCE_STEP
    if cells:
        missing = f"{len(cells)}-COUNT({first.rows(0, len(cells))})"
        more = f"It is {shorten(equation.label, 60)}."
        builder.require(conditions.FINITE_DERIVATIVES, f"Undefined derivatives: {equation.label}", missing, more=more)
    page.skip()
    return cells


def _finite_difference_error(equation: Equation, symbol: Name, slope: str, builder: SheetBuilder) -> str:
    """The relative difference between a derivative's cell and a central finite difference of the equation."""
    level = builder.name_of(symbol)
    step = f"{number(_DIFFERENCE_STEP)}*(ABS({level})+0.01)"

    def residual(sign: str) -> str:
        def name_of(leaf: Leaf) -> str:
            return f"({level}{sign}{step})" if leaf == symbol else builder.name_of(leaf)

        return builder.formula(equation.residual, name_of)

    return f"(({residual('+')})-({residual('-')})-2*{step}*{slope})/(2*{step}*MAX(1,ABS({slope})))"
