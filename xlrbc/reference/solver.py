"""The first-order solution x = G·s(−1) + H·e of A₀x(−1) + A₁x + A₂x(+1) + Ce = 0, by Klein's QZ method."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from xlrbc.contract import conditions
from xlrbc.contract.conditions import ConditionError
from xlrbc.contract.tolerances import CORRELATION_TOLERANCE, LARGEST_SHOCK
from xlrbc.errors import InputError, counted
from xlrbc.model.evaluate import evaluate
from xlrbc.model.model import Model
from xlrbc.model.timing import FirstOrderForm, first_order_form
from xlrbc.reference.arrays import Array
from xlrbc.reference.derivatives import balance, is_singular, jacobian
from xlrbc.reference.diagnosis import explosive_process
from xlrbc.reference.planner import loglinear_advice
from xlrbc.reference.qz import ordered_qz
from xlrbc.reference.scales import tolerance_factor, variable_scales, within_levels
from xlrbc.reference.steady_state import SteadyState

# A steady state below both this number and this share of its scale is no guide to how far its variable moves.
_ZERO_LEVEL = 1e-6


class StateSpaceSolution(NamedTuple):
    """Deviations in the model's own units. The state ξ = (s(−1), e) moves as ξ = M·ξ(−1) + N·e."""

    model: Model
    form: FirstOrderForm
    steady: SteadyState
    jacobians: dict[int, Array]
    """A₀, A₁ and A₂, by the date of the variables: −1, 0 and 1."""
    shock_jacobian: Array
    policy: Array
    """[G H]: one row for each variable of the first-order form."""
    roots: NDArray[np.complex128]
    """The finite generalised eigenvalues, in order of their moduli."""
    shock_factor: Array
    """The lower Cholesky factor of the shocks' covariance."""
    scales: tuple[Array, Array]
    """Scale factors for the equations and the variables, which bring the derivatives near 1."""
    variable_scales: dict[str, float]
    """The scale of each declared variable, as `contract/scales.py` defines it."""
    solved_in_units_of_one: frozenset[str]
    """The variables that are treated as of size 1, although their steady state is tiny."""

    def rounding_scales(self) -> dict[str, float]:
        """Return the size to which each declared variable's rounding errors are proportional."""
        scales = within_levels(self.variable_scales, self.values) | dict.fromkeys(self.solved_in_units_of_one, 1.0)
        if min(map(tolerance_factor, scales.values())) >= 1:
            return scales
        # A variable whose steady state is tiny can still be moved far by a shock that is added to it.
        state, responses = self.impact @ self.shock_factor, []
        for _ in self.transition:
            responses.append(np.abs(self.observation @ state))
            state = self.transition @ state
        movements = np.minimum(1.0, np.max(responses, axis=(0, 2))).tolist()
        return {name: max(scales[name], x) for name, x in zip(self.model.variables, movements, strict=True)}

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
        """The matrix M."""
        lagged = self.policy[self.form.state_rows]
        return np.vstack([lagged, np.zeros((len(self.model.shocks), lagged.shape[1]))])

    @property
    def contemporaneous(self) -> Array:
        """The matrix A₁ + A₂·G·Σ: each equation's derivatives in today's variables, with expectations solved out."""
        matrix = self.jacobians[0].copy()
        matrix[:, self.form.state_rows] += self.jacobians[1] @ self.policy[:, : len(self.form.lagged)]
        return matrix

    @property
    def impact(self) -> Array:
        """The matrix N."""
        return np.eye(self.policy.shape[1])[:, len(self.form.lagged) :]

    @property
    def observation(self) -> Array:
        """The matrix that maps ξ to the declared variables. In the file's timing, a predetermined one is a state."""
        rows = self.policy[: len(self.model.variables)].copy()
        for name in self.model.predetermined:
            rows[self.model.variables.index(name)] = np.eye(rows.shape[1])[self.form.lagged.index(name)]
        return rows

    def path(self, shocks: Array, start: Array | None = None, inherited: Array | float = 0.0) -> Array:
        """The variables in periods 1, 2, …, from ξ = `start` in period 0, with `inherited` added in period 1."""
        return self.state_path(shocks, start, inherited) @ self.observation.T

    def state_path(self, shocks: Array, start: Array | None = None, inherited: Array | float = 0.0) -> Array:
        """The state ξ in each period of `path`."""
        transition, impulses = self.transition, shocks @ self.impact.T
        impulses[0] += inherited
        state = np.zeros(len(transition)) if start is None else start
        states = np.empty_like(impulses)
        for period, impulse in enumerate(impulses):
            states[period] = state = transition @ state + impulse
        return states

    def response(self, shock: str, periods: int) -> Array:
        """Return the impulse responses to a shock, with a row for each period and a column for each variable."""
        shocks = np.zeros((periods, len(self.model.shocks)))
        index = self.model.shocks.index(shock)
        shocks[0] = self.shock_factor[:, index]
        if (size := self.model.options.impulse_size) and shocks[0, index]:
            shocks[0] *= size / shocks[0, index]
        return self.path(shocks)


