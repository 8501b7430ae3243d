"""A class list, as a course system exports it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from xlrbc import limits
from xlrbc.errors import InputError, excerpt
from xlrbc.files.tables import Row, as_text, read_tables
from xlrbc.files.text import plain_words

# Headers, the likeliest to be the registrar's own id first.
_ID = (
    r"(student|sis user) ?(id|number|no|nr)|id number|orgdefinedid|matri\w+( number| nr)?"
    r"|(numero|no?|id|code) (d )?etudiant",
    r"id|sid|user ?id|identifiant|numero|number|identifier",
    r"user ?name|(sis )?login( id)?|netid",
    r"e ?mail( address)?",
)
_FULL_NAME = (r"(student|full) ?name|nom complet|nom (et )?prenom", r"name|student|nom|etudiant|nombre|nome")
_FIRST_NAME = (r"(first|given) ?names?|forename|prenom|vorname",)
_LAST_NAME = (r"(last|family) ?name|surname|nom de famille|nachname|apellidos?", r"nom|name")
_SAFE_ID = re.compile(r"\w([\w.@+ -]{0,62}\w)?")
_WINDOWS_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)
_TITLE_ROWS, _LONGEST_NAME = 40, 200


@dataclass(frozen=True)
class Student:
    id: str
    name: str


@dataclass(frozen=True)
class Roster:
    students: list[Student]
    understood: str


def _column(row: Row, patterns: Sequence[str]) -> int | None:
    words = [plain_words(as_text(cell)[:100]) for cell in row.cells[:200]]
    return next(
        (index for pattern in patterns for index, text in enumerate(words) if re.fullmatch(pattern, text)), None
    )


def read_roster(
    path: Path, id_column: str | None = None, name_column: str | None = None, encoding: str | None = None
) -> Roster:
    id_patterns = [re.escape(plain_words(id_column))] if id_column else _ID
    for table in read_tables(path, encoding):
        for index, header in enumerate(table.rows[:_TITLE_ROWS]):
            if (ids := _column(header, id_patterns)) is not None:
                names = _name_columns(path, header, name_column)
                students = _students(path, table.rows[index + 1 :], header, ids, names)
                named = " and ".join(excerpt(header.get(column)) for column in names) or "no column"
                found = f"{len(students)} students, with ids from {excerpt(header.get(ids))} and names from {named}"
                return Roster(students, f"Read {path.name} as {table.form}: {found}.")
    wanted = excerpt(id_column) if id_column else "id, Student ID or Student number"
    raise InputError(f"{path}: no column is headed {wanted}. Add such a header, or name the column with --id-column.")


def _name_columns(path: Path, header: Row, chosen: str | None) -> list[int]:
    if chosen:
        column = _column(header, [re.escape(plain_words(chosen))])
        if column is None:
            raise InputError(f"{path}: no column is headed {excerpt(chosen)}.")
        return [column]
    first, last, full = (_column(header, patterns) for patterns in (_FIRST_NAME, _LAST_NAME, _FULL_NAME))
    if first is not None and last is not None:
        return [first, last]
    return [column for column in (full, first, last) if column is not None][:1]


def _students(path: Path, rows: list[Row], header: Row, ids: int, names: list[int]) -> list[Student]:
    students: list[Student] = []
    seen: dict[str, str] = {}
    for row in rows:
        student = Student(
            as_text(row.get(ids)), " ".join(as_text(row.get(column)) for column in names).strip()[:_LONGEST_NAME]
        )
        # Canvas puts a row of maximum points under the header.
        if row.cells == header.cells or (not student.id and plain_words(student.name) in ("", "points possible")):
            continue
        place = f"{path}, {row.place}"
        if not student.id:
            raise InputError(f"{place}: {excerpt(student.name)} has no id.")
        if re.fullmatch(r"\d[.,]\d+E\+\d+", student.id, re.IGNORECASE):
            raise InputError(
                f"{place}: a spreadsheet has rounded the id to {student.id}. Export the list again, with ids as text."
            )
        if not _SAFE_ID.fullmatch(student.id) or _WINDOWS_DEVICES.fullmatch(student.id):
            raise InputError(
                f"{place}: the id {excerpt(student.id)} is not safe as a file name. Use up to 64 letters and digits, "
                "with . - + _ or @ only between them, and no name of a Windows device such as CON."
            )
        if (first := seen.setdefault(student.id.casefold(), row.place)) != row.place:
            raise InputError(
                f"{place}: duplicate id. {excerpt(student.id)} is in {first} too, perhaps in another letter case."
            )
        students.append(student)
        if len(students) > limits.STUDENTS:
            raise InputError(f"{path} has more than {limits.STUDENTS:,} students, which is the limit.")
    if not students:
        raise InputError(f"{path} has a header, but no students.")
    return students
