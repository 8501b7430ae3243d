"""The comparison with the reference solver, and the checks of quantities, fail when they should."""

from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import quad
from sheets import InIronCalc, edited
from support import written

import xlrbc
from xlrbc.operations.loading import load_config
from xlrbc.reference.reported import solve_config
from xlrbc.spreadsheet.grid import Book, Range
from xlrbc.verify.compare import compare_values
from xlrbc.verify.expectations import expectations
from xlrbc.verify.expected import Expected

SHOCKS = "shocks; var e; stderr 0.01; end; stoch_simul(order=1, irf=20);"


def is_accepted(expected, cells):
    area = Range("Sheet", 0, 0, len(cells), 1)
    values = {"Sheet": dict(zip(area.positions(), cells, strict=True))}
    return compare_values(Book(), {("result",): area}, {("result",): expected}, values).ok


def expected_for(source):
    return expectations(solve_config(load_config(written("model.mod", source + SHOCKS))), ("irf", "sd"))


def test_a_unit_root_excuses_no_other_variable_from_having_a_variance():
    expected = expected_for("var x p; varexo e; model; x = 0.6*x(-1) + e; p = p(-1) + x; end;")
    assert is_accepted(expected["sd", "p"], ["infinite"])
    assert is_accepted(expected["sd", "x"], [0.01 / 0.8])
    assert not is_accepted(expected["sd", "x"], ["infinite"])


def test_a_random_walk_has_a_finite_variance_under_a_monthly_filter():
    file = written("model.mod", "var p; varexo e; model; p = p(-1) + e; end;" + SHOCKS)
    typed = edited(xlrbc.build(file, periods=20).path, {"hp_lambda": 129600})

    def spectrum(frequency):
        penalty = 16 * 129600 * np.sin(frequency / 2) ** 4
        return (0.01 * penalty / (1 + penalty) / (2 * np.sin(frequency / 2))) ** 2 / np.pi

    assert InIronCalc(typed)["sd_p"] ** 2 == pytest.approx(quad(spectrum, 0, np.pi, points=[0.05], epsabs=0)[0])


@pytest.mark.parametrize(
    ("rho", "hp_lambda", "status"),
    [
        (0.9, 129600, "OK"),
        (0.99, 129600, "Caution: at this hp_lambda"),
        (1, 14400, "Caution: a filtered standard deviation"),
    ],
)
def test_a_nearly_double_unit_root_under_a_strong_filter_gets_a_caution(rho, hp_lambda, status):
    text = "var p g; varexo e; parameters rho; rho = 0.5; model; g = rho*g(-1) + e; p = p(-1) + g; end;"
    built = xlrbc.build(written("model.mod", text + SHOCKS), periods=20).path
    workbook = InIronCalc(edited(built, {"rho": rho, "hp_lambda": hp_lambda}))
    assert workbook["status"].startswith(status)
    assert isinstance(workbook["sd_p"], float) == (status == "OK")


def test_the_correlation_of_a_nearly_constant_variable_is_compared():
    expected = expected_for("var x y; varexo e; model; x = 0.6*x(-1) + e; y = 1 + 1e-6*x; end;")
    assert is_accepted(expected["population", "autocorr", "y"], [0.6])
    assert not is_accepted(expected["population", "autocorr", "y"], [0.5])


def test_a_large_steady_state_hides_no_error_in_a_coefficient():
    expected = expected_for("var k z; varexo e; model; k = 1e6 + z; z = 0.5*z(-1) + e; end;")["policy",]
    assert is_accepted(expected, [1e6, 0.0, 0.5, 0.5, 1.0, 1.0])
    assert not is_accepted(expected, [1e6, 0.0, 0.501, 0.5, 1.0, 1.0])


def test_the_response_of_a_tiny_variable_is_compared():
    source = "var x; varexo e; model; x = 1e-13*exp(e); end; steady_state_model; x = 1e-13; end;"
    expected = expected_for(source)["irf", "x", "e"]
    impulse = np.eye(len(expected.values))[0]
    assert is_accepted(expected, (1e-15 * impulse).tolist())
    assert not is_accepted(expected, (2e-15 * impulse).tolist())


def test_an_overflow_in_the_reference_solver_is_not_skipped():
    assert not is_accepted(Expected(np.inf), [1.0])


def folder_with(quantities):
    Path("own").mkdir()
    written("own/model.mod", "var x; varexo e; parameters a; a = 2; model; x = 0.5*x(-1) + e; end;" + SHOCKS)
    written("own/model.toml", f'format = 1\ntitle = "Own"\n[quantities]\n{quantities}')
    return "own"


def test_a_check_without_a_value_fails_unless_its_quantity_has_none():
    folder = folder_with('q = { formula = "a^2/(a + 3)", check = "log(q*(a + 3)) = 2*log(a)" }')
    with pytest.raises(xlrbc.InputError, match="The check of q has no value"):
        xlrbc.build(folder, inputs={"a": -1}, sheets="quantities")
    path = xlrbc.build(folder, sheets="quantities").path
    assert InIronCalc(edited(path, {"a": -1}))["status"].startswith("The check of q has no value")
    assert InIronCalc(edited(path, {"a": -3}))["status"].startswith("OK")


def test_a_check_that_needs_a_mean_through_another_quantity_is_skipped_at_first_order():
    folder = folder_with('mean = { formula = "mean_x" }\nq = { formula = "0", check = "q = mean" }')
    assert xlrbc.build(folder, sheets="quantities").report.ok
