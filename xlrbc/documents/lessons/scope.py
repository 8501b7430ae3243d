"""The names that the equations of a lesson may use, with their symbols and their values."""

import re
from collections.abc import Callable, Iterator

import numpy as np

from xlrbc.config.symbols import symbol_from_name
from xlrbc.documents.blocks import restore
from xlrbc.documents.lessons.experiments import Experiments
from xlrbc.documents.lessons.markdown import Directive
from xlrbc.documents.lessons.notation import TIME, Statement, Value, items, parse_side, parse_statement, value_of
from xlrbc.documents.maths.symbols import GREEK
from xlrbc.documents.typesetter import LEVELS, Typesetter, usable_symbols
from xlrbc.errors import InputError, excerpt, suggestion
from xlrbc.model.evaluate import evaluate
from xlrbc.model.expression import Expression, Leaf, Name, leaves
from xlrbc.operations.building import LiveWorkbook
from xlrbc.reference.reported import FirstOrderSolution, ModelSolution
from xlrbc.reference.scales import zero_variables

CHECKING_OPTIONS = ("at", "holds")
# Any date will do where an equation uses t itself, as in (1 + g)^t.
_SOME_DATE = 3.0


def cell_values(workbook: LiveWorkbook, name: str) -> list[list[object]]:
    area = workbook.book.defined[name]
    values = workbook.values[area.sheet]
    rows = [[values.get((area.row + i, area.column + j)) for j in range(area.width)] for i in range(area.height)]
    # A cell that holds a constant may hold it as an int.
    return [[float(x) if type(x) is int else x for x in row] for row in rows]


def unit_of(solution: ModelSolution, name: str) -> float:
    """Return what a variable's deviation is divided by: its steady state's absolute value, or 1 for a difference."""
    if name in solution.config.model.shocks:
        return 1.0
    if isinstance(solution, FirstOrderSolution):
        return solution.unit(name)
    model, units = solution.config.model, solution.config.metadata.units
    is_difference = name in units.in_points or name in zero_variables(model, model.steady.equations, solution.values)
    return 1.0 if is_difference else abs(solution.values[name])


def steady_values(solution: ModelSolution) -> dict[str, float]:
    """Return the parameters, and the steady state of every variable and shock."""
    model = solution.config.model
    ends = model.transition.exogenous if model.transition else {}
    shocks = {name: evaluate(ends[name], solution.values) if ends else 0.0 for name in model.shocks}
    return {**solution.values, **shocks}


