"""Writes a proved workbook as one HTML file. templates/web/interface/types.d.ts describes what its script is given."""

import json
from collections.abc import Iterator
from functools import cache, partial
from typing import Any

import jinja2
from markupsafe import Markup

from xlrbc.contract.conditions import CAUTION
from xlrbc.contract.tolerances import VERIFY_TOLERANCE
from xlrbc.documents.content import Document
from xlrbc.documents.formats.html import NOTE_CSS, as_html
from xlrbc.documents.maths.latex import parse_latex
from xlrbc.documents.maths.mathml import as_mathml
from xlrbc.errors import InputError
from xlrbc.operations.building import LiveWorkbook
from xlrbc.spreadsheet.grid import Book, Formula, Range
from xlrbc.verify.compare import value_at
from xlrbc.web.bundle import WEB, bundle
from xlrbc.web.controls import GROUPS, MORE, controls_of
from xlrbc.web.program import CellNumbers, Json, compile_book
from xlrbc.web.views import SIMULATION, Figure, captions_of, views_of

# A status with one of these beginnings has results to show. Any other means that there is no solution.
_STATUS_WITH_RESULTS = ("OK", CAUTION, "WRONG ON PURPOSE")
_EXPORTED_RESULTS = ("before", "sd", "risk", "mean", "irf", "path", "exo", "eps", "sim", "pruned")
_CHECKED_CELLS_PER_RESULT = 8


@cache
def templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(WEB),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals["stylesheet"] = lambda name: Markup((WEB / "styles" / name).read_text(encoding="utf-8"))
    return environment


def page_html(workbook: LiveWorkbook, note: Document) -> str:
    """Return the page of a workbook that has been calculated and proved, with its lecture note below it.

    Raises:
        InputError: One of the workbook's formulas cannot be compiled.
    """
    layout, book = workbook.layout, workbook.book
    controls, views = controls_of(layout), views_of(layout)
    charts = [figure.chart for view in views for figure in view.figures]
    drawn = [area for chart in charts for series in chart.series for area in (series.x, series.y)]
    # The record carries the model's folder, and with it the answers to the lesson's exercises.
    program = compile_book(book, [control.cell for control in controls], drawn, withheld=layout.areas["record"])
    cells = program.cells
    description = {
        "name": workbook.config.metadata.name,
        "inputs": [
            {
                "name": control.name,
                "cell": cells.of(control.cell),
                "value": None if isinstance(book.content(control.cell), Formula) else control.value,
                "provedAt": value_at(workbook.values, control.cell),
                "movesBaseline": control.moves_baseline,
            }
            for control in controls
        ],
        "charts": [_chart(figure, cells) for view in views for figure in view.figures],
        "statusWithResults": _STATUS_WITH_RESULTS,
        "exported": list(_exported_names(workbook)),
        "proved": list(_proved_values(workbook, cells)),
        "percentCells": _percent_cells(book, cells),
        "tolerance": VERIFY_TOLERANCE,
        "program": program.tables,
    }

    template = templates().get_template("page.html")
    return template.render(
        metadata=workbook.config.metadata,
        groups={group: [control for control in controls if control.group == group] for group in GROUPS},
        folded_group=MORE,
        views=views,
        simulation=SIMULATION if "seed" in book.defined else None,
        captions_of=partial(captions_of, layout),
        number_of=cells.of,
        mathml=_symbol,
        note=Markup(as_html(note)),
        note_styles=Markup(NOTE_CSS),
        description=_embedded_json(description),
        script=Markup(bundle("interface/main.js", program.functions)),
    )


def _symbol(latex: str) -> Markup:
    try:
        return Markup(as_mathml(parse_latex(latex)))
    except InputError:
        # A Dynare file may declare any TeX name. The input's own name still stands beside its slider.
        return Markup()


def _embedded_json(content: Any) -> Markup:
    """With every < escaped, no text can end the script element that holds it."""
    text = json.dumps(content, ensure_ascii=False, separators=(",", ":"), allow_nan=False)
    return Markup(text.replace("<", r"\u003c"))


def _chart(figure: Figure, cells: CellNumbers) -> Json:
    chart = figure.chart

    def axis(title: str, number_format: str, limits: tuple[float, float] | None) -> Json:
        return {"title": title, "isPercent": "%" in number_format, "limits": limits, "includesZero": False}

    return {
        "title": chart.title,
        "isSmall": figure.is_small,
        "x": axis(chart.x_title, chart.x_format, chart.x_limits),
        "y": axis(chart.y_title, chart.y_format, chart.y_limits) | {"includesZero": figure.shows_deviations},
        "series": [
            {
                "name": cells.of(series.name) if isinstance(series.name, Range) else series.name,
                "x": cells.area(series.x),
                "y": cells.area(series.y),
                "colour": series.colour,
                "line": series.line,
            }
            for series in chart.series
        ],
    }


def _percent_cells(book: Book, cells: CellNumbers) -> list[tuple[int, int]]:
    """Return the first and last number of each run of cells that the workbook formats as percentages."""
    styled = (
        Range(sheet.name, *at)
        for sheet in book.sheets.values()
        for at, style in sheet.styles.items()
        if "percent" in style
    )
    numbers = {cells.of(cell) for cell in styled if cells.includes(cell)}
    firsts, lasts = (sorted(x for x in numbers if x + step not in numbers) for step in (-1, 1))
    return list(zip(firsts, lasts, strict=True))


def _exported_names(workbook: LiveWorkbook) -> Iterator[str]:
    names, results = workbook.layout.context.names, workbook.layout.results
    yield from (names("ss", variable) for variable in workbook.config.model.variables)
    yield from (names.value(key[1]) for key in results if key[0] == "quantity")
    for kind in _EXPORTED_RESULTS:
        yield from (names(*key) for key in results if key[0] == kind and names(*key) in workbook.book.defined)


def _proved_values(workbook: LiveWorkbook, cells: CellNumbers) -> Iterator[list[Any]]:
    """Yield pairs of a cell and its value, spread over each result. The last of a path depends on all before it."""
    for area in (workbook.book.defined["status"], *workbook.layout.results.values()):
        positions = list(area.positions())
        step = -(-len(positions) // _CHECKED_CELLS_PER_RESULT)
        for position in dict.fromkeys((positions[0], *positions[::-step])):
            cell = Range(area.sheet, *position)
            value = value_at(workbook.values, cell)
            yield [cells.of(cell), float(f"{value:.11g}") if isinstance(value, float) else value]
