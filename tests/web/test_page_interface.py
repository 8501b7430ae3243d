"""A page as its reader uses it, in Chromium: with a mouse, a keyboard and a phone, and inside a course site."""

import csv
import json
import re
from pathlib import Path

import pytest
from browser import PHONE, PROJECTOR, OpenPage, opened, without_notes
from support import EXAMPLES, ROOT, written

import xlrbc

AXE = ROOT / "node_modules" / "axe-core" / "axe.min.js"
# Most of a note's elements are inside its formulas and figures. axe examines the first few, and the others' labels.
EMPTY_REPEATED_DRAWINGS = """["math", "svg"].forEach(tag =>
    [...document.querySelectorAll(`#note ${tag}`)].slice(5).forEach(each => each.replaceChildren()))"""


@pytest.fixture(scope="module")
def nk(tmp_path_factory):
    with without_notes():
        return xlrbc.page("nk", tmp_path_factory.mktemp("pages") / "nk.html").path


@pytest.fixture(scope="module")
def nk_with_note(tmp_path_factory):
    return xlrbc.page("nk", tmp_path_factory.mktemp("pages") / "nk.html").path


@pytest.fixture(scope="module")
def solow(tmp_path_factory):
    with without_notes():
        return xlrbc.page("solow", tmp_path_factory.mktemp("pages") / "solow.html").path


def slider(page, name):
    return page.tab.locator(f"[data-input={name}] [type=range]")


def click(page, name, role="button"):
    page.tab.get_by_role(role, name=name, exact=True).click()


def drag(page, name, share):
    """Drag a slider from its middle to a share of its length."""
    box = slider(page, name).bounding_box()
    middle = box["y"] + box["height"] / 2
    page.tab.mouse.move(box["x"] + box["width"] / 2, middle)
    page.tab.mouse.down()
    page.tab.mouse.move(box["x"] + share * box["width"], middle, steps=3)
    page.tab.mouse.up()


def test_dragging_a_slider_moves_the_chart_the_box_and_the_address(chromium, nk):
    with opened(chromium, nk) as page:
        click(page, "Impulse responses", "tab")
        before = page.get("phi_pi")
        assert len(page.lines()) == 1
        assert page.lines(".baseline") == []
        drag(page, "phi_pi", 0.9)
        value = page.get("phi_pi")
        assert value > before
        assert page.tab.input_value("#input-phi_pi") == f"{value:g}"
        assert page.tab.evaluate("location.hash") == f"#phi_pi={value:g}"
        solved = xlrbc.solve("nk", inputs={"phi_pi": value}).irf["e_d"]["x"]
        assert page.get("irf_x_e_d")[:20] == pytest.approx(list(solved)[:20], rel=1e-8, abs=1e-14)
        assert page.lines(".baseline") not in ([], page.lines())

        click(page, "Keep as baseline")
        assert page.lines(".baseline") == []
        assert page.tab.evaluate("location.hash") == f"#phi_pi={value:g}&baseline.phi_pi={value:g}"
        click(page, "Reset")
        assert (page.get("phi_pi"), page.tab.evaluate("location.hash")) == (before, "")


def test_a_page_opens_on_the_diagram_and_the_quantities_of_its_first_screen(chromium, solow):
    with opened(chromium, solow, "#alpha=0.4") as page:
        assert page.lines()
        titles = page.tab.locator("figure:visible b").all_inner_texts()
        assert titles[:2] == ["The Solow diagram", "capital (k)"]
        # The golden-rule saving rate equals the capital share.
        saving = page.tab.get_by_role("row", name=re.compile("golden-rule saving")).get_by_role("button")
        assert float(saving.inner_text()) == 0.4


def test_an_input_that_follows_another_does_so_until_it_is_set(chromium, solow):
    with opened(chromium, solow, "#initval_s=0.25") as page:
        assert page.tab.input_value("#input-s_from_1") == "0.25"
        assert page.get("exo_s")[0] == 0.25
        page.set({"s_from_1": 0.25})
        page.set({"initval_s": 0.1})
        assert page.get("exo_s")[0] == 0.25
        assert page.tab.evaluate("location.hash") in ("#initval_s=0.1&s_from_1=0.25", "#s_from_1=0.25&initval_s=0.1")
        click(page, "Reset")
        page.set({"initval_s": 0.15})
        assert page.get("exo_s")[0] == 0.15


def test_a_link_carries_the_inputs_and_a_wrong_one_is_explained(chromium, nk):
    with opened(chromium, nk, "#beta=0.97&shown_shock=e_m&gamma=2") as page:
        assert page.get_all(["beta", "shown_shock"]) == [0.97, "e_m"]
        assert "no input named gamma" in page.tab.inner_text("#notice")
        click(page, "Copy link")
        assert page.tab.input_value("#copy-text").endswith("nk.html#beta=0.97&shown_shock=e_m")
        click(page, "Close")
        page.tab.evaluate("location.hash = 'beta=high'")
        page.tab.locator("#no-results").wait_for()
        assert page.get("status").startswith("beta is empty or holds text")
        with pytest.raises(Exception, match="gamma is not an input of this model"):
            page.set({"beta": 0.9, "gamma": 1})
        assert page.get("beta") == "high"


