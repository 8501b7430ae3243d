"""The nonlinear response to an anticipated shock, drawn over the linear one."""

from dataclasses import replace
from functools import reduce

from xlrbc.contract.conditions import CAUTION, SHORT_HORIZON
from xlrbc.contract.tolerances import CONVERGENCE_TOLERANCE
from xlrbc.model.calculus import add, multiply
from xlrbc.model.expression import ZERO, Expression, Name, Steady, call, leaves, rewrite
from xlrbc.model.model import Equation
from xlrbc.model.timing import first_order_form
from xlrbc.reference.reported import ModelSolution
from xlrbc.reference.transition import PerfectForesightSolution
from xlrbc.spreadsheet.formulas import number, quote
from xlrbc.spreadsheet.grid import Chart, Series
from xlrbc.workbook.builder import Check, SheetBuilder, first_order_solution
from xlrbc.workbook.input_cells import put_inputs_of
from xlrbc.workbook.paths.draws import ShockCholeskyFactor
from xlrbc.workbook.solution.rule import PolicyFunction, deviation_title, title_of, unit_note
from xlrbc.workbook.solution.scales import scale_of
from xlrbc.workbook.solution.solver import PolicyMatrices
from xlrbc.workbook.transition.search import EXPLANATION, StackedNewtonSolver
from xlrbc.workbook.transition.table import check_path, copy_solution, lay_out_table

_DRAWN_PERIODS = 80
_ADVICE = "It is the exact response that failed: try a smaller exact_size."


def _linearised(builder: SheetBuilder, equation: Equation) -> Equation:
    dated = (*builder.model.variables, *builder.model.shocks)
    terms: list[Expression] = [ZERO]
    for symbol in dict.fromkeys(leaves(equation.residual)):
        if isinstance(symbol, Name) and symbol.name in dated:
            slope = rewrite(
                builder.derivative(equation.residual, symbol), lambda x: Steady(x.name) if x.name in dated else x
            )
            terms.append(multiply(slope, call("-", symbol, Steady(symbol.name))))
    return replace(equation, left=reduce(add, terms), right=ZERO)


def _baseline_path(built: ModelSolution) -> PerfectForesightSolution:
    return first_order_solution(built).exact[0]


def lay_out_exact(
    builder: SheetBuilder, rule: PolicyFunction, sizes: ShockCholeskyFactor, policy: PolicyMatrices
) -> None:
    model, search, periods = (
        builder.model,
        builder.config.newton,
        first_order_solution(builder.context.built).exact_periods,
    )
    page = builder.page("The response to one shock under perfect foresight, without linearising")
    page.text(
        "In period 1 everyone learns of one shock, and expects no other. The solid line solves the model's nonlinear "
        "equations, and the dashed line their first-order approximation, as on the other sheets. Choose the shock on "
        "the Model sheet."
    )
    put_inputs_of(builder, page, "exact")
    size, when = builder.names("exact_size"), builder.names("exact_period")
    message = quote(f"exact_period must be at most {periods}, the horizon of this workbook.")
    builder.checks.append(Check("The period of the anticipated shock", when, periods, message))
    page.caption(f'"Variables are "&{unit_note(builder)}&"."')
    place = page.chart_space(len(builder.metadata.charted), 4, (276, 214))
    labels = [title_of(builder, name) for name in model.variables]
    gaps = page.matrix("", labels, ["largest gap", "÷ largest response"], lambda *_: 0.0)
    titles = [f"{name}: {kind}" for kind in ("exact", "linear") for name in model.variables]
    time, body = page.table("period", titles, range(1, periods + 1))

    builder.page("The exact path, in levels").text("Type over any yellow cell to add an anticipated shock of your own.")
    impulses = {}
    for row, shock in enumerate(model.shocks):
        chosen = ",".join(entry or "0" for entry in sizes.factor[row])
        impulses[shock] = page.line(f"impulse to {shock}", [f"{size}*CHOOSE({builder.names('shock_number')},{chosen})"])
    table = lay_out_table(
        builder,
        page,
        periods,
        lambda name, _: builder.name_of(Name(name)),
        lambda name, t: f"IF({when}={t},{impulses[name]},0)",
    )

    def ending(name: str, state: str) -> str:
        return str(policy.cell(builder.form.variables.index(name), builder.form.lagged.index(state)))

    workings = builder.workings("Newton iterations for the exact path")
    workings.text(
        f"{EXPLANATION} After the last period, when little is left of the shock, the linear policy function applies."
    )
    exact = StackedNewtonSolver(builder, workings, table, first_order_form(model, perfect_foresight=True), ending)
    copy_solution(builder, table, exact.run(search.steps, _baseline_path if search.from_build else None))
    left = check_path(builder, table, _ADVICE)
    builder.remarks.append(
        f'IF({left}>{number(CONVERGENCE_TOLERANCE)},{quote(f" {CAUTION} on the Exact sheet: {SHORT_HORIZON}.")},"")'
    )
    linearised = replace(model, equations=tuple(_linearised(builder, equation) for equation in model.equations))
    workings = builder.workings("The same for the linearised equations, which one Newton step solves")
    straight = StackedNewtonSolver(
        builder, workings, table, first_order_form(linearised, perfect_foresight=True), ending
    ).run(1, in_logs=False)

    for index, name in enumerate(model.variables):
        # Period 0 of a predetermined variable is its value in period 1; and it is a state, so it has one.
        levels = table.during(name), straight[name].rows(int(name not in model.predetermined), periods)
        columns = body.columns(index), body.columns(len(labels) + index)
        for kind, column, level in zip(("exact", "linear"), columns, levels, strict=True):
            deviation = f"({level}-{builder.names('ss', name)})"
            size = f"(MIN(1,{scale_of(builder, name)})+ABS({level}))"
            drawn = f"{deviation}*(ABS({deviation})/{size}>1E-13)/{rule.unit(name)}"
            builder.result((kind, name), page.sheet.array(column, drawn, builder.units.style))
        gap = page.sheet.array(gaps.cell(index), f"MAX(ABS({columns[0]}-{columns[1]}))", builder.units.style)
        builder.result(("exact_gap", name), gap)
        page.sheet.array(gaps.cell(index, 1), f'IFERROR({gap}/MAX(ABS({columns[0]})),"n/a")', "percent")
    shown = min(periods, _DRAWN_PERIODS + int(builder.config.settings["exact_period"]) // 10 * 10)
    for name in builder.metadata.charted:
        series = tuple(
            Series(kind, time.rows(0, shown), builder.results[kind, name].rows(0, shown), colour, line)
            for colour, (kind, line) in enumerate((("exact", "solid"), ("linear", "dashed")))
        )
        description = f"The exact and the linear response of {builder.label(name)} to an anticipated shock."
        place(
            Chart(
                builder.label(name),
                builder.units.period,
                deviation_title(builder, name),
                description,
                series,
                builder.units.axis_format,
                x_limits=(0, shown),
            )
        )
