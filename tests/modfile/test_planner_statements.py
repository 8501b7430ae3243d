"""The planner's objective, options and discount factor as users write them, and the tests of the plan's optimality."""

import math

import pytest
from sheets import InIronCalc, edited
from support import refusal, written

import xlrbc
from xlrbc.model import calculus
from xlrbc.modfile.reader import parse_model

DISCOUNT = "optimal_policy_discount_factor"
LOSS = "planner_objective pi^2 + weight*x^2;\n"
RAMSEY = "ramsey_model(planner_discount=beta);\n"
RUN = "stoch_simul(order=1, irf=3);\n"
# The impact of e on inflation in Dynare 5.3, by the planner's discount factor.
DYNARE = {0.9: 1.03911570, 0.99: 1.10880069, 1: 1.11582164}


def keynesian(ending, block="model(linear)"):
    text = f"""var x pi i u; varexo e; parameters beta kappa weight rho;
        beta = 0.99; kappa = 0.17; weight = 0.25; rho = 0.5;
        {block}; x = x(+1) - (i - pi(+1)); pi = beta*pi(+1) + kappa*x + u; u = rho*u(-1) + e; end;
        shocks; var e; stderr 1; end;
        {ending}"""
    return written("model.mod", text)


def warnings_of(results):
    return [note for note in results.notes if note.startswith("Warning")]


@pytest.mark.parametrize(
    ("statements", "discount"),
    [
        (f"parameters {DISCOUNT}; {DISCOUNT} = 0.9; ramsey_model(instruments=(i)); {RUN}", 0.9),
        (f"parameters {DISCOUNT}; {DISCOUNT} = 0.9; ramsey_policy(order=1);", 0.9),
        (f"{RAMSEY} {DISCOUNT} = 0.9; {RUN}", 0.9),
        (f"{RAMSEY} set_param_value('{DISCOUNT}', 0.9);\n{RUN}", 0.9),
        (f"ramsey_model; {RUN}", 1),
        (f"{RAMSEY} stoch_simul(order=1) pi MULT_2;", 0.99),
        (f"for w = [0.25 1]\nset_param_value('weight', w);\n{LOSS}{RAMSEY}{RUN}end", 0.99),
        (
            "/* ramsey_model(instruments=(x)); */ steady_state_model; x = 0; pi = i; u = 0; end;"
            f"ramsey_model(planner_discount=beta, instruments=(i)); {RUN}",
            0.99,
        ),
    ],
)
def test_the_ways_to_state_a_problem_equal_dynare(statements, discount):
    results = xlrbc.solve(keynesian(LOSS + statements))
    assert results.irf["e", "pi"].iloc[0] == pytest.approx(DYNARE[discount], abs=1e-8)


def test_an_undeclared_discount_factor_is_reset_as_in_dynare_with_a_warning():
    results = xlrbc.solve(keynesian(f"{DISCOUNT} = 0.9;\n{LOSS} ramsey_model; {RUN}"))
    assert results.irf["e", "pi"].iloc[0] == pytest.approx(DYNARE[1], abs=1e-8)
    assert "is not declared" in warnings_of(results)[0]


def test_the_discount_factor_takes_its_latex_name():
    file = keynesian(rf"{LOSS} ramsey_model(planner_discount_latex_name=$\delta$); {RUN}")
    assert parse_model(file.read_text(), "model.mod").tex[DISCOUNT] == r"\delta"


@pytest.mark.parametrize(
    ("statements", "message"),
    [
        (f"{LOSS}{RAMSEY}{RUN} planner_objective pi^2 + 10*x^2; {RUN}", "second planner_objective"),
        (f"if 0\nplanner_objective pi^2;\nelse\n{LOSS}end\n{RAMSEY}{RUN}", "second planner_objective"),
        (f"{LOSS} if 0\nramsey_policy(order=1);\nend\n{RUN}", "a branch that MATLAB does not take"),
        (f"model; # w = kappa/6; end; planner_objective pi^2 + w*x^2; {RAMSEY}{RUN}", "model-local variable w"),
        (LOSS + RUN, "planner_objective needs a command"),
        (f"parameters tip; planner_objective pi^2 + x^2 + tip; {RAMSEY}{RUN}", "tip is used, but never given a value"),
        (f"parameters tip; tip = f(1);\nplanner_objective pi^2 + x^2 + tip; {RAMSEY}{RUN}", "--set tip"),
        (f"parameters {DISCOUNT}; {LOSS} ramsey_model; {RUN}", f"{DISCOUNT} is used, but never given a value"),
        (f"{LOSS} ramsey_model(planner_discount=0); {RUN}", "must be above 0 and at most 1"),
        (f"{LOSS} ramsey_model(planner_discount=1.5); {RUN}", "must be above 0 and at most 1"),
        (f"{LOSS}{RAMSEY} stoch_simul(order=1) MULT_4;", "the multipliers are MULT_1, MULT_2, MULT_3"),
        (f"planner_objective pi^2 + exp(x) - x; {RAMSEY}{RUN}", "planner_objective is not quadratic"),
    ],
)
def test_a_mistake_in_the_planner_statements_is_refused_with_its_cause(statements, message):
    assert message in refusal("solve", keynesian(statements))


def test_the_source_in_a_workbook_still_opens_with_two_objectives():
    text = keynesian(f"{LOSS}{RAMSEY}{RUN} planner_objective pi^2 + 10*x^2;").read_text()
    assert any("use the last" in note for note in parse_model(text, "model.mod", is_stored=True).notes)


