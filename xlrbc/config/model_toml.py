"""Validates a folder's model.toml against its model. docs/model-folders.md is the reference of every field."""

import re
from collections.abc import Collection
from dataclasses import replace
from typing import TypeVar

from xlrbc.config.checksum import CHECKSUM_FIELD, with_checksum_tested
from xlrbc.config.diagrams.declaration import DIAGRAM_PART
from xlrbc.config.diagrams.reader import read_diagrams, read_first_screen
from xlrbc.config.inputs import Input, Interval
from xlrbc.config.metadata import CHARTS, ModelMetadata, ParameterRanges, Technology, Units
from xlrbc.config.method_registry import METHODS
from xlrbc.config.quantities import LABEL_LENGTH, parameter_names, read_cautions, read_conditions, read_quantities
from xlrbc.config.settings import settings_of
from xlrbc.config.symbols import symbol_from_name
from xlrbc.config.toml_table import TomlTable
from xlrbc.errors import counted, excerpt
from xlrbc.files.text import plain_words
from xlrbc.model.expression import Expression
from xlrbc.model.model import Model, SteadyProblem
from xlrbc.model.timing import first_order_form

FOLDER_FORMAT = 1
RATIOS = ("labour_share", "k_y", "i_y", "hours")
SETTINGS = (
    "format", "title", "topic", "course_order", "source", "economy", "caveat", "period", "units", "output",
    "charts", "capital", "method", "exact_steady_state", "indeterminacy", "equations", CHECKSUM_FIELD,
)  # fmt: skip
TABLES = (
    "variables", "shocks", "parameters", "helpers", "quantities", "conditions", "technology", "trend", "ratios",
    "calibration", "diagrams", "first_screen", "cautions",
)  # fmt: skip
_NAMING = ("label", "symbol")
_RANGES = ("range", "why", "slider", "classroom", "follows")
_VARIABLE = "a variable of model.mod"
_BOUND = r"\s*([-+]?(?:inf|\d+\.?\d*(?:e[-+]?\d+)?|\.\d+))\s*"
_WithEquations = TypeVar("_WithEquations", Model, SteadyProblem)


def read_model_toml(root: TomlTable, model: Model, defaults: ModelMetadata) -> tuple[Model, ModelMetadata]:
    """Return the model with the folder's labels, and its metadata. `defaults` fills in whatever the file leaves out."""
    _require_known_fields(root)
    entries = _entries_by_name(root, model)
    quantities = read_quantities(root.table("quantities"), model)
    symbols = defaults.symbols | {name: symbol_from_name(name) for name in quantities}
    named = entries | {name: root.table("quantities").table(name) for name in quantities}
    metadata = replace(
        defaults,
        title=root.text("title", defaults.title, LABEL_LENGTH),
        topic=root.text("topic", longest=LABEL_LENGTH),
        course_order=root.number("course_order"),
        source=root.text("source"),
        economy=root.text("economy"),
        caveat=root.text("caveat"),
        indeterminacy=root.text("indeterminacy", longest=600),
        output=root.choice("output", model.variables, _VARIABLE, defaults.output),
        charted=_charts(root, model) or defaults.charted,
        symbols=symbols | {name: entry.symbol("symbol", symbols[name]) for name, entry in named.items()},
        units=_units(root, model, entries),
        exact_steady_state=root.flag("exact_steady_state"),
        ranges=defaults.ranges
        | {name: _ranges(entries[name], name, model.inputs) for name in model.inputs if name in entries},
        quantities=quantities,
        conditions=defaults.conditions + read_conditions(root.tables("conditions"), model, quantities),
        cautions=defaults.cautions + read_cautions(root.tables("cautions"), model, quantities),
    )
    metadata = _with_method(root, _with_business_cycle_tables(root, model, metadata))
    labels = {name: label for name, entry in entries.items() if (label := entry.text("label", longest=LABEL_LENGTH))}
    # A method's sheets, and the message about a steady state that is not positive, need a label for each variable.
    needed = (*model.variables, *model.shocks) if "method" in root else metadata.units.positive
    model = replace(model, labels={name: name for name in needed} | model.labels | labels)
    return _with_equation_labels(root, model), with_checksum_tested(root, model, _with_diagrams(root, model, metadata))


