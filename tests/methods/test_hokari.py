"""The first sheet against the paper, and against what students try."""

from itertools import takewhile
from pathlib import Path

import numpy as np
import pytest
from scipy import stats
from sheets import InIronCalc, Stored, edited, without_charts
from support import in_libreoffice, needs_libreoffice, pages_of, values_in_libreoffice

import xlrbc

# The paper's Figure 3, as printed.
FIGURE_3 = {
    "B13:B22": "-2.281068 -2.946097 0.1596828 0.7576402 4.382138 -5.817814 -4.49295 -4.432474 -0.979 -1",
    "D13:D19": "1.2915427 -0.070004 -0.332143 0.9728256 0.709151 -1.039019 1.0214505",
    "F13:F18": "-0.070003526 -0.070003526 -0.563836736 -0.420400422 -0.161991325 -0.772919895",
    "D23:D25": "0.8711423 1.1295514 1.0214505",
    "F23:F25": "-10.76589984 3.585044647 10.76589984",
}
CORRECTED = {
    "B3:B8": "0.333 0.984 3.48 0.025 0.979 0.0072",
    "D3:D11": "22.8923355 .1936226 .4383911 4.4324736 1 .5492030 .1108118 1.8919194 .0162602",
    "B13:B22": "-2.2810682 -2.3888508 -.0258801 .2003941 1.0775629 -4.7173906 -1.1883747 -4.4324736 -.979 -1",
    "D13:D19": "1.047251 .0113456 -.087851 .2392167 .9421945 -.2773845 1.0214505",
    "F13:F18": ".0113456 .0113456 2.1243980 -.1265099 .0214534 2.9121719",
    "D23:D25": ".9207411 1.0687043 1.0214505",
    "F23:F25": "-1.7448532 .5810361 1.7448532",
}


def assert_digits(workbook, table):
    for address, printed in table.items():
        for value, digits in zip(workbook[f"Model!{address}"], printed.split(), strict=True):
            assert round(value, len(digits.partition(".")[2])) == float(digits), address


def test_the_papers_cells_hold_the_corrected_figures(built):
    workbook = Stored(built())
    assert_digits(workbook, CORRECTED)
    assert workbook["Model!A29"] == "t"
    assert workbook["Model!A30:J30"] == [0] * 10
    assert workbook["Model!A230"] == len(workbook["sim_y"]) == len(workbook["eps_e"]) == 200
    for column, name in zip("BCDEFGHIJ", ["eps_e", *(f"sim_{x}" for x in "zkclyiwr")], strict=True):
        assert workbook[f"Model!{column}31:{column}230"] == workbook[name]


def test_as_published_gives_figure_3_and_says_that_it_is_wrong(built):
    default = Stored(built())
    for workbook in (
        Stored(xlrbc.build(inputs={"as_published": True}).path),
        InIronCalc(edited(built(), {"as_published": True})),
    ):
        assert_digits(workbook, FIGURE_3)
        assert workbook["status"].startswith("WRONG")
        assert all(cause in workbook["status"] for cause in ("(7)", "m21", "σ²"))
        assert workbook["eps_e"] == pytest.approx(0.0072 * np.array(default["eps_e"]))
        assert "as_published" in xlrbc.check(workbook.path).problem


def test_full_depreciation_has_its_closed_form(built):
    # With δ = 1 a share αβ of output is saved, and hours never move.
    workbook = InIronCalc(edited(built(), {"delta": 1}))
    assert workbook["ss_i"] / workbook["ss_y"] == pytest.approx(0.333 * 0.984)
    assert workbook["method_root"] == pytest.approx(0.333)
    assert workbook["sim_l"] == pytest.approx([0] * 200, abs=1e-13)
    assert workbook["sim_c"] == pytest.approx(workbook["sim_y"])


@pytest.mark.parametrize("rho", [0, -0.5, -0.999, 0.999, 0.9999])
def test_unfiltered_technology_has_the_variance_of_an_ar1(built, rho):
    workbook = InIronCalc(edited(built(short=True), {"rho": rho, "hp_lambda": 0}))
    assert workbook["sd_z"] == pytest.approx(0.0072 / np.sqrt(1 - rho**2), rel=1e-9)


FIRST_TRIES = [
    {"rho": 0},
    {"rho": 1},
    {"rho": 1, "hp_lambda": 0},
    {"rho": -0.99},
    {"rho": "=1/lambda_2"},
    {"delta": 1},
    {"sigma": 0},
    {"hp_lambda": 129600},
    {"hp_lambda": 6.25, "start_k": -0.2, "start_z": 0.05},
    {"shock_mode": "random"},
    {"shock_mode": "typed"},
    {"shock_mode": "data"},
    {"as_published": "false"},
]
NO_SOLUTION = [
    ({"beta": 1.2}, "beta must be a number above 0 and below 1: households"),
    ({"rho": 1.3}, "rho must be a number above -1 and at most 1"),
    ({"alpha": "a third"}, "alpha is empty or holds text"),
    ({"delta": None}, "delta is empty or holds text"),
    ({"gamma": "=1/0"}, "gamma is empty or holds text"),
    ({"sigma": -1}, "sigma must be"),
    ({"seed": 1.5}, "seed must be a whole number"),
    ({"shock_mode": "dice"}, "shock_mode must be one of"),
    ({"as_published": "maybe"}, "as_published must be TRUE or FALSE"),
    ({"hp_lambda": 5e6}, "hp_lambda is too large"),
    ({"typed_e": ["big"]}, "A typed shock"),
    ({"Model!E40": 0.5}, "The simulated path violates"),
    ({"Model!D17": 0.9}, "The policy function does not solve"),
    ({"Model!F15": 2}, "M₀Q = QΛ"),
]


