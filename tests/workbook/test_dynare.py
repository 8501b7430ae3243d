"""The reference solver and the workbooks against Dynare, in every engine."""

import json

import pytest
from sheets import InIronCalc, Stored, edited, without_charts
from support import (
    GOOD_FILES,
    INPUTS,
    MODELS,
    ROOT,
    assert_equals_dynare,
    dynare,
    in_gnumeric,
    needs_gnumeric,
    needs_libreoffice,
    run,
    values_in_libreoffice,
    written,
)

import xlrbc

CASES = [(model, case) for model in MODELS for case in dynare(model)] + [(file, dynare(file)) for file in GOOD_FILES]


@pytest.mark.parametrize(("model", "case"), CASES, ids=lambda x: getattr(x, "stem", None))
def test_solve_prints_dynares_results(model, case):
    sets = [part for name, value in case.get("set", {}).items() for part in ("--set", f"{name}={value}")]
    ours = json.loads(run("solve", model, *sets, "--json").stdout)
    assert set(ours) - {"quantities"} == {"set", *case} - {"pruned"}
    for key in case.keys() - {"set", "irf", "pruned"}:
        assert ours[key] == {
            name: x if x is None else pytest.approx(x, rel=1e-7, abs=1e-9) for name, x in case[key].items()
        }
    assert set(ours["irf"]) == set(case["irf"])
    for key, response in case["irf"].items():
        assert ours["irf"][key][:20] == pytest.approx(response, rel=1e-7, abs=1e-9)


@pytest.mark.parametrize("model", MODELS)
def test_stored_values_of_a_built_in_model(built, model):
    assert_equals_dynare(Stored(built(model)), dynare(model)[0], built_in=True)


@pytest.mark.parametrize("file", GOOD_FILES, ids=lambda file: file.stem)
def test_stored_values_of_a_model_file(built, file):
    assert_equals_dynare(Stored(built(file)), dynare(file), built_in=False)
    assert xlrbc.check(built(file)).ok


@pytest.fixture(scope="module")
def typed_in_libreoffice(built, recalculated, tmp_path_factory):
    folder = tmp_path_factory.mktemp("typed")
    # A short workbook has every kind of formula. IronCalc, below, recalculates each model at its full length.
    files = {
        (model, index): edited(
            built(model, short=(model, index) != ("hokari", 2)),
            case["set"],
            folder / f"{model}-{index}.xlsx",
            without_charts,
        )
        for model in MODELS
        for index, case in enumerate(dynare(model))
        if case["set"]
    }
    # `check` needs a saved file. For a model's other cases, the values are enough.
    exported = {key: files.pop(key) for key in list(files) if key[1] < len(dynare(key[0])) - 1}
    for file in GOOD_FILES:
        away, back = DETOURS[file.stem]
        files[file] = edited(
            xlrbc.build(file, folder / "away.xlsx", inputs=away, periods=20).path,
            back,
            folder / f"{file.stem}.xlsx",
            without_charts,
        )
    workbooks = [*recalculated(files.values()), *values_in_libreoffice(exported.values())]
    return dict(zip([*files, *exported], workbooks, strict=True))


@needs_libreoffice
@pytest.mark.parametrize("model", MODELS)
def test_parameters_typed_in_and_recalculated_by_libreoffice(typed_in_libreoffice, model):
    for index, case in enumerate(dynare(model)[1:], 1):
        workbook = typed_in_libreoffice[model, index]
        assert_equals_dynare(workbook, case, built_in=True)
        assert workbook.errors() == []
    assert xlrbc.check(workbook.path).problem is None


# Built at other values, and then given back the file's own, for which Dynare's results are known.
DETOURS = {
    "logs-initval": (
        {"del": 0.06, "yearly_rate": 0.1, "alph": 0.25},
        {"del": 0.025, "yearly_rate": 0.04, "alph": 1 / 3},
    ),
    "linear-nk": (
        {"phi1": 2.5, "c": 0.3, "correlation_eps1_eps2": -0.5},
        {"phi1_": 1.5, "c_": 0.8, "correlation_eps1_eps2": 0.3},
    ),
    "news-macros": ({"b": 0.1, "l_target": 0.5}, {"b": 0.6, "l_target": 1 / 3}),
    "functions": ({"rho": 0.1, "spread": 1}, {"rho": 0.8, "spread": 0.3}),
    "levels-loglinear": ({"people": 10, "delta": 0.1}, {"people": 30, "delta": 0.025}),
    "no-states": ({"phi": 3}, {"phi": 1.5}),
    "unit-root": ({"rho": 0.2}, {"rho": 0.7}),
}


@needs_libreoffice
@pytest.mark.parametrize("file", GOOD_FILES, ids=lambda file: file.stem)
def test_a_model_file_follows_its_parameters_in_libreoffice(typed_in_libreoffice, file):
    assert_equals_dynare(typed_in_libreoffice[file], dynare(file), built_in=False)
    assert xlrbc.check(typed_in_libreoffice[file].path).problem is None


@needs_gnumeric
@pytest.mark.parametrize("model", MODELS)
def test_parameters_typed_in_and_recalculated_by_gnumeric(built, model):
    case = dynare(model)[1]
    saved = in_gnumeric(edited(built(model, short=True), case["set"]))
    assert_equals_dynare(Stored(saved), case, built_in=True)
    assert xlrbc.check(saved).problem is None


@pytest.mark.parametrize("model", MODELS)
def test_parameters_typed_in_and_recalculated_by_ironcalc(built, model):
    case = dynare(model)[2]
    assert_equals_dynare(InIronCalc(edited(built(model), case["set"])), case, built_in=True)


@pytest.mark.parametrize("model", ["hansen", "growth-unit-root"])
def test_the_general_solver_on_a_built_in_models_file(model):
    file = written("own.mod", (ROOT / "templates" / "models" / model / "model.mod").read_text())
    assert_equals_dynare(Stored(xlrbc.build(file).path), dynare(model)[0], built_in=False)


def test_the_policy_table_is_dynares():
    # As Dynare 5.3 prints it for hokari.mod, to its six decimals.
    printed = {
        "Constant": [0.549203, 0.438391, 0.110812, 0.193623, 4.432474, 1.891919, 0.016260, 1],
        "k": [0.013018, 0.052306, -0.039288, -0.014928, 0.935712, 0.190707, -0.008331, 0],
        "z(-1)": [0.797797, 0.250770, 0.547027, 0.137494, 0.547027, 1.404812, 0.059936, 0.979],
        "e": [0.814910, 0.256150, 0.558761, 0.140443, 0.558761, 1.434945, 0.061222, 1],
    }
    file = ROOT / "templates" / "models" / "hokari" / "model.mod"
    table = Stored(xlrbc.build(file).path)["policy"]
    assert table == pytest.approx([value for row in printed.values() for value in row], abs=5e-7)
    assert list(xlrbc.solve(file).policy.index) == list(printed)


def test_the_percent_switch(built):
    file, case = INPUTS / "news-macros.mod", dynare(INPUTS / "news-macros.mod")
    workbook = InIronCalc(edited(built(file), {"as_percent": True}))
    assert workbook["sd_k"] == pytest.approx(100 * case["sd"]["k"] / case["steady_state"]["k"])
    assert workbook["sd_z"] == pytest.approx(case["sd"]["z"])
    assert xlrbc.check(workbook.path).ok
