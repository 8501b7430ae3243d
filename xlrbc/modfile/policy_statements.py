"""Reads `planner_objective`, and the planner's options of `ramsey_model` and `ramsey_policy`."""

import re
from collections.abc import Container
from dataclasses import dataclass

from xlrbc.model.expression import ONE, Expression, Name, leaves
from xlrbc.model.source import Fragment
from xlrbc.modfile.grammar import parse_expression
from xlrbc.modfile.scanner import without_comments
from xlrbc.modfile.workspace import Workspace

DISCOUNT_FACTOR = "optimal_policy_discount_factor"
_COMMAND = re.compile(r"\bramsey_(?:model|policy)\s*\([^;]*", re.IGNORECASE)
_INSTRUMENTS = re.compile(r"\binstruments\s*=\s*(?:\(([^)]*)\)|(\w+))\s*,?", re.IGNORECASE)
_DISCOUNT = re.compile(r"\bplanner_discount\s*=", re.IGNORECASE)
_LATEX_NAME = re.compile(r"\bplanner_discount_latex_name\s*=\s*\$([^$]*)\$\s*,?", re.IGNORECASE)


@dataclass
class PolicyProblem:
    """What `planner_objective` and `ramsey_model` or `ramsey_policy` have said so far."""

    objective: Expression | None = None
    objective_statement: Fragment | None = None
    conflicting_objective: Fragment | None = None
    """A later `planner_objective` that differs from an earlier one."""
    command: Fragment | None = None
    instruments: tuple[str, ...] = ()

    def read_objective(self, workspace: Workspace, statement: Fragment, model_locals: Container[str]) -> None:
        objective = parse_expression(statement.part(len("planner_objective")), workspace.kinds)
        for leaf in leaves(objective):
            if leaf.name in model_locals:
                raise statement.error(
                    f"as in Dynare, planner_objective cannot use the model-local variable {leaf.name}. Write its "
                    "formula here, or make it a parameter or a variable."
                )
            if leaf.name not in workspace.kinds:
                raise workspace.undeclared(leaf.name, statement)
            if workspace.kinds[leaf.name] == "varexo" or (isinstance(leaf, Name) and leaf.offset):
                raise statement.error(
                    f"planner_objective takes parameters and current variables only, and not {leaf}. Define a variable "
                    "for that term in the model block, and use the variable here."
                )
        # A MATLAB loop reads the same statement again, which is no conflict.
        if self.objective not in (None, objective):
            self.conflicting_objective = self.conflicting_objective or statement
        self.objective, self.objective_statement = objective, statement

    def read_command(self, workspace: Workspace, statement: Fragment) -> Fragment:
        """Take in the planner's options, and return the statement without them."""
        if latex_name := _LATEX_NAME.search(statement.text):
            workspace.tex[DISCOUNT_FACTOR] = latex_name[1]
        text = _INSTRUMENTS.sub("", _LATEX_NAME.sub("", statement.text))
        self.instruments = instruments_in(statement.text) or self.instruments
        for name in self.instruments:
            if workspace.kinds.get(name) != "var":
                raise statement.error(f"the instrument {name} must be a variable that is declared with var.")
        discount = None
        if option := _DISCOUNT.search(text):
            end = _end_of_value(text, option.end())
            discount = workspace.constant(Fragment.of(text[option.end() : end], statement.line))
            text = text[: option.start()] + text[end:]
        _declare_discount_factor(workspace, discount, statement)
        self.command = statement
        return Fragment.of(text, statement.line)


def _declare_discount_factor(workspace: Workspace, discount: Expression | None, command: Fragment) -> None:
    """As in Dynare, the default of 1 applies only if the file has not declared the parameter itself."""
    kind = workspace.kinds.get(DISCOUNT_FACTOR)
    if kind not in (None, "parameters"):
        raise command.error(f"{DISCOUNT_FACTOR} is the planner's discount factor. Declare it with parameters.")
    if not (kind or discount):
        discount = ONE
        if DISCOUNT_FACTOR in workspace.values:
            workspace.notes.append(
                f"Warning: {DISCOUNT_FACTOR} has a value, but is not declared. As in Dynare, {command.line} resets it "
                "to 1. List it after parameters, or use the option planner_discount."
            )
    workspace.kinds[DISCOUNT_FACTOR] = "parameters"
    workspace.labels.setdefault(DISCOUNT_FACTOR, "the planner's discount factor")
    if discount:
        workspace.assign(DISCOUNT_FACTOR, discount)


def instruments_in(source: str) -> tuple[str, ...]:
    """Look ahead for the instruments, as a `steady_state_model` block may use them before the command lists them."""
    commands = _COMMAND.findall(without_comments(source)) if "ramsey_" in source.lower() else []
    listed = _INSTRUMENTS.search(" ".join(commands))
    return tuple(re.findall(r"\w+", listed[1] or listed[2] or "")) if listed else ()


def _end_of_value(text: str, start: int) -> int:
    depth = 0
    for position in range(start, len(text)):
        depth += (text[position] == "(") - (text[position] == ")")
        if depth < 0 or (depth == 0 and text[position] == ","):
            return position
    return len(text)
