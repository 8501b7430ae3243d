"""Builds a workbook: lays it out, calculates it, proves it against the reference solver, and only then writes it."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from enum import IntEnum, auto
from functools import partial
from pathlib import Path

from xlrbc.config.build_config import BuildConfig, NewtonSettings
from xlrbc.config.inputs import RANDOM, SEEDED
from xlrbc.config.order import with_first_order_fallback
from xlrbc.contract.names import input_name
from xlrbc.errors import InputError
from xlrbc.files.atomic import require_writable, write_file
from xlrbc.methods.modules import modules_of
from xlrbc.methods.replication_sheet import replication_part
from xlrbc.reference.reported import ModelSolution, solve_config
from xlrbc.spreadsheet.embedded import Calculation
from xlrbc.spreadsheet.fingerprint import is_untouched
from xlrbc.spreadsheet.grid import Range, Scalar, Values
from xlrbc.spreadsheet.writer import WorkbookSkeleton
from xlrbc.verify.compare import Report, value_at
from xlrbc.verify.proof import verify_values
from xlrbc.workbook.contents import lay_out
from xlrbc.workbook.plan import WorkbookLayout

# A perfect-foresight path is tried with 8 Newton steps, then with 16, and finally with 8 steps that start from the
# reference solution. The first workbook that can be proved right is kept.
_NEWTON_ATTEMPTS = (NewtonSettings(), NewtonSettings(16), NewtonSettings(from_build=True))


class BuildStep(IntEnum):
    SOLVE = auto()
    LAY_OUT = auto()
    LOAD = auto()
    PROVE = auto()
    WRITE = auto()


StepListener = Callable[[BuildStep], object]
"""Is called at the start of each step of a build."""


def _ignore(_: BuildStep) -> None:
    pass


class NotProvedError(InputError):
    """The workbook's results differ from those of the reference solver."""

    def __init__(self, model: str, problem: str) -> None:
        super().__init__(model, problem)
        self.model, self.problem = model, problem

    def __str__(self) -> str:
        return (
            f"{self.model}: the workbook could not be proved right at these values, so none was written. "
            f"{self.problem} `xlrbc solve` still gives the solution."
        )


class LiveWorkbook:
    """A workbook that has been laid out and loaded into the calculation engine."""

    def __init__(self, layout: WorkbookLayout) -> None:
        self.layout, self.book, self.config = layout, layout.book, layout.context.config
        self.values: Values = {}
        self._calculation = Calculation(layout.book)

    def put(self, cell: Range, content: Scalar) -> None:
        self.book.set_content(cell, content)
        self._calculation.set(cell, content)

    def recalculate(self, **settings: Scalar) -> None:
        """Recalculate all cells. `settings` replace named inputs in the engine, but not in the book that is written."""
        for name, value in settings.items():
            self._calculation.set(self.book.defined[name], value)
        self._calculation.recalculate()
        self.values = self._calculation.values()

    def value(self, name: str) -> Scalar:
        return value_at(self.values, self.book.defined[name])

    def rebuild_with(self, reference: ModelSolution) -> None:
        """Change the inputs and the baseline to those of `reference`, without laying the workbook out again."""
        names = self.layout.context.names
        for entry in self.layout.context.inputs:
            for name in (input_name(names, entry), names("built", input_name(names, entry))):
                self.put(self.book.defined[name], reference.config.value_of(entry))
        for area, values_of in self.layout.fixed:
            for position, value in zip(area.positions(), values_of(reference), strict=True):
                self.put(Range(area.sheet, *position), value)

    def prove(self, reference: ModelSolution) -> Report:
        """Recalculate with the reference's settings, and raise `NotProvedError` if any result differs from it."""
        settings = reference.config.settings
        switches = [
            name
            for name in ("shock_mode", *self.config.metadata.error_switches)
            if name in settings and name in self.book.defined
        ]
        self.recalculate(**{name: settings[name] for name in switches})
        report = verify_values(self.book, self.layout.results, reference, self.values)
        if report.problem:
            raise NotProvedError(self.config.metadata.name, report.problem)
        return report


def reference_for(config: BuildConfig) -> ModelSolution:
    """Solve the model as the proof needs it: without a paper's errors, and with seeded draws in place of RAND()."""
    config.require_path_fits(in_cells=True)
    if config.settings.get("shock_mode") == RANDOM:
        config = config.with_setting("shock_mode", SEEDED)
    return solve_config(config.corrected())


def workbook_layout(config: BuildConfig, built: ModelSolution, *, for_student: bool = False) -> WorkbookLayout:
    """Lay out all sheets. A student's copy leaves out the paper's figures and the model's text, which hold answers."""
    method_parts = [part for module in modules_of(config.metadata) for part in module.PARTS]
    last_parts = [] if for_student else [replication_part()]
    return lay_out(config, built, method_parts, last_parts, recorded=not for_student)


def proved_workbook(config: BuildConfig, starting: StepListener = _ignore) -> tuple[LiveWorkbook, Report]:
    """Return a calculated workbook that agrees with the reference solver, and the report of that comparison."""
    return with_first_order_fallback(partial(_solve_and_prove, starting=starting), config, _cause_of)


def _cause_of(error: InputError) -> str:
    if isinstance(error, NotProvedError):
        return f"Its cells could not be proved right: {error.problem} `xlrbc solve` still gives the second order."
    return str(error)


def _solve_and_prove(config: BuildConfig, starting: StepListener) -> tuple[LiveWorkbook, Report]:
    starting(BuildStep.SOLVE)
    reference = reference_for(config)
    *earlier, last = _NEWTON_ATTEMPTS if config.exact or config.model.transition else _NEWTON_ATTEMPTS[:1]
    for newton in earlier:
        with suppress(NotProvedError):
            return _attempt(replace(config, newton=newton), reference, starting)
    return _attempt(replace(config, newton=last), reference, starting)


def _attempt(config: BuildConfig, reference: ModelSolution, starting: StepListener) -> tuple[LiveWorkbook, Report]:
    starting(BuildStep.LAY_OUT)
    layout = workbook_layout(config, reference)
    starting(BuildStep.LOAD)
    workbook = LiveWorkbook(layout)
    starting(BuildStep.PROVE)
    report = workbook.prove(reference)
    if config.reproduced_errors:
        workbook.recalculate(**dict.fromkeys(config.reproduced_errors, True))
    return workbook, report


def write_workbook(
    config: BuildConfig, path: Path, *, force: bool = False, starting: StepListener = _ignore
) -> tuple[LiveWorkbook, Report]:
    """Build and prove a workbook, and write it to `path`. Nothing is written if the proof fails."""
    _require_replaceable(path, force)
    workbook, report = proved_workbook(config, starting)
    starting(BuildStep.WRITE)
    write_file(path, WorkbookSkeleton.of(workbook.book).filled(workbook.book, workbook.values))
    return workbook, report


def _require_replaceable(path: Path, force: bool) -> None:
    require_writable(path)
    if path.suffix.lower() != ".xlsx":
        raise InputError(f"{path}: a workbook's name must end in .xlsx, or spreadsheets will not open it.")
    if path.exists() and path.stat().st_size and not force and not is_untouched(path):
        raise InputError(
            f"{path} has been edited since xlrbc wrote it, or xlrbc did not write it. "
            "Write elsewhere with -o, or replace it with --force."
        )
