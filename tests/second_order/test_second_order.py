"""The second-order solution, held against Dynare 5.3 and against closed forms."""

import json
import math
import re

import pytest
from sheets import InIronCalc, Stored, edited, without_charts
from support import DATA, dynare, needs_libreoffice, refusal, run, values_in_libreoffice, written

import xlrbc
from xlrbc.operations.saved_workbook import SavedWorkbook

FOLDER = DATA / "second-order"
FILES = sorted(FOLDER.glob("*.mod"))
WELFARE = FOLDER / "welfare.mod"
CLOSE = {"rel": 1e-6, "abs": 1e-9}


def typed_into(workbook, case, target):
    shocks = {f"typed_{name}": path for name, path in case["shocks"].items()}
    return edited(workbook, {**case["set"], "shock_mode": "typed", **shocks}, target, without_charts)


def assert_equals_dynare(workbook, case):
    assert workbook["status"].startswith("OK"), workbook["status"]
    for name, mean in case["mean"].items():
        assert workbook[f"risk_{name}"] == pytest.approx(case["risk"][name], **CLOSE), name
        assert workbook[f"mean_{name}"] == ("no mean" if mean is None else pytest.approx(mean, **CLOSE)), name
        assert workbook[f"pruned_{name}"][:12] == pytest.approx(case["pruned"][name], **CLOSE), name


@pytest.mark.parametrize("file", FILES, ids=lambda file: file.stem)
def test_solve_and_the_written_file_equal_dynare_at_other_parameters(built, file):
    for case in dynare(file):
        results = xlrbc.solve(file, inputs=case["set"])
        assert results.to_dict()["risk"] == pytest.approx(case["risk"], **CLOSE)
        means = {name: None if mean is None else pytest.approx(mean, **CLOSE) for name, mean in case["mean"].items()}
        assert results.to_dict()["mean"] == means
        squared = results.second_order_policy.loc[f"{next(iter(case['shocks']))}²"]
        assert squared.tolist() == pytest.approx(list(case["first_shock_squared"].values()), **CLOSE)
        assert_equals_dynare(InIronCalc(typed_into(built(file, short=True), case, "typed.xlsx")), case)


@needs_libreoffice
def test_libreoffice_equals_dynare_at_other_parameters(built):
    typed = [typed_into(built(file, short=True), dynare(file)[1], f"{file.stem}.xlsx") for file in FILES]
    for file, workbook in zip(FILES, values_in_libreoffice(typed), strict=True):
        assert_equals_dynare(workbook, dynare(file)[1])
        assert not workbook.errors()


def test_the_first_order_names_keep_their_values_and_check_proves_the_second(built):
    second = Stored(built(WELFARE, short=True))
    first = Stored(xlrbc.build(WELFARE, "first.xlsx", periods=20, order=1).path)
    assert "risk_c" not in first
    for name in (name for name in first.names if name.startswith(("ss_", "irf_", "sim_", "sd_"))):
        assert second[name] == first[name]
    assert xlrbc.check(edited(second.path, {"gamma": 2, "start_k": 0.5})).ok
    assert "risk_c" in xlrbc.check(edited(second.path, {"risk_c": 0})).problem
    assert "pruned_c" in Stored(xlrbc.build(second.path, "again.xlsx").path)


def test_a_model_without_states_has_the_lognormal_mean_to_second_order():
    text = "var y p; varexo e; model; y = exp(e); p = y(+1)^3; end; initval; y = 1; p = 1; end;"
    file = written("model.mod", f"{text} shocks; var e; stderr 0.1; end; stoch_simul(order=2);")
    workbook = Stored(xlrbc.build(file, periods=20).path)
    assert [workbook[name] for name in ("risk_y", "mean_y", "risk_p")] == pytest.approx([0, 1.005, 0.045])


@pytest.mark.parametrize("model", ["hokari", "growth-unit-root", "nk"])
def test_a_built_in_model_is_proved_at_second_order(model):
    inputs = {} if model == "nk" else {"start_k": -0.1, "start_z": 0.02}
    made = xlrbc.build(model, order=2, periods=20, inputs=inputs, sheets="second-order")
    assert made.report.ok
    assert math.isfinite(Stored(made.path)["mean_i"])


def test_a_file_without_an_order_stays_at_first_order_and_mentions_the_option():
    file = written("model.mod", WELFARE.read_text().replace("order=2, ", ""))
    result = run("solve", file, "--json")
    assert "--order 2" in result.stderr
    assert "risk" not in json.loads(result.stdout)
    assert "Correction for risk" in run("solve", file, "--order", "2").stdout


def test_past_the_limit_the_file_falls_back_and_the_option_is_refused():
    file = written("model.mod", WELFARE.read_text().replace("rho*z(-1)", "rho*z(-10)"))
    made = xlrbc.build(file, sheets="model")
    assert any(note.startswith("Warning") and "11 state variables" in note for note in made.notes)
    assert "first order only" in made.status
    assert "at most 10 state variables" in refusal("build", file, "--order", "2", "-o", "other.xlsx")


def test_a_file_without_second_derivatives_falls_back_with_a_warning():
    text = "var x y; varexo e; model; x = 0.5*x(-1) + e; y = x^1.5; end; shocks; var e; stderr 1; end;"
    file = written("model.mod", f"{text} stoch_simul(order=2);")
    for notes in (xlrbc.solve(file).notes, xlrbc.build(file, sheets="model").notes):
        assert any(note.startswith("Warning") and "no finite second derivative" in note for note in notes)


def test_an_order_that_cannot_be_given_is_refused():
    assert "must be 1 or 2" in refusal("solve", "--order", "3")
    assert "perfect-foresight" in refusal("build", "solow", "--order", "2")


@pytest.mark.parametrize("model", ["nk", WELFARE], ids=["built-in", "file"])
def test_the_note_explains_the_second_order_and_prints_its_results(model):
    text = xlrbc.handout(model, "note.md", order=2, periods=20).read_text()
    assert text.count("**correction for risk**") == 1
    # Dynare's correction for risk in utility is -0.011189.
    assert ("0.01119" in text) == (model == WELFARE)


@pytest.mark.parametrize("inverse", ["A⁻¹", "r"])
def test_status_notices_an_inverse_that_has_lost_digits(built, inverse):
    stored = Stored(built(WELFARE, short=True))
    [title] = [cell for cell in stored.cells("Workings") if cell[0] == "A" and stored.at("Workings", cell) == inverse]
    corner = f"B{int(title[1:]) + 1}"
    area = re.search(r'ref="([^"]*)"', stored.cells("Workings")[corner][1])[1]
    inexact = (area, stored.formula(f"Workings!{corner}").replace("MINVERSE(", "1.00001*MINVERSE("))
    status = InIronCalc(edited(stored.path, {f"Workings!{corner}": inexact}))["status"]
    assert status.startswith("The second-order terms do not solve the model's equations")


def test_check_compares_the_second_order_in_a_workbook_that_another_release_laid_out(built, monkeypatch):
    monkeypatch.setattr(SavedWorkbook, "own_layout", None)
    workbook = built(WELFARE, short=True)
    assert xlrbc.check(workbook).ok
    assert "mean_c" in xlrbc.check(edited(workbook, {"mean_c": "=ss_c"})).problem
