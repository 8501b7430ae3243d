"""Reads and edits workbooks by their named cells, straight in the file's XML, and with none of xlrbc's code."""

import csv
import functools
import html
import io
import re
import tempfile
import zipfile
from pathlib import Path

import ironcalc
import openpyxl
from openpyxl.utils import get_column_letter, range_boundaries
from openpyxl.utils.cell import coordinate_to_tuple

_CELL = re.compile(r'<c r="([A-Z]+\d+)"([^>]*?)(?:/>|>(.*?)</c>)', re.DOTALL)
_ROW = re.compile(r'<row r="(\d+)"([^>]*?)(?:/>|>(.*?)</row>)', re.DOTALL)


def _text(xml):
    return html.unescape("".join(re.findall(r"<t(?: [^>]*)?>([^<]*)</t>", xml))).replace("_x005F_", "_")


class Package:
    """The parts of a file, its sheets and its names."""

    def __init__(self, path):
        self.path = Path(path)
        with zipfile.ZipFile(path) as archive:
            self.parts = {name: archive.read(name) for name in archive.namelist()}
        book = self.parts["xl/workbook.xml"].decode()
        titles = [html.unescape(title) for title in re.findall(r'<sheet [^>]*?name="([^"]*)"', book)]
        self.sheets = {title: f"xl/worksheets/sheet{number}.xml" for number, title in enumerate(titles, 1)}
        found = re.findall(r'<definedName [^>]*?name="([^"]*)"[^>]*>([^<]*)<', book)
        self.names = {name: html.unescape(target) for name, target in found if not name.startswith("_xlnm")}

    def without_cells(self, only=None):
        """In openpyxl, for the looks of one sheet or all. Reading the cells would take most of the time."""
        # openpyxl skips a sheet whose part is missing.
        left_out = {part for sheet, part in self.sheets.items() if only not in (None, sheet)}
        with zipfile.ZipFile(copy := io.BytesIO(), "w") as archive:
            for name in self.parts.keys() - left_out:
                archive.writestr(name, re.sub(rb"(<row [^>]*>).*?(?=</row>)", rb"\1", self.parts[name]))
        return openpyxl.load_workbook(copy)

    def __contains__(self, name):
        return name in self.names

    def places(self, name):
        """The sheet and address of each cell of a defined name, or of a range such as Model!B3."""
        sheet, _, address = self.names.get(name, name).replace("$", "").rpartition("!")
        left, top, right, bottom = range_boundaries(address)
        columns = [get_column_letter(column) for column in range(left, right + 1)]
        return [(sheet.strip("'"), f"{column}{row}") for row in range(top, bottom + 1) for column in columns]


class Stored(Package):
    """The values that a file holds."""

    def __init__(self, path):
        super().__init__(path)
        self.cells = functools.cache(self._cells)

    @functools.cached_property
    def _strings(self):
        shared = self.parts.get("xl/sharedStrings.xml", b"").decode()
        return [_text(entry) for entry in re.findall(r"<si>(.*?)</si>", shared, re.DOTALL)]

    def _cells(self, sheet):
        return {address: rest for address, *rest in _CELL.findall(self.parts[self.sheets[sheet]].decode())}

    def at(self, sheet, address):
        attributes, body = self.cells(sheet).get(address, ("", ""))
        kind, value = re.search(r' t="(\w+)"|$', attributes)[1], re.search(r"<v>([^<]*)</v>|$", body)[1]
        if kind == "inlineStr" or not value:
            return _text(body) if kind == "inlineStr" else None
        readers = {"s": lambda x: self._strings[int(x)], "b": lambda x: x == "1", "e": str, "str": html.unescape}
        return readers.get(kind, float)(value)

    def formula(self, name):
        sheet, address = self.places(name)[0]
        found = re.search(r"<f[^>]*>([^<]*)</f>", self.cells(sheet)[address][1])
        return found and "=" + html.unescape(found[1])

    def __getitem__(self, name):
        values = [self.at(*place) for place in self.places(name)]
        return values[0] if len(values) == 1 else values

    def values(self, sheet, column=""):
        return [
            self.at(sheet, address) for address in self.cells(sheet) if column in ("", address.rstrip("0123456789"))
        ]

    def errors(self):
        return [f"{x}!{address}" for x in self.sheets for address, cell in self.cells(x).items() if ' t="e"' in cell[0]]

    def count_of_formulas(self):
        return sum(self.parts[part].count(b"</f>") for part in self.sheets.values())


class Exported(Stored):
    """The values of a workbook whose sheets a spreadsheet has calculated, and exported into `folder` as CSV files."""

    def __init__(self, path, folder):
        super().__init__(path)
        self._rows = {}
        for sheet in self.sheets:
            with (folder / f"{self.path.stem}-{sheet}.csv").open(encoding="utf-8", newline="") as stream:
                self._rows[sheet] = list(csv.reader(stream))

    def at(self, sheet, address):
        row, column = coordinate_to_tuple(address)
        text = self._rows[sheet][row - 1][column - 1]
        if number := re.fullmatch(r"(-?[\d.]+(?:E[-+]\d+)?)(%?)", text):
            return float(number[1]) / (100 if number[2] else 1)
        if text.startswith("Err:"):
            # A saved file would hold one of Excel's errors here, and the tests know those by their first sign.
            return f"#{text}"
        return {"": None, "TRUE": True, "FALSE": False}.get(text, text)

    def errors(self):
        return [
            (sheet, number, text)
            for sheet, rows in self._rows.items()
            for number, row in enumerate(rows, 1)
            for text in row
            if text.startswith(("#", "Err:")) and re.fullmatch(r"#[A-Z/0]+[!?]?|Err:\d+", text)
        ]


