"""The first-order solution x = G·s(−1) + H·e of A₀x(−1) + A₁x + A₂x(+1) + Ce = 0, by Klein's QZ method."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from xlrbc.errors import InputError
from xlrbc.model.evaluate import evaluate
from xlrbc.model.model import Model
from xlrbc.model.timing import FirstOrderForm, first_order_form
from xlrbc.reference.derivatives import balance, jacobian
from xlrbc.reference.qz import Array, ordered_qz
from xlrbc.reference.steady_state import SteadyState, steady_state

_LARGEST_SHOCK = 1e50


@dataclass(frozen=True)
class Solution:
    """Deviations in the model's own units. The state ξ = (s(−1), e) moves as ξ = M·ξ(−1) + N·e."""

    model: Model
    form: FirstOrderForm
    steady: SteadyState
    slopes: dict[int, Array]
    """A₀, A₁ and A₂, by the date of the variables: −1, 0 and 1."""
    shock_slopes: Array
    policy: Array
    """[G H]: one row for each variable of the first-order form."""
    roots: NDArray[np.complex128]
    shock_factor: Array
    """The lower Cholesky factor of the shocks' covariance."""

    @property
    def values(self) -> dict[str, float]:
        return self.steady.values

    @property
    def policy_table(self) -> Array:
        """As Dynare prints it: a column for each variable, with its steady state above its coefficients."""
        levels = [self.values[name] for name in self.model.variables]
        return np.vstack([levels, self.policy[: len(levels)].T])

    @property
    def transition(self) -> Array:
        lagged = self.policy[[self.form.variables.index(name) for name in self.form.lagged]]
        return np.vstack([lagged, np.zeros((len(self.model.shocks), lagged.shape[1]))])

    @property
    def impact(self) -> Array:
        return np.eye(self.policy.shape[1])[:, len(self.form.lagged) :]

    @property
    def observation(self) -> Array:
        """The declared variables on ξ, in the file's timing: a predetermined variable is its own state."""
        rows = self.policy[: len(self.model.variables)].copy()
        for name in self.model.predetermined:
            rows[self.model.variables.index(name)] = np.eye(rows.shape[1])[self.form.lagged.index(name)]
        return rows

    def path(self, shocks: Array, start: Array | None = None) -> Array:
        """The variables in periods 1, 2, …, one row to a period, from ξ = `start` in period 0."""
        transition, pushes = self.transition, shocks @ self.impact.T
        state = np.zeros(len(transition)) if start is None else start
        states = np.empty_like(pushes)
        for period, push in enumerate(pushes):
            states[period] = state = transition @ state + push
        return states @ self.observation.T

    def response(self, shock: str, periods: int) -> Array:
        shocks = np.zeros((periods, len(self.model.shocks)))
        shocks[0] = self.shock_factor[:, self.model.shocks.index(shock)]
        return self.path(shocks)


class _NoUniqueSolutionError(InputError):
    """The roots allow no stable path, or many."""


def solve(model: Model, parameters: Mapping[str, float], positive: Sequence[str] = ()) -> Solution:
    """`positive` names variables whose steady state is a true level however small, and never a rounded zero."""
    steady = steady_state(model, parameters)
    if model.options.loglinear:
        for name in model.variables:
            if steady.values[name] <= 0:
                raise InputError(
                    f"{model.name}: loglinear takes the logarithm of every steady state, and that of {name} is "
                    f"{steady.values[name]:.6g}. Drop the option, or redefine {name} as a gross rate or a level."
                )
    try:
        return _solve_around(model, steady, positive)
    except _NoUniqueSolutionError as error:
        raise InputError(f"{model.name}: {error}{_timing_advice(model, steady)}") from None


def _solve_around(model: Model, steady: SteadyState, positive: Sequence[str] = ()) -> Solution:
    form = first_order_form(model)
    values = steady.values | {name: steady.values[base] for name, base in form.base.items()}
    slopes = {offset: jacobian(form.equations, values, form.variables, offset) for offset in (-1, 0, 1)}
    shock_slopes = jacobian(form.equations, values, model.shocks, 0)
    for equation, row in zip(form.equations, np.hstack([*slopes.values(), shock_slopes]), strict=True):
        if not np.isfinite(row).all():
            raise equation.line.error(f"{equation.label} has no finite slope at the steady state.")
    lagged = [form.variables.index(name) for name in form.lagged]
    levels = np.array(
        [abs(values[name]) if abs(values[name]) > 1e-6 * (name not in positive) else 1.0 for name in form.variables]
    )
    rows, columns = balance(np.maximum.reduce([np.abs(slope) for slope in slopes.values()]) * levels)
    columns = columns * levels
    past, present, future = (rows[:, None] * slope * columns for slope in slopes.values())
    try:
        on_states, roots = _stable_rule(past, present, future, lagged, form.lagged)
        selector = np.eye(len(columns))[lagged]
        on_shocks = -np.linalg.solve(present + future @ on_states @ selector, rows[:, None] * shock_slopes)
    except np.linalg.LinAlgError:
        raise _NoUniqueSolutionError(_UNDETERMINED) from None
    policy = columns[:, None] * np.hstack([on_states / columns[lagged], on_shocks])
    return Solution(model, form, steady, slopes, shock_slopes, policy, roots, _shock_factor(model, steady.values))


