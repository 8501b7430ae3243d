"""A note is the same note in Word, LaTeX, Markdown and HTML, and each file is sound in the program that reads it."""

import functools
import re
import shutil
import subprocess
import zipfile
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import docx
import pytest
from markdown_it import MarkdownIt
from openxml_audit import OpenXmlValidator
from pypdf import PdfReader
from support import EXAMPLES, ROOT, in_libreoffice, needs_libreoffice, refusal, run, text_of, written

import xlrbc
from xlrbc.documents.blocks import equation, walk
from xlrbc.documents.content import read_document
from xlrbc.documents.formats.html import as_html
from xlrbc.documents.formats.pdf import TEMPLATE, as_pdf
from xlrbc.documents.handout import editable_files
from xlrbc.documents.maths import symbols
from xlrbc.files.atomic import write_files
from xlrbc.operations.loading import load_config

needs_pdflatex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
HOSTILE = r'<script>&amp; \input{x} #panic("ran") *b* $x$ [a](b) 100% ~_^'


@functools.cache
def sample():
    """The examples of the manual, every macro, and a label that would be markup in every format."""
    examples = re.findall(r"```markdown hokari\n(.*?)```", (ROOT / "docs" / "lessons.md").read_text("utf-8"), re.DOTALL)
    macros = [*symbols.SYMBOLS, *symbols.FUNCTIONS, *symbols.FUNCTIONS_WITH_LIMITS, *symbols.SPACES]
    formulas = [rf"$a \{macro} b$" for macro in macros]
    formulas += [rf"$\{macro}{{A}}$" for macro in (*symbols.ACCENTS, *symbols.FONTS, *symbols.TEXT)]
    features = Path(__file__).with_name("every_feature.md").read_text("utf-8")
    text = "\n\n".join([features, " ".join(formulas), "{{ label('gamma') }}", "@table steady-state", *examples])
    config = load_config("hokari", periods=10)
    model = replace(config.model, labels=config.model.labels | {"gamma": HOSTILE})
    metadata = replace(config.metadata, files=config.metadata.files | {"lesson.md": text})
    return read_document(replace(config, model=model, metadata=metadata), solutions=True)


def formulas_in(document):
    blocks = list(walk(document.blocks))
    runs = [
        run
        for block in blocks
        for part in ("runs", "caption", "title_runs", "label_runs")
        for run in block.get(part, ())
    ]
    return [each for each in (*blocks, *runs) if "latex" in each]


def write(name):
    write_files(editable_files(sample(), Path(name), "a4"))
    return Path(name)


def through_pdflatex(path):
    for _ in range(2):
        command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", path.name]
        result = subprocess.run(command, capture_output=True, text=True, errors="replace", check=False)
        assert result.returncode == 0, result.stdout[-1500:]
    assert not re.search("undefined references|multiply.defined", result.stdout)
    return text_of(path.with_suffix(".pdf"))


def test_the_pdf_shows_every_macro_and_keeps_a_label_as_text():
    Path("note.pdf").write_bytes(as_pdf(sample(), "a4", TEMPLATE, TEMPLATE.read_text("utf-8")))
    assert HOSTILE in text_of("note.pdf")


@needs_pdflatex
def test_latex_compiles_and_arrives_at_the_same_numbers():
    text = through_pdflatex(write("week 3 (é).tex"))
    assert all(
        part in text for part in ("Equation (2) is in Section 2", "In the steady state, (3) becomes", "Figure 1.")
    )
    assert '\\input{x} #panic("ran")' in text


@needs_pdflatex
def test_a_lab_compiles_in_latex():
    assert "Ctrl+D" in through_pdflatex(xlrbc.handout("solow", "lab.tex", lab=True, paper="letter"))
    assert round(PdfReader("lab.pdf").pages[0].mediabox.width) == 612


def test_word_has_every_formula_as_a_native_equation_and_obeys_the_schema():
    path = write("note.docx")
    xml = zipfile.ZipFile(path).read("word/document.xml").decode()
    assert len(re.findall(r"<m:oMath[ >]", xml)) == len(formulas_in(sample()))
    assert set(re.findall(r"REF (\w+)", xml)) <= set(re.findall(r'w:name="(\w+)"', xml))
    assert 'descr="Impulse responses' in xml
    assert HOSTILE in [paragraph.text for paragraph in docx.Document(path).paragraphs]
    assert [str(error) for error in OpenXmlValidator().validate(path).errors] == []


