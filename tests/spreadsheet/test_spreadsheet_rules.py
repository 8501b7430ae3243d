"""The rules of docs/spreadsheet-rules.md, each on the written file."""

import functools
import io
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from openpyxl.formula import Tokenizer
from openpyxl.utils import column_index_from_string
from openxml_audit import OpenXmlValidator
from sheets import InIronCalc, Stored, cells, edited
from support import INPUTS, MODELS, PATH_MODELS, needs_libreoffice, written

import xlrbc
from xlrbc.spreadsheet import libreoffice

EXCEL_2007 = set(
    re.findall(
        r"\w+",
        """ABS ACOS AND ASIN ATAN AVERAGE CHOOSE CORREL COS COUNT COUNTA COUNTIF ERF EXACT EXP IF IFERROR INT INTERCEPT
        INDEX ISBLANK ISLOGICAL ISNUMBER ISTEXT MATCH
        LEFT LN LOG10 MAX MEDIAN MIN MINVERSE MMULT MOD NORMDIST NORMSDIST NORMSINV OR RAND ROUND SIGN SIN SLOPE
        SQRT STDEV STEYX SUM SUMPRODUCT SUMSQ TAN TRANSPOSE TRIM UPPER""",
    )
)
TAKE_RANGES = set(
    re.findall(r"\w+", "CORREL COUNT COUNTA COUNTIF INTERCEPT MAX MIN MMULT SLOPE STDEV STEYX SUM SUMPRODUCT SUMSQ")
) | {"INDEX", "MATCH"}
CELL, POINT = r"<c r=[^>]*?(?:/>|>.*?</c>)", r"<c:pt .*?</c:pt>"
AWKWARD = """
var y (long_name='=1+1') rc1 (long_name='<b>&"_x0041_') R;
varexo eps1;
parameters rho1 r c TRUE status seed sd_y a;
rho1 = 0.5; r = 2; c = 3; TRUE = 1; status = 1; seed = 1; sd_y = 1; a = 0.01;
model;
[name='=HYPERLINK("x")'] y = rho1*y(-1) + TRUE*status*seed*sd_y*eps1;
rc1 = -r^2 + (r^c)^r + -y^2 + r^-c + log(c);
R = LONG + NESTED;
end;
shocks; var eps1; stderr 1; end;
stoch_simul(order=1);
""".replace("LONG", " + ".join(f"exp(a*y*{i}.12345678901)*rho1*rho1*rho1*rho1*rho1*rho1*rho1*rho1" for i in range(150)))
AWKWARD = AWKWARD.replace("NESTED", "sin(" * 70 + "y" + ")" * 70)


@pytest.fixture(scope="module")
def awkward(tmp_path_factory):
    folder = tmp_path_factory.mktemp("awkward")
    return xlrbc.build(written(folder / "awkward.mod", AWKWARD), folder / "awkward.xlsx", periods=20).path


@pytest.fixture(scope="module")
def extras(tmp_path_factory, awkward):
    folder = tmp_path_factory.mktemp("extras")
    xlrbc.assign(
        "fiscal", roster=written(folder / "class.csv", "id,name\n007,=1+1\n"), output=folder / "set", periods=20
    )
    hours = "date,y,i,l\n" + "".join(f"{1980 + t},{100 + t + t % 3},{20 + t % 4},{50 + t % 5}\n" for t in range(30))
    with_data = xlrbc.build("growth", folder / "data.xlsx", data=written(folder / "=data.csv", hours)).path
    others = {"exact": {"exact": True, "compare": ["hokari", "rho=0.5"]}, "small": {"sheets": "model"}}
    more = {name: xlrbc.build("hansen", folder / f"{name}.xlsx", **options).path for name, options in others.items()}
    return more | {"awkward": awkward, "student": folder / "set" / "students" / "007.xlsx", "data": with_data}


@pytest.fixture(
    params=[*MODELS, *PATH_MODELS, "linear-nk", "functions", "awkward", "student", "data", "exact", "small"],
    scope="module",
)
def file(request, built, extras):
    return extras.get(request.param) or built(
        request.param if request.param in (*MODELS, *PATH_MODELS) else INPUTS / f"{request.param}.mod"
    )


