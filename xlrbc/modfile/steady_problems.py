"""States the problem that a `steady` command solves: its equations, and a closed form or guesses."""

from collections.abc import Iterable
from dataclasses import replace

from xlrbc.errors import InputError
from xlrbc.model.evaluate import evaluate
from xlrbc.model.expression import ONE, ZERO, Call, Expression, Name, Steady, leaves, names_in, rewrite, substitute
from xlrbc.model.model import Equation, SteadyProblem
from xlrbc.modfile.blocks import ModelBlock
from xlrbc.modfile.grammar import UNKNOWN_FUNCTION
from xlrbc.modfile.stages import SteadyCommand
from xlrbc.modfile.workspace import Workspace

Steps = list[tuple[str, Expression]]


class SteadyProblemBuilder:
    def __init__(self, workspace: Workspace, found: ModelBlock, closed_form: Steps | None) -> None:
        self._workspace, self._linear = workspace, found.linear
        self.has_steps = closed_form is not None
        self._steps, self._unknown = closed_form_steps(workspace, closed_form or [])
        self.set_by_steps = tuple(self._steps)
        dated = (*workspace.declared("var"), *workspace.declared("varexo"))
        self.left_out = [name for name in dated if name not in self._steps and name not in workspace.auxiliaries]
        self.has_closed_form = self.has_steps and not self._unknown
        if self._unknown:
            self._assign_calibrated_parameters()

        renamed: dict[str, Expression] = {}
        self.constants: dict[str, Expression] = {}
        for key, value in found.constants.items():
            free = workspace.fresh_name(key[1:], self._steps, self.constants)
            renamed[key], self.constants[free] = Name(free), substitute(value, renamed)
        self._local_names = renamed
        self.dynamic, self._static = (
            tuple(each.rewritten(lambda leaf: renamed.get(leaf.name, leaf)) for each in kind)
            for kind in (found.dynamic, found.static)
        )

    def _assign_calibrated_parameters(self) -> None:
        """Newton's method will find the variables, so the parameters must be known before it starts."""
        workspace = self._workspace
        called = ", ".join(name for name in self._unknown if name in workspace.kinds) or "a value"
        for name, value in calibrated_parameters(workspace, self._steps, self._unknown).items():
            if any(used in self._unknown or workspace.kinds.get(used) == "varexo" for used in names_in(value)):
                raise InputError(
                    f"The steady state sets the parameter {name} from MATLAB code, and xlrbc never runs code. Give "
                    f"{name} its value above the model, or write the formula out in a steady_state_model block."
                )
            workspace.assign(name, value)
            del self._steps[name]
        workspace.notes.append(
            f"Warning: MATLAB code gives {called} in the steady state. It is not run: the model's own equations are "
            "solved instead. If they have several solutions, make sure that this is the one that you mean."
        )

    def at(self, stage: SteadyCommand) -> SteadyProblem:
        workspace = self._workspace
        variables, shocks = workspace.declared("var"), workspace.declared("varexo")
        fixed = stage.parameters | {shock: stage.given[shock] for shock in shocks}
        guesses = {key: value for key, value in stage.given.items() if key not in shocks}

        def then(equations: Iterable[Equation]) -> tuple[Equation, ...]:
            return tuple(each.rewritten(lambda leaf: fixed.get(leaf.name, leaf)) for each in equations)

        equations, steps, has_closed_form = then(self._static), guesses, self.has_closed_form
        if self.has_steps:
            steps = {key: substitute(value, fixed) for key, value in self._steps.items()}
            without_guess = [key for key in self._unknown if steps[key] == ZERO]
            steps |= {key: inlined(guesses, key) if key in variables else ONE for key in without_guess}
            self._require_levels(equations)
            steps |= {key: inlined(guesses, key) for key in variables if key not in steps}
        elif self._linear and _has_zero_steady_state(equations, guesses, {*variables, *shocks}):
            steps, has_closed_form = dict.fromkeys(variables, ZERO), True
        else:
            equations = tuple(self._pinned(equation, guesses) for equation in equations)
        constants = {key: substitute(value, fixed) for key, value in self.constants.items()}
        for name, value in workspace.auxiliaries.items():
            steps = {key: step for key, step in steps.items() if key != name}
            level = rewrite(substitute(value, self._local_names), lambda leaf: fixed.get(leaf.name, Name(leaf.name)))
            for key in reversed(constants):
                level = substitute(level, {key: constants[key]})
            steps[name] = level
        dynamic_only = then(each for each in self.dynamic if each not in self._static)
        is_guessed = bool(self._unknown) and all(self._steps.get(key) != ZERO for key in self._unknown)
        return SteadyProblem(
            equations, steps, constants, has_closed_form, self._unknown, dynamic_only, has_solver_guesses=is_guessed
        )

    def _require_levels(self, equations: Iterable[Equation]) -> None:
        for equation in equations:
            if (name := free_level(self._workspace, equation)) in self._unknown:
                raise equation.line.error(
                    f"this equation holds at any level of {name}, and the level comes from MATLAB code, which xlrbc "
                    f"never runs. Write the formula for {name} in a steady_state_model block."
                )

    def _pinned(self, equation: Equation, guesses: dict[str, Expression]) -> Equation:
        """Replace an equation that leaves a level free with one that takes the level from initval."""
        name = free_level(self._workspace, equation)
        if not name or name in self._workspace.unknown_guesses:
            return equation
        note = (
            f"Warning: {equation.line}: this equation holds at any level of {name}, so the steady state is not unique. "
            f"Here {name} keeps its value from initval, whereas Dynare's search may end at another level."
        )
        self._workspace.notes += [note] * (note not in self._workspace.notes)
        return replace(equation, left=Name(name), right=inlined(guesses, name))


