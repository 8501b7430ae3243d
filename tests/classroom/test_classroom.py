"""From a class list to marks. Set XLRBC_CLASS_SIZE=200 for a full-sized round trip."""

import csv
import html
import json
import os
import re
import shutil
import zipfile
from functools import partial
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from openpyxl.utils.cell import coordinate_to_tuple
from sheets import InIronCalc, Package, Stored, edited
from support import INPUTS, MODELS, PATH_MODELS, in_libreoffice, needs_libreoffice, refusal, run, shortened, written

import xlrbc
from xlrbc.classroom.roster import read_roster
from xlrbc.operations.loading import load_config

ROSTER = "Macro 101;;\r\n\r\nStudent ID;Prénom;Nom\r\n007;Zoë;Müller\r\n0042;=1+1;\r\nab-12;A;<B> & C\r\n"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    base = tmp_path_factory.mktemp("class")
    return xlrbc.assign(
        roster=written(base / "class.csv", ROSTER, "windows-1252"), output=base / "set", periods=20
    ).folder


def graded(folder, submissions="handed-in", **options):
    report = xlrbc.grade(folder, submissions, "grades.csv", **options).report
    with Path("grades.csv").open(encoding="utf-8") as stream:
        return {row["id"]: row for row in csv.DictReader(stream)}, "\n".join(report)


def hand_in(source, changes=None, name="my work.xlsx"):
    Path("handed-in").mkdir(exist_ok=True)
    return edited(source, changes or {}, Path("handed-in", name))


def lost(row):
    return {name for name, mark in list(row.items())[4:] if mark != "1"}


def paste_as_values(source, target):
    with zipfile.ZipFile(target, "w") as archive:
        for name, content in Package(source).parts.items():
            archive.writestr(name, re.sub(rb"<f[ >].*?</f>", b"", content))


def exercises(folder):
    return [exercise["name"] for exercise in json.loads((folder / "assignment.json").read_text())["exercises"]]


@needs_libreoffice
def test_a_class_after_a_round_trip_through_libreoffice():
    size = int(os.environ.get("XLRBC_CLASS_SIZE", "3"))
    roster = written("class.csv", "id,name\n" + "".join(f"{number:04},Student {number}\n" for number in range(size)))
    folder = xlrbc.assign(roster=roster, output="set", periods=10).folder
    keys = sorted((folder / "keys").iterdir())
    for start in range(0, size, 50):
        in_libreoffice(keys[start : start + 50], Path("saved"))
    rows, report = graded(folder, "saved")
    assert (len(rows), report) == (size, "")
    assert all(row["score"] == row["max"] == "40" for row in rows.values())
    assert {row["score"] for row in graded(folder, folder / "students")[0].values()} == {"0"}

    Path("pasted").mkdir()
    names = exercises(folder)
    for index, key in enumerate(keys):
        paste_as_values(key, Path("pasted", key.name))
        name = names[index % len(names)]
        hand_in(Path("saved", key.name), {name: f"={Stored(key)[name]}*alpha"}, key.name)
    assert {row["score"] for row in graded(folder, "pasted")[0].values()} == {"0"}
    assert [lost(row) for row in graded(folder)[0].values()] == [{names[index % len(names)]} for index in range(size)]


@pytest.mark.parametrize(
    ("changes", "marks_lost", "comment"),
    [
        ({"ss_c": "=ss_y-ss_i", "ss_r": "=1/$B$4-1", "ss_i": "=POWER(delta,1)*D6"}, set(), "40 of 40"),
        ({"ss_k": "=R5*Guide!R5", "Model!R5": "=kl", "Guide!R5": "=ss_l"}, set(), "40 of 40"),
        ({"alpha": 0.5, "hour_value": 3}, set(), "40 of 40"),
        ({"ss_l": "=1/3"}, {"ss_l"}, "Model!D4 (ss_l) gives 0.3333333 at other parameter values"),
        ({"b_22": "=ss_k"}, {"b_22"}, "the sign is wrong"),
        ({"kl": "=ss_k"}, {"kl"}, "that is the value of ss_k"),
        ({"kl": "=ss_k/ss_l"}, {"kl"}, "circular"),
        ({"ss_w": "=R5", "Model!R5": "=hour_value*ss_c"}, {"ss_w"}, "circular"),
        ({"ss_y": "=1/0"}, {"ss_y"}, "#DIV/0!"),
        ({"ss_y": "about 0.5"}, {"ss_y"}, "holds text"),
    ],
)
def test_a_mistake_costs_its_own_mark_only(folder, changes, marks_lost, comment):
    hand_in(folder / "keys" / "007.xlsx", changes)
    assert lost(graded(folder)[0]["007"]) == marks_lost
    assert comment in Path("grades-feedback/007.txt").read_text()


