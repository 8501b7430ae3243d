"""Business-cycle models as spreadsheets of live formulas, proved against an independent solver."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from xlrbc.api import assign, build, calibrate, check, grade, handout, models, replicate, solve
    from xlrbc.data.options import DataFile
    from xlrbc.errors import InputError

__all__ = [
    "DataFile",
    "InputError",
    "assign",
    "build",
    "calibrate",
    "check",
    "grade",
    "handout",
    "models",
    "replicate",
    "solve",
]


def __getattr__(name: str) -> object:
    # Loaded on first use, so that the command can set the interpreter up before anything heavy is imported.
    if name not in __all__:
        raise AttributeError(f"module 'xlrbc' has no attribute '{name}'")
    return getattr(import_module("xlrbc.api"), name)


def __dir__() -> list[str]:
    return __all__
