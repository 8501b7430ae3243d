"""A necessary second-order condition of the Ramsey problem, which the workbook and the reference solver both test.

Add εᵀx to the objective for one period, as a surprise. The plan then moves by a feasible deviation, and x moves by −Ωε,
where Ω is the block of (A₁ + A₂·G·Σ)⁻¹ with the rows of the file's variables and the columns of their first-order
conditions. Those conditions imply that the Lagrangian's second derivative along the deviation is εᵀΩε. At a minimum or
a maximum Ω is therefore semidefinite, and a negative principal minor Ωᵢᵢ·Ωⱼⱼ − Ωᵢⱼ·Ωⱼᵢ proves a saddle point.
"""

from xlrbc.model.model import Model, Planner

SADDLE_POINT = (
    "the plan solves the planner's first-order conditions, but is a saddle point: some feasible deviations raise the "
    "objective, and others lower it. Check the signs in planner_objective, and the guesses for the steady state."
)
# With the largest entry of the scaled inverse as the unit, a minor that is less negative may be rounding error.
MINOR_TOLERANCE = 1e-9


def first_order_conditions(model: Model, planner: Planner) -> dict[str, int]:
    """Return, for each of the file's variables, the index of its first-order condition among the model's equations."""
    return dict(zip(model.variables, range(len(planner.multipliers), len(model.equations)), strict=False))