class Scope:
    def __init__(self, experiments: Experiments) -> None:
        self.experiments, self.model = experiments, experiments.solution.config.model
        self.symbols = usable_symbols(experiments.solution.config.metadata.symbols)
        self.marks = {"deviation": "none" if self.model.linear else "hat"}
        self.definitions: dict[str, Expression] = {}
        self.variables: dict[str, Expression] = {}
        """The variables that the lesson adds to the model's, each with a typical value."""
        self.known_ahead: set[str] = set()
        self.premises: dict[str, list[Expression]] = {}
        """The residuals of each labelled equation, from which later ones may be derived."""

    @property
    def dated(self) -> set[str]:
        return {*self.model.variables, *self.model.shocks, *self.variables}

    def typesetter(self, variables_as: str = LEVELS) -> Typesetter:
        return Typesetter(self.model, self.symbols, variables_as, self.variables, self.known_ahead, marks=self.marks)

    def is_in_model(self, name: str) -> bool:
        is_variable = name.removeprefix("ss_") in (*self.model.variables, *self.model.shocks)
        return is_variable or name in self.experiments.solution.values

    def is_cell(self, name: str) -> bool:
        """Return whether a name is that of a cell of the workbook, and of nothing in the model or the lesson."""
        if self.is_in_model(name) or name in self.variables:
            return False
        return name in self.experiments.whole_workbook().book.defined

    def require_new(self, name: str) -> str:
        if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name):
            raise InputError(f"{excerpt(name)} cannot be a name. Use letters, digits and _, and start with a letter.")
        if self.is_in_model(name) or name in self.definitions or name in self.variables or name == TIME.name:
            raise InputError(f"{name} already has a meaning in the model or the lesson. Choose another name.")
        return name

    def _require_known(self, expression: Expression) -> None:
        dated = self.dated
        for leaf in leaves(expression):
            name = leaf.name
            if not (
                name in dated
                or name in self.definitions
                or self.is_in_model(name)
                or leaf == TIME
                or self.is_cell(name)
            ):
                known = [
                    *dated,
                    *self.definitions,
                    *self.experiments.solution.values,
                    *self.experiments.workbook.book.defined,
                ]
                raise InputError(
                    f"the name {name} is not known.{suggestion(name, known)} Use a name of the model or a named "
                    "cell, or introduce it first with @define or @variables."
                )
            if isinstance(leaf, Name) and leaf.offset and name not in dated:
                raise InputError(f"{name} is a constant, so it has no date. For a product, type {name}*(...).")

    def expression(self, text: str) -> Expression:
        expression = parse_side(text, self.dated)
        self._require_known(expression)
        return expression

    def statement(self, text: str) -> Statement:
        statement = parse_statement(text, self.dated)
        for side in statement.sides:
            self._require_known(side)
        return statement

    def statements(self, directive: Directive, text: str = "") -> list[Statement]:
        statements = [self.statement(each) for each in items(text or directive.argument)]
        if not statements:
            raise InputError(f"@{directive.name} needs an equation. Type it on the same line.")
        return statements

    def equation_number(self, typed: str) -> int:
        """Return the position, from 1, of the equation that has this number or label, or whose label starts so."""
        labels, word = [each.label for each in self.model.equations], restore(typed).strip().lower()
        if word.isdecimal() and 1 <= int(word) <= len(labels):
            return int(word)
        same = [number for number, label in enumerate(labels, 1) if label.lower() == word]
        found = same or [number for number, label in enumerate(labels, 1) if label.lower().startswith(word)]
        if len(found) != 1:
            listing = "; ".join(f"{number} {label}" for number, label in enumerate(labels[:20], 1))
            problem = "several equations" if found else "no equation"
            raise InputError(f"{excerpt(typed)} names {problem} of the model. Type a number or a label: {listing}.")
        return found[0]

    def has_symbol(self, name: str) -> bool:
        """Return whether a name has been given a symbol, or suggests one, as a_11 and lambda_1 do."""
        is_given = name in self.symbols and self.symbols[name] != symbol_from_name(name)
        return is_given or all(len(word) == 1 or word in GREEK for word in re.findall(r"[A-Za-z]+", name))

    def require_symbols(self, expression: Expression) -> None:
        for leaf in leaves(expression):
            if not (self.is_in_model(leaf.name) or self.has_symbol(leaf.name)):
                raise InputError(
                    f"{leaf.name} is a name, and not a symbol, so it cannot be set as mathematics. Give it a symbol "
                    f"first, as in: @symbols {leaf.name} = \\phi_k"
                )

    def inputs(self, text: str) -> dict[str, object]:
        """Read inputs such as `delta=1, eta=eta/2`. A value that is no expression, such as TRUE, stays as typed."""
        inputs: dict[str, object] = {}
        for item in items(text, "[,;]"):
            name, _, typed = (part.strip() for part in item.partition("="))
            entry = self.experiments.solution.config.find_input(name)
            constants = self.constants(self.experiments.solution)
            inputs[name] = float(value_of(self.expression(typed), constants)) if entry.is_parameter else typed
        return inputs

    def constants(self, solution: ModelSolution) -> Callable[[Leaf], Value]:
        """Return the function that gives each name's value in the steady state of `solution`."""
        known: dict[str, Value] = {TIME.name: _SOME_DATE, **steady_values(solution)}

        def constant(leaf: Leaf) -> Value:
            name = leaf.name
            if name not in known:
                if formula := self.definitions.get(name) or self.variables.get(name):
                    known[name] = value_of(formula, constant)
                elif self.is_in_model(name):
                    known[name] = known[name.removeprefix("ss_")]
                else:
                    known[name] = self.cell_value(solution, name)
            return known[name]

        return constant

    def cell_value(self, solution: ModelSolution, name: str) -> Value:
        workbook = self.experiments.workbook_with(name, solution)
        if name not in workbook.book.defined:
            raise InputError(f"the cell {name} depends on the data. Add the option holds: here")
        rows = [[x if isinstance(x, float) else np.nan for x in row] for row in cell_values(workbook, name)]
        return rows[0][0] if len(rows) == len(rows[0]) == 1 else np.array(rows)

    def solutions_for(self, directive: Directive) -> Iterator[tuple[ModelSolution, bool]]:
        """Yield the solution at the directive's inputs, and then one with the other parameters moved a little."""
        inputs = self.inputs(directive.options.get("at", ""))
        solution = self.experiments.solution
        solution = self.experiments.solve(solution, inputs) if inputs else solution
        yield solution, False
        if directive.choice("holds", "always", "here") == "always":
            nearby = self.experiments.nearby(solution, inputs)
            yield from [(nearby, True)] if nearby else []

    def require(
        self, directive: Directive, statement: Statement, claim: str, test: Callable[[ModelSolution], str], advice: str
    ) -> None:
        """Raise an error if `test` finds a problem at any solution at which the directive must hold."""
        for solution, is_nearby in self.solutions_for(directive):
            if problem := test(solution):
                if is_nearby:
                    advice = (
                        "It is true at this workbook's parameters, but not at slightly different ones, so a parameter "
                        "is missing or a number is typed in its place. If it is meant for a special case, say which, "
                        "as in at: delta=1, or add holds: here"
                    )
                raise InputError(f"{excerpt(statement.text, 90)} {claim}: {problem}. {advice}")
            if set(statement.relations) != {"="}:
                return
