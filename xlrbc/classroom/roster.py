"""Reads a class list as a course system exports it."""

import hashlib
import re
import unicodedata
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from xlrbc import limits
from xlrbc.errors import InputError, counted, excerpt
from xlrbc.files.tables import Row, Table, as_text, read_tables
from xlrbc.files.text import plain_words

# Headers in English, French, German and Spanish, the likeliest to be the registrar's own id first.
_ID = (
    r"(student|sis user) ?(id|number|no|nr)|id ?(number|nummer)|org ?defined ?id|matri\w+( number| nr)?"
    r"|(numero|no?|id|code|identifiant) (d |de l )?etudiant|numero d identification"
    r"|numero de (id|identificacion|estudiante)"
    r"|id del? (estudiante|alumno)|(kursteilnehmer|teilnehmer|studenten|studierenden|sis benutzer) ?id"
    r"|(id|identifiant) (d )?utilisateur( du)? sis|id del? usuario( del?)? sis",
    r"id|sid|user ?id|identifiant|numero|number|identifier|identificador|kennung",
    r"user ?name|(sis )?login( id)?|netid|nom d utilisateur|benutzername|anmeldename|nombre de usuario|sis anmelde ?id"
    r"|id de (connexion|inicio de sesion)( del?)? sis",
    r"e ?mail( address| adresse)?|(adresse (de )?)?(courriel|e ?mail)|(direccion de )?correo( electronico)?",
)
_FULL_NAME = (
    r"(student|full) ?name|nom complet|nom (et )?prenom|vollstandiger name|nombre completo",
    r"name|student(in| in)?|nom|etudiant|nombre|nome|estudiante|alumno|studierender?|teilnehmer( in)?",
)
_FIRST_NAME = (r"(first|given) ?names?|forename|prenom|vorname", r"nombre")
_LAST_NAME = (r"(last|family) ?name|surname|nom de famille|nachname|apellido( s|s)?", r"nom|name")
# Canvas and Brightspace take a file back only with these columns.
_ALSO_NEEDED = (
    r"sections?|seccion|abschnitt|integration id|root account|end of line indicator"
    r"|indica\w+ de fin de li\w+|zeilenende\w*( \w+)?",
)
_POINTS = r"points possibles?|mogliche punkte|punkte moglich|puntos posibles"
_TEST_NAME = (
    r"(test|demo|preview) ?(student|user|teilnehmer|etudiant)|(student|etudiant|estudiante)( de)? (test|demo|prueba)"
    r"|prueba estudiante( de)?|(de )?prueba estudiante"
)
_SUMMARY_ROW = (
    r"(grand |class |overall )?(totals?|sum|count|mean|average|median)( of)?( students)?|summe|gesamt\w*|anzahl"
    r"|(mittelwert|durchschnitt)|moyenne|total general|promedio"
)
_ID_AS_DECIMAL = re.compile(r"(\d+)[.,]0+")
_SAFE_NAME = re.compile(r"\w([\w.@+ -]{0,62}\w)?")
_WINDOWS_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)
_LONGEST_TEXT = 200


@dataclass(frozen=True)
class Student:
    id: str
    name: str
    identity: list[str] = field(default_factory=list)
    """The student's cells under `RosterLayout.header`."""


@dataclass(frozen=True)
class RosterLayout:
    """The roster's own columns and separator, in which the upload file gives the marks back."""

    header: list[str]
    separator: str
    points_row: str
    """Canvas's label for its row of maximum points."""
    grade_column: int | None = None
    """In Moodle's offline grading worksheet, the column for the grade. The maximum grade is in the next one."""


@dataclass(frozen=True)
class Roster:
    students: list[Student]
    layout: RosterLayout
    notes: tuple[str, ...]


def file_stem(student_id: str) -> str:
    """Return the id if every system allows it as a file name, and otherwise a similar name that is also unique."""
    if (
        _SAFE_NAME.fullmatch(student_id)
        and not _WINDOWS_DEVICES.fullmatch(student_id)
        and len(student_id.encode()) < 200
    ):
        return student_id
    likeness = re.sub(r"[^\w@+-]+", "_", student_id)[:40].strip("_@+-") or "id"
    return f"{likeness}-{hashlib.sha256(student_id.encode(errors='replace')).hexdigest()[:8]}"


