"""Writes a formula as Office Math (OMML), the markup of Word's native equations."""

from collections.abc import Sequence
from html import escape

from xlrbc.documents.maths.latex import EMPTY, Node, has_limits
from xlrbc.documents.maths.mathml import styled_character
from xlrbc.documents.maths.symbols import ACCENTS

_FONT = '<w:rPr><w:rFonts w:ascii="Cambria Math" w:hAnsi="Cambria Math"/></w:rPr>'
_STYLES = {"upright": "p", "bold": "b", "bold-italic": "bi"}


def _tag(name: str, *content: str) -> str:
    return f"<m:{name}>{''.join(content)}</m:{name}>"


def _values(**values: object) -> str:
    return "".join(f'<m:{name} m:val="{escape(str(value))}"/>' for name, value in values.items())


def _run(text: str, style: str = "", *, is_text: bool = False) -> str:
    properties = _tag("rPr", "<m:nor/>" if is_text else _values(sty=style)) if style or is_text else ""
    return _tag("r", properties, _FONT, f'<m:t xml:space="preserve">{escape(text)}</m:t>')


def _argument(name: str, node: Node, font: str) -> str:
    return _tag(name, _written(node, font) or _run("\u200b", is_text=True))


def _delimiter(node: Node) -> Node:
    return node.children[0] if node.kind == "sized" else node


def _paired(nodes: Sequence[Node]) -> list[Node]:
    """Group each pair of brackets with what is between them, as Word does. A script goes on the whole group."""
    done: list[Node] = []
    open_at: list[int] = []
    for node in nodes:
        last = _delimiter(node.children[0] if node.kind == "scripts" else node)
        if last.kind == "closing" and open_at:
            opening, *inside = done[open_at[-1] :]
            group = Node("fenced", "", (_delimiter(opening), Node("row", "", tuple(inside)), last))
            done[open_at.pop() :] = [
                node._replace(children=(group, *node.children[1:])) if node.kind == "scripts" else group
            ]
        else:
            open_at += [len(done)] * (_delimiter(node).kind == "opening")
            done.append(node)
    return _with_lone_braces_fenced(done)


def _with_lone_braces_fenced(nodes: list[Node]) -> list[Node]:
    """A brace whose partner is on another line becomes a one-sided delimiter. As text, LibreOffice would show \\{."""
    for index, node in enumerate(nodes):
        brace, before, after = _delimiter(node), nodes[:index], nodes[index + 1 :]
        if (brace.kind, brace.text) == ("opening", "{"):
            return [*before, Node("fenced", "", (brace, Node("row", "", tuple(after)), EMPTY))]
        if (brace.kind, brace.text) == ("closing", "}"):
            # A sign at the start of the line stays outside, where it has its left operand.
            start = next((i + 1 for i, x in enumerate(before[:3]) if x.kind in ("relation", "operator")), 0)
            group = Node("fenced", "", (EMPTY, Node("row", "", tuple(before[start:])), brace))
            return _with_lone_braces_fenced([*before[:start], group, *after])
    return nodes


def _row(nodes: Sequence[Node], font: str) -> str:
    nodes, written = _paired(nodes), ""
    while nodes:
        node, *nodes = nodes
        base, below, above = node.children if node.kind == "scripts" else (node, EMPTY, EMPTY)
        if base.kind != "large":
            written += _written(node, font)
            continue
        # In Word a sum holds its summand, which here runs to the next sign.
        count = next(
            (i for i, x in enumerate(nodes) if x.kind in ("relation", "punctuation") or x.text in ("+", "−")),
            len(nodes),
        )
        place = "undOvr" if has_limits(base) else "subSup"
        properties = _values(chr=base.text, limLoc=place, subHide=int(below == EMPTY), supHide=int(above == EMPTY))
        limits = _tag("sub", _written(below, font)), _tag("sup", _written(above, font))
        written += _tag(
            "nary", _tag("naryPr", properties), *limits, _argument("e", Node("row", "", tuple(nodes[:count])), font)
        )
        nodes = nodes[count:]
    return written