def thinned(file, kind_of, patterns):
    """A copy with the first of each kind of element. A long table repeats a few kinds thousands of times."""
    seen, copy = set(), io.BytesIO()

    def firsts(xml, pattern):
        pieces = re.split(f"({pattern})", xml, flags=re.DOTALL)
        kinds = kind_of("<|>".join(pieces[1::2])).split("<|>")
        for index, kind in zip(range(1, len(pieces), 2), kinds, strict=len(pieces) > 1):
            pieces[index] *= kind not in seen
            seen.add(kind)
        return "".join(pieces)

    with zipfile.ZipFile(file) as source, zipfile.ZipFile(copy, "w") as target:
        for name in source.namelist():
            target.writestr(name, functools.reduce(firsts, patterns, source.read(name).decode()))
    return copy


@functools.cache
def with_one_of_each_formula(path):
    shape = functools.partial(re.sub, r"(?<=[A-Z$])\d+|(?<=<v>)[-.\deE+]+(?=<)", "")
    return thinned(path, shape, [CELL, POINT])


@functools.cache
def opened(path):
    workbook = openpyxl.load_workbook(with_one_of_each_formula(path))
    found = [cell.value for sheet in workbook for cell in sheet._cells.values() if cell.data_type == "f"]
    formulas = {re.sub(r"\$?[A-Z]+\$?\d+", "A1", getattr(x, "text", x)): x for x in found}.values()
    texts = [(getattr(formula, "text", formula), not isinstance(formula, str)) for formula in formulas]
    return workbook, [(text, Tokenizer(text).items, is_array) for text, is_array in texts]


def parts(path, pattern):
    with zipfile.ZipFile(path) as archive:
        return [archive.read(name).decode() for name in archive.namelist() if re.search(pattern, name)]


def test_the_file_follows_the_schema(file, extras):
    markup = functools.partial(re.sub, r'[-+\d.]+|(?<=r=")[A-Z]+|(?<=>)[^<]+', "")
    copy = thinned(with_one_of_each_formula(file), markup, [CELL, r"<row [^>]*></row>", POINT])
    Path("thinned.xlsx").write_bytes(copy.getvalue())
    result = OpenXmlValidator().validate(file if file == extras["small"] else "thinned.xlsx")
    assert result.is_valid, result.errors
    assert not parts(file, "vba|externalLink")


def test_every_formula_has_its_value_stored(file):
    for sheet in parts(file, r"worksheets/sheet"):
        assert sheet.count("</f>") == sheet.count("</f><v>")
        assert 't="e"' not in sheet


def test_names_are_legal_in_excel(file):
    names = list(opened(file)[0].defined_names)
    assert len({name.lower() for name in names}) == len(names)
    for name in names:
        assert re.fullmatch(r"[A-Za-z_]\w{0,254}", name)
        assert not re.match(r"(r|c|rc)\d", name, re.IGNORECASE)
        assert not re.fullmatch(r"r\d*|c\d*|r\d*c\d*|true|false", name, re.IGNORECASE)
        address = re.fullmatch(r"([A-Za-z]{1,3})(\d+)", name)
        assert not (address and column_index_from_string(address[1]) <= 16384 and 0 < int(address[2]) <= 2**20), name


def test_only_functions_of_excel_2007(file):
    used = {token.value[:-1] for _, tokens, _ in opened(file)[1] for token in tokens if token.type == "FUNC"}
    assert used - {""} <= EXCEL_2007


def test_a_range_meets_scalar_work_only_in_an_array_formula(file):
    workbook, formulas = opened(file)
    ranges = {name for name, definition in workbook.defined_names.items() if ":" in definition.attr_text}
    for text, tokens, is_array in formulas:
        inside = []
        for index, token in enumerate(tokens):
            if token.subtype == "OPEN":
                inside.append(token.value[:-1])
            elif token.subtype == "CLOSE":
                inside.pop()
            elif token.subtype == "RANGE" and (":" in token.value or token.value in ranges) and not is_array:
                whole_argument = "OPERATOR" not in tokens[index - 1].type + tokens[index + 1].type
                assert whole_argument and inside[-1] in TAKE_RANGES, text
        assert is_array or not re.search("MINVERSE|TRANSPOSE", text), text
    assert not parts(file, "metadata")


def test_sheet_names_are_quoted(file):
    workbook, formulas = opened(file)
    references = [token.value for _, tokens, _ in formulas for token in tokens if token.subtype == "RANGE"]
    references += [definition.attr_text for definition in workbook.defined_names.values()]
    assert all(reference.startswith("'") for reference in references if "!" in reference)


