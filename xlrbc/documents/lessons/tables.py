"""The tables that a lesson prints with @table and @cells."""

import math
import re
from collections.abc import Callable, Sequence

from xlrbc.data.dataset import SERIES
from xlrbc.documents.blocks import Block, code, equation, math_run, paragraph, runs_as_text, table, text_run
from xlrbc.documents.lessons.context import LessonContext, require_known
from xlrbc.documents.lessons.markdown import Directive
from xlrbc.documents.lessons.notation import items
from xlrbc.documents.lessons.scope import Scope, cell_values
from xlrbc.documents.summary import Summary
from xlrbc.documents.typesetter import DEVIATIONS, LEVELS, STEADY_STATE
from xlrbc.documents.words import format_number
from xlrbc.errors import InputError, excerpt, suggestion
from xlrbc.model.expression import Name
from xlrbc.reference.cases import counterparts, solved_case
from xlrbc.reference.reported import FirstOrderSolution
from xlrbc.workbook.empirical import data
from xlrbc.workbook.moments.tables import STATISTICS

_MOST_COLUMNS, _MOST_ROWS, _MOST_STEPS = 7, 14, 30
# The guard around a quantity's formula is not part of the economics, and makes the formula hard to read.
_ERROR_GUARD = re.compile(r'^=IFERROR\((.*),"no value"\)$')
PrintedRow = list[str | Block]


def _in_parts(header: PrintedRow, rows: Sequence[PrintedRow]) -> list[Block]:
    """Return a table of numbers, cut into several if it is wide. Each part repeats the first column."""
    width = math.ceil((len(header) - 1) / math.ceil((len(header) - 1) / _MOST_COLUMNS))
    parts = [
        [[row[0], *row[start : start + width]] for row in (header, *rows)] for start in range(1, len(header), width)
    ]
    return [table(head, body, "w" + "r" * (len(head) - 1)) for head, *body in parts]


def _without_empty_columns(block: Block) -> Block:
    header, rows, columns = block["header_cells"], block["rows"], block["columns"]
    kept = [i for i in range(len(header)) if any(row[i].get("alt") or runs_as_text(row[i]["runs"]) for row in rows)]
    header, *rows = ([row[i] for i in kept] for row in (header, *rows))
    return block | table(header, rows, "".join(columns[i] for i in kept))


def _with_switch_resolved(formula: str, switch: str, is_on: bool) -> str:
    """Return a formula with each IF on a TRUE-or-FALSE input replaced by the branch that is in force."""
    while (start := formula.find(f"IF({switch},")) >= 0:
        depth, end = 1, start + 3
        while depth:
            depth, end = depth + (formula[end] == "(") - (formula[end] == ")"), end + 1
        branch = items(formula[start + 3 : end - 1], ",")[1 if is_on else 2]
        is_whole = start == 1 and end == len(formula)
        branch = branch if is_whole or re.fullmatch(r"[\w.]+", branch) else f"({branch})"
        formula = formula[:start] + branch + formula[end:]
    return re.sub(r"(?<=[=(+*-])1\*", "", formula)


