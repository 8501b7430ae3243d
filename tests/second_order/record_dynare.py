"""Writes Dynare's second-order results beside each model in fixtures/second-order. It needs Dynare on Octave."""

import json
import re
import subprocess
import tempfile
from pathlib import Path

FOLDER = Path(__file__).parent.parent / "fixtures" / "second-order"
OTHER_VALUES = {
    "functions": {"rho": 0.6},
    "long-leads": {"beta": 0.9, "eta": 6, "rho": -0.3},
    "seven-states": {"habit": 0.3, "kappa": 4, "rho": 0.97},
    "unit-root": {"phi": 2.5, "rho": 0.4},
    "welfare": {"beta": 0.99, "gamma": 5, "rho": 0.95},
}
# Shock j hits with 0.05 in period j, and the first once more, with -0.03, in period 4.
RECORD = """
dr = oo_.dr; n = M_.orig_endo_nbr; back = dr.inv_order_var(1:n);
shocks = zeros(12, M_.exo_nbr); shocks(1:M_.exo_nbr, :) = 0.05*eye(M_.exo_nbr); shocks(4, 1) = -0.03;
path = simult_(M_, options_, dr.ys, dr, shocks, 2);
out = struct('names', {M_.endo_names(1:n)}, 'shock_names', {M_.exo_names}, 'shocks', shocks(:)', ...
  'path', path(1:n, :), 'risk', dr.ghs2(back)/2, 'mean', oo_.mean(1:n), 'ghuu', reshape(dr.ghuu(back, 1), 1, []));
file = fopen('out.json', 'w'); fputs(file, jsonencode(out)); fclose(file);
"""


def run_dynare(source, values):
    changes = "".join(f"{name} = {value};\n" for name, value in values.items())
    source = source.replace("\nmodel;", f"\n{changes}model;").replace("pruning", "pruning, nograph")
    source = source.replace("steady;", "steady(tolf=1e-13);")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "model.mod").write_text(source)
        Path(folder, "record.m").write_text(RECORD)
        subprocess.run(["octave", "--no-gui", "--quiet", "--eval", "dynare model; record"], cwd=folder, check=True)
        found = json.loads(Path(folder, "out.json").read_text())
    names, stocks = found["names"], re.search(r"predetermined_variables (.*);|$", source)[1] or ""
    return {
        "set": values,
        "risk": dict(zip(names, found["risk"], strict=True)),
        "mean": dict(zip(names, found["mean"], strict=True)),
        "first_shock_squared": {name: x / 2 for name, x in zip(names, found["ghuu"], strict=True)},
        "shocks": {name: found["shocks"][12 * j : 12 * j + 12] for j, name in enumerate(found["shock_names"])},
        "pruned": {
            x: row[:-1] if x in stocks.split() else row[1:] for x, row in zip(names, found["path"], strict=True)
        },
    }


def record_detrended_means():
    model = FOLDER / "trend" / "detrended.mod"
    cases = [run_dynare(model.read_text(), each) for each in ({}, {"gamma": 6, "rho": 0.9, "delta": 0.02})]
    model.with_suffix(".json").write_text(json.dumps([{"set": x["set"], "mean": x["mean"]} for x in cases]) + "\n")


if __name__ == "__main__":
    for name, values in OTHER_VALUES.items():
        model = FOLDER / f"{name}.mod"
        cases = [run_dynare(model.read_text(), each) for each in ({}, values)]
        if name == "unit-root":
            # With a unit root, Dynare's means are wrong: it gives the linear AR(1) process `cost` a mean of 1.4e-4.
            # The means of the stationary variables come from the same model without its price level.
            stationary = re.sub(r"  price = price.*\n|price = 0; |price ", "", model.read_text())
            for case in cases:
                case["mean"] = run_dynare(stationary, case["set"])["mean"] | {"price": None}
        model.with_suffix(".json").write_text(json.dumps(cases) + "\n")
    record_detrended_means()
