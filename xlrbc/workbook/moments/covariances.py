"""The population covariances of the state, raw or HP-filtered, exactly. docs/methods.md derives them."""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

from xlrbc.contract.conditions import CAUTION
from xlrbc.contract.tolerances import LAGS
from xlrbc.spreadsheet.formulas import number, product, quote, total
from xlrbc.spreadsheet.grid import Range
from xlrbc.spreadsheet.page import Page
from xlrbc.workbook.builder import Check, NamedCell, SheetBuilder
from xlrbc.workbook.paths.draws import ShockCholeskyFactor
from xlrbc.workbook.solution.rule import PolicyFunction

DOUBLINGS = 24
# What may be left of the filter's weights in the last row: at the build, and for a λ that is typed in later.
# Capital adds the weights up, so at the second figure a moment can be off by about 1e-8.
_LEFT_AT_BUILD, _LEFT_OF_FILTER = 1e-8, 4e-7
# The share of a covariance that may come from after the last row, once the weights there exceed the first figure.
_LARGEST_TAIL = 1e-5
# By the number of states times the number of shocks.
_AFFORDABLE_ROWS = ((16, 400), (40, 200), (math.inf, 175))


class Covariances(NamedTuple):
    by_shock: list[Range]
    by_lead: list[Range]
    """cov(ξ(t + h), ξ(t)), for h from 0 to `LAGS`."""
    last_doubling: Range
    """What the last doubling added. It is zero where a variance is finite."""


def _rows_needed(builder: SheetBuilder, size: int) -> int:
    """Enough for the λ of the build; a small model can afford enough for monthly data too."""
    decay = 1 / (math.sqrt(2) * max(builder.config.hp_lambda, 1) ** 0.25)
    return max(
        next(rows for most, rows in _AFFORDABLE_ROWS if size <= most),
        math.ceil(-1.05 * math.log(_LEFT_AT_BUILD) / decay),
    )


def lay_out_covariances(builder: SheetBuilder, rule: PolicyFunction, sizes: ShockCholeskyFactor) -> Covariances:
    states, shocks = rule.states, builder.model.shocks
    rows = _rows_needed(builder, len(states) * len(shocks))
    responses = _filtered_responses(builder, rule, sizes, rows)
    page = builder.page("Covariances: sums of products of the filtered responses")
    page.text(
        f"A covariance is the sum, over all periods and shocks, of the product of two responses. The first {rows} "
        "periods are the filtered responses above. The rest is summed by doubling: if V covers n periods, "
        f"V + Mⁿ·V·Mⁿᵀ covers 2n. {DOUBLINGS} doublings cover {2**DOUBLINGS:,} periods."
    )
    tails, last_doubling = _tails(builder, page, rule, [response.rows(rows, 1) for response in responses])

    def summed(lead: int, response: Range) -> str:
        return f"MMULT(TRANSPOSE({response.rows(lead, rows)}),{response.rows(0, rows)})"

    page.heading("The covariances of the state that each shock causes")
    by_shock = [
        page.matrix(builder.label(shock), states, states, f"{summed(0, response)}+{tail}", "scientific")
        for shock, response, tail in zip(shocks, responses, tails, strict=True)
    ]
    page.heading("All shocks together: the state h periods later (rows) with the state today (columns)")
    by_lead = [page.matrix("h = 0", states, states, total(map(str, by_shock)), "scientific")]
    tail = f"({total(map(str, tails))})"
    _check_truncation(builder, rows, tail, by_lead[0])
    for lead in range(1, LAGS + 1):
        tail = product(rule.transition, tail)
        formula = total([*(summed(lead, response) for response in responses), tail])
        by_lead.append(page.matrix(f"h = {lead}", states, states, formula, "scientific"))
    return Covariances(by_shock, by_lead, last_doubling)


def _check_truncation(builder: SheetBuilder, rows: int, tail: str, covariance: Range) -> None:
    """A repeated root near 1 adds up the filter's missing weights twice, which then dominate the later periods."""
    is_truncated = f"{builder.names('hp', 'phi2')}^({rows}/2)>{number(_LEFT_AT_BUILD)}"
    share = f"MAX(ABS({tail})/(ABS({covariance})+1E-9*MAX(ABS({covariance}))+1E-300))"
    message = (
        f"{CAUTION}: at this hp_lambda the population moments of so persistent a model are inaccurate. "
        "Rebuild the workbook with --set hp_lambda=…"
    )
    label = "HP filter: share of the later periods, if the weights are cut off"
    formula = f"IF(AND(hp_lambda>0,{is_truncated}),{share},0)"
    builder.checks.append(Check(label, formula, _LARGEST_TAIL, quote(message), is_array=True))