def closed_form_steps(workspace: Workspace, closed_form: Steps) -> tuple[dict[str, Expression], tuple[str, ...]]:
    """Return the assignments of a `steady_state_model` block, and the names of those that call unknown MATLAB code.

    Each of the latter is replaced by its guess. Whatever the block sets loses the value that it had before.
    """
    for assigned, _ in closed_form:
        workspace.forget(assigned)
    steps = to_single_assignment(workspace, closed_form, {name for name, _ in workspace.initial})
    guesses = {
        name: step.arguments[0]
        for name, step in steps.items()
        if isinstance(step, Call) and step.function == UNKNOWN_FUNCTION
    }
    return steps | guesses, tuple(guesses)


def calibrated_parameters(
    workspace: Workspace, steps: dict[str, Expression], unknown: tuple[str, ...]
) -> dict[str, Expression]:
    """Return the formula of each parameter that the steps set. The `unknown` steps stay in it as names."""
    kept = steps | {name: Name(name) for name in unknown}
    return {name: inlined(kept, name) for name in steps if workspace.kinds.get(name) == "parameters"}


def free_level(workspace: Workspace, equation: Equation) -> str | None:
    """Return the variable of a process that reverts to its own steady_state(), and so holds at any level."""
    used = names_in(equation.residual)
    moving = [name for name in used if workspace.kinds.get(name) == "var"]
    if len(moving) != 1 or Steady(moving[0]) not in leaves(equation.residual):
        return None
    for shift in (0.0, 0.17):
        anywhere = {name: 0.31 + shift + 0.4 * index / len(used) for index, name in enumerate(used)}
        anywhere |= dict.fromkeys(workspace.declared("varexo"), 0.0)
        if not abs(evaluate(equation.residual, anywhere)) < 1e-13:
            return None
    return moving[0]


def to_single_assignment(workspace: Workspace, steps: Steps, taken: set[str]) -> dict[str, Expression]:
    """Rename the earlier values of a name that is assigned more than once, because a cell holds one value."""
    last = {name: index for index, (name, _) in enumerate(steps)}
    current: dict[str, Expression] = {}
    result: dict[str, Expression] = {}
    for index, (name, value) in enumerate(steps):
        key = name if last[name] == index else workspace.fresh_name(f"{name}_draft{index + 1}", last, taken)
        result[key] = substitute(value, current)
        current[name] = Name(key)
    return result


def inlined(steps: dict[str, Expression], name: str) -> Expression:
    """Return a step's formula in terms of the parameters alone."""
    needed = {name}
    for key in reversed(steps):
        if key in needed:
            needed.update(names_in(steps[key]))
    done: dict[str, Expression] = {}
    for key in steps:
        if key in needed:
            done[key] = substitute(steps[key], done)
    return done.get(name, ZERO)


def _has_zero_steady_state(equations: Iterable[Equation], guesses: dict[str, Expression], dated: set[str]) -> bool:
    def vanishes(node: Expression) -> bool:
        if not isinstance(node, Call):
            return node == ZERO or getattr(node, "name", None) in dated
        parts = [vanishes(argument) for argument in node.arguments]
        return {"+": all(parts), "-": all(parts), "neg": parts[0], "*": any(parts), "/": parts[0]}.get(
            node.function, False
        )

    return all(guess == ZERO for guess in guesses.values()) and all(vanishes(each.residual) for each in equations)
