"""The names and the filters that a lesson's live numbers may use. docs/lessons.md describes each."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from xlrbc.documents import words
from xlrbc.documents.blocks import protect, restore
from xlrbc.documents.lessons.context import LessonContext, half_life
from xlrbc.documents.lessons.scope import Scope, cell_values
from xlrbc.documents.lessons.tables import Tables
from xlrbc.documents.summary import Summary
from xlrbc.documents.typesetter import latex_number
from xlrbc.errors import InputError, counted
from xlrbc.model.expression import is_linear, names_in
from xlrbc.model.recursion import recursive_solution
from xlrbc.model.timing import first_order_form


def _number(value: object, digits: int = 3, places: int | None = None) -> str:
    if value is None:
        raise InputError("this value does not exist at these parameters. Test it first, with {% if ... %}.")
    # Adding to it makes an undefined name raise its own error.
    return words.format_number(value if isinstance(value, str) else value + 0, digits, places)  # type: ignore[operator]


def _matrix(rows: Sequence[Any], digits: int = 4) -> str:
    table = np.array(rows, dtype=float)
    table = np.where(np.abs(table) > 1e-12, table, 0.0).reshape(len(table), -1)
    body = r" \\ ".join(" & ".join(latex_number(x, min(digits, 15)) for x in row) for row in table.tolist())
    return rf"\begin{{bmatrix}} {body} \end{{bmatrix}}"


FILTERS: dict[str, Callable[..., Any]] = {
    "number": _number,
    "percent": words.percent,
    "rounded": lambda value, digits=3: float(f"{value:.{min(digits, 17)}g}"),
    "listed": words.listed,
    "matrix": _matrix,
    "plain": protect,
}


def _about_the_model(summary: Summary) -> dict[str, Any]:
    config, model, metadata = summary.workbook.config, summary.model, summary.metadata
    dated, texts = (*model.variables, *model.shocks), ("name", "title", "source", "economy", "caveat")
    form = first_order_form(model, perfect_foresight=bool(model.transition))
    lists = {
        "variables": model.variables,
        "shocks": model.shocks,
        "inputs": config.parameters,
        "shown": model.shown,
        "states": [name for name in form.lagged if name in model.variables],
        "plain": metadata.units.in_points,
        "nonlinear_equations": [n for n, x in enumerate(model.equations, 1) if not is_linear(x.residual, dated)],
    }
    definitions = model.derived | model.steady.constants
    return {
        **{key: protect(getattr(metadata, key)) for key in texts},
        **{key: list(names) for key, names in lists.items()},
        "output": metadata.output,
        "impulse": model.options.impulse,
        "period": protect(metadata.units.period),
        "is_transition": bool(model.transition),
        "ends_in_steady_state": not model.transition or model.transition.ends_in_steady_state,
        "steady_state_is_zero": not any(abs(summary.builder.steady.values[x]) > 1e-12 for x in model.variables),
        "is_recursive": bool(model.transition and recursive_solution(model)),
        "is_loglinear": model.options.loglinear,
        "in_percent": metadata.units.as_fractions or bool(config.settings.get("as_percent")),
        "has_stochastic_trend": metadata.has_random_trend(model),
        "equations_with": {
            name: [n for n, x in enumerate(model.equations, 1) if {name, *users} & set(names_in(x.residual))]
            for name in config.parameters
            for users in [[key for key, formula in definitions.items() if name in names_in(formula)]]
        },
    }


def _about_the_workbook(summary: Summary) -> dict[str, Any]:
    config, data = summary.workbook.config, summary.workbook.config.data
    return {
        "periods": config.periods,
        "response_periods": config.response_periods,
        "settings": dict(config.settings),
        "cases": [protect(case.label) for case in config.cases],
        "is_exact": config.exact,
        "is_second_order": config.is_second_order,
        "data": data
        and {"source": protect(data.source), "first": protect(data.dates[0]), "last": protect(data.dates[-1])}
        | {"series": list(data.series)},
    }


def lesson_names(scope: Scope, summary: Summary, tables: Tables, figures: Sequence[str]) -> dict[str, Any]:
    experiments, workbook = scope.experiments, summary.workbook
    solution = LessonContext(experiments.solution, experiments)

    def cell(typed: str) -> str:
        name = tables.cell_name(typed)
        area = workbook.book.defined.get(name)
        return f"`{name}` ({protect(area.label)})" if area else f"`{name}`"

    def value(typed: str) -> object:
        name = tables.cell_name(typed)
        rows = cell_values(workbook if name in workbook.book.defined else experiments.whole_workbook(), name)
        rows = [[protect(x) if isinstance(x, str) else x for x in row] for row in rows]
        return rows if len(rows[0]) > 1 else [row[0] for row in rows] if len(rows) > 1 else rows[0][0]

    def known(name: str) -> str:
        scope.expression(name)
        return restore(name)

    helpers = (words.moves, words.move, words.changes, words.sign, words.ratio, counted, half_life)
    return {
        **{helper.__name__: helper for helper in (*helpers, math.log, math.exp, math.sqrt)},
        "solution": solution,
        "ss": solution.ss,
        "model": _about_the_model(summary),
        "workbook": _about_the_workbook(summary),
        "cell": cell,
        "value": value,
        "cell_name": lambda *parts: summary.builder.names(*parts),
        "label": lambda name: protect(summary.model.labels.get(known(name), name)),
        "symbol": lambda name: scope.typesetter().symbol(known(name)),
        "observed": lambda statistic, series: tables.observed(statistic, series),
        "has_cell": lambda name: name in workbook.book.defined,
        "has_figure": lambda name: name in figures,
    }
