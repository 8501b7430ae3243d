"""Finds the weights of a planner's objective that is a weighted sum of squares, such as pi^2 + weight*x^2."""

from collections.abc import Collection
from typing import NamedTuple

from xlrbc.model import calculus
from xlrbc.model.expression import ONE, TWO, Call, Expression, call, names_in


class WeightedSquare(NamedTuple):
    square: Expression
    weight: Expression


def weighted_squares(
    node: Expression, variables: Collection[str], weight: Expression = ONE
) -> list[WeightedSquare] | None:
    """Return the terms of `weight` times `node`, or None if one of them is neither a square nor a constant."""

    def is_constant(part: Expression) -> bool:
        return not any(name in variables for name in names_in(part))

    if is_constant(node):
        return []
    if not isinstance(node, Call):
        return None
    left, right = node.arguments[0], node.arguments[-1]
    match node.function:
        case "^" if right == TWO:
            return [WeightedSquare(node, weight)]
        case "*" if left == right:
            return [WeightedSquare(node, weight)]
        case "*" if is_constant(left):
            return weighted_squares(right, variables, calculus.multiply(weight, left))
        case "*" if is_constant(right):
            return weighted_squares(left, variables, calculus.multiply(weight, right))
        case "*" if isinstance(left, Call) and left.function == "*" and is_constant(factor := left.arguments[0]):
            # The parser reads weight*x*x as (weight*x)*x.
            return weighted_squares(call("*", left.arguments[1], right), variables, calculus.multiply(weight, factor))
        case "/" if is_constant(right):
            return weighted_squares(left, variables, calculus.divide(weight, right))
        case "neg":
            return weighted_squares(left, variables, calculus.negate(weight))
        case "+" | "-":
            first = weighted_squares(left, variables, weight)
            second = weighted_squares(right, variables, weight if node.function == "+" else calculus.negate(weight))
            return None if first is None or second is None else first + second
    return None
