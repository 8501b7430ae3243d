"""Population moments: from the spectrum where they are HP-filtered, from Lyapunov's equation where not."""

import warnings
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from xlrbc.contract.tolerances import LAGS, UNIT_ROOT_THRESHOLD, ZERO_SD_TOLERANCE
from xlrbc.reference.arrays import Array
from xlrbc.reference.scales import tolerance_factor
from xlrbc.reference.solver import StateSpaceSolution

_FINEST_GRID = 2**17


class Moments(NamedTuple):
    """NaN for a variable whose variance is not finite."""

    covariance: Array
    """[h, i, j] is cov(xᵢ(t + h), xⱼ(t)), for h up to `LAGS`."""
    variance_by_shock: Array
    noise_scale: Array | float = 0.0
    """For each variable, the result of `noise_scales`."""

    @property
    def sd(self) -> Array:
        return np.asarray(np.sqrt(np.maximum(np.diag(self.covariance[0]), 0)))

    @property
    def _moving_sd(self) -> Array:
        return np.where(self.sd > ZERO_SD_TOLERANCE * self.noise_scale, self.sd, np.nan)

    def correlation(self, lead: int) -> Array:
        """[i, j] is corr(xᵢ(t + lead), xⱼ(t)); NaN for a variable that does not move."""
        sd = self._moving_sd
        return np.asarray((self.covariance[lead] if lead >= 0 else self.covariance[-lead].T) / np.outer(sd, sd))

    @property
    def autocorrelation(self) -> Array:
        return np.diag(self.correlation(1))

    @property
    def variance_shares(self) -> Array:
        """[i, j] is the share of xᵢ's variance that shock j causes; NaN for a variable that does not move."""
        return np.asarray(self.variance_by_shock / self._moving_sd[:, None] ** 2)


def population_moments(solution: StateSpaceSolution, hp_lambda: float, units: Array | None = None) -> Moments:
    """Return the moments of the declared variables, with each deviation divided by its entry in `units`."""
    units = np.ones(len(solution.model.variables)) if units is None else units
    # Variables of an extreme scale are brought near 1, so that the tests for rounding errors can compare them.
    scales = {name: tolerance_factor(scale) for name, scale in solution.rounding_scales().items()}
    of_states = [scales.get(solution.form.base[name], 1.0) for name in solution.form.lagged]
    on_states = np.append(
        of_states, [max(1.0, tolerance_factor(sd)) for sd in np.linalg.norm(solution.shock_factor, axis=1)]
    )
    on_variables = np.array([scales[name] for name in solution.model.variables])
    system = (
        solution.transition * on_states / on_states[:, None],
        solution.impact @ solution.shock_factor / on_states[:, None],
        solution.observation * on_states / on_variables[:, None],
    )
    scaled = _filtered(*system, hp_lambda) if hp_lambda else _unfiltered(*system)
    moments = _multiplied(scaled, on_variables / units)
    return moments._replace(noise_scale=noise_scales(solution, moments.sd, units))


def noise_scales(solution: StateSpaceSolution, sd: Array, units: Array) -> Array:
    """Return, for each variable, the standard deviation beside which its own may be a rounding error.

    That is the largest one among the variables and the shocks. Where the variables differ in scale, it is what the
    variable would have if, relative to its scale, it were as volatile as the most volatile one.
    """
    scales = np.array([solution.variable_scales[name] for name in solution.model.variables]) / units
    largest_shock = np.linalg.norm(solution.shock_factor, axis=1).max(initial=0)
    largest_relative = np.nanmax(sd / scales, initial=min(1.0, largest_shock))
    return np.asarray(np.minimum(np.nanmax(sd, initial=largest_shock), largest_relative * scales))