def test_without_a_solution_no_chart_or_number_remains(chromium, nk):
    with opened(chromium, nk) as page:
        click(page, "Impulse responses", "tab")
        page.tab.fill("#input-phi_pi", "2")
        solved = page.lines()
        page.tab.fill("#input-phi_pi", "0.5")
        assert "Taylor principle" in page.tab.inner_text("#status")
        assert page.tab.locator(".plot path").count() == 0
        click(page, "Moments", "tab")
        assert page.tab.locator(".results td:visible").count() == 0
        assert page.tab.is_disabled("#keep")
        click(page, "Return to the last solution")
        click(page, "Impulse responses", "tab")
        assert page.lines() == solved


def test_new_draws_change_the_simulation_and_not_the_population(chromium, nk):
    with opened(chromium, nk) as page:
        click(page, "Simulation", "tab")
        lines, deviation = page.lines(), page.get("sd_x")
        click(page, "New draws")
        assert page.lines() not in ([], lines)
        assert page.lines(".baseline") == []
        assert page.get_all(["seed", "sd_x"]) == [2, deviation]


def test_a_click_on_a_number_shows_its_formula_and_leads_to_its_sources(chromium, nk):
    with opened(chromium, nk) as page:
        click(page, "Steady state", "tab")
        page.tab.get_by_role("row", name=re.compile("slope of the Phillips curve")).get_by_role("button").click()
        dialog = page.tab.locator("#inspector")
        assert re.fullmatch(r"Cell \w+![A-Z]+\d+", dialog.locator("h2").inner_text())
        assert [dialog.locator(".formula").inner_text()] == page.get_all(["kappa"], "formula")
        assert float(dialog.locator(".value").inner_text()) == pytest.approx(page.get("kappa"), rel=1e-9)
        dialog.locator("li", has_text="theta").get_by_role("button").click()
        assert "This cell is an input" in dialog.inner_text()
        assert float(dialog.locator(".value").inner_text()) == page.get("theta")
        click(page, "Back")
        assert "kappa" in dialog.inner_text()


def test_the_keyboard_and_the_pointer_reach_sliders_tabs_and_the_values_of_a_chart(chromium, nk):
    with opened(chromium, nk) as page:
        click(page, "Impulse responses", "tab")
        keys, theta = page.tab.keyboard, page.get("theta")
        page.tab.focus("#input-theta")
        for key in ("ArrowUp", "Tab", "ArrowRight"):
            keys.press(key)
        assert page.get("theta") == pytest.approx(theta + 2 * float(slider(page, "theta").get_attribute("step")))

        figure, response = page.tab.locator("figure:visible").first, page.get("irf_x_e_d")
        figure.get_by_role("img").focus()
        keys.press("ArrowRight")
        keys.press("ArrowRight")
        assert f"{100 * response[1]:#.4g}%" in figure.locator(".readout").inner_text()
        keys.press("Enter")
        assert float(page.tab.inner_text("#inspector .value").removesuffix("%")) == pytest.approx(
            100 * response[1], rel=1e-9
        )
        keys.press("Escape")
        figure.hover()
        assert re.match(r"quarter: (8|9|10|11)\b", figure.locator(".readout").inner_text())

        page.tab.get_by_role("tab").first.focus()
        keys.press("End")
        assert page.tab.get_by_role("tab").last.get_attribute("aria-selected") == "true"


def test_the_csv_file_holds_the_inputs_and_the_results(chromium, nk):
    with opened(chromium, nk, "#theta=0.6") as page:
        with page.tab.expect_download() as download:
            click(page, "Download CSV")
        rows = list(csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines()))
        singles = {row["name"]: row["value"] for row in rows}
        assert download.value.suggested_filename == "nk.csv"
        assert (singles["theta"], singles["status"]) == ("0.6", page.get("status"))
        assert float(singles["sd_x"]) == page.get("sd_x")
        for name in ("irf_inflation_e_m", "sim_x"):
            assert [float(row[name]) for row in rows if row[name]] == page.get(name)


def test_on_a_phone_every_slider_is_in_view_together_with_the_charts(chromium, nk_with_note):
    with opened(chromium, nk_with_note, viewport=PHONE, is_mobile=True, has_touch=True) as page:
        assert page.tab.evaluate("document.documentElement.scrollWidth") == PHONE["width"]
        click(page, "Impulse responses", "tab")
        page.tab.locator(".inputs summary").click()
        for each in page.tab.locator("[type=range]").all()[::-3]:
            each.evaluate("slider => slider.scrollIntoView({block: 'nearest'})")
            box = each.bounding_box()
            first, fourth = (page.tab.locator("figure:visible").nth(index).bounding_box() for index in (0, 3))
            assert 0 <= first["y"] < fourth["y"] + fourth["height"] < box["y"] <= PHONE["height"] - box["height"] + 1
        before = page.lines()
        slider(page, "theta").tap(position={"x": 60, "y": 12})
        assert page.lines() != before


