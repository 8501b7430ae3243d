"""The variables' scales, in cells. `contract/scales.py` defines them."""

from collections.abc import Callable, Sequence
from functools import partial

from xlrbc.contract.scales import default_scale, largest_terms, scale_from, scale_symbol
from xlrbc.contract.tolerances import ROUNDED_ZERO_SHARE, ZERO_TOLERANCE
from xlrbc.model.expression import ZERO, Leaf, Name
from xlrbc.model.model import Equation
from xlrbc.spreadsheet.formulas import number
from xlrbc.spreadsheet.page import Entry
from xlrbc.workbook.builder import SheetBuilder

_TERM = Name("|")


def is_nonzero(level: str, scale: str) -> str:
    """Return a formula that is TRUE unless the steady state in the cell `level` is zero or a rounded zero."""
    # Written as a ratio, because IronCalc takes any two very small numbers for equal.
    return f"ABS({level})/MIN({number(ZERO_TOLERANCE)},{number(ROUNDED_ZERO_SHARE)}*{scale})>1"


def can_be_zero(builder: SheetBuilder, variable: str) -> bool:
    return variable in builder.context.variables_that_can_be_zero


def scale_of(builder: SheetBuilder, variable: str) -> str:
    """Return a formula for the scale of a declared variable."""
    if can_be_zero(builder, variable):
        return builder.names("scale", variable)
    return f"ABS({builder.name_of(Name(variable))})"


def _cell_of(level: str, term: str, leaf: Leaf) -> str:
    return term if leaf == _TERM else level


def lay_out_scales(
    builder: SheetBuilder, equations: Sequence[Equation], name_of: Callable[[Leaf], str], title: str, *, is_named: bool
) -> dict[str, str]:
    """Return, for each variable that can be zero, the cell of the size with which it enters a relative residual."""
    terms = largest_terms(builder.model, equations, builder.units.positive)
    if not terms:
        return {}
    page = builder.workings(title)
    page.text(
        "A very small steady state may be a true value or a rounding error. To tell which, take a steady-state "
        "equation that determines the variable, and divide its largest other term by the variable's largest "
        "coefficient. A variable that is listed above counts as its scale. If there is no other term, the result is 0."
    )
    page.text(
        "The scale is this largest term, or the absolute steady state if that is larger. It is at least 1 if the "
        f"steady state is below {number(ROUNDED_ZERO_SHARE)} times the term, or times 1 if the term is 0. A steady "
        f"state counts as zero if it is below both {number(ZERO_TOLERANCE)} and {number(ROUNDED_ZERO_SHARE)} times "
        "its scale."
    )
    page.text(
        "The size is the absolute steady state, or 1 if that counts as zero. The residuals of the steady state are "
        "measured relative to these sizes. A variable that is not listed cannot be zero, and its absolute steady state "
        "is both its scale and its size."
    )
    page.header("", ["largest term", "scale", "size"])
    scales: dict[str, str] = {}
    sizes = {}
    for name, formula in terms.items():
        term, scale, level = page.area(), page.area(column=2), name_of(Name(name))
        largest = builder.formula(formula, lambda leaf: scales.get(leaf.name) or name_of(leaf))
        from_term = builder.formula(scale_from(Name(name), _TERM), partial(_cell_of, level, str(term)))
        entries: list[Entry] = [
            0.0 if formula == ZERO else f"IFERROR({largest},0)",
            f"IF(SIGN({term})=1,{from_term},{builder.formula(default_scale(Name(name)), name_of)})",
            f"IF({is_nonzero(level, str(scale))},ABS({level}),1)",
        ]
        sizes[name] = str(page.line(builder.label(name), entries, style="scientific").cell(0, 2))
        scales[scale_symbol(name).name] = str(scale)
        if is_named:
            builder.book.define(builder.names("scale", name), scale)
    return sizes
