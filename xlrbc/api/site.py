"""Web pages, and the files of a whole course."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from xlrbc.api.documents import handout
from xlrbc.api.options import BuildOptions, StrPath
from xlrbc.api.workbooks import Built, built_from
from xlrbc.config.catalog import DEFAULT_MODEL, built_in, built_in_names
from xlrbc.config.folder import LAB_FILE, METADATA_FILE
from xlrbc.errors import InputError
from xlrbc.files.atomic import make_folder, write_file
from xlrbc.operations.loading import load_config

if TYPE_CHECKING:
    from xlrbc.config.build_config import BuildConfig

COURSE_TITLE = "Models of growth and business cycles"


def page(
    model: StrPath = DEFAULT_MODEL,
    output: StrPath | None = None,
    *,
    force: bool = False,
    **options: Unpack[BuildOptions],
) -> Built:
    """Write a model as one web page with sliders, which calculates with the formulas of the model's workbook.

    Args:
        model: The name of a built-in model, a model folder, a Dynare file, a parameter file, or a workbook that
            xlrbc wrote, whose inputs become the page's baseline.
        output: The .html file to write. The default is the model's name, in the current folder.
        force: Whether to replace a file that xlrbc did not write, or that someone has edited since.
        **options: The inputs, data, sheets and comparisons of the workbook; see `BuildOptions`.

    Returns:
        The path of the page, the status at its baseline, the report of the workbook's verification, and any notes.

    Raises:
        InputError: If the workbook cannot be built or verified, one of its formulas cannot be compiled, the
            lesson has an error, or the file cannot be written. Nothing is written then.

    Example:
        >>> written = xlrbc.page("solow", inputs={"alpha": 0.4})
        >>> written.path.name, written.status[:2]
        ('solow.html', 'OK')
    """
    from xlrbc.documents.content import lecture_note
    from xlrbc.operations.building import proved_workbook
    from xlrbc.web.files import require_replaceable, write_html
    from xlrbc.web.page import page_html

    config = load_config(model, **options)
    path = Path(output or Path(f"{config.metadata.name}.html").name)
    require_replaceable(path, force=force)
    workbook, report = proved_workbook(config)
    write_html(path, page_html(workbook, lecture_note(workbook)))
    return built_from(path, workbook, report)


def gallery(
    output: StrPath = "generated",
    *,
    force: bool = False,
    models: StrPath | Sequence[StrPath] = (),
    title: str = COURSE_TITLE,
    on_built: Callable[[Built], None] | None = None,
) -> list[Path]:
    """Write a course site: each model's workbook, lecture note, lab and page, and an index.html that links them.

    Args:
        output: The folder to write into. It is made if it does not exist, and other files in it are left alone.
        force: Whether to replace workbooks and pages that xlrbc did not write, or that someone has edited since.
        models: Built-in names, model folders, Dynare files, parameter files or workbooks, in the order of the course.
            The default is every built-in model.
        title: The heading of the index.
        on_built: A function that is given each workbook as it is finished, with its status and notes.

    Returns:
        The paths of the files that were written. The index is the last.

    Raises:
        InputError: If two models have one name, a model cannot be read or verified, or a file cannot be written.
            The files of earlier models stay, and the index is not changed.

    Example:
        >>> [path.name for path in xlrbc.gallery("site", models=["zero-bound"], title="Monetary economics")]
        ['zero-bound.xlsx', 'zero-bound.html', 'zero-bound.pdf', 'index.html']
    """
    from xlrbc.documents.content import lecture_note
    from xlrbc.documents.formats.pdf import as_pdf
    from xlrbc.operations.building import write_workbook
    from xlrbc.web.files import require_replaceable, write_html
    from xlrbc.web.index import CourseModel, index_html
    from xlrbc.web.page import page_html

    sources = [models] if isinstance(models, str | os.PathLike) else list(models)
    sources = sources or [*sorted(built_in_names(), key=lambda name: built_in(name)[1].course_order)]
    configs = [load_config(source) for source in sources]
    stems = _file_stems(sources, configs)
    folder = Path(output)
    make_folder(folder)
    for stem in (*stems, "index"):
        require_replaceable(folder / f"{stem}.html", force=force)

    course, written = [], []
    for source, config, stem in zip(sources, configs, stems, strict=True):
        xlsx, html, pdf = (folder / f"{stem}.{suffix}" for suffix in ("xlsx", "html", "pdf"))
        workbook, report = write_workbook(config, xlsx, force=force)
        note = lecture_note(workbook)
        write_html(html, page_html(workbook, note))
        write_file(pdf, as_pdf(note))
        notes = {"Lecture note": pdf}
        if LAB_FILE in config.metadata.files:
            notes["Lab"] = handout(source, folder / f"{stem}-lab.pdf", lab=True)
        course.append(CourseModel(config.metadata, html, {"Workbook": xlsx, **notes}))
        written += [xlsx, html, *notes.values()]
        if on_built:
            on_built(built_from(xlsx, workbook, report))
    write_html(folder / "index.html", index_html(title, course))
    return [*written, folder / "index.html"]


def _file_stems(sources: Sequence[StrPath], configs: Sequence[BuildConfig]) -> list[str]:
    """Name each model's files after the model, or after its own file, which may be one of several calibrations."""
    stems = []
    # In lower case, since Windows and macOS do not tell such names apart.
    taken = {"index": "the index of the site"}
    for source, config in zip(sources, configs, strict=True):
        is_calibration = Path(source).suffix.lower() in (".toml", ".xlsx") and Path(source).name != METADATA_FILE
        stem = Path(source).stem if is_calibration else Path(config.metadata.name).name
        for name in (stem.lower(), f"{stem.lower()}-lab"):
            if name in taken:
                raise InputError(f"{source} and {taken[name]} would both write files named {name}. Rename a model.")
            taken[name] = str(source)
        stems.append(stem)
    return stems
