"""Commands: web pages, and the files of a whole course."""

from pathlib import Path
from typing import Any

import click

from xlrbc.api import site as api
from xlrbc.api.workbooks import Built
from xlrbc.cli import terminal
from xlrbc.cli.options import (
    comparison_options,
    data_options,
    model_options,
    sheets_option,
    simulation_options,
    with_data_file,
)


def _show_notes(built: Built) -> None:
    terminal.show_notes(note for note in built.notes if not note.endswith(built.status))
    if not built.status.startswith("OK"):
        terminal.show_notes([f"Warning: in {built.path}, status says: {built.status}"])


@click.command()
@model_options
@click.option("-o", "--output", metavar="FILE", help="The page; MODEL.html by default.")
@sheets_option
@comparison_options
@simulation_options
@data_options
@click.option("--force", is_flag=True, help="Replace a file that xlrbc did not write, or that someone has edited.")
def page(**options: Any) -> None:
    """Write a model as a web page with sliders."""
    built = api.page(**with_data_file(options))
    _show_notes(built)
    click.echo(f"Wrote {built.path} ({built.path.stat().st_size / 1000:,.0f} kB). Open it in a browser.")


@click.command()
@click.argument("models", nargs=-1, metavar="[MODEL]...")
@click.option(
    "-o",
    "--output",
    default="generated",
    metavar="DIR",
    show_default=True,
    type=click.Path(file_okay=False, path_type=Path),
    help="The folder to write into.",
)
@click.option("--title", default=api.COURSE_TITLE, metavar="TEXT", help="The heading of index.html.")
@click.option("--force", is_flag=True, help="Replace workbooks and pages that someone has edited.")
def gallery(models: tuple[str, ...], output: Path, title: str, force: bool) -> None:
    """Write a course site of workbooks, notes and pages.

    It has the models that you name, built in or your own, or else every built-in model. index.html links the files.
    """
    for path in api.gallery(output, force=force, models=models, title=title, on_built=_show_notes):
        click.echo(f"Wrote {path}.")


COMMANDS = (page, gallery)
