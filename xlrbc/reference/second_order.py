"""The second-order perturbation solution, in the notation of Schmitt-Grohé and Uribe (2004).

With z the lagged states followed by the shocks, x = g·z + g_zz·(z ⊗ z)/2 + g_σσ/2. The workbook sums a series for g_zz
by doubling; here the same Sylvester equation is vectorised with Kronecker products and solved as one linear system.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlrbc.contract import conditions
from xlrbc.model.expression import Name, leaves
from xlrbc.model.products import product_labels, product_pairs
from xlrbc.model.timing import as_written
from xlrbc.reference.arrays import Array
from xlrbc.reference.hessians import hessian
from xlrbc.reference.second_order_means import Means, unconditional_means
from xlrbc.reference.solver import StateSpaceSolution


@dataclass(frozen=True)
class SecondOrderSolution:
    """The second-order terms, with a row for each variable of the first-order form, dated when it is chosen."""

    first: StateSpaceSolution
    g_zz: Array
    """The second derivatives of the policy function: one symmetric matrix for each variable."""
    risk: Array
    """The correction for risk, g_σσ/2."""

    @property
    def policy_labels(self) -> list[str]:
        """The rows of `policy_table`."""
        model, form = self.first.model, self.first.form
        states = [as_written(model, Name(name, -1)) for name in form.lagged]
        return ["Steady state", "Correction for risk", *states, *model.shocks, *product_labels(states, model.shocks)]

    @property
    def policy_table(self) -> Array:
        """The coefficient of each term of the policy function, with a column for each declared variable."""
        count = len(self.first.model.variables)
        pairs = product_pairs(len(self.first.form.lagged), len(self.first.model.shocks))
        products = [self.g_zz[:count, a, b] / (2 if a == b else 1) for a, b in pairs]
        levels, *linear = self.first.policy_table
        return np.array([levels, self.risk[:count], *linear, *products])

    @cached_property
    def means(self) -> Means:
        return unconditional_means(self.first, self.g_zz, self.risk)

    @property
    def mean(self) -> Array:
        """The unconditional mean of each declared variable; NaN for one that is not stationary.

        It is the limit of the expected value of the pruned simulation. `second_order_means` gives the formulas.
        """
        return self.means.values

    def pruned_path(self, shocks: Array, start: Array | None = None, inherited: Array | float = 0.0) -> Array:
        """Simulate with pruning (Kim, Kim, Schaumburg and Sims 2008), in levels and in the timing of the file.

        The arguments are those of `StateSpaceSolution.path`, and set the first-order component.
        """
        first, form, model = self.first, self.first.form, self.first.model
        on_states, second_order_states = first.policy[:, : len(form.lagged)], np.zeros(len(form.lagged))
        stocks = [model.variables.index(name) for name in model.predetermined]
        stock_states = [form.lagged.index(name) for name in model.predetermined]
        states = first.state_path(shocks, start, inherited)
        path: Array = first.policy_table[0] + states @ first.observation.T
        for period, z in enumerate(states):
            end_of_period = on_states @ second_order_states + self.g_zz @ z @ z / 2 + self.risk
            as_dated = end_of_period[: len(model.variables)].copy()
            as_dated[stocks] = second_order_states[stock_states]
            path[period] += as_dated
            second_order_states = end_of_period[form.state_rows]
        return path


def solve_second_order(first: StateSpaceSolution) -> SecondOrderSolution:
    """Extend a first-order solution to second order. Raises a `ConditionError` if a second derivative is not finite."""
    rows, forward, (n, width) = first.form.state_rows, first.form.forward_rows, first.policy.shape
    m, (curvature, risk_terms) = len(rows), _curvature_terms(first)
    future, contemporaneous, next_states = first.jacobians[1], first.contemporaneous, first.policy[rows]

    def solved(matrix: Array, right: Array) -> Array:
        on_rows = first.scales[0][:, None]
        return np.asarray(np.linalg.solve(on_rows * matrix, on_rows * right))

    direct_terms = -solved(contemporaneous, curvature.reshape(n, -1))
    forward_multiplier = -solved(contemporaneous, future[:, forward])
    direct_on_states = direct_terms.reshape(n, width, width)[forward, :m, :m].ravel()
    state_products = np.kron(next_states[:, :m], next_states[:, :m])
    system = np.eye(len(direct_on_states)) - np.kron(forward_multiplier[forward], state_products.T)
    forward_on_states = np.linalg.solve(system, direct_on_states).reshape(len(forward), m * m)
    expected_terms = forward_multiplier @ forward_on_states @ np.kron(next_states, next_states)
    g_zz = (direct_terms + expected_terms).reshape(n, width, width)

    expected = (g_zz[:, m:, m:] * (first.shock_factor @ first.shock_factor.T)).sum(axis=(1, 2))
    g_sigma_sigma = -solved(contemporaneous + future, (future @ expected + risk_terms)[:, None])[:, 0]
    return SecondOrderSolution(first, g_zz, g_sigma_sigma / 2)


def _curvature_terms(first: StateSpaceSolution) -> tuple[Array, Array]:
    """Return each equation's second derivatives in z, and in the size of future shocks."""
    form, rows, (n, width) = first.form, first.form.state_rows, first.policy.shape
    values = form.with_auxiliaries(first.values)
    on_z = dict(
        zip([*(Name(name, -1) for name in form.lagged), *map(Name, first.model.shocks)], np.eye(width), strict=True)
    )
    expected = first.policy[:, : len(rows)] @ first.policy[rows]
    for index, name in enumerate(form.variables):
        on_z |= {Name(name): first.policy[index], Name(name, 1): expected[index]}

    # A variable some periods ahead is moved by the shocks of every period until then: its impulse responses, reversed.
    horizon = 1 + max(form.offset.values())
    states, responses = first.impact @ first.shock_factor, []
    for _ in range(horizon):
        responses.append(first.policy @ states)
        states = first.transition @ states
    row_of = {form.base[name]: row for row, name in enumerate(form.variables) if form.offset[name] == 0}

    def on_future_shocks(symbol: Name) -> Array:
        loadings = np.zeros((horizon, len(first.model.shocks)))
        if symbol.offset == 1:
            ahead = form.offset[symbol.name]
            for date in range(ahead + 1):
                loadings[date] = responses[ahead - date][row_of[form.base[symbol.name]]]
        return loadings.ravel()

    curvature, risk_terms = np.zeros((n, width, width)), np.zeros(n)
    for row, equation in enumerate(form.equations):
        symbols = [leaf for leaf in dict.fromkeys(leaves(equation.residual)) if isinstance(leaf, Name) and leaf in on_z]
        second = hessian(equation.residual, values, symbols)
        if not np.isfinite(second).all():
            raise conditions.FINITE_SECOND_DERIVATIVES.error(equation.line, f"It is {equation.label}.")
        if second.any():
            state_loadings = np.array([on_z[x] for x in symbols])
            future_shock_loadings = np.array([on_future_shocks(x) for x in symbols])
            curvature[row] = state_loadings.T @ second @ state_loadings
            risk_terms[row] = np.trace(future_shock_loadings.T @ second @ future_shock_loadings)
    return curvature, risk_terms
