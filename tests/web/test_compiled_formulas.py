"""Single formulas, compiled and run in Chromium, against IronCalc; and formulas that cannot be compiled."""

import json
import math
import re

import pytest
from scipy import special

from xlrbc.errors import InputError
from xlrbc.model.evaluate import _FUNCTIONS as MODEL_FUNCTIONS
from xlrbc.model.expression import Call, Name
from xlrbc.spreadsheet.embedded import recalculate
from xlrbc.spreadsheet.formulas import render
from xlrbc.spreadsheet.grid import Book, Range, Sheet
from xlrbc.web.bundle import bundle
from xlrbc.web.compiler import FUNCTIONS
from xlrbc.web.program import compile_book

# Column A has numbers, B a mixture with an empty cell, and C an error. E1:F2 can be inverted, and E3:F4 cannot.
CONSTANTS = {
    "A": [1.0, 2.0, 4.0, -8.0],
    "B": ["text", True, None, 3.0],
    "D": [2.0, 1.0, 7.0, 0.5],
    "E": [0.0, 3.0, 1.0, 2.0],
    "F": [2.0, 1.0, 2.0, 4.0],
}
SCALARS = [
    *("-2^2", "2^3^2", "2^-1", "-1*2^2", "1+2*3-4/8", "2-3-4", "+-3", "1E-3+.5", "1&2+3", "1<2=TRUE", "FALSE()"),
    *(
        "1/0",
        "1/(1/0)",
        "(1/0)^0",
        "B1^0",
        "(-8)^0.5",
        "B1+1",
        "B2+1",
        "B3+1",
        "B3",
        '"2"*3',
        "-B1",
        "C2*0",
        "EXP(1000)",
    ),
    *("0.1+0.2=0.3", "B1>9", "B2>B1", 'B1="TEXT"', 'B3=""', "B3=0", "C2=1", "A1<>A2", "A2<=2", "A2>=3", "rate*2"),
    *('"a ""b"" "&A2&B2&B3&0.25', 'C2&"x"', '"A1"&"rate"', 'EXACT("a","A")', 'TRIM("  a   b ")', 'UPPER("é")'),
    *('LEFT("abc",2)', 'LEN("abc")', "IF(A1,2,1/0)", "IF(B3,1)", "IF(B1,1,2)", "IF(C2,1,2)", 'IFERROR(C2,"none")'),
    *("IFERROR(A1,1/0)", "CHOOSE(2,1/0,5)", "CHOOSE(3,1,2)", "AND(A1,B2)", "AND(A1:A4,0)", "OR(B1:B3)", "OR(0,C2)"),
    *("NOT(A1)", "ISBLANK(B3)", "ISERROR(C2)", "ISLOGICAL(B2)", "ISNUMBER(B1)", "ISNUMBER(C2)", "ISTEXT(B1)", "NA()"),
    *("SUM(A1:B4)", "SUM(B1)", "SUM(C1:C4)", "SUMSQ(A1:A4,2)", "MAX(B1:B3)", "MAX(A4,B1)", "MIN(A1:B4)", "MAX(C1:C4)"),
    *("AVERAGE(A1:B4)", "AVERAGE(B1:B3)", "STDEV(A1:A4)", "STDEV(A1)", "COUNT(A1:C4)", "COUNTA(A1:C4)", "PI()"),
    *(
        'COUNTIF(A1:B4,"<2.5")',
        "COUNTIF(A1:A4,2)",
        'COUNTIF(A1:B4,"text")',
        "CORREL(A1:A4,D1:D4)",
        "SLOPE(A1:A4,D1:D4)",
    ),
    *("INTERCEPT(A1:A4,D1:D4)", "STEYX(A1:A4,D1:D4)", "SUMPRODUCT(A1:A4,D1:D4)", "SUMPRODUCT(A1:A4,D1:D3)"),
    *(
        "SUMPRODUCT(MMULT(E1:F1,E1:F2),E2:F2)",
        "INDEX(A1:B4,4,2)",
        "INDEX(E1:F1,2)",
        "MATCH(4,A1:A4,0)",
        "MATCH(3,A1:A3)",
    ),
    *("MATCH(9,A1:A4,0)", "MOD(-7,3)", "MOD(7,0)", "MOD(48271*2147483646,2147483647)", "INT(-1.5)", "ROUND(-2.5,0)"),
    *("ROUND(1234.567,-2)", "ROUND(0.123456789,6)", "ABS(A4)", "ABS(B1)", "SIGN(A4)", "SQRT(A3)", "SQRT(A4)", "LN(0)"),
    *(
        "LN(A2)",
        "LOG10(A3)",
        "ASIN(2)",
        "NORMSINV(1)",
        "NORMDIST(1,0.5,2,FALSE)",
        "ACOSH(2)",
        "MEDIAN(A1:A4)",
        "MEDIAN(10,A2,9)",
    ),
    *(f"{name}(0.3)" for name in "EXP SIN COS TAN ASIN ACOS ATAN SINH COSH TANH ASINH ATANH".split()),  # noqa: SIM905
]
ARRAYS = [
    *("E1:F2*A1:A2", "E1:F2-E1:F1", "A1:A2*E1:F1", "2^E1:F2", "-E1:F2", "1/E1:F2", "E1:F2+A1:B2", "E1:F2>1", "A1+A2"),
    *("LN(E1:F2)", "ABS(E1:F2-2)", "IF(E1:F2>1,E1:F2,-1)", "IF(A1,E1:F2,0)", "IFERROR(1/E1:F2,9)", "TRANSPOSE(E1:F2)"),
    *("CHOOSE(2,E1:F2,E3:F4)", "MMULT(E1:F2,E3:F4)", "MMULT(A1:A2,E1:F1)", "MMULT(E1:F2,A1:A4)", "MMULT(A1:B2,E1:F2)"),
    *("MINVERSE(E1:F2)", "MINVERSE(E3:F4)", "MINVERSE(A1:B2)", "MMULT(TRANSPOSE(E1:F2),MINVERSE(E1:F2))"),
    "SUM(ABS(E1:F2)*(E1:F2>1))",
]


