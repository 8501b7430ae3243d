"""The quadratic coefficients C and the correction for risk r, in x = g·z + C·p(z) + r."""

from typing import NamedTuple

from xlrbc.spreadsheet.formulas import largest, number, product, quote
from xlrbc.spreadsheet.grid import Range
from xlrbc.spreadsheet.page import Page
from xlrbc.workbook.builder import Check, SheetBuilder
from xlrbc.workbook.second_order.curvature import CurvatureTerms
from xlrbc.workbook.second_order.terms import FirstOrderCells, Terms
from xlrbc.workbook.solution.linear_model import LinearModel
from xlrbc.workbook.solution.scales import scale_of
from xlrbc.workbook.solution.solver import PolicyMatrices

_DOUBLINGS = 20
_LARGEST_RESIDUAL = 1e-9
# Keeps a linear equation, whose second-order terms are rounding errors, from being judged against those errors.
_SCALE_FLOOR = 1e-4


class SecondOrderCoefficients(NamedTuple):
    """One row for each variable, dated when it is chosen, in the model's own units."""

    on_products: Range
    risk: Range
    shock_moments: Range
    """The expected value of each product of two shocks."""


def lay_out_coefficients(
    builder: SheetBuilder,
    linear: LinearModel,
    solved: PolicyMatrices,
    first: FirstOrderCells,
    curvature: CurvatureTerms,
) -> SecondOrderCoefficients:
    terms, equations = first.terms, [equation.label for equation in builder.form.equations]
    page = builder.workings("Second order, step 3: the quadratic coefficients")
    page.text(
        "Guess x = g·z + C·p(z) + r, where p(z) lists the products of two entries of z. Put the guess into the "
        "equations, and collect the coefficient of each product: A·C + A₂·Cₛ·K + Q = 0. Here A = A₁ + A₂·G·Σ, Cₛ "
        "holds the columns of C for products of two states, and K gives next period's products of two states in "
        "terms of p(z). Multiplying by A⁻¹ gives the Sylvester equation C = D + M·Cₛ·K."
    )
    present, future = linear.matrices[0], linear.matrices[1]
    feedback = f"+{product(future, first.on_states, first.selection)}" if first.selection else ""
    contemporaneous = page.matrix("A = A₁ + A₂·G·Σ", equations, terms.variables, f"{present}{feedback}")
    page.text("Before a matrix is inverted, the solver's scale factors bring its rows and columns to sizes near 1.")
    scales = solved.scale_factors
    inverse = page.matrix("A⁻¹", terms.variables, equations, _scaled_inverse(str(contemporaneous), *scales))
    on_products = page.matrix(
        "D = −A⁻¹·Q", terms.variables, terms.products, f"-{product(inverse, curvature.on_products)}"
    )
    expected_terms = ""
    if first.next_states and builder.form.forward:
        multiplier = page.matrix("M = −A⁻¹·A₂", terms.variables, terms.variables, f"-{product(inverse, future)}")
        next_products = _next_products(page, terms, first.next_states)
        on_products = _solve_sylvester(builder, page, terms, on_products, multiplier, next_products)
        expected_terms = f"+{product(future, on_products.columns(0, terms.state_products), next_products)}"

    page = builder.workings("Second order, step 4: the correction for risk")
    page.text(
        "Now collect the constants: (A + A₂)·r + A₂·Cₑ·E[p(e)] + q = 0, where Cₑ holds the columns of C for products "
        "of two shocks. Every term but r is proportional to the variance of the shocks, so r is too."
    )
    of_shocks = slice(terms.state_products, terms.state_products + terms.shock_products)
    pairs = [(a - len(terms.states), b - len(terms.states)) for a, b in terms.pairs[of_shocks]]
    moments = page.matrix(
        "E[p(e)]",
        terms.products[of_shocks],
        ["mean"],
        lambda row, _: first.shock_covariance.at(*pairs[row]),
        "scientific",
    )
    expected = product(future, product(on_products.columns(of_shocks.start, len(pairs)), moments))
    constants = page.matrix(
        "A₂·Cₑ·E[p(e)] + q", equations, ["constant"], f"{expected}+{curvature.constant}", "scientific"
    )
    formula = f"-{product(_scaled_inverse(f'({contemporaneous}+{future})', *scales), constants)}"
    risk = page.matrix("r", terms.variables, ["risk"], formula, "scientific")
    solution = SecondOrderCoefficients(on_products, risk, moments)
    residuals = (
        f"{product(contemporaneous, on_products)}{expected_terms}+{curvature.on_products}",
        f"{product(f'{contemporaneous}+{future}', risk)}+{constants}",
    )
    _check_residuals(builder, page, first, solution, f"ABS({contemporaneous})+ABS({future})", residuals)
    return solution


