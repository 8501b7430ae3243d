"""Writes an exercise workbook and an answer key for each student of a roster."""

import hashlib
import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from xlrbc.classroom.hints import all_close
from xlrbc.classroom.manifest import FILE_NAME, KEYS, STUDENTS, EnrolledStudent, Exercise, Manifest, read_manifest
from xlrbc.classroom.parallel import Progress, in_parallel
from xlrbc.classroom.parameter_draws import movable_parameters, solve_at_drawn_parameters, varied_parameters
from xlrbc.classroom.roster import Roster, RosterLayout, Student, file_stem
from xlrbc.classroom.student_copy import StudentCopy
from xlrbc.classroom.upload import checked_title
from xlrbc.config.build_config import BuildConfig
from xlrbc.config.inputs import SEEDED
from xlrbc.errors import InputError
from xlrbc.files.atomic import new_folder, write_file
from xlrbc.files.typed import resolve_name
from xlrbc.operations.building import LiveWorkbook, proved_workbook, reference_for, workbook_layout
from xlrbc.reference.reported import ModelSolution
from xlrbc.spreadsheet.grid import Scalar
from xlrbc.spreadsheet.writer import WorkbookSkeleton
from xlrbc.workbook.overview import record

_TRIALS = 3
_LARGEST_NAMED_RANGE = 39
_FOLDERS = (STUDENTS, KEYS)


@dataclass(frozen=True)
class Assignment:
    """The result of `assign`.

    Attributes:
        folder: The assignment's folder. Its subfolder `students` has the workbooks to hand out.
        manifest: The exercises and the students, as assignment.json stores them.
        written: The number of students who got a workbook in this call.
        notes: Remarks on how the roster and the model were understood.
    """

    folder: Path
    manifest: Manifest
    written: int
    notes: tuple[str, ...]


@dataclass(frozen=True)
class _ParameterPlan:
    config: BuildConfig
    movable: list[str]
    """The parameters that differ between the sets at which answers are marked."""
    varied: list[str]
    """The parameters that differ between students."""
    seed: int

    def for_student(self, student: str) -> ModelSolution:
        return solve_at_drawn_parameters(self.config, self.varied, self.seed, student)

    def trial(self, number: int) -> ModelSolution:
        # No id has a slash, so no student gets a trial's parameters.
        return solve_at_drawn_parameters(self.config, self.movable, self.seed, f"trial/{number}")


def assign_class(
    config: BuildConfig,
    roster: Roster,
    folder: Path,
    blocks: Sequence[str],
    seed: int,
    *,
    title: str | None,
    add: bool,
    force: bool,
    fixed: Collection[str] = (),
    progress: Progress | None = None,
) -> Assignment:
    earlier = _earlier_assignment(folder, add=add, force=force)
    if title is not None or not earlier:
        title = checked_title(folder.resolve().name if title is None else title, roster.layout)
    if config.reproduced_errors or config.settings.get("shock_mode", SEEDED) != SEEDED:
        switches = "".join(f"{name} = FALSE and " for name in config.metadata.error_switches)
        raise InputError(f"An assignment needs {switches}shock_mode = seeded.")
    reference_for(config)
    if config.metadata.outdated_formulas:
        raise InputError(f"The answer keys cannot be trusted: {config.metadata.outdated_formulas}")
    config = replace(config, cases=())
    if config.model.transition or config.exact:
        config = proved_workbook(config)[0].config
    movable = movable_parameters(config)
    varied, remarks = varied_parameters(config, movable, fixed)
    plan = _ParameterPlan(config, movable, varied, seed)
    manifest = _manifest(plan, blocks)
    if earlier:
        manifest = _continued(earlier, manifest, folder)
    present = {student.id.casefold() for student in earlier.students} if earlier else set()
    newcomers = [student for student in roster.students if student.id.casefold() not in present]

    def write_into(target: Path) -> Manifest:
        students, layout = _already_enrolled(earlier, roster)
        with in_parallel(_make, newcomers, (_prepare, plan, manifest), progress) as outcomes:
            for student, future in outcomes:
                enrolled, *files = future.result()
                students.append(replace(enrolled, identity=_identity(student, roster.layout, layout)))
                for name, content in zip(_FOLDERS, files, strict=True):
                    write_file(target / name / f"{file_stem(student.id)}.xlsx", content)
        # The manifest is written last, so that an interrupted --add leaves the assignment as it was.
        # An earlier release's workbooks have names that ours lack, and the reverse.
        trials = [new | old for new, old in zip(manifest.trials, (earlier or manifest).trials, strict=True)]
        complete = replace(earlier or manifest, students=students, trials=trials, roster=layout)
        complete = replace(complete, title=title or complete.title)
        write_file(target / FILE_NAME, complete.to_bytes())
        return complete

    if earlier:
        manifest = write_into(folder)
    else:
        with new_folder(folder) as temporary:
            for name in _FOLDERS:
                (temporary / name).mkdir()
            manifest = write_into(temporary)
    return Assignment(folder, manifest, len(newcomers), (*config.notes, *remarks, *roster.notes))


