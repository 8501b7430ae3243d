"""A folder's own formulas are doubted once its equations have changed."""

import re
from pathlib import Path

import pytest
from sheets import InIronCalc, edited
from support import EXAMPLES, MODELS, PATH_MODELS, refusal, run, settings_of, written

import xlrbc
from xlrbc.config.catalog import built_in
from xlrbc.config.checksum import checksum_of

DOUBT = "were written for other equations"
MODEL = """
var y x; varexo e; parameters rho share weight;
rho = 0.5; share = 0.25; weight = 1 - share;
model;
  x = rho*x(-1) + e;
  y = weight*x;
end;
shocks; var e; stderr 1; end;
stoch_simul(order=1);
"""
QUANTITY = '[quantities.impact]\nformula = "1 - share"\nblock = "impact"\n'


def replace_in(name, old, new):
    file = Path("mine", name)
    assert old in file.read_text()
    file.write_text(file.read_text().replace(old, new))


@pytest.fixture
def folder():
    run("new", "mine", "--from", written("mine.mod", MODEL))
    with Path("mine/model.toml").open("a") as toml:
        toml.write(QUANTITY)
    return "mine"


def is_doubted(folder):
    return any(DOUBT in note for note in xlrbc.solve(folder).notes)


@pytest.mark.parametrize("name", [*MODELS, *PATH_MODELS])
def test_the_checksum_that_copies_of_a_built_in_folder_hold_still_fits(name):
    assert settings_of(name)["equations_checksum"] == checksum_of(built_in(name)[0])


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("weight*x", "weight*x(-1)", True),
        ("weight*x", "2*weight*x", True),
        ("1 - share", "1 - share^2", True),
        ("rho = 0.5", "rho = 1/4", False),
        ("stderr 1", "stderr 2", False),
        ("y = weight*x;", "[name='Output'] y=( weight * x ); // a comment", False),
        ("  x = rho*x(-1) + e;\n  y = weight*x;", "y = weight*x; x = rho*x(-1) + e;", False),
    ],
)
def test_only_a_change_of_the_equations_raises_the_warning(folder, old, new, expected):
    replace_in("model.mod", old, new)
    assert is_doubted(folder) == expected


def test_every_command_warns_until_the_new_checksum_is_typed(folder):
    replace_in("model.mod", "weight*x", "2*weight*x")
    small = ["--periods", 20]
    for command in (
        ["build", folder, *small],
        ["check", "mine.xlsx"],
        ["solve", folder],
        ["handout", folder, *small, "-o", "note.md"],
        ["page", folder, *small],
        ["plot", folder, "-o", "figure.svg"],
        ["calibrate", folder, "--target", "sd(x)=1.2", "--free", "rho", "-o", "calibrated.toml"],
    ):
        result = run(*command)
        assert (result.exit_code, " ".join(result.output.split()).count(DOUBT)) == (0, 1), command
    assert "is right" not in run("check", "mine.xlsx").output
    assert DOUBT in Path("note.md").read_text()
    status = InIronCalc(edited("mine.xlsx", {"rho": 0.9}))["status"]
    assert status.startswith("Caution: the quantities in mine/model.toml")
    roster = written("class.csv", "id\n1\n")
    assert DOUBT in " ".join(refusal("assign", folder, "--roster", roster, "-o", "set").split())

    line = r'equations_checksum = "\w+"'
    replace_in("model.toml", re.search(line, Path("mine/model.toml").read_text())[0], re.search(line, status)[0])
    assert xlrbc.build(folder, periods=20).status.startswith("OK")


@pytest.mark.parametrize("removed", ["equations_checksum", "[quantities.impact]"])
def test_a_folder_without_a_checksum_or_without_formulas_gets_no_warning(folder, removed):
    replace_in("model.mod", "weight*x", "2*weight*x")
    replace_in("model.toml", *((QUANTITY, "") if removed in QUANTITY else (f"\n{removed}", "\n#")))
    assert not is_doubted(folder)


@pytest.mark.parametrize("source", [[], ["--from", EXAMPLES / "dornbusch"]], ids=["starter", "example"])
def test_a_new_folder_starts_without_the_warning_and_an_empty_checksum_asks_for_it(source):
    run("new", "mine", *source)
    assert not is_doubted("mine")
    line = re.search(r'equations_checksum = "\w+"', Path("mine/model.toml").read_text())[0]
    replace_in("model.toml", line, 'equations_checksum = ""')
    assert any(line in note for note in xlrbc.solve("mine").notes)
