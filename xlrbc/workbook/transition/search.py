"""Newton's method on all periods at once, in plain cells. docs/methods.md derives it."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from xlrbc.model.domain import required_positive
from xlrbc.model.expression import ZERO, Expression, Leaf, Name, Number, leaves
from xlrbc.model.timing import FirstOrderForm, as_written
from xlrbc.reference.reported import ModelSolution
from xlrbc.reference.scales import zero_variables
from xlrbc.reference.transition import PerfectForesightSolution
from xlrbc.spreadsheet.formulas import elementwise, largest, number, total
from xlrbc.spreadsheet.grid import Range
from xlrbc.spreadsheet.page import Entry, Page
from xlrbc.workbook.builder import SheetBuilder
from xlrbc.workbook.transition.table import PathTable

# The step after such an update would be about its square, far below what `status` allows.
_SMALL_UPDATE = 1e-6
EXPLANATION = (
    "Each Newton step linearises every period's equations f = 0. The Jacobians are A for last period's states, B for "
    "the current variables and C for next period's. Backwards from the last period, [G h] = −(B + C·G′·Σ)⁻¹·[A, f + "
    "C·h′] gives each period's update in terms of the previous period's. Forwards from the first, the updates are then "
    "dx = G·Σ·dx(−1) + h. A variable that must stay positive is updated in logarithms."
)


class _Matrix(NamedTuple):
    """A matrix whose entries are constants, or stand in a period's row, from where two selectors put them in place."""

    constant: Range | None
    changing: list[Expression]
    selectors: tuple[Range, Range] | None

    def formula(self, row: Range) -> str:
        placed = [f"MMULT({self.selectors[0]}*{row.relative},{self.selectors[1]})"] if self.selectors else []
        return total([*([str(self.constant)] if self.constant else []), *placed])


