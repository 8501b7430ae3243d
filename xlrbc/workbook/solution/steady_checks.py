"""Puts each steady state back into the equations, and tests the other conditions on it."""

from xlrbc.contract import conditions
from xlrbc.contract.scales import scale_symbol
from xlrbc.contract.tolerances import KINK_TOLERANCE, SOLVED_STEADY_TOLERANCE, STATED_STEADY_TOLERANCE
from xlrbc.model.domain import kinks
from xlrbc.model.expression import ONE, Expression, Leaf, Name, call
from xlrbc.model.readable import readable_equation
from xlrbc.spreadsheet.formulas import number, quote
from xlrbc.spreadsheet.page import Page
from xlrbc.workbook.builder import Check, SheetBuilder, shorten
from xlrbc.workbook.labels import with_symbol
from xlrbc.workbook.solution.scales import lay_out_scales
from xlrbc.workbook.solution.steady_state import STEADY_STATE, SteadyCells, SteadyStateStage, stages_of


def lay_out_steady_checks(builder: SheetBuilder, _: SteadyCells) -> None:
    model = builder.model
    for stage in stages_of(builder):
        name_of, by_newton = stage.names(builder), stage.found_in(builder.context.built).by_newton
        steps = [*(() if by_newton else stage.problem.steps), *stage.problem.constants]
        for name in [*(() if stage.number else model.derived), *steps]:
            missing = f"IF(ISNUMBER({name_of(Name(name))}),0,1)"
            label = f"Has a real value: {with_symbol(builder.config, name)}"
            builder.require(conditions.REAL_VALUES, label, missing, more=f"It is that of {name}.")
        if stage.problem.equations or not stage.number:
            when = " at the start" * bool(stage.number)
            title = f"The scale of each variable{when}"
            sizes = lay_out_scales(builder, stage.problem.equations, name_of, title, is_named=not stage.number)
            if stage.problem.equations:
                page = builder.page(f"Does the steady state{when} solve each equation?")
                _residuals(builder, page, stage, sizes, by_newton=by_newton)
        for name in builder.units.positive:
            label, sign = model.labels[name], _unless_positive(name_of(Name(name)))
            builder.require(
                conditions.POSITIVE,
                f"Steady-state {label} is positive",
                sign,
                more=f"There {label} would not be positive.",
            )
    for each in builder.metadata.conditions:
        kind = conditions.STEADY_STATE_ASSUMPTION if each.needs_steady_state else conditions.PARAMETER_ASSUMPTION
        builder.require(
            kind, f"Assumption: {each.text}", builder.formula(conditions.violation_of(each)), more=each.message
        )
    for each in builder.metadata.cautions:
        violation = builder.formula(conditions.violation_of(each))
        builder.checks.append(
            Check(f"Caution: {each.text}", violation, 0, quote(f"{conditions.CAUTION}: {each.message}"))
        )
    for name in model.variables if model.options.loglinear and not model.transition else ():
        sign = _unless_positive(builder.name_of(Name(name)))
        builder.require(conditions.LOGARITHMS, f"{name} has a logarithm", sign, more=f"That of {name} is not.")
    if not model.transition:
        _require_no_kink(builder)


def _unless_positive(cell: str) -> str:
    # IronCalc takes a very small number for equal to 0, but knows its sign.
    return f"IF(SIGN({cell})=1,0,1)"


def _residuals(
    builder: SheetBuilder, page: Page, stage: SteadyStateStage, sizes: dict[str, str], *, by_newton: bool
) -> None:
    """`sizes` has the cell of the size of each variable that can be zero."""
    page.header("", ["left side", "right side", "largest term", "relative residual"])
    steady_cell = stage.names(builder)
    size_cells: dict[Leaf, str] = {scale_symbol(name): cell for name, cell in sizes.items()}

    def size_of(leaf: Leaf) -> Expression:
        if leaf.name in builder.model.shocks:
            return ONE
        return scale_symbol(leaf.name) if leaf.name in sizes else call("abs", leaf)

    def name_of(leaf: Leaf) -> str:
        return size_cells.get(leaf) or steady_cell(leaf)

    limit = SOLVED_STEADY_TOLERANCE if builder.metadata.exact_steady_state or by_newton else STATED_STEADY_TOLERANCE
    advice = " The inputs may be too far from the baseline for Newton's method: rebuild with --set." * by_newton
    for equation in (*stage.problem.equations, *stage.problem.dynamic_only):
        left, right, size = (page.area().at(0, column) for column in range(3))
        sides = (equation.left, equation.right, conditions.size_of_terms(equation.residual, size_of))
        residual = f"ABS({left}-{right})/IF(SIGN({size})=1,{size},1)"
        entries = [*(builder.formula(each, name_of) for each in sides), residual]
        written = next((each for each in builder.model.equations if each.label == equation.label), equation)
        text = shorten(readable_equation(builder.model, written), 400)
        cell = page.line(equation.label, entries, text, ["number"] * 3 + ["scientific"]).cell(0, 3)
        more = f"'{shorten(equation.label, 60)}' does not hold.{advice}"
        builder.require(conditions.STEADY_STATE, f"Steady state: {equation.label}", str(cell), limit, more)
        if not stage.number:
            builder.block(STEADY_STATE).residuals.append((equation.label, str(cell)))
            builder.block(STEADY_STATE).tolerance = limit


def _require_no_kink(builder: SheetBuilder) -> None:
    model = builder.model
    for equation in model.equations:
        for function, *sides in kinks(equation, {*model.variables, *model.shocks}):
            left, right = (f"({builder.formula(side)})" for side in sides)
            is_near = f"ABS({left}-{right})<={number(KINK_TOLERANCE)}*MAX(1,ABS({left}),ABS({right}))"
            # At an exact tie that formulas give, the derivatives take Dynare's side.
            fails = "1" if builder.steady.by_newton else f"IF({left}-{right}=0,0,1)"
            more = f"It is that of '{function}' in {shorten(equation.label, 60)}."
            builder.require(
                conditions.NO_KINK, f"Not on a kink: {equation.label}", f"IF({is_near},{fails},0)", more=more
            )
