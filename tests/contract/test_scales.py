"""Variables that are very small, very large or negative. The expected values are closed forms."""

import math

import pytest
from sheets import InIronCalc, Stored, edited
from support import written

import xlrbc
from xlrbc.operations.loading import load_config
from xlrbc.reference.reported import solve_config

SHOCKS = "shocks; var e; stderr 0.01; end; stoch_simul(order=1, irf=20);"
AR1_SD = 0.01 / math.sqrt(1 - 0.9**2)


def workbook(source, **options):
    return xlrbc.build(written("model.mod", source), periods=20, **options).path


def marginal_utility(definition, rate):
    """Consumption is 20,000, so marginal utility is about 1e-13."""
    return f"""var c lambda R; varexo e; parameters beta; beta = 0.99;
    model; {definition}; lambda = beta*R*lambda(+1); log(c) = 0.1*log(20000) + 0.9*log(c(-1)) + e; end;
    steady_state_model; c = 20000; lambda = c^(-3); R = {rate}; end; {SHOCKS}"""


@pytest.mark.parametrize(
    "definition", ["lambda = c^(-3)", "lambda*c^3 = 1", "log(lambda) = -3*log(c)", "lambda = 2*c^(-3) - c(+1)^(-3)"]
)
def test_a_tiny_marginal_utility_does_not_hide_a_wrong_interest_rate(definition):
    with pytest.raises(xlrbc.InputError, match="does not solve equation 2"):
        xlrbc.solve(written("wrong.mod", marginal_utility(definition, 1.05)))
    right = xlrbc.solve(written("right.mod", marginal_utility(definition, "1/beta")))
    assert right.moments.loc["R", "steady_state"] == pytest.approx(1 / 0.99)


def test_a_workbook_takes_a_tiny_marginal_utility_for_a_true_level():
    path = workbook(marginal_utility("lambda = c^(-3)", "1/0.99"))
    assert "'Equation 2' does not hold" in InIronCalc(edited(path, {"beta": 0.5}))["status"]
    assert InIronCalc(edited(path, {"as_percent": True}))["irf_lambda_e"][0] == pytest.approx(-3)


def test_rounded_zeros_stay_zeros_and_can_turn_negative():
    # 0.1*3 - 0.3 is 6e-17, and x, its multiple and its square inherit that error.
    path = workbook(
        f"""var x y twice square; varexo e; parameters a b psi; a = 0.1; b = 0.3; psi = 2;
        model; y = 3*a + e; x = y - b + 0.5*x(-1) + x^psi; twice = 2*x; square = x^2; end;
        initval; y = 0.3; x = 0.013; end; {SHOCKS}"""
    )
    assert 0 < Stored(path)["ss_x"] < 1e-15
    assert InIronCalc(edited(path, {"as_percent": True}))["irf_twice_e"][0] == pytest.approx(0.02)
    assert InIronCalc(edited(path, {"b": 0.31}))["ss_x"] == pytest.approx((0.5 - math.sqrt(0.29)) / 2)


EPSTEIN_ZIN = """var V EV c k z; varexo e; parameters beta gamma psi alpha delta;
beta = 0.99; gamma = 5; psi = 1.5; alpha = 0.36; delta = 0.025;
model;
  V = ((1-beta)*c^(1-1/psi) + beta*EV^((1-1/psi)/(1-gamma)))^(1/(1-1/psi));
  EV = V(+1)^(1-gamma);
  1 = beta*(c(+1)/c)^(-1/psi)*(V(+1)/EV^(1/(1-gamma)))^(1/psi-gamma)*(alpha*exp(z(+1))*k^(alpha-1) + 1 - delta);
  k = exp(z)*k(-1)^alpha - c + (1-delta)*k(-1);
  z = 0.95*z(-1) + e;
end;
steady_state_model;
  z = 0; k = (alpha/(1/beta-1+delta))^(1/(1-alpha)); c = k^alpha - delta*k; V = c; EV = V^(1-gamma);
end;
shocks; var e; stderr 0.007; end;
stoch_simul(order=2, irf=20);
"""


def test_high_risk_aversion_costs_no_digits():
    # EV falls to 1e-33. The correction for risk is linear in gamma, so its values at 5 and 6 give all the others.
    file = written("model.mod", EPSTEIN_ZIN)
    risk = {gamma: xlrbc.solve(file, inputs={"gamma": gamma}).means.loc["c", "risk"] for gamma in (5, 6, 26, 40, 75)}
    assert risk == pytest.approx({gamma: risk[5] + (gamma - 5) * (risk[6] - risk[5]) for gamma in risk}, rel=1e-8)


def test_a_rise_in_a_negative_variable_is_a_rise_in_per_cent():
    path = workbook(f"var n; varexo e; model; n = -2 + e; end; steady_state_model; n = -2; end; {SHOCKS}")
    typed = edited(path, {"as_percent": True})
    assert InIronCalc(typed)["irf_n_e"][0] == pytest.approx(0.5)
    assert xlrbc.check(typed).ok


