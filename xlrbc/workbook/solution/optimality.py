"""Warns when a Ramsey plan is a saddle point of its objective. `contract/optimality.py` derives the test."""

from xlrbc.contract.conditions import CAUTION
from xlrbc.contract.optimality import MINOR_TOLERANCE, SADDLE_POINT, first_order_conditions
from xlrbc.spreadsheet.formulas import largest, quote
from xlrbc.workbook.builder import Check, SheetBuilder
from xlrbc.workbook.solution.solver import PolicyMatrices


def lay_out_saddle_point_test(builder: SheetBuilder, policy: PolicyMatrices) -> None:
    model, form = builder.model, builder.form
    assert model.planner
    page = builder.workings("Is the planner's plan a saddle point?")
    page.text(
        "Add an unexpected disturbance to one of the planner's first-order conditions, for one period. The response "
        "still satisfies the model's equations, so it is a feasible deviation from the plan. The inverse below holds "
        "the responses on impact, with their signs reversed."
    )
    page.text(
        "Let Ω be its block with the rows of the model's own variables and the columns of their first-order "
        "conditions. Ω is the Hessian of the planner's Lagrangian in the disturbances. Here its rows and columns are "
        "scaled, which makes it asymmetric, but keeps the signs of its principal minors."
    )
    page.text(
        "At a minimum or a maximum Ω is semidefinite, so none of its 2×2 principal minors is negative. A negative one "
        "shows a saddle point: some feasible deviations raise the objective, and others lower it. The status then "
        "gives a caution. The test is necessary but not sufficient, and has nothing to do with saddle-path stability."
    )
    equations = [equation.label for equation in form.equations]
    inverse = page.matrix("(A₁ + A₂·G·Σ)⁻¹, scaled", form.variables, equations, f"MINVERSE({policy.contemporaneous})")
    largest_entry = page.line("largest absolute entry", [largest(inverse)])
    page.skip()
    conditions = first_order_conditions(model, model.planner)
    names = list(conditions)

    def entry(row: int, column: int) -> str:
        return f"{inverse.cell(form.variables.index(names[row]), conditions[names[column]])}/{largest_entry}"

    block = page.matrix("Ω, relative to that entry", names, names, entry)
    diagonal = page.matrix("The diagonal of Ω", names, ["Ωᵢᵢ"], lambda row, _: str(block.cell(row, row)))
    formula = f"MMULT({diagonal},TRANSPOSE({diagonal}))-{block}*TRANSPOSE({block})"
    minors = page.matrix("Minors: Ωᵢᵢ·Ωⱼⱼ − Ωᵢⱼ·Ωⱼᵢ", names, names, formula)
    label, message = "Second-order condition: most negative minor", quote(f"{CAUTION}: {SADDLE_POINT}")
    builder.checks.append(Check(label, f"-MIN({minors})", MINOR_TOLERANCE, message))
