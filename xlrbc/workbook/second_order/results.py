"""The tables of the Second order tab: the correction for risk, the means and the policy function."""

from typing import NamedTuple

from xlrbc.spreadsheet.formulas import quote
from xlrbc.spreadsheet.page import Entry
from xlrbc.workbook.builder import SheetBuilder
from xlrbc.workbook.second_order.coefficients import SecondOrderCoefficients
from xlrbc.workbook.second_order.means import MeanDeviations
from xlrbc.workbook.second_order.stationarity import MISSING_MEANS
from xlrbc.workbook.second_order.terms import FirstOrderCells


class RiskAndMeans(NamedTuple):
    """The names of the cells, by variable."""

    risk: dict[str, str]
    means: dict[str, str]


def lay_out_risk_and_means(
    builder: SheetBuilder, second: SecondOrderCoefficients, means: MeanDeviations
) -> RiskAndMeans:
    page = builder.page("The correction for risk, and the means")
    page.text(
        "A first-order solution is certainty equivalent: the size of the shocks changes no decision, and each mean "
        "equals the steady state. At second order, uncertainty adds a constant to each policy function, the "
        "correction for risk. The means also reflect the curvature of the policy functions. All values on this tab "
        "are in the model's own units. The other tabs hold the first-order results."
    )
    page.header("", ["steady state", "correction for risk", "mean", "mean less steady state"])
    results = RiskAndMeans({}, {})
    texts, reasons = (",".join(map(quote, each)) for each in zip(*MISSING_MEANS, strict=True))
    for row, name in enumerate(builder.model.variables):
        level, deviation = builder.names("ss", name), str(means.deviation.cell(row))
        entries, failed = [f"{level}+{deviation}", deviation], means.failed_test and means.failed_test.cell(row)
        if failed:
            entries = [f"IF({failed}=0,{entry},CHOOSE({failed},{texts}))" for entry in entries]
        cells = page.line(builder.label(name), [level, str(second.risk.cell(row)), *entries])
        results.risk[name] = builder.result(("risk", name), cells.cell(0, 1))
        results.means[name] = builder.result(("mean", name), cells.cell(0, 2))
        if failed:
            reason = f'IF({failed}=0,"",CHOOSE({failed},{reasons}))'
            page.sheet.formula(cells.row, cells.column + cells.width, reason, "note indented")
    return results


def lay_out_policy_table(builder: SheetBuilder, first: FirstOrderCells, second: SecondOrderCoefficients) -> None:
    terms, variables = first.terms, builder.model.variables
    page = builder.page("The second-order policy function")
    page.text(
        "Read down a column. The variable equals its steady state, plus the correction for risk, plus each "
        "coefficient times the term in its row. States in those terms are deviations from the steady state. "
        "Steps 1 to 4 of the second order, on the Workings tab, derive the coefficients."
    )

    def entry(row: int, column: int) -> Entry:
        if row < 2:
            return builder.names("risk" if row else "ss", variables[column])
        if row < 2 + len(terms.z):
            return str(first.policy.cell(column, row - 2))
        return str(second.on_products.cell(column, row - 2 - len(terms.z)))

    rows = ["Steady state", "Correction for risk", *terms.z, *terms.products]
    builder.result(("second_order_policy",), page.matrix("", rows, terms.variables[: len(variables)], entry))
