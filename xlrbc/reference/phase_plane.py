"""The geometry of a two-variable law of motion: the direction of motion, and the saddle path."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from xlrbc.config.diagrams.declaration import (
    ARM_FARTHEST_START,
    ARM_NEAREST_START,
    ARM_NEWTON_STEPS,
    ARM_PERIODS,
    ARROW_DISTANCE,
    ARROW_INSET,
)
from xlrbc.model.evaluate import COMPLEX_STEP
from xlrbc.model.phase_plane import planar_system
from xlrbc.reference.arrays import NOT_COMPARED, Array
from xlrbc.reference.reported import FirstOrderSolution

_CONVERGED = 1e-11
_WELL_CONDITIONED = 1e7


def linear_motion(reference: FirstOrderSolution, state: str, jump: str) -> Array | None:
    """The matrix that takes today's state and jump variable to tomorrow's, in the reported units, if there is one.

    It solves two periods' equations together, for all the variables of both.
    """
    form, jacobians = reference.solution.form, reference.solution.jacobians
    if not (system := planar_system(form, state, jump)):
        return None
    columns, count = [form.variables.index(name) for name in system.variables], len(system.variables)
    rows, within = [*system.within_period, system.forward_looking], list(system.within_period)
    past, today, future = (jacobians[date][:, columns] for date in (-1, 0, 1))
    at_state, at_jump = system.variables.index(state), system.variables.index(jump)
    matrix = np.block([[today[rows], future[rows]], [past[within], today[within]], [np.eye(2 * count)[[at_jump]]]])
    given = np.zeros((2 * count, 2))
    given[:count, 0], given[-1, 1] = -past[rows, at_state], 1
    if np.linalg.cond(matrix) > _WELL_CONDITIONED:
        return None
    units = np.array([reference.unit(state), reference.unit(jump)])
    return np.asarray(np.linalg.solve(matrix, given)[[at_state, count + at_jump]] * units[None, :] / units[:, None])


def _normalised(vector: ArrayLike) -> Array:
    return np.asarray(np.divide(vector, max(float(np.linalg.norm(vector)), 1e-12)), dtype=float)


class PhasePlane(NamedTuple):
    law: Callable[[ArrayLike], Array]
    """The law of motion. It accepts complex numbers, for derivatives by the complex step."""
    steady: Array
    window: Array
    """A row for each axis, with its lower and upper bound."""

    @property
    def size(self) -> Array:
        return np.asarray(np.maximum(self.window[:, 1] - self.window[:, 0], 1e-12))

    def jacobian(self, point: Array) -> Array:
        return np.column_stack([self.law(point + 1j * COMPLEX_STEP * unit).imag / COMPLEX_STEP for unit in np.eye(2)])

    @property
    def _scaled_jacobian(self) -> Array:
        return np.asarray(self.jacobian(self.steady) * self.size[None, :] / self.size[:, None])

    def directions(self) -> Array:
        """A row for each of the four regions between the loci: a point in it, and the signs of the motion there."""
        change = self._scaled_jacobian - np.eye(2)
        first, second = _normalised([change[0, 1], -change[0, 0]]), _normalised([-change[1, 1], change[1, 0]])
        inner = self.window + ARROW_INSET * np.outer(self.size, [1, -1])
        rows = []
        for between in (_normalised(first + second), _normalised(first - second)):
            for sign in (1, -1):
                point = np.median([*inner.T, self.steady + sign * ARROW_DISTANCE * between * self.size], axis=0)
                move = np.nan_to_num((self.law(point).real - point) / self.size)
                rows.append([*point, *np.sign(np.round(move, 9))])
        return np.array(rows)

    def _stable_direction(self) -> tuple[float, Array]:
        roots, vectors = np.linalg.eig(self._scaled_jacobian)
        stable, unstable = np.argsort(np.abs(roots))
        if not abs(roots[stable]) < 1 < abs(roots[unstable]):
            return 0.0, np.zeros(2)
        vector = vectors[:, stable].real
        return float(roots[stable].real), -vector if vector[0] < 0 else vector

    def straight_saddle_path(self) -> Array:
        _, direction = self._stable_direction()
        if direction[0] < 1e-9 and direction.any():
            # A vertical line has no left end.
            return np.full((2, 2), NOT_COMPARED)
        ends = []
        for step in (-direction, direction):
            room = np.where(step > 0, self.window[:, 1] - self.steady, self.steady - self.window[:, 0]) / self.size
            reach = min(2 if abs(along) < 1e-9 else each / abs(along) for each, along in zip(room, step, strict=True))
            ends.append(self.steady + max(reach, 0) * step * self.size)
        return np.array(ends)

    def curved_saddle_path(self) -> Array:
        root, direction = self._stable_direction()
        return np.vstack([self._arm(root, -direction)[::-1], self.steady, self._arm(root, direction)])

    def _arm(self, root: float, direction: Array) -> Array:
        """Trace one arm of the saddle path backwards in time.

        Points at which Newton's method has not converged are not compared; the cells test their own residuals.
        """
        distance = np.clip(abs(root) ** ARM_PERIODS, ARM_NEAREST_START, ARM_FARTHEST_START)
        start = self.steady + distance * direction * self.size
        points = [self.steady + root * (start - self.steady), start]
        while len(points) <= ARM_PERIODS and root > 0:
            point = points[-1] + (points[-1] - points[-2]) / root
            for _ in range(ARM_NEWTON_STEPS):
                jacobian = self.jacobian(point)
                if np.isfinite(jacobian).all() and np.linalg.det(jacobian):
                    point = point - np.linalg.solve(jacobian, self.law(point).real - points[-1])
            is_exact = (np.abs(self.law(point).real - points[-1]) <= _CONVERGED * self.size).all()
            if not (is_exact and ((self.window[:, 0] < point) & (point < self.window[:, 1])).all()):
                break
            points.append(point)
        return np.vstack([points[1:], np.full((ARM_PERIODS + 1 - len(points), 2), NOT_COMPARED)])
