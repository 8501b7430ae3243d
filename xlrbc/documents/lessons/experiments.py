"""Solves a lesson's model, and builds its workbook, at inputs other than the note's own. Each is done only once."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from random import Random

from xlrbc import limits
from xlrbc.config.build_config import BuildConfig
from xlrbc.config.inputs import FROM_DATA
from xlrbc.documents.lessons.template import NoSolutionError
from xlrbc.errors import InputError
from xlrbc.operations.building import LiveWorkbook, proved_workbook
from xlrbc.reference.reported import ModelSolution, solve_config
from xlrbc.workbook.tabs import FRONT, METHOD

# A workbook costs as much of a lesson's budget as this many solutions.
_COST_OF_A_WORKBOOK = 10


class Experiments:
    def __init__(self, workbook: LiveWorkbook) -> None:
        self.workbook, self.solution = workbook, workbook.layout.context.built
        self.inputs_tried: list[dict[str, object]] = []
        """The changes to the note's own inputs at which the lesson has solved the model."""
        self._solutions: dict[str, ModelSolution] = {}
        self._workbooks: dict[str, LiveWorkbook] = {_key(workbook.config): workbook}
        self._spent = 0

    @contextmanager
    def attempt(self, cost: int = 1) -> Iterator[None]:
        """Charge one solution to the lesson's budget, and report a failure as a NoSolutionError."""
        self._spent += cost
        if self._spent > limits.LESSON_SOLUTIONS:
            raise InputError(
                f"the lesson solves its model more than {limits.LESSON_SOLUTIONS} times, which is the limit. "
                "Keep a result with {% set ... %}, or shorten a loop."
            )
        try:
            yield
        except InputError as error:
            raise NoSolutionError(str(error)) from None

    def solve(self, start: ModelSolution, inputs: Mapping[str, object]) -> ModelSolution:
        """Return the solution after `inputs` have been typed into the workbook of `start`."""
        for name in inputs:
            start.config.find_input(name)
        with self.attempt(cost=0):
            config = replace(start.config, exact=False).with_values(inputs)
        if _key(config) not in self._solutions:
            with self.attempt():
                self._solutions[_key(config)] = solve_config(config, start)
            if start is self.solution:
                self.inputs_tried.append(dict(inputs))
        return self._solutions[_key(config)]

    def nearby(self, start: ModelSolution, fixed: Mapping[str, object]) -> ModelSolution | None:
        """Return the solution with every parameter moved a little, or None if there is none.

        A parameter of 0 or 1, or two that are equal, can hide a mistake in an equation. After the move, none does.
        """
        kept = {start.config.find_input(name).name for name in fixed}
        for direction in (1, -1):
            config, random = replace(start.config, exact=False), Random(0)
            for name, value in start.config.parameters.items():
                step = direction * random.uniform(0.001, 0.003)
                for moved in (
                    () if name in kept else (value * (1 - step), value * (1 + step)) if value else (step, -step)
                ):
                    with suppress(InputError):
                        config = config.with_value(start.config.find_input(name), moved)
                        break
            with suppress(NoSolutionError):
                if _key(config) not in self._solutions:
                    with self.attempt():
                        self._solutions[_key(config)] = solve_config(config, start)
                return self._solutions[_key(config)]
        return None

    def workbook_of(self, config: BuildConfig) -> LiveWorkbook:
        if _key(config) not in self._workbooks:
            with self.attempt(_COST_OF_A_WORKBOOK):
                self._workbooks[_key(config)] = proved_workbook(config)[0]
        return self._workbooks[_key(config)]

    def whole_workbook(self) -> LiveWorkbook:
        """Return the note's workbook with all of its sheets, and without any errors of a paper."""
        return self.workbook_of(replace(self.workbook.config, sheets=()).corrected())

    def workbook_with(self, name: str, solution: ModelSolution) -> LiveWorkbook:
        """Return a workbook in which the cell of this name has its value in `solution`."""
        whole = self.whole_workbook()
        if solution is self.solution:
            return whole
        # Most equations use only cells of the Model and Method tabs, which take half as long to build as all tabs.
        cell = whole.book.defined.get(name)
        sheets = (METHOD.lower(),) if cell and cell.sheet in (FRONT, METHOD) else ()
        # The simulation and the data take most of the time to build, and no equation uses them.
        config = replace(solution.config, sheets=sheets, cases=(), exact=False).corrected()
        is_short = not (config.model.transition or config.typed_shocks or config.settings["shock_mode"] == FROM_DATA)
        return self.workbook_of(replace(config, periods=limits.MIN_PERIODS, data=None) if is_short else config)


def _key(config: BuildConfig) -> str:
    cases = [case.label for case in config.cases]
    chosen = config.parameters, config.settings, config.typed_paths, config.periods, config.sheets, config.exact
    return repr((config.metadata.name, *chosen, cases, bool(config.data), config.metadata.charted, config.model.shown))
