"""A perfect-foresight path: all periods' equations stacked, and solved at once by Newton's method."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from xlrbc.contract import conditions
from xlrbc.model.evaluate import COMPLEX_STEP
from xlrbc.model.expression import Call, Expression, Leaf, Name, Number, leaves
from xlrbc.model.model import Model
from xlrbc.reference.arrays import Array
from xlrbc.reference.sparse import SparseMatrix

_ITERATIONS, _SMALLEST_SHARE = 40, 1 / 512


def _erf(x: Any) -> Any:
    return np.vectorize(math.erf)(x.real) + 1j * x.imag * 2 / math.sqrt(math.pi) * np.exp(-(x.real**2))


def _normal_distribution(x: Any) -> Any:
    # 1 + erf would lose the digits of the lower tail.
    return (np.vectorize(math.erfc)(-x.real / math.sqrt(2)) + 1j * _erf(x / math.sqrt(2)).imag) / 2


def _power(base: Any, exponent: Any) -> Any:
    value = base.real**exponent.real
    through_base = np.where(base.imag != 0, exponent.real * base.real ** (exponent.real - 1) * base.imag, 0)
    return value + 1j * (through_base + np.where(exponent.imag != 0, value * np.log(base.real) * exponent.imag, 0))


def _where(test: Callable[[Any], Any], function: Callable[[Any], Any]) -> Callable[[Any], Any]:
    return lambda x: np.where(test(x.real), function(x), np.nan)


def _compare(test: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    return lambda a, b: test(a.real, b.real) + 0j


# As in `model.evaluate`, but for all periods at once.
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": _power, "neg": np.negative},
    **{"<": _compare(np.less), ">": _compare(np.greater), "==": _compare(np.equal), "!=": _compare(np.not_equal)},
    **{"<=": _compare(np.less_equal), ">=": _compare(np.greater_equal)},
    **{"exp": np.exp, "sin": np.sin, "cos": np.cos, "tan": np.tan, "atan": np.arctan, "erf": _erf},
    **{"log": _where(lambda x: x > 0, np.log), "log10": _where(lambda x: x > 0, np.log10)},
    **{"asin": _where(lambda x: abs(x) < 1, np.arcsin), "acos": _where(lambda x: abs(x) < 1, np.arccos)},
    "sqrt": lambda x: _power(x, np.complex128(0.5)),
    "abs": lambda x: x * np.sign(x.real),
    "sign": lambda x: np.sign(x.real) + 0j,
    "max": lambda a, b: np.where(np.isnan(a) | (a.real > b.real), a, b),
    "min": lambda a, b: np.where(np.isnan(a) | (a.real < b.real), a, b),
    "normcdf": _normal_distribution,
    "normpdf": lambda x: np.exp(-x * x / 2) / math.sqrt(2 * math.pi),
}


def _value(node: Expression, value_of: Callable[[Leaf], Any]) -> Any:
    if isinstance(node, Call):
        return _FUNCTIONS[node.function](*[_value(argument, value_of) for argument in node.arguments])
    return np.complex128(node.value) if isinstance(node, Number) else value_of(node)


class TerminalCondition(NamedTuple):
    """The linear policy function that holds after the last period, T."""

    states: Sequence[tuple[int, int]]
    """The index of a variable, and how many periods before T it is taken."""
    ahead: Sequence[Array]
    """For T + 1, T + 2 and so on: the matrix that maps the states' deviations to those of all variables."""


