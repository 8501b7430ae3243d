"""Estimates a workbook's size before it is laid out, and refuses one that could not be built in the allowed memory.

Each term below counts the cells of one part's largest tables. tests/operations/test_size.py compares the sum with
real workbooks. docs/limits.md gives the measurements behind the bytes for each cell.
"""

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from typing import NamedTuple

from xlrbc import limits
from xlrbc.config.build_config import BuildConfig
from xlrbc.errors import InputError
from xlrbc.model.expression import Name, leaves
from xlrbc.model.timing import FirstOrderForm, first_order_form
from xlrbc.reference.reported import FirstOrderSolution, ModelSolution
from xlrbc.spreadsheet.grid import Book

_PROGRAM_BYTES = 200 * limits.MEGABYTE
_CELL_BYTES = 520
_FORMULA_BYTES = 450
_REMEDY_MARGIN = 1.3

PartNames = Callable[[BuildConfig], Collection[str]]
"""Gives the names of the parts that a configuration's workbook has."""


class WorkbookSize(NamedTuple):
    cells: int
    formulas: int
    """The cells that have a formula of their own. They need more memory than the cells of an array formula."""

    @property
    def memory(self) -> int:
        """The peak memory of a build, in bytes."""
        return _PROGRAM_BYTES + _CELL_BYTES * self.cells + _FORMULA_BYTES * self.formulas

    @property
    def fits(self) -> bool:
        return self.memory <= limits.BUILD_MEMORY_BYTES


def measured_size(book: Book) -> WorkbookSize:
    """Count the cells of a book that has been laid out. Constants count as formulas, which errs on the safe side."""
    sheets = book.sheets.values()
    return WorkbookSize(sum(len(sheet.styles) for sheet in sheets), sum(len(sheet.cells) for sheet in sheets))


def estimated_size(config: BuildConfig, reference: ModelSolution, parts: Collection[str]) -> WorkbookSize:
    if isinstance(reference, FirstOrderSolution):
        tables = [*_first_order_tables(config, reference.solution.form, parts)]
        if config.is_second_order:
            tables += _second_order_tables(config, reference.solution.form, parts)
        if config.exact:
            tables += _path_tables(config, reference.exact_periods, config.newton.steps + 1)
    else:
        tables = [*_path_tables(config, config.periods, config.newton.steps)]
    return WorkbookSize(*map(sum, zip(*tables, strict=True)))


def _first_order_tables(config: BuildConfig, form: FirstOrderForm, parts: Collection[str]) -> Iterator[WorkbookSize]:
    variables, lagged, shocks = len(form.variables), len(form.lagged), len(config.model.shocks)
    states, periods = lagged + shocks, config.periods
    yield _single(4 * variables**2 + 5 * variables * states + states**2)
    if "solver" in parts:
        # The matrix sign iteration keeps every step.
        yield _single(3 * (variables + lagged) ** 2)
        yield _arrays(35 * (variables + lagged) ** 2)
    responses = (config.response_periods + 2) * shocks
    yield _single(responses * (variables * (2 + len(config.cases)) + states))
    yield _arrays(responses * variables * (2 + len(config.cases)))
    if "shocks" in parts:
        yield _single(4 * periods * shocks)
    if "simulation" in parts:
        yield _single(periods * (variables + states + shocks + 6))
    if "filter" in parts:
        # For each shock: the filtered responses of the states, and the doublings that sum their covariances.
        yield _single((shocks + 1) * states**2 + 6 * periods)
        yield _arrays(shocks * (185 * states + 25 * lagged**2 + states**2) + 24 * lagged**2 + 7 * states**2)
    if "moments" in parts:
        yield _arrays(3 * periods * variables)


