"""What one part of a workbook is given, and what it gives back. No part sees another's builder."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from xlrbc.config.build_config import BuildConfig
from xlrbc.config.inputs import Input
from xlrbc.contract.conditions import Condition
from xlrbc.contract.scales import variables_that_can_be_zero
from xlrbc.contract.tolerances import ZERO_TOLERANCE
from xlrbc.model import calculus
from xlrbc.model.evaluate import evaluate_complex
from xlrbc.model.expression import Expression, Leaf, Name
from xlrbc.model.timing import FirstOrderForm, first_order_form
from xlrbc.reference.reported import FirstOrderSolution, ModelSolution
from xlrbc.spreadsheet.formulas import quote, render
from xlrbc.spreadsheet.grid import Book, Range, Scalar, Sheet
from xlrbc.spreadsheet.names import Names
from xlrbc.spreadsheet.page import Entry, Page
from xlrbc.workbook.labels import symbol_of
from xlrbc.workbook.tabs import FIRST_FREE_ROW, FRONT, TABS, WORKINGS

Key = tuple[str, ...]
BaselineValues = Callable[[ModelSolution], Iterable[Scalar]]
"""The constants of an area, row by row."""


@dataclass(frozen=True)
class BuildContext:
    config: BuildConfig
    built: ModelSolution
    """The solution at the build. It only fills the `fixed` cells: no result comes from it."""
    names: Names
    parts: frozenset[str]

    @cached_property
    def form(self) -> FirstOrderForm:
        return first_order_form(self.config.model, perfect_foresight=bool(self.config.model.transition))

    @cached_property
    def variables_that_can_be_zero(self) -> set[str]:
        model = self.config.model
        return variables_that_can_be_zero(model, model.steady.equations, self.config.metadata.units.positive)

    @cached_property
    def inputs(self) -> list[Input]:
        return [entry for entry in self.config.inputs if not entry.part or entry.part in self.parts]


class NamedCell(NamedTuple):
    """One labelled, named cell. `meaning` says what it is, never how it is computed: it may become an exercise."""

    name: str
    label: str
    formula: str
    meaning: str = ""


class Check(NamedTuple):
    """Passes while `value` is a number of at most `limit`. `message` is a formula for what `status` then says."""

    label: str
    value: str
    limit: float
    message: str
    is_array: bool = False
    condition: Condition | None = None


@dataclass
class ExerciseBlock:
    """Cells that a teacher can leave blank for the students."""

    cells: list[NamedCell] = field(default_factory=list)
    spoilers: list[Range] = field(default_factory=list)
    """Text that gives the formulas away."""
    residuals: list[tuple[str, str | Callable[["SheetBuilder"], str]]] = field(default_factory=list)
    """Labelled formulas that are zero when the block is right. A long one is written only when it is needed."""
    tolerance: float = 1e-8
    solves_linear_model: bool = True
    """Whether, for lack of residuals of its own, the residual of the policy function can test the answers."""


@dataclass
class PartOutput:
    """What a part has made; and, folded over all parts, what the workbook has."""

    book: Book = field(default_factory=Book)
    results: dict[Key, Range] = field(default_factory=dict)
    """The cells that are held against the reference solver."""
    fixed: list[tuple[Range, BaselineValues]] = field(default_factory=list)
    free: list[Range] = field(default_factory=list)
    """Cells that users may change."""
    checks: list[Check] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    """Formulas for what `status` adds after OK."""
    blocks: dict[str, ExerciseBlock] = field(default_factory=dict)
    sections: list[tuple[str, Range]] = field(default_factory=list)


class SheetBuilder(PartOutput):
    def __init__(self, context: BuildContext, tab: str, free_rows: Mapping[str, int]) -> None:
        super().__init__()
        self.context, self.tab, self._free_rows = context, tab, free_rows
        self.config, self.names, self.form = context.config, context.names, context.form
        self.model, self.metadata, self.units = self.config.model, self.config.metadata, self.config.metadata.units
        self.steady = context.built.steady
        self.pages: dict[str, Page] = {}
        self._pieces: dict[str, str] = {}

    @property
    def front(self) -> Sheet:
        """The first sheet, on which every cell has its own address."""
        return self.book.sheets.setdefault(FRONT, Sheet(FRONT))

    def page(self, title: str = "", tab: str = "") -> Page:
        """Room under whatever the tab already holds."""
        name = tab or self.tab
        if name not in self.pages:
            sheet = self.book.sheets[name] = Sheet(name, widths={0: TABS[name].label_width})
            sheet.default_width = TABS[name].width
            self.pages[name] = Page(sheet, self._free_rows.get(name, FIRST_FREE_ROW), TABS[name].columns)
        page = self.pages[name]
        if title:
            page.skip(page.row > FIRST_FREE_ROW)
            self.sections.append((title, page.area(column=0)))
            page.sheet.banner(page.row, 0, page.columns, title)
            page.skip()
        return page

    def workings(self, title: str) -> Page:
        return self.page(title, WORKINGS)

    def result(self, key: Key, area: Range) -> str:
        self.results[key] = area
        return self.book.define(self.names(*key), area)

    def define(self, name: str, area: Range) -> str:
        return self.book.define(self.names(name), area)

    def require(
        self, condition: Condition, label: str, value: str, limit: float = 0, more: str = "", *, is_array: bool = False
    ) -> None:
        message = quote(f"{condition.failure} {more}".strip())
        self.checks.append(Check(label, value, limit, message, is_array, condition))

    def fix(self, area: Range, values_of: BaselineValues, style: str = "number") -> Range:
        """Constants that are set at the build, such as a baseline or the initial guess of Newton's method."""
        self.fixed.append((area, values_of))
        sheet = self.book.sheets[area.sheet]
        sheet.cells.update(zip(area.positions(), values_of(self.context.built), strict=True))
        sheet.styles.update(dict.fromkeys(area.positions(), f"{style} fixed"))
        return area

    def name_of(self, leaf: Leaf) -> str:
        """The cell that holds a name's value in the steady state."""
        name, _, stage = self.form.base.get(leaf.name, leaf.name).partition("@")
        if stage:
            return self.names(f"stage{stage}", name)
        if name in self.model.shocks:
            return f"({self.formula(self.model.transition.exogenous[name])})" if self.model.transition else "0"
        return self.names("ss", name) if name in self.model.variables else self.names.value(name)

    def switch(self, name: str) -> str:
        """The cell that is TRUE when a switch is on, however that was typed."""
        return self.names(name, "on")

    def derivative(self, expression: Expression, symbol: Name) -> Expression:
        """Return a derivative that a cell can calculate even where a power has a base of zero in the steady state."""
        return calculus.derivative(expression, symbol, self._is_zero_in_a_steady_state)

    def _is_zero_in_a_steady_state(self, expression: Expression) -> bool:
        def value_at(values: Mapping[str, float]) -> complex:
            return evaluate_complex(expression, lambda x: values.get(self.form.base.get(x.name, x.name), math.nan))

        return any(abs(value_at(each.values)) <= ZERO_TOLERANCE for each in (self.steady, *self.steady.earlier))

    def formula(self, expression: Expression, name_of: Callable[[Leaf], str] | None = None) -> str:
        return render(expression, name_of or self.name_of, self._set_aside)

    def array_formula(self, expression: Expression, name_of: Callable[[Leaf], str]) -> str | None:
        """None if it is too long for one formula: a piece of it could not stand in one cell."""
        pieces: list[str] = []

        def noted(piece: str) -> str:
            pieces.append(piece)
            return "0"

        formula = render(expression, name_of, noted)
        return None if pieces else formula

    def _set_aside(self, formula: str) -> str:
        name = self.names.fresh("piece")
        self._pieces[name] = formula
        return name

    def close(self) -> None:
        if self._pieces:
            page = self.workings("Pieces of formulas that are too long for one cell")
            self.items(page, [NamedCell(name, name, formula) for name, formula in self._pieces.items()])

    def label(self, name: str) -> str:
        described = self.model.labels.get(name, name)
        symbol = symbol_of(self.config, name)
        if described.endswith(", " + symbol.strip("()")):
            return described
        return name if name not in self.model.labels or described == symbol else f"{described} ({symbol})"

    def block(self, name: str) -> ExerciseBlock:
        return self.blocks.setdefault(name, ExerciseBlock())

    def items(self, page: Page, items: Iterable[NamedCell], block: str = "", style: str = "number") -> None:
        for item in items:
            self.register(item, page.line(item.label, [item.formula], item.meaning, style), block)

    def register(self, item: NamedCell, cell: Range, block: str = "") -> None:
        self.book.define(item.name, cell)
        if block:
            self.block(block).cells.append(item)

    def matrix(
        self,
        page: Page,
        name: str,
        title: str,
        rows: Sequence[str],
        columns: Sequence[str],
        entries: Sequence[Sequence[Entry]] | str,
    ) -> Range:
        """A named matrix, from its rows or from one array formula."""
        area = page.matrix(title, rows, columns, entries if isinstance(entries, str) else lambda i, j: entries[i][j])
        self.define(name, area)
        return area

    def spoiler(self, page: Page, block: str, text: str) -> None:
        """An equation that is left out when its block is an exercise."""
        first = page.row
        page.equation(text)
        self.block(block).spoilers += [Range(page.sheet.name, row, 0) for row in range(first, page.row)]


def first_order_solution(built: ModelSolution) -> FirstOrderSolution:
    assert isinstance(built, FirstOrderSolution)
    return built


def shorten(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 1] + "…"
