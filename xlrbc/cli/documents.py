"""Commands: lecture notes, labs and figures."""

from pathlib import Path
from typing import Any

import click

from xlrbc.api import documents as api
from xlrbc.cli import terminal
from xlrbc.cli.options import (
    comparison_options,
    data_options,
    model_options,
    sheets_option,
    simulation_options,
    with_data_file,
)


@click.command()
@model_options
@click.option("-o", "--output", metavar="FILE.pdf|docx|tex|md", help="The file to write; MODEL.pdf by default.")
@click.option("--force", is_flag=True, help="Replace a .docx, .tex or .md file that has been edited.")
@click.option("--solutions", is_flag=True, help="Add the answers to the exercises.")
@click.option("--lab", is_flag=True, help="Write the lab: from an empty sheet to a working model.")
@click.option("--paper", type=click.Choice(["a4", "letter"], case_sensitive=False), default="a4", show_default=True)
@click.option("--template", metavar="FILE.typ", help="Your own Typst template for the PDF.")
@click.option("--copy-template", metavar="FILE.typ", help="Only write a copy of the template, to edit.")
@sheets_option
@comparison_options
@simulation_options
@data_options
def handout(copy_template: str | None, **options: Any) -> None:
    """Write the lecture note that goes with a workbook."""
    if copy_template:
        from xlrbc.documents.handout import copy_template as copy

        copy(Path(copy_template))
        click.echo(f"Wrote {copy_template}. Edit it, and pass it back with --template.")
    else:
        click.echo(f"Wrote {api.handout(**with_data_file(options), on_notes=terminal.show_notes)}.")


@click.command()
@model_options
@click.option(
    "--show",
    metavar="FIGURE",
    help="responses, simulation, path, phase, data, exact, or a model's own; the first that it has by default.",
)
@click.option("-o", "--output", required=True, metavar="FILE.png|svg|pdf")
@comparison_options
@simulation_options
@data_options
def plot(**options: Any) -> None:
    """Write one of the handout's figures, large enough for a slide."""
    terminal.show_notes(api.plot(**with_data_file(options)).notes)
    click.echo(f"Wrote {options['output']}.")


COMMANDS = (handout, plot)
