"""The steady state: the file's closed form, tested, or Newton's method from `initval`."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from xlrbc.errors import InputError, excerpt
from xlrbc.model.evaluate import evaluate
from xlrbc.model.expression import Expression, names_in
from xlrbc.model.model import Equation, Model
from xlrbc.reference.derivatives import balance, jacobian
from xlrbc.reference.kinks import require_slopes
from xlrbc.reference.newton import VectorFunction, damped_newton
from xlrbc.reference.qz import Array

# Dynare's own tolerance for a steady state that the file states.
STATED_TOLERANCE = 6e-6
SOLVED_TOLERANCE = 1e-10


@dataclass(frozen=True)
class SteadyState:
    values: dict[str, float]
    """Every parameter, helper, variable and shock."""
    by_newton: bool
    """False if formulas give it: a closed form, or an exact `initval` where the equations leave a level open."""


def steady_state(model: Model, parameters: Mapping[str, float]) -> SteadyState:
    values = {**parameters, **dict.fromkeys(model.shocks, 0.0)}
    closed_form = model.steady_state is not None
    for definitions in (model.derived, model.steady_state or model.guesses, model.constants):
        _define(model, definitions, values)
    by_newton = not closed_form and _solve(model, values)
    equation, error = _worst(model.static_equations, values)
    if not error <= STATED_TOLERANCE:
        raise _failure(equation, values, "the stated steady state fails", "Derive the steady_state_model block again.")
    for equation in model.dynamic_only:
        if not _worst([equation], values)[1] <= STATED_TOLERANCE:
            cure = "Make the [static] equation agree with this [dynamic] one."
            raise _failure(equation, values, "the steady state of the static equations fails", cure)
    require_slopes(model, values, is_exact=not by_newton)
    return SteadyState(values, by_newton)


def is_a_choice(model: Model, steady: SteadyState, step: str) -> bool:
    """Whether the equations would hold at another value of this step too, as they do for a calibration target."""
    values = dict(steady.values)
    for name, expression in ((model.steady_state or model.guesses) | model.constants).items():
        values[name] = 1.05 * values[name] + 0.01 if name == step else evaluate(expression, values)
    return _worst(model.static_equations, values)[1] <= STATED_TOLERANCE


def _define(model: Model, definitions: Mapping[str, Expression], values: dict[str, float]) -> None:
    for name, expression in definitions.items():
        values[name] = evaluate(expression, values)
        if math.isnan(values[name]):
            used = ", ".join(f"{other} = {values[other]:.6g}" for other in names_in(expression))
            raise InputError(
                f"{model.name} has no steady state: {name} has no real value when {used}. "
                "Its formula divides by zero, overflows, or takes a root or a logarithm of a negative number."
            )


def _sides(equations: Sequence[Equation], values: Mapping[str, float]) -> tuple[Array, Array]:
    """Each equation's residual, and the size against which it is judged."""
    both = np.array([(evaluate(each.left, values), evaluate(each.right, values)) for each in equations])
    return both[:, 0] - both[:, 1], np.maximum(1, np.abs(both).max(axis=1))


def _worst(equations: Sequence[Equation], values: Mapping[str, float]) -> tuple[Equation, float]:
    residuals, sizes = _sides(equations, values)
    errors = np.nan_to_num(np.abs(residuals) / sizes, nan=np.inf)
    return equations[int(errors.argmax())], float(errors.max())


def _failure(equation: Equation, values: Mapping[str, float], problem: str, cure: str) -> InputError:
    left, right = evaluate(equation.left, values), evaluate(equation.right, values)
    gap = f"its left side is {left:.6g} and its right side {right:.6g}, a residual of {left - right:.6g}"
    if math.isnan(left - right):
        gap = (
            "it has no value there: it divides by zero, or takes a root or a logarithm of a number that is not positive"
        )
    label = equation.label[0].lower() + equation.label[1:]
    return equation.line.error(f"{problem} {label}, {excerpt(equation.text, 90)}: {gap}. {cure}")


def _solve(model: Model, values: dict[str, float]) -> bool:
    """Move `values` to the steady state. False if the guesses were exact, and the equations have others too."""
    names, guess = model.variables, np.array([values[name] for name in model.variables])

    def residuals(x: Array) -> Array:
        values.update(zip(names, map(float, x), strict=True))
        return _sides(model.static_equations, values)[0]

    def slopes(x: Array) -> Array:
        values.update(zip(names, map(float, x), strict=True))
        return jacobian(model.static_equations, values, names, None)

    equation, error = _worst(model.static_equations, values)
    for stand_in in (1.0, 0.5) if math.isinf(error) else ():
        # Like Dynare, try other guesses where the default of 0 has no logarithm or no inverse.
        tried = np.where(guess == 0, stand_in, guess)
        if np.isfinite(residuals(tried)).all():
            guess, (equation, error) = tried, _worst(model.static_equations, values)
            break
    if math.isinf(error):
        cure = "Give every variable a guess in initval."
        raise _failure(equation, values, "the guesses cannot start the search for a steady state in", cure)
    if error <= SOLVED_TOLERANCE and _is_singular(slopes(guess)):
        return False
    with np.errstate(all="ignore"):
        for search in (damped_newton, _trust_region):
            residuals(damped_newton(residuals, slopes, search(residuals, slopes, guess)))
            equation, error = _worst(model.static_equations, values)
            if error <= SOLVED_TOLERANCE:
                break
        else:
            cure = "Give better guesses in initval, or a steady_state_model block."
            raise _failure(equation, values, "no steady state was found. The search ended furthest from", cure)
    if _is_singular(jacobian(model.static_equations, values, names, None)):
        raise InputError(
            f"{model.name}: the equations have many steady states, as they do with a unit root or an equation that "
            "follows from the others. Say which one you mean, in a steady_state_model block."
        )
    return True


def _is_singular(slopes: Array) -> bool:
    if not np.isfinite(slopes).all():
        return True
    rows, columns = balance(np.abs(slopes))
    return bool(np.linalg.cond(rows[:, None] * slopes * columns) > 1e12)


def _trust_region(residuals: VectorFunction, slopes: VectorFunction, x: Array) -> Array:
    """Powell's dogleg, for guesses from which Newton's method stalls."""
    from scipy.optimize import root

    def penalised(x: Array) -> Array:
        return np.nan_to_num(residuals(x), nan=1e10)

    def finite_slopes(x: Array) -> Array:
        return np.nan_to_num(slopes(x))

    found = root(penalised, x, jac=finite_slopes)
    return np.asarray(found.x, dtype=float)
