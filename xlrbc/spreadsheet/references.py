"""Reads formulas: finds the cells that they refer to, and tells whether two spellings mean the same formula."""

import re
from collections.abc import Callable, Iterator
from functools import lru_cache

from xlrbc.spreadsheet.grid import Book, Range, position_of

_STRING = r'"(?:[^"]|"")*"'
_SHEET = r"'(?:[^']|'')+'|[^\W\d][\w.]*"
_CELL = r"\$?[A-Za-z]{1,3}\$?\d+"
_AREA = re.compile(rf"(?:({_SHEET})!)?({_CELL})(?::(?:(?:{_SHEET})!)?({_CELL}))?")
_NUMBER, _NAME = r"(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?", r"[^\W\d][\w.]*"
_TOKEN = re.compile(
    rf"(?P<string>{_STRING})|(?P<area>{_AREA.pattern})(?![\w(.])|(?P<function>{_NAME}\s*\()"
    rf"|(?P<number>{_NUMBER})|(?P<name>{_NAME})|\S"
)
# The same tokens without the operators, and with only the areas captured.
_AREA_OR_WORD = re.compile(
    rf"{_STRING}|((?:(?:{_SHEET})!)?{_CELL}(?::(?:(?:{_SHEET})!)?{_CELL})?)(?![\w(.])|{_NUMBER}|{_NAME}"
)
# What follows a first character to complete a quoted sheet, a string, or a whole word that is not a function.
_REST_OF_WORD = r"""(?:(?<=')[^']*'|(?<=")[^"]*"|(?<![\w$.!].)(?<=\w)[\w.]*+(?![(!$]))"""
# A user's name may stand for a formula that has names itself. They are followed to this depth.
_NESTED_NAMES = 4
_SPELLINGS = {"NORM.S.INV(": "NORMSINV(", "NORM.DIST(": "NORMDIST(", "STDEV.S(": "STDEV("}


@lru_cache(maxsize=1 << 15)
def parse_range(text: str, sheet: str = "") -> Range | None:
    area = _AREA.fullmatch(text)
    if not area:
        return None
    named = area[1] or sheet
    (top, left), (bottom, right) = position_of(area[2]), position_of(area[3] or area[2])
    sheet = named[1:-1].replace("''", "'") if area[1] and named.startswith("'") else named
    return Range(sheet, min(top, bottom), min(left, right), abs(bottom - top) + 1, abs(right - left) + 1)


def name_resolver(book: Book) -> Callable[[str], str]:
    """Return a function that replaces the defined names in a formula by their addresses."""
    meanings = {name.lower(): f"({formula})" for name, formula in book.named_formulas.items()}
    meanings |= {name.lower(): str(area) for name, area in book.defined.items()}
    # Most of a formula is addresses and functions, which are in capitals. Our own formulas spell each name as it was
    # defined, so the search can skip every word whose first letter starts no name.
    initials = re.escape("".join(sorted({name[0] for name in book.defined})))
    first = r"""[^\W\d]|['"]""" if book.is_from_a_file else f"""['"{initials}]"""
    split = re.compile(f"((?:{first}){_REST_OF_WORD})").split

    def resolved(formula: str) -> str:
        for _ in range(_NESTED_NAMES if book.named_formulas else 1):
            pieces = split(formula)
            pieces[1::2] = [meanings.get(word.lower(), word) for word in pieces[1::2]]
            formula = "".join(pieces)
        return formula

    return resolved


def ranges_in(formula: str, sheet: str) -> Iterator[Range]:
    """Yield the ranges that a formula refers to. Its names must already have been replaced by addresses."""
    for text in _AREA_OR_WORD.findall(formula):
        if text and (area := parse_range(text, sheet)):
            yield area


def functions_in(formula: str) -> set[str]:
    return {_function(token["function"])[:-1] for token in _TOKEN.finditer(formula) if token["function"]}


def _function(token: str) -> str:
    name = re.sub(r"_XLFN\.|_XLWS\.|\s", "", token.upper())
    return _SPELLINGS.get(name, name)


def canonical(formula: str, sheet: str) -> list[object]:
    """Return tokens that are the same for a formula as xlrbc wrote it and as any application saves it."""
    tokens: list[object] = []
    for token in _TOKEN.finditer(re.sub(r"\b(TRUE|FALSE)\(\)", r"\1", formula)):
        if token["string"]:
            tokens.append(token[0])
        elif token["area"]:
            tokens.append(parse_range(token["area"], sheet))
        elif token["number"]:
            # Applications keep 15 digits of a number in a formula.
            tokens.append(f"{float(token[0]):.14e}")
        else:
            tokens.append(_function(token[0]) if token["function"] else token[0].upper())
    return tokens