class StackedNewtonSolver:
    def __init__(
        self,
        builder: SheetBuilder,
        page: Page,
        table: PathTable,
        form: FirstOrderForm,
        ending: Callable[[str, str], str] | None = None,
    ) -> None:
        """The terminal condition is the steady state, or the policy function with the coefficients `ending`."""
        self.builder, self.page, self.table, self.form = builder, page, table, form
        # Those with a lead come first, so that C needs only the top rows of tomorrow's matrix.
        self.names = [*form.forward, *(name for name in form.variables if name not in form.forward)]
        self.labels = [as_written(builder.model, Name(name)) for name in self.names]
        self.residuals = [equation.residual for equation in form.equations]
        self.states = [as_written(builder.model, Name(name, -1)) for name in form.lagged]

        def derivatives(names: Sequence[str], offset: int) -> list[list[Expression]]:
            return [
                [builder.derivative(f, Name(x, offset)) if Name(x, offset) in used else ZERO for x in names]
                for f in self.residuals
                for used in [set(leaves(f))]
            ]

        known = [[*row, f] for row, f in zip(derivatives(form.lagged, -1), self.residuals, strict=True)]
        self.matrices = {
            "[A f]": self._matrix("[A f]", [*self.states, "f"], known),
            "B": self._matrix("B", self.labels, derivatives(self.names, 0)),
        }
        if form.forward:
            self.matrices["C"] = self._matrix("C", self.labels[: len(form.forward)], derivatives(form.forward, 1))
        picked = [*form.lagged, ""]
        self.picks = page.matrix("Σ", [*self.states, "h"], self.labels, lambda i, j: float(picked[i] == self.names[j]))
        self.turned = page.matrix(
            "Σᵀ", self.labels, [*self.states, "h"], lambda i, j: float(picked[j] == self.names[i])
        )
        self.last = page.matrix("selects h", [""], [*self.states, "h"], lambda _, j: float(j == len(self.states)))

        self.ending = None
        if ending and form.forward and form.lagged:
            titles = self.labels[: len(form.forward)], [*self.states, "h"]
            self.ending = page.matrix(
                "[G h] after the last period",
                *titles,
                lambda i, j: ending(self.names[i], picked[j]) if picked[j] else 0.0,
            )

    def _is_dated(self, leaf: Leaf) -> bool:
        return isinstance(leaf, Name) and (leaf.name in self.form.base or leaf.name in self.builder.model.shocks)

    def _matrix(self, title: str, columns: list[str], rows: list[list[Expression]]) -> _Matrix:
        page, equations = self.page, [equation.label for equation in self.form.equations]
        places = [
            (i, j) for i, row in enumerate(rows) for j, x in enumerate(row) if any(map(self._is_dated, leaves(x)))
        ]

        def fixed(i: int, j: int) -> Entry:
            entry = ZERO if (i, j) in places else rows[i][j]
            return entry.value if isinstance(entry, Number) else self.builder.formula(entry)

        constant = selectors = None
        if not places or any(
            x != ZERO and (i, j) not in places for i, row in enumerate(rows) for j, x in enumerate(row)
        ):
            constant = page.matrix(f"{title}: constant entries", equations, columns, fixed)
        if places:
            entries = [f"{title} {number}" for number in range(1, len(places) + 1)]
            selectors = (
                page.matrix("the row of each varying entry", equations, entries, lambda i, k: float(places[k][0] == i)),
                page.matrix(
                    "the column of each varying entry", entries, columns, lambda k, j: float(places[k][1] == j)
                ),
            )
        return _Matrix(constant, [rows[i][j] for i, j in places], selectors)

    def run(
        self,
        steps: int,
        start: Callable[[ModelSolution], PerfectForesightSolution] | None = None,
        *,
        in_logs: bool = True,
    ) -> dict[str, Range]:
        """Each variable from period 0, dated when it is chosen. It starts at the end's values, or on `start`."""
        builder, page, periods = self.builder, self.page, self.table.periods
        base = self.form.base
        level = builder.context.built.values
        level = level | dict.fromkeys(zero_variables(builder.model, builder.model.steady.equations, level), 0.0)
        if start:
            level = {name: float(path.min()) for name, path in start(builder.context.built).paths.items()}
        positive = {x for x in required_positive(self.residuals) if in_logs and x in base and level.get(base[x], 0) > 0}
        titles = [f"{title} {k + 1}" for title, each in self.matrices.items() for k in range(len(each.changing))]
        titles = [*self.labels, *titles, *(f"update: {label}" for label in self.labels)]
        blocks = [self._block(f"Step {step + 1}", titles) for step in range(steps)]
        blocks.append(self._block("After the last step", self.labels))
        page.heading("[G h] of each period, for each step")
        width, count = len(self.states) + 1, len(self.names)
        page.header("t", [f"step {step + 1}: {each}" for step in range(steps) for each in (*self.states, "h")])
        rules = page.area(periods * count, steps * width)
        for t in range(periods):
            page.sheet.put(page.row + t * count, 0, float(t + 1), "whole")
        page.skip(rules.height)
        self._fill_start(blocks[0], start)
        paths, updates = [block.columns(0, count).rows(1, periods) for block in blocks], []
        for step, block in enumerate(blocks[:-1]):
            updates.append(self._step(block, rules.columns(step * width, width)))
            for index, name in enumerate(self.names):
                x, dx = paths[step].columns(index), updates[-1].columns(index)
                # (|a + 1| − |a − 1|)/2 is a, held within ±1.
                moved = f"{x}*EXP((ABS({dx}/{x}+1)-ABS({dx}/{x}-1))/2)" if name in positive else f"{x}+{dx}"
                page.sheet.array(paths[step + 1].columns(index), moved)
        result = self._first_converged(paths[1:], updates) if steps > 1 else blocks[-1]
        return {name: result.columns(index) for index, name in enumerate(self.names)}

    def _block(self, heading: str, titles: list[str]) -> Range:
        self.page.heading(heading)
        block = self.page.table("t", titles, range(self.table.periods + 2))[1]
        self._fill_ends(block)
        return block

    def _first_converged(self, paths: list[Range], updates: list[Range]) -> Range:
        """LibreOffice calculates only the steps that are asked for, so stopping early makes an edit faster."""
        page = self.page
        page.heading("Convergence: the iteration stops at the first step whose updates are negligible")
        page.header("largest relative update", self.labels)
        needed = str(len(paths))
        rows = []
        for step, (path, update) in enumerate(zip(paths, updates, strict=True), 1):
            columns = [(update.columns(i), path.columns(i)) for i in range(path.width)]
            sizes = [f"{largest(dx)}/({largest(x)}+1E-9)" for dx, x in columns]
            rows.append(page.line(f"step {step}", sizes, style="scientific"))
        for step, row in reversed(list(enumerate(rows[:-1], 1))):
            needed = f"IF(MAX({row})<{number(_SMALL_UPDATE)},{step},{needed})"
        chosen = page.line("steps needed", [needed], style="whole")
        result = self._block("The result", self.labels)
        page.sheet.array(result.rows(1, self.table.periods), f"CHOOSE({chosen},{','.join(map(str, paths))})")
        return result

    def _fill_ends(self, block: Range) -> None:
        builder, form = self.builder, self.form
        for index, name in enumerate(self.names):
            if name in form.lagged:
                date = form.offset[name] + (form.base[name] in builder.model.predetermined)
                self.page.put(block.row, block.column + index, str(self.table.at(form.base[name], date)), "number")
            if name in form.forward:
                terms = [builder.name_of(Name(name))] + [
                    f"{self.ending.cell(index, j)}*"
                    f"({block.at(self.table.periods, self.names.index(x))}-{builder.name_of(Name(x))})"
                    for j, x in enumerate(form.lagged)
                    if self.ending
                ]
                self.page.put(block.row + block.height - 1, block.column + index, total(terms), "number")

    def _fill_start(self, block: Range, start: Callable[[ModelSolution], PerfectForesightSolution] | None) -> None:
        periods, form = self.table.periods, self.form
        for index, name in enumerate(self.names):
            column = block.columns(index).rows(1, periods)
            shift = form.offset[name] + (form.base[name] in self.builder.model.predetermined)

            def baseline_values(built: ModelSolution, name: str = name, shift: int = shift) -> list[float]:
                assert start
                path = start(built).extended[:, self.builder.model.variables.index(form.base[name])].tolist()
                return [path[min(max(t + shift, 0), periods)] for t in range(periods)]

            if start:
                self.builder.fix(column, baseline_values)
            else:
                self.page.sheet.array(column, f"{self.builder.name_of(Name(name))}+0*{column.columns(-1 - index)}")

    def _column(self, target: Range, expression: Expression, block: Range) -> None:
        builder, table = self.builder, self.table

        def column(leaf: Leaf) -> Range:
            assert isinstance(leaf, Name)
            if leaf.name in builder.model.shocks:
                return table.during(leaf.name, leaf.offset)
            return block.columns(self.names.index(leaf.name)).rows(1 + leaf.offset, table.periods)

        def cells(t: int | None) -> Callable[[Leaf], str]:
            return lambda x: (
                builder.name_of(x) if not self._is_dated(x) else str(column(x)) if t is None else column(x).at(t)
            )

        at_once = elementwise(expression)
        if formula := at_once and builder.array_formula(at_once, cells(None)):
            self.page.sheet.array(target, formula)
        else:
            self.page.sheet.fill(target, lambda t: builder.formula(expression, cells(t)))

    def _step(self, block: Range, rules: Range) -> Range:
        """Returns the updates."""
        sheet, periods, count = self.page.sheet, self.table.periods, len(self.names)
        areas: dict[str, Range] = {}
        left = count
        for title, matrix in self.matrices.items():
            areas[title] = block.columns(left, len(matrix.changing)).rows(1, periods)
            left += len(matrix.changing)
            for index, expression in enumerate(matrix.changing):
                self._column(areas[title].columns(index), expression, block)
        updates = block.columns(left, count).rows(1, periods)
        for t in range(periods):
            now: Mapping[str, str] = {
                title: each.formula(areas[title].rows(t, 1)) for title, each in self.matrices.items()
            }
            today, known, rule = now["B"], now["[A f]"], rules.rows(t * count, count)
            following = rules.rows((t + 1) * count, len(self.form.forward)) if t + 1 < periods else self.ending
            if "C" in now and following:
                tomorrow = f"MMULT({now['C']},{following.relative})"
                today += f"+MMULT({tomorrow},{self.picks})" * bool(self.states)
                known += f"+{tomorrow}*{self.last}"
            sheet.array(rule, f"-MMULT(MINVERSE({today}),{known})")
            before = f"MMULT({updates.rows(t - 1, 1).relative},{self.turned})+" if t and self.states else ""
            sheet.array(updates.rows(t, 1), f"MMULT({before}{self.last},TRANSPOSE({rule.relative}))")
        return updates