def _continued(earlier: Manifest, manifest: Manifest, folder: Path) -> Manifest:
    """Return the manifest for late students, or refuse if their problem set would differ from the others'.

    The id changes with any edit to the model file, even to a comment, and a later release may offer more exercises.
    So an assignment is also continued if its exercises still have the same answers at the same parameters.
    """
    exercises = {exercise.name: exercise for exercise in manifest.exercises}
    asked = [exercise.name for exercise in earlier.exercises]
    compared = [*asked, *(name for student in earlier.students[:1] for name in student.parameters)]

    def is_unchanged(name: str) -> bool:
        return all_close(*([trial.get(name, [None])[0] for trial in each.trials] for each in (earlier, manifest)))

    if earlier.id != manifest.id and not (
        earlier.seed == manifest.seed and exercises.keys() >= set(asked) and all(map(is_unchanged, compared))
    ):
        blocks = ",".join(dict.fromkeys(exercise.block for exercise in earlier.exercises))
        raise InputError(
            f"{folder} was made with another model, other blocks, values or seed. Give --add the same ones: the "
            f"model {earlier.model}, --blocks {blocks}, --seed {earlier.seed}, and the same --set and --periods."
        )
    return replace(manifest, id=earlier.id, exercises=[exercises[name] for name in asked])


def _identity(student: Student, theirs: RosterLayout, ours: RosterLayout) -> list[str]:
    """Return a student's roster cells, moved from the columns of their roster to those of the assignment."""
    if theirs.header == ours.header:
        return student.identity
    cells = dict(zip(theirs.header, student.identity, strict=True))
    return [cells.get(title, "") for title in ours.header] if cells.keys() & set(ours.header) else []


def _already_enrolled(earlier: Manifest | None, roster: Roster) -> tuple[list[EnrolledStudent], RosterLayout]:
    """Return the students so far, and the layout of the upload file, which is that of the first roster.

    There are two exceptions. An assignment of format 1 stored no layout. And a newer Moodle worksheet of the whole
    class replaces the old one, because Moodle skips rows whose dates are out of date.
    """
    listed = {student.id.casefold(): student.identity for student in roster.students}
    if earlier and earlier.roster:
        is_whole_class = all(student.id.casefold() in listed for student in earlier.students)
        if roster.layout.grade_column is not None and roster.layout.header == earlier.roster.header:
            listed = {student.id.casefold(): student.identity for student in earlier.students} | listed
        elif roster.layout.grade_column is None or not is_whole_class:
            return list(earlier.students), earlier.roster
    return [
        replace(x, identity=listed.get(x.id.casefold(), [])) for x in (earlier.students if earlier else ())
    ], roster.layout


def _earlier_assignment(folder: Path, *, add: bool, force: bool) -> Manifest | None:
    if add:
        return read_manifest(folder)
    contents = {path.name for path in folder.iterdir() if not path.name.startswith(".")} if folder.is_dir() else set()
    if others := sorted(contents - {FILE_NAME, *_FOLDERS}) or (
        contents and FILE_NAME not in contents and sorted(contents)
    ):
        raise InputError(
            f"{folder} already holds {others[0]}, which is not part of an assignment. Choose a new folder."
        )
    if contents and not force:
        raise InputError(
            f"{folder} already holds an assignment. Add late students with --add, or replace it all with --force."
        )
    return None


def _proved(reference: ModelSolution, workbook: LiveWorkbook | None = None) -> LiveWorkbook:
    workbook = workbook or LiveWorkbook(workbook_layout(reference.config, reference))
    workbook.rebuild_with(reference)
    workbook.prove(reference)
    return workbook


