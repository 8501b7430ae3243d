"""The numbers of a page, in Chromium, against Dynare and against IronCalc."""

from contextlib import nullcontext
from pathlib import Path

import pytest
from browser import LARGEST_PAGE, opened, without_notes
from support import (
    INPUTS,
    MODELS,
    PATH_MODELS,
    TRANSITIONS,
    assert_equals_dynare,
    assert_path_equals_dynare,
    dynare,
    shortened,
)

from xlrbc.documents import content
from xlrbc.operations.building import proved_workbook
from xlrbc.operations.loading import load_config
from xlrbc.spreadsheet.grid import Formula, Range
from xlrbc.web.files import write_html
from xlrbc.web.page import page_html


def written_page(model, *, with_note=False, **options):
    workbook, _ = proved_workbook(load_config(model, **options))
    with nullcontext() if with_note else without_notes():
        write_html(Path("page.html"), page_html(workbook, content.lecture_note(workbook)))
    return workbook


def formula_cells(sheet):
    cells = {position for position, entry in sheet.cells.items() if isinstance(entry, Formula)}
    return cells | {position for area in sheet.arrays.values() for position in area.positions()}


def is_same(ours, theirs):
    if isinstance(theirs, float) and type(ours) in (int, float):
        return abs(ours - theirs) <= 1e-8 * max(1, abs(theirs))
    return ours == theirs and type(ours) is type(theirs)


def assert_every_cell_equals_ironcalc(page, workbook, inputs):
    page.set(inputs)
    workbook.recalculate(**{name: float(x) if type(x) is int else x for name, x in inputs.items()})
    differences, count = [], 0
    for sheet in workbook.book.sheets.values():
        if not (cells := formula_cells(sheet)):
            continue
        height, width = (1 + max(position[axis] for position in cells) for axis in (0, 1))
        values = page.get(str(Range(sheet.name, 0, 0, height, width)))
        rows = values if width > 1 and height > 1 else [values] if height == 1 else [[x] for x in values]
        count += len(cells)
        for row, column in sorted(cells):
            ours, theirs = rows[row][column], workbook.values[sheet.name][row, column]
            if not is_same(ours, theirs):
                differences.append((Range(sheet.name, row, column).label, ours, theirs, sheet.cells.get((row, column))))
    assert count > 100
    assert differences[:5] == []


@pytest.mark.parametrize("model", [*MODELS, *PATH_MODELS])
def test_a_built_in_model_equals_dynare_and_ironcalc_at_other_parameters(chromium, model):
    # More periods add no formulas of a new kind, and hardly any bytes. test_page_files.py weighs the full pages.
    options = {} if model in ("hokari", *PATH_MODELS) else shortened(model)
    workbook = written_page(model, with_note=model == "hokari", **options)
    assert Path("page.html").stat().st_size < LARGEST_PAGE
    with opened(chromium, "page.html") as page:
        for case in dynare(model):
            page.tab.get_by_role("button", name="Reset").dispatch_event("click")
            page.set(case["set"])
            if model in PATH_MODELS:
                assert_path_equals_dynare(page.named_cells(), case)
            else:
                assert_equals_dynare(page.named_cells() | {"xlrbc_model": model}, case, built_in=True)
        assert case["set"]
        assert_every_cell_equals_ironcalc(page, workbook, case["set"])
        assert page.lines(".baseline")


@pytest.mark.parametrize(
    ("model", "options", "inputs"),
    [
        (INPUTS / "functions.mod", {"periods": 20}, {"seed": 7, "as_percent": True}),
        (INPUTS / "unit-root.mod", {"periods": 20, "sheets": "model"}, {"as_percent": True}),
        ("hokari", {"periods": 20, "compare": "rho=0.5"}, {"as_published": True, "shock_mode": "data"}),
        ("hansen", {"periods": 20, "exact": True, "sheets": "model"}, {"exact_size": -8, "exact_period": 3}),
        ("hansen", {"periods": 20, "order": 2, "sheets": "model,simulation"}, {"sigma": 0.03, "beta": 0.97}),
    ],
    ids=["functions", "unit root", "as published", "exact", "second order"],
)
def test_the_options_of_build_give_pages_that_equal_ironcalc(chromium, model, options, inputs):
    workbook = written_page(model, with_note=isinstance(model, Path), **options)
    with opened(chromium, "page.html") as page:
        assert_every_cell_equals_ironcalc(page, workbook, inputs)
        for tab in page.tab.get_by_role("tab").all():
            tab.dispatch_event("click")
            assert page.lines() or page.tab.locator("td button:visible").first.inner_text()


@pytest.mark.parametrize("inputs", [{"phi_pi": 0.5}, {"beta": "text"}, {"rho_d": 1.2}, {"theta": 0}], ids=str)
def test_without_a_solution_the_status_is_the_workbooks(chromium, inputs):
    workbook = written_page("nk", sheets="model")
    workbook.recalculate(**inputs)
    with opened(chromium, "page.html") as page:
        page.set(inputs)
        assert page.get("status") == workbook.value("status")
        assert not page.get("status").startswith("OK")


def test_a_users_transition_equals_dynare(chromium):
    file = TRANSITIONS / "tax-reform.mod"
    written_page(file)
    with opened(chromium, "page.html") as page:
        for case in dynare(file):
            page.tab.get_by_role("button", name="Reset").dispatch_event("click")
            page.set(case["set"])
            assert_path_equals_dynare(page.named_cells(), case)


def test_the_page_has_every_formula_as_the_workbook_writes_it(chromium):
    workbook = written_page("hokari", periods=20)
    formulas = {
        Range(sheet.name, *position).label: entry
        for sheet in workbook.book.sheets.values()
        for position, entry in sheet.cells.items()
        if isinstance(entry, Formula)
    }
    with opened(chromium, "page.html") as page:
        assert dict(zip(formulas, page.get_all(list(formulas), "formula"), strict=True)) == formulas