def _check_residuals(
    builder: SheetBuilder,
    page: Page,
    first: FirstOrderCells,
    solution: SecondOrderCoefficients,
    derivative_sizes: str,
    residuals: tuple[str, str],
) -> None:
    """Have `status` test the residuals of the equations for C and for r, relative to the size of their terms."""
    terms, equations = first.terms, [equation.label for equation in builder.form.equations]
    page.heading("The test: substitute C and r into the equations of steps 3 and 4")

    def variable_scale(row: int, _: int) -> str:
        name = builder.form.base[builder.form.variables[row]]
        floor = f"{largest(first.policy.rows(row, 1))}+{1 if name in terms.shocks else scale_of(builder, name)}"
        return f"{largest(solution.on_products.rows(row, 1))}+{number(_SCALE_FLOOR)}*({floor})"

    of_variables = page.matrix("scale of each variable", terms.variables, ["size"], variable_scale)
    # The constants are proportional to the variances, which may all be zero.
    of_constants = f"{of_variables}*MAX({solution.shock_moments},1E-100)+ABS({solution.risk})"
    relative = [
        page.matrix(title, equations, columns, f"({residual})/{product(derivative_sizes, scale)}", "scientific")
        for title, columns, residual, scale in (
            ("relative residuals of C", terms.products, residuals[0], of_variables),
            ("relative residuals of r", ["constant"], residuals[1], of_constants),
        )
    ]
    # An error among the residuals would slip through MAX in some engines.
    are_numbers = f"COUNT({relative[0]},{relative[1]})={len(equations) * (len(terms.products) + 1)}"
    message = "The second-order terms do not solve the model's equations, so the Second order tab cannot be trusted."
    label = "Second order: the coefficients solve the equations"
    builder.checks.append(Check(label, f"IF({are_numbers},{largest(*relative)},1)", _LARGEST_RESIDUAL, quote(message)))


def _scaled_inverse(matrix: str, rows: Range, columns: Range) -> str:
    return f"TRANSPOSE({columns})*MINVERSE({rows}*{matrix}*{columns})*TRANSPOSE({rows})"


def _next_products(page: Page, terms: Terms, h: Range) -> Range:
    """Lay out K, which gives next period's products of two states in terms of p(z)."""

    def entry(row: int, column: int) -> str:
        (i, j), (a, b) = terms.pairs[row], terms.pairs[column]
        return f"{h.at(i, a)}*{h.at(j, b)}" + (f"+{h.at(i, b)}*{h.at(j, a)}" if a != b else "")

    return page.matrix("K", terms.products[: terms.state_products], terms.products, entry)


def _solve_sylvester(
    builder: SheetBuilder, page: Page, terms: Terms, direct_terms: Range, forward_multiplier: Range, products: Range
) -> Range:
    """Solve C = D + M·Cₛ·K, given D, M and K. Only the rows of Cₛ for variables that appear with a lead feed back."""
    count, rows = terms.state_products, builder.form.forward_rows
    of_states, forward = terms.products[:count], [terms.variables[row] for row in rows]
    page.heading("The Sylvester equation, solved by doubling")
    page.text(
        "Take the rows of variables that appear with a lead, and the columns for products of two states. That block X "
        "of C is the sum D + M·D·K + M²·D·K² + …. If X holds the first n terms, X + Mⁿ·X·Kⁿ holds the first 2n. "
        f"So {_DOUBLINGS} doublings sum {2**_DOUBLINGS:,} terms."
    )
    select = page.matrix("selects those variables", forward, terms.variables, lambda i, j: float(rows[i] == j))
    left = page.matrix("M, their block", forward, forward, product(select, forward_multiplier, f"TRANSPOSE({select})"))
    right = products.columns(0, count)
    sums = [page.matrix("X, 1 term", forward, of_states, product(select, direct_terms.columns(0, count)))]
    for step in range(1, _DOUBLINGS + 1):
        sums.append(
            page.matrix(f"X, {2**step:,} terms", forward, of_states, f"{sums[-1]}+{product(left, sums[-1], right)}")
        )
        if step < _DOUBLINGS:
            left = page.matrix(f"M to the power {2**step:,}", forward, forward, product(left, left))
            right = page.matrix(f"K to the power {2**step:,}", of_states, of_states, product(right, right))

    page.heading("The quadratic coefficients of all variables")
    formula = f"{direct_terms}+{product(forward_multiplier, f'TRANSPOSE({select})', sums[-1], products)}"
    solution = page.matrix("C = D + M·X·K", terms.variables, terms.products, formula)
    residual = f"MAX(ABS({product(select, solution.columns(0, count))}-{sums[-1]}))/MAX(1,MAX(ABS({sums[-1]})))"
    complaint = quote("The second-order coefficients have not converged, because an unstable eigenvalue is too near 1.")
    builder.checks.append(
        Check("Second order: residual of the Sylvester equation", residual, _LARGEST_RESIDUAL, complaint, True)
    )
    return solution
