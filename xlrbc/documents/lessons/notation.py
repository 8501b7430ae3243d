"""Reads the equations of a lesson: Dynare's notation, with chains such as a = b = c and MATLAB's matrices."""

import re
from collections.abc import Callable, Collection, Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from xlrbc.errors import InputError, excerpt
from xlrbc.model.evaluate import apply
from xlrbc.model.expression import Call, Expression, Leaf, Name, Number, call, rewrite
from xlrbc.modfile.grammar import parse_text

# A matrix is the call MATRIX(ROW(...), ROW(...)).
MATRIX, ROW = "matrix", "row"
TIME = Name("t")
Value = Any
"""A float, or a matrix as a two-dimensional array."""


class Statement(NamedTuple):
    """Two or more expressions, with a relation such as = or <= between each pair."""

    sides: tuple[Expression, ...]
    relations: tuple[str, ...]
    text: str

    def pairs(self) -> Iterator[tuple[Expression, str, Expression]]:
        for (left, right), relation in zip(pairwise(self.sides), self.relations, strict=True):
            yield left, relation, right

    @property
    def residuals(self) -> list[Expression]:
        return [call("-", left, right) for left, _, right in self.pairs()]


def split_outside_brackets(text: str, separator: str) -> list[str]:
    """Return the pieces and the separators in turn, as re.split does with a group."""
    pieces, depth, start = [], 0, 0
    for found in re.finditer(rf"[(\[{{]|[)\]}}]|{separator}", text):
        depth += (found[0] in ("(", "[", "{")) - (found[0] in (")", "]", "}"))
        if depth == 0 and re.fullmatch(separator, found[0]):
            pieces += [text[start : found.start()].strip(), found[0]]
            start = found.end()
    return [*pieces, text[start:].strip()]


def items(text: str, separator: str = ";") -> list[str]:
    return [piece for piece in split_outside_brackets(text, separator)[::2] if piece]


def parse_side(text: str, dated: Collection[str]) -> Expression:
    matrices: dict[str, Expression] = {}

    def set_aside(found: re.Match[str]) -> str:
        rows = [[parse_side(entry, dated) for entry in items(row, ",")] for row in items(found[1])]
        if len({len(row) for row in rows}) != 1 or not rows[0]:
            raise InputError(f"the rows of {excerpt(found[0])} differ in length. Type a matrix as [a, b; c, d].")
        name = f"_matrix{len(matrices)}"
        matrices[name] = call(MATRIX, *(call(ROW, *row) for row in rows))
        return f" {name} "

    if not text.strip():
        raise InputError("one side of an equation is empty. Type it as in y = c + i.")
    plain = re.sub(r"\[([^\[\]]*)\]", set_aside, " ".join(text.replace("−", "-").split()))
    return rewrite(parse_text(plain, dated, excerpt(text)), lambda leaf: matrices.get(leaf.name, leaf))


def parse_statement(text: str, dated: Collection[str]) -> Statement:
    pieces = split_outside_brackets(text, "<=|>=|=|<|>")
    if len(pieces) < 3:
        raise InputError(f"{excerpt(text)} is not an equation. Type it as in y = c + i, and close every bracket.")
    return Statement(
        tuple(parse_side(side, dated) for side in pieces[::2]), tuple(pieces[1::2]), " ".join(text.split())
    )


def shifted(expression: Expression, periods: int, dated: Collection[str]) -> Expression:
    """Return the same expression, `periods` later."""

    def later(leaf: Leaf) -> Expression:
        if isinstance(leaf, Name) and leaf.name in dated:
            return Name(leaf.name, leaf.offset + periods)
        return call("+", leaf, Number(periods)) if leaf == TIME else leaf

    return rewrite(expression, later)


def value_of(node: Expression, leaf_value: Callable[[Leaf], Value]) -> Value:
    """Return the value of an expression that may hold matrices, or NaN if it has none."""
    if not isinstance(node, Call):
        return node.value if isinstance(node, Number) else leaf_value(node)
    values = [value_of(argument, leaf_value) for argument in node.arguments]
    are_numbers = np.ndarray not in map(type, values)
    if node.function == MATRIX or (node.function == ROW and are_numbers):
        return np.array(values, dtype=float)
    if are_numbers:
        return apply(node.function, [*map(float, values)])
    return _matrix_operation(node.function, values, [np.shape(value) for value in values])


def _matrix_operation(function: str, values: list[Value], shapes: list[tuple[int, ...]]) -> Value:
    first, last = np.asarray(values[0]), np.asarray(values[-1])
    if function == "neg":
        return -first
    # A plain 0 stands for a matrix of zeros.
    if function in ("+", "-") and (shapes[0] == shapes[1] or any(np.ndim(x) == 0 and x == 0 for x in values)):
        return first + last if function == "+" else first - last
    if function == "*" and not all(shapes):
        return first * last
    if function == "*" and shapes[0][1] == shapes[1][0]:
        product = first @ last
        return float(product[0, 0]) if product.size == 1 else product
    if function == "/" and not shapes[1]:
        return first / last if last else first * np.nan
    if function == "^" and not shapes[1] and shapes[0][0] == shapes[0][1] and float(last).is_integer():
        try:
            return np.linalg.matrix_power(first, int(last))
        except np.linalg.LinAlgError:
            return first * np.nan
    sizes = " and ".join(" × ".join(map(str, shape)) or "a number" for shape in shapes)
    raise InputError(f"{function} cannot be applied to {sizes}. Matrices of matching sizes take +, -, * and ^(-1).")


def magnitude(node: Expression, leaf_value: Callable[[Leaf], Value]) -> Value:
    """Return the size that an expression would have if none of its terms cancelled. Rounding is relative to this."""
    if not (isinstance(node, Call) and node.function in ("+", "-", "neg", "*", "/", MATRIX, ROW)):
        return abs(value_of(node, leaf_value))
    sizes = [magnitude(argument, leaf_value) for argument in node.arguments]
    if node.function in (MATRIX, ROW):
        return np.array(sizes)
    if node.function == "*":
        return np.dot(*sizes) if np.ndarray in map(type, sizes) else sizes[0] * sizes[1]
    if node.function == "/":
        return sizes[0] / max(abs(value_of(node.arguments[1], leaf_value)), 1e-300)
    return sum(sizes)


def has_matrix(node: Expression) -> bool:
    return isinstance(node, Call) and (node.function == MATRIX or any(map(has_matrix, node.arguments)))
