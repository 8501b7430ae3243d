"""Tests which variables are stationary at second order, since only those have an unconditional mean."""

import math
from functools import partial
from typing import NamedTuple

from xlrbc.contract.tolerances import TREND_INTERACTION_TOLERANCE, UNIT_ROOT_LOADING
from xlrbc.spreadsheet.formulas import largest, number, product
from xlrbc.spreadsheet.grid import Range
from xlrbc.spreadsheet.page import Entry, Page
from xlrbc.workbook.builder import SheetBuilder
from xlrbc.workbook.second_order.coefficients import SecondOrderCoefficients
from xlrbc.workbook.second_order.terms import FirstOrderCells, fill_second_order_states
from xlrbc.workbook.solution.scales import scale_of

# For each of the three tests: what the cell of a mean shows if the test fails, and the reason that stands beside it.
MISSING_MEANS = (
    ("no mean", "It is not stationary: it has a unit root."),
    ("not computed", "A seasonal, repeated or near-unit root affects it. Use xlrbc solve."),
    ("no mean", "It is not stationary: at second order, it depends on the level of a trend."),
)
# How far P may be from a projector on eigenvalues of exactly 1, and the largest error in a mean if it is further.
_PROJECTOR_TOLERANCE, _LARGEST_ERROR = 1e-7, 1e-9


class LongRun(NamedTuple):
    """The first-order solution after n periods, when only the unit roots are left."""

    projector: Range
    """P = hₛⁿ."""
    permanent_impact: Range
    """P·Σ·H·L: the permanent effect of each shock on the states."""
    covariance: Range
    """W: the covariance matrix of the states."""
    multiplier: Range
    """G·R: the cumulative effect of each state on each stationary variable."""


def lay_out_stationarity_tests(
    builder: SheetBuilder, page: Page, first: FirstOrderCells, second: SecondOrderCoefficients, long_run: LongRun
) -> Range:
    """Return a column with the number of the first test that each declared variable fails, or 0."""
    terms, variables = first.terms, builder.model.variables
    page.heading("Test 1 of a mean: the first-order effect of the states on the variable dies out")
    loadings = page.matrix(
        "G·P", terms.variables, terms.states, product(first.on_states, long_run.projector), "scientific"
    )
    error = _error_from_other_roots(page, first, second, long_run)
    interaction = _trend_interaction(page, first, second, long_run.permanent_impact)
    page.heading("The first test that each variable fails. With 0 it passes all, and its mean is shown")
    page.text(
        f"Test 1 allows a relative error of {number(UNIT_ROOT_LOADING)}, test 2 of {number(_LARGEST_ERROR)}, and "
        f"test 3 of {number(TREND_INTERACTION_TOLERANCE)}. Rounding errors are proportional to the permanent effects "
        "that cancel in a stationary variable, |G|·|P·Σ·H·L|, so these enter the denominators of tests 2 and 3."
    )
    formula = product(f"ABS({first.on_states})", f"ABS({long_run.permanent_impact})")
    sizes = page.matrix("size of the permanent effects", terms.variables, terms.shocks, formula, "scientific")

    def failed_test(row: int, _: int) -> str:
        loading, size = (f"SQRT(SUMSQ({matrix.rows(row, 1)}))" for matrix in (loadings, first.on_states))
        unit = f"MIN(1,{scale_of(builder, variables[row])})"
        scale = f"({unit}+ABS({builder.names('ss', variables[row])})+SUM({sizes.rows(row, 1)}))"
        # These are ratios, because IronCalc takes any two very small numbers for equal.
        has_unit_root = f"{loading}/({unit}+{size})>{number(UNIT_ROOT_LOADING)}"
        depends_on_trend = f"{largest(interaction.columns(row))}/{scale}>{number(TREND_INTERACTION_TOLERANCE)}"
        is_inexact = f"{error.at(row)}/{scale}>{number(_LARGEST_ERROR)}"
        return f"IF({has_unit_root},1,IF({is_inexact},2,IF({depends_on_trend},3,0)))"

    return page.matrix("", terms.variables[: len(variables)], ["test"], failed_test, "whole")


