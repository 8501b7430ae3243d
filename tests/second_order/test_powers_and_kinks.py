"""Derivatives at special points, and the warning that a solution has crossed a kink. Expected values are by hand."""

import pytest
from sheets import InIronCalc, Stored
from support import written

import xlrbc
from xlrbc.verify import expectations


def model_with(equation, options="order=2", steady="steady_state_model; x = 0; y = 0; end;"):
    """x is an AR(1) process with the variance 0.01/0.75."""
    return written(
        "model.mod",
        f"var x y; varexo e; parameters psi; psi = 2; model; x = 0.5*x(-1) + e; {equation}; end; {steady}"
        f"shocks; var e; stderr 0.1; end; stoch_simul({options}, irf=20);",
    )


@pytest.mark.parametrize("steady", ["steady_state_model; x = 0; y = 0; end;", ""], ids=["stated", "solved"])
def test_a_power_of_zero_has_its_derivatives_when_the_exponent_is_a_parameter(steady):
    made = xlrbc.build(model_with("y = x^psi", steady=steady), sheets="model")
    assert Stored(made.path)["mean_y"] == pytest.approx(0.01 / 0.75)
    workbook = InIronCalc(made.path)
    for psi, impact in ((1, 0.1), (3, 0)):
        workbook.type_in({"psi": f"={psi}"})
        assert workbook["status"].startswith("OK"), workbook["status"]
        assert [workbook["irf_y_e"][0], workbook["mean_y"]] == pytest.approx([impact, 0])
    assert "no finite second derivative" in workbook.type_in({"psi": "=1.5"})["status"]


def test_a_power_of_zero_has_its_derivative_in_a_perfect_foresight_path():
    text = "var x y; varexo e; parameters psi; psi = 2; model; x = 0.5*x(-1) + e; y = x^psi; end;"
    run = "shocks; var e; periods 2; values 1; end; perfect_foresight_setup(periods=20); perfect_foresight_solver;"
    workbook = InIronCalc(xlrbc.build(written("model.mod", text + run)).path).type_in({"psi": "=1"})
    assert workbook["status"].startswith("OK"), workbook["status"]
    assert workbook["path_y"][:3] == pytest.approx([0, 1, 0.5])


def test_an_odd_function_of_a_symmetric_variable_has_a_mean_of_zero():
    file = model_with("y = x*abs(x)")
    assert xlrbc.solve(file).to_dict()["mean"]["y"] == 0
    assert Stored(xlrbc.build(file, sheets="model").path)["mean_y"] == 0


def test_a_build_that_falls_back_to_first_order_does_not_say_that_nothing_was_written(monkeypatch):
    right = expectations._second_order
    monkeypatch.setattr(expectations, "_second_order", lambda solved: [*right(solved), (("risk", "y"), 1.0)])
    [warning] = xlrbc.build(model_with("y = x^2"), sheets="model").notes
    assert "first order only" in warning
    assert "risk_y" in warning
    assert "none was written" not in warning


def test_status_warns_when_only_the_second_order_crosses_a_kink():
    # To first order r is 0.005 in every period. Precautionary saving lowers it by 25 × 0.03²/2, to below zero.
    file = written(
        "model.mod",
        "var g r i; varexo e; model; g = e; 1 = exp(r - 0.005 - 5*g(+1)); i = max(0, r); end;"
        "steady_state_model; g = 0; r = 0.005; i = r; end; shocks; var e; stderr 0.03; end; stoch_simul(order=2);",
    )
    made = xlrbc.build(file, periods=20, sheets="second-order")
    assert made.status.startswith("Caution: the pruned simulation crosses the 'max' in Equation 3 in 20 of 20")
    assert InIronCalc(made.path).type_in({"stderr_e": "=0.01"})["status"].startswith("OK")
    assert xlrbc.build(file, sheets="model").status.startswith("Caution: the second-order mean lies past the 'max'")


def test_status_warns_when_only_the_correction_for_risk_crosses_a_kink():
    # The correction for risk in E[e(+1)²] is 0.01. Subtracting x², whose mean is larger, leaves a negative mean.
    text = "var x r y; varexo e; model; x = 0.5*x(-1) + e; r = e(+1)^2 - x^2; y = min(r, 0.005); end;"
    file = written("model.mod", f"{text} shocks; var e; stderr 0.1; end; stoch_simul(order=2);")
    assert xlrbc.build(file, sheets="model").status.startswith("Caution: the steady state plus the correction for risk")


def test_a_starting_value_past_a_kink_counts_in_period_one():
    made = xlrbc.build(model_with("y = max(x(-1), -1)", "order=1"), periods=20, sheets="simulation")
    assert made.status.startswith("OK")
    status = InIronCalc(made.path).type_in({"start_x": "=-1.5"})["status"]
    assert status.startswith("Caution: the simulation crosses the 'max' in Equation 2 in 1 of 20")


@pytest.mark.parametrize("bounded", ["x", "e"])
def test_a_relative_impulse_response_is_tested_at_the_size_that_is_shown(bounded):
    status = xlrbc.build(model_with(f"y = min({bounded}, 30)", "order=1, relative_irf"), sheets="model").status
    # The shock is 100 in period 1, and x is 100, 50, 25, ….
    assert f"response to 100 units of e crosses the 'min' in Equation 2 in {2 if bounded == 'x' else 1} of" in status


def test_a_period_in_which_a_side_of_a_kink_has_no_value_counts_as_crossed():
    # The response of x is 0.1, 0.05, …, so the first logarithm is of a negative number, and the others exceed -5.
    status = xlrbc.build(model_with("y = max(log(1 - 15*x), -5)", "order=1"), sheets="model").status
    assert status.startswith("Caution: the impulse response to e crosses the 'max' in Equation 2 in 1 of 20")
