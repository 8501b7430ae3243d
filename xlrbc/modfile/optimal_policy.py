"""Optimal policy under commitment: adds the planner's multipliers and first-order conditions to a model.

The Lagrangian is E Σ β^t [U(x_t) + Σ_i MULT_i,t·(left side − right side of equation i)], as in Dynare.
"""

from dataclasses import replace

from xlrbc.errors import counted
from xlrbc.model import calculus
from xlrbc.model.evaluate import evaluate
from xlrbc.model.expression import (
    ONE,
    ZERO,
    Expression,
    Leaf,
    Name,
    Number,
    call,
    leaves,
    names_in,
    rewrite,
    substitute,
)
from xlrbc.model.loss import weighted_squares
from xlrbc.model.model import Equation, Planner
from xlrbc.model.readable import in_dynare_notation
from xlrbc.modfile.blocks import ModelBlock
from xlrbc.modfile.policy_statements import DISCOUNT_FACTOR, PolicyProblem
from xlrbc.modfile.steady_problems import Steps, calibrated_parameters, closed_form_steps, inlined, to_single_assignment
from xlrbc.modfile.workspace import Workspace


def add_planner(workspace: Workspace, found: ModelBlock, problem: PolicyProblem, closed_form: Steps | None) -> Planner:
    """Extend the workspace and the equations to the Ramsey problem. Its steady state is left to Newton's method."""
    assert problem.command
    command, variables = problem.command, workspace.declared("var")
    if not problem.objective:
        raise command.error("the planner has no objective. Add a line such as 'planner_objective pi^2 + 0.25*x^2;'.")
    if found.definitions or found.static != found.dynamic:
        raise command.error("optimal policy cannot be combined with EXPECTATION, or with [static] and [dynamic] tags.")
    constraints, free = list(found.dynamic), len(variables) - len(found.dynamic)
    if free < 1:
        raise command.error(
            f"the model has {counted(len(constraints), 'equation')} for {counted(len(variables), 'variable')}, so the "
            "planner has nothing to choose. Take the policy rule, such as the Taylor rule, out of the model block."
        )
    if problem.instruments and len(problem.instruments) != free:
        raise command.error(
            f"the command lists {counted(len(problem.instruments), 'instrument')}, but the model leaves "
            f"{counted(free, 'variable')} free. It needs one equation for each variable that is not an instrument."
        )
    if closed_form is not None:
        found.static = _use_conditional_steady_state(workspace, problem, closed_form, constraints)

    multipliers = []
    for number, constraint in enumerate(constraints, 1):
        multipliers.append(name := workspace.fresh_name(f"MULT_{number}"))
        workspace.kinds[name], workspace.tex[name] = "var", rf"\mu^{{({number})}}"
        workspace.labels[name] = f"Lagrange multiplier on {constraint.label[0].lower()}{constraint.label[1:]}"
    for name in workspace.options.shown:
        if name not in workspace.kinds:
            raise command.error(f"there is no {name} to show: the multipliers are {', '.join(multipliers)}.")
    planner = Planner(problem.objective, DISCOUNT_FACTOR, tuple(multipliers))
    for name in variables:
        condition = _first_order_condition(workspace, planner, constraints, name)
        if condition == ZERO:
            raise command.error(f"neither planner_objective nor any equation uses the variable {name}.")
        text = f"{in_dynare_notation(condition)} = 0".replace("#", "")
        equation = Equation(condition, ZERO, f"Planner's first-order condition for {name}", text, command.line)
        found.dynamic.append(equation)
        found.static.append(equation)
    if not found.linear:
        # The derivative of log(c) exists at a negative c too. This term keeps the search in the domain.
        last = found.static[-1]
        found.static[-1] = replace(last, right=call("*", ZERO, problem.objective))
    workspace.notes.append(
        f"Optimal policy under commitment: the model gets {counted(len(multipliers), 'Lagrange multiplier')} and the "
        f"planner's {len(variables)} first-order conditions. They are necessary for an optimum, not sufficient."
    )
    _warn_of_predetermined_variables(workspace, problem.objective)
    _note_weights_of_both_signs(workspace, problem.objective)
    return planner


def _warn_of_predetermined_variables(workspace: Workspace, objective: Expression) -> None:
    """Dynare shifts the dates of a predetermined variable in the model block, but not in the objective."""
    used = [leaf.name for leaf in leaves(objective) if isinstance(leaf, Name) and leaf.name in workspace.predetermined]
    if used:
        workspace.notes.append(
            f"Warning: planner_objective uses the predetermined variable {used[0]}. Here it means the stock at the "
            f"start of the period, as in the model block. Dynare 5.3 reads it as {used[0]}(+1), so results can differ."
        )


