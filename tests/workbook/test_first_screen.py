"""What a student meets: the first screen, the tabs, the baseline and the comparisons."""

import json
import re
import shutil
import subprocess

import numpy as np
import openpyxl
import pytest
from sheets import InIronCalc, Stored, edited
from support import (
    EXAMPLES,
    MODEL_FOLDERS,
    MODELS,
    PATH_MODELS,
    ROOT,
    assert_equals_dynare,
    dynare,
    needs_libreoffice,
    refusal,
)

import xlrbc

# What is left of 1366 × 768 under the toolbars and beside the row numbers.
SCREEN_WIDTH, SCREEN_HEIGHT, EMU_PER_PIXEL = 1310, 560, 9525


@pytest.mark.parametrize("model", [*MODELS, *PATH_MODELS, EXAMPLES / "my.mod"], ids=str)
def test_few_tabs_and_a_first_screen_with_inputs_status_and_charts(built, model):
    workbook = Stored(built(model))
    assert len(workbook.sheets) <= 12
    assert re.findall(r'<sheet name="(\w+)"[^>]*state=', workbook.parts["xl/workbook.xml"].decode()) == ["Record"]
    assert workbook.places("status")[0][0] == next(iter(workbook.sheets)) == "Model"
    sheet = workbook.without_cells(only="Model")["Model"]
    widths = {c: x.width for x in sheet.column_dimensions.values() for c in range(x.min - 1, x.max)}

    def is_on_screen(corner):
        right = sum(7 * widths.get(column, 9.14) for column in range(corner.col)) + corner.colOff / EMU_PER_PIXEL
        heights = (
            sheet.row_dimensions[row].height or sheet.sheet_format.defaultRowHeight for row in range(1, corner.row + 1)
        )
        return right <= SCREEN_WIDTH and sum(heights) * 4 / 3 + corner.rowOff / EMU_PER_PIXEL <= SCREEN_HEIGHT

    assert len(sheet._charts) >= 5
    assert all(is_on_screen(chart.anchor.to) for chart in sheet._charts)


@pytest.mark.parametrize("model", MODELS)
def test_the_papers_kind_of_workbook_is_small_and_live(model):
    path = xlrbc.build(model, sheets="model").path
    case = dynare(model)[1]
    workbook = InIronCalc(edited(path, case["set"]))
    assert len(workbook.sheets) <= 2
    assert workbook.count_of_formulas() <= 5000
    assert_equals_dynare(workbook, case, built_in=True, moments=False)
    assert xlrbc.check(workbook.path).ok
    assert len(Stored(xlrbc.build(workbook.path, "again.xlsx").path).sheets) <= 2


def test_a_chosen_part_brings_what_it_needs():
    workbook = Stored(xlrbc.build("hansen", sheets="model,moments").path)
    assert "Moments" in workbook.sheets
    assert "Data" not in workbook.sheets
    assert "moments" in refusal("build", "--sheets", "momnets")


def test_pasting_the_results_makes_them_the_baseline(built):
    changed = InIronCalc(edited(built(), {"rho": 0.5}))
    assert changed["results_now"] != changed["results_baseline"]
    pasted = edited(changed.path, {"results_baseline": changed["results_now"]}, "pasted.xlsx")
    assert xlrbc.check(pasted).problem is None
    assert InIronCalc(pasted)["built_rho"] == Stored(built())["rho"]


def test_the_list_picks_the_shock(built):
    workbook = Stored(built("nk"))
    assert workbook["shown_shock"] == "e_d"
    drawn = re.findall(r"<c:yVal><c:numRef><c:f>([^<]*)", workbook.parts["xl/charts/chart1.xml"].decode())
    picked = InIronCalc(edited(built("nk"), {"shown_shock": "e_m"}))
    assert len(drawn) == 2
    for line in drawn:
        assert workbook[line][:20] == pytest.approx(dynare("nk")[0]["irf"]["x_e_d"])
        assert picked[line][:20] == pytest.approx(dynare("nk")[0]["irf"]["x_e_m"])


