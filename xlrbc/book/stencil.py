"""Writes the same workbook many times with other numbers, by filling them into its XML. For a class of students."""

import re
import zipfile
from io import BytesIO
from xml.sax.saxutils import escape, unescape

from xlrbc.book.grid import Book, Formula, Position, Range, Scalar, Values, position_of
from xlrbc.book.references import parse_range
from xlrbc.book.seal import sealed_archive
from xlrbc.book.writer import unsealed_bytes

# Every cell with a value, except shared strings.
_CELL = re.compile(r'<c r="([A-Z]+\d+)"( s="\d+")?(?: t="(?:str|b|e)")?>(<f[^>]*>[^<]*</f>)?<v>[^<]*</v></c>')
_CACHE = re.compile(r"<c:(?:num|str)Ref><c:f>([^<]*)</c:f>.*?</c:(?:num|str)Ref>")
_SHARED_STRINGS = "xl/sharedStrings.xml"


class Stencil:
    def __init__(self, book: Book, values: Values) -> None:
        self._book = book
        with zipfile.ZipFile(BytesIO(unsealed_bytes(book, values))) as archive:
            self._parts = {name: archive.read(name) for name in archive.namelist()}
        self._sheets = {
            part: (sheet, *_cut(self._parts[part].decode()))
            for number, sheet in enumerate(book.sheets, 1)
            for part in [f"xl/worksheets/sheet{number}.xml"]
        }

    def fill(self, values: Values, texts: dict[str, str]) -> bytes:
        """The book's constants as they are now, and `values` for its formulas. `texts` replaces marks in text cells."""
        current = {name: {**values[name], **_constants(self._book, name)} for name in self._book.sheets}
        parts = dict(self._parts)
        for part, (sheet, slots, rest) in self._sheets.items():
            cells = current[sheet]
            parts[part] = (
                "".join([before + _value(formula, cells.get(at)) for before, formula, at in slots]) + rest
            ).encode()
        for part in parts:
            if part.startswith("xl/charts/chart"):
                parts[part] = _CACHE.sub(lambda cache: _chart_cache(cache, current), parts[part].decode()).encode()
        marks = re.compile("|".join(map(re.escape, texts)))
        parts[_SHARED_STRINGS] = marks.sub(lambda mark: _text(texts[mark[0]]), parts[_SHARED_STRINGS].decode()).encode()
        return sealed_archive(parts, level=2)


def _constants(book: Book, sheet: str) -> dict[Position, Scalar]:
    return {
        position: content for position, content in book.sheets[sheet].cells.items() if not isinstance(content, Formula)
    }


def _cut(xml: str) -> tuple[list[tuple[str, str, Position]], str]:
    slots, end = [], 0
    for cell in _CELL.finditer(xml):
        slots.append((f'{xml[end : cell.start()]}<c r="{cell[1]}"{cell[2] or ""}', cell[3] or "", position_of(cell[1])))
        end = cell.end()
    return slots, xml[end:]


def _text(text: str) -> str:
    # In a workbook, _x0041_ would be read as the letter A.
    return re.sub(r"_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", escape(text))


def _value(formula: str, value: Scalar) -> str:
    if type(value) is float:
        return f">{formula}<v>{value:.16G}</v></c>"
    if isinstance(value, bool):
        return f' t="b">{formula}<v>{int(value)}</v></c>'
    if isinstance(value, str):
        return f' t="str">{formula}<v>{escape(value)}</v></c>'
    return f">{formula}</c>" if value is None else f">{formula}<v>{value}</v></c>"


def _chart_cache(cache: re.Match[str], values: Values) -> str:
    area = parse_range(unescape(cache[1]))
    assert isinstance(area, Range)
    cells = [values[area.sheet].get(position) for position in area.positions()]
    kind = "str" if cache[0].startswith("<c:str") else "num"
    shown = [
        (index, escape(x) if isinstance(x, str) else x)
        for index, x in enumerate(cells)
        if x is not None and isinstance(x, str) == (kind == "str")
    ]
    points = "".join([f'<c:pt idx="{index}"><c:v>{value}</c:v></c:pt>' for index, value in shown])
    head = "<c:formatCode>General</c:formatCode>" * (kind == "num") + f'<c:ptCount val="{len(cells)}"/>'
    return f"<c:{kind}Ref><c:f>{cache[1]}</c:f><c:{kind}Cache>{head}{points}</c:{kind}Cache></c:{kind}Ref>"
