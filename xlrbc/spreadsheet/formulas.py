"""Writes expression trees as spreadsheet formulas, and offers the pieces from which other formulas are built."""

from collections.abc import Callable, Iterable

from xlrbc.model.expression import COMPARISONS, Call, Expression, Leaf, Number, call

_SUM, _PRODUCT, _NEGATIVE, _POWER, _ATOM = range(5)
_LEVELS = {"+": _SUM, "-": _SUM, "*": _PRODUCT, "/": _PRODUCT, "^": _POWER}
_TEMPLATES = {
    "largest": "MAX(ABS({}))",
    "log": "LN({})",
    "normcdf": "NORMSDIST({})",
    "normpdf": "NORMDIST({},0,1,FALSE)",
}
# Well inside Excel's 8,192 characters and 64 levels, to leave room for what callers wrap around it.
_LONGEST_PART, _DEEPEST_PART = 1_500, 24
_LONGEST_STRING = 250


def number(value: float) -> str:
    return repr(float(value)).removesuffix(".0").upper()


def quote(text: str) -> str:
    """Text inside a formula, in pieces where it is longer than Excel allows."""
    pieces = [text[start : start + _LONGEST_STRING] for start in range(0, len(text), _LONGEST_STRING)] or [""]
    return "&".join('"' + piece.replace('"', '""') + '"' for piece in pieces)


def total(terms: Iterable[str]) -> str:
    return "+".join(terms) or "0"


def product(*factors: object) -> str:
    """A product of matrices."""
    result = str(factors[0])
    for factor in factors[1:]:
        result = f"MMULT({result},{factor})"
    return result


def render(expression: Expression, name_of: Callable[[Leaf], str], set_aside: Callable[[str], str]) -> str:
    """Return an expression as a formula, without the '='.

    `set_aside` moves a subexpression that is too long into a cell of its own, and returns that cell's address.
    """
    return _written(expression, name_of, set_aside)[0]


def _written(node: Expression, name_of: Callable[[Leaf], str], set_aside: Callable[[str], str]) -> tuple[str, int, int]:
    """Return the text, the precedence of its outermost operator, and the depth of its brackets."""
    if isinstance(node, Number):
        return number(node.value), _NEGATIVE if node.value < 0 else _ATOM, 0
    if not isinstance(node, Call):
        return name_of(node), _ATOM, 0
    parts, depth = [_written(argument, name_of, set_aside) for argument in node.arguments], 0
    for index, (text, _, own_depth) in enumerate(parts):
        if len(text) > _LONGEST_PART or own_depth > _DEEPEST_PART:
            parts[index] = set_aside(text), _ATOM, 0
        elif own_depth > depth:
            depth = own_depth
    (first, first_level, _), (last, last_level, _), sign = parts[0], parts[-1], node.function
    if sign in _LEVELS:
        level = _LEVELS[sign]
        left = first_level < level or (sign == "^" and first_level != _ATOM)
        right = last_level <= level or last.startswith("-")
        return _bracketed(first, left) + sign + _bracketed(last, right), level, depth + (left or right)
    if sign == "neg":
        # Gnumeric would save --a/b with brackets of its own, and the formula would then look changed.
        operand = _bracketed(first, first_level in (_SUM, _NEGATIVE) or first.startswith("-"))
        # A spreadsheet reads -x^2 as (-x)^2, and IronCalc's importer drops the brackets of -(x^2*y).
        return ("-1*" if _opens_with_power(operand) else "-") + operand, _NEGATIVE, depth + 1
    if sign in COMPARISONS:
        return f"IF({first}{sign.replace('==', '=').replace('!=', '<>')}{last},1,0)", _ATOM, depth + 1
    arguments = ",".join(part[0] for part in parts)
    return _TEMPLATES.get(sign, sign.upper() + "({})").format(arguments), _ATOM, depth + 1


def _bracketed(text: str, needed: bool) -> str:
    return f"({text})" if needed else text


def _opens_with_power(text: str) -> bool:
    depth = 0
    for character in text:
        depth += (character == "(") - (character == ")")
        if depth == 0 and character in "^*/":
            return character == "^"
    return False


def elementwise(node: Expression) -> Expression | None:
    """Rewrite an expression to work on whole columns in one array formula. Return None if that is not possible."""
    if not isinstance(node, Call):
        return node
    arguments = [found for argument in node.arguments if (found := elementwise(argument)) is not None]
    if len(arguments) < len(node.arguments) or node.function in ("normcdf", "normpdf", "erf"):
        return None
    if node.function in ("max", "min"):
        # MAX would give one number for the whole column.
        first, second = arguments
        wins, loses = (">", "<=") if node.function == "max" else ("<", ">=")
        return call("+", call("*", call(wins, first, second), first), call("*", call(loses, first, second), second))
    return call(node.function, *arguments)


def condition_number(matrix: object) -> str:
    """An array formula for a condition number that does not depend on the units of the rows and columns."""
    return f"SUM(ABS(MINVERSE({matrix}))*TRANSPOSE(ABS({matrix})))"


def largest(*areas: object) -> str:
    """The largest absolute value, without an array formula."""
    listed = ",".join(map(str, areas))
    return f"MAX(MAX({listed}),-MIN({listed}))"