def _with_diagrams(root: TomlTable, model: Model, metadata: ModelMetadata) -> ModelMetadata:
    inputs = []
    taken = {*model.variables, *model.shocks, *parameter_names(model), *metadata.quantities}
    taken |= {entry.name for entry in settings_of(model, metadata, exact=True)}
    for table in (root.table("diagrams").table(name).table("inputs") for name in root.table("diagrams")):
        for name in table:
            entry = table.table(name).allow(("label", "default", "range")).require("default")
            if name in taken or not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,59}", name):
                raise table.error(name, "choose a name that is not in use, with only letters, digits and _.")
            if entry.number("default") not in (valid := _interval(entry)):
                raise entry.error("default", f"this must be {valid}, as the range says.")
            label = entry.text("label", name, LABEL_LENGTH)
            inputs.append(Input(name, entry.number("default"), label, valid, part=DIAGRAM_PART, on_front=False))
            taken.add(name)
    diagrams = read_diagrams(root, model, metadata.quantities, [entry.name for entry in inputs])
    first_screen = read_first_screen(root, model, metadata.quantities, diagrams)
    return replace(metadata, diagrams=diagrams, diagram_inputs=tuple(inputs), first_screen=first_screen)


def _require_known_fields(root: TomlTable) -> None:
    if str(root.entries.get("format", FOLDER_FORMAT)).strip() not in (f"{FOLDER_FORMAT}", f"{FOLDER_FORMAT}.0"):
        raise root.error(
            "format", f"this xlrbc reads folders of format {FOLDER_FORMAT}. Upgrade xlrbc to read this one."
        )
    root.allow((*SETTINGS, *TABLES), "a field of model.toml")


def _entries_by_name(root: TomlTable, model: Model) -> dict[str, TomlTable]:
    """Return the entry that describes each variable, shock, parameter and helper, where the file has one."""
    parameters = list(dict.fromkeys((*model.parameters, *parameter_names(model))))
    helpers = [x for x in (*model.steady.steps, *model.steady.constants) if x not in (*model.variables, *parameters)]
    kinds: dict[str, tuple[Collection[str], str, tuple[str, ...]]] = {
        "variables": (model.variables, _VARIABLE, (*_NAMING, "units", "positive")),
        "shocks": (model.shocks, "a shock (varexo) of model.mod", _NAMING),
        "parameters": (parameters, "a parameter or an input of model.mod", (*_NAMING, *_RANGES)),
        "helpers": (helpers, "a helper of steady_state_model, or a constant # local", _NAMING),
    }
    entries = {}
    for kind, (names, what, fields) in kinds.items():
        table = root.table(kind)
        for name in table:
            home = next((other for other, (known, _, _) in kinds.items() if name in known), "")
            if name not in names and (home or name in SETTINGS):
                where = f"under [{home}]" if home else "to the top of the file, above the first [table]"
                raise table.error(name, f"this line is under the wrong heading. Move it {where}.")
            entries[table.require_among(name, name, names, what)] = entry = table.table(name).allow(fields)
            if name not in model.inputs and (key := next((key for key in _RANGES if key in entry), "")):
                raise entry.error(key, f"model.mod computes {name}, so it has no range. Use [[conditions]] instead.")
    return entries


def _charts(root: TomlTable, model: Model) -> tuple[str, ...]:
    charts = root.choices("charts", (*model.variables, *(model.shocks if model.transition else ())), _VARIABLE)
    if len(charts) > CHARTS:
        raise root.error("charts", f"the first screen has room for {CHARTS} charts. List {CHARTS} variables at most.")
    if charts and not set(charts) & set(model.variables):
        raise root.error("charts", "list at least one endogenous variable.")
    return charts


