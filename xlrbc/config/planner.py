"""The conditions and cautions that every model with a Ramsey planner has, whether or not it has a folder."""

from functools import partial, reduce

from xlrbc.config.inputs import Interval
from xlrbc.config.quantities import Inequality
from xlrbc.errors import excerpt
from xlrbc.model.calculus import negate
from xlrbc.model.evaluate import evaluate
from xlrbc.model.expression import ONE, ZERO, Name, call, names_in
from xlrbc.model.loss import weighted_squares
from xlrbc.model.model import Model, Planner
from xlrbc.model.readable import in_dynare_notation

DISCOUNT_RANGE = Interval.parse("(0, 1]")


def discount_conditions(planner: Planner) -> tuple[Inequality, ...]:
    """The discount factor is often a formula in other inputs, so the range of an input would not be enough."""
    name = planner.discount
    message = f"The planner's discount factor, {name}, must be {DISCOUNT_RANGE}."
    return (
        Inequality(ZERO, Name(name), True, f"{name} > 0", message, needs_steady_state=False),
        Inequality(Name(name), ONE, False, f"{name} <= 1", message, needs_steady_state=False),
    )


def weight_cautions(model: Model, planner: Planner) -> tuple[Inequality, ...]:
    """For a loss whose weights have one sign in the file, return a caution for each weight that an input can turn."""
    terms = weighted_squares(planner.objective, model.variables) or []
    values = dict(model.inputs)
    for name, formula in model.derived.items():
        values[name] = evaluate(formula, values)
    weights = [term.weight for term in terms]
    if all(evaluate(weight, values) <= 0 for weight in weights):
        # A loss and its negative give the same plan.
        weights = [negate(weight) for weight in weights]
    if len(weights) < 2 or not all(evaluate(weight, values) >= 0 for weight in weights):
        return ()

    def caution(index: int) -> Inequality:
        square = excerpt(in_dynare_notation(terms[index].square))
        largest_other = reduce(partial(call, "max"), weights[:index] + weights[index + 1 :])
        # It is -1 only if another weight is still positive: if every weight changes its sign, the plan stays the same.
        sign = call("*", call("sign", weights[index]), call("max", ZERO, call("sign", largest_other)))
        message = (
            f"the weight on {square} in the planner's objective has the wrong sign. The planner now seeks "
            "fluctuations in that term, whereas in the model file it avoids them."
        )
        return Inequality(ZERO, sign, False, f"the weight on {square} keeps its sign", message, False)

    return tuple(caution(index) for index, weight in enumerate(weights) if names_in(weight))
