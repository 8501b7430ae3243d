"""Expression trees, and functions that traverse and rewrite them."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field

from xlrbc import limits
from xlrbc.errors import InputError


@dataclass(frozen=True, slots=True)
class Number:
    value: float


@dataclass(frozen=True, slots=True)
class Name:
    """A parameter, a shock, or a variable `offset` periods ahead."""

    name: str
    offset: int = 0

    def __str__(self) -> str:
        return f"{self.name}({self.offset:+d})" if self.offset else self.name


@dataclass(frozen=True, slots=True)
class Steady:
    """`steady_state(name)`: a constant to the dynamics, and the variable itself in the steady state."""

    name: str


@dataclass(frozen=True, slots=True)
class Call:
    """An operator (`+`, `<=`, `neg`, …) or a function, applied to its arguments."""

    function: str
    arguments: tuple["Expression", ...]
    depth: int = field(init=False, compare=False, repr=False)
    size: int = field(init=False, compare=False, repr=False)

    def __post_init__(self) -> None:
        # Every tree is built through here, so this one guard bounds all recursion and all expansion.
        depth, size = 1, len(self.arguments)
        for argument in self.arguments:
            if isinstance(argument, Call):
                depth, size = max(depth, 1 + argument.depth), size + argument.size
        if depth > limits.EXPRESSION_DEPTH or size > limits.EXPRESSION_SIZE:
            raise InputError(
                f"an expression is too large: the limit is {limits.EXPRESSION_DEPTH} levels and "
                f"{limits.EXPRESSION_SIZE:,} terms. Split it with another variable."
            )
        object.__setattr__(self, "depth", depth)
        object.__setattr__(self, "size", size)


Expression = Number | Name | Steady | Call
Leaf = Name | Steady

ZERO, ONE, TWO = Number(0.0), Number(1.0), Number(2.0)
COMPARISONS = ("<", ">", "<=", ">=", "==", "!=")


def call(function: str, *arguments: Expression) -> Call:
    return Call(function, arguments)


def leaves(expression: Expression) -> Iterator[Leaf]:
    """Every name in the expression, from left to right."""
    waiting = [expression]
    while waiting:
        node = waiting.pop()
        if isinstance(node, Call):
            waiting.extend(reversed(node.arguments))
        elif not isinstance(node, Number):
            yield node


def names_in(expression: Expression) -> list[str]:
    return list(dict.fromkeys(leaf.name for leaf in leaves(expression)))


def rewrite(expression: Expression, replace: Callable[[Leaf], Expression]) -> Expression:
    if isinstance(expression, Call):
        return Call(expression.function, tuple([rewrite(argument, replace) for argument in expression.arguments]))
    return expression if isinstance(expression, Number) else replace(expression)


def substitute(expression: Expression, definitions: Mapping[str, Expression]) -> Expression:
    return rewrite(expression, lambda leaf: definitions.get(leaf.name, leaf))


def is_linear(node: Expression, dated: Collection[str]) -> bool:
    def moves(part: Expression) -> bool:
        return any(isinstance(leaf, Name) and leaf.name in dated for leaf in leaves(part))

    if not (isinstance(node, Call) and moves(node)):
        return True
    moving = [moves(argument) for argument in node.arguments]
    allowed = {"+": True, "-": True, "neg": True, "*": not all(moving), "/": not moving[-1]}
    return allowed.get(node.function, False) and all(is_linear(argument, dated) for argument in node.arguments)
