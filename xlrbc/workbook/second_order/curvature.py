"""The Hessian of each equation, and the quadratic terms that it adds to the linearised equation."""

from typing import NamedTuple

from xlrbc.contract import conditions
from xlrbc.model.expression import ZERO, Expression, Name, leaves
from xlrbc.model.model import Equation
from xlrbc.model.timing import as_written
from xlrbc.spreadsheet.formulas import product
from xlrbc.spreadsheet.grid import Range
from xlrbc.spreadsheet.page import Entry, Page
from xlrbc.workbook.builder import SheetBuilder, shorten
from xlrbc.workbook.second_order.terms import FirstOrderCells


class CurvatureTerms(NamedTuple):
    """What the second derivatives add to each equation, when the variables follow the first-order solution."""

    on_products: Range
    """Q: the coefficient of each product of two entries of z."""
    constant: Range
    """q: the expected contribution of future shocks."""


def lay_out_curvature(builder: SheetBuilder, first: FirstOrderCells) -> CurvatureTerms:
    terms, equations = first.terms, builder.form.equations
    page = builder.workings("Second order, step 2: the second derivatives of the equations")
    page.text(
        "Write an equation as left side − right side = 0. Its Hessian F holds the second derivatives of that "
        "difference at the steady state. Its variables are V·z to first order, and future shocks add U·ε to those "
        "dated ahead. So its second-order term has the expected value zᵀ·Vᵀ·F·V·z/2 + trace(Uᵀ·F·U)/2. "
        "Linear equations have no such term, and are left out."
    )
    found = [_equation_terms(builder, page, first, equation) for equation in equations]

    def coefficient(row: int, column: int) -> Entry:
        quadratic_form, (a, b) = found[row][0], terms.pairs[column]
        return quadratic_form.at(a, b) + ("/2" if a == b else "") if quadratic_form else 0.0

    page.heading("All equations together: the coefficient of each product, and the constant")
    labels = [equation.label for equation in equations]
    on_products = page.matrix("Q", labels, terms.products, coefficient)
    constant = page.matrix("q", labels, ["constant"], lambda row, _: found[row][1], "scientific")
    return CurvatureTerms(on_products, constant)


def _second_derivatives(builder: SheetBuilder, equation: Equation) -> dict[tuple[Name, Name], Expression]:
    """Return the second derivatives that are not identically zero, with each pair of symbols once."""
    dated = {*builder.form.variables, *builder.model.shocks}
    symbols = [x for x in dict.fromkeys(leaves(equation.residual)) if isinstance(x, Name) and x.name in dated]
    found = {}
    for position, symbol in enumerate(symbols):
        first_derivative = builder.derivative(equation.residual, symbol)
        for other in symbols[position:]:
            if (second := builder.derivative(first_derivative, other)) != ZERO:
                found[symbol, other] = second
    return found


def _equation_terms(
    builder: SheetBuilder, page: Page, first: FirstOrderCells, equation: Equation
) -> tuple[Range | None, Entry]:
    """Return the matrix Vᵀ·F·V of an equation, and its constant."""
    derivatives = _second_derivatives(builder, equation)
    if not derivatives:
        return None, 0.0
    symbols = list(dict.fromkeys(symbol for pair in derivatives for symbol in pair))
    labels, z = [as_written(builder.model, symbol) for symbol in symbols], first.terms.z
    page.heading(shorten(equation.label, 100))
    place = page.area(len(symbols) + 1, len(symbols)).rows(1)

    def second_derivative(row: int, column: int) -> Entry:
        if (symbols[row], symbols[column]) in derivatives:
            return builder.formula(derivatives[symbols[row], symbols[column]])
        return place.at(column, row) if (symbols[column], symbols[row]) in derivatives else 0.0

    hessian = page.matrix("F, the Hessian", labels, labels, second_derivative)
    builder.require(
        conditions.FINITE_SECOND_DERIVATIVES,
        f"Undefined second derivatives: {equation.label}",
        f"{len(symbols) ** 2}-COUNT({hessian})",
        more=f"It is {shorten(equation.label, 60)}.",
    )
    on_z = page.matrix("V", labels, z, lambda row, column: _loading_on_z(builder, first, symbols[row], column))
    quadratic_form = page.matrix("Vᵀ·F·V", z, z, product(f"TRANSPOSE({on_z})", hessian, on_z))
    leads = [builder.form.offset[symbol.name] + 1 for symbol in symbols if symbol.offset == 1]
    if not leads:
        return quadratic_form, 0.0
    shocks = [(index, lead) for lead in range(1, max(leads) + 1) for index in range(len(first.terms.shocks))]
    on_shocks = page.matrix(
        "U",
        labels,
        [str(Name(first.terms.shocks[index], lead)) for index, lead in shocks],
        lambda row, column: _loading_on_future_shock(builder, first, symbols[row], *shocks[column]),
    )
    constant = page.sheet.array(page.area(), f"SUM({on_shocks}*{product(hessian, on_shocks)})/2", "scientific")
    page.line("trace(Uᵀ·F·U)/2", [])
    return quadratic_form, str(constant)


def _loading_on_z(builder: SheetBuilder, first: FirstOrderCells, symbol: Name, column: int) -> Entry:
    form = builder.form
    if symbol.name in builder.model.shocks:
        return float(column == len(form.lagged) + builder.model.shocks.index(symbol.name))
    if symbol.offset == -1:
        return float(column == form.lagged.index(symbol.name))
    matrix = first.expected if symbol.offset else first.policy
    return matrix.at(form.variables.index(symbol.name), column) if matrix else 0.0


def _loading_on_future_shock(
    builder: SheetBuilder, first: FirstOrderCells, symbol: Name, shock: int, lead: int
) -> Entry:
    """Return the response of a dated variable to one standard deviation of a shock `lead` periods ahead."""
    form = builder.form
    if symbol.offset != 1:
        return 0.0
    # The response j periods after a shock is the impact on the auxiliary variable that looks j periods ahead.
    periods_after = form.offset[symbol.name] + 1 - lead
    if periods_after < 0:
        return 0.0
    wanted = form.base[symbol.name], periods_after
    row = next(row for row, name in enumerate(form.variables) if (form.base[name], form.offset[name]) == wanted)
    return first.orthogonalised_impact.at(row, shock)