IN_DOLLARS = """var Y C I tb r z p lambda; varexo e u;
model;
  z = 0.9*z(-1) + e; Y = 2.1e13*exp(z); C = 0.7*Y; I = 0.3*Y; tb = Y - C - I; r = 0.01 + 0.1*z;
  p = p(-1) + u; lambda = exp(p)/C;
end;
steady_state_model; z = 0; Y = 2.1e13; C = 0.7*Y; I = 0.3*Y; tb = 0; r = 0.01; p = 0; lambda = 1/C; end;
shocks; var e; stderr 0.01; var u; stderr 0.01; end;
stoch_simul(order=1, irf=20);
"""


def test_beside_output_in_dollars_each_variable_keeps_its_own_moments():
    stored, moments = Stored(workbook(IN_DOLLARS)), xlrbc.solve("model.mod").moments
    assert moments.loc["r"].tolist() == pytest.approx([0.01, 0.1 * AR1_SD, 0.9, 1])
    assert moments.loc[["p", "lambda"], "sd"].isna().all()
    assert moments.loc["tb", ["autocorrelation", "corr_with_Y"]].isna().all()
    assert (stored["sd_p"], stored["sd_lambda"]) == ("infinite", "infinite")
    with_output = dict(zip(moments.index, stored["leads_and_lags"][4::9], strict=True))
    assert (with_output["r"], with_output["tb"]) == (pytest.approx(1), "n/a")


def test_rounding_errors_have_no_correlations():
    source = "var a b d; varexo e; model; a = 0.9*a(-1) + e; b = 0.9*b(-1) + 3.3*e; d = 3.3*a - b; end;"
    results = xlrbc.solve(written("model.mod", source + SHOCKS))
    assert results.moments["autocorrelation"].tolist() == pytest.approx([0.9, 0.9, math.nan], nan_ok=True)


def test_a_long_chain_of_zeros_keeps_an_ordinary_scale():
    # Each link halves the largest term of the next equation, although the movements do not shrink.
    links = "".join(f"y{n} = 0.5*y{n}(-1) + 0.5*y{n - 1};" for n in range(2, 61))
    source = (
        f"var {' '.join(f'y{n}' for n in range(1, 61))}; varexo e; model(linear); y1 = 0.9*y1(-1) + e; {links} end;"
    )
    solved = solve_config(load_config(written("model.mod", source + SHOCKS)))
    assert min(solved.solution.variable_scales.values()) == 1
    assert solved.moments.sd[0] == pytest.approx(AR1_SD, rel=1e-10)


def test_the_moments_can_stand_on_the_workings_sheet():
    assert xlrbc.build("hansen", periods=20, sheets="model,data", sample="1985:1988").report.ok


def test_status_advises_a_rebuild_when_the_scale_factors_may_be_out_of_date():
    path = workbook(
        f"""var y c k r z; varexo e; parameters A; A = 1;
        model; c^(-2) = 0.99*c(+1)^(-2)*(1 + r(+1)); y = A*exp(z)*k(-1)^0.36; r = 0.36*y/k(-1) - 0.025;
        k = y - c + 0.975*k(-1); z = 0.95*z(-1) + e; end;
        steady_state_model; z = 0; r = 1/0.99 - 1; k = (0.36*A/(r + 0.025))^(1/0.64); y = A*k^0.36; c = y - 0.025*k;
        end; {SHOCKS}""",
        sheets="model",
    )
    assert "rebuild with --set" in InIronCalc(edited(path, {"A": 1e4}))["status"]
    assert xlrbc.build("model.mod", "rebuilt.xlsx", inputs={"A": 1e4}, sheets="model").report.ok


def test_the_lower_tail_of_the_normal_distribution_keeps_its_digits():
    from scipy.special import log_ndtr

    source = "var y; varexo e; model; y = log(normcdf(e - 7.5)); end;"
    level = xlrbc.solve(written("model.mod", source + SHOCKS)).moments.loc["y", "steady_state"]
    assert level == pytest.approx(log_ndtr(-7.5), rel=1e-12)


@pytest.mark.parametrize("factor", [1e-12, 1e12])
def test_the_units_of_a_planners_objective_do_not_matter(factor):
    source = f"""var x pi; varexo e; model(linear); pi = 0.99*pi(+1) + 0.2*x + e; end;
    planner_objective {factor}*(pi^2 + 0.25*x^2); ramsey_model(planner_discount=0.99);"""
    # The price level follows p = root*(p(-1) + e), with the stable root of 0.99*root^2 - middle*root + 1 = 0.
    middle = 1.99 + 0.2**2 / 0.25
    root = (middle - math.sqrt(middle**2 - 4 * 0.99)) / 1.98
    assert xlrbc.solve(written("model.mod", source + SHOCKS)).irf["e", "pi"].iloc[0] == pytest.approx(0.01 * root)


def test_a_wrong_block_under_optimal_policy_is_not_blamed_on_tags():
    source = """var c y tax; varexo e;
    model; y = exp(e)*(1 - tax)^0.5; c = (1 - tax)*y; end;
    steady_state_model; y = (1 - tax)^0.5; c = y; end; initval; tax = 0.2; end;
    planner_objective log(c) + 0.3*log(tax*y); ramsey_model(instruments=(tax), planner_discount=0.9);"""
    with pytest.raises(xlrbc.InputError, match="Derive the steady_state_model block again: it must solve"):
        xlrbc.solve(written("model.mod", source + SHOCKS))