def book_of(scalars, arrays=()):
    """Return a book with the formulas under the constants, and the range of each."""
    sheet = Sheet("S")
    for letter, contents in CONSTANTS.items():
        for row, content in enumerate(contents):
            sheet.put(row, ord(letter) - ord("A"), content)
    sheet.formula(1, 2, "1/0")
    areas = [sheet.formula(10 + row, 0, formula) for row, formula in enumerate(scalars)]
    areas += [sheet.array(Range("S", 10 + 2 * row, 3, 2, 2), formula) for row, formula in enumerate(arrays)]
    return Book(sheets={"S": sheet}, defined={"rate": Range("S", 1, 0)}), areas


def in_chromium(chromium, book, areas, steps="return read();"):
    """Run `steps`, which can `set` the input A1, and `read` the values of the areas."""
    program = compile_book(book, [Range("S", 0, 0)])
    script = f"""() => {{
        {bundle("interface/session.js", program.functions)}
        const workbook = new modules["runtime/workbook.js"].Workbook({json.dumps(program.tables)}, modules.formulas);
        const calculation = new modules["runtime/calculation.js"].Calculation(workbook);
        const set = (value) => calculation.set(0, value);
        const read = () => {[program.cells.area(area) for area in areas]}.map(
            (area) => calculation.values(area).map((value) => value?.code ?? value));
        {steps}
    }}"""
    tab = chromium.contexts[0].new_page()
    try:
        return tab.evaluate(script)
    finally:
        tab.close()


def test_operators_functions_text_and_errors_are_treated_as_in_ironcalc(chromium):
    book, areas = book_of(SCALARS, ARRAYS)
    values = recalculate(book)["S"]
    expected = [[values[position] for position in area.positions()] for area in areas]
    differences = {
        formula: (ours, theirs)
        for formula, ours, theirs in zip([*SCALARS, *ARRAYS], in_chromium(chromium, book, areas), expected, strict=True)
        if ours != [pytest.approx(x, rel=1e-13, abs=1e-15) if isinstance(x, float) else x for x in theirs]
    }
    assert differences == {}, differences