def _error_from_other_roots(
    page: Page, first: FirstOrderCells, second: SecondOrderCoefficients, long_run: LongRun
) -> Range:
    """Return a bound on the error in each mean, from eigenvalues that neither die out nor equal 1."""
    terms, projector = first.terms, long_run.projector
    page.heading("Test 2 of a mean: the covariances that it uses grow by the same amount in every period")
    page.text(
        "They do if each eigenvalue that has not died out is exactly 1, so that hₛ·P = P and P·P = P. Otherwise, as "
        "with a seasonal unit root, the expected product of two states may be wrong by the product of their standard "
        "deviations in P·W·Pᵀ. A mean is then shown only if the error that this causes in it is negligible."
    )
    gap = "+".join(f"MAX(ABS({product(left, projector)}-{projector}))" for left in (first.transition, projector))
    is_regular = f"{gap}<={number(_PROJECTOR_TOLERANCE)}*MAX(1,MAX(ABS({projector})))"
    has_other_roots = page.sheet.array(page.area(), f"IF({is_regular},0,1)", "whole")
    page.line("other eigenvalues? (1 = yes)", [])
    page.skip()
    formula = product(projector, long_run.covariance, f"TRANSPOSE({projector})")
    covariance = page.matrix("P·W·Pᵀ", terms.states, terms.states, formula, "scientific")

    def bound(row: int, _: int) -> str:
        a, b = terms.pairs[row]
        return f"{has_other_roots}*SQRT(ABS({covariance.at(a, a)}*{covariance.at(b, b)}))"

    bounds = page.matrix("error in E[p(s)]", terms.products[: terms.state_products], ["at most"], bound, "scientific")
    direct = product(f"ABS({second.on_products.columns(0, terms.state_products)})", bounds)
    formula = f"{direct}+{product(f'ABS({long_run.multiplier})', product(first.selection, direct))}"
    return page.matrix("error in the mean", terms.variables, ["size"], formula, "scientific")


def _trend_interaction(
    page: Page, first: FirstOrderCells, second: SecondOrderCoefficients, permanent_impact: Range
) -> Range:
    """Return how much a stochastic trend changes an impulse response, with a column for each variable."""
    terms, m = first.terms, len(first.terms.states)
    page.heading("Test 3 of a mean: the variable's impulse response does not depend on the level of a trend")
    page.text(
        "Shocks of long ago have moved the states permanently, by v. New shocks arrive in period 1, and z is their "
        "first-order response. The products of v with z change the response of each variable, directly and through "
        "the states. For a stationary variable, such as a growth rate, the total change is zero in every period. "
        "The shocks get arbitrary, unequal weights, so that their effects are unlikely to cancel."
    )
    page.text(
        "The direct change is C·[p(v + z) − p(v) − p(z)], with no shocks in v. The columns 'second order' hold the "
        "total change in the states of the period before. The total change is the direct one plus G times those."
    )
    weights = page.matrix(
        "weights",
        ["long ago", "period 1"],
        terms.shocks,
        lambda row, shock: round(1 / math.log(3 + shock + row / 2), 6),
    )
    groups = {
        "v: ": terms.states,
        "z: ": terms.z,
        "direct: ": terms.variables,
        "second order: ": terms.states,
        "total: ": terms.variables,
    }
    # The response and its second-order states are a linear system of order 2m, so later periods add nothing new.
    _, body = page.table("t", [group + x for group, labels in groups.items() for x in labels], range(1, 2 * m + 2))
    widths = [len(labels) for labels in groups.values()]
    trend, response, direct, states, total = (body.columns(sum(widths[:i]), width) for i, width in enumerate(widths))

    def trend_entry(state: int, row: int) -> Entry:
        if not row:
            return f"SUMPRODUCT({permanent_impact.rows(state, 1)},{weights.rows(0, 1)})"
        return f"SUMPRODUCT({first.transition.rows(state, 1)},{trend.across(row - 1)})"

    def response_entry(column: int, row: int) -> Entry:
        if column >= m:
            return 0.0 if row else f"SUMPRODUCT({first.shock_factor.rows(column - m, 1)},{weights.rows(1, 1)})"
        assert first.next_states
        return f"SUMPRODUCT({first.next_states.rows(column, 1)},{response.across(row - 1)})" if row else 0.0

    for area, entry in ((trend, trend_entry), (response, response_entry)):
        for column in range(area.width):
            page.sheet.fill(area.columns(column), partial(entry, column), "scientific")
    products = f"{first.products_of(trend, response)}+{first.products_of(response, trend)}"
    page.sheet.array(direct, product(products, f"TRANSPOSE({second.on_products})"), "scientific")
    fill_second_order_states(page, first, direct, states)
    return page.sheet.array(total, f"{direct}+{product(states, f'TRANSPOSE({first.on_states})')}", "scientific")