_UNDETERMINED = (
    "the equations do not determine every variable. One of them probably follows from the others, "
    "as the last market does by Walras' law. Replace it with the one that is missing."
)


def _stable_rule(
    past: Array, present: Array, future: Array, lagged: list[int], states: Sequence[str]
) -> tuple[Array, NDArray[np.complex128]]:
    m, n = len(lagged), len(present)
    today = np.block([[np.zeros((m, m)), np.eye(n)[lagged]], [-past[:, lagged], -present]])
    tomorrow = np.block([[np.eye(m), np.zeros((m, n))], [np.zeros((n, m)), future]])
    numerators, denominators, vectors, stable = ordered_qz(today, tomorrow)
    if (np.maximum(np.abs(numerators), np.abs(denominators)) < 1e-11).any():
        raise _NoUniqueSolutionError(_UNDETERMINED)
    finite = np.abs(denominators) > 1e-10 * np.abs(numerators)
    roots = numerators[finite] / denominators[finite]
    roots = roots[np.argsort(np.abs(roots))]
    listed = (
        f"The roots, in absolute value: {', '.join(f'{abs(root):.4g}' for root in roots if abs(root) > 1e-9) or 0}."
    )
    counts = f"{stable} stable root(s) for {m} state variable(s) ({', '.join(states) or 'none'})"
    if stable > m:
        raise _NoUniqueSolutionError(
            f"the Blanchard-Kahn condition fails, with too many stable roots: {counts}. Many paths are stable, so "
            f"the solution is not unique (indeterminacy). {listed} Check the timing of stocks, and that policy "
            "responds strongly enough."
        )
    if stable < m:
        raise _NoUniqueSolutionError(
            f"the Blanchard-Kahn condition fails, with too few stable roots: {counts}. Every path explodes. "
            f"{listed} Look for a persistence above 1, a wrong sign, or a forward-looking variable dated as a state."
        )
    if m and np.linalg.svd(vectors[:m, :m], compute_uv=False).min() < 1e-9:
        raise _NoUniqueSolutionError(
            f"the rank condition fails. There are {counts}, as there must be, but an unstable root belongs to a "
            f"state, which cannot jump to offset it. {listed} Look for a state with a persistence above 1."
        )
    return np.asarray(np.linalg.solve(vectors[:m, :m].T, vectors[m:, :m].T).T, dtype=float), roots


def _timing_advice(model: Model, steady: SteadyState) -> str:
    """Try the commonest mistake: a stock dated as in a textbook, and not declared predetermined."""
    form = first_order_form(model)
    candidates = [name for name in form.forward if name in model.variables and name not in form.lagged]
    # Any variable can be made a state, but only a stock has a law of motion, with no other lead in it.
    leads = jacobian(
        form.equations, steady.values | {x: steady.values[b] for x, b in form.base.items()}, form.variables, 1
    )
    for name in candidates:
        if not any(row[form.variables.index(name)] and np.count_nonzero(row) == 1 for row in leads):
            continue
        try:
            _solve_around(replace(model, predetermined=model.predetermined | {name}), steady)
        except InputError:
            continue
        return (
            f" The likely cause is the timing of {name}. Dynare dates a stock by when it is chosen, so the stock used "
            f"today is {name}(-1). If {name} is a stock, add 'predetermined_variables {name};': the model then solves."
        )
    return ""


def _shock_factor(model: Model, values: Mapping[str, float]) -> Array:
    """Cholesky's factor in the order of declaration, allowing shocks of size zero."""
    sizes = [evaluate(size, values) for size in model.shock_sd.values()]
    if max(sizes) > _LARGEST_SHOCK:
        raise InputError(
            f"{model.name}: a shock has a standard deviation of {max(sizes):.3g}, too large to calculate with."
        )
    covariance = np.diag(np.square(sizes))
    for pair, size in model.shock_covariance.items():
        first, second = map(model.shocks.index, pair)
        covariance[first, second] = covariance[second, first] = evaluate(size, values)
    factor = np.zeros_like(covariance)
    for column in range(len(factor)):
        rest = covariance[column:, column] - factor[column:, :column] @ factor[column, :column]
        if rest[0] > 1e-12 * covariance[column, column]:
            factor[column:, column] = rest / np.sqrt(rest[0])
    if not np.allclose(factor @ factor.T, covariance, rtol=1e-9, atol=1e-12 * np.abs(covariance).max(initial=0)):
        raise InputError(
            f"{model.name}: the shocks cannot have these variances and correlations together. "
            "A variance must be zero or more, and a correlation between -1 and 1."
        )
    return factor
