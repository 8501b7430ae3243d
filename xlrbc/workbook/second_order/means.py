"""The unconditional means that the second-order solution implies."""

from typing import NamedTuple

from xlrbc.spreadsheet.formulas import product
from xlrbc.spreadsheet.grid import Range
from xlrbc.spreadsheet.page import Page
from xlrbc.workbook.builder import SheetBuilder
from xlrbc.workbook.second_order.coefficients import SecondOrderCoefficients
from xlrbc.workbook.second_order.stationarity import LongRun, lay_out_stationarity_tests
from xlrbc.workbook.second_order.terms import FirstOrderCells

_DOUBLINGS = 24


class MeanDeviations(NamedTuple):
    """One row for each variable."""

    deviation: Range
    """The mean less the steady state."""
    failed_test: Range | None
    """0 where the mean can be shown, and otherwise a position in `MISSING_MEANS`, from 1. None without states."""


def lay_out_means(builder: SheetBuilder, first: FirstOrderCells, second: SecondOrderCoefficients) -> MeanDeviations:
    terms = first.terms
    page = builder.workings("Second order, step 5: the means")
    page.text(
        "Take the expected value of the policy function. Shocks have mean zero, and are independent of the lagged "
        "states. So the second-order terms add d = C·E[p(z)] + r to the variables in every period, where the "
        "expected products are first-order variances and covariances. The states pass d on to later periods."
    )

    def by_variable(title: str, formula: str) -> Range:
        return page.matrix(title, terms.variables, ["deviation"], formula, "scientific")

    on_shock_products = second.on_products.columns(terms.state_products, terms.shock_products)
    constant = f"{product(on_shock_products, second.shock_moments)}+{second.risk}"
    if not first.next_states:
        return MeanDeviations(by_variable("d", constant), None)

    impact = page.matrix("Σ·H·L", terms.states, terms.shocks, product(first.selection, first.orthogonalised_impact))
    covariance, projector, periods = _state_covariance(page, first, impact)
    page.heading("A unit root makes the covariances grow by ΔW in each period, and so d by Δd")
    page.text(
        "Let P be the last power of hₛ above. It is zero in a stationary model, and so are ΔW and Δd. With a unit "
        "root, P·Σ·H·L is the permanent effect of the shocks on the states, and ΔW is its covariance matrix."
    )
    page.text(
        "In a late period t, the covariance matrix of the lagged states s is (W − n·ΔW) + t·ΔW. The intercept of this "
        "line gives d, and its slope gives Δd. With a unit root the intercept can be negative, even for a square."
    )
    permanent_impact = page.matrix("P·Σ·H·L", terms.states, terms.shocks, product(projector, impact))
    growth = page.matrix("ΔW", terms.states, terms.states, _times_transpose(permanent_impact), "scientific")

    def moment(row: int, column: int) -> str:
        pair = terms.pairs[row]
        return growth.at(*pair) if column else f"{covariance.at(*pair)}-{periods}*{growth.at(*pair)}"

    moments = page.matrix("E[p(s)]", terms.products[: terms.state_products], ["W − n·ΔW", "ΔW"], moment, "scientific")
    on_state_products = second.on_products.columns(0, terms.state_products)
    intercept = by_variable("d", f"{product(on_state_products, moments.columns(0))}+{constant}")
    drift = by_variable("Δd", product(on_state_products, moments.columns(1)))

    page.heading("The mean less the steady state: d + G·R·Σ·d − G·R²·Σ·Δd")
    page.text(
        "What was added j periods ago still has the effect G·hₛʲ⁻¹·Σ, and it was then smaller by j·Δd. Let "
        "R = (I − hₛ + P)⁻¹. In the row of a stationary variable, the sum of G·hₛʲ⁻¹ over all j is G·R, and the sum of "
        "j·G·hₛʲ⁻¹ is G·R². For a variable that fails one of the three tests below, the result is not a mean."
    )
    identity = page.matrix("I", terms.states, terms.states, lambda row, column: float(row == column))
    inverse = page.matrix("R", terms.states, terms.states, f"MINVERSE({identity}-{first.transition}+{projector})")
    multiplier = page.matrix("G·R", terms.variables, terms.states, product(first.on_states, inverse))
    inherited = f"{product(first.selection, intercept)}-{product(inverse, product(first.selection, drift))}"
    deviation = by_variable("mean less steady state", f"{intercept}+{product(multiplier, inherited)}")
    long_run = LongRun(projector, permanent_impact, covariance, multiplier)
    return MeanDeviations(deviation, lay_out_stationarity_tests(builder, page, first, second, long_run))


def _times_transpose(matrix: Range) -> str:
    return product(matrix, f"TRANSPOSE({matrix})")


def _state_covariance(page: Page, first: FirstOrderCells, impact: Range) -> tuple[Range, Range, Range]:
    """Return the covariance matrix of the states after n periods, the power hₛⁿ, and n."""
    states = first.terms.states
    page.heading("The covariance matrix of the states, by doubling")
    page.text(
        "Let hₛ be the columns of h for the states, and W the covariance matrix of the states after n periods of "
        "shocks, from the steady state. After 2n periods it is W + hₛⁿ·W·hₛⁿᵀ. If hₛⁿ stops changing and is not zero, "
        "only unit roots are left. The doubling then stops, because more of it would only magnify rounding errors."
    )
    covariance = page.matrix("W, 1 period", states, states, _times_transpose(impact), "scientific")
    power, periods = first.transition, page.line("n", [1.0], style="whole")
    goes_on = page.line("double again? (1 = yes)", [1.0], style="whole")
    for step in range(1, _DOUBLINGS + 1):
        page.skip()
        formula = f"{covariance}+{goes_on}*{product(power, covariance, f'TRANSPOSE({power})')}"
        covariance = page.matrix(f"W, doubling {step}", states, states, formula, "scientific")
        previous, formula = power, f"{goes_on}*{product(power, power)}+(1-{goes_on})*{power}"
        power = page.matrix(f"hₛⁿ, doubling {step}", states, states, formula)
        periods = page.line("n", [f"{periods}*(1+{goes_on})"], style="whole")
        if step < _DOUBLINGS:
            # Rounding leaves a unit root slightly off 1, so the entries that remain may still change a little.
            has_settled = f"MAX(ABS({power}-{previous})-1E-7*ABS({power}))<1E-9*MIN(1,MAX(ABS({power})))"
            goes_on = page.sheet.array(page.area(), f"IF({has_settled},0,1)", "whole")
            page.line("double again? (1 = yes)", [])
    return covariance, power, periods