def _note_weights_of_both_signs(workspace: Workspace, objective: Expression) -> None:
    numbers = workspace.numbers()
    weights = [evaluate(term.weight, numbers) for term in weighted_squares(objective, workspace.declared("var")) or []]
    if weights and min(weights) < 0 < max(weights):
        workspace.notes.append(
            "The squares in planner_objective have weights of both signs, so the planner seeks fluctuations in some "
            "terms and avoids them in others. An approximation of welfare can do that, but an ordinary loss does not."
        )


def _first_order_condition(
    workspace: Workspace, planner: Planner, constraints: list[Equation], name: str
) -> Expression:
    """Differentiate the Lagrangian in the value of `name` that is chosen in period t."""
    timing_offset = int(name in workspace.predetermined)

    def dated(term: Expression, periods: int) -> Expression:
        """Move a term of the Lagrangian some periods ahead, and discount it."""

        def moved(leaf: Leaf) -> Expression:
            is_dated = workspace.kinds.get(leaf.name) in ("var", "varexo")
            return Name(leaf.name, leaf.offset + periods) if isinstance(leaf, Name) and is_dated else leaf

        if not periods:
            return term
        discount = Name(planner.discount)
        factor = discount if abs(periods) == 1 else call("^", discount, Number(float(abs(periods))))
        return (
            calculus.multiply(factor, rewrite(term, moved))
            if periods > 0
            else calculus.divide(rewrite(term, moved), factor)
        )

    condition = dated(calculus.derivative(planner.objective, Name(name)), timing_offset)
    for multiplier, constraint in zip(planner.multipliers, constraints, strict=True):
        for leaf in dict.fromkeys(leaves(constraint.residual)):
            if isinstance(leaf, Name) and leaf.name == name:
                term = calculus.multiply(Name(multiplier), calculus.derivative(constraint.residual, leaf))
                condition = calculus.add(condition, dated(term, timing_offset - leaf.offset))
    return condition


def _use_conditional_steady_state(
    workspace: Workspace, problem: PolicyProblem, closed_form: Steps, constraints: list[Equation]
) -> list[Equation]:
    """Turn a `steady_state_model` block into guesses, and return the equations that stand for the constraints.

    A block that is conditional on the instruments replaces the constraints in the steady state. So it can still fix a
    level that they leave open, such as the price level.
    """
    assert problem.command
    steps, unknown = closed_form_steps(workspace, closed_form)
    steps |= {name: ONE for name in unknown if steps[name] == ZERO}
    if unknown:
        workspace.notes.append(
            f"Warning: MATLAB code gives {', '.join(unknown)} in the steady state. It is not run: the planner's "
            "conditions are solved instead. If they have several solutions, make sure that this is the one you mean."
        )
    for name, value in calibrated_parameters(workspace, steps, unknown).items():
        if any(x in unknown or workspace.kinds.get(x) in ("var", "varexo") for x in names_in(value)):
            raise problem.command.error(
                f"the steady state sets the parameter {name} from an instrument or from MATLAB code, so the planner "
                f"would choose it too. Give {name} its value above the model block."
            )
        workspace.assign(name, value)
    steps = {name: step for name, step in steps.items() if workspace.kinds.get(name) != "parameters"}
    formulas = {name: inlined(steps, name) for name in workspace.declared("var") if name in steps}

    first_steady = next((each.position for each in workspace.checkpoints), len(workspace.initial))
    given = to_single_assignment(workspace, workspace.initial[:first_steady], set())
    dated = (*workspace.declared("var"), *workspace.declared("varexo"))
    start = {name: inlined(given, name) for name in dated}
    workspace.initial[first_steady:first_steady] = [(name, substitute(x, start)) for name, x in formulas.items()]
    for checkpoint in workspace.checkpoints:
        checkpoint.position += len(formulas)

    others = [name for name in workspace.declared("var") if name not in problem.instruments]
    if unknown or not problem.instruments or not formulas.keys().isdisjoint(problem.instruments):
        return list(constraints)
    values = {name: formulas.get(name, start[name]) for name in others}
    return [
        replace(
            constraints[0],
            left=Name(name),
            right=value,
            label=f"Steady state of {name}",
            text=f"{name} = {in_dynare_notation(value)}",
        )
        for name, value in values.items()
    ]
