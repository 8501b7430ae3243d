"""The variables' scales at a steady state. `contract/scales.py` defines them."""

import math
from collections.abc import Collection, Mapping, Sequence

from xlrbc.contract.scales import SCALE_MARGIN, default_scale, largest_terms, scale_symbol
from xlrbc.contract.tolerances import ROUNDED_ZERO_SHARE, ZERO_TOLERANCE
from xlrbc.model.evaluate import evaluate
from xlrbc.model.expression import Name
from xlrbc.model.model import Equation, Model


def variable_scales(
    model: Model, equations: Sequence[Equation], values: Mapping[str, float], positive: Collection[str] = ()
) -> dict[str, float]:
    scales, known = {name: abs(values[name]) or 1.0 for name in model.variables}, dict(values)
    for name, formula in largest_terms(model, equations, positive).items():
        term = evaluate(formula, known)
        scale = max(abs(values[name]), term) if 0 < term < math.inf else evaluate(default_scale(Name(name)), values)
        scales[name] = known[scale_symbol(name).name] = scale
    return scales


def zero_variables(model: Model, equations: Sequence[Equation], values: Mapping[str, float]) -> set[str]:
    """Return the variables whose steady state is zero or a rounded zero."""
    tiny = {name for name in model.variables if abs(values[name]) <= ZERO_TOLERANCE}
    if not any(values[name] for name in tiny):
        return tiny
    scales = variable_scales(model, equations, values)
    return {name for name in tiny if is_rounded_zero(values[name], scales[name])}


def tolerance_factor(scale: float) -> float:
    """Return 1 for a variable of an ordinary scale, and otherwise the factor by which its rounding errors differ."""
    return min(max(1.0, scale / SCALE_MARGIN), scale * SCALE_MARGIN)


def is_rounded_zero(value: float, scale: float) -> bool:
    return abs(value) <= min(ZERO_TOLERANCE, ROUNDED_ZERO_SHARE * scale)
