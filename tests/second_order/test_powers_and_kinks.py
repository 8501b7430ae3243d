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
    text = "var x y; varexo e; parameters psi; psi = 1; model; x = 0.5*x(-1) + e; y = x^psi; end;"
    run = "shocks; var e; periods 2; values 1; end; perfect_foresight_setup(periods=20); perfect_foresight_solver;"
    assert Stored(xlrbc.build(written("model.mod", text + run)).path)["path_y"][:3] == pytest.approx([0, 1, 0.5])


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
