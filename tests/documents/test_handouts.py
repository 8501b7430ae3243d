"""Handouts say what the workbook of the same options holds."""

import re
from pathlib import Path

import pytest
from lesson_support import assert_tagged_with_answers
from pypdf import PdfReader
from support import DATA, EXAMPLES, GOOD_FILES, TRANSITIONS, dynare, refusal, run, text_of, written

import xlrbc


# test_built_in_lessons.py does the same for each built-in model.
@pytest.mark.parametrize("file", [*GOOD_FILES, TRANSITIONS / "tax-reform.mod"], ids=lambda file: file.stem)
def test_a_model_file_has_a_tagged_handout_with_answers(file):
    assert_tagged_with_answers(xlrbc.handout(file, solutions=True))


def test_the_numbers_follow_set():
    case = dynare("hokari")[1]
    text = text_of(xlrbc.handout(inputs=case["set"]))
    assert f"{case['steady_state']['y']:.4g}" in text
    assert f"{100 * case['sd']['y'] / case['steady_state']['y']:.2f}" in text
    assert not re.search("Answer [A-Z]", text)


def test_the_note_follows_compare_data_and_sheets():
    text = text_of(xlrbc.handout(compare="hansen", data="us", sample="1984Q1:2007Q4"))
    assert all(part in text for part in ("hansen", "1984Q1", "2007Q4"))
    assert "Moments!" not in text_of(xlrbc.handout(sheets="model"))


def test_a_lab_is_a_handout_of_its_own():
    assert "Ctrl+D" in text_of(xlrbc.handout("solow", lab=True))
    assert "These have one: hokari" in refusal("handout", EXAMPLES / "my.mod", "--lab")


@pytest.mark.parametrize("model", ["hansen", EXAMPLES / "my.mod", "ramsey"], ids=str)
def test_a_template_copied_from_format_1_keeps_working(model):
    text = text_of(xlrbc.handout(model, solutions=True, template=DATA / "format-1" / "handout.typ"))
    assert all(part in text for part in ("The equations", "A map of the workbook", "Answer."))


@pytest.mark.parametrize(
    ("model", "show", "form"),
    [
        ("hokari", "responses", "png"),
        ("hokari", "simulation", "svg"),
        ("hokari", "data", "pdf"),
        ("ramsey", "phase", "png"),
        ("solow", "path", "svg"),
    ],
)
def test_a_figure_on_its_own(model, show, form):
    assert run("plot", model, "--show", show, "-o", f"figure.{form}").exit_code == 0
    content = Path(f"figure.{form}").read_bytes()
    assert content.startswith({"png": b"\x89PNG", "svg": b"<svg", "pdf": b"%PDF"}[form])
    assert form != "png" or int.from_bytes(content[16:20]) >= 1920


def test_a_figure_that_does_not_exist():
    assert "It has responses" in refusal("plot", "nk", "--show", "path", "-o", "figure.png")
    assert ".svg" in refusal("plot", "nk", "-o", "figure.jpg")


def test_results_show_themselves_in_a_notebook():
    page = xlrbc.solve("hokari")._repr_html_()
    assert all(part in page for part in ("<table", "0.549203", '<img alt="'))
    assert "<img" in xlrbc.solve("ramsey")._repr_html_()
    assert xlrbc.plot("nk")._repr_svg_().startswith("<svg")


@pytest.mark.parametrize(("paper", "width"), [("a4", 595), ("letter", 612)])
def test_paper_sizes(paper, width):
    assert round(PdfReader(xlrbc.handout(EXAMPLES / "my.mod", paper=paper)).pages[0].mediabox.width) == width


def test_a_teachers_own_template():
    assert run("handout", "--copy-template", "mine.typ").exit_code == 0
    assert "already exists" in refusal("handout", "--copy-template", "mine.typ")
    source = Path("mine.typ").read_text()
    written("mine.typ", (source + "\n= L'économie").replace("\n", "\r\n"), "utf-16")
    assert "économie" in text_of(xlrbc.handout(EXAMPLES / "my.mod", "mine.pdf", template="mine.typ"))
    assert "unknown variable" in refusal(
        "handout", EXAMPLES / "my.mod", "--template", written("broken.typ", "#nothing")
    )
    assert "downloaded" in refusal(
        "handout", EXAMPLES / "my.mod", "--template", written("online.typ", '#import "@preview/x:1.0.0"')
    )


def test_a_label_stays_text():
    label = '#panic("ran") *bold* $x$'
    file = written("odd.mod", (EXAMPLES / "my.mod").read_text().replace("'output'", f"'{label}'"))
    assert label in text_of(xlrbc.handout(file))


USERS_MODEL = r"""
var y $Y$ (long_name='output') c i k rk $r^k$ z; varexo e; parameters alpha beta delta;
alpha = 0.36; beta = 0.99; delta = 0.025;
model;
  [name='Euler equation'] 1/c = beta*(1 + rk(+1) - delta)/c(+1);
  y = exp(z)*k(-1)^alpha; y = c + i; k = (1 - delta)*k(-1) + i; rk = alpha*y/k(-1); z = 0.9*z(-1) + e;
end;
initval; k = 38; y = 3.7; c = 2.7; i = 1; rk = 0.035; end;
shocks; var e; stderr 0.01; end;
stoch_simul(order=1);
"""


def test_the_note_of_a_users_model_has_a_title_its_tex_names_and_moments_in_per_cent():
    path = written("rbcg.mod", USERS_MODEL)
    text = xlrbc.handout(path, "note.md").read_text("utf-8")
    assert text.startswith("# Solving and simulating a dynamic stochastic model")
    assert "\nEuler equation:" in text
    assert "Equation 1" not in text
    assert r"r_{t}^{k} = \frac{\alpha Y_{t}}{k_{t-1}}" in text
    # Productivity is a logarithm already, with the standard deviation of an AR(1).
    assert f"| $z$ | {1 / (1 - 0.9**2) ** 0.5:.3g} | % |" in text
    moments = xlrbc.solve(path).moments
    per_cent = 100 * moments["sd"] / moments["steady_state"]
    assert f"| $i$ | {per_cent['i']:.3g} | % | {per_cent['i'] / per_cent['y']:.2f} |" in text


def test_the_note_explains_second_order_only_if_the_workbook_has_it():
    path = written("rbcg.mod", USERS_MODEL)
    notes = [xlrbc.handout(path, f"{order}.md", order=order, periods=10).read_text("utf-8") for order in (1, 2)]
    assert ["correction for risk" in note for note in notes] == [False, True]


def test_a_character_that_the_fonts_lack_is_named():
    assert "no character 産" in refusal("handout", written("odd.mod", USERS_MODEL.replace("output", "産")))


def test_a_note_that_is_written_from_a_workbook_names_that_workbook():
    workbook = xlrbc.build("solow", "week1.xlsx", sheets="model").path
    assert "To go with the workbook week1" in xlrbc.handout(workbook, "week1.md").read_text()
