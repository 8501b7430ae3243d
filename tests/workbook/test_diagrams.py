"""Declared diagrams and the automatic phase diagram, read from the charts of the written file."""

import html
import re
from pathlib import Path

import numpy as np
import pytest
from sheets import InIronCalc, Stored, edited
from support import DATA, EXAMPLES, MODEL_FOLDERS, MODELS, PATH_MODELS, ROOT, needs_libreoffice, refusal

import xlrbc

MANUAL = re.findall(r"```toml\n(.*?)```", (ROOT / "docs" / "diagrams.md").read_text(), re.DOTALL)
SOLOW, DORNBUSCH, OLG, SEARCH, POLICY = MANUAL[:5]


def folder(model, declaration):
    source = MODEL_FOLDERS / "solow" / "model.mod" if model == "solow" else DATA / "diagrams" / f"{model}.mod"
    Path("mine").mkdir(exist_ok=True)
    Path("mine/model.mod").write_text(source.read_text())
    Path("mine/model.toml").write_text(declaration)
    return "mine"


def charts(workbook):
    return [xml.decode() for name, xml in workbook.parts.items() if name.startswith("xl/charts/chart")]


def reference_in(axis, series):
    return html.unescape(re.search(rf"<c:{axis}Val><c:numRef><c:f>([^<]*)", series)[1])


def lines(workbook, title):
    """The points of each series of a chart, by the series' name. Unnamed series share the name ''."""
    chart = next(xml for xml in charts(workbook) if f">{title}<" in xml)
    found = {}
    for series in re.findall(r"<c:ser>.*?</c:ser>", chart):
        x, y = (np.atleast_1d(workbook[reference_in(axis, series)]).tolist() for axis in "xy")
        name = re.search(r"<c:tx><c:v>([^<]*)|$", series)[1] or ""
        found[name] = np.array([point for point in zip(x, y, strict=True) if point[1] not in (None, "")], dtype=float)
    return found


def recalculated_at(path, inputs):
    changed = edited(path, inputs)
    assert xlrbc.check(changed).problem is None
    return InIronCalc(changed)


@pytest.mark.parametrize("model", [*MODELS, *PATH_MODELS, EXAMPLES / "my.mod"], ids=str)
def test_every_chart_has_one_column_of_x_values(built, model):
    workbook = Stored(built(model))
    for chart in charts(workbook):
        series = re.findall(r"<c:ser>.*?</c:ser>", chart)
        [across] = {reference_in("x", each) for each in series}
        for area in (across, *(reference_in("y", each) for each in series)):
            cells = workbook.places(area)
            assert len(cells) == len(workbook.places(across))
            assert len({address.rstrip("0123456789") for _, address in cells}) == 1


def test_the_solow_diagram_and_the_golden_rule_follow_the_inputs(built):
    workbook = recalculated_at(built("solow"), {"alpha": 0.45, "endval_s": 0.6})
    break_even = 1.02 * 1.01 - 1 + 0.05
    drawn = lines(workbook, "The Solow diagram")
    assert drawn["new saving"][:, 1] == pytest.approx(0.6 * drawn["new saving"][:, 0] ** 0.45)
    assert drawn["new steady state"][0, 0] == pytest.approx((0.6 / break_even) ** (1 / 0.55))
    rate, consumption = lines(workbook, "The golden rule")[""].T
    assert consumption == pytest.approx((1 - rate) * (rate / break_even) ** (0.45 / 0.55))
    assert any("dynamically inefficient" in str(text) for text in workbook.values("Diagram", "A"))


def test_both_arms_of_ramseys_saddle_path_are_where_the_model_starts_from_there(built):
    inputs = {"eta": 1.5, "endval_tax": 0.1}
    workbook = recalculated_at(built("ramsey"), inputs)
    arms = lines(workbook, "Phase diagram")["saddle path"]
    assert arms[0, 0] < 0.3 * workbook["ss_k"] < 1.5 * workbook["ss_k"] < arms[-1, 0]
    untaxed_capital = workbook["path_k"][0] / workbook["start"]
    for capital, consumption in arms[[0, 20, -20, -1]]:
        solved = xlrbc.solve("ramsey", inputs=inputs | {"start": capital / untaxed_capital}, periods=250)
        assert consumption == pytest.approx(solved.path["c"].iloc[0], rel=1e-4)