class Tables:
    def __init__(self, scope: Scope, summary: Summary) -> None:
        self._scope, self._summary, self._model = scope, summary, scope.model
        self._workbook, self._solved = summary.workbook, scope.experiments.solution
        self._solution = LessonContext(self._solved, scope.experiments)
        self._kinds: dict[str, Callable[[Directive], list[Block]]] = {
            "parameters": self._parameters,
            "steady-state": self._steady_state,
            "policy": self._policy,
            "second-order-policy": self._second_order_policy,
            "means": self._means,
            "moments": self._moments,
            "data": self._data,
            "path": self._path,
            "cases": self._cases,
            "sheets": self._sheets,
        }

    def table(self, directive: Directive) -> list[Block]:
        kind = directive.argument
        if kind not in self._kinds:
            raise InputError(
                f"there is no table {excerpt(kind)}.{suggestion(kind, self._kinds)} Use {', '.join(self._kinds)}."
            )
        directive.allow(
            "caption", "label", *["rows"] * (kind not in ("data", "sheets")), *["periods"] * (kind == "path")
        )
        return [_without_empty_columns(block) for block in self._kinds[kind](directive) if block["rows"]]

    def _rows(self, directive: Directive, default: Sequence[str], known: Sequence[str] = ()) -> list[str]:
        return [
            require_known(x, known or self._model.variables, "variable or parameter") for x in directive.words("rows")
        ] or list(default)

    def _symbol(self, name: str | Name, variables_as: str = LEVELS) -> Block:
        typesetter = self._scope.typesetter(variables_as)
        return paragraph(math_run(typesetter.symbol(name) if isinstance(name, str) else typesetter.factor(name)))

    def _described(self, name: str) -> Block:
        label = self._model.labels.get(name, name)
        return paragraph(*[f"{label}, "] * (label != name), math_run(self._scope.typesetter().symbol(name)))

    def _located(self, name: str) -> PrintedRow:
        found = self._summary.quantity(name)
        return [found["value"], code(found["name"]), found["cell"]]

    def _parameters(self, directive: Directive) -> list[Block]:
        names, labels = self._summary.parameter_names(), self._model.labels
        has_symbol = self._scope.has_symbol
        rows = [
            [
                self._symbol(x) if has_symbol(x) or x.startswith(("initval_", "endval_")) else "",
                labels.get(x, ""),
                *self._located(x),
            ]
            for x in self._rows(directive, names, names)
        ]
        return [table(["Symbol", "Meaning", "Value", "Cell name", "Address"], rows, "lwrll")]

    def _steady_state(self, directive: Directive) -> list[Block]:
        problem, typesetter = self._model.steady, self._scope.typesetter(STEADY_STATE)
        has_steps = (
            not self._solved.steady.by_newton and problem.has_closed_form and 0 < len(problem.steps) < _MOST_STEPS
        )
        names = list(problem.steps if has_steps and problem.equations else self._model.variables)
        rows: list[PrintedRow] = []
        for name in self._rows(directive, names, names):
            shown = self._symbol(Name(name), STEADY_STATE)
            if has_steps and problem.equations:
                shown = equation(typesetter.equation(Name(name), problem.steps[name]))
            rows.append([shown, self._model.labels.get(name, ""), *self._located(name)])
        return [table(["Steady state", "Meaning", "Value", "Cell name", "Address"], rows, "lwrll")]

    def _dated(self, name: str, offset: int, variables_as: str) -> Block:
        """Return the symbol of a variable of the first-order form, in the timing of the model's file."""
        form = self._summary.builder.form
        base = form.base.get(name, name)
        date = offset + form.offset.get(name, 0) + (base in self._model.predetermined)
        return self._symbol(Name(base, date), variables_as)

    def _policy(self, directive: Directive) -> list[Block]:
        states, model = self._solution.states, self._model
        default = dict.fromkeys((*model.shown, *(x for x in states if x in model.variables)))
        rows: list[PrintedRow] = []
        for name in self._rows(directive, list(default)):
            row = [self._solution.policy(name, on) for on in (*states, *model.shocks)]
            numbers = [format_number(x if abs(x) > 1e-11 * max(map(abs, row)) else 0.0, 4) for x in row]
            rows.append([self._dated(name, 0, DEVIATIONS), *numbers])
        titles = [self._dated(x, -1, DEVIATIONS) for x in states] + [self._symbol(Name(x)) for x in model.shocks]
        return _in_parts(["Variable", *titles], rows)

    def _second_order_policy(self, directive: Directive) -> list[Block]:
        self._solution.risk(self._model.variables[0])
        assert isinstance(self._solved, FirstOrderSolution)
        solution, names = self._solved.second_order, self._rows(directive, self._model.shown[:_MOST_COLUMNS])
        columns = [self._model.variables.index(name) for name in names]
        rows: list[PrintedRow] = [
            [
                code(label) if set(label) & set("(×²") or " " not in label else label,
                *(format_number(float(row[column]), 4) for column in columns),
            ]
            for label, row in zip(solution.policy_labels, solution.policy_table, strict=True)
        ]
        return _in_parts(["Term", *(self._dated(name, 0, LEVELS) for name in names)], rows)

    def _means(self, directive: Directive) -> list[Block]:
        solution = self._solution
        rows: list[PrintedRow] = [
            [self._described(x), *(format_number(y, 6) for y in (solution.ss[x], solution.risk(x), solution.mean(x)))]
            for x in self._rows(directive, self._model.shown[:_MOST_ROWS])
        ]
        return [table(["Variable", "Steady state", "Correction for risk", "Mean"], rows, "wrrr")]

    def _moments(self, directive: Directive) -> list[Block]:
        """Standard deviations are in per cent of the steady state, wherever that has a meaning."""
        solution, metadata = self._solution, self._solved.config.metadata

        def volatility(name: str) -> tuple[float, str]:
            sd, unit = solution.sd(name), self._summary.unit(name)
            if unit == "log deviation":
                return 100 * sd, "%"
            if unit != "deviation":
                return sd, "%" if unit.startswith("%") else "points"
            if self._summary.is_logarithm(name):
                return 100 * sd, "%"
            is_level = solution.ss[name] > 1e-10 and not self._model.linear
            return (100 * sd / solution.ss[name], "%") if is_level else (sd, "own unit")

        output_sd, output_unit = volatility(metadata.output)
        rows: list[PrintedRow] = []
        for name in self._rows(directive, self._model.shown[:_MOST_ROWS]):
            sd, unit = volatility(name)
            is_comparable = output_sd > 1e-12 and (unit == "own unit") == (output_unit == "own unit")
            ratios = (
                sd / output_sd if is_comparable else math.nan,
                solution.autocorrelation(name),
                solution.correlation(name),
            )
            rows.append([self._described(name), format_number(sd), unit, *(format_number(x, places=2) for x in ratios)])
        output = math_run(self._scope.typesetter().symbol(metadata.output))
        header: PrintedRow = ["Variable", "S.d.", "Unit", paragraph("Relative to ", output), "Autocorrelation"]
        return [table([*header, paragraph("Corr. with ", output)], rows, "wrlrrr")]

    def observed(self, statistic: str, series: str) -> float:
        """Return a moment of the data, or NaN if the workbook does not have it. A standard deviation is in per cent."""
        key = ("data", require_known(statistic, STATISTICS, "statistic"), require_known(series, list(SERIES), "series"))
        value = self._summary.at(*key) if key in self._summary.results else None
        return value * (100 if statistic == "sd" else 1) if isinstance(value, float) else math.nan

    def _data(self, _: Directive) -> list[Block]:
        solution, rows = self._solution, []
        for series, x in data.variables_with_data(self._model).items():
            ours = solution.sd(x), solution.relative_sd(x), solution.autocorrelation(x), solution.correlation(x)
            pairs = zip(ours, (self.observed(statistic, series) for statistic in STATISTICS), strict=True)
            rows.append(
                [SERIES[series], *(f"{format_number(a, places=2)} ({format_number(b, places=2)})" for a, b in pairs)]
            )
        header = ["Model (data)", "S.d., %", "Relative to output", "Autocorrelation", "Corr. with output"]
        return [table(header, rows, "wrrrr")]

    def _path(self, directive: Directive) -> list[Block]:
        transition, last = self._model.transition, self._solved.config.periods
        if not all(word.isdecimal() for word in directive.words("periods")):
            raise InputError("periods must be whole numbers. Type them as in periods: 0, 1, 2, 10")
        changes = [each.periods[-1] + 1 for each in transition.changes[:1]] if transition else []
        default = {*[0] * bool(transition and transition.starts_in_steady_state), 1, 2, 5, 10, 20, *changes, last}
        periods = sorted({min(t, last) for t in list(map(int, directive.words("periods"))) or default})
        names = self._rows(directive, self._model.shown[:_MOST_ROWS], (*self._model.variables, *self._model.shocks))
        rows: list[PrintedRow] = [
            [self._described(x), *(format_number(self._solution.path(x, t), 4) for t in periods)] for x in names
        ]
        header: PrintedRow = [self._solved.config.metadata.units.period.capitalize(), *map(str, periods)]
        return [table(header, rows, "w" + "r" * len(periods))]

    def _cases(self, directive: Directive) -> list[Block]:
        config = self._workbook.config
        cases = {"This model": self._solved} | {case.label: solved_case(config, case) for case in config.cases}
        statistics: dict[str, Callable[[LessonContext, str], float]] = {"Steady state of": lambda each, x: each.ss[x]}
        if not self._model.transition:
            statistics |= {"S.d. of": LessonContext.sd, "Correlation with output of": LessonContext.correlation}
        rows: list[PrintedRow] = []
        for title, statistic in statistics.items():
            for name in self._rows(directive, [x for x in config.metadata.charted if x in self._model.variables]):
                rows.append([paragraph(f"{title} ", *self._described(name)["runs"])])
                for each in cases.values():
                    same = counterparts([name], each.config.model.variables)[0]
                    context = LessonContext(each, self._scope.experiments)
                    rows[-1].append(format_number(statistic(context, same)) if same else "")
        return [table(["Result", *cases], rows, "w" + "r" * len(cases))]

    def _sheets(self, _: Directive) -> list[Block]:
        sheets = [sheet for sheet in self._workbook.book.sheets.values() if not sheet.hidden]
        return [table(["Sheet", "Contents"], [[x.name, x.purpose[:1].upper() + x.purpose[1:]] for x in sheets], "lw")]

    def require_variable(self, name: str) -> str:
        return require_known(name, self._model.variables, "variable")

    def cell_name(self, typed: str) -> str:
        """Return the workbook's name for a cell. A variable stands for the cell that holds its steady state."""
        defined = self._scope.experiments.whole_workbook().book.defined
        name = (
            self._summary.builder.name_of(Name(typed))
            if typed in (*self._solved.values, *self._summary.metadata.quantities)
            else typed
        )
        if name not in defined and name not in self._workbook.book.defined:
            advice = suggestion(typed, defined) or " The spreadsheet's Name Box lists them."
            raise InputError(f"the workbook has no cell named {excerpt(typed)}.{advice}")
        return name

    def cells(self, names: Sequence[str]) -> list[Block]:
        """Return the table of some named cells. It leaves out those on sheets that --sheets has left out."""
        book, config, scope = self._workbook.book, self._workbook.config, self._scope
        rows: list[PrintedRow] = []
        for typed, name in zip(names, map(self.cell_name, names), strict=True):
            if area := book.defined.get(name):
                formula = _ERROR_GUARD.sub(r"=\1", self._summary.formula(area))
                for switch in config.metadata.error_switches:
                    is_on = bool(config.settings.get(switch))
                    formula = _with_switch_resolved(formula, self._summary.builder.switch(switch), is_on)
                values = cell_values(self._workbook, name)
                value = (
                    format_number(values[0][0], 4) if area.height * area.width == 1 else f"{area.height} × {area.width}"
                )
                has_symbol = scope.has_symbol(typed) or scope.is_in_model(typed)
                symbol = self._symbol(Name(typed), STEADY_STATE) if has_symbol else ""
                rows.append([symbol, paragraph(text_run(name, "code")), area.label, code(formula), value])
        header = ["Symbol", "Cell name", "Address", "Formula", "Value"]
        return [_without_empty_columns(table(header, rows, "lllwr")) | {"style": "cells"}] if rows else []
