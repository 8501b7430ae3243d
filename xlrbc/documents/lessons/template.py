"""Fills in a lesson's live numbers with Jinja, and remembers the source line of every line that comes out.

Lecturers swap folders, so a lesson is not trusted. It runs in Jinja's sandbox, loads no file, sees only the attributes
that are listed here, and has a budget of steps.
"""

import math
import operator
import re
import traceback
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import lru_cache
from types import CodeType
from typing import Any

import jinja2
from jinja2 import nodes
from jinja2.ext import Extension
from jinja2.lexer import Token, TokenStream
from jinja2.runtime import Context, LoopContext, Macro
from jinja2.sandbox import SandboxedEnvironment
from jinja2.utils import Namespace
from jinja2.visitor import NodeTransformer

from xlrbc import limits
from xlrbc.documents.words import format_number
from xlrbc.errors import InputError, excerpt, suggestion
from xlrbc.model.source import SourceLine

_BLANK, _LINE, _PERCENT = "\x1e", "\x1f", "\ue000"
_PLAIN_SIGNS = str.maketrans("“”‘’\u00a0−", "\"\"'' -")
_LINE_MARK = re.compile(f"{_LINE}([0-9]+){_LINE}")
_JINJA_FILTERS = (
    *("abs", "capitalize", "default", "first", "float", "int", "last", "length", "list", "lower", "map", "max", "min"),
    *("reject", "rejectattr", "reverse", "select", "selectattr", "sort", "sum", "unique", "upper"),
)
_METHODS: dict[type, tuple[str, ...]] = {
    str: ("split", "startswith", "endswith", "lower", "upper"),
    dict: ("items", "keys", "values", "get"),
    list: ("index", "count"),
    LoopContext: ("index", "index0", "revindex", "first", "last", "length", "previtem", "nextitem"),
}
_OPERATORS: dict[str, Callable[[Any, Any], Any]] = {"*": operator.mul, "**": math.pow, "%": operator.mod}
NO_SOLUTION = (
    "At the parameters of this workbook, the change that the exercise describes leaves the model without a unique "
    "solution, or takes an input out of its range. Try the exercise from the model's default parameters."
)


class LessonObject:
    """The base of the objects that a lesson is given. A lesson may use their public attributes."""


class NoSolutionError(InputError):
    """The model cannot be solved at the inputs that a lesson asked for."""


class _LineMarks(Extension):
    """Writes the number of each source line into the output, and marks the lines that are blank in the source."""

    def filter_stream(self, stream: TokenStream) -> Iterator[Token]:
        for token in stream:
            if token.type == "data":
                pieces = token.value.split("\n")
                marked = [
                    f"{_LINE}{token.lineno + index}{_LINE}{piece}"
                    + _BLANK * (0 < index < len(pieces) - 1 and not piece.strip())
                    for index, piece in enumerate(pieces)
                ]
                token = Token(token.lineno, "data", "\n".join(marked))
            yield token