def _filtered(transition: Array, impact: Array, observation: Array, hp_lambda: float) -> Moments:
    def integrate(points: int) -> Moments:
        covariance = np.zeros((LAGS + 1, len(observation), len(observation)))
        by_shock = np.zeros((len(observation), impact.shape[1]))
        # Midpoints step over frequency zero, where a unit root has no value and the filter passes nothing.
        for frequencies in np.split(np.pi * (np.arange(points) + 0.5) / points, points // 128):
            penalty = 16 * hp_lambda * np.sin(frequencies / 2) ** 4
            lag = np.exp(-1j * frequencies)[:, None, None]
            states = np.linalg.solve(np.eye(len(transition)) - lag * transition, impact[None] + 0j)
            response = (penalty / (1 + penalty))[:, None, None] * (observation @ states)
            by_shock += (np.abs(response) ** 2).sum(axis=0)
            by_variable = response.transpose(1, 0, 2)
            today = by_variable.reshape(len(observation), -1).conj().T
            for lead in range(LAGS + 1):
                covariance[lead] += ((by_variable / lag[:, 0] ** lead).reshape(len(observation), -1) @ today).real
        return Moments(covariance / points, by_shock / points)

    points = 128
    coarse = integrate(points)
    while True:
        points *= 2
        fine = integrate(points)
        unsettled = np.abs(fine.sd - coarse.sd) > 1e-11 * fine.sd + 1e-14 * fine.sd.max()
        if not unsettled.any() or points >= _FINEST_GRID:
            return _mask_nonstationary(fine, unsettled)
        coarse = fine


def _unfiltered(transition: Array, impact: Array, observation: Array) -> Moments:
    from scipy import linalg

    # Entries that are only rounding would ask for huge scales, and those cost digits.
    is_rounding = np.abs(transition * transition.T) < 1e-13
    is_rounding &= np.abs(transition) < 1e-13 * np.abs(transition).max()
    # SciPy casts the scales to integers for a permutation that we do not ask for, and a huge one does not fit.
    with np.errstate(invalid="ignore"):
        _, (scale, _) = linalg.matrix_balance(np.where(is_rounding, 0, transition), permute=False, separate=True)
    balanced = transition * scale / scale[:, None]
    impact, observation = impact / scale[:, None], observation * scale
    schur_form, vectors, count = linalg.schur(
        balanced, output="real", sort=lambda real, imaginary: abs(complex(real, imaginary)) > UNIT_ROOT_THRESHOLD
    )
    unit_root_basis, stable_basis = vectors[:, :count], vectors[:, count:]
    stable, impulses = schur_form[count:, count:], stable_basis.T @ impact
    is_nonstationary = np.zeros(len(observation), dtype=bool)
    if count:
        # Split the state into a part that has the unit roots and a part that is free of them.
        decoupling = linalg.solve_sylvester(schur_form[:count, :count], -stable, -schur_form[:count, count:])
        permanent_impact = unit_root_basis.T @ impact - decoupling @ impulses
        size = np.abs(observation).sum(axis=1) * np.abs(impact).max()
        # The row of a variable that never moves is all rounding, so its own size cannot set the tolerance.
        rounding = 1e-9 * size + 1e-13 * size.max()
        for _ in range(count):
            is_nonstationary |= np.abs(observation @ unit_root_basis @ permanent_impact).max(axis=1) > rounding
            permanent_impact = schur_form[:count, :count] @ permanent_impact
        stable_basis = stable_basis + unit_root_basis @ decoupling
    loading = observation @ stable_basis
    with warnings.catch_warnings():
        # The system is triangular, so a large condition number does it no harm.
        warnings.simplefilter("ignore", linalg.LinAlgWarning)
        variances = [linalg.solve_discrete_lyapunov(stable, np.outer(impulse, impulse)) for impulse in impulses.T]
    total = np.sum(variances, axis=0)
    covariance = [loading @ np.linalg.matrix_power(stable, lead) @ total @ loading.T for lead in range(LAGS + 1)]
    by_shock = [np.diag(loading @ variance @ loading.T) for variance in variances]
    return _mask_nonstationary(Moments(np.array(covariance), np.array(by_shock).T), is_nonstationary)


def _mask_nonstationary(moments: Moments, is_nonstationary: NDArray[np.bool_]) -> Moments:
    return _multiplied(moments, np.where(is_nonstationary, np.nan, 1.0))


def _multiplied(moments: Moments, factors: Array) -> Moments:
    """Return the moments that the variables have when each is multiplied by its factor."""
    return Moments(moments.covariance * np.outer(factors, factors), moments.variance_by_shock * factors[:, None] ** 2)
