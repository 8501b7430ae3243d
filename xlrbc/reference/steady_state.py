"""The steady state: the file's closed form, tested, or Newton's method from `initval`."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from xlrbc.contract import conditions
from xlrbc.contract.tolerances import KINK_TOLERANCE, SOLVED_STEADY_TOLERANCE, STATED_STEADY_TOLERANCE, ZERO_TOLERANCE
from xlrbc.errors import InputError, excerpt
from xlrbc.model.domain import kinks
from xlrbc.model.evaluate import evaluate
from xlrbc.model.expression import Expression, Leaf, Name, Number, is_linear, names_in
from xlrbc.model.model import Equation, Model, SteadyProblem, result_of_stage
from xlrbc.reference import diagnosis
from xlrbc.reference.arrays import Array
from xlrbc.reference.derivatives import is_singular, jacobian
from xlrbc.reference.newton import VectorFunction, damped_newton, newton_homotopy, triangular_blocks, trust_region
from xlrbc.reference.planner import fit_multipliers, verify_first_order_conditions
from xlrbc.reference.scales import zero_variables

_GUESSES_FOR_OPEN_STEPS = (1.0, 0.3, 0.9, 0.05, 3.0, 30.0)
_DEFAULT_GUESSES = (0.3, -0.5, -1.0, 0.9, 2.0)
_CONTINUATION_STEPS = 10


@dataclass(frozen=True)
class SteadyState:
    values: dict[str, float]
    """Every parameter, helper, variable and shock, and the results of earlier stages."""
    by_newton: bool
    """False if formulas give it: a closed form, or an exact `initval` where the equations leave a level open."""
    earlier: tuple["SteadyState", ...] = ()
    held: tuple[tuple[int, str], ...] = ()
    """For each unit root of a linear model: a redundant equation's index, and the variable held fixed in its place."""


def steady_state(model: Model, parameters: Mapping[str, float], near: SteadyState | None = None) -> SteadyState:
    """Find the steady state from the file's guesses, or, as a workbook does, by continuation from `near`."""
    if near and any(each.by_newton for each in (near, *near.earlier)):
        with suppress(InputError):
            start = near.values
            for share in np.linspace(0, 1, _CONTINUATION_STEPS + 1)[1:-1]:
                between = {name: start[name] + share * (value - start[name]) for name, value in parameters.items()}
                near = _all_stages(model, between, near)
        with suppress(InputError):
            return _all_stages(model, parameters, near)
    return _all_stages(model, parameters, None)


def with_final_exogenous(model: Model, steady: SteadyState) -> dict[str, float]:
    """Return the values of the steady state, with the final value of each exogenous variable of a transition."""
    final = model.transition.exogenous if model.transition else {}
    return steady.values | {name: evaluate(formula, steady.values) for name, formula in final.items()}


def _all_stages(model: Model, parameters: Mapping[str, float], near: SteadyState | None) -> SteadyState:
    values = {**parameters, **dict.fromkeys(model.shocks, 0.0)}
    _define(model, model.derived, values)
    earlier = []
    for number, problem in enumerate(model.steady.earlier, 1):
        earlier.append(_one_stage(model, problem, dict(values), near and near.earlier[number - 1]))
        values |= {result_of_stage(name, number): earlier[-1].values[name] for name in model.variables}
    found = _one_stage(model, model.steady, values, near)
    if model.planner:
        verify_first_order_conditions(model, model.planner, values)
    if not model.transition:
        _require_differentiable(model, values, is_exact=not found.by_newton)
    return replace(found, earlier=tuple(earlier))