@needs_libreoffice
def test_libreoffice_draws_the_same_diagrams_at_other_inputs(built, recalculated):
    changes = {"ramsey": {"alpha": 0.45, "endval_gov": 0.2, "start": 1.5}, "zero-bound": {"kappa": 0.02}}
    files = [edited(built(model), inputs, f"{model}.xlsx") for model, inputs in changes.items()]
    for file, saved, title in zip(
        files, recalculated(files), ("Phase diagram", "Demand and supply in quarter 8"), strict=True
    ):
        assert xlrbc.check(saved.path).problem is None
        ours = InIronCalc(file)
        chart = next(xml for xml in charts(ours) if f">{title}<" in xml)
        for area in {html.unescape(each) for each in re.findall(r"<c:f>([^<]*)", chart)}:
            assert [x or 0 for x in saved[area]] == pytest.approx([x or 0 for x in ours[area]], abs=1e-9)


def test_the_labels_of_an_x_axis_do_not_touch(built):
    # In LibreOffice, "90.0%" runs into "100.0%" if the first sheet's Laffer curves have a tick every 10%.
    chart = next(xml for xml in charts(Stored(built("fiscal"))) if ">Laffer curves<" in xml)
    assert re.findall(r'<c:majorUnit val="([\d.]+)"', chart) == ["0.2"]


def direction_arrows(points):
    """Each pair of arrows is a stroke of nine points, with its corner in the middle."""
    return [(pair[4], np.sign([pair[0, 0] - pair[4, 0], pair[8, 1] - pair[4, 1]])) for pair in points.reshape(4, 9, 2)]


def test_dornbuschs_exchange_rate_overshoots_onto_the_saddle_path():
    workbook = recalculated_at(xlrbc.build(folder("dornbusch", DORNBUSCH)).path, {"lambda": 2.0})
    stable = min(np.linalg.eigvals([[0.9, 0.1], [0.5, 1]]))
    slope = (stable - 0.9) / 0.1
    drawn = lines(workbook, "Overshooting")
    prices, rates = drawn["saddle path"].T
    assert prices[0] < 0.1 < prices[1]
    assert rates - 0.1 == pytest.approx(slope * (prices - 0.1))
    assert drawn["jump on impact"][:2].ravel() == pytest.approx([0, 0, 0, 0.1 - slope * 0.1])
    arrows = direction_arrows(drawn[""])
    assert len({tuple(signs) for _, signs in arrows}) == 4
    for (price, rate), signs in arrows:
        assert signs.tolist() == np.sign([rate - price, price - 0.1]).tolist()


@pytest.mark.parametrize("model", ["hokari", "hansen", "hansen-lq", "growth", "crra", "fiscal", "money"])
def test_a_business_cycle_model_has_loci_arrows_and_both_arms(built, model):
    drawn = lines(Stored(built(model)), "Phase diagram")
    assert drawn["saddle path"][[0, -1], 0].tolist() == [-0.1, 0.1]
    assert {"Δk = 0", "Δc = 0", "divergent paths"} <= drawn.keys()
    on_locus = {name: drawn[name][1] for name in ("Δk = 0", "Δc = 0")}
    arrows = direction_arrows(drawn[""])
    assert len({tuple(signs) for _, signs in arrows}) == 4
    for (capital, consumption), signs in arrows:
        # Capital falls where consumption is above the locus on which capital is constant.
        assert signs[0] == -np.sign(consumption - capital * on_locus["Δk = 0"][1] / on_locus["Δk = 0"][0])


def test_the_manuals_other_examples_are_built_and_drawn():
    assert xlrbc.plot(folder("solow", SOLOW), show="solow").save("solow.svg").stat().st_size
    steps = lines(Stored(xlrbc.build(folder("olg", OLG), "olg.xlsx").path), "The law of motion of capital")[
        "transition"
    ]
    assert steps[::2, 0] == pytest.approx(steps[::2, 1])
    assert steps[1:-1:2, 1] == pytest.approx(steps[2::2, 0])

    workbook = recalculated_at(xlrbc.build(folder("search", SEARCH), "search.xlsx", periods=20).path, {"seed": 7})
    drawn = lines(workbook, "The Beveridge curve")
    u, v = drawn["steady states"].T
    assert 0.034 * (1 - u) == pytest.approx(0.45 * u**0.72 * v**0.28)
    assert drawn["simulation"][:, 1] == pytest.approx(workbook["ss_v"] + np.array(workbook["sim_v"]))

    workbook = Stored(xlrbc.build(folder("optimal-policy", POLICY), "policy.xlsx", periods=20).path)
    assert lines(workbook, "Inflation")["discretion"][:, 1] == pytest.approx(workbook["irf_inflation_d_e"])


