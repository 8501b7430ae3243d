"""Warns when a second-order result lies past a kink, as when precautionary saving takes an interest rate below zero."""

from xlrbc.model.expression import Name
from xlrbc.workbook.builder import SheetBuilder
from xlrbc.workbook.second_order.pruning import PrunedSimulation
from xlrbc.workbook.second_order.results import RiskAndMeans
from xlrbc.workbook.solution.kinks import check_path, check_point


def lay_out_kink_checks(builder: SheetBuilder, results: RiskAndMeans, pruned: PrunedSimulation | None) -> None:
    model = builder.model
    page = builder.workings("Does the second-order solution cross a kink?")
    page.text(
        "A 1 marks a result on the other side of a kink from the steady state. A variable that has no mean is left at "
        "its steady state in the test of the means."
    )

    def mean(symbol: Name) -> str | None:
        cell = results.means.get(symbol.name)
        return cell and f"IF(ISNUMBER({cell}),{cell},{builder.name_of(symbol)})"

    def corrected_for_risk(symbol: Name) -> str | None:
        # The correction applies to what is chosen today or later. The states that are inherited stay where they are.
        is_inherited = symbol.offset < (symbol.name in model.predetermined)
        cell = None if is_inherited else results.risk.get(symbol.name)
        return cell and f"{builder.name_of(symbol)}+{cell}"

    if pruned:
        check_path(builder, page, pruned.levels)
    check_point(builder, page, "the second-order mean", mean)
    check_point(builder, page, "the steady state plus the correction for risk", corrected_for_risk)
