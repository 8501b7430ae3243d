"""Tests whether a Ramsey plan is a saddle point of its objective. `contract/optimality.py` derives the test."""

import numpy as np

from xlrbc.contract.optimality import MINOR_TOLERANCE, first_order_conditions
from xlrbc.reference.solver import StateSpaceSolution


def is_saddle_point(solution: StateSpaceSolution) -> bool:
    model, form = solution.model, solution.form
    if not model.planner:
        return False
    rows, columns = solution.scales
    inverse = np.linalg.inv(rows[:, None] * solution.contemporaneous * columns)
    conditions = first_order_conditions(model, model.planner)
    block = inverse[np.ix_([form.variables.index(name) for name in conditions], list(conditions.values()))]
    block /= np.abs(inverse).max()
    minors = np.outer(block.diagonal(), block.diagonal()) - block * block.T
    return bool(-minors.min() > MINOR_TOLERANCE)
