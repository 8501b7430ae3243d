"""Second derivatives of the nonlinear equations, by forward-mode automatic differentiation.

Each node of an expression carries its value, gradient and Hessian as numbers. No formula for a derivative is ever
formed, so nothing here is shared with the symbolic derivatives in the workbook's cells.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from xlrbc.model.evaluate import evaluate
from xlrbc.model.expression import COMPARISONS, Call, Expression, Name, leaves
from xlrbc.reference.arrays import Array


class _Expansion(NamedTuple):
    value: float
    gradient: Array
    hessian: Array


def _normal_density(x: float) -> float:
    return math.exp(-x * x / 2) / math.sqrt(2 * math.pi)


def _error_function(x: float) -> tuple[float, float, float]:
    slope = 2 * math.exp(-x * x) / math.sqrt(math.pi)
    return math.erf(x), slope, -2 * x * slope


# Each function's value, first derivative and second derivative. As in Dynare, abs has the derivative 0 at 0.
_FUNCTIONS: dict[str, Callable[[float], tuple[float, float, float]]] = {
    "neg": lambda x: (-x, -1, 0),
    "abs": lambda x: (abs(x), float(np.sign(x)), 0),
    "exp": lambda x: (math.exp(x), math.exp(x), math.exp(x)),
    "log": lambda x: (math.log(x), 1 / x, -1 / x**2),
    "log10": lambda x: (math.log10(x), 1 / (x * math.log(10)), -1 / (x**2 * math.log(10))),
    "sqrt": lambda x: _power(x, 0.5),
    "sin": lambda x: (math.sin(x), math.cos(x), -math.sin(x)),
    "cos": lambda x: (math.cos(x), -math.sin(x), -math.cos(x)),
    "tan": lambda x: (math.tan(x), math.cos(x) ** -2, 2 * math.tan(x) / math.cos(x) ** 2),
    "asin": lambda x: (math.asin(x), math.pow(1 - x * x, -0.5), x * math.pow(1 - x * x, -1.5)),
    "acos": lambda x: (math.acos(x), -math.pow(1 - x * x, -0.5), -x * math.pow(1 - x * x, -1.5)),
    "atan": lambda x: (math.atan(x), 1 / (1 + x * x), -2 * x / (1 + x * x) ** 2),
    "erf": _error_function,
    "normcdf": lambda x: (math.erfc(-x / math.sqrt(2)) / 2, _normal_density(x), -x * _normal_density(x)),
    "normpdf": lambda x: (_normal_density(x), -x * _normal_density(x), (x * x - 1) * _normal_density(x)),
}


def _power(x: float, exponent: float) -> tuple[float, float, float]:
    def term(factor: float, power: float) -> float:
        return factor * math.pow(x, power) if factor else 0.0

    return term(1, exponent), term(exponent, exponent - 1), term(exponent * (exponent - 1), exponent - 2)


def _chain_rule(inner: _Expansion, outer: tuple[float, float, float]) -> _Expansion:
    value, first, second = outer
    hessian = first * inner.hessian + second * np.outer(inner.gradient, inner.gradient)
    return _Expansion(value, first * inner.gradient, hessian)


def _product(a: _Expansion, b: _Expansion) -> _Expansion:
    cross = np.outer(a.gradient, b.gradient)
    hessian = a.value * b.hessian + b.value * a.hessian + cross + cross.T
    return _Expansion(a.value * b.value, a.value * b.gradient + b.value * a.gradient, hessian)


def _binary(operator: str, a: _Expansion, b: _Expansion) -> _Expansion:
    if operator in ("+", "-"):
        sign = 1 if operator == "+" else -1
        return _Expansion(a.value + sign * b.value, a.gradient + sign * b.gradient, a.hessian + sign * b.hessian)
    if operator in ("*", "/"):
        return _product(a, b if operator == "*" else _chain_rule(b, _power(b.value, -1)))
    if operator in ("max", "min"):
        return a if (a.value > b.value if operator == "max" else a.value < b.value) else b
    if not (b.gradient.any() or b.hessian.any()):
        return _chain_rule(a, _power(a.value, b.value))
    logarithm = _product(b, _chain_rule(a, _FUNCTIONS["log"](a.value)))
    return _chain_rule(logarithm, _FUNCTIONS["exp"](logarithm.value))


def hessian(expression: Expression, values: Mapping[str, float], symbols: Sequence[Name]) -> Array:
    """Return the second derivatives in the dated `symbols` at the steady state `values`; NaN if they do not exist."""
    identity, zeros = np.eye(len(symbols)), np.zeros((len(symbols), len(symbols)))
    varying = set(symbols)

    def expand(node: Expression) -> _Expansion:
        if isinstance(node, Name) and node in varying:
            return _Expansion(values[node.name], identity[symbols.index(node)], zeros)
        if not isinstance(node, Call) or node.function in (*COMPARISONS, "sign") or varying.isdisjoint(leaves(node)):
            return _Expansion(evaluate(node, values), np.zeros(len(symbols)), zeros)
        arguments = [expand(argument) for argument in node.arguments]
        if len(arguments) == 2:
            return _binary(node.function, *arguments)
        return _chain_rule(arguments[0], _FUNCTIONS[node.function](arguments[0].value))

    try:
        with np.errstate(all="ignore"):
            return expand(expression).hessian
    except (ValueError, ArithmeticError):
        return np.full_like(zeros, math.nan)