def test_the_normal_distribution_has_nearly_full_precision(chromium):
    points, shares = [-30, -8, -2.2, -2.1, -1e-9, 0, 0.7, 1.49, 1.51, 5], [1e-300, 1e-9, 0.02, 0.3, 0.5, 0.9, 1 - 1e-9]
    expected = {f"NORMSDIST({x})": special.ndtr(x) for x in points} | {f"ERF({x})": math.erf(x) for x in points}
    found = in_chromium(chromium, *book_of(expected))
    assert [x for [x] in found] == pytest.approx(list(expected.values()), rel=1e-12, abs=0)
    found = in_chromium(chromium, *book_of([f"NORMSINV({share})" for share in shares]))
    assert [x for [x] in found] == pytest.approx(special.ndtri(shares), rel=1e-13, abs=1e-15)


def test_every_function_of_a_page_is_tested_here():
    tested = set(re.findall(r"([A-Z][A-Z0-9]+)\(", " ".join([*SCALARS, *ARRAYS])))
    assert set(FUNCTIONS) - tested == {"ERF", "NORMSDIST", "RAND"}


@pytest.mark.parametrize("function", MODEL_FUNCTIONS)
def test_every_function_of_a_model_file_can_be_compiled(function):
    takes_two = function in ("max", "min") or not function[0].isalpha()
    formula = render(Call(function, (Name("rate"),) * (1 + takes_two)), lambda leaf: leaf.name, str)
    assert len(compile_book(book_of([formula])[0], []).functions) == 2


def test_a_chain_of_formulas_may_be_longer_than_the_call_stack(chromium):
    book, areas = book_of(["A1", *(f"IF(TRUE,A{row}+1,0)" for row in range(11, 20_011))])
    found = in_chromium(chromium, book, areas[-1:], "const first = read(); set(5); return [first, read()];")
    assert found == [[[20_001]], [[20_005]]]


def test_a_branch_that_was_passed_over_is_up_to_date_when_it_is_chosen(chromium):
    book, areas = book_of(["10*A1", "IF(A1>2,A11,0)"])
    found = in_chromium(chromium, book, areas[1:], "return [3, 1, 2, 4].map((value) => (set(value), read()[0][0]));")
    assert found == [30, 0, 0, 40]


def test_rand_is_drawn_again_at_each_change_and_only_then(chromium):
    book, areas = book_of(["RAND()", "2*A11"])
    first, again, changed = in_chromium(
        chromium, book, areas, "const two = [read(), read()]; set(9); return [...two, read()];"
    )
    assert first == again != changed
    assert changed[1][0] == 2 * changed[0][0]


@pytest.mark.parametrize(
    ("formula", "reason"),
    [
        ("BESSELJ(A1,1)", "a page has no function BESSELJ"),
        ("LN(A1,A2)", "LN does not take 2 arguments"),
        ("missing+1", "the workbook has no missing"),
        ("'Other'!A1", "the workbook has no 'Other'!A1"),
        ("(A1+1", "it ends too early"),
        ("A1;A2", "; is not expected"),
        ("A1 A2", "an operator is missing"),
    ],
)
def test_a_formula_that_cannot_be_compiled_is_an_error_that_names_its_cell(formula, reason):
    with pytest.raises(InputError, match=f"in S!A11 cannot be compiled, because {re.escape(reason)}"):
        compile_book(book_of([formula])[0], [])


def test_text_in_a_formula_never_becomes_code():
    program = compile_book(book_of(['"</script>"&"`${a}`"'])[0], [])
    assert program.functions[-1] == "(s,i)=>join(s.texts[0],s.texts[1])"
    assert program.tables["texts"] == ["</script>", "`${a}`"]
