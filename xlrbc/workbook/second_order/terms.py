"""The terms of a second-order policy function, and the first-order solution in the form that its steps need."""

from dataclasses import dataclass
from functools import cached_property, partial

from xlrbc.model.expression import Name
from xlrbc.model.products import product_labels, product_pairs
from xlrbc.model.timing import as_written
from xlrbc.spreadsheet.formulas import product
from xlrbc.spreadsheet.grid import Range
from xlrbc.spreadsheet.page import Page
from xlrbc.workbook.builder import SheetBuilder
from xlrbc.workbook.paths.draws import ShockCholeskyFactor
from xlrbc.workbook.solution.solver import PolicyMatrices


@dataclass(frozen=True)
class Terms:
    """The labels and positions of the terms. The vector z holds the lagged states, and then the shocks."""

    variables: list[str]
    states: list[str]
    shocks: list[str]
    state_rows: list[int]
    """Where each state stands among the variables."""

    @classmethod
    def of(cls, builder: SheetBuilder) -> "Terms":
        model, form = builder.model, builder.form
        return cls(
            [as_written(model, Name(name)) for name in form.variables],
            [as_written(model, Name(name, -1)) for name in form.lagged],
            list(model.shocks),
            form.state_rows,
        )

    @property
    def z(self) -> list[str]:
        return self.states + self.shocks

    @cached_property
    def pairs(self) -> list[tuple[int, int]]:
        return product_pairs(len(self.states), len(self.shocks))

    @cached_property
    def products(self) -> list[str]:
        return product_labels(self.states, self.shocks)

    @property
    def state_products(self) -> int:
        """How many of the products, counted from the first, are of two states."""
        return len(self.states) * (len(self.states) + 1) // 2

    @property
    def shock_products(self) -> int:
        """How many products of two shocks follow those."""
        return len(self.shocks) * (len(self.shocks) + 1) // 2


@dataclass(frozen=True)
class FirstOrderCells:
    """The first-order solution, in the model's own units."""

    terms: Terms
    policy: Range
    """g = [G H]: each variable on z."""
    expected: Range | None
    """G·h: each variable's expectation for next period, on z. None in a model without states."""
    next_states: Range | None
    """h = Σ·g: next period's states on z."""
    selection: Range | None
    """Σ, which selects the states from the variables."""
    orthogonalised_impact: Range
    """H·L: each variable on independent shocks of unit variance."""
    shock_factor: Range
    """L: the Cholesky factor of the covariance matrix of the shocks."""
    shock_covariance: Range
    factor_selections: tuple[Range, Range]
    """The matrices that select from z the first and the second factor of each product in p(z)."""

    @property
    def on_states(self) -> Range:
        """G: each variable on the lagged states."""
        return self.policy.columns(0, len(self.terms.states))

    @property
    def transition(self) -> Range:
        """hₛ: next period's states on the lagged states. Only a model with states has it."""
        assert self.next_states
        return self.next_states.columns(0, len(self.terms.states))

    def products_of(self, left: Range, right: Range) -> str:
        """Return the formula for p(z) in each row, with the first factors from `left` and the second from `right`.

        A table that has only the columns of the states stands for one whose shocks are zero.
        """
        pairs = zip((left, right), self.factor_selections, strict=True)
        return "*".join(product(table, selection.rows(0, table.width)) for table, selection in pairs)


def lay_out_first_order(
    builder: SheetBuilder, solved: PolicyMatrices, cholesky: ShockCholeskyFactor
) -> FirstOrderCells:
    terms = Terms.of(builder)
    page = builder.workings("Second order, step 1: the first-order solution")
    page.text(
        "The vector z holds the deviations of the lagged state variables from the steady state, and then the shocks. "
        "To first order, the variables are x = g·z, next period's states are h·z, and the expectation of next "
        "period's variables is G·h·z. The solver's matrix Σ selects the states from the variables. L is the Cholesky "
        "factor of the covariance matrix of the shocks."
    )
    policy = page.matrix("g = [G H]", terms.variables, terms.z, lambda row, column: str(solved.cell(row, column)))
    factor = page.matrix("L", terms.shocks, terms.shocks, lambda row, column: cholesky.factor[row][column] or 0.0)
    covariance = page.matrix(
        "Var(e) = L·Lᵀ", terms.shocks, terms.shocks, product(factor, f"TRANSPOSE({factor})"), "scientific"
    )
    impact = page.matrix("H·L", terms.variables, terms.shocks, product(solved.on_shocks, factor))
    selection, next_states, expected = solved.selection, None, None
    if solved.on_states:
        next_states = page.matrix("h = Σ·g", terms.states, terms.z, product(selection, policy))
        expected = page.matrix("G·h", terms.variables, terms.z, product(solved.on_states, next_states))
    page.text("The vector p(z) lists the products of two entries of z. These matrices select the factors of each.")
    factors = (
        page.matrix("first factor", terms.z, terms.products, lambda i, j: float(terms.pairs[j][0] == i)),
        page.matrix("second factor", terms.z, terms.products, lambda i, j: float(terms.pairs[j][1] == i)),
    )
    return FirstOrderCells(terms, policy, expected, next_states, selection, impact, factor, covariance, factors)


def fill_second_order_states(page: Page, first: FirstOrderCells, added: Range, states: Range) -> None:
    """Fill a table with the second-order component of the lagged states, which starts at zero.

    `added` holds what the second-order terms add to each variable in each period.
    """

    def entry(state: int, row: int) -> str | float:
        if not row:
            return 0.0
        carried = f"SUMPRODUCT({first.transition.rows(state, 1)},{states.across(row - 1)})"
        return f"{carried}+{added.at(row - 1, first.terms.state_rows[state])}"

    for state in range(states.width):
        page.sheet.fill(states.columns(state), partial(entry, state), "scientific")
