"""Symbolic derivatives, simplified just enough to be read in a cell.

The reference solver takes its own derivatives. The exception is an optimal-policy problem: its first-order conditions
are derived with this module and then read by both solvers, so `reference/planner.py` tests them numerically.
"""

import math
from collections.abc import Callable

from xlrbc.model.expression import (
    COMPARISONS,
    ONE,
    TWO,
    ZERO,
    Call,
    Expression,
    Name,
    Number,
    call,
)


def _negated(a: Expression) -> Expression | None:
    """Return x if `a` is written −x, and otherwise None."""
    if isinstance(a, Call) and a.function == "neg":
        return a.arguments[0]
    return Number(-a.value) if isinstance(a, Number) and a.value < 0 else None


def negate(a: Expression) -> Expression:
    if isinstance(a, Number):
        return Number(-a.value + 0.0)
    if isinstance(a, Call) and a.function in ("*", "/") and (positive := _negated(a.arguments[0])):
        return call(a.function, positive, a.arguments[1])
    return _negated(a) or call("neg", a)


def add(a: Expression, b: Expression) -> Expression:
    if ZERO in (a, b):
        return b if a == ZERO else a
    if isinstance(a, Number) and isinstance(b, Number):
        return Number(a.value + b.value)
    positive = _negated(b)
    return subtract(a, positive) if positive else call("+", a, b)


def subtract(a: Expression, b: Expression) -> Expression:
    if a == b:
        return ZERO
    if ZERO in (a, b) or _negated(b) or (isinstance(a, Number) and isinstance(b, Number)):
        return add(a, negate(b)) if a != ZERO else negate(b)
    return call("-", a, b)


def multiply(a: Expression, b: Expression) -> Expression:
    if ZERO in (a, b):
        return ZERO
    if ONE in (a, b):
        return b if a == ONE else a
    if positive := _negated(a):
        return negate(multiply(positive, b))
    if positive := _negated(b):
        return negate(multiply(a, positive))
    if isinstance(b, Call) and b.function == "/":
        return divide(multiply(a, b.arguments[0]), b.arguments[1])
    if isinstance(b, Call) and b.function == "*":
        return multiply(multiply(a, b.arguments[0]), b.arguments[1])
    return call("*", a, b)


def divide(a: Expression, b: Expression) -> Expression:
    if a == ZERO or b == ONE:
        return a
    positive = _negated(a)
    return negate(divide(positive, b)) if positive else call("/", a, b)


def _power(base: Expression, exponent: Expression) -> Expression:
    if exponent in (ZERO, ONE):
        return ONE if exponent == ZERO else base
    return call("^", base, exponent)


def _less_one(exponent: Expression) -> Expression:
    if isinstance(exponent, Call) and exponent.function == "-" and exponent.arguments[0] == ONE:
        return negate(exponent.arguments[1])
    return subtract(exponent, ONE)


def _outer_derivative(node: Call) -> Expression:
    x = node.arguments[0]
    match node.function:
        case "exp":
            return node
        case "log":
            return divide(ONE, x)
        case "log10":
            return divide(ONE, multiply(x, call("log", Number(10.0))))
        case "sqrt":
            return divide(ONE, multiply(TWO, node))
        case "abs":
            return call("sign", x)
        case "sin":
            return call("cos", x)
        case "cos":
            return negate(call("sin", x))
        case "tan":
            return add(ONE, _power(node, TWO))
        case "asin" | "acos":
            of_asin = divide(ONE, call("sqrt", subtract(ONE, _power(x, TWO))))
            return of_asin if node.function == "asin" else negate(of_asin)
        case "atan":
            return divide(ONE, add(ONE, _power(x, TWO)))
        case "erf":
            return multiply(Number(2 / math.sqrt(math.pi)), call("exp", negate(_power(x, TWO))))
        case "normcdf":
            return call("normpdf", x)
        case "normpdf":
            return negate(multiply(x, node))
    raise NotImplementedError(node.function)


def _power_rule(node: Call, d_base: Expression, d_exponent: Expression, base_may_be_zero: bool) -> Expression:
    """Return the derivative of a^b, which is b·a^(b − 1)·da + a^b·log(a)·db.

    At a = 0 a spreadsheet cannot calculate 0^0 or log(0), although both terms have a limit. In just those cases the
    formula then adds 1 to the base, which gives the limit.
    """
    base, exponent = node.arguments
    in_power = in_logarithm = base
    if base_may_be_zero and not isinstance(exponent, Number):
        is_zero = call("==", base, ZERO)
        in_power, in_logarithm = add(base, multiply(is_zero, call("==", exponent, ONE))), add(base, is_zero)
    through_base = multiply(multiply(exponent, _power(in_power, _less_one(exponent))), d_base)
    return add(through_base, multiply(multiply(node, call("log", in_logarithm)), d_exponent))


def derivative(
    node: Expression, symbol: Name, may_be_zero: Callable[[Expression], bool] = lambda _: False
) -> Expression:
    """Return the partial derivative in a dated symbol. At a kink it is the one that Dynare takes.

    `may_be_zero` marks the bases of powers whose derivative needs the longer formula that also holds at zero.
    """
    if not isinstance(node, Call):
        return ONE if node == symbol else ZERO
    if node.function in COMPARISONS or node.function == "sign":
        return ZERO
    inner = [derivative(argument, symbol, may_be_zero) for argument in node.arguments]
    if all(each == ZERO for each in inner):
        return ZERO
    if len(inner) == 1:
        return negate(inner[0]) if node.function == "neg" else multiply(inner[0], _outer_derivative(node))
    (a, b), (da, db) = node.arguments, inner
    match node.function:
        case "+":
            return add(da, db)
        case "-":
            return subtract(da, db)
        case "*":
            return add(multiply(da, b), multiply(a, db))
        case "/":
            return subtract(divide(da, b), divide(multiply(a, db), _power(b, TWO)))
        case "^":
            return _power_rule(node, da, db, may_be_zero(a))
    first_wins, second_wins = (">", "<=") if node.function == "max" else ("<", ">=")
    return add(multiply(call(first_wins, a, b), da), multiply(call(second_wins, a, b), db))
