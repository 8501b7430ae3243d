"""A steady state on the corner of a `max`, `min`, `abs`, `sign` or comparison, where an equation has no slope."""

import math
from collections.abc import Iterator, Mapping

from xlrbc.errors import excerpt
from xlrbc.model.evaluate import evaluate
from xlrbc.model.expression import COMPARISONS, ZERO, Call, Expression, Name, leaves
from xlrbc.model.model import Model

_KINKED = ("max", "min", "abs", "sign", *COMPARISONS)
_ROUNDING = 1e-9


def require_slopes(model: Model, values: Mapping[str, float], *, is_exact: bool) -> None:
    """At an exact tie we take the side that Dynare takes. Near one, rounding would choose the side."""
    dated = {*model.variables, *model.shocks}
    for equation in model.equations:
        for kink in _kinks(equation.residual):
            if not any(isinstance(leaf, Name) and leaf.name in dated for leaf in leaves(kink)):
                continue
            left, right = (evaluate(side, values) for side in (*kink.arguments, ZERO)[:2])
            if math.isclose(left, right, rel_tol=_ROUNDING, abs_tol=_ROUNDING) and not (is_exact and left == right):
                raise equation.line.error(
                    f"the steady state lies on the corner of '{kink.function}' in {excerpt(equation.text, 90)}, where "
                    "the equation has no slope. A first-order solution follows one side only: write that side out."
                )


def _kinks(expression: Expression) -> Iterator[Call]:
    if isinstance(expression, Call):
        if expression.function in _KINKED:
            yield expression
        for argument in expression.arguments:
            yield from _kinks(argument)
