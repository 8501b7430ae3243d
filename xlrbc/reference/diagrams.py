"""The numbers of a declared diagram, from the reference solution. It also tests that the diagram fits the model."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from xlrbc.config.diagrams.declaration import (
    EDGE_MARGIN,
    PATH,
    PERIOD,
    SIMULATION,
    VARIED,
    Bounds,
    Curve,
    Diagram,
    LawOfMotion,
    Point,
    TimePath,
    Trajectory,
    ValueSource,
    X,
    Y,
)
from xlrbc.config.diagrams.periods import beyond_the_horizon, periods_of
from xlrbc.config.settings import SHOWN_SHOCK
from xlrbc.config.toml_table import TomlTable
from xlrbc.errors import InputError
from xlrbc.model.evaluate import evaluate, evaluate_complex
from xlrbc.model.expression import Expression, Leaf, Name, is_linear
from xlrbc.reference.arrays import Array
from xlrbc.reference.phase_plane import PhasePlane
from xlrbc.reference.reported import FirstOrderSolution, ModelSolution
from xlrbc.reference.steady_state import with_final_exogenous

DiagramCells = Iterator[tuple[tuple[object, ...], ArrayLike]]
Simulated = Callable[[str], Array]
"""A variable's simulated path from period 1, in the reported units."""
# A curve and the model's own solution may differ by this share of their size.
_FIT = 1e-6