@dataclass(frozen=True)
class StackedSystem:
    """The equations of periods 1 to T. A predetermined variable is dated when it is chosen."""

    model: Model
    equations: Sequence[Expression]
    """Each equation as its left side minus its right side."""
    values: Mapping[str, float]
    """The parameters, and the value of every variable and shock after the last period."""
    past: Mapping[str, Sequence[float]]
    """Period 0, −1 and so on; the last entry holds for any earlier period."""
    exogenous: Mapping[str, Array]
    periods: int
    terminal: TerminalCondition | None = None

    def _after(self, x: Array, name: str, count: int) -> list[float]:
        if not self.terminal or name not in self.model.variables:
            return [self.values[name]] * count
        names = self.model.variables
        state = [x[-1 - back, index] - self.values[names[index]] for index, back in self.terminal.states]
        return [self.values[name] + rule[names.index(name)] @ state for rule in self.terminal.ahead[: max(count, 0)]]

    def _offset(self, leaf: Name) -> int:
        return leaf.offset - (leaf.name in self.model.predetermined)

    def _columns(self, x: Array) -> Callable[[Leaf], Any]:
        paths = {**dict(zip(self.model.variables, x.T, strict=True)), **self.exogenous}
        found: dict[Leaf, Any] = {}

        def column(leaf: Leaf) -> Any:
            if leaf not in found and isinstance(leaf, Name) and leaf.name in paths:
                offset, past = self._offset(leaf), self.past[leaf.name]
                before = [past[min(back, len(past) - 1)] for back in range(-offset - 1, -1, -1)]
                padded = np.concatenate([before, paths[leaf.name], self._after(x, leaf.name, offset)])
                found[leaf] = padded[max(offset, 0) :][: self.periods] + 0j
            return found[leaf] if leaf in found else np.complex128(self.values[leaf.name])

        return column

    def residuals(self, x: Array) -> Array:
        column = self._columns(x)
        return np.column_stack([_value(each, column).real + np.zeros(self.periods) for each in self.equations]).ravel()

    def jacobian(self, x: Array) -> SparseMatrix:
        column, count, periods = self._columns(x), len(self.equations), np.arange(self.periods)
        entries = []
        for row, residual in enumerate(self.equations):
            for symbol in dict.fromkeys(leaves(residual)):
                if isinstance(symbol, Name) and symbol.name in self.model.variables:

                    def stepped(leaf: Leaf, symbol: Name = symbol) -> Any:
                        return column(leaf) + 1j * COMPLEX_STEP * (leaf == symbol)

                    slope, dates = _value(residual, stepped).imag / COMPLEX_STEP, periods + self._offset(symbol)
                    places = count * periods + row, count * dates + self.model.variables.index(symbol.name)
                    entries.append(np.array([slope, *places])[:, (dates >= 0) & (dates < self.periods)])
                    for t in periods[dates >= self.periods] if self.terminal else ():
                        assert self.terminal
                        rule = self.terminal.ahead[dates[t] - self.periods][self.model.variables.index(symbol.name)]
                        for weight, (index, back) in zip(rule, self.terminal.states, strict=True):
                            place = count * (self.periods - 1 - back) + index
                            entries.append(np.array([[slope[t] * weight], [count * t + row], [place]]))
        slope, rows, columns = np.hstack(entries)
        return SparseMatrix(slope, rows.astype(int), columns.astype(int))

    def scaled_by(self, share: float) -> "StackedSystem":
        """Return the homotopy problem whose initial conditions and shocks have this share of their deviations."""

        def moved(paths: Mapping[str, Any]) -> dict[str, Any]:
            return {x: self.values[x] + share * (np.array(path) - self.values[x]) for x, path in paths.items()}

        return replace(self, past=moved(self.past), exogenous=moved(self.exogenous))


def solve_stacked_system(stack: StackedSystem) -> Array:
    """Return the path, with a row for each period from 1 to T + 1, in the timing of the file."""
    model = stack.model
    end = np.array([stack.values[name] for name in model.variables])
    with np.errstate(all="ignore"):
        # A singular matrix gives NaN, which counts as a failed step.
        x = _by_homotopy(stack, np.tile(end, (stack.periods, 1)))
    if x is None:
        advice = "Try a smaller change, a start nearer the steady state, or another horizon with --periods."
        raise conditions.PATH.error(model.name, advice)
    path = np.vstack([x, end])
    for name in model.predetermined:
        index = model.variables.index(name)
        path[:, index] = [stack.past[name][0], *x[:, index]]
    return path


def _by_homotopy(stack: StackedSystem, x: Array) -> Array | None:
    # If the terminal values are not a steady state, their residuals are removed gradually too.
    remainder = np.nan_to_num(stack.scaled_by(0).residuals(x))
    reached, increment = 0.0, 1.0
    while reached < 1:
        share = min(reached + increment, 1.0)
        found = _newton(stack if share == 1 else stack.scaled_by(share), x, (1 - share) * remainder)
        if found is not None:
            x, reached, increment = found, share, 2 * increment
        elif (increment := (share - reached) / 2) < _SMALLEST_SHARE:
            return None
    return x


def _newton(stack: StackedSystem, x: Array, target: Array) -> Array | None:
    residuals = stack.residuals(x) - target
    for _ in range(_ITERATIONS):
        jacobian = stack.jacobian(x)
        if not (np.isfinite(residuals).all() and np.isfinite(jacobian.values).all()):
            return None
        step = np.reshape(jacobian.solve(residuals), x.shape)
        # Convergence is quadratic, so after a step this small the next would be negligible.
        if (np.abs(step) <= 1e-10 * np.abs(x).max(axis=0) + 1e-14 * max(np.abs(x).max(), 1e-3)).all():
            return np.asarray(x - step)
        for share in 0.5 ** np.arange(8):
            # A step across a kink may raise the residual for a while, so a step is halved only if it gives NaN.
            if np.isfinite(residuals := stack.residuals(x - share * step) - target).all():
                break
        x = x - share * step
    return None


def unsettled_share(path: Array, end: Array) -> float:
    """Return the largest share of its peak deviation that any variable still has in the last period."""
    distance = np.abs(path - end)
    return float((distance[-1] / (distance.max(axis=0) + 1e-8 * np.maximum(1, np.abs(end)))).max())