def _units(root: TomlTable, model: Model, entries: dict[str, TomlTable]) -> Units:
    variables = {name: entries[name] for name in model.variables if name in entries}
    own = {name: entry.choice("units", ("percent", "points"), "a unit") for name, entry in variables.items()}
    chosen = root.choice("units", ("percent", "absolute"), "a unit", "percent" if any(own.values()) else "absolute")
    if chosen == "absolute" and (name := next((name for name, unit in own.items() if unit), "")):
        raise variables[name].error(
            "units", 'a variable can have its own units only if the file says units = "percent".'
        )
    return Units(
        as_fractions=chosen == "percent",
        in_points=tuple(name for name, unit in own.items() if unit == "points"),
        positive=tuple(name for name, entry in variables.items() if entry.flag("positive")),
        period=_period(root),
    )


def _period(root: TomlTable) -> str:
    """The usual periods are recognised however they are typed, because data must have the same frequency."""
    typed = root.text("period", "period", 30)
    word = plain_words(typed).removesuffix("s").removesuffix("ly")
    return {"annual": "year", "year": "year", "quarter": "quarter", "month": "month"}.get(word, typed)


def _interval(entry: TomlTable) -> Interval:
    typed = entry.entries.get("range", "(-inf, inf)")
    text = (typed if isinstance(typed, str) else "").strip().replace("−", "-").replace("∞", "inf").lower()
    if not re.fullmatch(rf"[\[(]{_BOUND},{_BOUND}[\])]", text) or not (found := Interval.parse(text)).low <= found.high:
        raise entry.error(
            "range",
            f'{excerpt(typed)} is not an interval. Write it in quotes, as range = "(0, 1]" or "[0, inf)". '
            "A square bracket includes its end, and a round one does not.",
        )
    return found


def _ranges(entry: TomlTable, name: str, inputs: dict[str, float]) -> ParameterRanges:
    value, earlier = inputs[name], list(inputs)[: list(inputs).index(name)]
    follows = entry.choice("follows", [x for x in earlier if inputs[x] == value], "an earlier input of the same value")
    valid, slider, classroom = _interval(entry), entry.pair("slider"), entry.pair("classroom")
    if value not in valid:
        raise entry.error(
            "range", f"model.mod sets {name} = {value:.10g}, which is not {valid}. Change one of the two."
        )
    for key, ends in (("slider", slider), ("classroom", classroom)):
        if ends and not all(end in valid for end in ends):
            raise entry.error(key, f"both ends must be valid values of {name}, which is to say {valid}.")
    if slider and slider[0] == slider[1]:
        raise entry.error("slider", "its two ends must differ.")
    slider = slider and (min(slider[0], value), max(slider[1], value))
    return ParameterRanges(valid, entry.text("why", longest=2 * LABEL_LENGTH).rstrip("."), slider, classroom, follows)


def _with_equation_labels(root: TomlTable, model: Model) -> Model:
    labels = root.texts("equations", LABEL_LENGTH)
    if not labels:
        return model
    if len(labels) != len(model.equations):
        raise root.error(
            "equations",
            f"there are {counted(len(labels), 'label')} here, and {counted(len(model.equations), 'equation')} in "
            "model.mod. Give one label for each equation, in the same order.",
        )
    if twice := next((label for label in labels if labels.count(label) > 1), ""):
        raise root.error("equations", f"two equations are labelled {excerpt(twice)}. Give each a label of its own.")
    renamed = {equation.label: label for equation, label in zip(model.equations, labels, strict=True)}

    def relabelled(holder: _WithEquations) -> _WithEquations:
        equations = tuple(replace(each, label=renamed.get(each.label, each.label)) for each in holder.equations)
        return replace(holder, equations=equations)

    steady = replace(relabelled(model.steady), earlier=tuple(map(relabelled, model.steady.earlier)))
    return replace(relabelled(model), steady=steady)


