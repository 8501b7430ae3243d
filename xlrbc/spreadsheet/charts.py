"""Draws a `Chart` with XlsxWriter, as a scatter chart with straight lines."""

import math
from typing import Any

from xlrbc.spreadsheet.grid import Chart, PlacedChart, Range, Series
from xlrbc.spreadsheet.styles import FAINT, FONT, GREY, NAVY, SERIES_COLOURS

_TEXT = {"name": FONT, "size": 8, "bold": False, "color": GREY}
# In pixels: left, right, top and bottom.
_MARGINS = (62, 14, 35, 42)
_LEGEND_KEY, _LEGEND_LETTER, _LEGEND_ROW, _TITLE_LETTER = 62, 5.3, 16, 6
_PIXELS_PER_TICK, _TICK_LETTER, _TICK_GAP = 40, 6, 4
_GRID = {"visible": True, "line": {"color": "#EDEDED", "width": 0.5}}


def _series(series: Series) -> dict[str, Any]:
    colour = SERIES_COLOURS[series.colour % len(SERIES_COLOURS)]
    looks: dict[str, dict[str, Any]] = {
        "solid": {"line": {"color": colour, "width": 1.5}},
        "dashed": {"line": {"color": colour, "width": 1.25, "dash_type": "dash"}},
        "dotted": {"line": {"color": colour, "width": 1.5, "dash_type": "dot"}},
        "dash-dot": {"line": {"color": colour, "width": 1.25, "dash_type": "dash_dot"}},
        "thin": {"line": {"color": colour, "width": 0.75, "dash_type": "long_dash"}},
        # See-through, because Excel and LibreOffice draw the series in opposite orders.
        "faint": {"line": {"color": FAINT, "width": 4, "transparency": 70}},
        "label": {
            "line": {"none": True},
            "data_labels": {
                "series_name": True,
                "position": "above",
                "font": {"name": FONT, "size": 10, "bold": True, "color": NAVY},
                "custom": [{"delete": True}, *[None] * (series.y.height - 2), {"delete": True}],
            },
        },
        "arrow": {"line": {"color": colour, "width": 1}},
        "dots": {
            "line": {"none": True},
            "marker": {"type": "circle", "size": 3, "fill": {"color": colour}, "border": {"none": True}},
        },
        "point": {
            "line": {"none": True},
            "marker": {"type": "circle", "size": 7, "fill": {"color": colour}, "border": {"color": colour}},
        },
    }
    # XlsxWriter reads a name that looks like a reference as one.
    name = f"={series.name}" if isinstance(series.name, Range) else series.name.replace("!", "ǃ")
    return {"name": name, "categories": f"={series.x}", "values": f"={series.y}", **looks[series.line]}


def _axis(title: str, number_format: str) -> dict[str, Any]:
    return {
        "name": title.replace("!", "ǃ") or None,
        "name_font": _TEXT,
        "num_font": _TEXT,
        "num_format": number_format,
        "label_position": "low",
        "line": {"color": "#A6A6A6"},
    }


def _padded(number_format: str) -> str:
    """LibreOffice puts as many labels on an axis as fit with no gap, so a percentage carries a gap of its own."""
    if not number_format.endswith("%") or ";" in number_format:
        return number_format
    gap = '"\N{NO-BREAK SPACE}\N{NO-BREAK SPACE}"'
    return f"{gap}{number_format}{gap};{gap}-{number_format}{gap}"


def _layout(placed: PlacedChart) -> tuple[str, dict[str, float]]:
    """The legend's side, and the plot area. Left alone, an application gives much of a chart to its margins."""
    (width, height), chart = placed.size, placed.chart
    left, right, top, bottom = map(float, _MARGINS)
    names = [x.name for x in chart.series if isinstance(x.name, str) and x.name and chart.legend]
    entry_width = _LEGEND_KEY + _LEGEND_LETTER * max(map(len, names), default=0)
    side = "right" if width > 2 * height and entry_width < width / 3 else "bottom"
    if names and side == "right":
        right += entry_width
    elif names:
        bottom += 8 + _LEGEND_ROW * -(-len(names) // max(int((width - 20) / entry_width), 1))
    # A long title takes two lines.
    top += 14 * (_TITLE_LETTER * len(chart.title) > 0.8 * width)
    inner = max(width - left - right, width / 3), max(height - top - bottom, height / 3)
    return side, {"x": left / width, "y": top / height, "width": inner[0] / width, "height": inner[1] / height}


def _round_step(low: float, high: float, most: int) -> float | None:
    """A round distance between ticks that starts at `low`. An application's own crowds a narrow chart."""
    power = 10.0 ** math.floor(math.log10((high - low) / max(most, 1))) if high > low else 0.0
    steps = (factor * power for factor in (1, 2, 5, 4, 10) if power and (high - low) / (factor * power) <= most + 1e-9)
    return next((step for step in steps if math.isclose(low / step, round(low / step), abs_tol=1e-9)), None)


def _tick_step(chart: Chart, width: int, plot_width: float) -> float | None:
    """The distance between the ticks of an x axis with fixed limits. It leaves a gap between their labels."""
    if not (chart.x_limits and (smallest := _round_step(*chart.x_limits, width // _PIXELS_PER_TICK))):
        return None
    low, high = chart.x_limits

    def leaves_gaps(step: float) -> bool:
        ticks = (low + index * step for index in range(int((high - low) / step + 1e-9) + 1))
        longest = max(len(_tick_label(tick, chart.x_format)) for tick in ticks)
        return plot_width * step / (high - low) >= _TICK_LETTER * longest + _TICK_GAP

    return next(filter(leaves_gaps, (factor * smallest for factor in (1, 2, 4))), 10 * smallest)


def _tick_label(value: float, number_format: str) -> str:
    """Return text of about the length of an axis's label. A percentage has at least one decimal."""
    return f"{round(100.0 * value, 3)}%" if "%" in number_format else f"{round(value, 12):.10g}"


def insert_chart(workbook: Any, worksheet: Any, placed: PlacedChart) -> object:
    chart = placed.chart
    drawing = workbook.add_chart({"type": "scatter", "subtype": "straight"})
    for series in chart.series:
        drawing.add_series(_series(series))
    title = chart.title.replace("!", "ǃ")
    drawing.set_title({"name": title, "name_font": {"name": FONT, "size": 9, "bold": True, "color": NAVY}})
    span = dict(zip(("min", "max"), chart.x_limits or (), strict=False))
    side, layout = _layout(placed)
    if step := _tick_step(chart, placed.size[0], layout["width"] * placed.size[0]):
        span["major_unit"] = step
    height = dict(zip(("min", "max"), chart.y_limits or (), strict=False))
    drawing.set_x_axis(_axis(chart.x_title, chart.x_format if span else _padded(chart.x_format)) | span)
    drawing.set_y_axis(_axis(chart.y_title, chart.y_format) | {"major_gridlines": _GRID} | height)
    unnamed = [index for index, series in enumerate(chart.series) if not series.name or series.line == "label"]
    drawing.set_legend({"position": side, "font": _TEXT, "delete_series": unnamed} if chart.legend else {"none": True})
    drawing.set_plotarea({"layout": layout})
    drawing.set_chartarea({"border": {"color": "#D9D9D9"}})
    drawing.set_size({"width": placed.size[0], "height": placed.size[1]})
    options = {"x_offset": placed.offset[0], "y_offset": placed.offset[1], "description": chart.description}
    return worksheet.insert_chart(*placed.anchor, drawing, options | {"object_position": 2})
