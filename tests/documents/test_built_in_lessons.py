"""Every built-in lesson can be written, with all of its checks, at parameters far from its own."""

import re
from dataclasses import replace
from itertools import islice
from pathlib import Path

import pytest
from lesson_support import assert_tagged_with_answers
from support import MODEL_FOLDERS, MODELS, PATH_MODELS, ROOT, dynare, pages_of, shortened

import xlrbc
from xlrbc.documents.blocks import blocks_as_text
from xlrbc.documents.content import read_document
from xlrbc.documents.formats.html import as_html
from xlrbc.documents.formats.pdf import as_pdf
from xlrbc.documents.lessons.scope import Scope
from xlrbc.documents.lessons.template import NO_SOLUTION
from xlrbc.operations.loading import load_config

UNFILLED = re.compile(r"\b(None|nan|inf)\b|\w\(s\)|\de[-−]1\d|\{\{|\bno (quarters|years|months|periods)\b")


def note_at(model, inputs, **options):
    options |= shortened(model) if inputs and model in MODELS else {}
    document = read_document(load_config(model, inputs, **options), solutions=True)
    text = blocks_as_text(document.blocks)
    found = UNFILLED.search(text)
    assert not found, (inputs, text[max(found.start() - 80, 0) : found.end() + 80])
    return document, text


@pytest.fixture(scope="module", params=[*MODELS, *PATH_MODELS])
def model(request):
    return request.param


@pytest.fixture(scope="module")
def note(model):
    """The note at the model's own inputs, with its answers. It is slow to read, so the tests share it."""
    return note_at(model, {})


@pytest.fixture
def without_nearby_checks(note, monkeypatch):
    """Skips the second check of each equation, at nearby parameters, which `note` has already made."""
    solutions_for = Scope.solutions_for
    monkeypatch.setattr(Scope, "solutions_for", lambda scope, directive: islice(solutions_for(scope, directive), 1))


def typeset(document, name):
    Path(name).write_bytes(as_pdf(document))
    return Path(name)


def test_every_model_has_a_tagged_handout_with_answers(note):
    assert_tagged_with_answers(typeset(note[0], "answers.pdf"))


def test_every_note_can_be_shown_on_a_page(note):
    html = as_html(note[0])
    assert all(part in html for part in ("<math", "<svg"))
    assert not re.search(r"\b(nan|inf)\b", html)


def test_the_ready_files_are_current(model, note):
    # tests/test_project.py compares the workbooks.
    blocks = [block | {"answer": []} if block["kind"] == "exercise" else block for block in note[0].blocks]
    paths = [typeset(replace(note[0], blocks=blocks, solutions=False), f"{model}.pdf")]
    if (MODEL_FOLDERS / model / "lab.toml").exists():
        paths.append(xlrbc.handout(model, lab=True))
    for path in paths:
        kept = ROOT / "generated" / path.name
        is_current = path.read_bytes() == kept.read_bytes() or pages_of(path) == pages_of(kept)
        assert is_current, "generated/ is stale: run `xlrbc gallery`"


@pytest.mark.usefixtures("without_nearby_checks")
def test_a_note_holds_at_the_inputs_of_its_own_exercises(model, note):
    document, text = note
    exercises = [block for block in document.blocks if block["kind"] == "exercise"]
    assert len(exercises) >= 3
    assert all(exercise["question"] and exercise["answer"] for exercise in exercises)
    assert NO_SOLUTION not in text
    for inputs in document.inputs_tried:
        note_at(model, inputs)


def test_a_note_holds_at_other_parameters_for_a_workbook_with_only_its_first_sheet(model):
    assert note_at(model, dynare(model)[-1]["set"], sheets="model")[0].blocks
