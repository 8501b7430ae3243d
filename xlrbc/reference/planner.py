"""The reference solver's part in optimal policy: starting values for the multipliers, and a test of the algebra."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from xlrbc.contract.conditions import size_of_terms
from xlrbc.contract.optimality import first_order_conditions
from xlrbc.contract.tolerances import VERIFY_TOLERANCE, ZERO_TOLERANCE
from xlrbc.errors import InputError, excerpt
from xlrbc.model.evaluate import COMPLEX_STEP, evaluate, evaluate_complex
from xlrbc.model.expression import Expression, Leaf, Name, call, leaves
from xlrbc.model.model import Equation, Model, Planner
from xlrbc.reference.derivatives import jacobian

# The relative distances of the trial paths from the steady state. The first that stays in the domain is used.
_PERTURBATIONS = (1e-3, -1e-3, 1e-7, 0.0)


def fit_multipliers(planner: Planner, equations: Sequence[Equation], values: dict[str, float]) -> None:
    """Set the multipliers in `values` by least squares. The first-order conditions are linear in them."""
    derivatives = jacobian(equations, values, planner.multipliers, None)
    residuals = np.array([evaluate(each.residual, values) for each in equations])
    if np.isfinite(derivatives).all() and np.isfinite(residuals).all():
        for name, move in zip(planner.multipliers, np.linalg.lstsq(derivatives, residuals)[0], strict=True):
            values[name] -= float(move)


class _TrialPath(NamedTuple):
    """A path on which every variable differs from period to period, so that a wrong date changes a result."""

    steady: Mapping[str, float]
    dated: Mapping[str, int]
    """A number for each variable and shock, which gives it a pattern of its own."""
    multipliers: Sequence[str]
    perturbation: float
    multiplier_size: float

    def level(self, leaf: Leaf, period: int = 0) -> float:
        level = self.steady[leaf.name]
        if not isinstance(leaf, Name) or leaf.name not in self.dated:
            return level
        pattern = 1.5 + math.sin(1 + 7 * self.dated[leaf.name] + 3 * (period + leaf.offset))
        size = abs(level) if abs(level) > ZERO_TOLERANCE else 1.0
        if leaf.name in self.multipliers:
            return self.multiplier_size * size * pattern
        return level + self.perturbation * size * pattern

    def value(self, expression: Expression) -> float:
        return evaluate_complex(expression, self.level).real

    def derivative(self, term: Expression, period: int, control: Name) -> float:
        """Differentiate one period's term of the Lagrangian by the complex step."""

        def stepped(leaf: Leaf) -> complex:
            is_control = isinstance(leaf, Name) and Name(leaf.name, period + leaf.offset) == control
            return complex(self.level(leaf, period), COMPLEX_STEP * is_control)

        return evaluate_complex(term, stepped).imag / COMPLEX_STEP


def verify_first_order_conditions(model: Model, planner: Planner, steady: Mapping[str, float]) -> None:
    """Compare the derived conditions with numerical derivatives of the Lagrangian, on a path near the steady state.

    The workbook and the reference solver both read the conditions that the model reader derives symbolically. This
    test keeps an error in that algebra from passing the comparison of the two.
    """
    dated = {name: index for index, name in enumerate((*model.variables, *model.shocks))}
    terms = [planner.objective]
    terms += [call("*", Name(x), each.residual) for x, each in zip(planner.multipliers, model.equations, strict=False)]

    def relative_error(control: Name, condition: Expression, path: _TrialPath) -> float:
        """NaN if the path leaves the domain of a term."""
        parts = [
            steady[planner.discount] ** period * path.derivative(term, period, control)
            for term in terms
            for period in {
                control.offset - x.offset for x in leaves(term) if isinstance(x, Name) and x.name == control.name
            }
        ]
        size = sum(map(abs, parts)) + path.value(size_of_terms(condition, lambda leaf: call("abs", leaf)))
        return abs(sum(parts) - path.value(condition)) / (size or 1.0)

    for name, condition in first_order_conditions(model, planner).items():
        control = Name(name, int(name in model.predetermined))
        # With the multipliers at zero, the objective is tested alone, however small it is beside the constraints.
        for multiplier_size in (0.0, 1.0):
            paths = (_TrialPath(steady, dated, planner.multipliers, x, multiplier_size) for x in _PERTURBATIONS)
            errors = (relative_error(control, model.equations[condition].residual, path) for path in paths)
            if not next((error for error in errors if math.isfinite(error)), math.inf) <= VERIFY_TOLERANCE:
                raise InputError(
                    f"{model.name}: the planner's first-order condition for {name} could not be proved right. Make "
                    "sure that planner_objective has a value and a derivative at the steady state, or write the "
                    "first-order conditions into the model block yourself."
                )


def loglinear_advice(model: Model, multiplier: str) -> str:
    """Say what to do about a Lagrange multiplier that has no logarithm. The user never declared it."""
    assert model.planner
    constraint = model.equations[model.planner.multipliers.index(multiplier)]
    return (
        f"It is the Lagrange multiplier that the planner puts on {excerpt(constraint.text)}, and a multiplier is often "
        "zero or negative. Drop the option. To see percentage deviations, add --set as_percent=TRUE."
    )
