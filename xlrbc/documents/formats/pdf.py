"""Writes a document as a PDF, with our Typst template or with a lecturer's own."""

import re
from collections.abc import Sequence
from pathlib import Path

from xlrbc import limits
from xlrbc.documents.blocks import Block, blocks_as_text, code, paragraph
from xlrbc.documents.compiler import FOLDER, compiled
from xlrbc.documents.content import Document
from xlrbc.errors import InputError
from xlrbc.files.text import read_text

TEMPLATE = FOLDER / "handout.typ"
_PAPERS = {"a4": "a4", "letter": "us-letter"}


def read_template(template: Path, *, lab: bool) -> str:
    source = read_text(template, limits.MODEL_FILE_BYTES)
    if re.search(r'"@preview/', source):
        raise InputError(f"{template} imports a Typst package, which would be downloaded. Copy it beside the template.")
    if lab and "blocks" not in source:
        raise InputError(
            f"{template} does not show `blocks`, so it cannot set a lab. Copy the template again with --copy-template."
        )
    return source


def _fallback(block: Block) -> list[Block]:
    """Return the same content in the kinds of block that the template of the first release knows."""
    match block["kind"]:
        case "list":
            flat = []
            for number, item in enumerate(block["items"], block["start"]):
                marker = "" if block.get("style") else f"{number}. " if block["ordered"] else "• "
                first, *others = with_fallbacks(item) or [paragraph()]
                is_text = first["kind"] == "paragraph"
                flat += [paragraph(marker, *first["runs"]), *others] if is_text else [paragraph(marker), first, *others]
            return flat
        case "box":
            return with_fallbacks(block["blocks"])
        case "listing":
            return [code(line) for line in block["text"].split("\n")]
        case "table" if block.get("tag"):
            return [paragraph(f"Table {block['tag']}: ", *block["caption"])]
        case "equation" if block.get("tag") and not block["number"]:
            return [paragraph(f"That is equation ({block['tag']}).")]
    return []


def with_fallbacks(blocks: Sequence[Block]) -> list[Block]:
    """Follow each block that an older template would skip with plain ones, which a newer template skips."""
    shown = []
    for block in blocks:
        parts = {part: with_fallbacks(block[part]) for part in ("question", "answer") if part in block}
        shown += [block | parts, *(each | {"fallback": True} for each in _fallback(block))]
    return shown


def as_pdf(document: Document, paper: str = "a4", template: Path = TEMPLATE, source: str | None = None) -> bytes:
    """`source` is the text of the template, if that has been read already."""
    source = read_template(template, lab=False) if source is None else source
    exercises = [
        {"title": block["title"], "cells": []} | {part: blocks_as_text(block[part]) for part in ("question", "answer")}
        for block in document.blocks
        if block["kind"] == "exercise"
    ]
    content = document.summary.fields() | {
        "title": document.title,
        "subtitle": document.subtitle,
        "notes": document.notes,
        "blocks": with_fallbacks(document.blocks),
        "exercises": exercises,
        "solutions": document.solutions,
        "paper": _PAPERS[paper],
    }
    return compiled(source, template, content, strict=template == TEMPLATE)
