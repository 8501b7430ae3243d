"""Solves any linear model in cells, by the matrix sign function. docs/methods.md derives it."""

from typing import NamedTuple

from xlrbc.contract import conditions
from xlrbc.contract.tolerances import MAX_CONDITION_NUMBER, QZ_CRITERIUM
from xlrbc.model.expression import Name
from xlrbc.model.timing import as_written
from xlrbc.reference.reported import ModelSolution
from xlrbc.spreadsheet.formulas import condition_number, product, quote
from xlrbc.spreadsheet.grid import Range
from xlrbc.spreadsheet.page import Entry, Page
from xlrbc.workbook.builder import Check, SheetBuilder, first_order_solution
from xlrbc.workbook.solution.linear_model import LinearModel

SIGN_STEPS = 28
# Enough unless an eigenvalue is within about 0.005 of 1.
_USUAL_STEPS = 14
_LARGEST_INVERSE = 1e14
_STALE_SCALES = (
    " If a steady state has changed by orders of magnitude, the cause may be the solver's scale factors, which were "
    "set at the build: rebuild with --set."
)


class PolicyMatrices(NamedTuple):
    """x = G·s(−1) + H·e, in the model's own units."""

    on_states: Range | None
    on_shocks: Range
    stable_roots: str
    contemporaneous: Range
    """A₁ + A₂·G·Σ, scaled."""
    selection: Range | None
    """Σ, which selects the states from the variables."""
    scale_factors: tuple[Range, Range]
    """A column of factors for the equations and a row for the variables, which bring the derivatives near 1."""

    def cell(self, variable: int, state: int) -> Range:
        lagged = self.on_states.width if self.on_states else 0
        if self.on_states and state < lagged:
            return self.on_states.cell(variable, state)
        return self.on_shocks.cell(variable, state - lagged)


def lay_out_solver(builder: SheetBuilder, linear: LinearModel) -> PolicyMatrices:
    form, model = builder.form, builder.model
    states = [as_written(model, Name(name, -1)) for name in form.lagged]
    variable_labels = [as_written(model, Name(name)) for name in form.variables]
    page = builder.workings("The solver: from the linear model to the policy function")
    page.text(
        "Most paths that satisfy the linear model diverge. The solution lies in the stable subspace, which the "
        "eigenvectors of the stable eigenvalues span. The matrix sign function finds it by products and inverses alone."
    )
    a, b, rows, columns = _pencil(builder, page, linear, states + variable_labels)
    projector = _stable_projector(builder, page, a, b, states + variable_labels)
    count, m = builder.names("stable_roots"), len(states)
    rows, sizes = rows.rows(m), columns.columns(m, len(variable_labels))
    past, present, future = (f"({rows}*{matrix}*{sizes})" for matrix in linear.matrices.values())
    is_solved, selection = f"{count}={m}", None
    if states:
        page.heading("Step 5. The policy function's coefficients on the states, still scaled: P₂·P₁ᵀ·(P₁·P₁ᵀ)⁻¹")
        page.text(
            "P₁ is the rows of P that belong to the states, and P₂ the rest. The inverse exists only if every state "
            "can be reached along a stable path: the rank condition. The inverse magnifies rounding errors, "
            "which one step of iterative refinement removes."
        )
        upper, lower = projector.rows(0, m), projector.rows(m)
        transposed = f"TRANSPOSE({upper})"
        inverse = page.matrix("(P₁·P₁ᵀ)⁻¹", states, states, f"MINVERSE(MMULT({upper},{transposed}))")
        unrefined = page.matrix("first pass", variable_labels, states, product(lower, transposed, inverse))
        correction = product(f"{lower}-MMULT({unrefined},{upper})", transposed, inverse)
        scaled = page.matrix("second pass", variable_labels, states, f"{unrefined}+{correction}")
        largest = f"MAX(MAX({inverse}),-MIN({inverse}))"
        label, message = (
            "Rank condition: largest entry of the inverse",
            _with_advice_on_scales(builder, conditions.RANK.failure),
        )
        builder.checks.append(Check(label, largest, _LARGEST_INVERSE, message, condition=conditions.RANK))
        is_solved = f"AND({is_solved},IFERROR({largest}<={_LARGEST_INVERSE:G},FALSE))"
        selection = page.matrix(
            "Σ selects the states", states, variable_labels, lambda i, j: float(form.lagged[i] == form.variables[j])
        )
        present += "+" + product(future, scaled, selection)

    page.heading("Step 6. Substitute the policy function for expectations: [G H] = −(A₁ + A₂·G·Σ)⁻¹·[A₀ C]")
    contemporaneous = page.matrix(
        "A₁ + A₂·G·Σ, scaled", [equation.label for equation in form.equations], variable_labels, present
    )
    label = "Solver: condition number of the current period's equations"
    value = f"IF({is_solved},{condition_number(contemporaneous)},0)"
    message = _with_advice_on_scales(builder, conditions.DETERMINED.failure)
    builder.checks.append(Check(label, value, MAX_CONDITION_NUMBER, message, True, conditions.DETERMINED))
    solving = f"-TRANSPOSE({sizes})*MMULT(MINVERSE({contemporaneous}),{{}})"
    on_states = None
    if states:
        formula = solving.format(f"MMULT({past},TRANSPOSE({selection}))") + f"/{columns.columns(0, m)}"
        on_states = builder.matrix(page, "rule_on_states", "G", variable_labels, states, formula)
    on_shocks = builder.matrix(
        page, "rule_on_shocks", "H", variable_labels, model.shocks, solving.format(f"{rows}*{linear.shocks}")
    )
    return PolicyMatrices(on_states, on_shocks, count, contemporaneous, selection, (rows, sizes))