def _columns(row: Row, patterns: Sequence[str]) -> list[int]:
    words = [plain_words(as_text(cell)[:100]) for cell in row.cells]
    return [index for pattern in patterns for index, text in enumerate(words) if re.fullmatch(pattern, text)]


def _id_in(row: Row, column: int) -> str:
    # Brightspace puts a # in front, to keep spreadsheets from dropping zeros.
    return as_text(row.get(column)).removeprefix("#")


def read_roster(
    path: Path,
    id_column: str | None = None,
    name_column: str | None = None,
    encoding: str | None = None,
    enrolled: Collection[str] = (),
) -> Roster:
    """Read the students of a roster. When it extends an assignment, the column with the `enrolled` ids is used."""
    id_patterns = [re.escape(plain_words(id_column))] if id_column else _ID
    for table in read_tables(path, encoding):
        for index, header in enumerate(table.rows[: limits.TITLE_ROWS]):
            if candidates := _columns(header, id_patterns):
                names = _name_columns(path, header, name_column)
                return _roster(path, table, index, candidates, names, enrolled)
    wanted = excerpt(id_column) if id_column else "id, Student ID or Student number"
    raise InputError(f"{path}: no column is headed {wanted}. Add such a header, or name the column with --id-column.")


def _name_columns(path: Path, header: Row, chosen: str | None) -> list[int]:
    if chosen:
        if not (columns := _columns(header, [re.escape(plain_words(chosen))])):
            raise InputError(f"{path}: no column is headed {excerpt(chosen)}.")
        return columns[:1]
    first, last, full = (_columns(header, patterns)[:1] for patterns in (_FIRST_NAME, _LAST_NAME, _FULL_NAME))
    return first + last if first and last else [*full, *first, *last][:1]


def _name_in(row: Row, names: list[int]) -> str:
    return " ".join(as_text(row.get(column)) for column in names).strip()[:_LONGEST_TEXT]


def _is_test_user(row: Row, names: list[int], ids: list[int]) -> bool:
    """Recognise a course system's test user. A real student with such a name has an ordinary id, and is kept."""
    cells = [_id_in(row, column) for column in ids]
    is_odd = not cells[0] or any(re.fullmatch(r"[0-9a-f]{32,}|.*\b(demo|zzstudent).*", cell.lower()) for cell in cells)
    is_preview = any(as_text(cell).lower().endswith("_previewuser") for cell in row.cells)
    return is_preview or (is_odd and bool(re.fullmatch(_TEST_NAME, plain_words(_name_in(row, names)))))


def _roster(
    path: Path, table: Table, start: int, candidates: list[int], names: list[int], enrolled: Collection[str]
) -> Roster:
    header, notes, points_row, rows = table.rows[start], [table.encoding_warning] * bool(table.encoding_warning), "", []
    for row in table.rows[start + 1 :]:
        name, has_id = _name_in(row, names), any(_id_in(row, column) for column in candidates)
        if not has_id and re.fullmatch(_POINTS, plain_words(name)):
            points_row = name
        elif _is_test_user(row, names, candidates):
            notes.append(
                f"{excerpt(name)} in {row.place} is the learning management system's test user, and gets no workbook."
            )
        elif row.cells != header.cells and (name or any(plain_words(_id_in(row, column)) for column in candidates)):
            rows.append(row)
    while rows and (label := _summary_label(rows[-1], names, candidates)):
        notes.append(f"Warning: {excerpt(label)} in {rows.pop().place} is taken for a summary row, not a student.")
    if not rows:
        raise InputError(f"{path} has a header, but no students.")
    if len(rows) > limits.STUDENTS:
        raise InputError(f"{path} has more than {limits.STUDENTS:,} students, which is the limit.")

    def suitability(column: int) -> tuple[bool, bool, bool]:
        ids = _ids_in(rows, column, enrolled)
        return any(each in enrolled for each in ids), all(ids), any(ids)

    ids = max(candidates, key=suitability)
    if ids != candidates[0] and not suitability(candidates[0])[1]:
        notes.append(
            f"{excerpt(header.get(candidates[0]))} is not filled in for everyone, so it cannot serve as the id."
        )
    kept = sorted({*candidates, *_columns(header, (*_ID, *_ALSO_NEEDED)), *names})
    grade_column = _moodle_grade_column(header)
    if grade_column is not None:
        kept = list(range(len(header.cells)))
        if not all(re.fullmatch(r"\d+([.,]\d+)?", as_text(row.get(grade_column + 1))) for row in rows):
            notes.append(
                "Warning: this Moodle worksheet has no maximum grade in points after its column of grades, so the "
                "scores cannot be scaled. Set the assignment's grade type to Point, and download the worksheet again."
            )
    id_cells = {column: _ids_in(rows, column, enrolled) for column in candidates}

    def returned(index: int, column: int) -> str:
        text = as_text(rows[index].get(column))
        if column in id_cells and _ID_AS_DECIMAL.fullmatch(text):
            return id_cells[column][index]
        # Moodle takes the feedback comments back as well, so they must stay whole.
        return text if grade_column is not None else text[:_LONGEST_TEXT]

    students = [
        Student(id_cells[ids][index], _name_in(row, names), [returned(index, column) for column in kept])
        for index, row in enumerate(rows)
    ]
    _require_usable_ids(path, students, rows)
    named = " and ".join(excerpt(header.get(column)) for column in names) or "no column"
    found = f"{counted(len(students), 'student')}, with ids from {excerpt(header.get(ids))} and names from {named}"
    titles = [as_text(header.get(column)) for column in kept]
    layout = RosterLayout(titles, table.separator or ",", points_row, grade_column)
    return Roster(students, layout, (f"Read {path.name} as {table.form}: {found}.", *notes))


