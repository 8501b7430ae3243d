"""Each condition on the inputs stops the reference solver and `status` alike."""

import re
from pathlib import Path

import pytest
from sheets import InIronCalc, edited, without_charts
from support import FAULTS, needs_libreoffice, values_in_libreoffice, written

import xlrbc
from xlrbc.contract.conditions import CONDITIONS

AR1 = "x = 0.5*x(-1) + e;"


def model(equations, *, steady="", shocks="var e; stderr 1;", end="stoch_simul(order=1);"):
    blocks = f"model; {equations} end; {steady} shocks; {shocks} end; {end}"
    return f"var x y; varexo e u; parameters a;\na = 0.5;\n{blocks}\n"


def closed(y):
    return f"steady_state_model; x = 0; y = {y}; end;"


PATH = "initval; x = 1; y = 1; end; steady;"
# Each model is sound as it stands, and breaks its condition at the values beside it.
BROKEN = {
    "PARAMETER_ASSUMPTION": ("money", {"g": -0.02}),
    "STEADY_STATE_ASSUMPTION": ("hansen", {"A": 0.5}),
    "REAL_VALUES": (model(f"{AR1} y = log(a) + x;", steady=closed("log(a)")), {"a": -1}),
    "STEADY_STATE": (model(f"{AR1} y = a + x;", steady=closed("2*a^2")), {"a": 0.6}),
    "ONE_STEADY_STATE": (
        model(f"{AR1} y = a*y(-1) + (1 - a)*2 + x - 2*x(+1);", steady="initval; x = 1; end;"),
        {"a": 1},
    ),
    "POSITIVE": ("ramsey", {"endval_gov": 3}),
    "LOGARITHMS": (
        model(
            "x = x(-1)^0.5*exp(e); y = a*x;",
            steady="steady_state_model; x = 1; y = a; end;",
            end="stoch_simul(order=1, loglinear);",
        ),
        {"a": -1},
    ),
    "NO_KINK": (
        model(f"{AR1} y = max(a + x, 0);", steady="initval; y = 1; end;", shocks="var e; stderr 0.01;"),
        {"a": 0},
    ),
    "FINITE_DERIVATIVES": (model(f"{AR1} y = sqrt(a + x);", steady=closed("sqrt(a)")), {"a": 0}),
    "DETERMINED": (model(f"{AR1} a*y = a*x;", steady=closed(0)), {"a": 0}),
    "NOT_TOO_MANY_ROOTS": (model(f"{AR1} y = a*y(+1) + x;", steady=closed(0)), {"a": 2}),
    "NOT_TOO_FEW_ROOTS": (model(f"{AR1} y = a*y(-1) + x;", steady=closed(0)), {"a": 1.000005}),
    "RANK": (model("x = a*x(-1) + e; y = a*y(+1) + u;", steady=closed(0)), {"a": 2}),
    "SHOCK_SIZES": (model(f"{AR1} y = x;", steady=closed(0), shocks="var e = a - 0.1;"), {"a": 0}),
    "CORRELATIONS": (
        model(f"{AR1} y = u;", steady=closed(0), shocks="var e = 1; var u = 1; corr e, u = a;"),
        {"a": 1.5},
    ),
    "FINITE_SECOND_DERIVATIVES": (
        model(f"{AR1} y = (a + x)^1.5;", steady=closed("a^1.5"), end="stoch_simul(order=2);"),
        {"a": 0},
    ),
    "SOLOW_RESIDUAL": ("nk", {"shock_mode": "data"}),
    "PATH": (
        model(
            "x = 1 + u; y^2 = 0.1*y(+1) + 0.9*x - a*e;",
            steady=PATH,
            shocks="var e; periods 2; values 0.1;",
            end="simul(periods=20);",
        ),
        {"a": 100},
    ),
}


def test_every_condition_has_a_case():
    assert set(BROKEN) == set(CONDITIONS)


@pytest.mark.parametrize("name", BROKEN)
def test_a_broken_condition_is_refused_and_shown(built, name):
    source, values = BROKEN[name]
    file = written(Path("model.mod").resolve(), source) if ";" in source else source
    with pytest.raises(xlrbc.InputError, match=re.escape(CONDITIONS[name].failure)):
        xlrbc.solve(file, inputs=values, order=2 if "order=2" in source else None)
    sound = built(file, short=";" in source)
    assert InIronCalc(sound)["status"].startswith("OK")
    typed = edited(sound, values)
    assert CONDITIONS[name].failure in InIronCalc(typed)["status"]


@needs_libreoffice
def test_values_that_only_just_break_a_model(built):
    files = []
    for file in sorted((FAULTS / "typed").glob("*.mod")):
        name, value = re.search(r"type (\w+) = ([\d.]+)", file.read_text()).groups()
        files.append(edited(built(file, short=True), {name: float(value)}, f"{file.stem}.xlsx", without_charts))
    statuses = {workbook.path.stem: workbook["status"] for workbook in values_in_libreoffice(files)}
    assert len(statuses) == 5
    assert not {name: text for name, text in statuses.items() if text.startswith(("OK", "#"))}


def test_a_root_just_below_one_has_a_finite_variance():
    file = written("model.mod", model("x = a*x(-1) + e; y = x;", steady=closed(0)))
    workbook = InIronCalc(edited(xlrbc.build(file).path, {"a": 0.999998}))
    assert workbook["sd_x"] == pytest.approx((1 - 0.999998**2) ** -0.5, rel=1e-8)


def test_a_passive_rule_explains_the_taylor_principle(built):
    assert "Taylor principle" in InIronCalc(edited(built("nk"), {"phi_pi": 0.8}))["status"]