def test_the_lecture_note_has_mathml_and_is_marked_as_holding_the_baseline(chromium, nk_with_note):
    with opened(chromium, nk_with_note, "#theta=0.6", viewport=PHONE) as page:
        click(page, "Lecture note ↓")
        assert page.tab.locator("#note").bounding_box()["y"] == pytest.approx(0, abs=1)
        assert "original baseline" in page.tab.locator("#note p").first.inner_text()
        assert page.tab.locator("#note math[display=block] mfrac").first.bounding_box()["height"] > 20
        assert page.tab.locator("#note summary", has_text="Answer").count() == 0
        assert page.tab.evaluate("location.hash") == "#theta=0.6"


def test_a_page_works_inside_a_sandboxed_frame(chromium, nk):
    written("framed.html", nk.read_text(encoding="utf-8"))
    written("course.html", '<iframe sandbox="allow-scripts" src="framed.html#theta=0.6" width="1200" height="700">')
    with opened(chromium, "course.html") as course:
        page = OpenPage(course.tab.frames[1])
        before = page.lines()
        assert page.get("theta") == 0.6
        page.tab.fill("#input-theta", "0.8")
        assert page.lines() not in ([], before)
        click(page, "Copy link")
        assert page.tab.input_value("#copy-text").endswith("#theta=0.8")
        click(page, "Close")
        click(page, "Download CSV")
        assert "theta,0.8," in page.tab.input_value("#copy-text")


def test_a_page_whose_formulas_are_damaged_says_so_and_shows_no_results(chromium, nk):
    text = nk.read_text(encoding="utf-8")
    damaged = text.replace("(s,i)=>divide(", "(s,i)=>multiply(")
    assert damaged != text
    with opened(chromium, written("damaged.html", damaged)) as page:
        assert "failed its self-check" in page.tab.inner_text("#status") == page.get("status")
        assert page.tab.locator(".plot path").count() == 0
        with pytest.raises(Exception, match="failed its self-check"):
            page.get("sd_x")


def test_a_users_text_stays_text(chromium):
    text = "</script><b id=mark>R&D</b> {{x}}"
    Path("course").mkdir()
    written("course/model.mod", (EXAMPLES / "my.mod").read_text())
    lines = [f"title = {json.dumps(text)}", "[variables.y]", f"label = {json.dumps(text)}", "[parameters.beta]"]
    written("course/model.toml", "\n".join([*lines, f"label = {json.dumps(text)}", r"symbol = '\text{<b id=mark>}'"]))
    with opened(chromium, xlrbc.page("course", periods=20).path) as page:
        assert page.lines()
        assert page.tab.title() == page.tab.locator("h1").first.inner_text() == text
        assert text in page.tab.inner_text("#label-beta")
        assert text in page.tab.inner_text(".charts")
        assert page.tab.locator("#mark").count() == 0


def serious_findings(tab):
    if not AXE.exists():
        pytest.skip("axe-core is not installed: run `npm ci`")
    if not tab.evaluate("'axe' in window"):
        tab.evaluate(AXE.read_text(encoding="utf-8"))
    violations = tab.evaluate("axe.run({resultTypes: ['violations']}).then(results => results.violations)")
    serious = [each for each in violations if each["impact"] in ("serious", "critical")]
    return [(each["id"], each["nodes"][0]["html"][:200], each["nodes"][0]["failureSummary"]) for each in serious]


@pytest.mark.parametrize(("viewport", "scheme"), [(PHONE, "dark"), (PROJECTOR, "light")], ids=["phone", "projector"])
def test_axe_reports_no_serious_finding(chromium, nk_with_note, viewport, scheme):
    with opened(chromium, nk_with_note, "#theta=0.6", viewport=viewport, color_scheme=scheme) as page:
        red = int(re.findall(r"\d+", page.tab.evaluate("getComputedStyle(document.body).backgroundColor"))[0])
        assert (red < 64) == (scheme == "dark")
        assert page.lines()
        page.tab.evaluate(EMPTY_REPEATED_DRAWINGS)
        assert serious_findings(page.tab) == []
        # The note does not change, and is slow to examine.
        page.tab.evaluate("document.getElementById('note').remove()")
        click(page, "Moments", "tab")
        assert serious_findings(page.tab) == []
        page.tab.locator("td button:visible").first.click()
        assert serious_findings(page.tab) == []
        click(page, "Close")
        page.set({"phi_pi": 0.5})
        assert serious_findings(page.tab) == []


def test_the_index_of_a_course_leads_to_its_pages(chromium):
    *_, index = xlrbc.gallery("site", models="zero-bound")
    with opened(chromium, index, viewport=PHONE) as page:
        assert page.tab.evaluate("document.documentElement.scrollWidth") == PHONE["width"]
        assert serious_findings(page.tab) == []
        address = page.tab.get_by_role("link", name="Page with sliders").evaluate("link => link.href")
    assert address == Path("site/zero-bound.html").resolve().as_uri()
