"""The variables' scales at a steady state. `contract/scales.py` defines them."""

from collections.abc import Collection, Mapping, Sequence

from xlrbc.contract.scales import SCALE_MARGIN, default_scale, largest_terms, scale_from, scale_symbol
from xlrbc.contract.tolerances import ROUNDED_ZERO_SHARE, ZERO_TOLERANCE
from xlrbc.model.evaluate import evaluate
from xlrbc.model.expression import Name, Number
from xlrbc.model.model import Equation, Model


def variable_scales(
    model: Model, equations: Sequence[Equation], values: Mapping[str, float], positive: Collection[str] = ()
) -> dict[str, float]:
    scales, known = {name: abs(values[name]) or 1.0 for name in model.variables}, dict(values)
    for name, formula in largest_terms(model, equations, positive).items():
        term = evaluate(formula, known)
        scale = scale_from(Name(name), Number(term)) if term > 0 else default_scale(Name(name))
        scales[name] = known[scale_symbol(name).name] = evaluate(scale, values)
    return scales


def zero_variables(model: Model, equations: Sequence[Equation], values: Mapping[str, float]) -> set[str]:
    """Return the variables whose steady state is zero or a rounded zero."""
    tiny = {name for name in model.variables if abs(values[name]) <= ZERO_TOLERANCE}
    if not any(values[name] for name in tiny):
        return tiny
    scales = variable_scales(model, equations, values)
    return {name for name in tiny if is_rounded_zero(values[name], scales[name])}


def within_levels(scales: Mapping[str, float], values: Mapping[str, float]) -> dict[str, float]:
    """Return the scales, each limited to the largest steady state or 1, since a scale may overstate a movement."""
    largest = max(1.0, *(abs(values[name]) for name in scales))
    return {name: min(scale, largest) for name, scale in scales.items()}


def tolerance_factor(scale: float) -> float:
    """Return 1 for a variable of an ordinary scale, and otherwise the factor by which its rounding errors differ."""
    return min(max(1.0, scale / SCALE_MARGIN), scale * SCALE_MARGIN)


def is_rounded_zero(value: float, scale: float) -> bool:
    return abs(value) <= min(ZERO_TOLERANCE, ROUNDED_ZERO_SHARE * scale)
