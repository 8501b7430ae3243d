"""Rosters and submissions as course systems and students' spreadsheets really make them."""

import csv
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import openpyxl
import pytest
from sheets import InIronCalc, Stored, edited, without_charts
from support import FAULTS, in_libreoffice, needs_libreoffice, run, written

import xlrbc
from xlrbc.classroom.roster import read_roster

ROSTERS = FAULTS / "rosters"


@pytest.mark.parametrize(
    ("name", "ids"),
    [
        ("canvas", ["00700001", "00700002"]),
        ("canvas-no-sis", ["1001", "1002"]),
        ("blackboard-preview-user", ["7001"]),
        ("brightspace", ["7001"]),
        ("moodle-apostrophe", ["za1@example.edu", "jo.o'gamma@example.edu"]),
        ("moodle-french", ["7001"]),
    ],
)
def test_an_export_is_read(name, ids):
    students = read_roster(ROSTERS / f"{name}.csv", None, None, None, set()).students
    assert [student.id for student in students] == ids
    assert "Zoë" in students[0].name


def test_ids_lose_a_decimal_point_and_a_total_is_no_student():
    roster = read_roster(ROSTERS / "ids-as-decimals-and-total.csv")
    assert [student.identity for student in roster.students] == [["1001", "Student A"], ["1002", "Student B"]]
    assert "Warning: 'Total' in row 4" in roster.notes[1]
    extended = read_roster(ROSTERS / "ids-as-decimals-and-total.csv", enrolled={"1001.0"})
    assert [student.id for student in extended.students] == ["1001.0", "1002"]
    assert [x.id for x in read_roster(written("class.csv", "id,name\n3.0,A\n3.1,B\n")).students] == ["3.0", "3.1"]


def test_a_doubtful_encoding_is_said():
    assert (
        "--encoding" in run("assign", "nk", "--roster", ROSTERS / "cp1251.csv", "-o", "set", "--sheets", "model").output
    )


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    output = tmp_path_factory.mktemp("canvas") / "set"
    return xlrbc.assign("hansen", roster=ROSTERS / "canvas.csv", output=output, sheets="model").folder


@pytest.fixture
def key(folder):
    Path("in").mkdir()
    return folder / "keys" / "00700001.xlsx"


def missed(folder, submissions="in"):
    grades = xlrbc.grade(folder, submissions, "grades.csv")
    row = grades.table.loc["00700001"]
    assert row["score"] >= 0, grades.report
    return {name: mark for name, mark in row.iloc[3:].items() if mark != 1}


def test_marks_go_back_in_the_rosters_layout(folder, key):
    shutil.copy(key, "in")
    grades = xlrbc.grade(folder, "in", "grades.xlsx")
    most = str(grades.table["max"].iloc[0])
    header, points, zoe = csv.reader(Path("grades-upload.csv").read_text().splitlines())
    assert header[:-1] == ["Student", "ID", "SIS User ID", "SIS Login ID", "Section"]
    assert (header[-1], points[0].strip(), points[-1]) == ("set", "Points Possible", most)
    assert zoe == ["Alpha, Zoë", "1001", "00700001", "za1", "ECON 301", most]
    first = next(openpyxl.load_workbook("grades.xlsx").active.iter_rows(min_row=2, values_only=True))
    assert first[:3] == ("00700001", "Alpha, Zoë", int(most))


def test_a_downloaded_zip_with_a_students_zip_in_it(folder, key):
    with zipfile.ZipFile("mine.zip", "w") as inner:
        inner.write(key, "homework/final.xlsx")
        inner.writestr("__MACOSX/homework/._final.xlsx", "x")
    with zipfile.ZipFile("download.zip", "w") as outer:
        outer.write("mine.zip", "alphazoe_1001_77_mine.zip")
        outer.writestr("Problem set_za1_attempt_2026-10-01-10-00-00.txt", "Name: Zoë")
        outer.writestr("index.html", "<html></html>")
    assert missed(folder, "download.zip") == {}
    assert [line[:7] for line in Path("grades-report.txt").read_text().splitlines()] == ["missing"]


def test_keys_are_never_marked_among_the_students_work(folder):
    assert xlrbc.grade(folder, folder, "grades.csv").table["score"].tolist() == [0, 0]


@pytest.mark.parametrize(
    "formula",
    [
        "=1/BETA-1",
        "=1/_xlfn.SINGLE(beta)-1",
        "=1/@beta-1",
        "=1/Model!beta-1",
        "=_xlfn.LET(_xlpm.a,1/beta,_xlpm.a-1)",
        "=1/mine-1",
    ],
)
def test_other_spellings_of_a_right_answer(folder, key, formula):
    own = f'<definedName name="mine">{Stored(key).names["beta"]}</definedName></definedNames>'
    edited(key, {"ss_r": formula}, "in/work.xlsx", lambda _, xml: xml.replace("</definedNames>", own))
    assert missed(folder) == {}


def test_one_array_formula_over_two_answers(folder, key):
    [(_, first)], [(_, second)] = map(Stored(key).places, ("euler_h", "euler_k"))
    for signs, wrong in (("{1;-1}", {}), ("{1;1}", {"euler_k": 0})):
        both = f"{first}:{second}", f"=(1-alpha)*euler_z*{signs}"
        edited(key, {"euler_h": both, "euler_k": 0}, "in/work.xlsx")
        assert missed(folder) == wrong