def _manifest(plan: _ParameterPlan, typed_blocks: Sequence[str]) -> Manifest:
    workbook, trials = None, []
    for number in range(_TRIALS):
        workbook = _proved(plan.trial(number), workbook)
        named = {
            name: area
            for name, area in workbook.book.defined.items()
            if not name.startswith("xlrbc_") and _is_small(area.height, area.width)
        }
        trials.append(
            {name: [workbook.values[area.sheet].get(at) for at in area.positions()] for name, area in named.items()}
        )
    assert workbook
    layout = workbook.layout
    # A cell that no parameter moves could be typed as a number, so it is never asked.
    available = {
        block: [
            Exercise(
                item.name, block, "  ".join(filter(None, (item.label, item.meaning))), cell.label, f"={item.formula}"
            )
            for item in layout.blocks[block].cells
            for cell in [layout.book.defined[item.name]]
            if _varies([trial[item.name][0] for trial in trials])
        ]
        for block in layout.blocks
    }
    available = {block: exercises for block, exercises in available.items() if exercises}
    if not available:
        raise InputError(
            f"{plan.config.metadata.name} has no cell that depends on a parameter, so there is nothing to ask."
        )
    chosen = {resolve_name(block, available, "block") for block in typed_blocks} or set(available)
    exercises = [exercise for block in available if block in chosen for exercise in available[block]]
    config = plan.config
    identity = (config.model.source, config.parameters, plan.seed, [exercise.name for exercise in exercises])
    further = [config.sheets] * bool(config.sheets) + [config.periods] * bool(config.model.transition)
    return Manifest(
        f"a-{hashlib.sha256(repr((*identity, *further)).encode()).hexdigest()[:12]}",
        config.metadata.name,
        plan.seed,
        exercises,
        trials,
        [],
    )


def _is_small(height: int, width: int) -> bool:
    return height <= _LARGEST_NAMED_RANGE if width == 1 else height * width <= 100


def _varies(values: list[Scalar]) -> bool:
    numbers = [value for value in values if isinstance(value, float)]
    return len(numbers) == len(values) and not math.isclose(min(numbers), max(numbers), rel_tol=1e-5, abs_tol=1e-9)


class StudentWorkbookWriter:
    """Lays out the student's copy and the key once, and then only recalculates them for each student."""

    def __init__(self, plan: _ParameterPlan, manifest: Manifest) -> None:
        self.plan = plan
        sample = plan.trial(0)
        key = workbook_layout(sample.config, sample)
        record.add_entries(key, key.book.defined["xlrbc_format"].sheet, {"assignment": manifest.id, "student": ""}, {})
        self.key = LiveWorkbook(key)
        self.student_copy = StudentCopy([sample, *map(plan.trial, range(1, _TRIALS))], manifest)
        self.copy = self.student_copy.workbook
        self.skeletons = {each: WorkbookSkeleton.of(each.book) for each in (self.copy, self.key)}

    def make(self, student: Student) -> tuple[EnrolledStudent, bytes, bytes]:
        reference = self.plan.for_student(student.id)
        _proved(reference, self.key)
        addressee = f"{student.name} ({student.id})" if student.name else student.id
        self.student_copy.personalise(addressee, reference, self.key.value)
        for workbook in self.skeletons:
            workbook.book.set_content(workbook.book.defined["xlrbc_student"], student.id)
        copy, key = (skeleton.filled(workbook.book, workbook.values) for workbook, skeleton in self.skeletons.items())
        parameters = {
            self.key.layout.context.names.value(name): value for name, value in reference.config.parameters.items()
        }
        return EnrolledStudent(student.id, student.name, parameters), copy, key


_worker: list[partial[StudentWorkbookWriter] | StudentWorkbookWriter] = []


def _prepare(plan: _ParameterPlan, manifest: Manifest) -> None:
    _worker[:] = [partial(StudentWorkbookWriter, plan, manifest)]


def _make(student: Student) -> tuple[EnrolledStudent, bytes, bytes]:
    # The writer is made inside the first task, so that an error in it reaches the user like any other.
    if not isinstance(writer := _worker[0], StudentWorkbookWriter):
        _worker[0] = writer = writer()
    return writer.make(student)
