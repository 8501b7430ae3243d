"""From targets to parameters, by the command and in the workbook."""

import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sheets import InIronCalc, Stored, edited
from statsmodels.tsa.filters.hp_filter import hpfilter
from support import CYCLE_MODELS, EXAMPLES, dynare, refusal, run

import xlrbc


def test_a_calibrated_workbook_meets_its_targets():
    targets = ["l=0.27", "k/y = 9,1", "sd(y)=1.8%", "autocorr(y)=0.7"]
    free = [f"--free={name}" for name in ("γ", "delta", "sigma", "rho")]
    assert run("calibrate", *(f"--target={target}" for target in targets), *free, "-o", "found.toml").exit_code == 0
    workbook = Stored(xlrbc.build("found.toml").path)
    reached = [workbook["ss_l"], workbook["ss_k"] / workbook["ss_y"], workbook["sd_y"], workbook["Moments!D6"]]
    assert reached == pytest.approx([0.27, 9.1, 0.018, 0.7], abs=1e-8)
    assert workbook["delta"] == pytest.approx(0.333 / 9.1 - 1 / 0.984 + 1)


def test_a_users_model_is_found_from_its_parameter_file():
    Path("elsewhere").mkdir()
    xlrbc.calibrate(EXAMPLES / "my.mod", "elsewhere/found.toml", targets=["k/y=2"], free=["beta"])
    assert xlrbc.solve("elsewhere/found.toml").parameters["beta"] == pytest.approx(1 / (1 + 1 / 6 - 0.025))


def test_the_data_give_the_targets():
    file = EXAMPLES / "fredgraph.csv"
    data = pd.read_csv(file)
    assert run("calibrate", "hansen", "--data", file, "-o", "found.toml").exit_code == 0
    workbook = Stored(xlrbc.build("found.toml").path)
    assert workbook["ss_i"] / workbook["ss_y"] == pytest.approx((data.GPDIC1 / data.GDPC1).mean(), abs=1e-8)
    assert workbook["sd_y"] == pytest.approx(hpfilter(np.log(data.GDPC1), 1600)[0].std(), abs=1e-8)
    assert tomllib.loads(Path("found.toml").read_text())["parameters"]["rho"] == 0.95
    assert "depends on the units" in refusal(
        "calibrate", "--data", file, "--target", "y=data", "--free", "gamma", "-o", "x.toml"
    )


@pytest.mark.parametrize(
    ("targets", "free", "cause"),
    [
        (["l=1.5"], ["gamma"], "cannot be met"),
        (["l=0.3", "k/y=20"], ["gamma"], "cannot be met"),
        (["k/y=9"], ["gamma"], "none of them responds to gamma"),
        (["k/y=9", "y/k=1/9"], ["beta", "delta"], "can offset each other"),
        (["k/y=9"], ["beta", "delta"], "cannot pin down"),
        (["hours=0.3"], ["gamma"], "Unknown name"),
        (["k/=9"], ["beta"], "not complete"),
        (["l"], ["gamma"], "EXPR=VALUE"),
        (["l=0.3"], ["seed"], "not a parameter"),
        ([], [], "at least one"),
    ],
)
def test_targets_that_do_not_work_write_nothing(targets, free, cause):
    options = [*(f"--target={target}" for target in targets), *(f"--free={name}" for name in free)]
    assert cause in refusal("calibrate", *options, "-o", "found.toml")


@pytest.mark.parametrize("model", CYCLE_MODELS)
def test_dynares_ratios_typed_into_the_sheet_give_its_parameters_back(built, model):
    case = dynare(model)[1]
    y, i, k, hours, w = (case["steady_state"][name] for name in "yiklw")
    ratios = {"ratio_labour_share": w * hours / y, "ratio_k_y": k / y, "ratio_i_y": i / y, "ratio_hours": hours}
    workbook = InIronCalc(edited(built(model, short=True), ratios))
    implied = {name: workbook[f"calibrated_{name}"] for name in case["parameters"] if f"calibrated_{name}" in workbook}
    assert len(implied) == 4
    assert implied == pytest.approx({name: case["parameters"][name] for name in implied}, rel=1e-7)
