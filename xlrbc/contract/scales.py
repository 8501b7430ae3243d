"""The scale of each variable: the size against which its steady state and its volatility count as rounding errors.

A steady state of 1e-13 may be a rounded zero, as in tb = y − c − i, or a true level, as in λ = c^(−σ). The equations
tell the two apart. A variable's scale is the largest term of an equation that defines it, or its own steady state if
that is larger. A rounded zero is far below its scale, and a true level is not. The scale of a zero is at least 1.
"""

from collections.abc import Collection, Iterator, Sequence
from functools import reduce
from typing import NamedTuple

from xlrbc.contract.conditions import size_of_terms
from xlrbc.contract.tolerances import ROUNDED_ZERO_SHARE, ZERO_TOLERANCE
from xlrbc.model.domain import required_nonzero
from xlrbc.model.expression import ONE, ZERO, Call, Expression, Leaf, Name, Number, call, leaves, rewrite
from xlrbc.model.model import Equation, Model

# A variable whose scale is within this factor of 1 has the usual tolerances. Beyond it, they follow its scale.
SCALE_MARGIN = 1e4
# Dividing by a smaller scale than this could overflow.
_SMALLEST_SCALE = 1e-100


class _Definition(NamedTuple):
    """An equation, read as Σ coefficients × variable + Σ other_terms = 0."""

    variable: str
    coefficients: list[Expression]
    other_terms: list[Expression]
    needs: set[str]
    """The variables whose scales enter the size of the other terms."""
    complexity: tuple[int, int]


def scale_symbol(variable: str) -> Name:
    """Return the symbol that stands for a variable's scale in the results of `largest_terms`."""
    return Name(f"|{variable}")


def variables_that_can_be_zero(model: Model, equations: Sequence[Equation], positive: Collection[str]) -> set[str]:
    if model.options.loglinear:
        return set()
    return set(model.variables) - {*positive, *required_nonzero(each.residual for each in equations)}


def largest_terms(model: Model, equations: Sequence[Equation], positive: Collection[str] = ()) -> dict[str, Expression]:
    """Return, for each variable that can be zero, the largest term of its defining equation, in the variable's units.

    Each expression uses only the scales of the variables before it. Where it is 0 or has no value, the equations say
    nothing, and the scale is `default_scale`. A variable that is left out cannot be zero, and is its own scale.
    """
    waiting = variables_that_can_be_zero(model, equations, positive)
    definitions = [each for equation in equations for each in _definitions(equation, waiting)]
    defined = {each.variable for each in definitions}
    terms: dict[str, Expression] = {name: ZERO for name in model.variables if name in waiting - defined}
    waiting &= defined

    def size_of(leaf: Leaf) -> Expression:
        if leaf.name in model.shocks:
            return ONE
        if leaf.name in terms:
            return scale_symbol(leaf.name)
        is_exact = leaf.name in model.inputs or (leaf.name in model.variables and leaf.name not in waiting)
        return call("abs", leaf) if is_exact else default_scale(leaf)

    while waiting:
        best = min(
            (each for each in definitions if each.variable in waiting),
            key=lambda each: (len(each.needs & waiting), each.complexity),
        )
        size = _largest([size_of_terms(term, size_of, size_of_power=_size_of_power) for term in best.other_terms])
        coefficient = _largest([ONE if each == ONE else call("abs", each) for each in best.coefficients])
        terms[best.variable] = size if coefficient == ONE else call("/", size, coefficient)
        waiting.remove(best.variable)
    return terms


def default_scale(value: Expression) -> Expression:
    """Return the absolute value, or 1 if it is too small to be trusted as a scale."""
    return call("max", call("abs", value), _is_below(value, ROUNDED_ZERO_SHARE))


def scale_from(value: Expression, largest_term: Expression) -> Expression:
    """Return the scale of a variable whose defining equation has this largest term, which must be positive."""
    # Only a true level shows that a scale is small. Along a chain of zeros, the terms can shrink while the
    # movements do not.
    is_zero = _is_below(call("/", value, largest_term), ROUNDED_ZERO_SHARE)
    return _largest([call("abs", value), largest_term, is_zero, Number(_SMALLEST_SCALE)])


def _is_below(value: Expression, bound: float) -> Expression:
    return call("<=", call("abs", value), Number(bound))


def _size_of_power(power: Call) -> Expression:
    # A power of a rounded zero, such as (π − 1)², is a rounded zero too.
    return call("max", call("abs", power), _is_below(power.arguments[0], ZERO_TOLERANCE))


def _largest(sizes: list[Expression]) -> Expression:
    return reduce(lambda left, right: call("max", left, right), dict.fromkeys(sizes))


def _definitions(equation: Equation, variables: Collection[str]) -> Iterator[_Definition]:
    """Yield the equation as a definition of each variable that is a factor of some, but not all, of its terms."""
    terms = [term for term in _terms(equation.residual) if term != ZERO]
    factors = [_factors(term) for term in terms]
    summands = [set(_multiplied_out(term)) for term in terms]
    for name in dict.fromkeys(name for each in factors for name in each if name in variables):
        is_own = [each.count(name) == 1 for each in factors]
        if all(is_own) or not any(is_own):
            continue

        def divided(leaf: Leaf, name: str = name) -> Expression:
            return ONE if leaf.name == name else leaf

        coefficients = [rewrite(term, divided) for term, own in zip(terms, is_own, strict=True) if own]
        others = [term for term, own in zip(terms, is_own, strict=True) if not own]
        needs = {each for names, own in zip(summands, is_own, strict=True) if not own for each in names}
        complexity = len(others), min(len(list(leaves(each))) for each in coefficients)
        yield _Definition(name, coefficients, others, needs, complexity)


def _terms(node: Expression) -> list[Expression]:
    if isinstance(node, Call) and node.function in ("+", "-", "neg"):
        return [term for argument in node.arguments for term in _terms(argument)]
    return [node]


def _factors(node: Expression) -> list[str]:
    """Return the names that multiply the whole expression."""
    if not isinstance(node, Call):
        return [] if isinstance(node, Number) else [node.name]
    multiplied = {"*": node.arguments, "/": node.arguments[:1], "neg": node.arguments}.get(node.function, ())
    return [name for argument in multiplied for name in _factors(argument)]


def _multiplied_out(node: Expression) -> Iterator[str]:
    """Yield the names that are factors of a term once the brackets are multiplied out."""
    if isinstance(node, Call):
        if node.function in ("+", "-", "*", "/", "neg", "abs", "max", "min"):
            for argument in node.arguments[: 1 if node.function == "/" else None]:
                yield from _multiplied_out(argument)
    elif not isinstance(node, Number):
        yield node.name