def _one_stage(model: Model, problem: SteadyProblem, values: dict[str, float], near: SteadyState | None) -> SteadyState:
    _define(model, problem.constants if not problem.has_closed_form else {}, values)
    if problem.open_steps:
        _solve_open_steps(problem, values)
    else:
        _define(model, problem.steps, values)
    _define(model, problem.constants, values)
    if near and near.by_newton:
        values |= {name: near.values[name] for name in model.variables}
    for default_guess in (
        _DEFAULT_GUESSES if model.steady.has_unknown_guesses and not (near or problem.has_closed_form) else ()
    ):
        with suppress(InputError):
            tried = values | {name: values[name] or default_guess for name in model.variables}
            _solve(model, problem.equations, tried)
            values |= tried
            break
    is_searched = not problem.has_closed_form
    held = near.held if near else _hold_free_levels(model, problem.equations, values) if is_searched else ()
    searched = list(problem.equations)
    for index, name in held:
        searched[index] = replace(searched[index], left=Name(name), right=Number(values[name]))
    by_newton = is_searched and _solve(model, searched, values)
    # Under optimal policy, the equations that the steady_state_model block has replaced are the ones left to test.
    dynamic_advice = (
        "Derive the steady_state_model block again: it must solve the equations at any value of the instruments."
        if model.planner
        else "Make the [static] equation agree with this [dynamic] one."
    )
    for equations, advice in (
        (problem.equations, "Derive the steady_state_model block again."),
        (problem.dynamic_only, dynamic_advice),
    ):
        if equations and not (worst := _largest_residual(model, equations, values))[1] <= STATED_STEADY_TOLERANCE:
            raise _failure(worst[0], values, "The stated steady state does not solve", advice)
    return SteadyState(values, by_newton, held=held)


def _hold_free_levels(
    model: Model, equations: Sequence[Equation], values: dict[str, float]
) -> tuple[tuple[int, str], ...]:
    """For a linear model with a unit root, move `values` to the steady state nearest to the guesses, as Dynare does.

    Its dynamics are the same around each of its steady states. Return what `SteadyState.held` describes.
    """
    names = model.variables
    if not (model.linear and all(is_linear(each.residual, names) for each in equations)) or model.transition:
        return ()
    slopes = jacobian(equations, values, names, None)
    if (
        not (np.isfinite(slopes).all() and is_singular(slopes))
        or _largest_residual(model, equations, values)[1] <= SOLVED_STEADY_TOLERANCE
    ):
        return ()
    from scipy.linalg import qr

    move, _, rank, _ = np.linalg.lstsq(slopes, np.nan_to_num(_residuals(equations, values)), rcond=1e-12)
    move[np.abs(move) < 1e-13 * np.abs(move).max()] = 0
    nearest = values | {name: values[name] - float(step) for name, step in zip(names, move, strict=True)}
    if not _largest_residual(model, equations, nearest)[1] <= SOLVED_STEADY_TOLERANCE:
        return ()
    values |= nearest
    rows, columns = (qr(matrix, pivoting=True)[2][rank:] for matrix in (slopes.T, slopes))
    return tuple((int(row), names[column]) for row, column in zip(rows, columns, strict=True))


def is_calibration_target(model: Model, steady: SteadyState, step: str) -> bool:
    """Whether the equations would hold at another value of this step too, so that none of them determines it."""
    values = dict(steady.values)
    for name, expression in (model.steady.steps | model.steady.constants).items():
        values[name] = 1.05 * values[name] + 0.01 if name == step else evaluate(expression, values)
    return (
        not model.steady.equations
        or _largest_residual(model, model.steady.equations, values)[1] <= STATED_STEADY_TOLERANCE
    )


def _define(model: Model, definitions: Mapping[str, Expression], values: dict[str, float]) -> None:
    for name, expression in definitions.items():
        values[name] = evaluate(expression, values)
        if math.isnan(values[name]):
            used = ", ".join(f"{other} = {values[other]:.6g}" for other in names_in(expression))
            raise conditions.REAL_VALUES.error(
                model.name,
                f"{name} has none when {used}: it divides by zero, overflows, or takes a root or a logarithm of a "
                "negative number.",
            )


def _residuals(equations: Sequence[Equation], values: Mapping[str, float]) -> Array:
    return np.array([evaluate(each.residual, values) for each in equations])