def _require_names(root: TomlTable, key: str, needed: tuple[str, ...], known: Collection[str], kind: str) -> None:
    if missing := [name for name in needed if name not in known]:
        raise root.error(
            key,
            f"this table needs the {kind} {', '.join(needed)}, and model.mod has no {missing[0]}. Delete the table.",
        )


def _with_business_cycle_tables(root: TomlTable, model: Model, metadata: ModelMetadata) -> ModelMetadata:
    """Read what ties a stochastic model to data: its capital stock, technology, trends and long-run ratios."""
    for key in ("capital", "technology", "trend", "ratios", "calibration"):
        if key in root and model.transition:
            raise root.error(key, "this is for a stochastic model, and model.mod is a transition. Delete it.")
        if key in root and key != "capital" and not metadata.units.as_fractions:
            raise root.error(key, 'this table needs units = "percent" at the top of the file.')
    if "capital" in root:
        states = [name for name in first_order_form(model).lagged if name in model.variables]
        metadata = replace(metadata, capital=root.choice("capital", states, "a state variable of model.mod"))
    parameters = parameter_names(model)
    if "technology" in root:
        table = root.table("technology").allow(("shock", "scale", "persistence")).require("shock")
        _require_names(root, "technology", ("y",), model.variables, "variable")
        _require_names(root, "technology", ("alpha", "delta"), parameters, "parameters")
        if not metadata.capital:
            raise table.error("", 'this table needs the capital stock. Name it at the top of the file: capital = "k"')
        shock = table.require_among("shock", table.text("shock"), model.shocks, "a shock (varexo) of model.mod")
        scale, persistence = table.expression("scale", parameters, "1"), table.expression("persistence", parameters)
        metadata = replace(metadata, technology=Technology(shock, scale, persistence))
    in_percent = [name for name in model.variables if name not in metadata.units.in_points]
    trends = root.table("trend").allow(in_percent, "a variable that is reported in per cent")
    metadata = replace(metadata, trend={x: trends.expression(x, [*parameters, *model.variables]) for x in trends})
    return _with_calibration(root, model, metadata) if "ratios" in root or "calibration" in root else metadata


def _with_calibration(root: TomlTable, model: Model, metadata: ModelMetadata) -> ModelMetadata:
    formulas = root.table("calibration").allow(model.inputs, "a parameter that model.mod sets to a number")
    if not formulas:
        raise root.error(
            "ratios", "[ratios] needs a [calibration] table, with a formula for each parameter they imply."
        )
    _require_names(root, "calibration", ("y", "i", "k", "l", "w"), model.variables, "variables")
    table = root.table("ratios").allow(RATIOS).require(*RATIOS)
    ratios = {name: table.number(name) for name in RATIOS}
    for name, ratio in ratios.items():
        if ratio <= 0 or (ratio >= 1 and name != "k_y"):
            raise table.error(name, "this ratio must be positive" + (" and below 1." if name != "k_y" else "."))
    known = [*RATIOS, *(name for name in parameter_names(model) if name not in formulas)]
    calibration: dict[str, Expression] = {}
    for name in formulas:
        calibration[name] = formulas.expression(name, [*known, *calibration])
    return replace(metadata, ratios=ratios, calibration=calibration)


def _with_method(root: TomlTable, metadata: ModelMetadata) -> ModelMetadata:
    name = root.choice("method", METHODS, "a method that xlrbc has")
    if not name:
        return metadata
    method = METHODS[name]
    switches = [method.error_switch] if method.error_switch else []
    return replace(
        metadata,
        method=name if method.replaces_solver else "",
        extras=() if method.replaces_solver else (name,),
        method_inputs=tuple(switches),
        error_switches=tuple(switch.name for switch in switches),
    )
