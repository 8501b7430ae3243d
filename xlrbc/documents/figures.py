"""Figures as plain data, for templates/handout/drawing.typ. Most are the workbook's own charts."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any, NamedTuple

from xlrbc.config.build_config import BuildConfig
from xlrbc.config.diagrams.declaration import DIAGRAM_PART, PHASE
from xlrbc.config.settings import SHOWN_SHOCK
from xlrbc.documents.words import format_number, listed
from xlrbc.operations.building import LiveWorkbook
from xlrbc.spreadsheet.grid import Chart, Series
from xlrbc.workbook.diagrams.declared import DeclaredCharts
from xlrbc.workbook.overview.dashboard import PathCharts
from xlrbc.workbook.paths.responses import ImpulseResponses, response_chart
from xlrbc.workbook.paths.saddle_path import PhaseDiagram
from xlrbc.workbook.paths.simulation import Simulation, simulation_chart
from xlrbc.workbook.paths.snapshot import NOW
from xlrbc.workbook.tabs import FRONT, WORKINGS

Content = dict[str, Any]
_MOST_PANELS, _MOST_SHOCKS, _MOST_POINTS = 6, 4, 400
_DEVIATIONS = ("% deviation", "percentage points", "deviation")


class FigureLine(NamedTuple):
    name: str
    x: Sequence[float]
    y: Sequence[float]
    kind: str = "line"
    """line, point, dots, arrow, or guide for a level that is only there to compare with."""
    look: tuple[int, str] | None = None
    """The colour and the style of line that a diagram declares. Without them, each name gets its own."""


def ticks(low: float, high: float) -> list[float]:
    """Round values that span the data."""
    span = high - low if high - low > 1e-9 * max(1e-3, abs(high)) else abs(high) / 5 or 1.0
    power = 10 ** math.floor(math.log10(span / 4))
    step = next(factor * power for factor in (1, 2, 5, 10, 20) if span / (factor * power) <= 5)
    first = math.floor(low / step + 1e-9)
    return [step * index for index in range(first, max(math.ceil(high / step - 1e-9), first + 1) + 1)]


def panel(
    title: str,
    unit: str,
    across: str,
    lines: Sequence[FigureLine],
    span: tuple[float, float] | None = None,
    *,
    from_zero: bool = False,
    height: tuple[float, float] | None = None,
) -> Content:
    xs, ys = [x for line in lines for x in line.x], [y for line in lines for y in line.y]
    ys += [0.0] * from_zero
    marks = {"x": ticks(*(span or (min(xs), max(xs)))), "y": ticks(*(height or (min(ys), max(ys))))}
    axes = {}
    for axis, found in marks.items():
        low, high = (span if axis == "x" else height) or (found[0], found[-1])
        shown = [{"at": at, "text": format_number(float(at), 6)} for at in found if low - 1e-12 <= at <= high + 1e-12]
        axes[axis] = {"low": low, "high": high, "ticks": shown}
    series = [
        {"name": line.name, "kind": line.kind, "look": line.look, "points": list(zip(line.x, line.y, strict=True))}
        for line in lines
    ]
    return {"title": title, "unit": unit, "across": across, "series": series, **axes}


def figure_of(title: str, panels: Sequence[Content]) -> Content:
    def described(each: Content) -> str:
        lines = [line for line in each["series"] if line["kind"] == "line"]
        if each.get("is_diagram") and (names := dict.fromkeys(x["name"] for x in each["series"] if x["name"])):
            return f"{each['title']}, {each['unit']} against {each['across']}, showing {listed(list(names))}."
        ends = [
            f"{line['name'] or 'the line'} goes from {format_number(line['points'][0][1])} "
            f"to {format_number(line['points'][-1][1])}"
            for line in lines
        ]
        return f"{each['title']}, by {each['across']}: {listed(ends)}."

    names = list(dict.fromkeys(line["name"] for each in panels for line in each["series"] if line["name"]))
    for line in (line for each in panels for line in each["series"]):
        line["style"] = names.index(line["name"]) if line["name"] else 0
    if len(panels) == 1 and panels[0]["title"] == title:
        panels[0]["repeats_title"] = True
    columns = len(panels) if len(panels) < 4 else 2 if len(panels) == 4 else 3
    return {"title": title, "alt": f"{title}. {' '.join(map(described, panels))}", "columns": columns, "panels": panels}


def _strokes(workbook: LiveWorkbook, series: Series, x_times: int, y_times: int) -> list[list[tuple[float, float]]]:
    """The runs of points between a series' empty cells."""
    xs, ys = ([workbook.values[area.sheet].get(at) for at in area.positions()] for area in (series.x, series.y))
    points = [
        (x_times * x, y_times * y) if isinstance(x, float) and isinstance(y, float) else None
        for x, y in zip(xs, ys, strict=True)
    ]
    runs = ([point for point in run if point] for _, run in groupby(points, key=bool))
    return [run[:_MOST_POINTS] for run in runs if run]


def _kind(series: Series) -> str:
    if series.line in ("point", "dots", "arrow"):
        return series.line
    return "guide" if not series.name and series.line in ("thin", "dotted") else "line"


