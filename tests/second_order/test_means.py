"""Means in models with a stochastic trend, held against closed forms and against Dynare on the detrended model."""

import pytest
from sheets import InIronCalc, Stored
from support import DATA, dynare, written

import xlrbc

TREND = DATA / "second-order" / "trend"
LEVELS = TREND / "levels.mod"
VARIANCE = 0.01


def model_of(equations, steady_state):
    """Each equation begins with its variable. The shocks e and u are independent."""
    names = " ".join(equation.split()[0] for equation in equations)
    levels = "".join(f"{name} = {steady_state.get(name, 0)};" for name in names.split())
    return written(
        "model.mod",
        f"var {names}; varexo e u; model; {'; '.join(equations)}; end; steady_state_model; {levels} end;"
        "shocks; var e; stderr 0.1; var u; stderr 0.1; end; stoch_simul(order=2, irf=20);",
    )


def means_of(file):
    """Return the means of the reference solver, and the stored workbook."""
    return xlrbc.solve(file).to_dict()["mean"], Stored(xlrbc.build(file, sheets="model", order=2).path)


def test_growth_rates_of_a_random_walk_have_their_lognormal_means():
    expected = {
        "dlog = log(A/A(-1))": 0,
        "gross = A/A(-1)": 1 + VARIANCE / 2,
        "two_periods = A/A(-2)": 1 + VARIANCE,
        "smoothed = 0.9*smoothed(-1) + A/A(-1) - 1": VARIANCE / 2 / 0.1,
    }
    equations = ["z = z(-1) + e + 0*u", "A = exp(z)", *expected]
    solved, cells = means_of(model_of(equations, {"A": 1, "gross": 1, "two_periods": 1}))
    for equation, mean in expected.items():
        name = equation.split()[0]
        assert [solved[name], cells[f"mean_{name}"]] == pytest.approx([mean, mean], abs=1e-12), name


def test_a_variable_that_depends_on_a_trend_only_at_second_order_has_no_mean():
    # The last three have an expected value that does not drift, but a variance that grows without limit.
    nonstationary = ["square = a^2", "change = exp(a) - exp(a(-1))", "gap = a^2 - b^2", "cross = a(-1)*u - b(-1)*e"]
    file = model_of(["a = a(-1) + e", "b = b(-1) + u", "noise = 0.5*noise(-1) + e^2", *nonstationary], {})
    solved, cells = means_of(file)
    for name in ("a", "square", "change", "gap", "cross"):
        assert (solved[name], cells[f"mean_{name}"]) == (None, "no mean"), name
    assert [solved["noise"], cells["mean_noise"]] == pytest.approx([2 * VARIANCE] * 2)
    # The two solvers must also agree where the effect of the trend is near their tolerance.
    for size in (3e-5, 4e-6, 2e-6):
        inputs = {"stderr_e": size, "stderr_u": size}
        assert xlrbc.build(file, sheets="model", order=2, inputs=inputs).report.ok


def test_a_variable_with_a_tiny_steady_state_is_judged_by_its_own_scale():
    equations = ["z = z(-1) + e + 0*u", "level = 1e-15*exp(z)", "square = 1e-15*exp(z^2)", "noise = 1e-15*exp(e)"]
    solved, cells = means_of(model_of(equations, dict.fromkeys(("level", "square", "noise"), 1e-15)))
    for name in ("level", "square"):
        assert (solved[name], cells[f"mean_{name}"]) == (None, "no mean"), name
    assert [1e15 * solved["noise"], 1e15 * cells["mean_noise"]] == pytest.approx([1 + VARIANCE / 2] * 2)


@pytest.mark.parametrize(
    ("trend", "ratio"),
    [(["z = z(-4) + e"], "A/A(-4)"), (["z = z(-1) + g", "g = g(-1) + e"], "A*A(-2)/A(-1)^2")],
    ids=["seasonal", "repeated"],
)
def test_with_a_seasonal_or_repeated_unit_root_solve_gives_the_mean_that_the_cells_decline(trend, ratio):
    equations = [*trend, "A = exp(z)", f"ratio = {ratio}", "noise = 0.5*noise(-1) + u^2/2"]
    solved, cells = means_of(model_of(equations, {"A": 1, "ratio": 1}))
    assert (solved["ratio"], cells["mean_ratio"]) == (pytest.approx(1 + VARIANCE / 2), "not computed")
    assert [solved["noise"], cells["mean_noise"]] == pytest.approx([VARIANCE] * 2)


def test_a_model_in_levels_has_the_means_that_dynare_gives_for_the_detrended_model():
    workbook = InIronCalc(xlrbc.build(LEVELS, sheets="model", order=2).path)
    for case in dynare(TREND / "detrended.mod"):
        solved = xlrbc.solve(LEVELS, inputs=case["set"]).to_dict()["mean"]
        workbook.type_in({name: f"={value}" for name, value in case["set"].items()})
        assert workbook["status"].startswith("OK"), workbook["status"]
        assert (solved["k"], workbook["mean_k"]) == (None, "no mean")
        for name in ("dy", "dc", "gross_dk", "saving", "rate"):
            assert [solved[name], workbook[f"mean_{name}"]] == pytest.approx([case["mean"][name]] * 2, abs=1e-10), name
