"""The value of an expression. Arithmetic is complex, so that a complex step gives exact derivatives."""

import cmath
import math
import operator
from collections.abc import Callable, Mapping, Sequence

from xlrbc.model.expression import Call, Expression, Leaf, Number

# The imaginary step h in f'(x) = Im f(x + ih)/h. Nothing is subtracted, so it can be this small.
COMPLEX_STEP = 1e-30


def _power(base: complex, exponent: complex) -> complex:
    if exponent.imag == 0 and exponent.real == round(exponent.real):
        return complex(base.real**exponent.real, _slope(base, exponent.real))
    if base.real < 0 or (base.real == 0 and base.imag and exponent.real < 1):
        raise ValueError("outside the domain")
    return 0j if base.real == 0 and exponent.real > 0 else cmath.exp(exponent * cmath.log(base))


def _slope(base: complex, exponent: float) -> float:
    return float(exponent * base.real ** (exponent - 1) * base.imag) if base.imag and exponent else 0.0


def _inside(function: Callable[[complex], complex], low: float, high: float = math.inf) -> Callable[..., complex]:
    def guarded(x: complex) -> complex:
        if not low < x.real < high:
            raise ValueError("outside the domain")
        return function(x)

    return guarded


def _sign(x: complex) -> float:
    return int(x.real > 0) - int(x.real < 0)


def _erf(x: complex) -> complex:
    return complex(math.erf(x.real), x.imag * 2 / math.sqrt(math.pi) * math.exp(-(x.real**2)))


def _normal_distribution(x: complex) -> complex:
    # 1 + erf would lose the digits of the lower tail.
    return complex(math.erfc(-x.real / math.sqrt(2)), _erf(x / math.sqrt(2)).imag) / 2


def _compare(test: Callable[[float, float], bool]) -> Callable[..., complex]:
    return lambda a, b: complex(test(a.real, b.real))


_FUNCTIONS: dict[str, Callable[..., complex]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": _power,
    "neg": operator.neg,
    "<": _compare(operator.lt),
    ">": _compare(operator.gt),
    "<=": _compare(operator.le),
    ">=": _compare(operator.ge),
    "==": _compare(operator.eq),
    "!=": _compare(operator.ne),
    "exp": cmath.exp,
    "log": _inside(cmath.log, 0),
    "log10": _inside(cmath.log10, 0),
    "sqrt": lambda x: _power(x, 0.5 + 0j),
    "abs": lambda x: x * _sign(x),
    "sign": lambda x: complex(_sign(x)),
    "sin": cmath.sin,
    "cos": cmath.cos,
    "tan": cmath.tan,
    "asin": _inside(cmath.asin, -1, 1),
    "acos": _inside(cmath.acos, -1, 1),
    "atan": cmath.atan,
    # At a tie Dynare differentiates the second argument.
    "max": lambda a, b: a if a.real > b.real else b,
    "min": lambda a, b: a if a.real < b.real else b,
    "erf": _erf,
    "normcdf": _normal_distribution,
    "normpdf": lambda x: cmath.exp(-x * x / 2) / math.sqrt(2 * math.pi),
}


def _value(node: Expression, value_of: Callable[[Leaf], complex]) -> complex:
    if isinstance(node, Call):
        function, arguments = _FUNCTIONS[node.function], node.arguments
        if len(arguments) == 2:
            return function(_value(arguments[0], value_of), _value(arguments[1], value_of))
        return function(*[_value(argument, value_of) for argument in arguments])
    return node.value if isinstance(node, Number) else value_of(node)


def evaluate_complex(expression: Expression, value_of: Callable[[Leaf], complex]) -> complex:
    """NaN where the expression has no finite, real value."""
    try:
        value = _value(expression, value_of)
    except (ValueError, ArithmeticError):
        return complex(math.nan, math.nan)
    return value if cmath.isfinite(value) else complex(math.nan, math.nan)


def apply(function: str, arguments: Sequence[float]) -> float:
    """Return the value of one operator or function, or NaN if it has no finite, real value."""
    try:
        value = _FUNCTIONS[function](*arguments)
    except (ValueError, ArithmeticError):
        return math.nan
    return value.real if cmath.isfinite(value) else math.nan


def evaluate(expression: Expression, values: Mapping[str, float]) -> float:
    """Return the value when every variable is constant over time, at its entry in `values`."""
    return evaluate_complex(expression, lambda leaf: values[leaf.name]).real