def solve(model: Model, steady: SteadyState, positive: Sequence[str] = ()) -> StateSpaceSolution:
    """`positive` names variables whose steady state is a true level however small, and never a rounded zero."""
    for name in model.variables if model.options.loglinear else ():
        if steady.values[name] <= 0:
            advice = f"Drop the option, or redefine {name} as a gross rate or a level."
            if model.planner and name in model.planner.multipliers:
                advice = loglinear_advice(model, name)
            raise conditions.LOGARITHMS.error(model.name, f"That of {name} is {steady.values[name]:.6g}. {advice}")
    try:
        return _solve_around(model, steady, positive)
    except ConditionError as error:
        raise ConditionError(
            f"{error}{_trend_advice(model, steady, error) or _timing_advice(model, steady)}", error.condition
        ) from None


def _solve_around(model: Model, steady: SteadyState, positive: Sequence[str] = ()) -> StateSpaceSolution:
    form = first_order_form(model)
    values = form.with_auxiliaries(steady.values)
    jacobians = {offset: jacobian(form.equations, values, form.variables, offset) for offset in (-1, 0, 1)}
    shock_jacobian = jacobian(form.equations, values, model.shocks, 0)
    for equation, row in zip(form.equations, np.hstack([*jacobians.values(), shock_jacobian]), strict=True):
        if not np.isfinite(row).all():
            raise conditions.FINITE_DERIVATIVES.error(equation.line, f"It is {equation.label}.")
    lagged = form.state_rows
    scales = variable_scales(model, model.steady.equations, steady.values, positive)
    derivative_sizes = np.maximum.reduce([np.abs(slope) for slope in jacobians.values()])
    guessed = _typical_levels(model, form, values, scales, derivative_sizes)
    levels = _visible_in_every_equation(guessed, derivative_sizes, [form.base[x] in positive for x in form.variables])
    rows, columns = balance(derivative_sizes * levels)
    columns = columns * levels
    past, present, future = (rows[:, None] * slope * columns for slope in jacobians.values())
    try:
        on_states, roots = _stable_solution(model.name, past, present, future, lagged, form.lagged)
    except np.linalg.LinAlgError:
        raise conditions.DETERMINED.error(model.name, _NOT_ORDERED) from None
    contemporaneous = present + future @ on_states @ np.eye(len(columns))[lagged]
    if is_singular(contemporaneous):
        raise conditions.DETERMINED.error(model.name, _WALRAS)
    # Solving for the states once more makes an equation without leads, such as an AR(1), hold to the last digit.
    scaled_policy = -np.linalg.solve(contemporaneous, np.hstack([past[:, lagged], rows[:, None] * shock_jacobian]))
    policy = columns[:, None] * scaled_policy / np.append(columns[lagged], np.ones(len(model.shocks)))
    factor = _shock_factor(model, steady.values)
    enlarged = frozenset(name for name, x in zip(model.variables, levels != guessed, strict=False) if x)
    return StateSpaceSolution(
        model, form, steady, jacobians, shock_jacobian, policy, roots, factor, (rows, columns), scales, enlarged
    )


def _typical_levels(
    model: Model, form: FirstOrderForm, values: Mapping[str, float], scales: Mapping[str, float], derivatives: Array
) -> Array:
    """Return a first guess of how far each variable moves: its steady state, or 1 if that is no guide."""
    levels = np.abs([values[name] for name in form.variables])
    is_zero = levels <= _ZERO_LEVEL * np.minimum(1, [scales.get(form.base[name], 1.0) for name in form.variables])
    levels[is_zero] = 1
    if model.planner:
        # The multipliers are proportional to the objective, whose units are arbitrary.
        is_multiplier = np.isin([form.base[name] for name in form.variables], model.planner.multipliers)
        first_order_conditions = (derivatives * levels)[len(model.planner.multipliers) : len(model.equations)]
        levels[is_zero & is_multiplier] = tolerance_factor(first_order_conditions[:, ~is_multiplier].max() or 1.0)
    return np.asarray(levels)


