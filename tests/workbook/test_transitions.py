"""Perfect-foresight paths in cells, against Dynare."""

import json

import numpy as np
import pytest
from sheets import InIronCalc, Stored, edited, without_charts
from support import (
    PATH_MODELS,
    TRANSITIONS,
    assert_path_equals_dynare,
    dynare,
    in_gnumeric,
    needs_gnumeric,
    needs_libreoffice,
    refusal,
    run,
    values_in_libreoffice,
    written,
)

import xlrbc

FILES = sorted(TRANSITIONS.glob("*.mod"))
SOURCES = {file.name: (file, dynare(file)) for file in FILES}
SOURCES |= {name: (name, dynare(name)) for name in PATH_MODELS}


@pytest.mark.parametrize("name", SOURCES)
def test_solve_gives_dynares_path(name):
    source, cases = SOURCES[name]
    for case in cases:
        sets = [f"--set={name}={value}" for name, value in case["set"].items()]
        ours = json.loads(run("solve", source, *sets, "--json").stdout)["path"]
        for variable, path in case["path"].items():
            assert ours[variable] == pytest.approx(path, rel=1e-7, abs=1e-9), variable


@pytest.fixture(scope="module")
def typed_in_libreoffice(built, recalculated, tmp_path_factory):
    folder = tmp_path_factory.mktemp("paths")
    files = {
        (name, index): edited(built(source), case["set"], folder / f"{name}-{index}.xlsx", without_charts)
        for name, (source, cases) in SOURCES.items()
        for index, case in enumerate(cases)
    }
    # LibreOffice saves each built-in model once, for `check` to read. Of the other files, it exports the values.
    saved = {(name, len(dynare(name)) - 1) for name in PATH_MODELS}
    exported = {key: files.pop(key) for key in list(files) if key not in saved}
    workbooks = [*recalculated(files.values()), *values_in_libreoffice(exported.values())]
    return dict(zip([*files, *exported], workbooks, strict=True))


@needs_libreoffice
@pytest.mark.parametrize("name", SOURCES)
def test_the_path_follows_typed_parameters_in_libreoffice(typed_in_libreoffice, name):
    for index, case in enumerate(SOURCES[name][1]):
        assert_path_equals_dynare(typed_in_libreoffice[name, index], case)
        assert typed_in_libreoffice[name, index].errors() == []
    assert xlrbc.check(typed_in_libreoffice[name, index].path).problem is None


@needs_gnumeric
def test_the_path_follows_typed_parameters_in_gnumeric(built):
    case = SOURCES["zero-bound"][1][1]
    assert_path_equals_dynare(Stored(in_gnumeric(edited(built("zero-bound"), case["set"]))), case)


DISCOUNTED = """var p; varexo d; parameters b; b = 0.5;
model; p = b*p(+1) + d; end;
initval; d = 1; end; steady;
perfect_foresight_setup(periods=30); perfect_foresight_solver;"""


def test_a_typed_exogenous_path_is_foreseen_checked_and_carried_over():
    typed = edited(xlrbc.build(written("price.mod", DISCOUNTED)).path, {"exo_d": [1, 1, 1, 9]})
    prices = [2 + 8 * 0.5**lead for lead in (3, 2, 1, 0)] + [2] * 26
    assert InIronCalc(typed)["path_p"] == pytest.approx(prices)
    assert xlrbc.check(typed).ok
    assert Stored(xlrbc.build(typed, "again.xlsx").path)["path_p"] == pytest.approx(prices)


def test_a_horizon_that_is_too_short_is_not_ok():
    status = xlrbc.build("ramsey", periods=12).status
    assert not status.startswith("OK")
    assert "too short" in status
    assert "--periods" in status


def test_the_limit_on_a_path_names_periods():
    assert "--periods" in refusal("build", TRANSITIONS / "tax-reform.mod", "--periods", 5000)


def test_solow_is_written_row_by_row_and_knows_the_golden_rule(built):
    workbook = Stored(built("solow"))
    assert not any(b'<f t="array"' in workbook.parts[workbook.sheets[sheet]] for sheet in ("Model", "Path"))
    alpha, wear = workbook["alpha"], (1 + workbook["n"]) * (1 + workbook["g"]) - 1 + workbook["delta"]
    assert workbook["golden_k"] == pytest.approx((alpha / wear) ** (1 / (1 - alpha)))


def test_the_bound_binds_and_the_path_without_it_is_linear(built):
    workbook = Stored(built("zero-bound"))
    assert min(workbook["path_i"]) == pytest.approx(0, abs=1e-12)
    text = (TRANSITIONS / "zero-bound.mod").read_text()
    free = xlrbc.solve(written("free.mod", text.replace("max(0,", "max(-9,")))
    assert workbook["unbounded_i"] == pytest.approx(list(free.path["i"]))
    assert min(workbook["unbounded_i"]) < 0


def test_calibrate_works_on_a_transitions_steady_state():
    xlrbc.calibrate("ramsey", "ramsey.toml", targets=["k/y=3"], free=["beta"])
    steady = xlrbc.solve("ramsey.toml").steady_state
    assert steady["k"] / steady["y"] == pytest.approx(3)


def test_the_exact_response_is_the_closed_form_at_full_depreciation():
    # With log utility and δ = 1, hours stand still and the saving rate is constant, whatever is foreseen.
    path = xlrbc.build("hokari", inputs={"delta": 1, "rho": 0.5, "sigma": 0.01}, exact=True).path
    workbook = InIronCalc(edited(path, {"exact_size": 40, "exact_period": 3, "alpha": 0.3}))
    assert workbook["status"].startswith("OK"), workbook["status"]
    logs = np.array([0, 0] + [0.4 * sum(0.3**i * 0.5 ** (t - i) for i in range(t + 1)) for t in range(10)])
    assert workbook["exact_y"][:12] == pytest.approx(np.expm1(logs), abs=1e-9)
    assert workbook["linear_y"][:12] == pytest.approx(logs, abs=1e-9)
    assert workbook["exact_gap_y"] == pytest.approx(np.expm1(0.4) - 0.4)
    assert xlrbc.check(workbook.path).ok
