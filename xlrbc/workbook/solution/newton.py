"""A steady state without a closed form: Newton's method, written out step by step from the baseline."""

from collections.abc import Callable, Mapping, Sequence

from xlrbc.contract import conditions
from xlrbc.contract.tolerances import MAX_CONDITION_NUMBER
from xlrbc.model.calculus import subtract
from xlrbc.model.domain import required_positive
from xlrbc.model.expression import ZERO, Expression, Leaf, Name, Number, is_linear, names_in, rewrite
from xlrbc.model.model import SteadyProblem
from xlrbc.reference.reported import ModelSolution
from xlrbc.reference.scales import zero_variables
from xlrbc.spreadsheet.formulas import condition_number, quote
from xlrbc.spreadsheet.grid import Range
from xlrbc.spreadsheet.page import Entry
from xlrbc.workbook.builder import SheetBuilder

TITLE = "Newton iterations for the steady state"
_HOMOTOPY_STEPS, _FINAL_STEPS = 10, 6
_BRANCH = " If there are several steady states, this one continues the baseline's; Dynare may find another."


def lay_out_newton(
    builder: SheetBuilder,
    problem: SteadyProblem,
    name_of: Callable[[Leaf], str],
    start: Callable[[ModelSolution], Mapping[str, float]],
    held: Sequence[tuple[int, str]],
) -> dict[str, Range]:
    """Return the cell of each variable's steady state. `held` is as in `SteadyState.held`."""
    variables = builder.model.variables
    residuals = [rewrite(each.residual, lambda leaf: Name(leaf.name)) for each in problem.equations]
    equations = [each.label for each in problem.equations]
    for index, name in held:
        residuals[index] = subtract(Name(name), Number(start(builder.context.built)[name]))
        equations[index] = f"{name} keeps its level (unit root)"
    slopes = [[builder.derivative(f, Name(x)) if x in names_in(f) else ZERO for x in variables] for f in residuals]
    used = list(dict.fromkeys(name for f in residuals for name in names_in(f) if name not in variables))
    baseline = start(builder.context.built)
    positive = {name for name in required_positive(residuals) if name in variables and baseline[name] > 0}
    positive -= zero_variables(builder.model, problem.equations, baseline)
    is_linear_system = all(is_linear(f, variables) for f in residuals)
    approach = 1 if is_linear_system else _HOMOTOPY_STEPS
    steps = [f"step {step + 1}" for step in range(approach + (1 if is_linear_system else _FINAL_STEPS))]

    page = builder.workings(TITLE)
    page.text(
        "Newton's method solves the steady-state equations f(x) = 0 by repeated linearisation: x becomes x − J⁻¹f, "
        f"where J is the Jacobian matrix. It starts from the baseline steady state. The first {approach} steps move "
        "the parameters gradually from the baseline to the values that you typed (a homotopy), and the remaining "
        "steps converge. A variable that must stay positive takes its step in logarithms."
    )
    page.header("", ["baseline", *steps])
    share = page.line(
        "share of the parameter change", [min(step / approach, 1.0) for step in range(len(steps) + 1)], style="ratio"
    )
    page.heading("Parameters")
    parameters, firsts = {}, page.area(len(used))
    for name in used:
        first, typed = page.area(), name_of(Name(name))
        on_the_way = [f"{first}+{share.cell(0, step + 1)}*({typed}-{first})" for step in range(approach - 1)]
        parameters[name] = page.line(name, [0.0, *on_the_way, *[typed] * (len(steps) - len(on_the_way))])
    builder.fix(firsts, lambda built: [start(built)[name] for name in used])

    page.heading("Variables after each step")
    guess = page.matrix("", variables, ["baseline", *steps], lambda _row, _step: 0.0)
    builder.fix(guess.columns(0), lambda built: [start(built)[name] for name in variables])

    def evaluated(rows: list[list[Expression]], step: int) -> Callable[[int, int], Entry]:
        def cell(leaf: Leaf) -> str:
            is_variable = leaf.name in variables
            return guess.at(variables.index(leaf.name), step) if is_variable else parameters[leaf.name].at(0, step + 1)

        def entry(row: int, column: int) -> Entry:
            expression = rows[row][column]
            return expression.value if isinstance(expression, Number) else builder.formula(expression, cell)

        return entry

    for step, title in enumerate(steps):
        page.heading(title.capitalize())
        f = page.matrix("residuals f", equations, ["f"], evaluated([[each] for each in residuals], step))
        j = page.matrix("Jacobian J", equations, variables, evaluated(slopes, step))
        # A singular linear system takes no step, so that status can tell many solutions from none.
        solved = f"MMULT(MINVERSE({j}),{f})"
        move = page.matrix(
            "Newton step J⁻¹f", variables, ["step"], f"IFERROR({solved},0*{f})" if is_linear_system else solved
        )
        for row, name in enumerate(variables):
            x, dx = guess.at(row, step), move.at(row)
            formula = f"{x}*EXP(-{dx}/{x})" if name in positive else f"{x}-{dx}"
            page.sheet.formula(guess.row + row, guess.column + step + 1, formula)
    label = "Steady state: condition number of the Jacobian"
    builder.require(conditions.ONE_STEADY_STATE, label, condition_number(j), MAX_CONDITION_NUMBER, is_array=True)
    if not is_linear_system:
        builder.remarks.append(f'IF({builder.names("changed_inputs")}="","",{quote(_BRANCH)})')
    return {name: guess.cell(row, len(steps)) for row, name in enumerate(variables)}