def _largest_residual(
    model: Model, equations: Sequence[Equation], values: Mapping[str, float]
) -> tuple[Equation, float]:
    """Return the equation with the largest residual relative to its largest term, and that relative residual."""
    zeros = zero_variables(model, equations, values)
    zeros |= {name for name in model.shocks if abs(values[name]) <= ZERO_TOLERANCE}

    def size_of(leaf: Leaf) -> Expression:
        return Number(1.0 if leaf.name in zeros else abs(values[leaf.name]))

    def error(equation: Equation) -> float:
        residual = abs(evaluate(equation.residual, values))
        return residual and residual / (evaluate(conditions.size_of_terms(equation.residual, size_of), values) or 1.0)

    errors = np.nan_to_num([error(each) for each in equations], nan=np.inf)
    return equations[int(errors.argmax())], float(errors.max())


def _failure(equation: Equation, values: Mapping[str, float], problem: str, advice: str) -> InputError:
    left, right = evaluate(equation.left, values), evaluate(equation.right, values)
    gap = f"its left side is {left:.6g} and its right side {right:.6g}, a residual of {left - right:.6g}"
    if math.isnan(left - right):
        gap = (
            "it has no value there: it divides by zero, or takes a root or a logarithm of a number that is not positive"
        )
    label = equation.label[0].lower() + equation.label[1:]
    particulars = f"{problem} {label}, {excerpt(equation.text, 90)}: {gap}. {advice}"
    return conditions.STEADY_STATE.error(equation.line, particulars)


def _solve_open_steps(problem: SteadyProblem, values: dict[str, float]) -> None:
    """Solve for the assignments that call untranslated MATLAB code, so that the closed form solves the equations."""

    def residuals(x: Array) -> Array:
        chosen = dict(zip(problem.open_steps, map(float, x), strict=True))
        for name, expression in problem.steps.items():
            values[name] = chosen[name] if name in chosen else evaluate(expression, values)
        return _residuals(problem.equations, values)

    def slopes(x: Array) -> Array:
        return np.column_stack([(residuals(x + h) - residuals(x - h)) / (2 * h.sum()) for h in np.diag(1e-6 * abs(x))])

    for name, expression in problem.steps.items():
        values[name] = evaluate(expression, values)
    given = np.array([values[name] for name in problem.open_steps])
    found: list[tuple[float, int, Array]] = []
    with np.errstate(all="ignore"):
        for start in (np.where(given == 0, 1.0, given), *(np.full_like(given, x) for x in _GUESSES_FOR_OPEN_STEPS)):
            x = damped_newton(residuals, slopes, start)
            found.append(
                (max(float(np.nan_to_num(np.abs(residuals(x)).max(), nan=np.inf, posinf=np.inf)), 1e-9), len(found), x)
            )
            if found[-1][0] <= 1e-9 or (problem.has_solver_guesses and found[-1][0] < np.inf):
                break
    residuals(min(found)[2])


def _system(
    equations: Sequence[Equation], names: Sequence[str], values: dict[str, float]
) -> tuple[VectorFunction, VectorFunction]:
    """Return the residuals and the Jacobian as functions of `names`. Each call leaves its argument in `values`."""

    def residuals(x: Array) -> Array:
        values.update(zip(names, map(float, x), strict=True))
        return _residuals(equations, values)

    def slopes(x: Array) -> Array:
        values.update(zip(names, map(float, x), strict=True))
        return jacobian(equations, values, names, None)

    return residuals, slopes


def _search(model: Model, equations: Sequence[Equation], names: Sequence[str], values: dict[str, float]) -> bool:
    """Try each method from the guesses in `values`, leave the best point there, and return whether it is a solution."""
    residuals, slopes = _system(equations, names, values)
    guess = np.array([values[name] for name in names])

    def block_by_block(*_: object) -> Array:
        """As in Dynare, equations that stand alone are solved first, which improves some of the guesses."""
        incidence = np.array([np.isin(names, names_in(each.residual)) for each in equations])
        residuals(guess)
        for rows, columns in triangular_blocks(incidence):
            if len(rows) < len(equations):
                _search(model, [equations[i] for i in rows], [names[j] for j in columns], values)
        return np.array([values[name] for name in names])

    attempts = []
    for method in (damped_newton, trust_region, block_by_block, newton_homotopy):
        residuals(found := damped_newton(residuals, slopes, method(residuals, slopes, guess)))
        attempts.append((_largest_residual(model, equations, values)[1], found))
        if attempts[-1][0] <= SOLVED_STEADY_TOLERANCE:
            return True
    residuals(min(attempts, key=lambda attempt: attempt[0])[1])
    return False