def _tails(
    builder: SheetBuilder, page: Page, rule: PolicyFunction, last_rows: list[Range]
) -> tuple[list[Range], Range]:
    states, count = rule.states, max(rule.source.carried, 1)
    carried = states[:count]

    def widened(title: str, entry: Callable[[int, int], str]) -> Range:
        return page.matrix(title, states, states, lambda i, j: entry(i, j) if max(i, j) < count else 0.0, "scientific")

    page.heading("Powers of M, for the persistent states")
    powers = [rule.transition.rows(0, count).columns(0, count)]
    for step in range(1, DOUBLINGS):
        powers.append(page.matrix(f"M to the power {2**step:,}", carried, carried, product(powers[-1], powers[-1])))

    skipped = _doublings_skipped(page, powers)

    def doubled(shock: str, last: Range) -> tuple[Range, Range]:
        page.heading(f"The later periods, for {builder.label(shock)}")
        first = last.columns(0, count)
        sums = [page.matrix("1 period", carried, carried, f"MMULT(TRANSPOSE({first}),{first})", "scientific")]
        for step, power in enumerate(powers, 1):
            wanted = f"IF({skipped[step - 1]}=0,1,0)*" if step < DOUBLINGS else ""
            formula = f"{sums[-1]}+{wanted}{product(power, sums[-1], f'TRANSPOSE({power})')}"
            sums.append(page.matrix(f"{2**step:,} periods", carried, carried, formula, "scientific"))
        return widened("all later periods", sums[-1].at), sums[-2]

    pairs = [doubled(shock, last) for shock, last in zip(builder.model.shocks, last_rows, strict=True)]
    added = widened(
        "added by the last doubling",
        lambda i, j: total(f"({a.at(i, j)}-{b.at(i, j)})*2^{skipped[-1]}" for a, b in pairs),
    )
    return [tail for tail, _ in pairs], added


def _doublings_skipped(page: Page, powers: list[Range]) -> list[Range]:
    """How many have been skipped, at each but the last."""
    page.heading("Doublings that are skipped")
    page.text(
        "Once the powers stop changing, only unit roots are left. Further doubling would inflate their variances, and "
        "swamp the others in rounding errors. The last doubling is always made, and shows which are infinite."
    )
    skipped = [page.line("by doubling 1", [0.0], style="whole")]
    for step, (earlier, later) in enumerate(pairwise(powers[:-1]), 2):
        is_settled = f"MAX(ABS({later}-{earlier}))<1E-9*MIN(1,MAX(ABS({later})))"
        formula = f"IF({skipped[-1]}>0,{skipped[-1]}+1,IF({is_settled},1,0))"
        skipped.append(page.sheet.array(page.area(), formula, "whole"))
        page.line(f"by doubling {step}", [])
    return skipped


def _filtered_responses(
    builder: SheetBuilder, rule: PolicyFunction, sizes: ShockCholeskyFactor, rows: int
) -> list[Range]:
    states, shocks = rule.states, builder.model.shocks
    page = builder.page("Filtered responses: the HP filter of an infinite sample")
    page.text(
        "The HP cycle of an infinite sample has the same moments as the series passed twice through "
        "(1 − L)²/(1 + φ₁L + φ₂L²) and scaled by φ₂, where L is the lag. Filtering the shock filters every "
        "variable, so the filter's weights are fed to the policy function as if they were shocks."
    )
    names = q, m, phi2, phi1 = [builder.names("hp", part) for part in ("q", "m", "phi2", "phi1")]
    formulas = (
        "IF(hp_lambda>0,1/hp_lambda,1)",
        f"(SQRT({q})+SQRT({q}+16)+SQRT(2*{q}+2*SQRT({q}^2+16*{q})))/4",
        f"1/{m}^2",
        f"-4*{phi2}/(1+{phi2})",
    )
    meanings = ("1/λ; not used when there is no filter", "the weights shrink by this factor each period", "", "")
    builder.items(page, map(NamedCell, names, ("q", "m", "φ₂", "φ₁"), formulas, meanings))
    is_filtered = page.line("is there a filter?", ["hp_lambda>0"], style="general")
    message = quote(f"hp_lambda is too large for the {rows} rows of this workbook. Rebuild it with --set hp_lambda=…")
    builder.checks.append(
        Check("HP filter: weight left in the last row", f"{phi2}^({rows}/2)", _LEFT_OF_FILTER, message)
    )
    page.skip()
    turned = page.matrix("Mᵀ", states, states, f"TRANSPOSE({rule.transition})")
    impacts = page.matrix(
        "the state on impact", shocks, states, lambda i, j: rule.next_state(j, None, 0, sizes.impulse(i))
    )

    titles = ["impulse", "first pass", "second pass", "weight", *(f"{x} after {e}" for e in shocks for x in states)]
    _, body = page.table("period", titles, range(-2, rows + LAGS))
    sheet, impulse, weight = page.sheet, body.columns(0), body.columns(3)
    sheet.fill(impulse, lambda t: float(t == 2), "whole")

    def filtered(x: Range, y: Range) -> Range:
        lags = f"-{builder.book.defined[phi1]}*{{}}-{builder.book.defined[phi2]}*{{}}"
        return sheet.fill(
            y,
            lambda t: (
                f"{x.at(t)}-2*{x.at(t - 1)}+{x.at(t - 2)}{lags.format(y.at(t - 1), y.at(t - 2))}" if t > 1 else 0.0
            ),
        )

    twice = filtered(filtered(impulse, body.columns(1)), body.columns(2))
    scale = builder.book.defined[phi2]
    sheet.array(weight, f"IF({is_filtered},{scale},0)*{twice}+IF({is_filtered},0,1)*{impulse}")
    responses = [body.columns(4 + index * len(states), len(states)).rows(2) for index in range(len(shocks))]
    for index, response in enumerate(responses):
        impact = str(impacts.rows(index, 1))
        for t in range(response.height):
            carried = f"MMULT({response.rows(t - 1, 1).relative},{turned})+" if t else ""
            sheet.array(response.rows(t, 1), f"{carried}{weight.at(t + 2)}*{impact}")
    return responses
