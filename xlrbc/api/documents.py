"""Lecture notes, labs and figures."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from xlrbc.api.options import BuildOptions, StrPath
from xlrbc.config.catalog import DEFAULT_MODEL
from xlrbc.operations.loading import load_config

if TYPE_CHECKING:
    from xlrbc.documents.plot import Plot


def handout(
    model: StrPath = DEFAULT_MODEL,
    output: StrPath | None = None,
    *,
    solutions: bool = False,
    lab: bool = False,
    paper: str = "a4",
    template: StrPath | None = None,
    force: bool = False,
    on_notes: Callable[[Sequence[str]], object] | None = None,
    **options: Unpack[BuildOptions],
) -> Path:
    """Write the lecture note that goes with the workbook of the same options, or the model's lab.

    Every checked equation of the lesson is checked first. The ending of `output` chooses the format: a tagged PDF, a
    Word document with native equations, LaTeX, or Markdown. The last two keep their figures in a folder beside the
    file, named NAME-figures.

    Args:
        model: A built-in model's name, a model folder, a Dynare file, a parameter file or a workbook.
        output: A .pdf, .docx, .tex or .md file. By default it is MODEL.pdf, or MODEL-lab.pdf, in the current folder.
        solutions: Whether to print the answers to the exercises.
        lab: Whether to write the lab, which builds the model in an empty sheet, in place of the lecture note.
        paper: "a4" or "letter".
        template: Your own Typst template for the PDF.
        force: Whether to replace a .docx, .tex or .md file that someone has edited.
        on_notes: A function that is given the remarks and warnings about the inputs. The document prints them too.
        **options: The options of `build`, such as `inputs`, `compare` and `data`.

    Returns:
        The path of the file.

    Raises:
        InputError: If the model cannot be solved, its lesson or lab has a mistake, or the file cannot be written or
            has been edited. Earlier files then stay as they were.

    Example:
        >>> xlrbc.handout("solow", "week2.docx", inputs={"alpha": 0.4}, solutions=True).name
        'week2.docx'
    """
    from xlrbc.documents.handout import write_handout

    config = load_config(model, **options)
    path = Path(output or Path(f"{config.metadata.name}{'-lab' * lab}.pdf").name)
    own_template = Path(template) if template else None
    document = write_handout(
        config, path, solutions=solutions, lab=lab, paper=paper, template=own_template, force=force
    )
    if on_notes:
        on_notes([*document.notes, *[f"Warning: status says: {document.warning}"] * bool(document.warning)])
    return path


def plot(
    model: StrPath = DEFAULT_MODEL,
    output: StrPath | None = None,
    *,
    show: str | None = None,
    **options: Unpack[BuildOptions],
) -> Plot:
    """Draw one of a model's figures, at the size of a slide.

    Args:
        model: A built-in model's name, a model folder, a Dynare file, a parameter file or a workbook.
        output: A .png, .svg or .pdf file to write. Without it, no file is written.
        show: The figure: "responses", "simulation", "path", "phase", "data", "exact", or a diagram that the model's
            folder declares. The default is the impulse responses, or the path of a transition.
        **options: The options of `build`, such as `inputs` and `compare`.

    Returns:
        The figure. It shows itself in a notebook, and its `save` method writes it to a file.

    Raises:
        InputError: If the model cannot be solved, it has no such figure, or the file cannot be written.

    Example:
        >>> xlrbc.plot("nk", "responses.svg", inputs={"phi_pi": 2}).name
        'responses'
    """
    from xlrbc.documents.plot import plot_of

    if show == "exact":
        options["exact"] = True
    config = load_config(model, **options)
    figure = plot_of(config, show)
    if output:
        figure.save(output)
    return figure