def _second_order_tables(config: BuildConfig, form: FirstOrderForm, parts: Collection[str]) -> Iterator[WorkbookSize]:
    variables, forward, lagged = len(form.variables), len(form.forward), len(form.lagged)
    states = lagged + len(config.model.shocks)
    products, state_products = states * (states + 1) // 2, lagged * (lagged + 1) // 2
    yield _single(products * (2 * variables + state_products + 2 * states) + variables * (60 + 6 * states))
    yield _arrays(20 * (forward + state_products) ** 2 + variables * (4 * products + states**2) + 60 * lagged**2)
    # The test of which variables have a mean follows an impulse response.
    yield _single((2 * lagged + 1) * (2 * lagged + states + 2 * variables))
    if "simulation" in parts:
        yield _arrays(config.periods * (products + 2 * states + 2 * variables))


def _path_tables(config: BuildConfig, periods: int, newton_steps: int) -> Iterator[WorkbookSize]:
    form = first_order_form(config.model, perfect_foresight=True)
    variables = len(form.variables)
    derivatives = sum(
        len({leaf for leaf in leaves(equation.residual) if isinstance(leaf, Name) and leaf.name in form.base})
        for equation in form.equations
    )
    yield _single(periods * (variables * (4 + 2 * len(config.cases)) + 3 * newton_steps) + 4 * variables * derivatives)
    # Each Newton step has a policy matrix for each period, and columns of values, derivatives and moves.
    yield _arrays(newton_steps * periods * (variables * (len(form.lagged) + 4) + derivatives))


def _single(cells: int) -> WorkbookSize:
    return WorkbookSize(cells, cells)


def _arrays(cells: int) -> WorkbookSize:
    return WorkbookSize(cells, 0)


def require_buildable(
    config: BuildConfig, reference: ModelSolution, part_names: PartNames, measured: WorkbookSize | None = None
) -> None:
    """Refuse a workbook that is too large, and name options that make it small enough.

    Once the workbook is laid out, its `measured` size takes the place of the estimate.
    """
    if measured and measured.fits:
        return
    estimate = estimated_size(config, reference, part_names(config))
    size = measured or estimate
    if size.fits:
        return

    # A remedy must work when the user types it, so it leaves room for the error of the estimate.
    margin = _REMEDY_MARGIN * max(1, size.cells / estimate.cells)

    def fits(smaller: BuildConfig) -> bool:
        cells, formulas = estimated_size(smaller, reference, part_names(smaller))
        return WorkbookSize(round(margin * cells), round(margin * formulas)).fits

    remedies = [advice for advice, smaller in _smaller_workbooks(config, fits) if fits(smaller)]
    advice = f"It fits if you {', or '.join(remedies[:2])}." if remedies else "No choice of options is small enough."
    raise InputError(
        f"{config.metadata.name}: the workbook would have about {size.cells / 1e6:.1f} million cells, and building it "
        f"would need about {size.memory / 1e9:.1f} GB of memory. The limit is {limits.BUILD_MEMORY_BYTES / 1e9:g} GB. "
        f"{advice} `xlrbc solve` gives the solution without a workbook."
    )


def _smaller_workbooks(config: BuildConfig, fits: Callable[[BuildConfig], bool]) -> Iterator[tuple[str, BuildConfig]]:
    """Yield what the user could type and the configuration that results, starting with the smallest loss."""
    if config.exact:
        yield "leave out --exact", replace(config, exact=False)
    if config.is_second_order:
        yield "use --order 1", replace(config, order=1)
    transition = config.model.transition
    last_shock = max((change.periods[-1] for change in transition.changes), default=0) if transition else 0
    lengths = range((config.periods - 1) // 10 * 10, max(limits.MIN_PERIODS, last_shock) - 1, -10)
    if periods := next((length for length in lengths if fits(replace(config, periods=length))), None):
        yield f"use --periods {periods}", replace(config, periods=periods)
    for sheets in () if transition else (("model", "responses", "simulation"), ("model", "responses"), ("model",)):
        if fits(smaller := replace(config, sheets=sheets)):
            yield f"use --sheets {','.join(sheets)}", smaller
            return
