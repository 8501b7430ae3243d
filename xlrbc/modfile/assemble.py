"""Turns the statements of a file into a `Model`, and refuses one that is incomplete."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace

from xlrbc.errors import InputError
from xlrbc.model import calculus
from xlrbc.model.domain import kinks
from xlrbc.model.evaluate import evaluate
from xlrbc.model.expression import ZERO, Expression, Leaf, Name, Number, Steady, call, leaves, names_in, substitute
from xlrbc.model.model import Equation, Model, Planner, SteadyProblem, Transition, result_of_stage
from xlrbc.modfile import foresight
from xlrbc.modfile.blocks import ModelBlock, with_complementarity
from xlrbc.modfile.stages import SteadyCommand, is_solved, replay
from xlrbc.modfile.steady_problems import SteadyProblemBuilder, Steps, inlined, to_single_assignment
from xlrbc.modfile.workspace import Workspace

_ASSUMED_SHOCK_SIZE = 0.01


def assemble(
    name: str, workspace: Workspace, found: ModelBlock, closed_form: Steps | None, planner: Planner | None
) -> Model:
    variables, shocks = workspace.declared("var"), workspace.declared("varexo")
    found.dynamic += found.definitions
    found.static += found.definitions
    if workspace.horizon and workspace.uses_complementarity:
        found.dynamic = with_complementarity(workspace, found)
    elif found.complementarity:
        workspace.notes.append(
            "Warning: the bounds in the mcp tags are not imposed. As in Dynare, only perfect_foresight_solver(lmmcp) "
            "applies them."
        )
    _require_square(name, variables, found)
    problems = SteadyProblemBuilder(workspace, found, closed_form)
    left_open = problems.has_closed_form and not workspace.unknown_guesses.keys().isdisjoint(problems.left_out)
    _check_unknown_guesses(workspace, is_needed=bool(workspace.horizon) or left_open)
    transition = None
    shock_sd: dict[str, Expression] = dict.fromkeys(shocks, ZERO)
    shock_covariance: dict[tuple[str, str], Expression] = {}
    if workspace.horizon:
        equations, steady, transition = _transition(workspace, problems)
        if workspace.auxiliaries and not (transition.starts_in_steady_state and transition.ends_in_steady_state):
            raise found.definitions[0].line.error(
                "EXPECTATION is supported in a transition only between two steady states. Give the expectation a "
                "variable of its own, and use its lag."
            )
    else:
        equations, steady = _stochastic(workspace, problems)
        steady = replace(steady, has_unknown_guesses=bool(workspace.unknown_guesses))
        _assume_shock_sizes(workspace, shocks)
        if kinked := [each.label.lower() for each in equations if any(kinks(each, {*variables, *shocks}))]:
            workspace.notes.append(
                f"Warning: a max, min, abs, sign or comparison puts a kink in {' and '.join(kinked[:4])}. The "
                "approximation follows the side on which the steady state lies, so it imposes no bound."
            )
        shock_sd, shock_covariance = _shock_sizes(workspace, shocks, [*steady.steps, *steady.constants])
        if not any(size != ZERO for size in shock_sd.values()):
            raise InputError(
                f"{name}: no shock has a size. Add a block such as 'shocks; var e; stderr 0.01; end;'. For a perfect-"
                "foresight path, end the file with 'perfect_foresight_setup(periods=100); perfect_foresight_solver;'."
            )
    definitions = [*_definitions(steady, transition), *shock_sd.values(), *shock_covariance.values()]
    definitions += [planner.objective, Name(planner.discount)] if planner else []
    _require_values(name, workspace, (*equations, *steady.equations), definitions, steady.steps)
    inputs, derived = _split_values(name, workspace, [*definitions, *(each.residual for each in equations)])
    if deciding := sorted(workspace.deciding_values & inputs.keys()):
        workspace.notes.append(
            f"Warning: MATLAB code also uses {', '.join(deciding)} for a condition, an index or a size. Those stay as "
            "the file has them when you change the input."
        )
    return Model(
        name=name,
        source="",
        run=0,
        variables=variables,
        shocks=shocks,
        parameters=tuple(p for p in workspace.declared("parameters") if p in inputs | derived or p in steady.steps),
        predetermined=frozenset(workspace.predetermined),
        inputs=inputs,
        derived=derived,
        supplied={key: value for key, value in workspace.outside.supplied.items() if key in inputs},
        steady=steady,
        equations=equations,
        shock_sd=shock_sd,
        shock_covariance=shock_covariance,
        linear=found.linear,
        labels=workspace.labels,
        tex=workspace.tex,
        options=workspace.options,
        transition=transition,
        notes=tuple(workspace.notes),
        planner=planner,
    )


def _check_unknown_guesses(workspace: Workspace, *, is_needed: bool) -> None:
    """Warn of a guess that MATLAB code would give. Refuse if it is an initial condition or fixes a level."""
    for name, line in workspace.unknown_guesses.items():
        if is_needed:
            raise line.error(f"the value of {name} comes from MATLAB code, and xlrbc never runs code. Write it out.")
    if workspace.unknown_guesses:
        workspace.notes.append(
            f"Warning: initval takes {', '.join(workspace.unknown_guesses)} from MATLAB code, which is not run. "
            "The steady state is found from the equations. If they have several solutions, make sure that this is "
            "the one you mean."
        )


def _stochastic(workspace: Workspace, problems: SteadyProblemBuilder) -> tuple[tuple[Equation, ...], SteadyProblem]:
    variables, shocks = workspace.declared("var"), workspace.declared("varexo")
    replayed = replay(workspace, lambda _, value: value, problems.set_by_steps)
    stages = replayed.stages
    if is_solved(replayed.end, stages, variables) and not stages[-1].parameters:
        stages, given = stages[:-1], stages[-1].given
    else:
        given = replayed.end
    if problems.has_closed_form and not any(
        "@" in used for name in problems.left_out for used in names_in(given[name])
    ):
        stages = []
    if not replayed.stages or not (stages or any("@" in used for value in given.values() for used in names_in(value))):
        # Keep the file's own steps, because the workbook shows them when an exact initval is the steady state.
        given = to_single_assignment(workspace, workspace.initial, set(problems.set_by_steps))
        given |= {name: ZERO for name in variables if name not in given}
    means = {shock: inlined(given, shock) for shock in shocks}
    given = {key: substitute(value, means) for key, value in given.items() if key not in shocks} | means

    def centred(leaf: Leaf) -> Expression:
        """From here on a shock is its deviation from the value that initval gave it."""
        if leaf.name not in means:
            return leaf
        return means[leaf.name] if isinstance(leaf, Steady) else calculus.add(means[leaf.name], leaf)

    steady = problems.at(SteadyCommand(given, {}))
    equations = tuple(each.rewritten(centred) for each in problems.dynamic)
    return equations, replace(steady, earlier=tuple(map(problems.at, stages)))


def _transition(
    workspace: Workspace, problems: SteadyProblemBuilder
) -> tuple[tuple[Equation, ...], SteadyProblem, Transition]:
    variables = workspace.declared("var")
    cells = foresight.TransitionInputs(workspace, [*problems.set_by_steps, *problems.constants])
    replayed = replay(workspace, cells, problems.set_by_steps)
    stages, end = replayed.stages, replayed.end

    def problem(stage: SteadyCommand) -> SteadyProblem:
        guesses = {name: cells.plain(stage.given[name]) for name in variables}
        return problems.at(SteadyCommand(stage.given | guesses, stage.parameters))

    ends_in_steady_state = is_solved(end, stages, variables) and not stages[-1].parameters
    results = {result_of_stage(name, len(stages)): Name(name) for name in variables} if ends_in_steady_state else {}
    if ends_in_steady_state:
        stages, steady = stages[:-1], problem(stages[-1])
    elif problems.has_steps:
        # perfect_foresight_setup evaluates a steady_state_model block even if the file has no steady command.
        steady, ends_in_steady_state = problem(SteadyCommand(end, {})), True
    else:
        _, ahead = foresight.lags_and_leads(workspace, problems.dynamic)
        given = {name: end[name] if name in ahead else cells.plain(end[name]) for name in variables}
        steady = SteadyProblem((), given, problems.constants, has_closed_form=True)
    if replayed.start is end and problems.has_steps and not results:
        replayed = replace(replayed, start=end | {name: Name(result_of_stage(name, 0)) for name in variables})
        results = {result_of_stage(name, 0): Name(name) for name in variables}

    def at_the_end(leaf: Leaf) -> Expression:
        return end[leaf.name] if isinstance(leaf, Steady) and workspace.kinds[leaf.name] == "varexo" else leaf

    equations = tuple(each.rewritten(at_the_end) for each in problems.dynamic)
    transition = foresight.transition_of(
        workspace,
        replayed,
        equations,
        cells,
        lambda value: substitute(value, results),
        ends_in_steady_state=ends_in_steady_state,
    )
    return equations, replace(steady, earlier=tuple(map(problem, stages))), transition


def _definitions(steady: SteadyProblem, transition: Transition | None) -> Iterator[Expression]:
    for problem in (*steady.earlier, steady):
        yield from (*problem.steps.values(), *problem.constants.values())
        yield from (equation.residual for equation in problem.equations)
    if transition:
        yield from (value for values in transition.past.values() for value in values)
        yield from (*transition.exogenous.values(), *(change.value for change in transition.changes))


def _require_square(name: str, variables: tuple[str, ...], found: ModelBlock) -> None:
    if not found.dynamic:
        raise InputError(f"{name} has no equations. Is it a Dynare file, with a block 'model; … end;'?")
    used = {leaf.name for equation in found.dynamic for leaf in leaves(equation.residual)}
    unused = ", ".join(variable for variable in variables if variable not in used)
    line = found.dynamic[0].line
    for equations in (found.dynamic, found.static):
        if len(equations) != len(variables):
            advice = f"No equation uses {unused}: add one, or take the name out of var." if unused else ""
            raise line.error(
                f"the model has {len(equations)} equations for {len(variables)} variables, and needs one for each. "
                + (advice or "Look for a definition that is missing or doubled, or for a shock declared with var.")
            )
    if unused:
        raise line.error(f"no equation uses the variable {unused}.")


def _assume_shock_sizes(workspace: Workspace, shocks: tuple[str, ...]) -> None:
    """A file that only asks for the steady state or the policy function gives no sizes, but a workbook needs them."""
    is_deterministic = workspace.changes or any(each.kind == "endval" for each in workspace.checkpoints)
    if shocks and not (workspace.shock_sizes or is_deterministic or workspace.outside.scripts):
        workspace.shock_sizes = {(shock,): ("stderr", Number(_ASSUMED_SHOCK_SIZE)) for shock in shocks}
        workspace.options = replace(workspace.options, assumes_shock_sizes=True)
        workspace.notes.append(
            f"Warning: the file gives no shock a size, so each gets a standard deviation of {_ASSUMED_SHOCK_SIZE}. "
            f"To choose it, add a block such as 'shocks; var {shocks[0]}; stderr 0.02; end;'."
        )


def _shock_sizes(
    workspace: Workspace, shocks: tuple[str, ...], taken: list[str]
) -> tuple[dict[str, Expression], dict[tuple[str, str], Expression]]:
    """A size that the file gives as a plain number becomes an input, such as stderr_e."""
    sizes: dict[tuple[str, ...], tuple[str, Expression]] = {}
    for key, (kind, value) in workspace.shock_sizes.items():
        if key[0] not in shocks:
            continue
        if not names_in(value):
            word, label = _SIZE_NAMES[kind, len(key)]
            name = workspace.fresh_name("_".join((word, *key)), taken)
            workspace.values[name], workspace.labels[name] = value, f"{label} of {' and '.join(key)}"
            value = Name(name)
        sizes[key] = kind, value
    sd: dict[str, Expression] = dict.fromkeys(shocks, ZERO)
    for key, (kind, value) in sizes.items():
        if len(key) == 1:
            sd[key[0]] = call("abs" if kind == "stderr" else "sqrt", value)
    covariance = {
        (key[0], key[1]): value if kind == "var" else call("*", call("*", value, sd[key[0]]), sd[key[1]])
        for key, (kind, value) in sizes.items()
        if len(key) == 2
    }
    return sd, covariance


_SIZE_NAMES = {
    ("stderr", 1): ("stderr", "standard deviation"),
    ("var", 1): ("variance", "variance"),
    ("var", 2): ("covariance", "covariance"),
    ("corr", 2): ("correlation", "correlation"),
}


def _require_values(
    name: str,
    workspace: Workspace,
    equations: Iterable[Equation],
    definitions: list[Expression],
    steady_state: dict[str, Expression],
) -> None:
    uses = [(str(equation.line), equation.residual) for equation in equations]
    for place, expression in [*uses, *((name, definition) for definition in definitions)]:
        for used in names_in(expression):
            if workspace.kinds.get(used) == "parameters" and used not in workspace.values and used not in steady_state:
                raise InputError(
                    f"{place}: the parameter {used} is used, but never given a value. "
                    f"Add a line such as '{used} = 0.5;' after its declaration."
                )


def _split_values(
    name: str, workspace: Workspace, users: list[Expression]
) -> tuple[dict[str, float], dict[str, Expression]]:
    """Return the inputs and the derived values, without the helpers that nothing uses."""
    needed = {used for user in users for used in names_in(user)} | set(workspace.declared("parameters"))
    for key in reversed(workspace.values):
        if key in needed:
            needed.update(names_in(workspace.values[key]))
    used = {name for user in (*users, *workspace.values.values()) for name in names_in(user)}
    # A value from outside that nothing uses is not worth asking for.
    needed -= workspace.outside.origins.keys() - used
    workspace.outside.require_all(needed & workspace.values.keys(), workspace.notes)
    values = {key: value for key, value in workspace.values.items() if key in needed}
    in_order = [key for key in dict.fromkeys([*workspace.declared("parameters"), *values]) if key in values]
    inputs = {key: evaluate(values[key], {}) for key in in_order if not names_in(values[key])}
    for key, value in inputs.items():
        if math.isnan(value):
            raise InputError(f"{name}: the value given to {key} is not a finite, real number.")
    return inputs, {key: value for key, value in values.items() if key not in inputs}