def _with_advice_on_scales(builder: SheetBuilder, failure: str) -> str:
    """Return a formula for the message of a test that badly scaled matrices can fail."""
    return f'{quote(failure)}&IF({builder.names("changed_inputs")}="","",{quote(_STALE_SCALES)})'


def _pencil(
    builder: SheetBuilder, page: Page, linear: LinearModel, labels: list[str]
) -> tuple[Range, Range, Range, Range]:
    """A and B, scaled, with the factors on their rows and their columns."""
    form, m = builder.form, len(builder.form.lagged)
    lagged = form.state_rows

    def entry_of_a(row: int, column: int) -> Entry:
        if row < m:
            return float(column >= m and form.variables[column - m] == form.lagged[row])
        symbol = Name(form.lagged[column], -1) if column < m else Name(form.variables[column - m])
        return linear.entry(row - m, symbol, "-")

    def entry_of_b(row: int, column: int) -> Entry:
        if row < m or column < m:
            return float(row == column)
        return linear.entry(row - m, Name(form.variables[column - m], 1))

    def factors(built: ModelSolution) -> tuple[list[float], list[float]]:
        on_rows, on_columns = (
            [float(f"{x:.0e}") for x in each] for each in first_order_solution(built).solution.scales
        )
        return [*(1 / on_columns[i] for i in lagged), *on_rows], [*(on_columns[i] for i in lagged), *on_columns]

    page.heading("Step 1. Stack last period's states and the current variables in w. Then B·w(+1) = A·w")
    names = [f"carries {state}" for state in labels[:m]] + [equation.label for equation in form.equations]
    a, b = page.matrix("A", names, labels, entry_of_a), page.matrix("B", names, labels, entry_of_b)
    page.text("Rows and columns are scaled to sizes near 1. That changes no eigenvalue, and reduces rounding errors.")
    rows = builder.fix(page.matrix("", names, ["factor"], lambda *_: 0.0), lambda built: factors(built)[0], "general")
    columns = builder.fix(
        page.matrix("", ["factor"], labels, lambda *_: 0.0), lambda built: factors(built)[1], "general"
    )
    a, b = (page.matrix(f"{name}, scaled", names, labels, f"{rows}*{x}*{columns}") for name, x in (("A", a), ("B", b)))
    return a, b, rows, columns


