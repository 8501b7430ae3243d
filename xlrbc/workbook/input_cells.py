"""An input: its cell, its validation, and the formula that says what is wrong with it."""

from xlrbc.config.inputs import Input
from xlrbc.contract.names import input_name
from xlrbc.spreadsheet.formulas import number, quote
from xlrbc.spreadsheet.grid import Formula, Range, Scalar, Sheet
from xlrbc.spreadsheet.page import Page
from xlrbc.workbook.builder import SheetBuilder, shorten
from xlrbc.workbook.labels import with_symbol
from xlrbc.workbook.tabs import FRONT

_HELP = {
    "shock_mode": "seeded: the same draws every time. random: new RAND() draws at each change. "
    "typed: your own, on the Shocks sheet. data: the measured Solow residuals.",
    "as_percent": "TRUE divides by the steady state's absolute value. Leave it FALSE for variables that are logs.",
    "hp_lambda": "1600 for quarters, 6.25 for years, 0 for no filter.",
    "shown_shock": "Choose the shock whose impulse responses the charts show.",
}
_LONGEST_LIST = 255


def input_label(builder: SheetBuilder, entry: Input) -> str:
    return with_symbol(builder.config, entry.name) if entry.is_parameter else entry.label or entry.name


def input_format(builder: SheetBuilder, entry: Input) -> str:
    """The General format shows a number as it was typed, but would fill the cell with the digits of 1/3."""
    value = builder.config.value_of(entry)
    if not isinstance(value, float) or float(f"{value:.5g}") == value or abs(value) >= 1e4:
        return "general"
    return "rounded" if abs(value) >= 0.01 else "small-rounded"


def input_content(builder: SheetBuilder, entry: Input, *, baseline: bool = False) -> Scalar:
    """The input's value. An input that follows another holds a reference to it, which the user can type over."""
    if not (entry.is_parameter and (leader := builder.config.leader_of(entry.name))):
        return builder.config.value_of(entry)
    name = builder.names.value(leader)
    return Formula(f"={builder.names('built', name) if baseline else name}")


def built_name(builder: SheetBuilder, entry: Input) -> str:
    return builder.names("built", input_name(builder.names, entry))


def put_input(builder: SheetBuilder, sheet: Sheet, row: int, column: int, entry: Input) -> Range:
    name = input_name(builder.names, entry)
    cell = sheet.put(row, column, input_content(builder, entry), f"{input_format(builder, entry)} input")
    builder.book.define(name, cell)
    builder.free.append(cell)
    rule = shorten(f"{name} must be {entry.rule}.", 255)
    hint = rule if entry.is_parameter else entry.help or _HELP.get(entry.name, rule)
    messages = {"input_title": shorten(name, 32), "input_message": hint, "error_message": rule}
    sheet.validations.append((cell, _validation(builder, entry, cell) | messages))
    sheet.highlights.append((cell, f"{cell}<>{built_name(builder, entry)}", "changed"))
    return cell


def put_labelled_input(builder: SheetBuilder, sheet: Sheet, row: int, column: int, entry: Input) -> Range:
    """Write the input with its label on the left, and its baseline value on the right."""
    sheet.put(row, column - 1, input_label(builder, entry), "label shrunk" if sheet.name == FRONT else "label")
    sheet.formula(row, column + 1, built_name(builder, entry), f"{input_format(builder, entry)} fixed")
    return put_input(builder, sheet, row, column, entry)


def put_inputs_of(builder: SheetBuilder, page: Page, part: str) -> None:
    """Write the inputs that stand beside the part that uses them, and not on the first sheet."""
    entries = [entry for entry in builder.context.inputs if entry.part == part and not entry.on_front]
    if entries:
        page.header("", ["now", "baseline"])
    for entry in entries:
        put_labelled_input(builder, page.sheet, page.row, 1, entry)
        page.skip()


def _validation(builder: SheetBuilder, entry: Input, cell: Range) -> dict[str, object]:
    if entry.is_switch or entry.choices:
        fits = len(",".join(entry.choices)) <= _LONGEST_LIST
        listed = list(entry.choices or ("TRUE", "FALSE")) if fits else f"={builder.names('shock_names')}"
        return {"validate": "list", "source": listed} | ({"error_type": "warning"} if entry.is_switch else {})
    # A warning, not a stop: a student may want to see what goes wrong, and `status` will say.
    return {"validate": "custom", "value": f"={is_valid(entry, cell.address)}", "error_type": "warning"}


def is_on(cell: str, word: str = "TRUE", digit: int = 1) -> str:
    """The test that a switch is on. In a spreadsheet in another language, TRUE from the list stays text."""
    as_text = f'OR(UPPER(TRIM({cell}))="{word}",TRIM({cell})="{digit}")'
    return f"IF(ISLOGICAL({cell}),{cell}={word},IF(ISNUMBER({cell}),{cell}={digit},{as_text}))"


def is_valid(entry: Input, cell: str) -> str:
    if entry.is_switch:
        return f"IFERROR(OR({is_on(cell)},{is_on(cell, 'FALSE', 0)}),FALSE)"
    if entry.choices:
        return f"IF(ISTEXT({cell}),OR({','.join(f'{cell}={quote(choice)}' for choice in entry.choices)}),FALSE)"
    conditions = [f"{cell}{sign}{number(bound)}" for sign, bound in entry.interval.conditions()]
    conditions += [f"{cell}=INT({cell})"] * entry.whole
    return f"IF(ISNUMBER({cell}),AND({','.join(conditions)}),FALSE)" if conditions else f"ISNUMBER({cell})"


def failure_message(entry: Input, name: str) -> str:
    """What `status` says while the input is not valid."""
    message = quote(f"{name} must be {entry.rule}.")
    if entry.is_switch or entry.choices:
        return message
    return f"IF(ISNUMBER({name}),{message},{quote(f'{name} is empty or holds text. Type a number into it.')})"
