"""An agent's problem, its first-order conditions, and the test of whether an equation follows from others.

An equation follows from some premises if it holds at random points that satisfy them. The points are not steady states,
and no two dates have the same value, so a wrong date or a missing factor shows. Expectations play no part: the
future is treated as known.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from functools import reduce
from random import Random

import numpy as np

from xlrbc import limits
from xlrbc.documents.lessons.checks import Point, failure
from xlrbc.documents.lessons.notation import Statement, Value, magnitude, shifted
from xlrbc.errors import InputError, excerpt
from xlrbc.model import calculus
from xlrbc.model.evaluate import COMPLEX_STEP, evaluate, evaluate_complex
from xlrbc.model.expression import ZERO, Expression, Leaf, Name, Number, call, leaves, names_in, rewrite
from xlrbc.reference.arrays import Array

_POINTS, _ATTEMPTS, _ITERATIONS = 2, 8, 60
# An unknown counts as zero below this share of its starting value.
_VANISHED = 1e-9


@dataclass
class Problem:
    """Maximise the sum of discount^t times the objective. Without a discount, maximise the objective itself."""

    objective: Expression
    choices: list[Name]
    discount: Expression | None
    constraints: list[tuple[Name, Statement]] = field(default_factory=list)
    """Each constraint, after its multiplier. An inequality is taken to bind."""

    def slack(self, constraint: Statement) -> Expression:
        """Return what a multiplier multiplies: the right side less the left, or the reverse for >=."""
        left, right = constraint.sides[:: -1 if constraint.relations[0] == ">=" else 1]
        return right if left == ZERO else call("-", right, left)

    def first_order_condition(self, choice: Name, dated: Collection[str]) -> Expression:
        """Return the derivative of the Lagrangian with respect to a choice, divided by discount^t."""
        priced = [call("*", multiplier, self.slack(constraint)) for multiplier, constraint in self.constraints]
        one_period = reduce(calculus.add, priced, self.objective)
        dates = {leaf.offset for leaf in leaves(one_period) if isinstance(leaf, Name) and leaf.name == choice.name}
        total: Expression = ZERO
        for later in sorted(choice.offset - date for date in dates) if self.discount else [0]:
            slope = calculus.derivative(shifted(one_period, later, dated), choice)
            weight = call("^", self.discount, Number(later)) if self.discount and later else Number(1.0)
            total = calculus.add(total, calculus.multiply(weight, slope))
        if total == ZERO:
            raise InputError(f"neither the objective nor a constraint depends on {choice}. Correct the option choose.")
        return total

    def conditions(self, dated: Collection[str]) -> list[Expression]:
        """Return every first-order condition and constraint, as an expression that is zero at the optimum."""
        slacks = [self.slack(constraint) for _, constraint in self.constraints]
        return [*(self.first_order_condition(choice, dated) for choice in self.choices), *slacks]


def _dated_in(expressions: Sequence[Expression], dated: Collection[str]) -> list[Name]:
    found = (leaf for each in expressions for leaf in leaves(each))
    return list(dict.fromkeys(leaf for leaf in found if isinstance(leaf, Name) and leaf.name in dated))


class _Premises:
    """Equations with more unknowns than rows, solved by Gauss–Newton steps of the least length from a random start."""

    def __init__(self, residuals: Sequence[Expression], unknowns: Sequence[Name], constant: Point) -> None:
        self._constant = constant
        self._column: dict[Leaf, int] = {name: index for index, name in enumerate(unknowns)}
        self._typical = np.array([float(constant(name)) for name in unknowns])
        self._scale = np.where(np.abs(self._typical) > 1e-9, np.abs(self._typical), 0.05)
        # The residuals are evaluated thousands of times, so their names are looked up here, once.
        self._keys = [str(index) for index in range(len(unknowns))]
        self._residuals = [rewrite(each, self._resolved) for each in residuals]
        self._unknowns_in = [names_in(each) for each in self._residuals]

    def _resolved(self, leaf: Leaf) -> Expression:
        """Return a constant's value, or an unknown's column as a name."""
        return Name(self._keys[self._column[leaf]]) if leaf in self._column else Number(float(self._constant(leaf)))

    def _by_key(self, x: Array) -> dict[str, Value]:
        return dict(zip(self._keys, x.tolist(), strict=True))

    def _point(self, x: Array) -> Point:
        values = x.tolist()
        return lambda leaf: values[self._column[leaf]] if leaf in self._column else self._constant(leaf)

    def _gaps(self, x: Array) -> Array:
        values = self._by_key(x)
        return np.array([evaluate(each, values) for each in self._residuals])

    def _sizes(self, x: Array) -> Array:
        values = self._by_key(x)
        return np.array([magnitude(each, lambda leaf: values[leaf.name]) for each in self._residuals], dtype=float)

    def _jacobian(self, x: Array) -> Array:
        values, slopes = self._by_key(x), np.zeros((len(self._residuals), len(x)))
        for row, residual in enumerate(self._residuals):
            for key in self._unknowns_in[row]:
                value = values[key]
                values[key] = complex(value, COMPLEX_STEP)
                slopes[row, int(key)] = evaluate_complex(residual, lambda leaf: values[leaf.name]).imag / COMPLEX_STEP
                values[key] = value
        return slopes

    def _solved_from(self, x: Array, *, proportional: bool = False) -> Array | None:
        for _ in range(_ITERATIONS):
            scale = np.abs(x) if proportional else self._scale
            gaps, weights = self._gaps(x), 1 / (self._sizes(x) + 1e-9)
            if (np.abs(gaps * weights) < 1e-13).all():
                return x
            slopes = weights[:, None] * self._jacobian(x) * scale
            if not (np.isfinite(slopes).all() and np.isfinite(gaps).all()):
                return None
            step = scale * np.linalg.lstsq(slopes, gaps * weights, rcond=1e-10)[0]
            distance = np.linalg.norm(gaps * weights)
            trials = (x - share * step for share in 0.5 ** np.arange(12))
            better = next((y for y in trials if np.linalg.norm(self._gaps(y) * weights) < distance), None)
            if better is None:
                return x if distance < 1e-11 else None
            x = better
        return None

    def _point_near(self, start: Array) -> Array | None:
        """Return a solution, if possible one at which no unknown has vanished.

        A condition such as N*(lambda*w - b) = 0 also holds at N = 0, which says nothing about the bracket. From a
        poor start the search can end there. Steps in proportion to each unknown's current size keep away from zero.
        """

        def has_zero(x: Array) -> bool:
            return bool((np.abs(x) < _VANISHED * np.abs(start)).any())

        x = self._solved_from(start)
        if x is None or has_zero(x):
            other = self._solved_from(start, proportional=True)
            if other is not None and not has_zero(other):
                return other
        return x

    def points(self) -> Iterator[Point]:
        random, found = Random(3), 0
        for attempt in range(_ATTEMPTS):
            spread = 0.1 / (1 + attempt)
            start = self._typical + self._scale * np.array([random.uniform(-spread, spread) for _ in self._typical])
            if (x := self._point_near(start)) is not None:
                yield self._point(x)
                if (found := found + 1) == _POINTS:
                    return
        if not found:
            raise InputError(
                "no values were found at which the premises all hold. Check that they do not contradict each other, "
                "and give each new variable a typical value, as in: @variables K = k"
            )


def counterexample(
    statement: Statement, premises: Sequence[Expression], dated: Collection[str], constant: Point
) -> str:
    """Return how a statement fails where the premises hold in every period, or nothing if it follows from them."""
    if set(statement.relations) != {"="}:
        raise InputError(f"only an equation can be derived. Type = in {excerpt(statement.text)}.")
    dates = [name.offset for name in _dated_in(statement.sides, dated)] or [0]
    periods = range(min(0, *dates) - 1, max(1, *dates) + 1)
    if len(periods) * len(premises) > limits.PREMISES:
        raise InputError(
            f"this step rests on more than {limits.PREMISES} dated equations. Split it into smaller steps."
        )
    residuals = list(dict.fromkeys(shifted(each, later, dated) for later in periods for each in premises))
    system = _Premises(residuals, _dated_in([*residuals, *statement.sides], dated), constant)
    return next(filter(None, (failure(statement, point) for point in system.points())), "")
