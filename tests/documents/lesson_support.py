"""Reads a piece of a lesson against a built-in model, and checks a typeset note."""

import functools
import re

import pytest
from pypdf import PdfReader
from support import text_of

from xlrbc.documents.blocks import blocks_as_text
from xlrbc.documents.lessons.reader import LessonReader
from xlrbc.errors import InputError
from xlrbc.operations.building import proved_workbook
from xlrbc.operations.loading import load_config


@functools.cache
def workbook_of(model, **inputs):
    return proved_workbook(load_config(model, inputs))[0]


def read(text, model="hokari", **inputs):
    reader = LessonReader(workbook_of(model, **inputs))
    blocks = reader.read(text, "mine/lesson.md")
    reader.resolve_references(blocks)
    return blocks


def words_of(text, model="hokari", **inputs):
    return blocks_as_text(read(text, model, **inputs))


def mistake_in(text, model="hokari", **inputs):
    with pytest.raises(InputError) as caught:
        read(text, model, **inputs)
    return str(caught.value)


def assert_tagged_with_answers(path):
    reader, text = PdfReader(path), text_of(path)
    assert all(part in text for part in ("Exercises", "Answer"))
    assert not re.search(r"\w\(s\)|\de[-−]1\d\b", text)
    root = reader.trailer["/Root"]
    assert (root["/Lang"], root["/MarkInfo"]["/Marked"], bool(reader.metadata.title)) == ("en-GB", True, True)
    pictured = [tag for tag in _tags(root["/StructTreeRoot"]) if tag.get("/S") in ("/Figure", "/Formula")]
    assert pictured
    assert all(tag.get("/Alt") for tag in pictured)


def _tags(node):
    node = node.get_object()
    if isinstance(node, list):
        return [tag for child in node for tag in _tags(child)]
    return [node, *(_tags(node["/K"]) if "/K" in node else [])] if isinstance(node, dict) else []
