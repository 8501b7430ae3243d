"""Writes a lecture note as a fragment of a web page, with MathML and inline SVG."""

import re
from collections.abc import Sequence
from html import escape

from xlrbc.documents.blocks import Block, Run
from xlrbc.documents.compiler import figure_as_picture
from xlrbc.documents.content import Document
from xlrbc.documents.maths.latex import parse_latex
from xlrbc.documents.maths.mathml import as_mathml
from xlrbc.resources import TEMPLATES

NOTE_CSS = (TEMPLATES / "handout" / "note.css").read_text(encoding="utf-8")
_ALIGNMENTS = {"r": ' class="right"', "c": ' class="centre"'}


def _run(run: Run) -> str:
    html = as_mathml(parse_latex(run["latex"])) if run["kind"] == "math" else escape(run["text"])
    for tag, applies in (("code", run["kind"] == "code"), ("strong", run.get("bold")), ("em", run.get("italic"))):
        html = f"<{tag}>{html}</{tag}>" if applies else html
    return f'<a href="{escape(run["link"])}">{html}</a>' if "link" in run else html


def _runs(runs: Sequence[Run]) -> str:
    return "".join(map(_run, runs))


def _caption(kind: str, block: Block) -> str:
    return f"<strong>{kind} {block['tag']}.</strong> {_runs(block['caption'])}"


def _scrolling(content: str, name: str) -> str:
    """Something wide scrolls by itself on a phone, and the keyboard must be able to scroll it too."""
    return f'<div class="scrolls" tabindex="0" role="group" aria-label="{name}">{content}</div>'


def _formula(block: Block) -> str:
    return as_mathml(parse_latex(block["latex"]), displayed=True)


def _table(block: Block) -> str:
    def row(cells: Sequence[Block], tag: str) -> str:
        contents = [_formula(cell) if cell["kind"] == "equation" else _runs(cell["runs"]) for cell in cells]
        pairs = zip(contents, block["columns"], strict=True)
        return "<tr>" + "".join(f"<{tag}{_ALIGNMENTS.get(side, '')}>{x}</{tag}>" for x, side in pairs) + "</tr>"

    caption = f"<caption>{_caption('Table', block)}</caption>" if block.get("tag") else ""
    body = "".join(row(cells, "td") for cells in block["rows"])
    return _scrolling(
        f"<table>{caption}<thead>{row(block['header_cells'], 'th')}</thead><tbody>{body}</tbody></table>", "Table"
    )


class _Writer:
    def __init__(self) -> None:
        self._glyphs: set[str] = set()

    def _picture(self, block: Block) -> str:
        """Return Typst's SVG without its spare digits, and without the glyphs that an earlier figure has defined."""

        def once(found: re.Match[str]) -> str:
            is_new = found[1] not in self._glyphs
            self._glyphs.add(found[1])
            return found[0] * is_new

        svg = re.sub(
            r'<symbol id="([^"]+)".*?</symbol>', once, figure_as_picture(block, "svg").decode(), flags=re.DOTALL
        )
        svg = re.sub(r"(\.\d\d)\d+", r"\1", re.sub(r">\s+<", "><", svg)).replace("xlink:href", "href")
        svg = re.sub(
            r' (?:xmlns(?::\w+)?|fill-rule|stroke-miterlimit)="[^"]*"| [xy]="0"| stroke-linecap="butt"', "", svg
        )
        box = re.search(r'viewBox="[^"]*"', svg)
        assert box
        return f'<svg role="img" aria-label="{escape(block["alt"])}" {box[0]}>{svg.partition(">")[2]}'

    def blocks(self, blocks: Sequence[Block]) -> str:
        return "\n".join(map(self._block, blocks))

    def _block(self, block: Block) -> str:
        match block["kind"]:
            case "heading":
                number, level = f"{block['tag']}\u2002" * bool(block["tag"]), block["level"] + 1
                return f"<h{level}>{number}{_runs(block['runs'])}</h{level}>"
            case "equation":
                name = f'<span class="name">{_runs(block["label_runs"])}</span>' * bool(block["label"])
                number = f'<span class="number">({block["tag"]})</span>' if block.get("tag") else ""
                return f'<div class="equation">{name}{_scrolling(_formula(block), "Equation")}{number}</div>'
            case "table":
                return _table(block)
            case "figure":
                picture = _scrolling(self._picture(block), "Figure")
                return f"<figure>{picture}<figcaption>{_caption('Figure', block)}</figcaption></figure>"
            case "list":
                tag, start = ("ol", f' start="{block["start"]}"') if block["ordered"] else ("ul", "")
                style = ' class="references"' * bool(block.get("style"))
                items = "".join(f"<li>{self.blocks(item)}</li>" for item in block["items"])
                return f"<{tag}{start}{style}>{items}</{tag}>"
            case "box":
                return f"<blockquote>{self.blocks(block['blocks'])}</blockquote>"
            case "listing":
                return f"<pre>{escape(block['text'])}</pre>"
            case "exercise":
                title = (
                    f'<p class="exercise"><strong>Exercise {block["number"]}. {_runs(block["title_runs"])}</strong></p>'
                )
                answer = f"<details><summary>Answer</summary>{self.blocks(block['answer'])}</details>"
                return title + self.blocks(block["question"]) + answer * bool(block["answer"])
        return f"<p>{_runs(block['runs'])}</p>"


def as_html(document: Document) -> str:
    warning = f'<p class="warning">{escape(document.warning)}</p>' * bool(document.warning)
    return f'<article class="lecture-note">{warning}{_Writer().blocks(document.blocks)}</article>'