def test_an_objective_beside_a_policy_rule_is_reported_as_unused():
    results = xlrbc.solve(keynesian(f"model(linear); i = 1.5*pi; end; {LOSS}{RUN}"))
    assert "planner_objective is not used" in warnings_of(results)[0]


def test_a_predetermined_variable_in_the_objective_is_the_stock_at_the_start_of_the_period():
    def solved(objective):
        text = f"""var k i; varexo e; predetermined_variables k; model(linear); k(+1) = 0.9*k + i + e; end;
            shocks; var e = 1; end; planner_objective {objective}; ramsey_policy(planner_discount=0.95, order=1);"""
        return xlrbc.solve(written("model.mod", text))

    # The value function P·k² solves the Riccati equation P = 1 + 0.81·βP/(1 + βP).
    linear_term = 1 - 0.95 - 0.81 * 0.95
    value = (math.sqrt(linear_term**2 + 4 * 0.95) - linear_term) / (2 * 0.95)
    results = solved("k^2 + i^2")
    assert results.irf["e", "k"].iloc[1] == pytest.approx(1 / (1 + 0.95 * value))
    assert "Dynare 5.3 reads it as k(+1)" in warnings_of(results)[0]
    # Dynare's result for k^2 + i^2, in which the stock counts one period earlier.
    assert solved("k^2/0.95 + i^2").irf["e", "k"].iloc[1] == pytest.approx(0.40713085)


def test_loglinear_explains_a_multiplier_that_has_no_logarithm():
    text = """var c n; varexo e; model; c = exp(e)*n; end; initval; c = 1; n = 1; end; shocks; var e = 1; end;
        planner_objective log(c) - n^2/2; ramsey_policy(order=1, loglinear);"""
    assert "multiplier that the planner puts on 'c = exp(e)*n'" in refusal("solve", written("model.mod", text))


@pytest.mark.parametrize(
    ("objective", "broken", "replacement"),
    [
        ("pi^2 + weight*x^2 + 0*sqrt(1e-12 - u^2)", "divide", calculus.multiply),
        ("1e-7*(pi^2 + weight*x^2)", "_less_one", lambda exponent: exponent),
    ],
    ids=["narrow-domain", "tiny-objective"],
)
def test_an_error_in_the_derived_conditions_cannot_hide(monkeypatch, objective, broken, replacement):
    file = keynesian(f"planner_objective {objective}; {RAMSEY}{RUN}", "model")
    assert xlrbc.solve(file).irf["e", "pi"].iloc[0] == pytest.approx(DYNARE[0.99], abs=1e-8)
    monkeypatch.setattr(calculus, broken, replacement)
    with pytest.raises(xlrbc.InputError, match="could not be proved right"):
        xlrbc.solve(file)


def test_status_reacts_to_a_typed_discount_factor_or_weight():
    workbook = xlrbc.build(keynesian(LOSS + RAMSEY + RUN), sheets="model", periods=20).path
    for typed, message in [
        ({"beta": 1.5}, "must be above 0 and at most 1"),
        ({DISCOUNT: 0}, "must be above 0 and at most 1"),
        ({"weight": -0.00025}, "Caution: the weight on 'x^2'"),
        ({"weight": 3, "beta": 1}, "OK"),
    ]:
        assert message in InIronCalc(edited(workbook, typed))["status"], typed


@pytest.mark.parametrize(
    ("objective", "inputs", "is_cautioned"),
    [
        ("-0.5*(pi^2 + weight*x*x)", {}, False),
        ("-0.5*(pi^2 + weight*x*x)", {"weight": -0.0001}, True),
        ("weight*(pi^2 + x^2/4)", {"weight": -1}, False),
        # Under the Phillips curve this loss is convex, as 0.00025*(1 + sqrt(beta))^2 is below kappa^2.
        ("pi^2 - weight*x^2/1000", {}, False),
    ],
)
def test_only_a_weight_that_turns_against_the_others_is_cautioned(objective, inputs, is_cautioned):
    results = xlrbc.solve(keynesian(f"planner_objective {objective}; {RAMSEY}{RUN}"), inputs=inputs)
    assert ["wrong sign" in note for note in warnings_of(results)] == [True] * is_cautioned


def test_a_saddle_point_is_cautioned_and_a_maximum_is_not():
    # With n = c + g and a = 0, the Hessian in c and g is [[-2, cross - 1], [cross - 1, -2]] at c = g = 1.
    # It is negative definite for a cross between -1 and 3, and indefinite outside, with the same diagonal.
    text = """var c g n a; varexo e; parameters cross; cross = 0;
        model; c + g = n + a; a = 0.5*a(-1) + e; end; initval; c = 1; g = 1; n = 2; end; shocks; var e = 1; end;
        planner_objective log(c) + log(g) + cross*(c - 1)*(g - 1) - (n - 1)^2/2;
        ramsey_policy(planner_discount=0.9, order=1, irf=3);"""
    file = written("model.mod", text)
    workbook = xlrbc.build(file, sheets="model", periods=20).path
    for cross, is_saddle in [(2.9, False), (3.1, True), (-1.1, True)]:
        status = InIronCalc(edited(workbook, {"cross": cross}))["status"]
        assert status.startswith("Caution: the plan solves" if is_saddle else "OK"), cross
        warnings = warnings_of(xlrbc.solve(file, inputs={"cross": cross}))
        assert ["saddle point" in note for note in warnings] == [True] * is_saddle
