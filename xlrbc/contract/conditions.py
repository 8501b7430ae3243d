"""Every condition that the values of the inputs must meet. The reference solver and `status` both test this list.

Each input's own range is stated with the input, in `config.inputs`.
"""

from collections.abc import Callable
from typing import NamedTuple

from xlrbc.config.quantities import Inequality
from xlrbc.errors import InputError
from xlrbc.model.expression import ONE, ZERO, Call, Expression, Leaf, Number, call


class Condition(NamedTuple):
    failure: str
    """The sentence with which both the error message and the `status` cell begin. Each adds its own details."""

    def error(self, place: object, particulars: str = "") -> "ConditionError":
        return ConditionError(f"{place}: {self.failure} {particulars}".strip(), self)


class ConditionError(InputError):
    def __init__(self, message: str, condition: Condition | None = None) -> None:
        super().__init__(message)
        self.condition = condition


PARAMETER_ASSUMPTION = Condition("These parameters violate an assumption of the model.")
REAL_VALUES = Condition("No steady state was found, because a formula has no real value.")
STEADY_STATE = Condition("No steady state was found.")
ONE_STEADY_STATE = Condition("The steady state is not unique, as happens when the model has a unit root.")
POSITIVE = Condition("These parameters have no economically meaningful steady state.")
STEADY_STATE_ASSUMPTION = Condition("The steady state violates an assumption of the model.")
LOGARITHMS = Condition("loglinear takes the logarithm of every steady state, so each must be positive.")
NO_KINK = Condition("The steady state lies on a kink, where an equation is not differentiable.")
FINITE_DERIVATIVES = Condition("An equation has no finite derivative at the steady state.")
DETERMINED = Condition("The equations do not determine every variable: the linearised system is singular.")
NOT_TOO_MANY_ROOTS = Condition(
    "The Blanchard-Kahn condition fails, with too many stable eigenvalues, so the model is indeterminate."
)
NOT_TOO_FEW_ROOTS = Condition(
    "The Blanchard-Kahn condition fails, with too few stable eigenvalues, so there is no stable solution."
)
RANK = Condition(
    "The rank condition fails: an unstable eigenvalue belongs to a predetermined variable, which cannot jump."
)
SHOCK_SIZES = Condition("A shock has no valid standard deviation: a variance cannot be negative or infinite.")
CORRELATIONS = Condition("The shocks cannot have these correlations together; each must lie between -1 and 1.")
FINITE_SECOND_DERIVATIVES = Condition("An equation has no finite second derivative at the steady state.")
SOLOW_RESIDUAL = Condition(
    "shock_mode = data needs the Solow residual, and so a model folder with [technology], its Data sheet, "
    "and data with output, investment and hours."
)
PATH = Condition("No perfect-foresight path was found that solves every equation.")

CONDITIONS = {name: value for name, value in dict(globals()).items() if isinstance(value, Condition)}

# A `status` that starts with this word is a warning, and does not stop a build.
CAUTION = "Caution"
# A repeated unit root defeats only the workbook's algorithm, so it is not a `Condition`.
REPEATED_UNIT_ROOT = (
    "The cells cannot solve this model accurately. The likely cause is its repeated unit root, as when the growth rate "
    "of a trend is a random walk. Write the model in differences, or make one of the roots slightly less than 1."
)
SHORT_HORIZON = "the horizon is too short for the path to settle"
_ROUNDING = 1e-12


def violation_of(assumption: Inequality) -> Expression:
    """Return an expression that is 1 if the inequality fails, and 0 if it holds.

    Sides that differ only by rounding count as equal, because spreadsheets round before they compare.
    """
    smaller, larger = assumption.smaller, assumption.larger
    rounding = call("*", Number(_ROUNDING), call("abs", larger))
    if assumption.is_strict:
        return call("<=", call("-", larger, smaller), rounding)
    return call(">", call("-", smaller, larger), rounding)


def gap_between(left: Expression, right: Expression) -> Expression:
    """Return the difference between the sides of a quantity's check, relative to their size if that is above 1."""
    return call("/", call("abs", call("-", left, right)), call("max", ONE, call("abs", right)))


def failed_check(quantity: str) -> str:
    return f"The formula of {quantity} does not satisfy its check. Correct one of the two in model.toml."


def undefined_check(quantity: str) -> str:
    return (
        f"The check of {quantity} has no value, although {quantity} has one. The check divides by zero, takes a root "
        "or a logarithm of a negative number, or uses a result that does not exist. Correct it in model.toml."
    )


def size_of_terms(
    node: Expression,
    size_of: Callable[[Leaf], Expression],
    absolute: str = "abs",
    size_of_power: Callable[[Call], Expression] | None = None,
) -> Expression:
    """Return the largest term of the multiplied-out expression, which is the scale of its relative residual."""
    if isinstance(node, Number):
        return Number(abs(node.value))
    if not isinstance(node, Call):
        return size_of(node)
    if node.function in ("+", "-", "max", "min", "neg", "abs", "*"):
        first, *others = (size_of_terms(argument, size_of, absolute, size_of_power) for argument in node.arguments)
        if not others or others[0] == (ONE if node.function == "*" else ZERO):
            return first
        return call("*" if node.function == "*" else "max", first, *others)
    if node.function == "/":
        above = size_of_terms(node.arguments[0], size_of, absolute, size_of_power)
        return call("*", above, call(absolute, call("/", ONE, node.arguments[1])))
    if size_of_power and node.function in ("^", "sqrt"):
        return size_of_power(node)
    # These can be zero by rounding alone, as the logarithm of 1 is.
    at_most_one = node.function not in ("^", "exp", "sqrt")
    return call("max", ONE, call(absolute, node)) if at_most_one else call(absolute, node)