def _scripts(node: Node, font: str) -> str:
    base, below, above = node.children
    if base.kind == "large":
        return _row([node], font)
    if node.kind == "stacked" or has_limits(base):
        written = _written(base, font)
        for name, script in (("limLow", below), ("limUpp", above)):
            written = _tag(name, _tag("e", written), _argument("lim", script, font)) if script != EMPTY else written
        return written
    scripts = {name: _argument(name, x, font) for name, x in (("sub", below), ("sup", above)) if x != EMPTY}
    name = "s" + "".join(map(str.capitalize, scripts))
    return _tag(name, _argument("e", base, font), *scripts.values()) if scripts else _written(base, font)


def _table(node: Node, font: str) -> str:
    width = len(node.children[0].children)
    sides = {"aligned": ("right", "left"), "cases": ("left", "left")}.get(node.text, ("center", "center"))
    columns = [_tag("mc", _tag("mcPr", _values(count=1, mcJc=sides[index % 2]))) for index in range(width)]
    gap = _values(cGpRule=3, cGp=60) if node.text == "aligned" else ""
    rows = []
    for row in node.children:
        # An empty text before a leading sign gives it a left operand, which LibreOffice needs.
        cells = [
            Node("row", "", (Node("text", "\u200b"), x)) if node.text == "aligned" and i % 2 else x
            for i, x in enumerate(row.children)
        ]
        rows.append(_tag("mr", *(_argument("e", cell, font) for cell in cells)))
    return _tag("m", _tag("mPr", _values(plcHide=1), gap, _tag("mcs", *columns)), *rows)


def _written(node: Node, font: str = "") -> str:
    parts = node.children
    match node.kind:
        case "row":
            return _row(parts, font)
        case "letter" | "number":
            if font not in (*_STYLES, "", "italic"):
                return _run("".join(styled_character(each, font) for each in node.text), is_text=True)
            is_capital_greek = node.text.isupper() and not node.text.isascii()
            return _run(node.text, _STYLES.get(font, "p" * is_capital_greek))
        case "text":
            return _run(node.text, is_text=True)
        case "function" | "limit":
            return _run(f"\u2009{node.text}\u2009", is_text=True)
        case "space":
            width = float(node.text)
            return _run("\u2003" * int(width) or "\u2009", is_text=True) if width > 0 else ""
        case "scripts" | "stacked":
            return _scripts(node, font)
        case "fraction":
            return _tag("f", _argument("num", parts[0], font), _argument("den", parts[1], font))
        case "root":
            properties = _tag("radPr", _values(degHide=int(parts[1] == EMPTY)))
            return _tag("rad", properties, _tag("deg", _written(parts[1], font)), _argument("e", parts[0], font))
        case "accent" if node.text.endswith("line"):
            place = "top" if node.text == "overline" else "bot"
            return _tag("bar", _tag("barPr", _values(pos=place)), _argument("e", parts[0], font))
        case "accent":
            mark = ACCENTS["overline" if node.text == "bar" else node.text]
            return _tag("acc", _tag("accPr", _values(chr=mark)), _argument("e", parts[0], font))
        case "brace":
            look = (
                _values(chr="⏟", pos="bot", vertJc="top")
                if node.text == "under"
                else _values(chr="⏞", pos="top", vertJc="bot")
            )
            return _tag("groupChr", _tag("groupChrPr", look), _argument("e", parts[0], font))
        case "font":
            return _written(parts[0], node.text)
        case "sized":
            return _written(parts[0], font)
        case "fenced":
            ends = _values(begChr=parts[0].text, endChr=parts[2].text)
            return _tag("d", _tag("dPr", ends), _argument("e", parts[1], font))
        case "table":
            return _table(node, font)
    # LibreOffice reads a lone bracket, bar or star as the start of something longer, unless it is text.
    is_literal = node.kind in ("opening", "closing", "ordinary") or node.text == "∗"
    return _run(node.text, is_text=is_literal) if node.text else ""


def as_omml(node: Node, *, displayed: bool = False) -> str:
    """Return an m:oMath or m:oMathPara element, which uses the prefixes m and w without declaring them."""
    first, last = (node.children[0], node.children[-1]) if node.kind == "row" and node.children else (node, node)
    blank = _run("\u200b", is_text=True)
    before, after = (
        blank * (x.kind in ("relation", "operator") and (x is last or x.text != "−")) for x in (first, last)
    )
    formula = _tag("oMath", before, _written(node), after)
    return _tag("oMathPara", formula) if displayed else formula
