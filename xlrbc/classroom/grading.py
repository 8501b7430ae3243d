"""Marks a folder of submissions, and writes the gradebook, the teacher's report and each student's feedback."""

import csv
import faulthandler
import io
import math
import os
import sys
from concurrent.futures import Future
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from xlrbc import limits
from xlrbc.classroom.manifest import Enrolled, Manifest, read_manifest
from xlrbc.classroom.marking import REVIEW, RIGHT, Marked, mark_file
from xlrbc.classroom.parallel import Progress, in_parallel
from xlrbc.errors import InputError, excerpt
from xlrbc.files.atomic import make_folder, require_writable, write_file

if TYPE_CHECKING:
    import pandas as pd

_MARKS = {RIGHT: 1, REVIEW: REVIEW}


@dataclass
class Grades:
    manifest: Manifest
    marked: dict[str, tuple[str, Marked]] = field(default_factory=dict)
    """By id: the file that counts, and its marks."""
    report: list[str] = field(default_factory=list)
    """What the teacher should look at."""

    def rows(self) -> list[list[object]]:
        """A header, then one row for each student. A student without a readable file has no score."""
        names = [exercise.name for exercise in self.manifest.exercises]
        reserved = ["id", "name", "score", "max"]
        rows: list[list[object]] = [[*reserved, *(f"{name}_" if name in reserved else name for name in names)]]
        for student in self.manifest.students:
            _, marked = self.marked.get(student.id, (None, None))
            marks = [_MARKS.get(marked.marks[name].outcome, 0) if marked else None for name in names]
            rows.append([student.id, student.name, _score(marked) if marked else None, len(names), *marks])
        return rows

    @property
    def table(self) -> "pd.DataFrame":
        import pandas as pd

        header, *rows = self.rows()
        return pd.DataFrame(rows, columns=list(map(str, header))).set_index("id")


def _score(marked: Marked) -> int:
    return sum(mark.outcome == RIGHT for mark in marked.marks.values())


def grade_class(
    folder: Path, submissions: Path, output: Path, seconds: float, progress: Progress | None = None
) -> Grades:
    manifest = read_manifest(folder)
    require_writable(output)
    if output.suffix.lower() != ".csv":
        raise InputError(f"{output}: the gradebook's name must end in .csv.")
    files = _submitted_files(submissions, output)
    grades = Grades(manifest)
    with in_parallel(_mark, files, (_prepare, manifest), progress, seconds) as outcomes:
        for path, future in outcomes:
            name = path.name if path == submissions else path.relative_to(submissions).as_posix()
            if problem := _failure(future, seconds):
                grades.report.append(f"unreadable: {name}: {problem.replace(str(path), 'it')}")
            else:
                _enter(grades, name, future.result())
    for student in manifest.students:
        if student.id not in grades.marked:
            grades.report.append(f"missing: no readable file from {student.id} ({student.name})")
            continue
        file, marked = grades.marked[student.id]
        grades.report += [
            f"review: {student.id}, {name} in {file} {mark.comment.split('. ')[0]}"
            for name, mark in marked.marks.items()
            if mark.outcome == REVIEW
        ]
    _write(grades, output)
    return grades


def feedback_folder(output: Path) -> Path:
    return output.with_name(f"{output.stem}-feedback")


def report_file(output: Path) -> Path:
    return output.with_name(f"{output.stem}-report.txt")


def _submitted_files(submissions: Path, output: Path) -> list[Path]:
    if submissions.is_file():
        if submissions.suffix.lower() == ".zip":
            raise InputError(f"{submissions} is an archive. Unpack it, and give the folder.")
        return [submissions]
    if not submissions.is_dir():
        raise InputError(f"{submissions}: no such folder.")
    ours = {output.resolve(), report_file(output).resolve(), feedback_folder(output).resolve()}
    files = [
        path
        for path in sorted(submissions.rglob("*"))
        if not path.is_dir()
        and not any(part.startswith((".", "~$", "__MACOSX")) for part in path.relative_to(submissions).parts)
        and ours.isdisjoint({path.resolve(), path.resolve().parent})
    ]
    if not files:
        raise InputError(f"{submissions} holds no files.")
    return files


_manifest: list[Manifest] = []


def _prepare(manifest: Manifest) -> None:
    _manifest[:] = [manifest]
    # When the engine runs out of memory it prints and aborts; the report says so more calmly.
    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
    faulthandler.disable()
    if sys.platform == "linux":
        import resource

        in_use = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
        hard = resource.getrlimit(resource.RLIMIT_AS)[1]
        wanted = in_use + limits.SUBMISSION_MEMORY_BYTES
        resource.setrlimit(resource.RLIMIT_AS, (wanted if hard == resource.RLIM_INFINITY else min(wanted, hard), hard))


def _mark(path: Path) -> Marked:
    return mark_file(path, _manifest[0])


def _failure(future: "Future[Marked]", seconds: float) -> str | None:
    error = future.exception()
    if error is None or isinstance(error, InputError):
        return str(error) if error else None
    if isinstance(error, TimeoutError):
        return f"it was still calculating after {seconds:g} seconds, which is the limit."
    return "it needs more memory than the limit, or it broke the calculation."


def _enter(grades: Grades, file: str, marked: Marked) -> None:
    students = grades.manifest.students
    student = next((student for student in students if student.id == marked.student), None)
    if marked.assignment != grades.manifest.id:
        grades.report.append(f"unknown: {file} is not a workbook of this assignment")
        return
    if not student:
        grades.report.append(f"unknown: {file} belongs to {excerpt(marked.student)}, who is not on the roster")
        return
    if not _has_parameters(marked, student):
        for other in [other for other in students if _has_parameters(marked, other)][:1]:
            grades.report.append(
                f"copied? {file} is {student.id}'s, but carries the parameters of {other.id} ({other.name})"
            )
    if earlier := grades.marked.get(student.id):
        grades.report.append(f"duplicate: {earlier[0]} and {file} are both {student.id}'s; the higher score counts")
    if not earlier or _score(marked) > _score(earlier[1]):
        grades.marked[student.id] = file, marked


def _has_parameters(marked: Marked, student: Enrolled) -> bool:
    found = marked.parameters
    return all(
        isinstance(x := found.get(name), float) and math.isclose(x, value) for name, value in student.parameters.items()
    )


def _as_text(cell: object) -> object:
    """A spreadsheet would run text that starts like a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(("=", "+", "-", "@")) else cell


def _feedback(grades: Grades, student: Enrolled) -> str:
    lines = [f"{student.name} ({student.id})".strip(), ""]
    if student.id not in grades.marked:
        return "\n".join([*lines, "No readable file of yours was found.", ""])
    file, marked = grades.marked[student.id]
    lines += [f"{_score(marked)} of {len(marked.marks)} marks, for {file}.", ""]
    for exercise in grades.manifest.exercises:
        mark = marked.marks[exercise.name]
        lines.append(f"{mark.outcome:6}  {exercise.cell} ({exercise.name}) {mark.comment}".rstrip())
    return "\n".join([*lines, ""])


def _write(grades: Grades, output: Path) -> None:
    folder = feedback_folder(output)
    make_folder(folder)
    for student in grades.manifest.students:
        write_file(folder / f"{student.id}.txt", _feedback(grades, student).encode(errors="replace"))
    report = "\n".join(grades.report) or "Nothing to report."
    write_file(report_file(output), f"{report}\n".encode(errors="replace"))
    stream = io.StringIO()
    csv.writer(stream).writerows([_as_text(cell) for cell in row] for row in grades.rows())
    write_file(output, stream.getvalue().encode())
