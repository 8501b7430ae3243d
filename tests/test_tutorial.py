"""The tutorial "Write your own model", followed from an empty folder."""

import csv
import re
import shlex
import shutil
import warnings
from pathlib import Path

import pytest
from sheets import InIronCalc, edited
from support import EXAMPLES, ROOT, refusal, run

FOLDER = Path("overshooting")
TUTORIAL = (ROOT / "docs" / "write-your-own-model.md").read_text()


def follow_the_tutorial():
    replaced = set()
    for language, name, text in re.findall(r"```(\w+) ?(\S*)\n(.*?)```", TUTORIAL, re.DOTALL):
        if language == "console":
            for command in text.splitlines():
                result = run(*shlex.split(command)[1:])
                assert (result.exit_code, "Warning" in result.output) == (0, False), result.output
            continue
        file = Path(name) if language == "csv" else FOLDER / name
        file.write_text(f"{file.read_text()}\n{text}" if name in replaced else text)
        replaced.add(name)


def test_the_tutorial_ends_with_the_example_folder_and_does_what_it_says():
    follow_the_tutorial()
    for file in (EXAMPLES / "dornbusch").iterdir():
        assert (FOLDER / file.name).read_text() == file.read_text()
    with Path("grades.csv").open(encoding="utf-8-sig") as marks:
        assert [(row["score"], row["max"]) for row in csv.DictReader(marks)] == [("3", "3")] * 2

    # With lambda*theta*delta = 1/6, s(1 + s) = 6 has the root s = 2, so e jumps by three times the change in m.
    workbook = InIronCalc(edited("overshooting.xlsx", {"lambda": 4 / 3}))
    assert [workbook["path_e"][0], workbook["impact"]] == pytest.approx([0.3, 0.3])

    lesson = FOLDER / "lesson.md"
    lesson.write_text(lesson.read_text().replace("= (p - m)/lambda", "= (m - p)/lambda"))
    assert "lesson.md, line" in refusal("handout", FOLDER, "-o", "other.pdf")


def replace_in(file, old, new):
    assert file.read_text().count(old) == 1, old
    file.write_text(file.read_text().replace(old, new))


def test_the_tutorials_changes_put_output_into_money_demand():
    shutil.copytree(EXAMPLES / "dornbusch", FOLDER)
    for name, old, new in re.findall(r"^\| `(.*?)` \| `(.*?)` \| `(.*?)` \|$", TUTORIAL, re.MULTILINE):
        replace_in(FOLDER / name, old, new)
    label = re.search(r"add the line `(.*?)` under", TUTORIAL)[1]
    replace_in(FOLDER / "model.toml", "[parameters]\n", f"[parameters]\n{label}\n")
    for command in (["build"], ["handout", "--solutions", "-o", "note.md"]):
        result = run(*command, FOLDER)
        assert (result.exit_code, "Warning" in result.output) == (0, False), result.output
    assert "rises by 16.9%" in Path("note.md").read_text()
    workbook = InIronCalc(edited("overshooting.xlsx", {"phi": 0.8}))
    assert workbook["impact"] == pytest.approx(workbook["path_e"][0])
    # The locus divides by 1 - phi*delta.
    with warnings.catch_warnings(action="error", category=RuntimeWarning):
        assert "'Δe = 0' has no value" in " ".join(refusal("build", FOLDER, "--set", "phi=2", "-o", "x.xlsx").split())


def test_a_beginners_slips_are_explained(monkeypatch):
    shutil.copytree(EXAMPLES / "dornbusch", FOLDER)
    shutil.copy(EXAMPLES / "my.mod", "week8.mod")
    assert "Did you mean week8.mod?" in refusal("solve", "week8")
    assert "no spaces around the =" in refusal("solve", "hansen", "--set", "beta", "=", "0.98")
    assert "between double quotes" in run("solve", "my", "model").output
    replace_in(FOLDER / "lesson.md", "  label: money", "label: money")
    assert "line 9: the option label is not indented" in refusal("handout", FOLDER, "-o", "note.md")
    monkeypatch.chdir(FOLDER)
    assert "You are inside that folder" in refusal("solve", FOLDER)


def test_a_changed_copy_of_a_built_in_model_is_told_how_to_get_a_note():
    run("new", "mine", "--from", "hansen")
    replace_in(Path("mine/model.mod"), "rho*log(z(-1))", "rho^2*log(z(-1))")
    assert "rename lesson.md to old-lesson.md" in " ".join(refusal("handout", "mine", "-o", "note.md").split())
    Path("mine/lesson.md").rename("mine/old-lesson.md")
    assert run("handout", "mine", "-o", "note.md").exit_code == 0