def test_a_number_dressed_as_a_formula_earns_nothing(folder):
    key = Stored(folder / "keys" / "007.xlsx")
    hand_in(
        key.path, {"ss_k": f"={key['ss_k']}", "ss_i": f"={key['delta']}*ss_k", "ss_r": "=R5", "Model!R5": key["ss_r"]}
    )
    assert lost(graded(folder)[0]["007"]) == {"ss_k", "ss_i", "ss_r"}


@pytest.mark.parametrize("formula", ["=MYMACRO(kl)", '=INDIRECT("D3")*ss_l', "=[1]Other!A1", '=_xlfn.WEBSERVICE("x")'])
def test_what_the_engine_cannot_evaluate_is_flagged(folder, formula):
    hand_in(folder / "keys" / "007.xlsx", {"ss_k": formula})
    rows, report = graded(folder)
    assert (rows["007"]["ss_k"], rows["007"]["score"]) == ("review", "39")
    assert "review: 007, ss_k" in report


def test_missing_duplicate_unknown_and_copied_files_are_reported(folder, built):
    hand_in(folder / "keys" / "007.xlsx", {"ss_k": None}, name="draft.xlsx")
    hand_in(folder / "keys" / "007.xlsx", name="0042.xlsx")
    hand_in(folder / "keys" / "007.xlsx", {"xlrbc_student": "ab-12"}, "copy.xlsx")
    hand_in(folder / "keys" / "007.xlsx", {"xlrbc_student": "999"}, "stranger.xlsx")
    shutil.copy(built(), "handed-in/other.xlsx")
    rows, report = graded(folder)
    assert [row["score"] for row in rows.values()] == ["40", "", "40"]
    assert [row["name"] for row in rows.values()] == ["Zoë Müller", "'=1+1", "A <B> & C"]
    assert list(rows["007"])[:5] == ["id", "name", "score", "max", "kl"]
    for line in (
        "duplicate: 0042.xlsx and draft.xlsx",
        "missing: no readable file from 0042",
        "parameters of 007",
        "unknown: other.xlsx",
        "unknown: stranger.xlsx",
    ):
        assert line in report


def test_a_corrupt_huge_or_endless_file_costs_only_its_own_row(folder):
    key = folder / "keys" / "0042.xlsx"
    hand_in(folder / "keys" / "007.xlsx")
    Path("handed-in/cut.xlsx").write_bytes(key.read_bytes()[:30_000])
    with zipfile.ZipFile("handed-in/bomb.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/sharedStrings.xml", b" " * 300_000_000)
    hand_in(key, {"kl": "=SUM(_xlfn.SEQUENCE(1000000,10000))+SUMPRODUCT(T1:XFA1000000*2)"}, "hungry.xlsx")
    slow = {f"Model!T{row}": f"=T{row - 1}+SUM(MINVERSE(_xlfn.MUNIT(900)+alpha))" for row in range(2, 2000)}
    hand_in(folder / "keys" / "ab-12.xlsx", slow | {"kl": "=T1999"}, "endless.xlsx")
    rows, report = graded(folder, seconds=5)
    assert rows["007"]["score"] == "40"
    assert re.findall(r"unreadable: (\w+)", report) == ["bomb", "cut", "endless", "hungry"]
    assert "still calculating" in report


REFERENCE = re.compile(r"(?:'[^']+'!)?\$?[A-Z]{1,3}\$?\d+\b(?!\()|\b[A-Za-z_]\w*\b(?!\()")


def renamed_answers(workbook, answers):
    """The cells whose formula is an answer's under other names, apart from the model's own equations."""

    def pattern(formula):
        references = list(dict.fromkeys(REFERENCE.findall(formula)))
        return REFERENCE.sub(lambda found: f"<{references.index(found[0])}>", formula), references

    def is_alike(ours, theirs):
        same = [a == b for a, b in zip(ours, theirs, strict=True)]
        same_variable = [a.split("_")[-1] == b.split("_")[-1] for a, b in zip(ours, theirs, strict=True)]
        return sum(same) > len(same) / 2 or all(same_variable)

    long = [pattern(formula[1:]) for formula in answers.values() if len(re.findall(r"[-+*/^]", formula)) >= 3]
    asked = {workbook.places(name)[0] for name in answers}
    named = {target.replace("$", "").replace("'", "") for target in workbook.names.values()}
    equations = {str(text).partition(":  ")[0] for text in workbook.values("Exercises", "A") if ":  " in str(text)}
    found = []
    for sheet in workbook.sheets:
        for address, (_, body) in workbook.cells(sheet).items():
            if "<f" not in body or len(body) > 500 or (sheet, address) in asked:
                continue
            formula = html.unescape(re.search(r"<f[^>]*>([^<]*)", body)[1])
            shape, references = pattern(re.sub(r'^IF\(ready_\d+,(.*),"…"\)$', r"\1", formula))
            if any(shape == other and is_alike(references, theirs) for other, theirs in long):
                label = workbook.at(sheet, "A" + re.sub(r"\D", "", address))
                if f"{sheet}!{address}" in named or label not in equations:
                    found.append(f"{sheet}!{address}")
    return found