def _solve(model: Model, equations: Sequence[Equation], values: dict[str, float]) -> bool:
    """Move `values` to the steady state, or raise an error.

    Return whether Newton's method was needed: it is not if the guesses are already one of many steady states.
    """
    names, guess = model.variables, np.array([values[name] for name in model.variables])

    residuals, slopes = _system(equations, names, values)
    equation, error = _largest_residual(model, equations, values)
    for default_guess in (1.0, 0.5) if math.isinf(error) else ():
        # Like Dynare, try other guesses where the default of 0 has no logarithm or no inverse.
        tried = np.where(guess == 0, default_guess, guess)
        if np.isfinite(residuals(tried)).all():
            guess, (equation, error) = tried, _largest_residual(model, equations, values)
            break
    if math.isinf(error):
        advice = "Give every variable a guess in initval."
        raise _failure(equation, values, "The guesses cannot start the search in", advice)
    if (
        error <= SOLVED_STEADY_TOLERANCE
        and is_singular(slopes(guess))
        and not (model.steady.open_steps or model.steady.has_unknown_guesses)
    ):
        return False
    with np.errstate(all="ignore"):
        residuals(guess)
        if model.planner:
            fit_multipliers(model.planner, equations, values)
        start = dict(values)
        if not _search(model, equations, names, values):
            _refuse_if_unsolvable(model, equations, start)
            trend = diagnosis.explosive_process(equations, start, names)
            advice = trend or "Give better guesses in initval, or a steady_state_model block."
            raise _failure(
                _largest_residual(model, equations, values)[0],
                values,
                "When the search ended, the largest residual was that of",
                advice,
            )
    if is_singular(jacobian(equations, values, names, None)):
        _refuse_if_unsolvable(model, equations, values)
        raise conditions.ONE_STEADY_STATE.error(model.name, "Say which one you mean, in a steady_state_model block.")
    return True


def _refuse_if_unsolvable(model: Model, equations: Sequence[Equation], values: Mapping[str, float]) -> None:
    """Raise an error for a cause that no better guess would cure."""
    if equation := diagnosis.drifting_equation(equations, values, model.variables):
        advice = (
            "It has a unit root with a drift, so it grows for ever and no guess can help. Take the trend out, and "
            "write the model in growth rates or in ratios to the trend."
        )
        raise _failure(equation, values, "No level can solve", advice)
    if involved := diagnosis.contradicting_equations(equations, values, model.variables):
        listed = "; ".join(f"{each.label.lower()}, {excerpt(each.text)}" for each in involved[:8])
        raise conditions.STEADY_STATE.error(
            involved[0].line,
            f"These equations contradict each other in the steady state, so no guess can help: {listed}. Look for a "
            "constant that one of them has and another lacks, such as the natural rate in a Taylor rule.",
        )


def _require_differentiable(model: Model, values: Mapping[str, float], *, is_exact: bool) -> None:
    """Refuse a steady state within rounding of a kink. Exactly on one, the derivative is Dynare's."""
    for equation in model.equations:
        for function, *sides in kinks(equation, {*model.variables, *model.shocks}):
            left, right = (evaluate(side, values) for side in sides)
            is_near = abs(left - right) <= KINK_TOLERANCE * max(1, abs(left), abs(right))
            if is_near and not (is_exact and left == right):
                raise conditions.NO_KINK.error(
                    equation.line,
                    f"It is that of '{function}' in {excerpt(equation.text, 90)}. A first-order solution follows one "
                    "side only: write that side out.",
                )