def test_formulas_are_within_excels_sizes(file):
    for text, tokens, _ in opened(file)[1]:
        assert len(text) <= 8192
        depth = 0
        for token in tokens:
            depth += (token.subtype == "OPEN") - (token.subtype == "CLOSE")
            assert depth <= 64
            assert token.subtype != "TEXT" or len(token.value) <= 257


def test_validation_is_within_excels_sizes_and_covers_every_input(file):
    for sheet in opened(file)[0]:
        rules = sheet.data_validations.dataValidation
        assert all(len(text or "") <= 255 for rule in rules for text in (rule.formula1, rule.prompt, rule.error))
    workbook = opened(file)[0]
    inputs = [name.removeprefix("built_") for name in workbook.defined_names if name.startswith("built_")]
    assert len(inputs) >= 4
    for name in inputs + [name for name in workbook.defined_names if name.startswith(("typed_", "exo_"))]:
        # A name that had to be changed has its '_' in another place after 'built_'.
        [cell, *_] = cells(
            workbook, next(x for x in (name, name.rstrip("_"), f"_{name}") if x in workbook.defined_names)
        )
        assert any(cell.coordinate in rule.sqref for rule in cell.parent.data_validations.dataValidation), name


def test_only_fonts_that_every_system_can_match(file):
    fonts = re.findall(r'<font>.*?<sz val="([\d.]+)".*?<name val="([^"]*)"', parts(file, "styles.xml")[0])
    assert "<scheme" not in parts(file, "styles.xml")[0]
    assert fonts[0] == ("10", "Arial")
    assert {name for _, name in fonts} <= {"Arial", "Times New Roman", "Courier New"}


def test_no_number_format_has_a_condition(file):
    assert "[" not in "".join(re.findall(r'formatCode="([^"]*)"', parts(file, "styles.xml")[0]))


def test_charts_have_titles_units_alt_text_and_data(file):
    charts, is_exercise = parts(file, r"charts/chart\d"), "Exercises" in opened(file)[0]
    assert (
        sum(len(re.findall(r'descr="[^"]{20,}"', drawing)) for drawing in parts(file, r"drawings/drawing\d+.xml$"))
        == len(charts)
        > 0
    )
    stored = Stored(file)
    for chart in charts:
        assert chart.count("<c:title>") == 3
        for address, points in re.findall(r"<c:f>([^<]*)</c:f><c:\w+Cache>(.*?)</c:\w+Cache>", chart):
            # Curves with their own x values leave the other rows of their column empty.
            filled = [index for index, place in enumerate(stored.places(address)) if stored.at(*place) is not None]
            assert is_exercise or list(map(int, re.findall(r'<c:pt idx="(\d+)"', points))) == filled != []
        assert chart.count("<c:f>") == len(re.findall(r"</c:f><c:\w+Cache>", chart))


def test_a_chart_has_one_column_of_x_values(file):
    for chart in parts(file, r"charts/chart\d"):
        assert len(set(re.findall(r"<c:xVal><c:\w+Ref><c:f>([^<]*)", chart))) == 1


def reach(chart, axis):
    """The rows or columns that a chart lies over, counted from 1."""
    first, last = chart.anchor._from, chart.anchor.to
    return range(getattr(first, axis) + 1, getattr(last, axis) + 1 + bool(getattr(last, f"{axis}Off")))


def test_no_page_break_is_drawn_on_the_screen(file):
    for sheet in opened(file)[0]:
        assert not sheet.row_breaks.brk
        assert not sheet.print_title_rows


def test_no_chart_covers_a_cell(file):
    covered = [
        (sheet, row, column)
        for sheet in opened(file)[0]
        for chart in sheet._charts
        for row in reach(chart, "row")
        for column in reach(chart, "col")
    ]
    assert covered
    assert not [place for place in covered if place[0].cell(*place[1:]).value is not None]


def test_a_waiting_chart_in_percent_has_a_sober_axis(extras):
    charts = [chart for sheet in opened(extras["student"])[0] for chart in sheet._charts]
    in_percent = [chart.x_axis for chart in charts if "%" in chart.x_axis.number_format.formatCode]
    assert in_percent
    # The widest is the Laffer curve's, whose tax rates end at 100%.
    assert all(axis.scaling.max <= 1 for axis in in_percent)


