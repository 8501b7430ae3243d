"""Warns when a result lies past a kink that the approximation ignores, such as the zero lower bound."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from xlrbc.config.build_config import BuildConfig
from xlrbc.contract.conditions import CAUTION
from xlrbc.model.domain import kinks
from xlrbc.model.expression import Expression, Leaf, Name, call, leaves
from xlrbc.model.model import Equation
from xlrbc.spreadsheet.formulas import quote
from xlrbc.spreadsheet.grid import Range
from xlrbc.spreadsheet.page import Entry, Page
from xlrbc.workbook.builder import Check, SheetBuilder, shorten
from xlrbc.workbook.paths.draws import ShockCholeskyFactor
from xlrbc.workbook.paths.responses import ImpulseResponses
from xlrbc.workbook.paths.simulation import Simulation
from xlrbc.workbook.solution.rule import PolicyFunction

_CONSEQUENCE = "The approximation ignores that kink, so it imposes no bound."


class Kink(NamedTuple):
    equation: Equation
    function: str
    side: Expression
    """Its value changes when, and only when, the kink is crossed."""

    @property
    def title(self) -> str:
        return f"{self.function} in {self.equation.label}"

    @property
    def in_words(self) -> str:
        return f"the '{self.function}' in {shorten(self.equation.label, 60)}"


class PathOfLevels(NamedTuple):
    title: str
    periods: int
    level: Callable[[str, int], str | None]
    """The formula for a variable or shock in a period, which may precede period 1. None means its steady state."""


def kinks_of(config: BuildConfig) -> list[Kink]:
    model = config.model
    return [
        Kink(equation, function, _side(function, left, right))
        for equation in model.equations
        for function, left, right in kinks(equation, {*model.variables, *model.shocks})
    ]


def _side(function: str, left: Expression, right: Expression) -> Expression:
    if function in ("abs", "sign"):
        return call("sign", left)
    return call({"max": ">", "min": "<"}.get(function, function), left, right)


def lay_out_kink_checks(
    builder: SheetBuilder,
    policy: PolicyFunction,
    cholesky: ShockCholeskyFactor,
    simulation: Simulation | None,
    responses: ImpulseResponses,
) -> None:
    model = builder.model
    page = builder.workings("Does the linear solution cross a kink?")
    page.text(
        "The approximation follows the side of each max, min, abs, sign or comparison on which the steady state lies. "
        "A 1 marks a period on the other side, or one in which a side has no value, such as the logarithm of a "
        "negative number. The approximation ignores the kink there."
    )
    if simulation:
        check_path(builder, page, simulated_levels(builder, policy, simulation))
    for index, shock in enumerate(model.shocks):
        deviations = {name: responses.now.responses(index).columns(i) for i, name in enumerate(model.variables)}
        impulse = dict(zip(model.shocks, cholesky.response_impulse(index, model.options.impulse_size), strict=True))
        size = f"{model.options.impulse} of " * model.options.relative_irf
        level = partial(_response_level, builder, policy, deviations, impulse)
        check_path(builder, page, PathOfLevels(f"the impulse response to {size}{shock}", responses.now.periods, level))


def simulated_levels(builder: SheetBuilder, policy: PolicyFunction, simulation: Simulation) -> PathOfLevels:
    """Return the first-order simulation, with the starting values in period 0."""

    def level(name: str, period: int) -> str | None:
        if period < 0:
            return None
        if name in builder.model.shocks:
            return str(simulation.shocks.cell(period, builder.model.shocks.index(name)))
        return _level(builder, policy, name, simulation.variables[name].cell(period))

    return PathOfLevels("the simulation", builder.config.periods, level)


def _response_level(
    builder: SheetBuilder,
    policy: PolicyFunction,
    deviations: Mapping[str, Range],
    impulse: Mapping[str, str],
    name: str,
    period: int,
) -> str | None:
    if name in impulse:
        return impulse[name] if period == 1 else None
    return _level(builder, policy, name, deviations[name].cell(period - 1)) if period >= 1 else None


def _level(builder: SheetBuilder, policy: PolicyFunction, name: str, deviation: Range) -> str:
    return f"{builder.names('ss', name)}+{policy.unit(name)}*{deviation}"


def check_path(builder: SheetBuilder, page: Page, path: PathOfLevels) -> None:
    """Mark the periods in which a path is past each kink, and have `status` count them."""

    def in_period(kink: Kink, row: int) -> Entry:
        # A lead takes the value that the path has then, so the last periods cannot be tested.
        if row + max(symbol.offset for symbol in _dated_symbols(builder, kink)) >= path.periods:
            return 0.0
        return _is_crossed(builder, kink, lambda symbol: path.level(symbol.name, row + 1 + symbol.offset))

    found = kinks_of(builder.config)
    _, table = page.table(path.title, [kink.title for kink in found], range(1, path.periods + 1))
    for index, kink in enumerate(found):
        count = f"SUM({page.sheet.fill(table.columns(index), partial(in_period, kink), 'whole')})"
        before = quote(f"{CAUTION}: {path.title} crosses {kink.in_words} in ")
        after = quote(f" of {path.periods} periods. {_CONSEQUENCE}")
        label = f"Periods past the kink in {kink.equation.label}: {path.title}"
        builder.checks.append(Check(label, count, 0, f"{before}&{count}&{after}"))


def check_point(builder: SheetBuilder, page: Page, title: str, level: Callable[[Name], str | None]) -> None:
    """Have `status` warn if one point, such as the mean, is past a kink. `level` gives None for the steady state."""
    found = kinks_of(builder.config)
    titles = [kink.title for kink in found]
    marks = page.matrix("", [title], titles, lambda _, index: _is_crossed(builder, found[index], level), "whole")
    for index, kink in enumerate(found):
        message = quote(f"{CAUTION}: {title} lies past {kink.in_words}. {_CONSEQUENCE}")
        builder.checks.append(
            Check(f"Past the kink in {kink.equation.label}: {title}", str(marks.cell(0, index)), 0, message)
        )


def _dated_symbols(builder: SheetBuilder, kink: Kink) -> Sequence[Name]:
    dated = (*builder.model.variables, *builder.model.shocks)
    return [leaf for leaf in leaves(kink.side) if isinstance(leaf, Name) and leaf.name in dated]


def _is_crossed(builder: SheetBuilder, kink: Kink, level: Callable[[Name], str | None]) -> str:
    """Return a formula that is 0 if these levels are on the steady state's side of the kink, and otherwise 1."""
    levels: dict[Leaf, str] = {x: f"({formula})" for x in _dated_symbols(builder, kink) if (formula := level(x))}
    side = builder.formula(kink.side, lambda leaf: levels.get(leaf) or builder.name_of(leaf))
    return f"IFERROR(IF({side}={builder.formula(kink.side)},0,1),1)"
