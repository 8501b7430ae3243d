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
        "A surprise in the planner's first-order conditions moves the plan in a feasible direction. The block S of the "
        "inverse below gives the curvature of the Lagrangian in those directions. At a minimum or a maximum S is "
        "semidefinite, so none of its 2×2 principal minors is negative."
    )
    equations = [equation.label for equation in form.equations]
    inverse = page.matrix("(A₁ + A₂·G·Σ)⁻¹, scaled", form.variables, equations, f"MINVERSE({policy.contemporaneous})")
    largest_entry = page.line("largest absolute entry", [largest(inverse)])
    page.skip()
    conditions = first_order_conditions(model, model.planner)
    names = list(conditions)

    def entry(row: int, column: int) -> str:
        return f"{inverse.cell(form.variables.index(names[row]), conditions[names[column]])}/{largest_entry}"

    block = page.matrix("S, relative to that entry", names, names, entry)
    diagonal = page.matrix("The diagonal of S", names, ["Sᵢᵢ"], lambda row, _: str(block.cell(row, row)))
    formula = f"MMULT({diagonal},TRANSPOSE({diagonal}))-{block}*TRANSPOSE({block})"
    minors = page.matrix("Sᵢᵢ·Sⱼⱼ − Sᵢⱼ·Sⱼᵢ", names, names, formula)
    label, message = "Second-order condition: most negative minor", quote(f"{CAUTION}: {SADDLE_POINT}")
    builder.checks.append(Check(label, f"-MIN({minors})", MINOR_TOLERANCE, message))
