"""Seeded property tests over the valid ranges of the parameters. XLRBC_EXAMPLES makes the run longer."""

import functools
import math
import os

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from support import CYCLE_MODELS, shortened, written

from xlrbc.errors import InputError
from xlrbc.operations.building import proved_workbook
from xlrbc.operations.loading import load_config
from xlrbc.reference.reported import solve_config
from xlrbc.verify.proof import verify_values

PERSISTENCE = st.one_of(st.sampled_from([0.0, 1.0]), st.floats(-0.99, 0.999))
RANGES = {
    "alpha": st.floats(0.05, 0.8),
    "beta": st.floats(0.5, 0.998),
    "delta": st.one_of(st.just(1.0), st.floats(0.005, 1)),
    "gamma": st.floats(0.05, 0.95),
    "eta": st.floats(0.2, 10),
    "A": st.floats(0.2, 20),
    "b": st.floats(0.1, 10),
    "g": st.floats(0, 0.03),
    "n": st.floats(0, 0.02),
    "tax_k": st.floats(0, 0.8),
    "tax_l": st.floats(0, 0.8),
    "gov_share": st.floats(0.02, 0.3),
    "sigma": st.one_of(st.just(0.0), st.floats(1e-4, 0.1)),
    **dict.fromkeys(("rho", "psi", "rho_k", "rho_m"), PERSISTENCE),
}


@functools.cache
def default_workbook(model):
    config = load_config(model, **shortened(model))
    return config, proved_workbook(config)[0]


@pytest.mark.parametrize("model", CYCLE_MODELS)
@settings(max_examples=int(os.environ.get("XLRBC_EXAMPLES", "40")))
@given(data=st.data())
def test_any_valid_parameters_typed_in_give_the_reference_solution(model, data):
    config, workbook = default_workbook(model)
    values = {name: data.draw(RANGES[name], label=name) for name in config.parameters if name in RANGES}
    values["hp_lambda"] = data.draw(st.sampled_from([1600.0, 0.0, 6.25]), label="hp_lambda")
    for name, value in values.items():
        workbook.put(workbook.book.defined[name], value)
    workbook.recalculate()
    try:
        reference = solve_config(config.with_values(values))
    except InputError:
        assert not workbook.value("status").startswith("OK")
        return
    assume("has not converged" not in workbook.value("status"))
    assert verify_values(workbook.book, workbook.layout.results, reference, workbook.values).problem is None
    # Accounting, which neither solver is told to respect at first order.
    spent = sum(workbook.value(f"ss_{x}") * workbook.value(f"irf_{x}_e") for x in ("c", "i"))
    assert workbook.value("ss_y") * workbook.value("irf_y_e") == pytest.approx(spent, rel=1e-7, abs=1e-10)


@pytest.mark.parametrize(
    ("model", "inputs"),
    [
        ("hokari", {"alpha": 0.95}),
        ("fiscal", {"delta": 1, "rho": 1, "sigma": 0, "tax_k": 1e-30, "tax_l": 1e-200, "rho_k": 1e-138}),
        ("fiscal", {"delta": 1, "rho": 1, "sigma": 0, "tax_k": 5e-324, "tax_l": 2e-311}),
        ("hansen", {"alpha": 0.9, "beta": 0.6, "delta": 1}),
        ("money", {"alpha": 0.8, "beta": 0.86, "delta": 0.5, "rho": 1, "sigma": 0, "rho_m": 1, "hp_lambda": 0}),
    ],
)
def test_huge_levels_tiny_levels_and_two_unit_roots(model, inputs):
    assert proved_workbook(load_config(model, inputs))[1].largest_difference < 1e-8


@pytest.mark.parametrize("tax", [1e-20, 1e-203])
def test_a_tax_rate_with_a_tiny_steady_state_has_the_variance_of_its_process(tax):
    config = load_config("fiscal", {"tax_l": tax, "rho": 1, "rho_l": 0.6, "sigma_l": 0.008, "hp_lambda": 0})
    reference = solve_config(config)
    assert reference.moments.sd[reference.index("tau_l")] == pytest.approx(0.01)
    assert math.isnan(reference.moments.sd[reference.index("y")])


@pytest.mark.parametrize("tax", [1e-20, 1e-308])
def test_a_tiny_tax_rate_gives_the_policy_function_of_no_tax(tax):
    tiny, none = (solve_config(load_config("fiscal", {"tax_k": each})).solution.policy for each in (tax, 0))
    assert tiny == pytest.approx(none, abs=1e-12)


@pytest.mark.parametrize("beta", [0.8255634870910025, 0.9, 0.99])
def test_hours_stand_still_at_full_depreciation_even_with_a_unit_root(beta):
    inputs = {"alpha": 1 / 3, "beta": beta, "gamma": 0.8558159006003527, "delta": 1, "rho": 1, "hp_lambda": 0}
    reference = solve_config(load_config("hokari", inputs))
    assert reference.moments.sd[reference.index("l")] == pytest.approx(0, abs=1e-12)
    assert math.isnan(reference.moments.sd[reference.index("y")])


def test_the_growth_of_a_level_with_a_unit_root_keeps_its_digits():
    text = """var level other growth gap; varexo e; parameters rho; rho = 0.6;
    model(linear); growth = rho*growth(-1) + e; level = level(-1) + growth; other = level + 0.1*growth;
    gap = other - other(-1) - 0.1*(growth - growth(-1)) + 0*level(-1); end;
    shocks; var e; stderr 1; end; stoch_simul(order=1);"""
    workbook, _ = proved_workbook(load_config(written("walk.mod", text)))
    assert workbook.value("sd_level") == "infinite"
    assert workbook.value("sd_gap") == pytest.approx(1.25, rel=1e-12)
