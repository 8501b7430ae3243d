"""Commands: observed data, and calibration."""

from typing import Any

import click

from xlrbc.api import data as api
from xlrbc.cli import terminal
from xlrbc.cli.options import (
    data_options,
    model_options,
    reading_options,
    with_data_file,
)


@click.command()
@click.argument("data", nargs=-1, required=True, metavar="FILE...")
@reading_options
def data(**options: Any) -> None:
    """Show what a data file holds, and which series would be taken. Writes nothing."""
    click.echo(api.inspect_data(**with_data_file(options)))


@click.command()
@model_options
@click.option(
    "--target", "targets", multiple=True, metavar="EXPR=VALUE", help="Such as k/y=9.1, sd(y)=0.018 or i/y=data."
)
@click.option("--free", multiple=True, metavar="NAME", help="A parameter to choose; one for each target.")
@data_options
@click.option("-o", "--output", required=True, metavar="PARAMS.toml")
def calibrate(**options: Any) -> None:
    """Choose parameters so that the model meets targets."""
    calibration = api.calibrate(**with_data_file(options))
    terminal.show_notes(calibration.recipe.notes)
    if outdated := calibration.recipe.metadata.outdated_formulas:
        terminal.show_notes([f"Warning: {outdated}"])
    groups = {"target": calibration.targets, "found": calibration.parameters}
    terminal.show_rows(
        [[kind, name, f"{value:.10g}"] for kind, group in groups.items() for name, value in group.items()], "<"
    )
    click.echo(f"Wrote {options['output']}. Build its workbook with: xlrbc build {options['output']}")


COMMANDS = (data, calibrate)
