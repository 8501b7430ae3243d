"""The unconditional means of the pruned second-order solution, in a model that may have unit roots.

Let W be the covariance matrix of the first-order states, flattened, and y the expected second-order component of the
states. With the states' transition matrix h and their innovations' covariance Ω, both follow a linear system:

    W = (h ⊗ h)·W(−1) + Ω,        y = h·y(−1) + Σ·(C·W(−1) + c).

A variable's expected deviation is G·y(−1) + C·W(−1) + c. Here C holds the coefficients on products of two states, and
c is the correction for risk plus the expected terms in products of two shocks.

With a unit root, a block of W grows without limit, and drags the stable part of y along. The workbook sums the
resulting series. Here a change of variables, ỹ = y − X·W, decouples the two, so that ỹ has a fixed point.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from xlrbc.contract.tolerances import TREND_INTERACTION_TOLERANCE, UNIT_ROOT_LOADING, UNIT_ROOT_THRESHOLD
from xlrbc.reference.arrays import Array
from xlrbc.reference.solver import StateSpaceSolution


class Means(NamedTuple):
    """One entry for each declared variable."""

    bounded_part: Array
    """The long-run expected level, less the terms that grow. It is the mean of a stationary variable."""
    has_unit_root: NDArray[np.bool_]
    """Whether the variable is nonstationary at first order already."""
    trend_interaction: Array
    """How much a stochastic trend changes the variable's impulse responses, as a multiple of the tolerance."""

    @property
    def values(self) -> Array:
        """The means, with NaN for each variable that is not stationary."""
        return np.where(self.has_unit_root | (self.trend_interaction > 1), np.nan, self.bounded_part)


def unconditional_means(first: StateSpaceSolution, g_zz: Array, risk: Array) -> Means:
    rows, count = first.form.state_rows, len(first.model.variables)
    m, levels = len(rows), first.policy_table[0]
    on_states = first.policy[:, :m]
    projector = _unit_root_projector(on_states[rows])
    permanent_impact = projector @ first.policy[rows, m:] @ first.shock_factor
    loading, size = (np.abs(matrix[:count]).sum(axis=1) for matrix in (on_states @ projector, on_states))
    units = np.minimum(1, [first.variable_scales[name] for name in first.model.variables])
    # Rounding errors are proportional to the permanent effects that cancel in a stationary variable.
    scale = units + np.abs(levels) + (np.abs(on_states[:count]) @ np.abs(permanent_impact)).sum(axis=1)
    return Means(
        levels + _mean_deviations(first, g_zz, risk, projector)[:count],
        loading > UNIT_ROOT_LOADING * (units + size),
        _trend_interaction(first, g_zz, permanent_impact)[:count] / (TREND_INTERACTION_TOLERANCE * scale),
    )


def _mean_deviations(first: StateSpaceSolution, g_zz: Array, risk: Array, projector: Array) -> Array:
    """Return G·ỹ + C·W + c at the fixed point of ỹ and of the bounded blocks of W."""
    rows, m = first.form.state_rows, len(projector)
    on_states, impact = first.policy[:, :m], first.policy[rows, m:] @ first.shock_factor
    transition, innovation = on_states[rows], (impact @ impact.T).ravel()
    on_products = g_zz[:, :m, :m].reshape(len(risk), m * m) / 2
    constant = risk + (g_zz[:, m:, m:] * (first.shock_factor @ first.shock_factor.T)).sum(axis=(1, 2)) / 2

    # Only the block of W between two unit roots grows.
    onto_stable, onto_growing = np.eye(m) - projector, np.kron(projector, projector)
    onto_bounded, product_transition = np.eye(m * m) - onto_growing, np.kron(transition, transition)
    covariance = np.linalg.solve(np.eye(m * m) - product_transition @ onto_bounded, onto_bounded @ innovation)
    intercept = on_products @ covariance + constant
    state_intercept, stable_transition = onto_stable @ intercept[rows], transition @ onto_stable
    if projector.any():
        from scipy.linalg import solve_sylvester

        # X solves X·(h ⊗ h) − h·X = Σ·C, between the stable states and the growing block. X is zero on the other
        # blocks, where the identity stands in for h ⊗ h to keep the equation regular.
        decoupling = solve_sylvester(
            -stable_transition,
            product_transition @ onto_growing + onto_bounded,
            onto_stable @ on_products[rows] @ onto_growing,
        )
        state_intercept -= decoupling @ innovation
    return np.asarray(intercept + on_states @ np.linalg.solve(np.eye(m) - stable_transition, state_intercept))


def _trend_interaction(first: StateSpaceSolution, g_zz: Array, permanent_impact: Array) -> Array:
    """Return how much the permanent effect of one shock changes each variable's response to a much later shock.

    Each variable gets its largest change in any period, summed over all pairs of shocks. Unless that is zero, the
    variable's distribution depends on the level of the trend, and has no limit.
    """
    rows, m = first.form.state_rows, len(permanent_impact)
    on_states, transition = first.policy[:, :m], first.transition
    trend, response = permanent_impact, first.impact @ first.shock_factor
    states, largest = np.zeros((m, trend.shape[1], trend.shape[1])), np.zeros(len(on_states))
    # The response and its second-order states are a linear system of order 2m, so later periods add nothing new.
    for _ in range(2 * m + 1):
        change = np.tensordot(on_states, states, 1) + trend.T @ g_zz[:, :m] @ response
        largest = np.maximum(largest, np.abs(change).sum(axis=(1, 2)))
        states, trend, response = change[rows], on_states[rows] @ trend, transition @ response
    return largest


def _unit_root_projector(transition: Array) -> Array:
    """Return the projector onto the invariant subspace of the unit roots, along that of the stable eigenvalues."""
    if not (np.abs(np.linalg.eigvals(transition)) >= UNIT_ROOT_THRESHOLD).any():
        return np.zeros_like(transition)
    from scipy.linalg import schur

    def basis(matrix: Array) -> Array:
        _, vectors, count = schur(matrix, sort=lambda real, imaginary: np.hypot(real, imaginary) >= UNIT_ROOT_THRESHOLD)
        return np.asarray(vectors[:, :count])

    right, left = basis(transition), basis(transition.T).T
    return np.asarray(right @ np.linalg.solve(left @ right, left))