class DiagramValues:
    """Evaluates the diagrams of one model in their order, since a named value may be used in a later diagram."""

    _table: TomlTable

    def __init__(self, reference: ModelSolution, quantities: Mapping[str, Array], simulated: Simulated) -> None:
        self.reference, self.config, self.model = reference, reference.config, reference.config.model
        settings = {name: value for name, value in self.config.settings.items() if isinstance(value, float)}
        self._series = {name: value for name, value in quantities.items() if value.ndim}
        self.constants = {name: float(value) for name, value in quantities.items() if not value.ndim}
        self.constants |= settings | reference.values
        self._simulated = simulated
        if not isinstance(reference, FirstOrderSolution):
            self.constants |= with_final_exogenous(self.model, reference.steady)
            for name, path in reference.paths.items():
                self.constants |= {f"before:{name}": reference.before[name]}
                self.constants |= {f"max:{name}": float(path.max()), f"min:{name}": float(path.min())}

    def _error(self, field: str, message: str) -> InputError:
        """`field` is a path inside the diagram's table, such as curves.2.range."""
        parts = [int(part) if part.isdigit() else part for part in field.split(".")]
        return replace(self._table, path=(*self._table.path, *parts)).error("", message)

    def _horizon(self, source: ValueSource) -> int:
        return self.config.periods if source.kind in (PATH, SIMULATION) else self.config.response_periods

    def _dated(self, name: str, period: int, source: ValueSource) -> float:
        reference = self.reference
        if isinstance(reference, FirstOrderSolution):
            if period > self._horizon(source):
                raise beyond_the_horizon(self._table, period, self._horizon(source))
            shock = source.shock or str(self.config.settings[SHOWN_SHOCK])
            is_simulated = source.kind == SIMULATION
            path = self._simulated(name) if is_simulated else reference.responses[shock][:, reference.index(name)]
            deviation = float(path[period - 1]) if period > 0 else 0.0
            return deviation if source.deviations else reference.values[name] + deviation * reference.unit(name)
        if name in self.model.variables:
            column = reference.extended[:, self.model.variables.index(name)]
            return float(column[period - 1]) if 0 < period <= len(column) else self._outside(name, period)
        return (
            float(reference.exogenous[name][period - 1])
            if 0 < period <= self.config.periods
            else self._outside(name, period)
        )

    def _outside(self, name: str, period: int) -> float:
        """A transition's value before its first period or after its last."""
        assert self.model.transition
        return self.constants[name] if period > 0 else evaluate(self.model.transition.past[name][0], self.constants)

    def _complex(self, expression: Expression, source: ValueSource, given: Mapping[Name, complex]) -> complex:
        def value_of(leaf: Leaf) -> complex:
            if isinstance(leaf, Name) and leaf in given:
                return given[leaf]
            if isinstance(leaf, Name) and source.period is not None:
                if leaf == PERIOD:
                    return source.period
                if leaf.name in self._series:
                    return complex(self._series[leaf.name].take(source.period + leaf.offset - 1, mode="clip"))
                if leaf.name in self.model.variables or leaf.name in self.model.shocks:
                    return self._dated(leaf.name, source.period + leaf.offset, source)
            return self.constants[leaf.name]

        return evaluate_complex(expression, value_of)

    def _value(self, expression: Expression, source: ValueSource, varied: float = math.nan) -> float:
        # A NumPy scalar would divide by zero with a printed warning, where a float raises the error that is expected.
        return self._complex(expression, source, {VARIED: float(varied)}).real

    def _required(self, expression: Expression, source: ValueSource, field: str) -> float:
        value = self._value(expression, source)
        if math.isnan(value):
            raise self._error(
                field,
                "it has no value at these parameters. Look for a division by zero, or for a "
                "power or logarithm of a negative number, and guard it with max(…).",
            )
        return value

    def _range(self, bounds: Bounds | None, source: ValueSource, field: str) -> tuple[float, float]:
        if not bounds:
            return -math.inf, math.inf
        low, high = (self._required(bound, source, field) for bound in bounds)
        if high < low:
            raise self._error(field, f"it runs from {low:.6g} down to {high:.6g}. Put the lower end first.")
        return low, high

    def entries(self, diagram: Diagram) -> DiagramCells:
        """Yield the expected values by key. `NOT_COMPARED` means that any number will do."""
        self._table = diagram.table
        for value in diagram.values:
            self.constants[value.name] = self._required(value.formula, value.source, f"values.{value.name}")
            yield ("value", value.name), self.constants[value.name]
        window = np.array([self._range(getattr(diagram, key).bounds, diagram.source, f"{key}.range") for key in "xy"])
        for index, curve in enumerate(diagram.curves):
            yield from _columns(("curve", index), self._curve(curve, window, f"curves.{index + 1}.range"))
        for index, path in enumerate(diagram.paths):
            yield from _columns(("path", index), self._path(path, f"paths.{index + 1}"))
        for index, point in enumerate(diagram.points):
            place = self._place(point, f"points.{index + 1}")
            self._require_on_curves(point, place, f"points.{index + 1}.on")
            yield from _columns(("point", index), place[None])
        for index, arrow in enumerate(diagram.arrows):
            ends = [self._place(end, f"arrows.{index + 1}") for end in (arrow.tail, arrow.head)]
            yield ("arrow", index), np.concatenate(ends)
        if diagram.motion:
            yield from self._motion(diagram, diagram.motion, window)
            self._require_loci_of(diagram.motion, diagram, window)

    def _place(self, point: Point, field: str) -> Array:
        return np.array([self._required(each, point.source, field) for each in (point.x, point.y)])

    def _curve(self, curve: Curve, window: Array, field: str) -> Array:
        low, high = self._range(curve.bounds, curve.source, field)
        grid = low + max(high - low, 1e-12) * np.linspace(0, 1, curve.points) ** curve.power
        points = np.array([[self._value(each, curve.source, at) for each in (curve.x, curve.y)] for at in grid])
        (inside,) = np.nonzero([_is_inside(point, window) for point in points])
        if not inside.size:
            return np.tile(np.where(np.isfinite(window[:, 0]), window[:, 0], 0), (curve.points, 1))
        latest = np.maximum(np.searchsorted(inside, np.arange(curve.points), side="right") - 1, 0)
        return np.asarray(points[inside[latest]])

    def _path(self, path: TimePath, field: str) -> Array:
        sources = [path.source._replace(period=t) for t in periods_of(path, self.model, self._horizon(path.source))]
        x, y = (np.array([self._required(each, source, field) for source in sources]) for each in (path.x, path.y))
        return np.column_stack([x, np.cumsum(y) if path.cumulative else y])

    def _require_on_curves(self, point: Point, place: Array, field: str) -> None:
        for curve in point.on:
            along = int(curve.x != VARIED)
            found, marked = self._value((curve.y, curve.x)[along], curve.source, place[along]), place[1 - along]
            if math.isnan(found):
                raise self._error(
                    field,
                    f"the curve '{curve.look.label}' has no value at this point, at these parameters. Look for a "
                    "division by zero, or for a power or logarithm of a negative number.",
                )
            if not abs(found - marked) <= _FIT * abs(marked) + 1e-10:
                raise self._error(
                    field,
                    f"the point has {'yx'[along]} = {marked:.6g}, but the curve "
                    f"'{curve.look.label}' has {found:.6g} there. Correct the curve so that it agrees with the model's "
                    "equations, or take it out of this list.",
                )

    def _law(self, motion: LawOfMotion, period: int | None) -> Callable[[ArrayLike], Array]:
        source = motion.source._replace(period=period)

        def law(point: ArrayLike) -> Array:
            given = dict(zip((X, Y), np.asarray(point).tolist(), strict=True))
            return np.array([self._complex(each, source, given) for each in (motion.next_x, motion.next_y)])

        return law

    def _motion(self, diagram: Diagram, motion: LawOfMotion, window: Array) -> DiagramCells:
        names = diagram.x.variable, diagram.y.variable
        steady = np.array([self.constants[name] for name in names])
        self._require_same(self._law(motion, None)(steady).real, steady, names, "at the steady state")
        for t in range(1, self.config.periods) if motion.source.kind == PATH else ():
            today, tomorrow = (np.array([self._dated(x, each, motion.source) for x in names]) for each in (t, t + 1))
            self._require_same(self._law(motion, t)(today).real, tomorrow, names, f"in period {t} of the model's path")
        plane = PhasePlane(self._law(motion, None), steady, window)
        if isinstance(self.reference, FirstOrderSolution):
            self._require_saddle_path_of_the_model(plane, names)
        yield ("jacobian",), plane.jacobian(steady)
        yield ("directions",), plane.directions()
        is_straight = all(is_linear(each, (X.name, Y.name)) for each in (motion.next_x, motion.next_y))
        yield from _columns(("saddle",), plane.straight_saddle_path() if is_straight else plane.curved_saddle_path())
        for index, trajectory in enumerate(motion.trajectories):
            field = f"trajectories.{index + 1}"
            limits = np.array([self._range(trajectory.bounds, diagram.source, f"{field}.range"), window[1]])
            yield from _columns(("trajectory", index), self._trajectory(motion, trajectory, limits, field))

    def _require_loci_of(self, motion: LawOfMotion, diagram: Diagram, window: Array) -> None:
        """Test that the law of motion leaves k unchanged along a curve that is labelled Δk = 0."""
        names, law = (diagram.x.variable, diagram.y.variable), self._law(motion, None)
        axes = {f"Δ{name}=0": axis for axis, name in enumerate(names)}
        for number, curve in enumerate(diagram.curves, 1):
            axis = axes.get(curve.look.label.replace(" ", ""))
            if axis is None or curve.source.period is not None:
                continue
            points = np.unique(self._curve(curve, window, f"curves.{number}.range"), axis=0)
            # A curve that lies wholly outside the axes is one repeated placeholder.
            for point in points if len(points) > 1 else ():
                change = law(point).real[axis] - point[axis]
                if abs(change) > _FIT * np.abs(points[:, axis]).max() + 1e-9:
                    raise self._error(
                        f"curves.{number}",
                        f"this curve is labelled '{curve.look.label}', but at its point {names[0]} = {point[0]:.6g}, "
                        f"{names[1]} = {point[1]:.6g} the law of motion changes {names[axis]} by {change:.6g}. "
                        "Derive the locus again from the law of motion. If it is approximate, say so in its label.",
                    )

    def _require_saddle_path_of_the_model(self, plane: PhasePlane, names: tuple[str, str]) -> None:
        assert isinstance(self.reference, FirstOrderSolution)
        roots = np.asarray(self.reference.solution.roots)
        for root in np.linalg.eigvals(plane.jacobian(plane.steady)):
            if not (np.abs(np.abs(roots) - abs(root)) <= _FIT * max(1, abs(root))).any():
                raise self._error(
                    "motion",
                    f"it has an eigenvalue of modulus {abs(root):.6g}, and the model has none. "
                    f"Derive {names[0]}(+1) and {names[1]}(+1) again from the model's equations.",
                )

    def _require_same(self, declared: Array, solved: Array, names: tuple[str, str], where: str) -> None:
        for key, name, ours, theirs in zip("xy", names, declared, solved, strict=True):
            if not abs(ours - theirs) <= _FIT * abs(theirs) + 1e-9:
                raise self._error(
                    f"motion.{key}",
                    f"it gives {name}(+1) = {ours:.6g} {where}, where the model has "
                    f"{theirs:.6g}. Derive it again from the model's equations.",
                )

    def _trajectory(self, motion: LawOfMotion, trajectory: Trajectory, limits: Array, field: str) -> Array:
        length = min(trajectory.periods, self._horizon(motion.source))
        points = [self._place(trajectory.start, f"{field}.start")]
        while len(points) < length and _is_inside(later := self._law(motion, len(points))(points[-1]).real, limits):
            points.append(later)
        return np.array(points + points[-1:] * (length - len(points)))


def _is_inside(point: Array, window: Array) -> bool:
    margin = EDGE_MARGIN * np.maximum(window[:, 1] - window[:, 0], 1e-12)
    return bool(((point >= window[:, 0] - margin) & (point <= window[:, 1] + margin)).all())


def _columns(key: tuple[object, ...], points: Array) -> DiagramCells:
    yield (*key, "x"), points[:, 0]
    yield (*key, "y"), points[:, 1]