def test_compared_cases_are_dynares_responses():
    case, other = dynare("hokari")[1], dynare("hansen")[0]
    values = " ".join(f"{name}={value}" for name, value in case["set"].items())
    workbook = Stored(xlrbc.build(compare=[values, "hansen"]).path)
    for number, theirs in enumerate((case, other), 1):
        response = np.array(theirs["irf"]["l_e"]) / theirs["steady_state"]["l"]
        assert workbook[f"compare_{number}_l_e"][:20] == pytest.approx(response, rel=1e-6, abs=1e-10)
        assert pytest.approx(theirs["steady_state"]["k"]) in workbook.values("Compare")
    assert xlrbc.check(workbook.path).ok
    assert "compare_2_y_e" in Stored(xlrbc.build(workbook.path, "again.xlsx").path)
    assert "4" in refusal("build", *[f"--compare=rho=0.{digit}" for digit in range(5)])


@pytest.mark.parametrize(("typed", "is_on"), [("TRUE", True), (1, True), ("false", False), (0, False)])
def test_a_switch_takes_text_and_numbers(built, typed, is_on):
    consumption = InIronCalc(edited(built(short=True), {"as_published": typed}))["irf_c_e"][0]
    assert (consumption < 0) == is_on


def test_a_users_model_starts_away_from_its_steady_state(built):
    workbook = InIronCalc(edited(built(EXAMPLES / "my.mod"), {"start_k": -0.1, "shock_mode": "typed"}))
    assert workbook["sim_k"][0] < workbook["sim_k"][10] < 0
    assert xlrbc.check(workbook.path).ok


@needs_libreoffice
@pytest.mark.skipif(subprocess.run(["env", "/usr/bin/python3", "-c", "import uno"]).returncode, reason="no python3-uno")
def test_the_first_edit_in_a_running_libreoffice_reaches_the_charts(built):
    files = [shutil.copy(built(model), f"{model}.xlsx") for model in ("nk", "zero-bound")]
    command = ["/usr/bin/python3", ROOT / "benchmarks" / "edit_in_libreoffice.py", "--edits=2", *files]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    assert len(json.loads(done.stdout)) == len(files)


def texts_of(workbook, sheet):
    return [text for text in workbook.values(sheet) if isinstance(text, str)]


def test_the_names_of_inputs_are_no_labels(built):
    for model in ("solow", "nk", "hokari", MODEL_FOLDERS / "solow" / "model.mod"):
        workbook = Stored(built(model))
        labels = texts_of(workbook, "Model") + [text for text in workbook.values("Checks", "A") if text]
        assert not re.search("initval_s|endval_s|s_from_1|shown_shock", " ".join(labels)), model
    assert "s in periods 1 to 10" in labels
    assert "capital share, α" in texts_of(Stored(built("solow")), "Model")


def test_a_third_is_shown_rounded(built):
    workbook = Stored(built("solow"))
    sheet = openpyxl.load_workbook(workbook.path, read_only=True)["Model"]
    assert [sheet[address].number_format for address in ("B3", "C3", "B4")] == ["0.0###", "0.0###", "General"]


def test_solows_first_years_follow_the_initial_saving_rate_until_they_are_set(built):
    changed = edited(built("solow"), {"initval_s": 0.25})
    assert InIronCalc(changed)["exo_s"][:11] == [0.25] * 10 + [0.3]
    assert xlrbc.check(changed).ok
    rebuilt = Stored(xlrbc.build(built("solow"), "rebuilt.xlsx", inputs={"initval_s": 0.1}).path)
    assert (rebuilt["s_from_1"], rebuilt.formula("s_from_1")) == (0.1, "=initval_s")
    assert xlrbc.solve("solow", inputs={"s_from_1": 0.2, "initval_s": 0.25}).path["s"].iloc[0] == 0.2
    typed = edited(built("solow"), {"s_from_1": 0.2}, "typed.xlsx")
    assert Stored(xlrbc.build(typed, "kept.xlsx", inputs={"initval_s": 0.1}).path)["s_from_1"] == 0.2


def test_a_path_has_settled_although_investment_hardly_moves(built):
    inputs = {"start": 1, "endval_tax": 0.3}
    assert InIronCalc(edited(built("ramsey"), inputs))["status"].startswith("OK")
    assert not xlrbc.solve("ramsey", inputs=inputs).notes
    assert "horizon" in xlrbc.solve("ramsey", inputs=inputs, periods=25).notes[0]


def test_ramseys_tabs_show_its_method_and_its_results(built):
    workbook = Stored(built("ramsey"))
    assert any("stacked Newton" in text for text in texts_of(workbook, "Method"))
    assert not any("residual" in text for text in texts_of(workbook, "Path"))
    gaps = np.array(workbook["path_k"]) - workbook["ss_k"]
    assert workbook["stable_eigenvalue"] == pytest.approx(gaps[61] / gaps[60], rel=1e-3)
