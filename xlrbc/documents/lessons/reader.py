"""Turns a lesson into blocks: fills in its numbers, carries out its directives, and numbers what can be referred to."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from markdown_it.tree import SyntaxTreeNode

from xlrbc import limits
from xlrbc.config.build_config import BuildConfig, ComparisonCase
from xlrbc.config.catalog import built_in, built_in_names
from xlrbc.config.metadata import CHARTS
from xlrbc.documents.blocks import Block, Run, equation, paragraph, restore, runs_as_text, table, walk
from xlrbc.documents.figures import figures_of, reduced_for
from xlrbc.documents.lessons.context import require_known
from xlrbc.documents.lessons.derivations import Derivations
from xlrbc.documents.lessons.equations import EquationDirectives
from xlrbc.documents.lessons.experiments import Experiments
from xlrbc.documents.lessons.markdown import Directive, LocatedError, located, parse_inline, parse_markdown, runs_of
from xlrbc.documents.lessons.names import FILTERS, lesson_names
from xlrbc.documents.lessons.notation import items
from xlrbc.documents.lessons.scope import Scope
from xlrbc.documents.lessons.tables import Tables
from xlrbc.documents.lessons.template import NO_SOLUTION, NoSolutionError, fill_in
from xlrbc.documents.summary import Summary
from xlrbc.errors import InputError, excerpt, suggestion
from xlrbc.model.readable import GREEK
from xlrbc.model.source import SourceLine
from xlrbc.operations.building import LiveWorkbook

_LABEL = re.compile(r"\\label\{([^{}]*)\}")
_UNNUMBERED_HEADINGS = ("references", "objectives", "learning objectives")
# A column of a Markdown table takes the spare width if it has a cell of more characters than this.
_LONG_CELL = 36


class LessonReader:
    """Reads one lesson, or the pieces of one lab. Call `resolve_references` after the last piece."""

    def __init__(self, workbook: LiveWorkbook) -> None:
        self.summary, self.experiments = Summary(workbook), Experiments(workbook)
        self.title = self.summary.metadata.title
        self._scope = Scope(self.experiments)
        self._tables, derivations = Tables(self._scope, self.summary), Derivations(self._scope)
        self._figures = figures_of(workbook)
        self._names = lesson_names(self._scope, self.summary, self._tables, list(self._figures))
        self._directives: dict[str, Callable[[Directive], list[Block]]] = {
            **EquationDirectives(self._scope, derivations).directives,
            **derivations.directives,
            "table": self._table,
            "caption": self._caption,
            "cells": self._cells,
            "figure": self._figure,
            "title": self._title,
        }
        self._lines: Sequence[SourceLine] = ()
        self._counts: Counter[str] = Counter()
        self._numbers: dict[str, str] = {}
        self._anchors: dict[str, str] = {}
        self._labels_in_answers: set[str] = set()
        self._in_answer = False
        self._next_caption: Directive | None = None

    def read(self, text: str, file: str) -> list[Block]:
        self._lines = fill_in(text, file, self._names, FILTERS)
        blocks: list[Block] = []
        target, exercise = blocks, None
        for node in parse_markdown(self._lines).children:
            line = self._line_of(node)
            with located(line):
                word = line.text.split()[0] if node.type == "directive" else ""
                if word in ("@exercise", "@answer", "@end"):
                    exercise = self._exercise_part(self._directive(node), blocks, exercise)
                    target = exercise[0]["answer" if self._in_answer else "question"] if exercise else blocks
                elif node.type == "heading" and exercise:
                    raise InputError("a heading cannot stand inside an exercise. Type @end before it.")
                else:
                    target += self._tolerantly(node, previous=target[-1] if target else None)
        if exercise:
            raise LocatedError(f"{exercise[1]}: this exercise is not closed. Type @end on a line of its own after it.")
        if self._next_caption:
            raise LocatedError(f"{self._next_caption.line}: no table follows this caption. Put it just above one.")
        return blocks

    def _tolerantly(self, node: SyntaxTreeNode, previous: Block | None) -> list[Block]:
        """An answer may try inputs that fail at the lecturer's parameters. That must not cost them the whole note."""
        try:
            blocks = self._blocks_of(node)
        except NoSolutionError:
            if not self._in_answer:
                raise
            return [paragraph(NO_SOLUTION)]
        if (
            previous
            and previous["kind"] == "heading"
            and runs_as_text(previous["runs"]).strip().lower() == "references"
        ):
            blocks = [block | {"style": "references"} if block["kind"] == "list" else block for block in blocks]
        return blocks

    def _exercise_part(
        self, directive: Directive, blocks: list[Block], current: tuple[Block, SourceLine] | None
    ) -> tuple[Block, SourceLine] | None:
        if (directive.name == "exercise") == bool(current):
            advice = "Type @end after the exercise before it." if current else "Type @exercise and a title before it."
            raise InputError(f"@{directive.name} cannot stand here. {advice}")
        self._in_answer = directive.name == "answer"
        if directive.name != "exercise":
            if directive.argument or directive.options:
                raise InputError(f"@{directive.name} stands alone. Start the text on the next line, without an indent.")
            return current if self._in_answer else None
        directive.allow("label")
        runs = parse_inline(directive.argument, directive.line)
        number = self._numbered("exercise", directive.words("label"))
        titled = {"title": runs_as_text(runs), "title_runs": runs, "number": number}
        blocks.append({"kind": "exercise", **titled, "question": [], "answer": []})
        return blocks[-1], directive.line

    def _line_of(self, node: SyntaxTreeNode) -> SourceLine:
        return self._lines_from(node)[0]

    def _lines_from(self, node: SyntaxTreeNode) -> Sequence[SourceLine]:
        assert node.map
        return self._lines[node.map[0] : node.map[1] + 1]

    def _directive(self, node: SyntaxTreeNode) -> Directive:
        texts = node.meta["lines"]
        return Directive.parse([replace(x, text=text) for x, text in zip(self._lines_from(node), texts, strict=False)])

    def _label(self, labels: Sequence[str], number: str, kind: str = "") -> None:
        """With a `kind`, the output formats number the target themselves, and refer to it as in equation:3."""
        for label in labels:
            if label in self._numbers:
                raise InputError(f"the label {excerpt(label)} is used twice. Rename one of the two.")
            self._numbers[label] = number
            self._anchors |= {label: f"{kind}:{number}"} if kind else {}
            self._labels_in_answers |= {label} if self._in_answer else set()

    def _numbered(self, kind: str, labels: Sequence[str]) -> int:
        self._counts[kind] += 1
        self._label(labels, str(self._counts[kind]), kind)
        return self._counts[kind]

    def _number_block(self, block: Block, labels: Sequence[str]) -> Block:
        """Answers count apart, as A1, A2, so that a note has the same numbers with and without them."""
        kind = block["kind"]
        if self._in_answer:
            labels = [label for label in labels if not label.startswith(("model:", "linearised:"))]
        repeated = [self._numbers[x] for x in labels if x.startswith(("model:", "linearised:")) and x in self._numbers]
        if repeated:
            self._label([x for x in labels if not x.startswith(("model:", "linearised:"))], repeated[0], kind)
            return block | {"number": int(repeated[0]), "tag": repeated[0], "is_repeated": True}
        if kind == "equation" and not labels:
            return block
        if not self._in_answer:
            number = self._numbered(kind, labels)
            return block | {"number": number, "tag": str(number)}
        self._counts[f"{kind} in an answer"] += 1
        self._label(labels, tag := f"A{self._counts[f'{kind} in an answer']}")
        return block | {"number": 0, "tag": tag}

    def _children(self, node: SyntaxTreeNode) -> list[Block]:
        return [block for child in node.children for block in self._blocks_of(child)]

    def _runs(self, node: SyntaxTreeNode) -> list[Run]:
        inline = node.children[0]
        return runs_of(inline, self._lines_from(inline))

    def _blocks_of(self, node: SyntaxTreeNode) -> list[Block]:
        try:
            # A formula without a value gives NaN, which fails its check with a message of its own.
            with np.errstate(all="ignore"):
                return self._converted(node)
        except InputError as error:
            if isinstance(error, NoSolutionError) and self._in_answer:
                raise
            with located(self._line_of(node)):
                raise

    def _converted(self, node: SyntaxTreeNode) -> list[Block]:
        match node.type:
            case "paragraph":
                return [paragraph(*self._runs(node))]
            case "heading":
                return [self._heading(node)]
            case "display":
                labels = _LABEL.findall(node.content)[:1]
                latex = re.sub(r"\\(notag|nonumber)\b", "", _LABEL.sub("", node.content, count=1))
                return [self._number_block(equation(latex), labels)]
            case "bullet_list" | "ordered_list":
                entries = [self._children(item) for item in node.children]
                start = int(node.attrs.get("start", 1))
                return [{"kind": "list", "ordered": node.type == "ordered_list", "start": start, "items": entries}]
            case "blockquote":
                return [{"kind": "box", "blocks": self._children(node)}]
            case "fence":
                return [{"kind": "listing", "text": restore(node.content).rstrip()}]
            case "table":
                caption, self._next_caption = self._next_caption, None
                return self._captioned([self._markdown_table(node)], caption, caption.argument if caption else "")
        directive = self._directive(node)
        if directive.name in ("exercise", "answer", "end"):
            raise InputError(f"@{directive.name} cannot stand inside a list or a box. Remove the indent before it.")
        if directive.name not in self._directives:
            known = [f"@{name}" for name in (*self._directives, "exercise", "answer", "end")]
            advice = suggestion(f"@{directive.name}", known) or f" Use one of {', '.join(known)}."
            raise InputError(f"there is no directive {excerpt('@' + directive.name)}.{advice}")
        blocks = self._directives[directive.name](directive)
        blocks = [self._number_block(block, block.pop("labels")) if "labels" in block else block for block in blocks]
        return blocks + (self._tables.cells(directive.words("cells")) if "cells" in directive.options else [])

    def _heading(self, node: SyntaxTreeNode) -> Block:
        level, runs = int(node.tag[1]), self._runs(node)
        if level > 3:
            raise InputError("a lesson has three levels of heading. Type #, ## or ###.")
        labels = [run["target"] for run in runs if run["kind"] == "label"]
        runs = [run for run in runs if run["kind"] != "label"]
        if not runs:
            raise InputError("this heading is empty. Type its words after the #.")
        runs[-1] = runs[-1] | {"text": runs[-1]["text"].rstrip()}
        tag = ""
        if level == 1:
            is_numbered = runs_as_text(runs).lower() not in _UNNUMBERED_HEADINGS
            self._counts["section"] += is_numbered
            self._counts["subsection"] = 0 if is_numbered else -1
            tag = str(self._counts["section"]) * is_numbered
        elif level == 2 and self._counts["section"] and self._counts["subsection"] >= 0:
            self._counts["subsection"] += 1
            tag = f"{self._counts['section']}.{self._counts['subsection']}"
        if level > self._counts["heading level"] + 1:
            raise InputError(f"this heading skips a level. Type {'#' * (self._counts['heading level'] + 1)} before it.")
        self._counts["heading level"] = level
        self._label(labels, tag or runs_as_text(runs), "section" * bool(tag))
        return {"kind": "heading", "level": level, "runs": runs, "tag": tag}

    def _markdown_table(self, node: SyntaxTreeNode) -> Block:
        rows = [row for part in node.children for row in part.children]
        header, *body = [[paragraph(*self._runs(cell)) for cell in row.children] for row in rows]
        columns = ""
        for index, cell in enumerate(rows[0].children):
            is_long = any(len(runs_as_text(row[index]["runs"])) > _LONG_CELL for row in body)
            columns += "w" if is_long else str(cell.attrs.get("style", "text-align:left")).partition(":")[2][0]
        return table(header, body, columns)

    def _captioned(self, blocks: list[Block], directive: Directive | None, caption: str) -> list[Block]:
        if not (directive and blocks and (caption or "label" in directive.options)):
            return blocks
        first = blocks[0] | {"caption": parse_inline(caption, directive.line) if caption else []}
        return [self._number_block(first, directive.words("label")), *blocks[1:]]

    def _table(self, directive: Directive) -> list[Block]:
        return self._captioned(self._tables.table(directive), directive, directive.options.get("caption", ""))

    def _caption(self, directive: Directive) -> list[Block]:
        directive.allow("label")
        self._next_caption = directive
        return []

    def _cells(self, directive: Directive) -> list[Block]:
        directive.allow("caption", "label")
        if not directive.argument:
            raise InputError("@cells needs the names of some cells. Type them on the same line.")
        blocks = self._tables.cells(directive.argument.replace(",", " ").split())
        return self._captioned(blocks, directive, directive.options.get("caption", ""))

    def _title(self, directive: Directive) -> list[Block]:
        directive.allow()
        self.title = restore(" ".join(directive.argument.split())) or self.title
        return []

    def _figure(self, directive: Directive) -> list[Block]:
        directive.allow("caption", "label", "at", "compare", "variables")
        name, own = " ".join(directive.argument.split()), self.experiments.workbook.config
        inputs = self._scope.inputs(directive.options.get("at", ""))
        config = own.with_exact() if name == "exact" else own
        if inputs:
            with self.experiments.attempt(cost=0):
                config = config.with_values(inputs)
        if compared := items(restore(directive.options.get("compare", ""))):
            config = replace(config, cases=tuple(self._case(config, each) for each in compared[: limits.CASES]))
        if own.sheets and name not in self._figures:
            config = replace(config, sheets=())
        variables = [self._tables.require_variable(x) for x in directive.words("variables")]
        if variables:
            model = replace(config.model, options=replace(config.model.options, shown=tuple(variables)))
            config = replace(config, model=model, metadata=replace(config.metadata, charted=tuple(variables[:CHARTS])))
        figures = (
            self._figures if config is own else figures_of(self.experiments.workbook_of(reduced_for(config, name)))
        )
        if name not in figures:
            if name.removeprefix("responses").strip() in ("", *own.model.shocks) and name and not own.model.transition:
                self._label(directive.words("label"), "(not drawn)")
                return [paragraph("No variable responds to this shock at these parameters, so there is no figure.")]
            raise InputError(
                f"there is no figure {excerpt(name)}.{suggestion(name, figures)} Use {', '.join(figures)}."
            )
        figure = {"kind": "figure", **figures[name]}
        typed = directive.options.get("caption")
        caption = parse_inline(typed, directive.line) if typed else paragraph(figure["title"])["runs"]
        return [self._number_block(figure | {"caption": caption}, directive.words("label"))]

    def _case(self, config: BuildConfig, typed: str) -> ComparisonCase:
        """Read a case to compare with: some inputs, or a built-in model. Unlike --compare, it never names a file."""
        if "=" not in typed:
            return ComparisonCase(
                typed, other=BuildConfig.default(*built_in(require_known(typed, built_in_names(), "built-in model")))
            )
        inputs = self._scope.inputs(typed)
        values = {config.find_input(name).name: x for name, x in inputs.items() if isinstance(x, float)}
        if len(values) < len(inputs):
            raise InputError(f"only parameters can be compared. Remove the settings from {excerpt(typed)}.")
        return ComparisonCase(", ".join(f"{GREEK.get(name, name)} = {x:.4g}" for name, x in values.items()), values)

    def resolve_references(self, blocks: Sequence[Block]) -> None:
        in_answers = {id(x) for block in blocks for x in walk(block.get("answer", ()))}
        for block in walk(blocks):
            for run in (run for part in ("runs", "caption", "title_runs", "label_runs") for run in block.get(part, ())):
                if "target" in run:
                    with located(run.pop("line")):
                        label = self._known_label(run["kind"], run.pop("target"), id(block) in in_answers)
                    number = self._numbers[label]
                    run.update({"anchor": self._anchors[label]} if label in self._anchors else {})
                    run.update(kind="text", text=f"({number})" if run["kind"] == "eqref" else number)
            if block["kind"] == "figure":
                block["title"] = runs_as_text(block["caption"])

    def _known_label(self, kind: str, label: str, in_answer: bool) -> str:
        if kind == "label":
            raise InputError(
                r"\label belongs in a heading or a displayed equation. Under a directive, type label: name"
            )
        prefix, _, typed = label.partition(":")
        if prefix in ("model", "linearised") and label not in self._numbers:
            label = f"{prefix}:{self._scope.equation_number(typed)}"
        if label not in self._numbers:
            advice = suggestion(label, self._numbers) or " Give it to an equation, a figure, a table or a heading."
            raise InputError(f"nothing that is printed has the label {excerpt(label)}.{advice}")
        if label in self._labels_in_answers and not in_answer:
            raise InputError(
                f"{excerpt(label)} is in an answer, which students do not see. Refer to it only from answers."
            )
        return label