def _ids_in(rows: list[Row], column: int, enrolled: Collection[str]) -> list[str]:
    """Return a column's ids. Statistical software writes whole numbers as 1001.0, which is read as 1001."""
    ids = [_id_in(row, column) for row in rows]
    # Ids such as 3.0 and 3.1 are meant as they are, and so are those that an assignment already has.
    if any(re.fullmatch(r"\d+[.,]\d*[1-9]\d*", each) for each in ids):
        return ids
    return [whole[1] if (whole := _ID_AS_DECIMAL.fullmatch(each)) and each not in enrolled else each for each in ids]


def _summary_label(row: Row, names: list[int], ids: list[int]) -> str:
    """Return a word such as Total, if the row has it in place of a name or an id."""
    labels = [_name_in(row, names), *(_id_in(row, column) for column in ids)]
    return next((label for label in labels if re.fullmatch(_SUMMARY_ROW, plain_words(label))), "")


def _moodle_grade_column(header: Row) -> int | None:
    """Recognise Moodle's offline grading worksheet by its pair of headers 'Grade' and 'Last modified (grade)'.

    The second repeats the first in brackets in German and Spanish too, so no list of translations is needed.
    """
    titles = [unicodedata.normalize("NFKC", as_text(cell)).casefold() for cell in header.cells]
    if not _columns(header, [r"id|ident\w+|kennung"]):
        return None
    for title in reversed(titles):
        bracketed = re.fullmatch(r".+\((\D+)\)", title)
        if bracketed and bracketed[1] in titles and re.search("modif|geandert|atualiza", plain_words(title)):
            return titles.index(bracketed[1])
    return None


def _require_usable_ids(path: Path, students: list[Student], rows: list[Row]) -> None:
    seen: dict[str, str] = {}
    for student, row in zip(students, rows, strict=True):
        place = f"{path}, {row.place}"
        if not student.id:
            raise InputError(f"{place}: {excerpt(student.name)} has no id.")
        if len(student.id) > _LONGEST_TEXT:
            raise InputError(
                f"{place}: the id {excerpt(student.id)} has more than {_LONGEST_TEXT} characters, which is the limit."
            )
        if re.fullmatch(r"\d[.,]\d+E\+\d+", student.id, re.IGNORECASE):
            raise InputError(
                f"{place}: a spreadsheet has rounded the id to {student.id}. Export the list again, with ids as text."
            )
        if (first := seen.setdefault(file_stem(student.id).casefold(), row.place)) != row.place:
            raise InputError(
                f"{place}: duplicate id. {excerpt(student.id)} is in {first} too, perhaps in another letter case."
            )