def _panel_of(workbook: LiveWorkbook, chart: Chart) -> Content:
    x_times, y_times = (100 if "%" in each else 1 for each in (chart.x_format, chart.y_format))
    drawn = [each for each in chart.series if each.line != "faint" or each.name]
    is_alone = sum(bool(each.name) for each in drawn) == 1 and not chart.legend
    lines: list[FigureLine] = []
    for each in sorted(drawn, key=lambda each: each.name != NOW):
        kind = _kind(each)
        name = "" if is_alone or kind == "guide" else "this model" if each.name == NOW else str(each.name)
        look = (each.colour, each.line) if chart.is_diagram else None
        for stroke in _strokes(workbook, each, x_times, y_times):
            lines.append(FigureLine(name, [x for x, _ in stroke], [y for _, y in stroke], kind, look))
    span = chart.x_limits and (x_times * chart.x_limits[0], x_times * chart.x_limits[1])
    if span and not chart.is_diagram:
        span = span[0], min(span[1], max(max(line.x) for line in lines))
    height = chart.y_limits and (y_times * chart.y_limits[0], y_times * chart.y_limits[1])
    if chart.is_diagram:
        span = span or _extent([x for line in lines for x in line.x], 0.01)
        height = height or _extent([y for line in lines for y in line.y], 0.05)
    is_deviation = chart.y_title in _DEVIATIONS
    return panel(
        chart.title,
        chart.y_title + ", %" * (y_times > 1 and not _says_per_cent(chart.y_title)),
        chart.x_title + ", %" * (x_times > 1 and not _says_per_cent(chart.x_title)),
        lines,
        span,
        from_zero=is_deviation,
        height=height,
    ) | {"is_diagram": chart.is_diagram}


def _extent(values: Sequence[float], margin: float) -> tuple[float, float] | None:
    """A diagram fills its frame, where other charts run from one round number to another."""
    low, high = min(values), max(values)
    room = margin * (high - low)
    return (low - room * bool(low), high + room) if high - low > 1e-9 * max(1e-3, abs(high)) else None


def _says_per_cent(title: str) -> bool:
    return "%" in title or "points" in title


def _responses(workbook: LiveWorkbook, responses: ImpulseResponses, shock: str) -> list[Chart]:
    builder = workbook.layout.builder(WORKINGS)

    def size(name: str) -> float:
        lines = responses.drawn[name, shock].values()
        return max(abs(float(workbook.values[x.sheet].get(at) or 0)) for x in lines for at in x.positions())

    names = list(dict.fromkeys((*builder.metadata.charted, *builder.model.shown)))
    moving = [name for name in names if size(name) > 0][:_MOST_PANELS]
    return [response_chart(builder, responses, name, responses.drawn[name, shock], shock) for name in moving]


def reduced_for(config: BuildConfig, figure: str) -> BuildConfig:
    """Return a configuration that is quicker to build, because it leaves out sheets that this figure does not need."""
    if any(diagram.figure == figure for diagram in config.metadata.diagrams):
        return replace(config, sheets=(DIAGRAM_PART,))
    return replace(config, sheets=(FRONT.lower(),)) if figure.partition(" ")[0] in ("responses", "path") else config


def figures_of(workbook: LiveWorkbook) -> dict[str, Content]:
    """The workbook's figures by name. `responses` are those to the chosen shock, and `responses e` those to e."""
    config, layout = workbook.config, workbook.layout
    found: dict[str, tuple[str, Sequence[Chart]]] = {}
    if responses := layout.handle(ImpulseResponses):
        shown = str(config.settings[SHOWN_SHOCK])
        for shock in dict.fromkeys((shown, *config.model.shocks[:_MOST_SHOCKS])):
            title = f"Impulse responses to {config.model.options.impulse} of {config.model.labels.get(shock, shock)}"
            found[f"responses {shock}"] = title, _responses(workbook, responses, shock)
        found["responses"] = found[f"responses {shown}"]
    if path := layout.handle(PathCharts):
        found["path"] = "Transition dynamics, in levels", path.charts
    if simulation := layout.handle(Simulation):
        chart = simulation_chart(layout.builder(WORKINGS), simulation, config.periods)
        found["simulation"] = "One simulated history", [chart]
    if (phase := layout.handle(PhaseDiagram)) and phase.chart:
        found[PHASE] = "The phase diagram and the saddle path", [phase.chart]
    charts = layout.charts
    found |= {
        "levels": ("The simulation in levels, with the trend restored", charts.get("levels", [])),
        "data": ("The model against the data", charts.get("solow-residual", [])[:1] or charts.get("data", [])[1::2]),
        "exact": ("The nonlinear response beside the linear one", charts.get("exact", [])),
    }
    if declared := layout.handle(DeclaredCharts):
        for name in dict.fromkeys(diagram.figure for diagram in config.metadata.diagrams):
            panels = [diagram for diagram in config.metadata.diagrams if diagram.figure == name]
            title = (len(panels) > 1 and panels[0].heading) or panels[0].title
            found[name] = title, [declared.by_name[diagram.name] for diagram in panels]
    return {
        name: figure_of(title, [_panel_of(workbook, chart) for chart in drawn])
        for name, (title, drawn) in found.items()
        if drawn
    }
