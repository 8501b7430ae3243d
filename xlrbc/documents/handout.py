"""Writes a lecture note or a lab, in the format that the name of its file asks for."""

import re
from pathlib import Path

from xlrbc.config.build_config import BuildConfig
from xlrbc.documents.blocks import Block
from xlrbc.documents.compiler import figure_as_picture
from xlrbc.documents.content import Document, read_document
from xlrbc.documents.formats.edits import is_unedited, with_checksum
from xlrbc.documents.formats.markdown import as_markdown
from xlrbc.documents.formats.pdf import TEMPLATE, as_pdf, read_template
from xlrbc.documents.formats.tex import as_tex
from xlrbc.errors import InputError, excerpt
from xlrbc.files.atomic import require_writable, write_file, write_files

PAPERS = ("a4", "letter")
SUFFIXES = (".pdf", ".docx", ".tex", ".md")


def copy_template(path: Path) -> None:
    if path.exists():
        raise InputError(f"{path} already exists. Choose another name.")
    write_file(path, TEMPLATE.read_bytes())


def editable_files(document: Document, path: Path, paper: str) -> dict[Path, bytes]:
    """Return the contents of a .docx, .tex or .md file, after those of the figures that it refers to."""
    suffix, files = path.suffix.lower(), {}
    # LaTeX and Markdown both stumble over spaces and signs in a path. Other characters are spelled by their code.
    folder = (
        re.sub(r"[^A-Za-z0-9-]", lambda x: "-" if x[0] in " _." else f"{ord(x[0]):x}", path.stem)[:200] + "-figures"
    )

    def picture(figure: Block) -> str:
        form = "pdf" if suffix == ".tex" else "png"
        name = f"{folder}/figure-{figure['tag']}.{form}"
        files[path.parent / name] = figure_as_picture(figure, form)
        return name

    if suffix == ".docx":
        from xlrbc.documents.formats.word import as_word

        content = as_word(document, paper)
    else:
        content = (as_tex(document, paper, picture) if suffix == ".tex" else as_markdown(document, picture)).encode()
    return files | {path: with_checksum(content, suffix)}


def write_handout(
    config: BuildConfig, path: Path, *, solutions: bool, lab: bool, paper: str, template: Path | None, force: bool
) -> Document:
    """Write the file, and return the document that it holds."""
    require_writable(path)
    suffix = path.suffix.lower()
    if suffix not in SUFFIXES:
        raise InputError(f"{path}: a handout's name must end in {', '.join(SUFFIXES[:-1])} or {SUFFIXES[-1]}.")
    if paper.lower() not in PAPERS:
        raise InputError(f"The paper must be {' or '.join(PAPERS)}, not {excerpt(paper)}.")
    if suffix == ".pdf":
        source = read_template(template or TEMPLATE, lab=lab)
        document = read_document(config, solutions=solutions, lab=lab)
        write_file(path, as_pdf(document, paper.lower(), template or TEMPLATE, source))
        return document
    if template:
        raise InputError(f"A Typst template lays out a PDF. Leave out --template, or write {path.with_suffix('.pdf')}.")
    if path.exists() and not (force or is_unedited(path)):
        raise InputError(
            f"{path} has been edited, or is not a handout. Choose another name, or replace it with --force."
        )
    document = read_document(config, solutions=solutions, lab=lab)
    write_files(editable_files(document, path, paper.lower()))
    return document
