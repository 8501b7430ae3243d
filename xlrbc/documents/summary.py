"""A workbook's numbers and addresses as plain fields, which every release gives to a lecturer's own template."""

from collections.abc import Sequence

from xlrbc.documents.blocks import math_run
from xlrbc.documents.figures import Content, ticks
from xlrbc.documents.typesetter import Typesetter, usable_symbols
from xlrbc.documents.words import format_number
from xlrbc.model.expression import Call, Expression, Name, is_linear, names_in
from xlrbc.operations.building import LiveWorkbook
from xlrbc.spreadsheet.grid import Range, Scalar
from xlrbc.verify.compare import value_at
from xlrbc.workbook.builder import first_order_solution
from xlrbc.workbook.moments.tables import STATISTICS
from xlrbc.workbook.tabs import WORKINGS

_MOST_CHARTS, _MOST_SHOCKS, _MOST_ROWS, _DRAWN_PERIODS = 6, 4, 12, 200


def _names_outside_exp(node: Expression) -> set[str]:
    if isinstance(node, Call):
        return set() if node.function == "exp" else set().union(*map(_names_outside_exp, node.arguments))
    return set(names_in(node))


class Summary:
    def __init__(self, workbook: LiveWorkbook) -> None:
        self.workbook, self.results, self.builder = workbook, workbook.layout.results, workbook.layout.builder(WORKINGS)
        self.model, self.metadata = self.builder.model, self.builder.metadata
        self.typesetter = Typesetter(self.model, usable_symbols(self.metadata.symbols))
        self.times = 1 if self.model.transition else self.metadata.units.display_factor

    def at(self, *key: str) -> Scalar:
        return value_at(self.workbook.values, self.results[key])

    def _column(self, *key: str) -> list[float]:
        area = self.results[key]
        cells = [value_at(self.workbook.values, area.cell(row)) for row in range(min(area.height, _DRAWN_PERIODS))]
        return [self.times * float(value or 0) for value in cells]

    def unit(self, name: str) -> str:
        if self.model.transition:
            return "level"
        is_zero = first_order_solution(self.builder.context.built).is_zero(name)
        if self.metadata.units.as_fractions:
            is_difference = name in self.metadata.units.in_points or is_zero
            return "percentage points" if is_difference else "% of steady state"
        if self.builder.config.settings["as_percent"] and not is_zero:
            return "% of steady state"
        return "log deviation" if self.model.options.loglinear else "deviation"

    def quantity(self, name: str) -> Content:
        cell = self.builder.name_of(Name(name))
        return {
            "symbol": math_run(self.typesetter.symbol(name))["math"],
            "name": cell,
            "label": self.model.labels.get(name, ""),
            "value": format_number(self.workbook.value(cell), 6),
            "cell": self.workbook.book.defined[cell].label,
        }

    def formula(self, area: Range) -> str:
        """Return what was typed into the first cell of a range, or nothing if an array formula fills it."""
        content = self.workbook.book.content(area)
        return format_number(content, 10) if content is not None else ""

    def is_logarithm(self, name: str) -> bool:
        """Return whether a variable of a nonlinear model is evidently the logarithm of a quantity."""
        dated, in_exponent, elsewhere = (*self.model.variables, *self.model.shocks), False, False
        for each in self.model.equations:
            if each.left == Name(name) and isinstance(each.right, Call) and each.right.function == "log":
                return True
            outside = name in _names_outside_exp(each.residual)
            in_exponent |= name in names_in(each.residual) and not outside
            elsewhere |= outside and not is_linear(each.residual, dated)
        return in_exponent and not elsewhere

    def parameter_names(self) -> list[str]:
        model = self.model
        names = dict.fromkeys([*model.parameters, *model.inputs, *model.steady.constants])
        return [name for name in names if self.builder.name_of(Name(name)) in self.workbook.book.defined]

    def _map(self) -> Content:
        book, output = self.workbook.book, self.metadata.output
        places = {"status": "OK, or what is wrong", "hp_lambda": "the HP filter's λ", "seed": "random seed"}
        entries = [(name, book.defined[name].label, what) for name, what in places.items() if name in book.defined]
        kinds = {("sim", output): "path", ("path", output): "path", ("sd", output): "s.d."}
        kinds_too = {("irf", output, shock): "response" for shock in self.model.shocks[:1]}
        for key, what in (*kinds.items(), *kinds_too.items()):
            if key in self.results:
                entries.append((self.builder.names(*key), self.results[key].label, f"{what} of {output}"))
        for name, block in self.workbook.layout.blocks.items():
            if cells := sorted(book.defined[item.name] for item in block.cells):
                area = Range(cells[0].sheet, cells[0].row, cells[0].column, cells[-1].row - cells[0].row + 1)
                entries.append(("", area.label, name.replace("-", " ")))
        return {
            "cells": [{"name": name, "cell": cell, "what": what} for name, cell, what in entries],
            "sheets": [{"name": x.name, "what": x.purpose} for x in book.sheets.values() if x.tab != "working"],
        }

    def _chart(self, title: str, unit: str, lines: Sequence[tuple[str, list[float]]]) -> Content:
        values, length = [0.0, *(value for _, line in lines for value in line)], len(lines[0][1])
        axes = {"x": [x for x in ticks(0, length) if x <= length], "y": ticks(min(values), max(values))}
        marks = {
            axis: [{"at": at, "text": format_number(float(at), 4)} for at in found] for axis, found in axes.items()
        }
        series = [{"name": name, "values": line} for name, line in lines]
        return {
            "title": title,
            "unit": unit,
            "period": self.metadata.units.period,
            "length": length,
            "ticks": marks,
            "series": series,
        }

    def _responses(self, shock: str) -> Content:
        first, others = self.model.shown[: _MOST_CHARTS - 1], self.model.shown[_MOST_CHARTS - 1 :]
        # The last place goes to whichever other variable this shock moves most.
        shown = [*first, *sorted(others, key=lambda x: round(max(map(abs, self._column("irf", x, shock))), 9))[-1:]]
        charts = [
            self._chart(self.builder.label(x), self.unit(x), [("", self._column("irf", x, shock))]) for x in shown
        ]
        return {"shock": self.builder.label(shock), "charts": charts}

    def _simulation_chart(self) -> Content:
        charted, shock = (
            [name for name in self.metadata.charted if name in self.model.variables][:3],
            self.model.shocks[:1],
        )
        kinds = {"sim": "One simulated history", "path": "The path", "irf": "The response to the first shock"}
        kind = "path" if self.model.transition else "sim" if ("sim", charted[0]) in self.results else "irf"
        lines = [(self.builder.label(x), self._column(kind, x, *shock[: kind == "irf"])) for x in charted]
        return self._chart(kinds[kind], " or ".join(dict.fromkeys(map(self.unit, charted))), lines)

    def moments(self) -> Content:
        def row(name: str) -> list[str]:
            sd, *others = [self.at("sd", name), *(self.at("population", each, name) for each in STATISTICS[1:])]
            ratios = [f"{round(x, 2) + 0.0:.2f}".replace("-", "−") if isinstance(x, float) else str(x) for x in others]
            return [
                self.builder.label(name),
                format_number(self.times * sd if isinstance(sd, float) else sd),
                self.unit(name),
                *ratios,
            ]

        smoothing = self.builder.config.settings.get("hp_lambda")
        rows = [row(name) for name in self.model.shown[:_MOST_ROWS] if ("sd", name) in self.results]
        return {
            "filter": f"HP-filtered with λ = {smoothing:g}" if smoothing else "not filtered",
            "output": self.metadata.output,
            "rows": rows,
        }

    def fields(self) -> Content:
        model, metadata, status = self.model, self.metadata, str(self.workbook.value("status"))
        return {
            "title": metadata.title,
            "workbook": self.workbook.config.workbook_name,
            "source": metadata.source,
            "economy": metadata.economy or "The equations below hold in every period.",
            "notes": [note for note in (metadata.caveat, *self.builder.config.notes) if note],
            "warning": "" if status.startswith("OK") else status,
            "equations": [
                {"label": x.label, "math": math_run(self.typesetter.equation(x.left, x.right))["math"]}
                for x in model.equations
            ],
            "parameters": [self.quantity(name) for name in self.parameter_names()],
            "variables": [self.quantity(name) for name in model.variables],
            "map": self._map(),
            "responses": [self._responses(shock) for shock in model.shocks[:_MOST_SHOCKS] if not model.transition],
            "simulation": self._simulation_chart(),
            "moments": self.moments(),
        }
