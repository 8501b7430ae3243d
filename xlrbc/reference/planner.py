"""The reference solver's part in optimal policy: starting values for the multipliers, and a test of the algebra."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from xlrbc.errors import InputError
from xlrbc.model.evaluate import COMPLEX_STEP, evaluate, evaluate_complex
from xlrbc.model.expression import Expression, Leaf, Name, call, leaves
from xlrbc.model.model import Equation, Model, Planner
from xlrbc.reference.derivatives import jacobian


def fit_multipliers(planner: Planner, equations: Sequence[Equation], values: dict[str, float]) -> None:
    """Set the multipliers in `values` by least squares. The first-order conditions are linear in them."""
    slopes = jacobian(equations, values, planner.multipliers, None)
    residuals = np.array([evaluate(each.residual, values) for each in equations])
    if np.isfinite(slopes).all() and np.isfinite(residuals).all():
        for name, move in zip(planner.multipliers, np.linalg.lstsq(slopes, residuals)[0], strict=True):
            values[name] -= float(move)


def verify_first_order_conditions(model: Model, planner: Planner, steady: Mapping[str, float]) -> None:
    """Compare the derived conditions with numerical derivatives of the Lagrangian, on a path near the steady state.

    The workbook and the reference solver both read the conditions that the model reader derives symbolically. This
    test keeps an error in that algebra from passing the comparison of the two.
    """
    count = len(planner.multipliers)
    dated = {name: index for index, name in enumerate((*model.variables, *model.shocks))}
    terms = [planner.objective]
    terms += [call("*", Name(x), each.residual) for x, each in zip(planner.multipliers, model.equations, strict=False)]

    def value_at(expression: Expression, period: int, stepped: Name | None = None) -> complex:
        def value_of(leaf: Leaf) -> complex:
            level = steady[leaf.name]
            if not isinstance(leaf, Name) or leaf.name not in dated:
                return level
            date = period + leaf.offset
            wobble = 1e-3 * math.sin(1 + 7 * dated[leaf.name] + 3 * date) * (abs(level) or 1)
            return complex(level + wobble, COMPLEX_STEP * (Name(leaf.name, date) == stepped))

        return evaluate_complex(expression, value_of)

    for name, condition in zip(model.variables, model.equations[count:], strict=False):
        chosen = Name(name, int(name in model.predetermined))
        parts = [
            steady[planner.discount] ** period * value_at(term, period, chosen).imag / COMPLEX_STEP
            for term in terms
            for period in {chosen.offset - x.offset for x in leaves(term) if isinstance(x, Name) and x.name == name}
        ]
        if abs(sum(parts) - value_at(condition.residual, 0).real) > 1e-8 * (1 + sum(map(abs, parts))):
            raise InputError(
                f"{model.name}: the planner's first-order condition for {name} could not be proved right. "
                "Write the first-order conditions into the model block yourself."
            )