def test_a_file_whose_names_were_dropped(folder, key):
    names = Stored(key).names

    def by_address(part, xml):
        def spelled(found):
            return re.sub(r'"[^"]*"|[\w.]+', lambda word: names.get(word[0], word[0]), found[0])

        return re.sub(r"<definedNames>.*</definedNames>", "", re.sub(r"<f>[^<]*", spelled, xml), flags=re.DOTALL)

    edited(key, {"ss_r": 0.01}, "in/work.xlsx", by_address)
    assert missed(folder) == {"ss_r": 0}


def test_strict_open_xml(folder, key):
    def strict(_, xml):
        xml = xml.replace(
            "schemas.openxmlformats.org/spreadsheetml/2006/main", "purl.oclc.org/ooxml/spreadsheetml/main"
        )
        return xml.replace("schemas.openxmlformats.org/officeDocument/2006/", "purl.oclc.org/ooxml/officeDocument/")

    edited(key, {}, "in/work.xlsx", strict)
    assert missed(folder) == {}


def test_formatting_never_costs_a_mark(folder, key):
    def restyled(_, xml):
        xml = re.sub(r"(<fills[^>]*>)", r"\1<fill/>", xml).replace('<family val="2"/>', '<family val="34"/>')
        titles = '<definedName name="_xlnm.Print_Titles" localSheetId="0">#N/A</definedName></definedNames>'
        return re.sub(r'<definedName name="_xlnm.Print_Titles".*?</definedName>', "", xml).replace(
            "</definedNames>", titles
        )

    assert b'"34"' in Stored(edited(key, {}, "in/work.xlsx", restyled)).parts["xl/styles.xml"]
    assert missed(folder) == {}


def test_a_formula_that_excel_stores_once_for_a_column_of_cells(folder, key):
    def shared(_, xml):
        xml = xml.replace("<f>1/beta+0*T1</f>", '<f t="shared" ref="U1:U2" si="7">1/beta-T1</f>')
        return xml.replace("<f>PLACEHOLDER</f>", '<f t="shared" si="7"/>')

    cells = {"Model!U1": "=1/beta+0*T1", "Model!U2": "=PLACEHOLDER", "Model!T2": 1, "ss_r": "=Model!U2"}
    edited(key, cells, "in/work.xlsx", shared)
    assert missed(folder) == {}


@needs_libreoffice
def test_a_students_copy_that_libreoffice_saved_as_ods(folder, key):
    stored = Stored(key)
    answers = {x.name: stored.formula(x.name) for x in xlrbc.grade(folder, key, "key.csv").manifest.exercises}
    copy = Stored(folder / "students" / key.name)
    [(_, first)], [(_, second)] = map(copy.places, ("euler_h", "euler_k"))
    changes = answers | {
        "ss_r": "=SUM(Model!T1:T3,_xlfn.STDEV.S(1,1))-POWER(1,2)",
        "Model!T3": "=1/beta",
        "euler_h": (f"{first}:{second}", "=(1-alpha)*euler_z*{1;-1}"),
        "euler_k": 0,
        "ss_i": "=invest*1",
        "ss_c": stored["ss_c"],
        "ss_y": '=INDIRECT("A1")',
    }
    in_libreoffice([edited(copy.path, changes, "work.xlsx", without_charts)], Path("in"), "ods")
    assert missed(folder) == {"ss_i": 0, "ss_c": 0, "ss_y": "review"}
    assert "there is no name `invest`" in Path("grades-feedback/00700001.txt").read_text()
    assert "copied" not in Path("grades-report.txt").read_text()


def test_feedback_names_the_likely_mistake(folder, key):
    changes = {
        "ss_r": "=100*(1/beta-1)",
        "ss_i": "=delta*invest",
        "ss_c": f"=1/({Stored(key).formula('ss_c')[1:]})",
        "ss_k": f"=1.25*({Stored(key).formula('ss_k')[1:]})",
        "ss_y": '=IFERROR(__xludf.DUMMYFUNCTION("SUM(FILTER(A1,A1))"),1.23)',
    }
    edited(key, changes, "in/work.xlsx")
    assert missed(folder) == dict.fromkeys(changes, 0) | {"ss_y": "review"}
    feedback = Path("grades-feedback/00700001.txt").read_text()
    for hint in (
        "100 times too large: is it a percentage?",
        "no name `invest`. Did you mean ss_i?",
        "reciprocal",
        "25% too high",
    ):
        assert hint in feedback


def test_a_script_without_a_main_guard_where_processes_are_spawned(folder):
    script = f"""import multiprocessing, xlrbc
multiprocessing.set_start_method("spawn", force=True)
table = xlrbc.grade({str(folder)!r}, {str(folder / "keys")!r}, "grades.csv").table
print(list(table["score"] == table["max"]))
"""
    done = subprocess.run([sys.executable, written("marks.py", script)], capture_output=True, text=True, timeout=120)
    assert done.stdout == "[True, True]\n", done.stderr


def test_a_students_copy_opens_on_what_to_do_with_feedback_beside_the_answers(folder, key):
    copy = folder / "students" / key.name
    blank = Stored(copy)
    assert next(iter(blank.sheets)) == "Exercises"

    def beside(workbook):
        [(sheet, address)] = blank.places("ss_r")
        return [workbook.at(sheet, f"{column}{re.sub('[A-Z]', '', address)}") for column in "CDEFG"]

    right, wrong = (InIronCalc(edited(copy, {"ss_r": x}, f"{len(x)}.xlsx")) for x in ("=1/beta-1", "=1/beta"))
    assert len({str(beside(workbook)) for workbook in (blank, right, wrong)}) == 3
