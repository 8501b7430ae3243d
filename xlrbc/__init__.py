"""Business-cycle models as spreadsheets of live formulas, proved against an independent solver."""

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
