"""Computes our counterpart of each figure that a folder's paper.toml lists."""

import math
import re

import numpy as np

from xlrbc.config.build_config import BuildConfig
from xlrbc.config.folder import PAPER_FILE
from xlrbc.config.metadata import ModelMetadata
from xlrbc.config.quantities import steady_state_names
from xlrbc.config.toml_table import TomlTable
from xlrbc.contract.names import claim_names
from xlrbc.methods.modules import expected_cells
from xlrbc.methods.printed import PublishedFigure, Replication
from xlrbc.methods.replication_experiment import Experiment
from xlrbc.model.evaluate import evaluate
from xlrbc.model.model import Model
from xlrbc.reference.quantities import quantity_values
from xlrbc.reference.reported import FirstOrderSolution, solve_linear

_PRINTED_NUMBER = re.compile(r"[-+]?(\d{1,20}\.?\d{0,20}|\.\d{1,20})([eE][-+]?\d{1,2})?")
# A lecture note or an assignment lays out many workbooks of one model, and the paper's simulations are slow to repeat.
_computed: dict[object, Replication] = {}
_REPLICATIONS_KEPT = 32


def replicate(model: Model, metadata: ModelMetadata) -> Replication:
    """Compute our counterpart of each figure in paper.toml, at the parameter values of model.mod."""
    key = model.source, model.run, *model.inputs.items(), *metadata.files.items()
    if key not in _computed:
        if len(_computed) >= _REPLICATIONS_KEPT:
            del _computed[next(iter(_computed))]
        _computed[key] = _replication_of(model, metadata)
    return _computed[key]


def _replication_of(model: Model, metadata: ModelMetadata) -> Replication:
    paper = TomlTable.parse(metadata.files[PAPER_FILE], f"{metadata.name}/{PAPER_FILE}")
    paper.allow(("notes", "experiment", "group")).require("group")
    reference = solve_linear(BuildConfig.default(model, metadata))
    method_cells = {name: np.asarray(value, dtype=float) for name, value in expected_cells(reference).items()}
    values = _named_values(reference, with_moments="experiment" not in paper) | {
        "_".join([name, *(str(position + 1) for position in place)]): float(entry)
        for name, value in method_cells.items()
        for place, entry in np.ndenumerate(value)
    }
    live_cells = _live_cells(model) | {name: name for name, value in method_cells.items() if value.ndim == 0}
    experiment = Experiment(reference, paper.table("experiment")) if "experiment" in paper else None
    figures = []
    for group in paper.tables("group"):
        listed = group.allow(("where", "reason", "sampled", "figures")).require("where", "figures").table("figures")
        for label in listed:
            printed, ours, reason = _entry(listed, label)
            if not group.flag("sampled"):
                value, interval = evaluate(listed.parsed(label, ours, values), values), None
            elif experiment:
                value, interval = experiment.figure(ours, listed, label)
            else:
                raise group.error("sampled", "a sampled figure needs an [experiment] table that describes the samples.")
            if not all(map(math.isfinite, (value, *(interval or ())))):
                raise listed.error(label, f"{ours} has no finite value in this model. Correct it, or delete this line.")
            reason, cell = reason or group.text("reason"), live_cells.get(ours, "")
            figures.append(PublishedFigure(group.text("where"), label, printed, value, interval, reason, cell))
    return Replication(tuple(figures), paper.texts("notes"))


def _entry(figures: TomlTable, label: str) -> tuple[str, str, str]:
    """Return a figure as it was printed, the formula or statistic that gives ours, and why the two may differ."""
    entry = figures.entries[label]
    is_listed = isinstance(entry, list) and len(entry) in (2, 3) and all(isinstance(each, str) for each in entry)
    if not (is_listed and _PRINTED_NUMBER.fullmatch(entry[0].strip()) and label.isprintable()):
        raise figures.error(
            label, 'give the printed number and our formula, both in quotes so that no digit is lost: ["0.790", "ss_c"]'
        )
    printed, ours, *reason = figures.texts(label)
    return printed, ours, "".join(reason)


def _live_cells(model: Model) -> dict[str, str]:
    """Return the workbook's cell for each name that has one whichever sheets are chosen."""
    names = claim_names(model)
    others = {*model.variables, *model.shocks}
    cells = {name: names.value(name) for name in steady_state_names(model) if name not in others}
    return cells | {f"{kind}_{name}": names(kind, name) for kind in ("ss", "sd") for name in model.variables}


def _named_values(reference: FirstOrderSolution, *, with_moments: bool) -> dict[str, float]:
    model, output = reference.config.model, reference.index(reference.config.metadata.output)
    values = {f"ss_{name}" if name in model.variables else name: value for name, value in reference.values.items()}
    values |= {name: float(value) for name, value in quantity_values(reference).items()}
    if with_moments:
        moments = reference.moments
        statistics = {"sd": moments.sd, "autocorr": moments.autocorrelation, "corr": moments.correlation(0)[:, output]}
        for kind, column in statistics.items():
            values |= {f"{kind}_{name}": float(value) for name, value in zip(model.variables, column, strict=True)}
    return values
