"""Turns a `Book` and its calculated values into the bytes of an .xlsx file."""

from collections.abc import Callable, Mapping
from datetime import datetime
from functools import cache
from io import BytesIO
from typing import Any

import xlsxwriter
from xlsxwriter.worksheet import Worksheet

from xlrbc.book import styles
from xlrbc.book.charts import insert_chart
from xlrbc.book.grid import Book, Formula, Position, Range, Scalar, Sheet, Values, column_letters
from xlrbc.book.seal import SEAL_PROPERTY, UNSEALED, seal

# A fixed date, so that two builds are the same bytes.
_CREATED = datetime(2000, 1, 1)
_A4 = 9
_WIDEST_ON_ONE_PAGE = 230


class _Worksheet(Worksheet):  # type: ignore[misc]
    def _prepare_formula(self, formula: str, expand_future_functions: bool = False) -> str:
        # XlsxWriter runs dozens of searches on every formula, for new functions that we never use.
        return formula.strip("{}").removeprefix("=")


def xlsx_bytes(book: Book, values: Values) -> bytes:
    return seal(unsealed_bytes(book, values))


def unsealed_bytes(book: Book, values: Values) -> bytes:
    stream = BytesIO()
    workbook = xlsxwriter.Workbook(stream, {"in_memory": True})
    workbook.set_properties({"title": book.title, "author": "xlrbc", "created": _CREATED})
    workbook.set_custom_property(SEAL_PROPERTY, UNSEALED)
    workbook.set_size(2400, 1400)

    @cache
    def look(style: str) -> Any:
        return workbook.add_format(styles.properties(style))

    highlights = {name: workbook.add_format(properties) for name, properties in styles.HIGHLIGHTS.items()}
    for sheet in book.sheets.values():
        worksheet = workbook.add_worksheet(sheet.name, worksheet_class=_Worksheet)
        _set_up(worksheet, sheet)
        _write_cells(worksheet, sheet, values[sheet.name], look)
        for area, rule in sheet.validations:
            worksheet.data_validation(*_corners(area), dict(rule))
        for area, condition, style in sheet.highlights:
            rule = {"type": "formula", "criteria": sheet.local(condition), "format": highlights[style]}
            worksheet.conditional_format(*_corners(area), rule | {"stop_if_true": True})
        _guard_against_hashes(worksheet, sheet, highlights["large"])
        for placed in sheet.charts:
            insert_chart(workbook, worksheet, placed)
    for name, area in book.defined.items():
        workbook.define_name(name, f"={area}")
    workbook.close()
    return stream.getvalue()


def _corners(area: Range) -> tuple[int, int, int, int]:
    return area.row, area.column, area.row + area.height - 1, area.column + area.width - 1


def _set_up(worksheet: Any, sheet: Sheet) -> None:
    widths = [sheet.widths.get(column, sheet.default_width) for column in range(max(c for _, c in sheet.styles) + 1)]
    for column, width in enumerate(widths):
        worksheet.set_column(column, column, width)
    worksheet.set_default_row(13.5)
    for row, height in sheet.heights.items():
        worksheet.set_row(row, height)
    worksheet.hide_gridlines(2)
    worksheet.set_tab_color(styles.TAB_COLOURS[sheet.tab])
    if any(sheet.frozen):
        worksheet.freeze_panes(*sheet.frozen)
    if sheet.frozen[0]:
        worksheet.repeat_rows(0, sheet.frozen[0] - 1)
    worksheet.set_landscape()
    worksheet.set_paper(_A4)
    worksheet.set_margins(0.5, 0.5, 0.6, 0.7)
    worksheet.fit_to_pages(int(sum(widths) // _WIDEST_ON_ONE_PAGE) + 1, 0)
    worksheet.set_footer("&L&A&RPage &P of &N")


def _write_cells(worksheet: Any, sheet: Sheet, values: Mapping[Position, Scalar], look: Callable[[str], Any]) -> None:
    for area in sheet.merges:
        worksheet.merge_range(*_corners(area), "", look(sheet.styles[area.row, area.column]))
    for position, area in sheet.arrays.items():
        formula, style = sheet.cells[position], look(_wide_enough(sheet.styles[position], values.get(position)))
        worksheet.write_array_formula(*_corners(area), formula, style, _cached(values.get(position)))
    for position, style in sheet.styles.items():
        if position in sheet.arrays:
            continue
        content = sheet.cells[position] if position in sheet.cells else values.get(position)
        style = _wide_enough(style, values.get(position))
        if isinstance(content, Formula):
            worksheet.write_formula(*position, content, look(style), _cached(values.get(position)))
        elif isinstance(content, bool):
            worksheet.write_boolean(*position, content, look(style))
        elif isinstance(content, str):
            if position in sheet.links:
                worksheet.write_url(*position, f"internal:{sheet.links[position].relative}")
            worksheet.write_string(*position, content, look(style))
        elif content is None:
            worksheet.write_blank(*position, None, look(style))
        else:
            worksheet.write_number(*position, content, look(style))


def _guard_against_hashes(worksheet: Any, sheet: Sheet, large: Any) -> None:
    """Seven decimals leave no room for the large numbers that an unusual input gives."""
    cells = [position for position, style in sheet.styles.items() if style.startswith("precise")]
    if cells:
        listed = " ".join(f"{column_letters(column)}{row + 1}" for row, column in cells)
        rule = {"type": "cell", "criteria": "not between", "minimum": -100, "maximum": 1000, "format": large}
        worksheet.conditional_format(*cells[0], *cells[0], rule | {"multi_range": listed})


def _wide_enough(style: str, value: Scalar) -> str:
    """A large number would show as #### with fixed decimals."""
    is_large = type(value) is float and not -999 < value < 9999
    return f"{style} general" if is_large and "whole" not in style else style


def _cached(value: Scalar) -> Scalar:
    return "" if value is None else value