def choose_parameters(workbook, choice):
    [(sheet, address)] = workbook.places("xlrbc_parameters_shown")
    workbook.engine.update_cell_with_text(workbook.numbers[sheet], *coordinate_to_tuple(address), choice)
    workbook.engine.evaluate()


@pytest.mark.parametrize(
    "model",
    [*MODELS, *PATH_MODELS, INPUTS / "logs-initval.mod", INPUTS / "news-macros.mod"],
    ids=lambda x: Path(x).stem,
)
def test_a_students_file_holds_no_answer_and_comes_alive(model, monkeypatch):
    if model in MODELS:
        # `assign` has no option for the sample. Fewer rows of data leave every kind of formula in place.
        load_short = partial(load_config, sample=shortened(model).get("sample"))
        monkeypatch.setattr("xlrbc.api.classroom.load_config", load_short)
    folder = xlrbc.assign(
        model, roster=written("class.csv", "id\n1\n"), output="set", periods=None if model in PATH_MODELS else 10
    ).folder
    copy, key, names = folder / "students" / "1.xlsx", Stored(folder / "keys" / "1.xlsx"), exercises(folder)
    answers = {name: key.formula(name) for name in names}
    blank = InIronCalc(copy, answers.values())
    assert blank["status"].startswith(f"Waiting: 0 of {len(names)}")
    assert blank.errors() == []
    assert Stored.errors(blank) == []
    assert all(blank[name] is None for name in names)

    with zipfile.ZipFile(copy) as archive:
        everything = "".join(archive.read(name).decode() for name in archive.namelist())
    numbers = np.abs(np.array(re.findall(r"(?<![\w.])\d*\.\d+(?:[eE][-+]?\d+)?", everything), dtype=float))
    # An answer that is just a parameter, or a steady state that is given, cannot be hidden.
    stored = Stored(copy)
    constants = [name for name in stored.names if name.startswith(("ss_", "built_")) and not stored.formula(name)]
    # A steady state without a closed form is given once for each set of parameters.
    constants += [
        name
        for name in stored.names
        if name.startswith("ss_") and "xlrbc_parameter_set" in (stored.formula(name) or "")
    ]
    given = [
        abs(stored[name]) for name in (*constants, *{"kappa"} & stored.names.keys()) if isinstance(stored[name], float)
    ]
    result = next(name for name in ("sim_y", "path_y", "sim_x", "path_x", "sim_pd", "sim_u") if name in key)
    for name, value in [*((name, key[name]) for name in names), *((x, key[x]) for x in ["sd_y"] if x in key)]:
        if round(value, 5) != pytest.approx(value, abs=1e-12) and not np.isclose(given, abs(value), rtol=1e-9).any():
            assert not np.isclose(numbers, abs(value), rtol=1e-9, atol=0).any(), name
    # The derivative of an exponential can be a side of the model's own equation, which the student must see.
    long_answers = [formula[1:] for formula in answers.values() if len(formula) > 35 and "EXP(" not in formula]
    assert not [formula for formula in long_answers if formula.replace("<", "&lt;") in everything]
    assert "steady_state_model" not in everything
    assert renamed_answers(stored, answers) == []

    listed = set(stored.values("Exercises", "C"))
    needed = {name for formula in answers.values() for name in REFERENCE.findall(formula) if name in stored.names}
    assert needed | set(names) <= listed

    solved = blank.type_in(answers)
    assert solved["status"].startswith("OK")
    assert solved[result] == pytest.approx(key[result])
    assert "does not hold yet" not in solved.values("Exercises", "E")
    assert solved.values("Exercises", "E").count("✓ right") == len(names)
    choose_parameters(solved, "set 2")
    assert solved["status"].startswith("OK")
    assert solved.values("Exercises", "E").count("✓ right") == len(names)
    assert solved[names[0]] != pytest.approx(key[names[0]])
    hand_in(copy, answers)
    assert lost(graded(folder)[0]["1"]) == set()

    solved.type_in({names[0]: f"=1.1*({answers[names[0]][1:]})+0.01"})
    assert not solved["status"].startswith("OK")
    assert "does not hold yet" in solved.values("Exercises", "E")
    assert "✗ not yet" in solved.values("Exercises", "E")


