"""Checks a workbook on disk: recalculates it, and compares it with the reference solver."""

from dataclasses import replace
from pathlib import Path

from xlrbc.errors import InputError
from xlrbc.operations.saved_workbook import SavedWorkbook
from xlrbc.reference.reported import FirstOrderSolution, ModelSolution, solve_config
from xlrbc.spreadsheet import libreoffice
from xlrbc.spreadsheet.grid import Formula, Range
from xlrbc.verify.compare import Report, compare_formulas, described
from xlrbc.verify.proof import verify_values
from xlrbc.workbook.builder import Key

ENGINES = ("embedded", "libreoffice")
_REVERSED_SIGNS = (
    "Warning: in per cent, earlier releases reversed the sign of each variable with a negative steady state: {}. "
    "A rebuilt workbook shows a rise as a rise."
)
_OTHER_RELEASE = (
    "Another release of xlrbc laid this workbook out, so its named results were compared, but not its formulas. "
    "`xlrbc build FILE -o NEW.xlsx` carries its inputs over into a workbook that can be checked in full."
)


def check_workbook(path: Path, engine: str = "embedded") -> Report:
    if engine not in ENGINES:
        raise InputError(f"Unknown engine '{engine}'. Choose {' or '.join(ENGINES)}.")
    saved = SavedWorkbook.open(path)
    if layout := saved.own_layout:
        book, results, formulas = layout.book, layout.results, compare_formulas(layout, saved.book)
    else:
        book, results = saved.book, _documented_results(saved)
        formulas = _require_formulas(saved, results)
    if not formulas.ok:
        return formulas
    reference = solve_config(saved.as_edited(strict=True), layout.context.built if layout else saved.built_solution)
    values = saved.calculated if engine == "embedded" else libreoffice.recalculate(path)
    report = verify_values(book, results, reference, values, own_layout=bool(layout))
    notes = (*report.notes, *(() if layout else (_OTHER_RELEASE,)))
    if not (layout or report.ok) and (names := _negative_and_in_per_cent(reference)):
        notes += (_REVERSED_SIGNS.format(", ".join(names)),)
    return replace(report, formulas_compared=formulas.formulas_compared, notes=notes)


def _negative_and_in_per_cent(reference: ModelSolution) -> list[str]:
    if not isinstance(reference, FirstOrderSolution):
        return []
    return [
        name for name in reference.config.model.variables if reference.values[name] < 0 and reference.unit(name) != 1
    ]


def _documented_results(saved: SavedWorkbook) -> dict[Key, Range]:
    """Return the named results that a workbook from any release has."""
    config = saved.as_built
    model = config.model
    keys: list[Key] = [("path", name) for name in model.variables]
    if not model.transition:
        keys = [("eps", shock) for shock in model.shocks]
        kinds = ("sim", "sd", *(("risk", "mean", "pruned") if config.is_second_order else ()))
        keys += [(kind, name) for name in model.variables for kind in kinds]
        keys = [key for key in keys if not config.sheets or saved.has(saved.names(*key))]
        keys += [("irf", name, shock) for name in model.variables for shock in model.shocks]
        keys += [("method_root",)] * bool(config.metadata.method)
    steady: dict[Key, Range] = {("value", name): saved.area(saved.names("ss", name)) for name in model.variables}
    saved.book.define("status", saved.area("status"))
    return steady | {key: saved.area(saved.names(*key)) for key in keys}


def _require_formulas(saved: SavedWorkbook, results: dict[Key, Range]) -> Report:
    # A response may start with a constant zero, so only the last row of each result is tested.
    for area in results.values():
        cell = area.cell(area.height - 1)
        if not isinstance(saved.book.content(cell), Formula):
            problem = f"{described(saved.book, cell)} was overwritten: it holds no formula."
            return Report(wrong_cell=cell.label, problem=problem)
    return Report()
