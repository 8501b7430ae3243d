"""`check` passes what is right, and fails what is wrong at the right cell."""

import random
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from sheets import Stored, edited
from support import CYCLE_MODELS, INPUTS, needs_libreoffice, refusal, run, shortened, written

import xlrbc
from xlrbc.operations.building import proved_workbook, reference_for
from xlrbc.operations.loading import load_config
from xlrbc.spreadsheet.dependencies import Dependencies
from xlrbc.spreadsheet.embedded import Calculation
from xlrbc.spreadsheet.grid import Formula, Range
from xlrbc.spreadsheet.libreoffice import convert
from xlrbc.spreadsheet.reader import read_book
from xlrbc.verify.compare import compare_formulas, compare_values
from xlrbc.verify.expectations import expectations


@pytest.mark.parametrize("engine", ["embedded", pytest.param("libreoffice", marks=needs_libreoffice)])
def test_changed_inputs_pass(built, engine):
    changes = {"beta": 0.97, "alpha": "=1/4", "seed": 7, "ratio_k_y": 9, "data_y": [15.5], "Model!R5": "=ss_y*2"}
    result = run("check", edited(built(short=engine != "embedded"), changes), "--engine", engine)
    assert result.exit_code == 0, result.output
    assert "cells with the reference solver; the largest difference is" in result.stdout


@pytest.mark.parametrize(
    ("changes", "cell", "cause"),
    [
        ({"Model!D17": "=-a_21*b_13/(a_11*a_22)+b_22/a_22"}, "Model!D17", "was changed"),
        ({"Model!B21": -0.979}, "Model!B21", "was overwritten"),
        ({"Model!E100": None, "Model!E150": 0}, "Model!E100", "was overwritten"),
        ({"multiplier": 16807}, "Workings!", "was changed"),
        ({"status": "OK"}, "Model!C1", "was overwritten"),
    ],
)
def test_a_touched_formula_fails_at_its_cell(built, changes, cell, cause):
    result = run("check", edited(built(), changes))
    assert result.exit_code == 1
    assert cell in result.stdout
    assert cause in result.stdout


def test_a_formula_replaced_by_its_own_value_fails(built):
    report = xlrbc.check(edited(built(), {"ss_k": Stored(built())["ss_k"]}))
    assert (report.ok, report.wrong_cell) == (False, "Model!D6")


def blocks_of(book):
    """The formulas of each sheet, grouped by the heading above them and by their column."""
    for sheet in book.sheets.values():
        groups, heading = {}, 0
        for position in sorted(sheet.cells):
            if "heading" in sheet.styles[position]:
                heading = position[0]
            elif isinstance(sheet.cells[position], Formula):
                groups.setdefault((heading, position[1] if sheet.name in ("Model", "Method") else 0), []).append(
                    position
                )
        yield from ([Range(sheet.name, *position) for position in group] for group in groups.values())


@pytest.mark.parametrize("model", CYCLE_MODELS)
def test_a_mutation_in_any_block_is_caught(built, model):
    config = load_config(model, **shortened(model))
    layout = proved_workbook(config)[0].layout
    calculation, on_disk, choose = (
        Calculation(layout.book),
        read_book(built(model, short=True)),
        random.Random(1).choice,
    )
    expected = expectations(reference_for(config), {key[0] for key in layout.results})
    documented = [area for name, area in layout.book.defined.items() if name.startswith(("ss_", "irf_", "sim_", "sd_"))]

    def results():
        calculation.recalculate()
        found = [calculation.value(Range(area.sheet, *at)) for area in documented for at in area.positions()]
        return np.array([x if isinstance(x, float) else np.nan for x in found])

    right, changed_a_result = results(), 0
    precedents = {Range(area.sheet, *at) for area in documented for at in area.positions()}
    precedents |= Dependencies(layout.book).precedents(documented)
    assert np.isfinite(right).all()
    for cell in map(choose, list(blocks_of(layout.book))):
        original = layout.book.content(cell)
        mutant = Formula(f"=1.01*({original[1:]})+0.001")
        on_disk.set_content(cell, mutant)
        assert compare_formulas(layout, on_disk).wrong_cell == cell.label
        on_disk.set_content(cell, original)
        if (cell.row, cell.column) in layout.book.sheets[cell.sheet].arrays or cell not in precedents:
            continue
        # Had we written the mutant ourselves, the reference solver alone would have to catch it.
        calculation.set(cell, mutant)
        if (~(np.abs(results() - right) <= 1e-6 * np.maximum(1, np.abs(right)))).any():
            changed_a_result += 1
            assert not compare_values(layout.book, layout.results, expected, calculation.values()).ok, cell.label
        calculation.set(cell, original)
    assert changed_a_result >= 8


@pytest.mark.parametrize("model", ["hokari", "hansen", "growth", "crra", "hansen-lq"])
def test_every_result_that_the_reference_computes_is_compared(model):
    config = load_config(model)
    layout = proved_workbook(config)[0].layout
    unused = [
        key
        for key in expectations(reference_for(config), ("irf", "eps", "sd", "calibrated", "data_cycle"))
        if key not in layout.results and key[0] not in layout.book.defined
    ]
    assert [key for key in unused if key[0] == "value" and key[1] not in config.model.shocks] == []
    assert {key[0] for key in unused} <= {"policy", "stable_roots", "value"}


def test_a_cell_typed_into_an_array_fails(built):
    file = built(INPUTS / "linear-nk.mod")
    area = read_book(file).defined["rule_on_states"]
    tampered = read_book(file)
    tampered.set_content(area.cell(1, 1), Formula("=1"))
    layout = proved_workbook(load_config(INPUTS / "linear-nk.mod"))[0].layout
    assert compare_formulas(layout, tampered).wrong_cell == area.cell(1, 1).label


def test_invalid_inputs_and_foreign_files_exit_2(built):
    assert "Model!B4: beta = 1.2 is out of range" in refusal("check", edited(built(), {"beta": 1.2}))
    assert "holds the text" in refusal("check", edited(built(), {"beta": "0,99"}))
    assert "newer xlrbc" in refusal("check", edited(built(), {"xlrbc_format": 99}))
    openpyxl.Workbook().save("foreign.xlsx")
    assert "not written by xlrbc" in refusal("check", "foreign.xlsx")
    assert "not an .xlsx workbook" in refusal("check", written("text.xlsx", "hello"))
    Path("cut.xlsx").write_bytes(built().read_bytes()[:50_000])
    assert "damaged" in refusal("check", "cut.xlsx")
    assert "no such file" in refusal("check", "absent.xlsx")


def test_a_workbook_of_another_release_is_checked_by_its_names(built):
    other = {"xlrbc_layout": "another", "beta": 0.97}
    report = xlrbc.check(edited(built(), other))
    assert report.ok
    assert "not its formulas" in report.notes[0]
    assert not xlrbc.check(edited(built(), other | {"b_12": "=0.1"})).ok
    assert xlrbc.check(edited(built(), other | {"sd_y": 0.01})).problem.endswith("it holds no formula.")


@needs_libreoffice
def test_libreoffice_is_stopped_at_the_time_limit(built):
    with pytest.raises(xlrbc.InputError, match="did not finish"):
        convert([built()], Path("out"), seconds=0.01)
