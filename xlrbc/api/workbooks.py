"""Building, checking and solving."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from xlrbc.api.options import BuildOptions, Inputs, StrPath
from xlrbc.config.catalog import DEFAULT_MODEL
from xlrbc.config.order import with_first_order_fallback
from xlrbc.operations.loading import load_config

if TYPE_CHECKING:
    from xlrbc.documents.results import Results
    from xlrbc.operations.building import LiveWorkbook
    from xlrbc.verify.compare import Report


@dataclass(frozen=True)
class Built:
    """The result of `build` or `page`.

    Attributes:
        path: The workbook or the page that was written.
        status: The text of the workbook's `status` cell, which starts with "OK" if its checks pass.
        report: The comparison of the workbook with the reference solver.
        notes: Remarks on how the inputs were understood. Those that need attention start with "Warning".

    Example:
        >>> built = xlrbc.build("nk", sheets="model")
        >>> built.path.name, built.status[:2], built.report.ok
        ('nk.xlsx', 'OK', True)
    """

    path: Path
    status: str
    report: Report
    notes: tuple[str, ...]


def built_from(path: Path, workbook: LiveWorkbook, report: Report) -> Built:
    return Built(path, str(workbook.value("status")), report, (*workbook.config.notes, *report.notes))


def build(
    model: StrPath = DEFAULT_MODEL,
    output: StrPath | None = None,
    *,
    force: bool = False,
    progress: Callable[[int, int], None] | None = None,
    **options: Unpack[BuildOptions],
) -> Built:
    """Write a model's workbook of live formulas, after proving it against the reference solver.

    Args:
        model: The name of a built-in model, a model folder, a Dynare file, a parameter file, or a workbook that
            xlrbc wrote, whose inputs are carried over.
        output: The .xlsx file to write. The default is the model's name, in the current folder.
        force: Whether to replace a file that someone has edited since xlrbc wrote it.
        progress: A function that is called before each step and after the last, with the number of steps that are
            done and their total. The count goes back if a step has to be repeated.
        **options: The inputs, data, sheets and comparisons of the workbook; see `BuildOptions`.

    Returns:
        The path and the status of the workbook, the report of its verification, and any notes.

    Raises:
        InputError: If the model or an option cannot be used, the workbook would be too large or cannot be verified,
            or the file cannot be written. Nothing is written then.

    Example:
        >>> built = xlrbc.build("hansen", "seminar.xlsx", inputs={"beta": 0.98}, sheets="model")
        >>> built.report.largest_difference < 1e-8
        True
    """
    from xlrbc.operations.building import BuildStep, write_workbook

    config = load_config(model, **options)
    path = Path(output or Path(f"{config.metadata.name}.xlsx").name)
    tell, steps = progress or (lambda done, total: None), len(BuildStep)
    workbook, report = write_workbook(config, path, force=force, starting=lambda step: tell(step - 1, steps))
    tell(steps, steps)
    return built_from(path, workbook, report)


def check(workbook: StrPath, *, engine: str = "embedded") -> Report:
    """Check a workbook on disk: compare its formulas with xlrbc's, and its results with the reference solver's.

    The workbook is recalculated at the inputs that it now holds. The file is not changed.

    Args:
        workbook: A workbook that xlrbc wrote. It may have been edited and saved in any spreadsheet since.
        engine: The program that recalculates it: "embedded", which comes with xlrbc, or "libreoffice".

    Returns:
        A report. A wrong workbook raises no error: the report's `ok` is false, and its `problem` says why.

    Raises:
        InputError: If the file is not a workbook of xlrbc, its inputs have no solution, or LibreOffice is missing.

    Example:
        >>> report = xlrbc.check(xlrbc.build("nk", sheets="model").path)
        >>> report.ok, report.problem
        (True, None)
    """
    from xlrbc.operations.checking import check_workbook

    return check_workbook(Path(workbook), engine)


def solve(
    model: StrPath = DEFAULT_MODEL,
    *,
    inputs: Inputs | None = None,
    run: int = 0,
    periods: int | str | None = None,
    order: int | None = None,
) -> Results:
    """Solve a model with the reference solver, without building a workbook.

    Args:
        model: The name of a built-in model, a model folder, a Dynare file, a parameter file or a workbook.
        inputs: New values of parameters and settings, by name.
        run: Which simulation command of a Dynare file to take, counted from 1. The default is the first.
        periods: The horizon of a perfect-foresight transition.
        order: The order of approximation, 1 or 2. The default is the order that the model file states, or else 1.

    Returns:
        The steady state, with the policy function, impulse responses and moments of a stochastic model, or the path
        of a transition. They are pandas tables in the model's own units, as in Dynare.

    Raises:
        InputError: If the model cannot be read, or has no steady state or no unique stable solution.

    Example:
        >>> results = xlrbc.solve("my.mod", inputs={"beta": 0.98})
        >>> print(f"{results.steady_state['k']:.2f}")
        19.89
        >>> print(f"{results.irf['e'].loc[2, 'z']:.4f}")
        0.0090
    """
    from xlrbc.documents.results import Results
    from xlrbc.reference.reported import solve_config

    config = load_config(model, inputs, run=run, periods=periods, order=order)
    config.require_path_fits(in_cells=False)
    return Results(with_first_order_fallback(solve_config, config))
