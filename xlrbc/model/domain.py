"""Where the equations are defined and differentiable: the variables that must be positive, and the kinks."""

from collections.abc import Collection, Iterable, Iterator

from xlrbc.model.expression import COMPARISONS, ZERO, Call, Expression, Name, Number, leaves
from xlrbc.model.model import Equation

_KINKED = ("max", "min", "abs", "sign", *COMPARISONS)


def required_positive(expressions: Iterable[Expression]) -> set[str]:
    """The names that stand alone, or as factors, under a logarithm or a root, or in a denominator."""
    found: set[str] = set()
    for node in expressions:
        if isinstance(node, Call):
            last = node.arguments[-1]
            is_root = node.function == "^" and not (isinstance(last, Number) and last.value.is_integer())
            if is_root or node.function in ("log", "log10", "sqrt"):
                found |= _factors(node.arguments[0])
            found |= required_positive(node.arguments) | (_factors(last) if node.function == "/" else set())
    return found


def required_nonzero(expressions: Iterable[Expression]) -> set[str]:
    """The names that stand alone, or as factors, under a logarithm or in a denominator."""
    found: set[str] = set()
    for node in expressions:
        if isinstance(node, Call):
            found |= required_nonzero(node.arguments)
            if node.function in ("log", "log10", "/"):
                found |= _factors(node.arguments[-1])
    return found


def _factors(node: Expression) -> set[str]:
    if isinstance(node, Call) and node.function in ("*", "/"):
        return _factors(node.arguments[0]) | _factors(node.arguments[1])
    return {node.name} if isinstance(node, Name) else set()


def kinks(equation: Equation, dated: Collection[str]) -> Iterator[tuple[str, Expression, Expression]]:
    """Yield each max, min, abs, sign and comparison that contains a variable, with the two sides that it compares."""
    waiting = [equation.residual]
    while waiting:
        if isinstance(node := waiting.pop(), Call):
            waiting += node.arguments
            if node.function in _KINKED and any(isinstance(x, Name) and x.name in dated for x in leaves(node)):
                yield node.function, node.arguments[0], (*node.arguments, ZERO)[1]