def test_every_sheet_is_set_up_for_reading_and_printing(file):
    stored = Stored(file)
    for sheet in opened(file)[0]:
        assert sheet.freeze_panes
        assert sheet.page_setup.orientation == "landscape"
        assert sheet.sheet_properties.pageSetUpPr.fitToPage
        assert sheet.sheet_state == ("hidden" if sheet.title == "Record" else "visible")
        assert sheet.title == "Model" or stored.formula(f"{sheet.title}!A2") == "=status"


def test_names_follow_the_documented_rule(built, awkward):
    workbook = Stored(built(INPUTS / "linear-nk.mod"))
    assert [workbook[name] for name in ("tau1_", "phi1_", "Phi1__", "c_", "rc_")] == [1, 1.5, 0.125, 0.8, 0.5]
    assert all(name in workbook for name in ("ss_r", "ss_R_", "irf_R_eps1_", "eps_eps1"))
    workbook = Stored(awkward)
    assert workbook["status"].startswith("OK")
    assert (workbook["status_"], workbook["sd_y_"], workbook["sd_y"]) == (1, 1, pytest.approx((4 / 3) ** 0.5))


def test_powers_and_logarithms_mean_what_they_mean_in_dynare(awkward):
    assert InIronCalc(awkward)["ss_rc1"] == pytest.approx(-4 + 64 + 0.125 + 1.0986122886681098)


def test_text_stays_text(awkward, extras):
    texts = [cell.value for sheet in opened(awkward)[0] for cell in sheet._cells.values() if cell.data_type == "s"]
    assert "=1+1 (y)" in texts
    assert any('=HYPERLINK("x")' in text for text in texts)
    assert not any(
        text.startswith(("=1+1", "=HYPERLINK", "=data.csv")) for path in extras.values() for text, *_ in opened(path)[1]
    )
    assert xlrbc.check(awkward).ok


def test_the_quotient_of_mod_stays_small(built):
    workbook = InIronCalc(edited(built("fiscal"), {"seed": 2147483646}))
    dividing = [
        (sheet, at)
        for sheet in workbook.sheets
        for at, cell in workbook.cells(sheet).items()
        if re.search(r"<f>.*MOD\(", cell[1])
    ]
    assert {sheet for sheet, _ in dividing} == {"Workings"}
    largest = max(workbook["seed"], *(workbook.at(*place) for place in dividing))
    assert (workbook["multiplier"] * largest + 46337**2) / workbook["modulus"] < 2**27


@needs_libreoffice
def test_libreoffice_is_made_to_calculate(built):
    with zipfile.ZipFile(built(short=True)) as source, zipfile.ZipFile("stale.xlsx", "w") as target:
        for name in source.namelist():
            target.writestr(name, re.sub(rb"<v>22\.89\d+</v>", b"<v>999</v>", source.read(name)))
    assert Stored("stale.xlsx")["kl"] == 999
    assert libreoffice.recalculate(Path("stale.xlsx"))["Model"][2, 3] == pytest.approx(22.8923355)


def test_pandas_sees_numbers(built):
    assert pd.read_excel(built(), header=None).iloc[2, 3] == pytest.approx(22.8923355)


@pytest.mark.parametrize("inputs", [{}, {"shock_mode": "random"}])
def test_two_builds_are_the_same_bytes(inputs):
    first = xlrbc.build(output="first.xlsx", inputs=inputs).path
    options = [f"--set={name}={value}" for name, value in inputs.items()]
    subprocess.run(
        [sys.executable, "-m", "xlrbc", "build", "-o", "second.xlsx", *options], check=True, capture_output=True
    )
    assert first.read_bytes() == Path("second.xlsx").read_bytes()
    assert first.stat().st_size < 1_000_000


def test_text_is_written_as_shared_strings(file):
    [table], sheets = parts(file, "sharedStrings"), "".join(parts(file, r"worksheets/sheet"))
    used = [int(index) for index in re.findall(r' t="s"><v>(\d+)</v>', sheets)]
    assert "inlineStr" not in sheets
    # An entry that no cell uses could give an answer away in a student's copy.
    assert set(used) == set(range(table.count("<si>")))
    assert f'count="{len(used)}" uniqueCount="{len(set(used))}"' in table
    assert "sharedStrings" in parts(file, "Content_Types")[0]
    assert "sharedStrings" in parts(file, "workbook.xml.rels")[0]