def _visible_in_every_equation(levels: Array, derivatives: Array, is_positive: Sequence[bool]) -> Array:
    """Replace a tiny level by 1 if it would lose the variable's effect in rounding, as with a tax of 1e-20 in 1 − τ."""
    while True:
        terms = derivatives * levels
        is_lost = ((derivatives > 0) & (terms < _ZERO_LEVEL * terms.max(axis=1, keepdims=True))).any(axis=0)
        is_replaced = is_lost & (levels <= _ZERO_LEVEL) & ~np.array(is_positive)
        if not is_replaced.any():
            return levels
        levels = np.where(is_replaced, 1.0, levels)


_WALRAS = (
    "One equation probably follows from the others, as the last market-clearing condition does by Walras' law. "
    "Replace it with the equation that is missing."
)
_NOT_ORDERED = (
    "Its eigenvalues could not be sorted into stable and unstable ones. Either one equation follows from the others, "
    "as by Walras' law, or several eigenvalues lie very near the unit circle, or the variables differ too much in size."
)


def _stable_solution(
    name: str, past: Array, present: Array, future: Array, lagged: list[int], states: Sequence[str]
) -> tuple[Array, NDArray[np.complex128]]:
    m, n = len(lagged), len(present)
    pencil_a = np.block([[np.zeros((m, m)), np.eye(n)[lagged]], [-past[:, lagged], -present]])
    pencil_b = np.block([[np.eye(m), np.zeros((m, n))], [np.zeros((n, m)), future]])
    numerators, denominators, vectors, stable = ordered_qz(pencil_a, pencil_b)
    if (np.maximum(np.abs(numerators), np.abs(denominators)) < 1e-11).any():
        raise conditions.DETERMINED.error(name, _WALRAS)
    finite = np.abs(denominators) > 1e-10 * np.abs(numerators)
    roots = numerators[finite] / denominators[finite]
    roots = roots[np.argsort(np.abs(roots))]
    listed = (
        f"The moduli of the eigenvalues: {', '.join(f'{abs(root):.4g}' for root in roots if abs(root) > 1e-9) or 0}."
    )
    counts = f"It has {counted(stable, 'stable eigenvalue')} for {counted(m, 'state variable')}"
    counts += f" ({', '.join(states)})" * bool(states) + f". {listed}"
    if stable > m:
        advice = "Check the timing of stocks, and that policy responds strongly enough."
        raise conditions.NOT_TOO_MANY_ROOTS.error(name, f"{counts} {advice}")
    if stable < m:
        advice = "Look for a persistence above 1, a wrong sign, or a forward-looking variable dated as a state."
        raise conditions.NOT_TOO_FEW_ROOTS.error(name, f"{counts} {advice}")
    if m and np.linalg.svd(vectors[:m, :m], compute_uv=False).min() < 1e-9:
        raise conditions.RANK.error(name, f"{counts} Look for a state with a persistence above 1.")
    return np.asarray(np.linalg.solve(vectors[:m, :m].T, vectors[m:, :m].T).T, dtype=float), roots


def _trend_advice(model: Model, steady: SteadyState, error: ConditionError) -> str:
    """Name a variable whose own equation makes it grow without bound."""
    if error.condition not in (conditions.NOT_TOO_FEW_ROOTS, conditions.RANK):
        return ""
    form = first_order_form(model)
    found = explosive_process(form.equations, form.with_auxiliaries(steady.values), form.variables)
    return f" {found}" if found else ""


def _timing_advice(model: Model, steady: SteadyState) -> str:
    """Try the commonest mistake: a stock dated as in a textbook, and not declared predetermined."""
    form = first_order_form(model)
    candidates = [name for name in form.forward if name in model.variables and name not in form.lagged]
    # Any variable can be made a state, but only a stock has a law of motion, with no other lead in it.
    leads = jacobian(form.equations, form.with_auxiliaries(steady.values), form.variables, 1)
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
    for shock, size in zip(model.shocks, sizes, strict=True):
        if not size <= LARGEST_SHOCK:
            raise conditions.SHOCK_SIZES.error(model.name, f"It is {shock}.")
    covariance = np.diag(np.square(sizes))
    for pair, given in model.shock_covariance.items():
        first, second = map(model.shocks.index, pair)
        covariance[first, second] = covariance[second, first] = evaluate(given, values)
    factor = np.zeros_like(covariance)
    for column in range(len(factor)):
        rest = covariance[column:, column] - factor[column:, :column] @ factor[column, :column]
        if rest[0] > 1e-12 * covariance[column, column]:
            factor[column:, column] = rest / np.sqrt(rest[0])
    if not (np.abs(factor @ factor.T - covariance) <= CORRELATION_TOLERANCE * np.outer(sizes, sizes)).all():
        raise conditions.CORRELATIONS.error(model.name)
    return factor
