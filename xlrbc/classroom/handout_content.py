"""What a handout says. Every number and address is read from the workbook that the same options build."""

import math
from collections.abc import Sequence
from typing import Any

from xlrbc.book.grid import Range, Scalar
from xlrbc.building import LiveWorkbook, proved_workbook
from xlrbc.classroom import typeset
from xlrbc.errors import InputError
from xlrbc.model.expression import Name
from xlrbc.recipe import Recipe
from xlrbc.reference.reported import solve_recipe
from xlrbc.sheets.layout import FRONT
from xlrbc.sheets.moments import STATISTICS
from xlrbc.verify.compare import value_at

_MOST_CHARTS, _MOST_SHOCKS, _MOST_ROWS, _MOST_CELLS, _DRAWN_PERIODS = 6, 4, 12, 10, 200
# The changes that students are asked to predict, as the factor on each parameter.
_EXPERIMENTS = {"rho": 0.5, "delta": 2.0, "alpha": 1.25, "beta": 0.98}

Content = dict[str, Any]


def handout_content(recipe: Recipe, *, solutions: bool) -> Content:
    workbook, _ = proved_workbook(recipe)
    reader = _Reader(workbook)
    model, card = recipe.model, recipe.card
    content = {
        "title": card.title,
        "workbook": f"{card.name}.xlsx",
        "source": card.source,
        "economy": card.economy or _described(recipe),
        "notes": [note for note in (card.caveat, *recipe.notes) if note],
        "warning": "" if str(status := workbook.value("status")).startswith("OK") else status,
        "equations": [{"label": each.label, "math": typeset.equation(model, each)} for each in model.equations],
        "parameters": [
            reader.quantity(name) for name in dict.fromkeys([*model.parameters, *model.inputs, *model.constants])
        ],
        "variables": [reader.quantity(name) for name in model.variables],
        "map": reader.map(),
        "responses": [reader.responses(shock) for shock in model.shocks[:_MOST_SHOCKS]],
        "simulation": reader.simulation(),
        "moments": reader.moments(),
        "solutions": solutions,
    }
    exercises = _exercises(reader)
    return content | {"exercises": [each if solutions else each | {"answer": "", "cells": []} for each in exercises]}


def _described(recipe: Recipe) -> str:
    model = recipe.model
    return (
        f"This economy has {len(model.variables)} variables and is driven by {len(model.shocks)} random shock(s): "
        f"{', '.join(model.labels.get(shock, shock) for shock in model.shocks)}. The equations below hold in every "
        "period. The workbook finds the steady state, replaces each equation by its tangent there, and picks the one "
        "path that does not explode."
    )


def _figure(value: Scalar, digits: int = 4) -> str:
    return (
        f"{0.0 if abs(value) < 1e-12 else value:.{digits}g}".replace("-", "−")
        if isinstance(value, float)
        else str(value)
    )


def _ticks(low: float, high: float) -> list[float]:
    """Round values that span the data."""
    span = max(high - low, 1e-9)
    power = 10 ** math.floor(math.log10(span / 4))
    step = next(factor * power for factor in (1, 2, 5, 10, 20) if span / (factor * power) <= 5)
    first = math.floor(low / step + 1e-9)
    return [step * index for index in range(first, max(math.ceil(high / step - 1e-9), first + 1) + 1)]


