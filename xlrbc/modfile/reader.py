"""Reads a Dynare file, or the source that a workbook has stored, into a `Model`."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from xlrbc import limits
from xlrbc.errors import InputError, excerpt
from xlrbc.files.text import read_text
from xlrbc.model.calculus import derivative
from xlrbc.model.expression import ZERO, Expression, Name, is_linear, leaves
from xlrbc.model.model import Model, Planner
from xlrbc.model.source import SourceLine
from xlrbc.modfile import commands
from xlrbc.modfile.assemble import assemble
from xlrbc.modfile.optimal_policy import add_planner
from xlrbc.modfile.statement_reader import ReadRequest, StatementReader
from xlrbc.modfile.steady_problems import free_level

# Older workbooks counted a path before a stoch_simul as a run only if endval or a shock moved it. A source in which
# another path counts ends with this line, so that the stored number of the run keeps its meaning in both.
_EVERY_PATH_COUNTS = "// Runs are counted with every perfect-foresight path that may leave the steady state."


def read_model(path: Path, run: int = 0, offered: Mapping[str, object] | None = None) -> Model:
    """Read a model file, with the files beside it that it draws on.

    `run` counts from 1, and 0 also means the first. `offered` has the user's values, for any that the file leaves to
    MATLAB code. The model's `source` holds all that was read, so that `parse_model` needs no file.
    """
    lines = _lines(read_text(path, limits.MODEL_FILE_BYTES), path.name, path.parent)
    request = ReadRequest(path.name, run, offered or {}, path.parent)
    companion = path.with_name(f"{path.name.split('.')[0]}_steadystate.m")
    if lines and companion.exists():
        from xlrbc.modfile.matlab.steady_state_file import as_block

        reader = StatementReader(lines, request)
        reader.read()
        workspace, numbers = reader.workspace, reader.workspace.numbers()
        block = as_block(
            companion,
            [name for name in workspace.declared("var") if name not in workspace.auxiliaries],
            workspace.declared("varexo"),
            {name: numbers[name] for name in workspace.declared("parameters")},
            [name for each in reader.equations.static if (name := free_level(workspace, each))],
        )
        lines += [SourceLine(text, companion.name, 0) for text in block]
    return require_linear_if_declared(_parsed(lines, request))


def _lines(text: str, file: str, folder: Path | None) -> list[SourceLine]:
    if "@" not in text and "--+" not in text:
        return [SourceLine(content, file, number) for number, content in enumerate(text.split("\n"), 1)]
    # Its parser takes long to start, and most files have no macros.
    from xlrbc.modfile.macros import expand

    return expand(text, file, folder)


def require_linear_if_declared(model: Model) -> Model:
    """Refuse, as Dynare does, a model that is declared linear and is not. Stored workbooks are not tested."""
    dated = {*model.variables, *model.shocks}
    nonlinear = [each for each in model.equations if model.linear and _is_nonlinear(each.residual, dated)]
    if nonlinear and model.planner and nonlinear[0] not in model.equations[: len(model.planner.multipliers)]:
        raise nonlinear[0].line.error(
            "the model is declared linear, but planner_objective is not quadratic, so the planner's first-order "
            "conditions are not linear. Write model; for model(linear);."
        )
    if nonlinear:
        listed = " and ".join(f"{each.label.lower()}, {excerpt(each.text)}," for each in nonlinear[:4])
        raise nonlinear[0].line.error(
            f"the model is declared linear, but {listed} cannot be: variables multiply each other, or stand inside a "
            "function. Write model; for model(linear);, and give guesses in initval."
        )
    return model


def _is_nonlinear(residual: Expression, dated: set[str]) -> bool:
    if is_linear(residual, dated):
        return False
    symbols = {leaf for leaf in leaves(residual) if isinstance(leaf, Name) and leaf.name in dated}
    # A max or min has a kink, but no second derivative on either side of it.
    return any(derivative(derivative(residual, first), second) != ZERO for first in symbols for second in symbols)


def parse_model(
    text: str,
    name: str,
    run: int = 0,
    offered: Mapping[str, object] | None = None,
    *,
    transitions: bool = True,
    is_stored: bool = False,
) -> Model:
    """Read a model from text alone, such as the `Model.source` that `is_stored` in a workbook.

    Without `transitions`, only a `stoch_simul` is a run.
    """
    counts_every_path = not is_stored or _EVERY_PATH_COUNTS in text
    request = ReadRequest(name, run, offered or {}, None, transitions, counts_every_path, is_stored)
    return _parsed(_lines(text, name, None), request)


def _planner_of(reader: StatementReader) -> Planner | None:
    """Add the Ramsey planner to what has been read, if the file has one."""
    problem, workspace = reader.policy, reader.workspace
    if not problem.command:
        if (unused := problem.objective_statement) and len(reader.equations.dynamic) < len(workspace.declared("var")):
            raise unused.error("planner_objective needs a command, such as 'ramsey_model(planner_discount=0.99);'.")
        if unused:
            workspace.notes.append(
                f"Warning: {unused.line}: planner_objective is not used, as the file has no ramsey_model. Policy "
                "follows the equations of the model block."
            )
        return None
    if second := problem.conflicting_objective:
        if not reader.request.is_stored:
            raise second.error(
                "this is a second planner_objective, and Dynare allows only one. To compare objectives, make their "
                "weights parameters and change those between the runs, or choose one with @#if."
            )
        workspace.notes.append("Warning: the file has more than one planner_objective. These results use the last.")
    return add_planner(workspace, reader.equations, problem, reader.closed_form)


def _parsed(lines: list[SourceLine], request: ReadRequest) -> Model:
    if not lines:
        raise InputError(f"{request.name} is empty.")
    texts = [line.text for line in lines]
    start = texts.index(commands.TRANSLATED_BLOCK, 1) if commands.TRANSLATED_BLOCK in texts[1:] else len(lines)
    stop = next((index + 1 for index in range(start, len(texts)) if texts[index].strip() == "end;"), len(lines))
    reader = StatementReader(lines[:start] + lines[stop:], request)
    reader.read(steady_state_file=lines[start:stop])
    workspace = reader.workspace
    try:
        planner = _planner_of(reader)
        model = assemble(request.name, workspace, reader.equations, None if planner else reader.closed_form, planner)
    except InputError:
        # A mistyped command is taken for a script, so that is the likelier cause of the error.
        if workspace.outside.scripts:
            workspace.outside.require_all(workspace.values, [])
        raise
    texts += [_EVERY_PATH_COUNTS] * (reader.counted_a_further_path and _EVERY_PATH_COUNTS not in texts)
    return replace(
        model,
        source="\n".join([*texts, *workspace.folder.attachments()]).rstrip(),
        run=request.run,
    )
