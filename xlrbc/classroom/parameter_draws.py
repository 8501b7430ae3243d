"""Draws each student's parameters from the id and the seed alone, so that a late student changes nobody else's."""

import hashlib
from collections.abc import Collection, Sequence

from xlrbc.config.build_config import BuildConfig
from xlrbc.errors import InputError
from xlrbc.reference.reported import ModelSolution, solve_config

_ATTEMPTS = 40
_SPREAD = 0.1


def _uniform(*key: object) -> float:
    return int.from_bytes(hashlib.sha256(repr(key).encode()).digest()[:6]) / 256**6


def _range(config: BuildConfig, name: str) -> tuple[float, float]:
    """Return the declared range, or a narrow one around the value if there is none or the lecturer has set it."""
    value, declared = config.parameters[name], config.metadata.classroom_range(name)
    if declared and value == config.model.inputs[name]:
        return declared
    # A share or a persistence must stay on its side of 0 and of 1.
    room = _SPREAD * min(abs(value), 3 * abs(1 - abs(value)) or 1.0) or _SPREAD / 100
    return value - room, value + room


def _solution_at(config: BuildConfig, values: dict[str, float]) -> ModelSolution | None:
    try:
        return solve_config(config.with_values(values))
    except InputError:
        return None


def movable_parameters(config: BuildConfig) -> list[str]:
    """Return the parameters that can change without breaking the model. A closed form may hold for one value only."""
    return [
        name
        for name in config.parameters
        if config.metadata.classroom_range(name)
        or any(_solution_at(config, {name: end}) for end in _range(config, name))
    ]


def varied_parameters(
    config: BuildConfig, movable: Sequence[str], fixed: Collection[str]
) -> tuple[list[str], list[str]]:
    """Return the parameters that differ between students, and any notes about that. The `fixed` ones never differ."""
    free = [name for name in movable if name not in fixed]
    if not free:
        return [], ["Warning: every parameter is set, so all students get the same values."]

    def is_chosen(name: str) -> bool:
        # A 0 or a 1 without a declared range is usually a switch.
        value = config.parameters[name]
        return value != config.model.inputs[name] or (value in (0, 1) and not config.metadata.classroom_range(name))

    if varied := [name for name in free if not is_chosen(name)]:
        return varied, []
    return free, [f"So that the students' answers differ, {', '.join(free)} vary around your values. --set fixes one."]


def solve_at_drawn_parameters(config: BuildConfig, names: Sequence[str], seed: int, who: str) -> ModelSolution:
    """Solve the model at values of `names` that are drawn for `who`, and rounded to a few digits."""
    for attempt in range(_ATTEMPTS):
        values = {}
        for name in names:
            low, high = _range(config, name)
            if low == high:
                continue
            step = 10 ** int(f"{(high - low) / 100:e}".partition("e")[2])
            values[name] = float(
                f"{round((low + (high - low) * _uniform(seed, who, name, attempt)) / step) * step:.12g}"
            )
        if reference := _solution_at(config, values):
            return reference
    raise InputError(
        f"{config.metadata.name} has no solution at {_ATTEMPTS} sets of parameters near its own. Fix some with --set."
    )