class _Reader:
    def __init__(self, workbook: LiveWorkbook) -> None:
        self.workbook, self.layout = workbook, workbook.layout
        self.scale = 100 if self.layout.card.built_in else 1

    def at(self, *key: str) -> Scalar:
        return value_at(self.workbook.values, self.layout.results[key])

    def column(self, *key: str) -> list[float]:
        area = self.layout.results[key]
        return [
            self.scale * float(value_at(self.workbook.values, area.cell(row)) or 0)
            for row in range(min(area.height, _DRAWN_PERIODS))
        ]

    def scaled(self, value: Scalar) -> Scalar:
        return self.scale * value if isinstance(value, float) else value

    def unit(self, name: str) -> str:
        return str(value_at(self.workbook.values, self.layout.unit_text[name]))

    def address(self, name: str) -> str:
        return self.workbook.book.defined[name].label

    def quantity(self, name: str) -> Content:
        cell = self.layout.name_of(Name(name))
        label, value = self.layout.model.labels.get(name, ""), _figure(self.workbook.value(cell), 6)
        return {
            "symbol": typeset.symbol(self.layout.model, name),
            "name": cell,
            "label": label,
            "value": value,
            "cell": self.address(cell),
        }

    def map(self) -> list[Content]:
        layout, book = self.layout, self.workbook.book
        output, shock = layout.card.output, layout.model.shocks[0]
        places = [
            ("status", "OK, or what is wrong"),
            ("hp_lambda", "the HP filter's λ; 0 for none"),
            ("seed", "picks the random draws"),
        ]
        entries = [(name, self.address(name), what) for name, what in places]
        for key, what in (
            (("sim", output), "the simulated path"),
            (("irf", output, shock), "the response"),
            (("sd", output), "the standard deviation"),
        ):
            entries.append((layout.names(*key), layout.results[key].label, f"{what} of {layout.label(output)}"))
        for name, block in layout.blocks.items():
            cells = [book.defined[item.name] for item in block.cells]
            first, last = min(cells, key=lambda cell: cell.row), max(cells, key=lambda cell: cell.row)
            entries.append(
                ("", Range(first.sheet, first.row, first.column, last.row - first.row + 1).label, f"the block '{name}'")
            )
        sheets = [
            ("", sheet.name, sheet.purpose)
            for sheet in book.sheets.values()
            if sheet.tab != "working" and sheet.name != FRONT
        ]
        return [{"name": name, "cell": cell, "what": what} for name, cell, what in entries + sheets]

    def chart(self, title: str, unit: str, lines: Sequence[tuple[str, list[float]]]) -> Content:
        values = [0.0, *(value for _, line in lines for value in line)]
        length = len(lines[0][1])
        axes = {"x": [x for x in _ticks(0, length) if x <= length], "y": _ticks(min(values), max(values))}
        ticks = {axis: [{"at": tick, "text": _figure(float(tick))} for tick in found] for axis, found in axes.items()}
        period = "quarter" if self.layout.card.built_in else "period"
        series = [{"name": name, "values": line} for name, line in lines]
        return {"title": title, "unit": unit, "period": period, "length": length, "ticks": ticks, "series": series}

    def responses(self, shock: str) -> Content:
        shown = sorted(self.layout.model.shown, key=lambda name: name == "w")[:_MOST_CHARTS]
        charts = [self.chart(self.layout.label(x), self.unit(x), [("", self.column("irf", x, shock))]) for x in shown]
        return {"shock": self.layout.label(shock), "charts": charts}

    def simulation(self) -> Content:
        charted = self.layout.card.charted
        units = " or ".join(dict.fromkeys(map(self.unit, charted)))
        return self.chart(
            "One simulated history", units, [(self.layout.label(x), self.column("sim", x)) for x in charted]
        )

    def moments(self) -> Content:
        def row(name: str) -> list[str]:
            others = [self.at("population", statistic, name) for statistic in STATISTICS[1:]]
            ratios = [f"{x:.2f}".replace("-", "−") if isinstance(x, float) else str(x) for x in others]
            return [self.layout.label(name), _figure(self.scaled(self.at("sd", name)), 3), self.unit(name), *ratios]

        smoothing = self.layout.recipe.hp_lambda
        filtered = f"HP-filtered with λ = {smoothing:g}" if smoothing else "not filtered"
        return {
            "filter": filtered,
            "output": self.layout.card.output,
            "rows": [row(x) for x in self.layout.model.shown[:_MOST_ROWS]],
        }