def test_a_key_is_a_whole_workbook_that_can_be_checked(folder):
    assert xlrbc.check(folder / "keys" / "007.xlsx").ok


def test_solows_initial_steady_state_stays_live_without_showing_its_closed_form():
    folder = xlrbc.assign("solow", roster=written("class.csv", "id\n1\n"), output="set", periods=20).folder
    copy, key = Stored(folder / "students" / "1.xlsx"), Stored(folder / "keys" / "1.xlsx")
    answers = {name: key.formula(name) for name in exercises(folder)}
    assert xlrbc.check(key.path).ok
    shown = edited(copy.path, {"stage1_k": key.formula("stage1_k")}, "shown.xlsx")
    assert renamed_answers(Stored(shown), answers) == ["{}!{}".format(*copy.places("stage1_k")[0])]
    assert not [x for x in "kyicwr" if re.search(r"[-+*/^]", copy.formula(f"stage1_{x}"))]
    changed = InIronCalc(edited(copy.path, answers | {"initval_s": 0.1}))
    break_even = (1 + key["g"]) * (1 + key["n"]) - 1 + key["delta"]
    assert changed["stage1_k"] == pytest.approx((0.1 / break_even) ** (1 / (1 - key["alpha"])))


def test_a_typed_parameter_loses_its_tick_at_the_markers_parameters_and_is_named(folder):
    key = Stored(folder / "keys" / "007.xlsx")
    answers = {name: key.formula(name) for name in exercises(folder)[:8]} | {"ss_i": f"={key['delta']}*ss_k"}
    workbook = InIronCalc(hand_in(folder / "students" / "007.xlsx", answers))

    def crosses():
        rows = [address[1:] for address in workbook.cells("Exercises") if address.startswith("E")]
        return [workbook.at("Exercises", f"C{x}") for x in rows if workbook.at("Exercises", f"E{x}") == "✗ not yet"]

    assert crosses() == []
    choose_parameters(workbook, "set 1")
    assert crosses() == ["ss_i"]
    assert lost(graded(folder)[0]["007"]) & answers.keys() == {"ss_i"}
    assert f"you typed {key['delta']} for delta" in Path("grades-feedback/007.txt").read_text()


def test_a_students_charts_stay_where_the_keys_are_and_each_blank_is_described(folder):
    copy, key = (Stored(folder / kind / "007.xlsx") for kind in ("students", "keys"))
    first, second = (re.findall(rb"<xdr:from>.*?</xdr:to>", x.parts["xl/drawings/drawing1.xml"]) for x in (copy, key))
    assert first == second != []
    rows = [address[1:] for address in copy.cells("Exercises") if address.startswith("C")]
    described = {copy.at("Exercises", f"C{row}"): copy.at("Exercises", f"A{row}") for row in rows}
    assert all(re.search(r": .*[a-z]{3}", described[name]) for name in exercises(folder))
    assert "capital" in described["ss_k"]


def test_a_lecturers_model_folder_is_assigned_with_its_own_ranges():
    assert run("new", "mine", "--from", "solow").exit_code == 0
    roster = written("class.csv", "id\n1\n")
    own, built_in = (
        xlrbc.assign(model, roster=roster, output=f"{model}-set", periods=12, sheets="diagram").manifest
        for model in ("mine", "solow")
    )
    assert (own.students, own.exercises) == (built_in.students, built_in.exercises)


def test_a_calibration_target_is_given_since_no_equation_determines_it():
    roster = written("class.csv", "id\n1\n")
    folder = xlrbc.assign(INPUTS / "news-macros.mod", roster=roster, output="set", blocks=["steady-state"]).folder
    assert exercises(folder) == ["ss_k", "ss_y", "ss_c", "ss_mu", "chi", "ss_y_ahead"]
    copy = Stored(folder / "students" / "1.xlsx")
    assert copy["ss_l"] == copy["l_target"]


def test_feedback_comes_block_by_block(folder):
    key = Stored(folder / "keys" / "007.xlsx")
    steady_state = {name: key.formula(name) for name in exercises(folder)[:8]}
    workbook = InIronCalc(edited(folder / "students" / "007.xlsx", steady_state))
    verdicts = workbook.values("Exercises", "E")
    assert (verdicts.count("holds"), verdicts.count("does not hold yet")) == (8, 0)
    assert workbook["sim_c"][0] == "…"
    assert isinstance(workbook["sim_z"][0], float)