@needs_libreoffice
def test_libreoffice_reads_the_equations_of_a_word_file():
    two_lines = equation(r"\begin{aligned} L &= \sum_t \bigg\{ u \\ &\qquad + v \bigg\} \end{aligned}")
    features = [*sample().blocks[:11], two_lines]
    write_files(editable_files(replace(sample(), blocks=features), Path("note.docx"), "a4"))
    text = text_of(*in_libreoffice([Path("note.docx")], Path(), "pdf"))
    assert "∂" in text
    # LibreOffice prints this sign where it cannot parse an equation.
    assert "¿" not in text
    assert not re.search(r"\\[{}]", text)


def test_markdown_has_its_figures_and_keeps_a_label_as_text():
    text = write("note.md").read_text("utf-8")
    tokens = [child for token in MarkdownIt().parse(text) for child in token.children or ()]
    pictures = [Path(token.attrs["src"]) for token in tokens if token.type == "image"]
    assert [path.read_bytes()[:4] for path in pictures] == [b"\x89PNG"]
    assert HOSTILE in [token.content for token in tokens if token.type == "text"]
    assert "r_{t+1}}{c_{t+1}} \\right] \\tag{3}" in text


def test_html_is_well_formed_with_mathml_and_keeps_a_label_as_text():
    article = ElementTree.fromstring(as_html(sample()))
    assert len(list(article.iter("math"))) == len(formulas_in(sample()))
    assert HOSTILE in [paragraph.text for paragraph in article.iter("p")]
    assert not list(article.iter("script"))
    glyphs = {f"#{symbol.get('id')}" for symbol in article.iter("symbol")}
    assert {use.get("href") for use in article.iter("use")} == glyphs


@pytest.mark.parametrize("name", ["note.md", "note.tex", "note.docx"])
def test_a_handout_is_replaced_only_until_someone_edits_it(name):
    command = ("handout", EXAMPLES / "my.mod", "--sheets", "model", "-o", name)
    write(name)
    assert run(*command).exit_code == 0
    if name.endswith(".docx"):
        edited = docx.Document(name)
        edited.add_paragraph("My own words.")
        edited.save(name)
    else:
        written(name, "My own words.\n" + Path(name).read_text("utf-8"))
    before = Path(name).read_bytes()
    assert "--force" in refusal(*command)
    assert Path(name).read_bytes() == before
    assert run(*command, "--force").exit_code == 0
    assert Path(name).read_bytes() != before


def test_a_note_and_its_figures_change_together():
    xlrbc.handout("zero-bound", "note.md")
    *others, last = sorted(Path("note-figures").iterdir())
    before = [path.read_bytes() for path in (Path("note.md"), *others)]
    last.unlink()
    last.mkdir()
    assert "is a folder" in refusal("handout", "zero-bound", "--set", "kappa=0.04", "-o", "note.md")
    assert [path.read_bytes() for path in (Path("note.md"), *others)] == before


def test_an_unknown_format_and_a_template_for_another_format_are_refused():
    assert ".pdf, .docx, .tex or .md" in refusal("handout", "-o", "note.odt")
    assert "lays out a PDF" in refusal("handout", "-o", "note.tex", "--template", TEMPLATE)


def test_the_template_of_release_daaa048_shows_the_whole_note():
    old = ROOT / "tests" / "fixtures" / "release-daaa048" / "handout.typ"
    Path("old.pdf").write_bytes(as_pdf(sample(), "a4", old, old.read_text("utf-8")))
    text = re.sub(r"[\s\u200b\u00ad-]", "", text_of("old.pdf"))
    for block in walk(sample().blocks):
        for run_of_text in (each for part in ("runs", "caption") for each in block.get(part, ())):
            words = re.findall(r"[A-Za-z]{4,}", run_of_text["text"])
            assert all(word in text for word in words), run_of_text
    assert "alisting" in text