@pytest.mark.parametrize("changes", FIRST_TRIES, ids=str)
def test_what_students_try_first_works(built, changes):
    # 1/λ2 is typed as a number, as a formula would be circular.
    changes = {
        name: Stored(built())["method_root"] if value == "=1/lambda_2" else value for name, value in changes.items()
    }
    workbook = InIronCalc(edited(built(short=True), changes))
    assert workbook["status"].startswith("OK")
    assert workbook.errors() == []
    assert xlrbc.check(workbook.path).problem is None


@pytest.mark.parametrize(("changes", "complaint"), NO_SOLUTION, ids=str)
def test_status_says_what_is_wrong(built, changes, complaint):
    assert complaint in InIronCalc(edited(built(short=True), changes))["status"]


@needs_libreoffice
def test_libreoffice_agrees_on_edge_cases_and_complaints(built):
    good = [changes for changes in FIRST_TRIES if changes.get("rho") != "=1/lambda_2"]
    good.append({"rho": Stored(built())["method_root"]})
    bad = NO_SOLUTION[:5]
    files = [
        edited(built(short=i > 0), changes, f"{i}.xlsx", without_charts)
        for i, changes in enumerate(good + [changes for changes, _ in bad])
    ]
    saved = values_in_libreoffice(files)
    for changes, workbook in zip(good, saved, strict=False):
        assert workbook["status"].startswith("OK"), changes
        assert workbook.errors() == [], changes
    for (_, complaint), workbook in zip(bad, saved[len(good) :], strict=True):
        assert complaint in workbook["status"]
    assert saved[0]["eps_e"] == pytest.approx(Stored(built())["eps_e"], abs=1e-14)


def test_a_typed_shock_gives_the_impulse_response(built):
    workbook = InIronCalc(edited(built(), {"shock_mode": "typed", "typed_e": [0.0072]}))
    assert workbook["sim_c"][:40] == pytest.approx(workbook["irf_c_e"])


def test_starting_capital_fades_at_the_stable_root(built):
    workbook = InIronCalc(edited(built(), {"sigma": 0, "start_k": -0.1}))
    assert workbook["sim_k"][:5] == pytest.approx(-0.1 / 1.0687043 ** np.arange(1, 6))


def test_random_draws_change_and_seeded_ones_stay(built):
    seeded = Stored(built())["eps_e"]
    assert InIronCalc(edited(built(), {"beta": 0.9}))["eps_e"] == pytest.approx(seeded, abs=1e-15)
    first, second = (InIronCalc(edited(built(), {"shock_mode": "random"}))["eps_e"] for _ in range(2))
    assert first != second


def test_draws_are_normal_and_unrelated_across_seeds_and_shocks():
    streams = []
    for seed in (1, 2, 3):
        workbook = Stored(xlrbc.build("growth", seed=seed, periods=1000).path)
        streams += [np.array(workbook["eps_e"]) / 0.025, np.array(workbook["eps_e_v"]) / 0.001]
    # Four standard errors of a correlation.
    assert np.abs(np.corrcoef([*streams, np.roll(streams[0], 1)]) - np.eye(7)).max() < 4 / np.sqrt(1000)
    assert stats.kstest(np.concatenate(streams), "norm").pvalue > 0.01


def test_the_baseline_stays_when_a_parameter_changes(built):
    before, after = Stored(built()), InIronCalc(edited(built(), {"rho": 0.5}))
    # Output is the first of eight columns, and its responses start in the sixth row.
    baseline = after["results_baseline"][40::8]
    assert baseline == pytest.approx(before["irf_y_e"])
    assert after["irf_y_e"][10] < baseline[10] / 10


@needs_libreoffice
def test_an_explosive_path_leaves_no_hashes_on_the_first_sheet():
    [printed] = in_libreoffice(
        [edited(xlrbc.build(sheets="model,guide", periods=60).path, {"rho": 1.3}, "explosive.xlsx")],
        Path("printed"),
        "pdf",
    )
    first_sheet = "".join(takewhile(lambda text: "Guide:" not in text, pages_of(printed)))
    assert "< -999%" in first_sheet
    assert "###" not in first_sheet


def test_every_sheet_shows_a_bad_status_in_a_frozen_banner_that_changes_colour(built):
    stored = Stored(built())
    for sheet in stored.without_cells():
        rules = [rule.formula[0] for area in sheet.conditional_formatting for rule in area.rules if rule.formula]
        warnings = [rule for rule in rules if '<>"OK"' in rule]
        assert sheet.title == "Model" or (stored.formula(f"{sheet.title}!A2"), sheet.sheet_view.pane.ySplit >= 2) == (
            "=status",
            True,
        )
        assert warnings, sheet.title
        if sheet.title in ("Model", "Moments", "Method"):
            assert any("ISNUMBER" in rule for rule in warnings), sheet.title