def _stable_projector(builder: SheetBuilder, page: Page, a: Range, b: Range, labels: list[str]) -> Range:
    m = len(builder.form.lagged)
    page.heading("Step 2. Apply the Cayley transform: S = (A − μB)⁻¹·(A + μB)")
    page.text(
        "An eigenvalue of modulus below μ becomes one with a negative real part, and any other one with a positive."
    )
    mu = builder.define("stable_below", page.line("μ", [QZ_CRITERIUM], "Dynare's bound: a unit root counts as stable"))
    page.skip()
    shifted = page.matrix("A − μB", labels, labels, f"{a}-{mu}*{b}")
    label = "Solver: condition number of the matrix pencil"
    # Each unit root is within 1e-6 of μ, so a repeated one makes A − μB look singular although the model is sound.
    is_repeated = (
        sum(abs(abs(root) - 1) < 1e-4 for root in first_order_solution(builder.context.built).solution.roots) > 1
    )
    message = _with_advice_on_scales(
        builder, conditions.REPEATED_UNIT_ROOT if is_repeated else conditions.DETERMINED.failure
    )
    builder.checks.append(
        Check(label, condition_number(shifted), MAX_CONDITION_NUMBER, message, True, conditions.DETERMINED)
    )
    signs = [page.matrix("S", labels, labels, f"MMULT(MINVERSE({shifted}),{a}+{mu}*{b})")]

    page.heading("Step 3. Newton's iteration for the matrix sign function: each eigenvalue converges to −1 or +1")
    for step in range(1, SIGN_STEPS + 1):
        signs.append(page.matrix(f"S after {step}", labels, labels, f"({signs[-1]}+MINVERSE({signs[-1]}))/2"))

    def change_in(step: int) -> Range:
        formula = f"MAX(ABS({signs[step]}-{signs[step - 1]}))/MAX(ABS({signs[step]}))"
        cell = page.sheet.array(page.area(), formula, "scientific")
        page.line(f"change in step {step}", [])
        return cell

    # LibreOffice calculates only what is asked for, so stopping early makes an edit faster.
    early, late = change_in(_USUAL_STEPS), change_in(SIGN_STEPS)
    taken = page.line("steps to use", [f"IF({early}<1E-12,1,2)"], f"1: the first {_USUAL_STEPS}. 2: all", "whole")
    sign = f"CHOOSE({taken},{signs[_USUAL_STEPS]},{signs[-1]})"
    message = _with_advice_on_scales(
        builder, "The eigenvalues could not be sorted: one may lie on the boundary of stability."
    )
    change = f"CHOOSE({taken},{early},{late})"
    builder.checks.append(Check("Solver: change in the last step", change, 1e-6, message, False, conditions.DETERMINED))

    page.heading("Step 4. P = (I − S)/2 projects on the stable subspace. Its trace counts the stable eigenvalues")
    identity = page.matrix("I", labels, labels, lambda row, column: float(row == column))
    projector = page.matrix("P", labels, labels, f"({identity}-{sign})/2")
    trace = page.line("stable eigenvalues", [f"ROUND(SUMPRODUCT({identity},{projector}),0)"], "the trace of P", "whole")
    count = builder.result(("stable_roots",), trace)
    counted = f'"Stable eigenvalues: "&{count}&". State variables: {m}."'
    for condition, excess, more in (
        (
            conditions.NOT_TOO_MANY_ROOTS,
            f"{count}-{m}",
            builder.metadata.indeterminacy and quote(builder.metadata.indeterminacy),
        ),
        (conditions.NOT_TOO_FEW_ROOTS, f"{m}-{count}", ""),
    ):
        label = f"Blanchard–Kahn: {'excess' if excess.startswith(count) else 'missing'} stable eigenvalues"
        message = f"{quote(condition.failure + ' ')}&{more or counted}"
        builder.checks.append(Check(label, excess, 0, message, condition=condition))
    return projector