class InIronCalc(Stored):
    """The values that IronCalc calculates when it opens the file itself.

    `to_be_typed` lists the formulas that the test will type in later, so that the names in them stay defined.
    """

    def __init__(self, path, to_be_typed=()):
        super().__init__(path)
        self._to_be_typed = " ".join(to_be_typed)
        with tempfile.TemporaryDirectory() as folder:
            self.engine = ironcalc.load_from_xlsx(str(self._quick_to_load(Path(folder, "copy.xlsx"))))
        self.numbers = {name: index for index, name in enumerate(self.sheets)}
        # IronCalc takes an empty cell that has a style for a zero.
        for sheet, part in self.sheets.items():
            for address in re.findall(r'<c r="(\w+)"[^>]*?(?:/>|></c>)', self.parts[part].decode()):
                if self.engine.get_cell_content(self.numbers[sheet], *coordinate_to_tuple(address)) == "0":
                    self.engine.clear_cell_contents(self.numbers[sheet], *coordinate_to_tuple(address))
        self.engine.evaluate()

    def _quick_to_load(self, copy):
        # IronCalc copies all names for each formula that it reads, and most of ours only label a result.
        formulas = b" ".join(
            x for part in self.sheets.values() for x in re.findall(rb"<f[^>]*>([^<]*)", self.parts[part])
        )
        used = set(re.findall(r"[\w.]+", f"{formulas.decode()} {self._to_be_typed}".lower()))
        name = re.compile(r'<definedName [^>]*?name="([^"]*)".*?</definedName>')
        book = name.sub(lambda x: x[0] * (x[1].lower() in used), self.parts["xl/workbook.xml"].decode()).encode()
        with zipfile.ZipFile(copy, "w") as archive:
            for part, content in (self.parts | {"xl/workbook.xml": book}).items():
                # It also prints a line for each formula without a value. No test expects this one.
                archive.writestr(part, content.replace(b"</f></c>", b"</f><v>-987654321</v></c>"))
        return copy

    def type_in(self, formulas):
        """Types formulas into named cells, and recalculates. This is much faster than opening an edited file."""
        for name, formula in formulas.items():
            [(sheet, address)] = self.places(name)
            self.engine.update_cell_with_formula(self.numbers[sheet], *coordinate_to_tuple(address), formula)
        self.engine.evaluate()
        return self

    def at(self, sheet, address):
        return self.engine.get_cell_value(self.numbers[sheet], *coordinate_to_tuple(address))

    def errors(self):
        found = ((cell, self.engine.get_cell_value(*cell)) for cell in self.engine.get_all_cells())
        return [cell for cell, value in found if isinstance(value, str) and value.startswith("#")]


def _cell_xml(address, style, entry):
    if isinstance(entry, tuple):
        return f'<c r="{address}"{style}><f t="array" ref="{entry[0]}">{html.escape(entry[1][1:], False)}</f></c>'
    if isinstance(entry, str) and entry.startswith("="):
        return f'<c r="{address}"{style}><f>{html.escape(entry[1:], False)}</f></c>'
    if isinstance(entry, str):
        return f'<c r="{address}"{style} t="inlineStr"><is><t>{html.escape(entry, False)}</t></is></c>'
    if isinstance(entry, bool):
        return f'<c r="{address}"{style} t="b"><v>{int(entry)}</v></c>'
    return f'<c r="{address}"{style}/>' if entry is None else f'<c r="{address}"{style}><v>{float(entry)!r}</v></c>'


def _with_entries(xml, entries):
    before, data, after = re.split(r"</?sheetData>", xml)
    rows = {int(number): [attributes, body] for number, attributes, body in _ROW.findall(data)}
    for address, entry in entries.items():
        row = rows.setdefault(coordinate_to_tuple(address)[0], ["", ""])
        cells = {found[1]: found[0] for found in _CELL.finditer(row[1])}
        cells[address] = _cell_xml(address, re.search(r' s="\d+"|$', cells.get(address, ""))[0], entry)
        row[1] = "".join(cells[each] for each in sorted(cells, key=coordinate_to_tuple))
    data = "".join(f'<row r="{number}"{rows[number][0]}>{rows[number][1]}</row>' for number in sorted(rows))
    return f"{before}<sheetData>{data}</sheetData>{after}"


def edited(source, changes, target="edited.xlsx", rewrite=lambda name, xml: xml):
    """A copy with these cells changed. Its formulas have no stored values, so whoever opens it must calculate.

    An entry (range, formula) is an array formula. `rewrite` may change the text of any part.
    """
    package, by_part = Package(source), {}
    for name, value in changes.items():
        for (sheet, address), entry in zip(
            package.places(name), value if isinstance(value, list) else [value], strict=False
        ):
            by_part.setdefault(package.sheets[sheet], {})[address] = entry
    with zipfile.ZipFile(target, "w") as archive:
        for name, content in package.parts.items():
            xml = _with_entries(content.decode(), by_part[name]) if name in by_part else content.decode()
            if name in package.sheets.values():
                xml = re.sub(r"</f><v>[^<]*</v>", "</f>", re.sub(r' t="(?:str|b|e)"(?=><f)', "", xml))
            archive.writestr(name, rewrite(name, xml))
    return Path(target)


def without_charts(_, xml):
    """A rewrite for files that go through LibreOffice by the dozen, which spends most of its time on the charts."""
    return re.sub(r"<drawing [^>]*/>", "", xml)


def cells(workbook, name):
    """In an openpyxl workbook, the cells of a defined name."""
    sheet, address = next(workbook.defined_names[name].destinations)
    left, top, right, bottom = range_boundaries(address.replace("$", ""))
    return [workbook[sheet].cell(row, column) for row in range(top, bottom + 1) for column in range(left, right + 1)]