def _exercises(reader: _Reader) -> list[Content]:
    layout = reader.layout
    shock = layout.model.shocks[0]
    subject = max(layout.model.shown, key=lambda name: name == layout.card.output)
    response = reader.column("irf", subject, shock)
    peak = max(range(len(response)), key=lambda period: abs(response[period]))
    half = next((t for t in range(peak, len(response)) if abs(response[t]) <= abs(response[peak]) / 2), None)
    faded = f"It has halved by period {half + 1}." if half else f"It has not halved within {len(response)} periods."
    reading = {
        "title": "Read a response",
        "question": f"On the Responses sheet, find how {layout.label(subject)} answers to {layout.label(shock)}. "
        "When is the response largest, how large is it then, and when has it fallen to half of that?",
        "answer": f"It is largest in period {peak + 1}, at {_figure(response[peak])} ({reader.unit(subject)}). {faded}",
        "cells": [],
    }
    blocks = [_build_it(reader, name) for name in dict.fromkeys([*layout.blocks][:1] + [*layout.blocks][-1:])]
    return [reading, *_predictions(reader, subject, shock), *blocks]


def _predictions(reader: _Reader, subject: str, shock: str) -> list[Content]:
    layout, workbook, recipe = reader.layout, reader.workbook, reader.layout.recipe
    factors = _EXPERIMENTS if layout.card.built_in else dict.fromkeys(recipe.parameters, 0.9)

    def outcomes() -> list[str]:
        level, impact = reader.at("value", subject), reader.at("irf", subject, shock)
        return [_figure(level), _figure(reader.scaled(impact)), _figure(reader.scaled(reader.at("sd", subject)))]

    before, built, exercises = outcomes(), workbook.values, []
    for name in [name for name in factors if name in recipe.parameters][:12]:
        old, cell = recipe.parameters[name], workbook.book.defined[layout.names.value(name)]
        new = float(f"{old * factors[name]:.3g}")
        try:
            solve_recipe(recipe.with_values({name: new}))
        except InputError:
            continue
        workbook.put(cell, new)
        workbook.recalculate()
        after, works = outcomes(), str(workbook.value("status")).startswith("OK")
        workbook.put(cell, old)
        if works and after != before:
            changes = [
                f"stays at {a}" if a == b else f"goes from {a} to {b}" for a, b in zip(before, after, strict=True)
            ]
            exercises.append(
                {
                    "title": f"Predict, then change {layout.names.value(name)}",
                    "question": f"Suppose that {layout.label(name)} goes from {_figure(old, 6)} to {_figure(new, 6)}. Write down "
                    f"first what will happen to {layout.label(subject)}: to its steady state, to its response on impact, and to "
                    f"its standard deviation. Then type the new value into {cell.label}, explain what you see, and put the old one back.",
                    "answer": f"The steady state {changes[0]}. The response on impact {changes[1]}, and the standard deviation "
                    f"{changes[2]} ({reader.unit(subject)}).",
                    "cells": [],
                }
            )
        if len(exercises) == 3:
            break
    workbook.values = built
    return exercises


def _build_it(reader: _Reader, block: str) -> Content:
    items = reader.layout.blocks[block].cells[:_MOST_CELLS]
    addresses = [reader.address(item.name) for item in items]
    listed = ", ".join([addresses[0], *(address.rpartition("!")[2] for address in addresses[1:])])
    return {
        "title": f"Build it yourself: {block.replace('-', ' ')}",
        "question": f"In a copy of the workbook, clear {listed}. Derive each of them on paper, and type it back as a "
        "formula on named cells. You are done when status says OK, and still does after you change a parameter.",
        "answer": "One set of right formulas:",
        "cells": [
            {
                "cell": address,
                "name": item.name,
                "formula": f"={item.formula}",
                "value": _figure(reader.workbook.value(item.name), 6),
            }
            for address, item in zip(addresses, items, strict=True)
        ],
    }