def test_a_late_student_changes_nobody_else(folder):
    shutil.copytree(folder, "set")
    late = written("late.csv", ROSTER.replace("007;", "5;Late;Comer\r\n007;"))
    assert "--add" in refusal("assign", "--roster", late, "-o", "set")
    assert "another model" in refusal("assign", "--roster", late, "-o", "set", "--add", "--seed", 2)
    assert "Wrote 1 workbook" in run("assign", "--roster", late, "-o", "set", "--add", "--periods", 20).stdout
    xlrbc.assign(roster=late, output="fresh", periods=20)
    for file in ("students/007.xlsx", "keys/ab-12.xlsx"):
        assert (folder / file).read_bytes() == Path("set", file).read_bytes() == Path("fresh", file).read_bytes()
    students = json.loads(Path("set/assignment.json").read_text())["students"]
    assert len({tuple(student["parameters"].values()) for student in students}) == 4


def test_the_lecturer_chooses_blocks_and_fixes_parameters():
    roster = written("class.csv", "id\n1\n")
    assert run("assign", "--roster", roster, "-o", "set", "--blocks", "hours,rule", "--set", "beta=0.95").exit_code == 0
    copy = Stored("set/students/1.xlsx")
    assert exercises(Path("set")) == ["d_1", "d_2", "d_3", "c_on_k", "c_on_z"]
    assert (copy["beta"], copy["ss_r"]) == (0.95, pytest.approx(1 / 0.95 - 1))
    assert "Did you mean eigenvalues?" in refusal("assign", "--roster", roster, "-o", "other", "--blocks", "eigenvalue")
    assert "not part of an assignment" in refusal("assign", "--roster", roster, "-o", ".", "--force")
    assert "student's exercise" in refusal("check", copy.path)


def test_a_parameter_that_is_set_is_the_same_for_everyone_even_at_the_models_own_value():
    run("new", "mine")
    roster, own = written("class.csv", "id\n1\n2\n"), {"alpha": 0.3, "beta": 0.96, "rho": 0.9, "sigma": 0.01}

    def assigned(model, inputs):
        assignment = xlrbc.assign(
            model, roster=roster, output="set", inputs=inputs, periods=10, sheets="model", force=True
        )
        first, second = (student.parameters for student in assignment.manifest.students)
        return {name for name in own if first[name] == second[name]}, " ".join(assignment.notes)

    assert assigned("mine", {"beta": xlrbc.solve("mine").parameters["beta"]})[0] == {"beta"}
    same, notes = assigned("mine", own)
    assert (same, "all students get the same values" in notes) == (own.keys(), True)
    others = written(
        "others.toml", 'model = "mine"\n[parameters]\nalpha = 0.31\nbeta = 0.91\nrho = 0.71\nsigma = 0.031'
    )
    same, notes = assigned(others, {"rho": 0.5})
    assert (same, "alpha, beta, sigma vary around your values" in notes) == ({"rho"}, True)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("id,name\nab,A\nAB,B", "row 3: duplicate id"),
        ("id,name\n,A", "has no id"),
        ("id,name\n1.23E+11,A", "rounded"),
        ("name\nA", "--id-column"),
        ("id,name\n", "no students"),
    ],
)
def test_a_bad_roster_is_explained(text, cause):
    assert cause in refusal("assign", "--roster", written("class.csv", text), "-o", "set")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "windows-1252"])
@pytest.mark.parametrize("separator", [",", ";", "\t"])
def test_a_roster_as_course_systems_export_it(encoding, separator):
    text = 'Student|ID|Section\r\n    Points Possible||\r\n"Müller, Zoë"|="007"|A\r\n'.replace("|", separator)
    [student] = read_roster(written("class.csv", text, encoding)).students
    assert (student.id, student.name) == ("007", "Müller, Zoë")


def test_a_stray_byte_does_not_garble_the_other_names():
    Path("class.csv").write_bytes("id,name\n1,Zoë Müller\n".encode() + "2,José\n".encode("windows-1252"))
    assert [student.name for student in read_roster(Path("class.csv")).students] == ["Zoë Müller", "José"]


def test_ids_in_a_workbook_keep_their_zeros():
    workbook = openpyxl.Workbook()
    for row in [["Class list"], ["Student number", "Name"], ["007", "A"], [42, "B"], [123456789012, "C"]]:
        workbook.active.append(row)
    workbook.active["A4"].number_format = "0000"
    workbook.save("class.xlsx")
    assert [student.id for student in read_roster(Path("class.xlsx")).students] == ["007", "0042", "123456789012"]
