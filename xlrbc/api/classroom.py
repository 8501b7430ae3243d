"""The public functions that set an assignment and mark it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from xlrbc import limits
from xlrbc.api.options import Inputs, StrPath
from xlrbc.config.catalog import DEFAULT_MODEL
from xlrbc.operations.loading import load_config

if TYPE_CHECKING:
    from xlrbc.classroom.assigning import Assignment
    from xlrbc.classroom.grading import Grades


def assign(
    model: StrPath = DEFAULT_MODEL,
    *,
    roster: StrPath,
    output: StrPath,
    title: str | None = None,
    blocks: Sequence[str] = (),
    seed: int = 1,
    inputs: Inputs | None = None,
    run: int = 0,
    periods: int | str | None = None,
    sheets: str | Sequence[str] = (),
    id_column: str | None = None,
    name_column: str | None = None,
    encoding: str | None = None,
    add: bool = False,
    force: bool = False,
    progress: Callable[[int, int], None] | None = None,
) -> Assignment:
    """Write a problem set with its own parameter values, and an answer key, for each student of a roster.

    Args:
        model: A built-in model's name, a model folder, or a .mod, .toml or .xlsx file.
        roster: The class list, as a CSV or .xlsx file from the learning management system (LMS).
        output: The folder for the assignment. Only its subfolder `students` is for handing out.
        title: The assignment's name in the LMS, which heads the scores in the upload file. The default
            is the name of the folder `output`.
        blocks: The groups of cells to leave blank, such as "steady-state". The default is all of them.
        seed: The random seed which, with a student's id, determines that student's parameters.
        inputs: Values for the model's inputs. A parameter that is set here is the same for all students.
        run: Which of a model file's runs to use, counted from 1. The default is the first.
        periods: The length of the simulation or of the transition path.
        sheets: The parts of the workbook to include. The default is all of them.
        id_column: The header of the roster's column of ids, if it is not recognised.
        name_column: The header of the roster's column of names, if it is not recognised.
        encoding: The roster's text encoding, if it is not detected correctly.
        add: Add the roster's new students to the assignment in `output`, and leave the others' files unchanged.
        force: Replace an assignment that `output` already holds.
        progress: A function that is called with the number of students done so far, and their total.

    Returns:
        The assignment's folder, its exercises and students, and notes on how the roster was read.

    Raises:
        InputError: The model or the roster cannot be used, `output` holds an assignment and neither `add` nor
            `force` is given, or `add` is given with a model or options that would set another problem.

    Example:
        >>> import xlrbc
        >>> assignment = xlrbc.assign("solow", roster="class.csv", output="set1", title="Problem set 1", periods=20)
        >>> assignment.written, assignment.manifest.exercises[0].name
        (3, 'ss_k')
    """
    from xlrbc.classroom.assigning import assign_class
    from xlrbc.classroom.manifest import read_manifest
    from xlrbc.classroom.roster import read_roster

    enrolled = {student.id for student in read_manifest(Path(output)).students} if add else set()
    students = read_roster(Path(roster), id_column, name_column, encoding, enrolled)
    config = load_config(model, inputs, run=run, periods=periods, sheets=sheets)
    fixed = [config.find_input(name).name for name in inputs or ()]
    return assign_class(
        config, students, Path(output), blocks, seed, title=title, add=add, force=force, fixed=fixed, progress=progress
    )


def grade(
    assignment: StrPath,
    submissions: StrPath,
    output: StrPath,
    *,
    force: bool = False,
    seconds: float = limits.SUBMISSION_SECONDS,
    progress: Callable[[int, int], None] | None = None,
) -> Grades:
    """Mark the students' workbooks, and write the gradebook, the upload file, feedback and a report.

    All the files change together, or not at all. Marks that you enter in the review file are applied when the
    function is called again. A student with no file in this call keeps the marks that the gradebook already has.

    Args:
        assignment: The folder that `assign` wrote.
        submissions: A folder or a zip of .xlsx and .ods files under any names, or one such file.
        output: The gradebook, a .csv or .xlsx file. The other files are written beside it, and named after it.
        force: Replace outputs that have been edited by hand. The review file is kept even then.
        seconds: The time allowed for marking one file.
        progress: A function that is called with the number of files done so far, and their total.

    Returns:
        The marks. Their `table` is the gradebook, and their `report` lists what needs your attention.

    Raises:
        InputError: There is no assignment or no file to mark, an output is locked or has been edited by hand, or
            the review file has an entry that cannot be understood. An unreadable submission is only reported.

    Example:
        The answer keys stand in for the students' work here.

        >>> import xlrbc
        >>> assignment = xlrbc.assign("solow", roster="class.csv", output="set2", blocks=["golden-rule"], periods=20)
        >>> xlrbc.grade("set2", "set2/keys", "grades.csv").scores
        {'0001': 4, '0002': 4, '0003': 4}
    """
    from xlrbc.classroom.grading import grade_class

    return grade_class(Path(assignment), Path(submissions), Path(output), seconds, progress, force=force)
