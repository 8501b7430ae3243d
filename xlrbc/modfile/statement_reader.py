"""Applies the statements of a Dynare file in order, up to the chosen run."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from xlrbc.errors import InputError, counted, excerpt
from xlrbc.model.expression import ZERO, Expression, names_in, substitute
from xlrbc.model.source import Fragment, SourceLine
from xlrbc.modfile import blocks, commands, declarations, estimation
from xlrbc.modfile.matlab.folder import ModelFolder
from xlrbc.modfile.outside import ExternalParameters
from xlrbc.modfile.policy_statements import PolicyProblem, instruments_in
from xlrbc.modfile.scanner import Scanner, without_comments
from xlrbc.modfile.steady_problems import Steps, inlined, to_single_assignment
from xlrbc.modfile.typos import what_to_type
from xlrbc.modfile.workspace import SteadyCheckpoint, Workspace, split_assignment

if TYPE_CHECKING:
    from xlrbc.modfile.matlab.lines import MatlabReader

_BLOCKS = ("model", "steady_state_model", "initval", "endval", "histval", "shocks", "mshocks")
_PRIORS = ("estimated_params", "estimated_params_init")
_RUNS = ("stoch_simul", "ramsey_policy", "perfect_foresight_solver", "simul")
_COMMANDS = frozenset(
    (*declarations.KINDS, *_BLOCKS, *_PRIORS, *commands.ESTIMATION, *commands.FORESIGHT, *commands.REFUSED)
).union(
    ("steady", "check", "stoch_simul", "verbatim", "periods", "load_params_and_steady_state"),
    commands.OPTIMAL_POLICY,
    commands.SKIPPED_BLOCKS,
    commands.SKIPPED_COMMANDS,
)
# Dynare's preprocessor applies these even in a branch that MATLAB does not take.
_PREPROCESSED = commands.SHAPE_THE_MODEL.union(
    declarations.KINDS, ("steady_state_model", "planner_objective", "verbatim")
)


class ReadRequest(NamedTuple):
    name: str
    run: int
    offered: Mapping[str, object]
    folder: Path | None
    transitions: bool = True
    counts_every_path: bool = True
    is_stored: bool = False
    """Whether the text comes from a workbook, which must still open if a later release refuses such a file."""


class StatementReader:
    def __init__(self, lines: list[SourceLine], request: ReadRequest) -> None:
        self.scanner, self.request = Scanner(lines), request
        folder = ModelFolder(request.folder, self.scanner.rest)
        self.workspace = Workspace(outside=ExternalParameters(request.offered), folder=folder)
        self.matlab: MatlabReader | None = None
        self.equations = blocks.ModelBlock()
        self.closed_form: Steps | None = None
        self.policy = PolicyProblem(instruments=instruments_in(self.scanner.rest))
        self.priors: dict[tuple[str, ...], Fragment] = {}
        self.steady_state_was_solved = False
        self.used_after_steady: dict[str, Fragment] = {}
        self.is_set_up = self.counted_a_further_path = False
        self.after_setup: Fragment | None = None
        self.runs_done, self.chosen_run = 0, max(request.run, 1)

    def read(self, steady_state_file: Sequence[SourceLine] = ()) -> None:
        try:
            while self.runs_done < self.chosen_run and self.scanner.more():
                self._next_statement()
        except InputError:
            if self.workspace.outside.scripts:
                self.workspace.outside.require_all(self.workspace.values, [])
            raise
        if self.runs_done < self.chosen_run and self.chosen_run > 1:
            raise InputError(
                f"--run {self.chosen_run} is not possible: {self.request.name} has {counted(self.runs_done, 'run')} of "
                "stoch_simul or perfect foresight."
            )
        self._set_dynare_order()
        self._write_notes()
        if steady_state_file:
            self._read_steady_state_file(Scanner(list(steady_state_file)))
        self._forbid_calibrated_parameters()

    def _read_steady_state_file(self, scanner: Scanner) -> None:
        if self.closed_form is not None:
            self.workspace.notes.append("As in Dynare, the _steadystate.m file replaces the steady_state_model block.")
        self.closed_form = blocks.read_steady_state(
            self.workspace, scanner.block(scanner.statement()), self.policy.instruments
        )

    def _read_matlab(self, line: Fragment, *, verbatim: bool = False) -> None:
        # Most files have no MATLAB code, and need not wait for its reader to be imported.
        from xlrbc.modfile.matlab.lines import MatlabReader

        self.matlab = self.matlab or MatlabReader(self.workspace, self.scanner)
        self.matlab.read(line, verbatim=verbatim)

    def _require_certain(self, statement: Fragment) -> None:
        if self.matlab:
            self.matlab.require_certain(statement)

    def _next_statement(self) -> None:
        word, assigned = self.scanner.opening()
        is_command = word.lower() in _COMMANDS and not assigned
        is_dynare = is_command or (assigned and word in (*self.workspace.kinds, "Sigma_e"))
        if is_dynare and self.matlab and self.matlab.is_in_skipped_branch and word.lower() not in _PREPROCESSED:
            self._pass_over(word.lower() if is_command else "")
        elif assigned and word in self.workspace.kinds:
            self._assign(self.scanner.statement())
        elif assigned and word == "Sigma_e":
            blocks.read_covariance_matrix(self.workspace, self.scanner.matrix_statement())
        elif is_command:
            self._command(word.lower(), self.scanner.statement())
        else:
            line = self.scanner.matlab_line()
            if not word and not line.text[:1].isascii() and (advice := what_to_type(line.text)):
                raise line.error(f"{excerpt(line.text)} is not understood. {advice}")
            self._read_matlab(line)

    def _assign(self, statement: Fragment) -> None:
        self._require_certain(statement)
        workspace = self.workspace
        name, text = split_assignment(statement) or ("", statement)
        if workspace.kinds[name] != "parameters":
            raise statement.error(f"{name} is not a parameter. Set a variable in initval or steady_state_model.")
        self._record_uses(text)
        if not (origin := workspace.needs_matlab(text)):
            workspace.assign(name, self._parameter_value(text))
        elif value := workspace.parameter_from_matlab(name, text):
            workspace.assign(name, value)
        else:
            workspace.take_from_outside(name, origin)
        workspace.stale.discard(name)

    def _parameter_value(self, text: Fragment) -> Expression:
        """Dynare reads a variable in a parameter's formula as its value so far: that of initval, or zero."""
        workspace = self.workspace
        dated = frozenset(() if workspace.checkpoints else (*workspace.declared("var"), *workspace.declared("varexo")))
        value = workspace.constant(text, dated)
        if used := dated.intersection(names_in(value)):
            given = to_single_assignment(workspace, workspace.initial, set())
            value = substitute(value, {name: inlined(given, name) if name in given else ZERO for name in used})
            workspace.notes.append(
                f"Warning: {text.line} uses the variable {min(used)} in a parameter. As in Dynare, it counts as its "
                "value from initval so far, or as 0."
            )
        return value

    def _record_uses(self, text: Fragment) -> None:
        if self.steady_state_was_solved:
            for name in re.findall(r"\w+", text.text.partition("=")[2] or text.text):
                self.used_after_steady.setdefault(name, text)

    def _forbid_calibrated_parameters(self) -> None:
        """After `steady`, a parameter that the steady state sets no longer has the value that was assigned to it."""
        for name, _ in self.closed_form or []:
            if self.workspace.kinds.get(name) == "parameters" and name in self.used_after_steady:
                raise self.used_after_steady[name].error(
                    f"{name} is set in steady_state_model, and using its result outside the model is not supported."
                )

    def _command(self, word: str, statement: Fragment) -> None:
        workspace = self.workspace
        if word in commands.REFUSED:
            raise statement.error(f"{word} is not supported: {commands.REFUSED[word]}.")
        if word in declarations.KINDS:
            declarations.declare(workspace, word, statement)
        elif word in _BLOCKS:
            self._block(word, statement)
        elif word == "verbatim":
            for line in self.scanner.block(statement, matlab=True):
                self._read_matlab(line, verbatim=True)
        elif word == "stoch_simul":
            self._stochastic_run(statement)
        elif word == "planner_objective":
            self.policy.read_objective(workspace, statement, self.equations.locals)
        elif word in commands.OPTIMAL_POLICY:
            self._ramsey_command(word, statement)
        elif word in commands.FORESIGHT:
            self._foresight(word, statement)
        elif word == "load_params_and_steady_state":
            self._require_certain(statement)
            self._record_if_after_setup(statement)
            blocks.read_saved_values(workspace, statement)
        elif word == "periods":
            length = statement.text[len(word) :].strip()
            workspace.options = commands.with_option(workspace.options, word, length, statement)
        elif word in ("steady", "check"):
            commands.harmless_options(word, statement)
            self.steady_state_was_solved = True
            if word == "steady":
                self._require_certain(statement)
                self._record_if_after_setup(statement)
                workspace.checkpoints.append(SteadyCheckpoint("steady", len(workspace.initial)))
        elif not re.fullmatch(r"\w+\s*(\(.*\))?[\w\s,.'\"/]*", statement.text, re.DOTALL) or _lacks_semicolon(
            statement
        ):
            raise statement.error(f"a semicolon is missing after '{word}'.")
        elif word in _PRIORS:
            self.priors |= estimation.initial_values(self.scanner.block(statement))
        elif word in commands.ESTIMATION:
            estimation.apply_initial_values(workspace, self.priors)
            workspace.options = replace(workspace.options, order=None, for_estimation=True)
            self.runs_done += not _mentions(self.scanner.rest, "stoch_simul")
        elif word == "resid":
            self.steady_state_was_solved = True
        else:
            if word in commands.SKIPPED_BLOCKS:
                list(self.scanner.block(statement))
            workspace.folder.notice(word)
            is_first = word in commands.ANALYSES and any(_mentions(self.scanner.rest, run) for run in _RUNS)
            workspace.notes.append(commands.note_on_skipping(word, statement, precedes_a_run=is_first))
            if word == "extended_path":
                workspace.options = replace(workspace.options, asks_for_extended_path=True)

    def _record_if_after_setup(self, statement: Fragment) -> None:
        if self.is_set_up:
            self.after_setup = self.after_setup or statement

    def _block(self, word: str, header: Fragment) -> None:
        workspace = self.workspace
        options = commands.harmless_options(word, header)
        statements = list(self.scanner.block(header))
        if word == "model":
            self.equations.linear |= "linear" in options
            blocks.read_equations(workspace, statements, self.equations)
            return
        if word == "steady_state_model":
            self.closed_form = (self.closed_form or []) + blocks.read_steady_state(
                workspace, statements, self.policy.instruments
            )
            return
        self._require_certain(header)
        self._record_if_after_setup(header)
        for statement in statements:
            self._record_uses(statement)
        if word == "histval":
            blocks.read_history(workspace, statements)
        elif word in ("initval", "endval"):
            if word == "endval":
                workspace.checkpoints.append(SteadyCheckpoint(word, len(workspace.initial)))
            blocks.read_initial_values(workspace, statements)
        else:
            if "overwrite" in options:
                workspace.changes.clear()
                workspace.period_zero.clear()
                if word == "shocks":
                    workspace.shock_sizes.clear()
            blocks.read_shocks(workspace, statements, multiplies=word == "mshocks")

    def _ramsey_command(self, word: str, statement: Fragment) -> None:
        if self.matlab and self.matlab.is_in_skipped_branch and not self.request.is_stored:
            raise statement.error(
                f"this {word} stands in a branch that MATLAB does not take, but Dynare would still add the planner to "
                "the model. Choose the policy with @#if and @#endif."
            )
        without_planner_options = self.policy.read_command(self.workspace, statement)
        if word == "ramsey_policy":
            self._stochastic_run(without_planner_options)
        else:
            commands.harmless_options(word, without_planner_options)

    def _stochastic_run(self, statement: Fragment) -> None:
        self._require_certain(statement)
        self.workspace.options = commands.read_options(self.workspace, statement, has_planner=bool(self.policy.command))
        self.runs_done += 1
        self.steady_state_was_solved = True

    def _foresight(self, word: str, statement: Fragment) -> None:
        workspace = self.workspace
        has_endval = any(mark.kind == "endval" for mark in workspace.checkpoints)
        is_moved = bool(has_endval or workspace.changes)
        may_move = self.request.counts_every_path and not self._is_in_steady_state()
        precedes_stoch_simul = _mentions(self.scanner.rest, "stoch_simul")
        if not self.request.transitions or (precedes_stoch_simul and not (is_moved or may_move)):
            reason = "its path stays in the steady state" if self._is_in_steady_state() else "it is not the chosen run"
            workspace.notes.append(f"{statement.line}: {word} is skipped, because {reason}.")
            return
        self.counted_a_further_path |= precedes_stoch_simul and not is_moved
        self._require_certain(statement)
        options = commands.harmless_options(word, statement)
        workspace.uses_complementarity |= "lmmcp" in options
        if length := options.get("periods"):
            workspace.options = commands.with_option(workspace.options, "periods", length, statement)
        if word != "perfect_foresight_solver":
            self.is_set_up, self.after_setup = True, None
        if word == "perfect_foresight_setup":
            return
        self.runs_done += 1
        if self.runs_done < self.chosen_run:
            return
        if not (self.is_set_up and workspace.options.periods):
            raise statement.error("the horizon is not set. Put 'perfect_foresight_setup(periods=100);' before this.")
        if late := self.after_setup:
            raise late.error("Dynare ignores this, as it follows perfect_foresight_setup. Move it above that command.")
        if has_endval and workspace.history is not None:
            raise statement.error("as in Dynare, histval and endval cannot be used together. Use initval with endval.")
        workspace.horizon = workspace.options.periods

    def _is_in_steady_state(self) -> bool:
        """Return whether a path from here would start and end in the steady state of the present parameters."""
        workspace = self.workspace
        if workspace.history is not None or workspace.period_zero or workspace.changes:
            return False
        if not workspace.checkpoints:
            return self.closed_form is not None
        last = workspace.checkpoints[-1]
        is_current = last.position == len(workspace.initial) and not last.parameters
        return is_current and all(each.kind == "steady" for each in workspace.checkpoints)

    def _pass_over(self, command: str) -> None:
        """Move past a Dynare statement, with its block if it opens one."""
        statement = self.scanner.statement()
        if command in (*_BLOCKS, *_PRIORS, "verbatim", "homotopy_setup", *commands.SKIPPED_BLOCKS):
            list(self.scanner.block(statement, matlab=command == "verbatim"))

    def _read_the_rest(self) -> int:
        """Read the blocks that Dynare applies even after the chosen run, and return the number of later runs."""
        runs = 0
        while self.scanner.more():
            word, assigned = self.scanner.opening()
            word = "" if assigned else word.lower()
            if word == "var" and re.match(r"var\s*\(", self.scanner.rest):
                word = ""  # MATLAB's variance.
            if word in commands.SHAPE_THE_MODEL and not (word == "ramsey_policy" and self.policy.command):
                raise self.scanner.line.error(
                    f"this {word} stands after the run, and Dynare would still apply it. Move it up, or take it out."
                )
            runs += word in _RUNS
            if word in ("steady_state_model", "planner_objective"):
                self._command(word, self.scanner.statement())
                continue
            start = self.scanner.position
            try:
                self._pass_over(word) if word in _COMMANDS else self.scanner.matlab_line()
            except InputError:
                self.scanner.position = start
                self.scanner.skip_line()
        return runs

    def _set_dynare_order(self) -> None:
        workspace = self.workspace
        if self.runs_done and not (self.equations.linear or workspace.horizon):
            default = 1 if workspace.options.for_estimation else 2
            workspace.options = replace(workspace.options, dynare_order=workspace.options.order or default)

    def _write_notes(self) -> None:
        workspace, notes = self.workspace, self.workspace.notes
        if workspace.folder.used:
            notes.append(f"The values in {', '.join(workspace.folder.used)} were read; the workbook keeps a copy.")
        if self.matlab and self.runs_done and (loop := self.matlab.unfinished_loop):
            notes.append(
                f"Warning: the run stands in the loop {excerpt(loop.text)} ({loop.line}). These results are those of "
                f"run {self.runs_done}. --run N picks a later pass."
            )
        if self.matlab and self.matlab.skipped:
            numbers = list(dict.fromkeys(str(line.line.number) for line in self.matlab.skipped))
            listed = ", ".join(numbers[:12]) + (", …" if len(numbers) > 12 else "")
            notes.append(f"MATLAB code is skipped, never run: line {listed}.")
        if self.scanner.more():
            if self.scanner.line.number:
                notes.append(f"{self.scanner.line}: from here on no command is run; it comes after the solution.")
            if (later := self._read_the_rest()) and not (self.matlab and self.matlab.unfinished_loop):
                notes.append(
                    f"Warning: the file has {self.runs_done + later} runs. These results are those of number "
                    f"{self.runs_done}, with the parameters and shocks in force there. --run N picks another."
                )
        if size := workspace.options.impulse_size:
            notes.append(
                f"Warning: with relative_irf, each impulse response is to a shock of size {size:g}, as in Dynare, and "
                "not to one standard deviation."
            )
        if not self.runs_done:
            notes.append("The file has no stoch_simul command; the model is solved to first order all the same.")
        if workspace.history and not workspace.horizon:
            notes.append("Warning: histval is not used. The simulation starts in the steady state.")
        if workspace.changes and not workspace.horizon:
            notes.append("Warning: the deterministic shocks (periods, values) play no part in a stochastic solution.")


def _lacks_semicolon(statement: Fragment) -> bool:
    """Return whether a command without its semicolon has run on into the next one."""
    outside_brackets = re.sub(r"\(.*\)", "", statement.text, flags=re.DOTALL)
    return any(word in _COMMANDS for word in re.findall(r"\w+", outside_brackets)[1:])


def _mentions(text: str, command: str) -> bool:
    return bool(re.search(rf"(?:^|;)[ \t]*{command}\b", without_comments(text), re.MULTILINE | re.IGNORECASE))