def test_aggregate_demand_and_supply_cross_at_the_response_to_the_chosen_shock(built):
    workbook = recalculated_at(built("nk"), {"shown_shock": "e_u"})
    drawn = lines(workbook, "Aggregate demand and supply on impact")
    gap, inflation = workbook["irf_x_e_u"][0], workbook["irf_inflation_e_u"][0]
    assert np.interp(gap, *drawn["AS after"].T) == pytest.approx(inflation)
    assert np.interp(inflation, *drawn["AD after"].T[::-1]) == pytest.approx(gap)


def test_a_curve_is_cut_off_where_it_has_no_value_or_leaves_the_diagram():
    declared = '[diagrams.d]\ntitle = "T"\nx = { variable = "k", range = [0, 40] }\ny = { range = [0, 3] }\n'
    declared += 'curves = [{ label = "log", y = "log(k - 4.5)" }]'
    points = lines(Stored(xlrbc.build(folder("solow", declared)).path), "T")["log"]
    assert sorted(set(points[:, 0].round(9))) == list(range(6, 25))


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("speed*(e", "sped*(e", ["line 9, diagrams.phase.motion.x", "Did you mean speed?"]),
        ("curves", "curve", ["diagrams.phase.curve", "Did you mean curves?"]),
        ('y = "p"', 'y = "e = p"', ["curves[1].y", "right-hand side"]),
        ('y = "p"', 'y = "p(+1)"', ["curves[1].y", "period = 1"]),
        ('"dashed"', '"dash"', ["curves[1].style", "Did you mean dashed?"]),
        (', range = ["before_p - 0.05", "ss_p + 0.1"]', "", ["curves[1]", "range = "]),
        ('"ss_p + 0.1"', '"ss_p - 1"', ["x.range", "lower end first"]),
        ("(p - m)/lambda", "i", ["motion.y", "i cannot stand in a law of motion"]),
        ("(p - m)/lambda", "(p - m)*lambda", ["motion.y", "in period 1 of the model's path"]),
        ('x = "m"', 'x = "2*m"', ["points[1].on", "'Δe = 0' has 0.2"]),
        ('x = "m"', 'x = "2*m - e"', ["curves[2]", "'Δe = 0'", "the law of motion changes e by"]),
        ("[1, 30]", "30", ["paths[1].periods", "periods = [1, 20]"]),
        ("[diagrams.phase]", '[first_screen]\nlarge = ["fase"]\n[diagrams.phase]', ["large", "Did you mean phase?"]),
    ],
)
def test_a_mistake_is_refused_with_its_place_and_its_cure(old, new, said):
    assert old in DORNBUSCH
    message = " ".join(refusal("build", folder("dornbusch", DORNBUSCH.replace(old, new)), "--periods", 30).split())
    for words in ("mine/model.toml", *said):
        assert words in message


@pytest.mark.parametrize(
    ("model", "figures"), [("solow", "phase golden-rule levels"), ("ramsey", "phase"), ("zero-bound", "quarters")]
)
def test_the_figures_of_the_release_keep_their_names(model, figures):
    assert set(figures.split()) <= set(re.split(r"[ ,.\n]+", refusal("plot", model, "--show", "x", "-o", "x.svg")))


def test_the_tax_curves_are_the_steady_states_at_other_tax_rates(built):
    workbook, now = Stored(built("fiscal")), xlrbc.solve("fiscal").steady_state
    revenues, levels = lines(workbook, "Laffer curves"), lines(workbook, "The capital tax")
    for label, tax, price, base in (("labour tax", "tax_l", "w", "l"), ("capital tax", "tax_k", "r", "k")):
        rate, revenue = revenues[label][30]
        then = xlrbc.solve("fiscal", inputs={tax: rate}).steady_state
        assert revenue == pytest.approx(rate * then[price] * then[base] / now["y"])
    for label, name in (("capital", "k"), ("output", "y"), ("real wage", "w")):
        rate, level = levels[label][30]
        assert level == pytest.approx(xlrbc.solve("fiscal", inputs={"tax_k": rate}).steady_state[name] / now[name])
