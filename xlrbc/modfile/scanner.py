"""Cuts a model file into Dynare statements and MATLAB lines, and drops the comments."""

import re
from bisect import bisect_right
from collections.abc import Iterator
from itertools import accumulate

from xlrbc.errors import excerpt
from xlrbc.model.source import Fragment, SourceLine

_BLANK = re.compile(r"\s+|(?://|%)[^\n]*|/\*.*?\*/|;", re.DOTALL)
_DYNARE_PIECE = re.compile(
    r"""(?P<comment>(?://|%)[^\n]*|/\*.*?\*/)|(?P<unclosed>/\*)|'[^'\n]*'|"[^"\n]*"|\$[^$\n]*\$|[^;'"$/%]+|[^;]""",
    re.DOTALL,
)
# In MATLAB a quote after a name or a bracket transposes; elsewhere it opens a string.
_MATLAB_PIECE = re.compile(
    r"""(?P<comment>(?://|%)[^\n]*|/\*.*?\*/|\.\.\.[^\n]*\n)|(?P<unclosed>/\*)"""
    r"""|(?<![\w)\]}.'])'[^'\n]*'|"[^"\n]*"|[^\n'"/%.]+|[^\n]""",
    re.DOTALL,
)
_OPENING = re.compile(r"([A-Za-z_]\w*)\s*(=(?!=))?", re.ASCII)
_BLOCK_END = re.compile(r"end\s*;", re.IGNORECASE)


class Scanner:
    def __init__(self, lines: list[SourceLine]) -> None:
        self._lines = lines
        self._text = "\n".join(line.text for line in lines) + "\n"
        self._starts = list(accumulate((len(line.text) + 1 for line in lines), initial=0))
        self.position = 0

    def more(self) -> bool:
        """Move to the next statement, if there is one."""
        while blank := _BLANK.match(self._text, self.position):
            self.position = blank.end()
        return self.position < len(self._text)

    @property
    def line(self) -> SourceLine:
        return self._lines[self._line_index(self.position)]

    @property
    def rest(self) -> str:
        return self._text[self.position :]

    def opening(self) -> tuple[str, bool]:
        """The next statement's first word, and whether '=' follows it."""
        opening = _OPENING.match(self._text, self.position)
        return (opening[1], bool(opening[2])) if opening else ("", False)

    def statement(self) -> Fragment:
        fragment = self._take(_DYNARE_PIECE)
        if self.position >= len(self._text):
            raise fragment.error(f"a semicolon is missing after {excerpt(fragment.text)}.")
        self.position += 1
        return fragment

    def matrix_statement(self) -> Fragment:
        """A statement whose square brackets may hold semicolons."""
        fragment = self.statement()
        while fragment.text.count("[") > fragment.text.count("]"):
            fragment = Fragment.of(f"{fragment.text};{self.statement().text}", fragment.line)
        return fragment

    def matlab_line(self) -> Fragment:
        fragment = self._take(_MATLAB_PIECE)
        return Fragment.of(fragment.text.replace("\n", " ").strip(), fragment.line)

    def skip_line(self) -> None:
        self.position = self._text.index("\n", self.position) + 1

    def block(self, header: Fragment, *, matlab: bool = False) -> Iterator[Fragment]:
        """The statements up to `end;`."""
        while self.more():
            if end := _BLOCK_END.match(self._text, self.position):
                self.position = end.end()
                return
            fragment = self.matlab_line() if matlab else self.statement()
            if not matlab and re.match(r"end\b", fragment.text):
                if fragment.text.strip() == "end":
                    return
                raise fragment.error("a semicolon is missing after 'end'.")
            yield fragment
        raise header.error(f"the block {excerpt(header.text)} is never closed. Add 'end;'.")

    def _line_index(self, position: int) -> int:
        return min(bisect_right(self._starts, position), len(self._lines)) - 1

    def _take(self, piece_pattern: re.Pattern[str]) -> Fragment:
        first = self._line_index(self.position)
        pieces = []
        while piece := piece_pattern.match(self._text, self.position):
            if piece["unclosed"]:
                raise self.line.error("the comment is never closed. Add '*/'.")
            pieces.append(" " + "\n" * piece[0].count("\n") if piece["comment"] else piece[0])
            self.position = piece.end()
        return Fragment("".join(pieces), tuple(self._lines[first : self._line_index(self.position) + 1]))


def without_comments(text: str) -> str:
    """Blank out the comments and the quoted strings of a file's text, so that a search finds only code."""
    return re.sub(r"'[^'\n]*'|(?://|%)[^\n]*|/\*.*?(?:\*/|\Z)", " ", text, flags=re.DOTALL)
