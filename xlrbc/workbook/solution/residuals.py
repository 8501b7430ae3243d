"""Substitutes the policy function and the simulated path into the linear model, and tests the residuals."""

from typing import NamedTuple

from xlrbc.model.expression import Name
from xlrbc.model.timing import as_written
from xlrbc.spreadsheet.formulas import largest, number, product, quote, total
from xlrbc.spreadsheet.grid import Range
from xlrbc.spreadsheet.page import Entry
from xlrbc.workbook.builder import Check, SheetBuilder, shorten
from xlrbc.workbook.paths.simulation import Simulation
from xlrbc.workbook.solution.linear_model import LinearModel
from xlrbc.workbook.solution.rule import PolicyFunction
from xlrbc.workbook.solution.scales import scale_of

_LIMIT = 1e-8
# Keeps an equation whose variables never move from being judged against rounding noise.
_SCALE_FLOOR = 1e-4


class PolicyResiduals(NamedTuple):
    expected: Range
    sizes: Range


def lay_out_rule_residuals(builder: SheetBuilder, linear: LinearModel, rule: PolicyFunction) -> PolicyResiduals:
    model, form = builder.model, builder.form
    equations = [equation.label for equation in form.equations]
    page = builder.page("The residuals of the policy function")
    page.heading("The policy function in the model's own units, each variable dated when it is chosen")

    def chosen_entry(row: int, state: int) -> Entry:
        name = form.variables[row]
        if name not in model.predetermined:
            return f"{rule.observation.cell(row, state)}*{rule.unit(name)}"
        position, factor = rule.stock(name)
        return str(rule.transition.cell(position, state)) + ("" if factor else f"*{rule.unit(name)}")

    today = [as_written(model, Name(name)) for name in form.variables]
    chosen = page.matrix("X", today, rule.states, chosen_entry)
    past, present, future = linear.matrices.values()
    expected = page.matrix(
        "A₂·X·M: the expected terms", equations, rule.states, product(future, chosen, rule.transition)
    )

    def size_of_variable(row: int, _: int) -> str:
        floor, base = f"{number(_SCALE_FLOOR)}*{rule.units.cell(row)}", form.base[form.variables[row]]
        if base in model.variables:
            floor = f"MIN({floor},{scale_of(builder, base)})"
        return f"SQRT(SUMSQ({chosen.rows(row, 1)}))+{floor}"

    movement = page.matrix("scale of each variable", today, ["size"], size_of_variable)
    sizes = page.matrix(
        "scale of each equation",
        equations,
        ["size"],
        f"MMULT(ABS({past})+ABS({present})+ABS({future}),{movement})",
    )
    now = f"MMULT({present},{chosen})+{expected}"
    on_past = f"(MMULT({past},{chosen})+MMULT({now},{rule.transition}))/{sizes}"
    on_shocks = f"(MMULT({now},{rule.impact})+{linear.shocks})/{sizes}"
    residuals = [
        page.matrix("residuals, on last period's state", equations, rule.states, on_past, "scientific"),
        page.matrix("residuals, on the current shocks", equations, model.shocks, on_shocks, "scientific"),
    ]
    worst = page.line("largest residual of the policy function", [largest(*residuals)], style="scientific")
    message = quote("The policy function does not solve the model's equations, so the results cannot be trusted.")
    # An error among the residuals would slip through MAX in some engines.
    counted = f"IF(COUNT({residuals[0]},{residuals[1]})={sum(x.height * x.width for x in residuals)},{worst},1)"
    builder.define("rule_residual", worst)
    builder.checks.append(Check("The policy function solves the linear model", counted, _LIMIT, message))
    return PolicyResiduals(expected, sizes)


def lay_out_path_residuals(
    builder: SheetBuilder,
    linear: LinearModel,
    rule: PolicyFunction,
    known: PolicyResiduals,
    simulation: Simulation | None,
) -> None:
    if not simulation:
        return
    model, length = builder.model, builder.config.periods - 1
    page = builder.page("The residuals of the simulated path")
    scale = page.line("largest state", [f"MAX(1,{largest(simulation.states)})"])
    page.header("", ["largest residual"])
    for index, (equation, slopes) in enumerate(zip(builder.form.equations, linear.slopes, strict=True)):
        terms = []
        for symbol, slope in slopes.items():
            if symbol.name in model.shocks:
                terms.append(f"{slope}*{simulation.shocks.columns(model.shocks.index(symbol.name)).rows(1, length)}")
            elif symbol.offset < 1:
                column = simulation.variables[symbol.name]
                first = 1 + symbol.offset + (symbol.name in model.predetermined)
                terms.append(f"{slope}*{rule.unit(symbol.name)}*{column.rows(first, length)}")
        if any(symbol.offset == 1 for symbol in slopes):
            terms.append(f"MMULT({simulation.states.rows(1, length)},TRANSPOSE({known.expected.rows(index, 1)}))")
        cell = page.sheet.array(
            page.area(), f"MAX(ABS({total(terms)}))/({known.sizes.cell(index)}*{scale})", "scientific"
        )
        page.line(equation.label, [])
        message = quote(
            f"The simulated path violates '{shorten(equation.label, 60)}'. Was a formula in it overwritten?"
        )
        builder.checks.append(Check(f"Along the path: {equation.label}", str(cell), _LIMIT, message))