class _Metered(NodeTransformer):
    """Passes every value that a template builds, or loops over, through the filter that charges for its size."""

    def generic_visit(self, node: nodes.Node, *args: Any, **kwargs: Any) -> nodes.Node:
        if isinstance(node, nodes.Extends | nodes.Include | nodes.Import | nodes.FromImport):
            raise jinja2.TemplateSyntaxError("a lesson cannot load another file. Paste the text in", node.lineno)
        node = super().generic_visit(node)
        if isinstance(node, nodes.For):
            if node.recursive:
                raise jinja2.TemplateSyntaxError("a loop cannot be recursive. Remove that word", node.lineno)
            # Each round of a loop costs a step for every tag in it, and for every hundred characters of its text.
            text = sum(len(data.data) for data in node.find_all(nodes.TemplateData))
            node.iter = self._charged(node.iter)
            node.iter.args = [nodes.Const(1 + text // 100 + len(list(node.find_all(nodes.Stmt))))]
        builds = nodes.List | nodes.Dict | nodes.Call | nodes.Concat | nodes.Add | nodes.Filter | nodes.Tuple
        if isinstance(node, builds) and getattr(node, "ctx", "load") == "load":
            return self._charged(node)
        return node

    def visit_CallBlock(self, node: nodes.CallBlock) -> nodes.Node:
        call = node.call
        super().generic_visit(node)
        node.call = call
        return node

    def _charged(self, node: nodes.Node) -> nodes.Filter:
        return nodes.Filter(node, "_charged", [], [], None, None, lineno=node.lineno)


class _Sandbox(SandboxedEnvironment):
    intercepted_binops = frozenset(_OPERATORS)

    def __init__(self, filters: Mapping[str, Callable[..., Any]]) -> None:
        super().__init__(
            variable_start_string="{{ ",
            comment_start_string="{# ",
            undefined=jinja2.StrictUndefined,
            extensions=[_LineMarks],
            finalize=self._printed,
            optimized=False,
        )
        self._steps_left = limits.LESSON_STEPS
        self.filters = {name: self.filters[name] for name in _JINJA_FILTERS} | {"_charged": self._charged, **filters}
        self.globals = {name: self.globals[name] for name in ("range", "namespace")}

    def _spend(self, steps: int) -> None:
        self._steps_left -= steps
        if self._steps_left < 0:
            raise InputError(
                f"the lesson takes more than {limits.LESSON_STEPS:,} steps, which is the limit. Shorten its loops."
            )

    def _charged(self, value: Any, weight: int = 1) -> Any:
        value = list(value) if isinstance(value, Iterator) else value
        waiting = [value]
        while waiting:
            item = waiting.pop()
            self._spend(weight * (1 + (len(item) if isinstance(item, str | range) else 0)))
            if isinstance(item, dict):
                waiting += [*item, *item.values()]
            elif isinstance(item, Iterable) and not isinstance(item, str | range | jinja2.Undefined | LoopContext):
                waiting += item
        return value

    def _printed(self, value: Any) -> str:
        if not isinstance(value, str | int | float | jinja2.Undefined):
            if value is None:
                raise InputError("this value does not exist at these parameters. Test it first, with {% if ... %}.")
            raise InputError("only a number or text can be printed. Add () to call a function, or | listed for a list.")
        return str(self._charged(format_number(value, 6) if isinstance(value, float) else str(value)))

    def is_safe_attribute(self, obj: Any, attr: str, value: Any) -> bool:
        if isinstance(obj, LessonObject | Namespace):
            return not attr.startswith("_")
        return any(isinstance(obj, kind) and attr in names for kind, names in _METHODS.items())

    def wrap_str_format(self, value: Any) -> None:
        """Jinja would allow str.format, whose widths can fill the memory. This leaves it to `is_safe_attribute`."""

    def getattr(self, obj: Any, attribute: str) -> Any:
        if isinstance(obj, dict) and attribute in obj:
            return obj[attribute]
        found = super().getattr(obj, attribute)
        if isinstance(found, jinja2.Undefined) and isinstance(obj, dict | LessonObject):
            known = [str(name) for name in (obj if isinstance(obj, dict) else dir(obj)) if str(name)[0] != "_"]
            advice = suggestion(attribute, known) or f" Use one of these: {', '.join(known[:40])}."
            return self.undefined(f"{attribute} is not known here.{advice}")
        return found

    def call(__self, __context: Context, __obj: Any, *args: Any, **kwargs: Any) -> Any:
        __self._spend(20 if isinstance(__obj, Macro) else 1)
        return super().call(__context, __obj, *args, **kwargs)

    def call_binop(self, context: Context, operator: str, left: Any, right: Any) -> Any:
        if not all(isinstance(side, int | float | jinja2.Undefined) for side in (left, right)):
            raise InputError(
                f"{operator} needs a number on each side. Apply filters such as | number last, in brackets."
            )
        result = _OPERATORS[operator](left, right)
        return float(result) if abs(result) > 2**53 else result


def _answer(caller: Callable[[], str]) -> str:
    try:
        return caller()
    except NoSolutionError:
        return f"\n{NO_SOLUTION}\n"


def _prepared(source: list[SourceLine]) -> str:
    """Return the source with each answer wrapped in `_answer`, and with LaTeX's `{%` hidden from Jinja."""
    lines, open_answer = [], None
    for line in source:
        text = re.sub(r"\{%(?![-+]?\s*[a-z])", "{" + _PERCENT, re.sub("[\x00-\x08\x0b-\x1f]", " ", line.text))
        # Undo what a word processor does to spaces at the start of a line, and to the signs inside a tag.
        text = re.sub(r"^\s+|\{[{%]\s.*?[}%]\}", lambda found: found[0].translate(_PLAIN_SIGNS), text)
        # Jinja reads a minus right after the opening "{{ " as a request to strip spaces, which would lose the sign.
        text = text.replace("{{ -", "{{  -")
        if found := re.search(r"\{\{[a-z_]{2,}(?:\.[a-z]|\(|\s*\|)[^{}\\]*\}\}", text):
            raise line.error(f"{excerpt(found[0])} needs a space after the braces. Type {{{{ {found[0][2:-2]} }}}}.")
        if open_answer and text.startswith(("@exercise", "@answer")):
            break
        if text.rstrip() == "@answer":
            text, open_answer = "@answer{% call _answer() %}", line
        elif text.rstrip() == "@end" and open_answer:
            text, open_answer = "{% endcall %}@end", None
        lines.append(text)
    if open_answer:
        raise open_answer.error("this answer is not closed. Type @end on a line of its own after it.")
    return "\n".join(lines) + "\n"


def _explained(error: Exception, names: Iterable[str]) -> str:
    message = str(getattr(error, "message", None) or error)
    if isinstance(error, InputError):
        return message
    if found := re.fullmatch(r"'(\w+)' is undefined", message):
        advice = suggestion(found[1], names) or " If these braces are LaTeX, remove the space after {{."
        return f"the name {found[1]} is not known.{advice}"
    if isinstance(error, jinja2.UndefinedError):
        return message.rstrip(".") + "." * (not message.endswith("?"))
    if isinstance(error, jinja2.exceptions.SecurityError):
        return "a lesson may not use that attribute. docs/lessons.md lists what it can use."
    if isinstance(error, RecursionError):
        return "a macro calls itself without end, or brackets are nested too deeply. Simplify it."
    if isinstance(error, ArithmeticError | ValueError):
        return f"this calculation has no value at these parameters ({message}). Guard it with {{% if ... %}}."
    return f"{message.rstrip('.')}. docs/lessons.md shows how to write live numbers."


@lru_cache(maxsize=8)
def _compiled(prepared: str, filters: tuple[tuple[str, Callable[..., Any]], ...]) -> CodeType:
    """Return a lesson's code, which serves every note that is written from it, at whatever inputs."""
    sandbox = _Sandbox(dict(filters))
    tree = _Metered().visit(sandbox.parse(prepared))
    assert isinstance(tree, nodes.Template)
    tree.set_environment(sandbox)
    return sandbox.compile(tree)


def fill_in(
    text: str, file: str, names: Mapping[str, Any], filters: Mapping[str, Callable[..., Any]]
) -> list[SourceLine]:
    """Return the lines of a lesson with its Jinja carried out, each with the number of the line that it came from."""
    source = [SourceLine(line, file, number) for number, line in enumerate(re.split(r"\r\n?|\n", text), 1)]
    prepared, sandbox = _prepared(source), _Sandbox(filters)
    try:
        code = _compiled(prepared, tuple(filters.items()))
        output = jinja2.Template.from_code(sandbox, code, sandbox.globals).render({**names, "_answer": _answer})
    except Exception as error:  # Whatever a template raises is its author's mistake.
        frames = [x.lineno for x in traceback.extract_tb(error.__traceback__) if x.filename == "<template>"]
        number = error.lineno if isinstance(error, jinja2.TemplateSyntaxError) else frames[-1] if frames else 0
        raise SourceLine("", file, number or 0).error(_explained(error, names)) from None

    lines, number = [], 1
    for marked in output.split("\n"):
        number = int(found[1]) if (found := _LINE_MARK.search(marked)) else number
        line = _LINE_MARK.sub("", marked).replace(_PERCENT, "%")
        # A line that only its tags have left empty does not end a paragraph.
        if _BLANK in line or line.strip():
            lines.append(SourceLine(line.replace(_BLANK, "").rstrip(), file, number))
    return lines
