"""The commands for building, checking and solving."""

import json
from typing import Any

import click

from xlrbc.api import workbooks as api
from xlrbc.cli import terminal
from xlrbc.cli.options import (
    comparison_options,
    data_options,
    json_option,
    model_options,
    order_option,
    periods_option,
    sheets_option,
    simulation_options,
    with_data_file,
)

_BUILD_STEPS = (
    "solving the model",
    "laying out the sheets",
    "loading the formulas",
    "calculating the cells and comparing them with the reference solver",
    "writing the file",
)


@click.command()
@model_options
@click.option("-o", "--output", metavar="FILE", help="The workbook; MODEL.xlsx by default.")
@sheets_option
@comparison_options
@simulation_options
@data_options
@click.option("--force", is_flag=True, help="Replace a workbook that someone has edited.")
def build(**options: Any) -> None:
    """Write a model's workbook."""
    with terminal.steps_when_slow(_BUILD_STEPS) as progress:
        built = api.build(**with_data_file(options), progress=progress)
    terminal.show_notes(built.notes)
    click.echo(
        f"Wrote {built.path}. {built.report.cells_compared:,} cells agree with the reference solver; "
        f"the largest difference is {built.report.largest_difference:.1e}."
    )
    if built.status.startswith("WRONG"):
        terminal.show_notes([f"Warning: the proof used the corrected model. In the file, status says: {built.status}"])


@click.command()
@click.argument("workbook", metavar="FILE")
@click.option(
    "--engine",
    type=click.Choice(["embedded", "libreoffice"]),
    default="embedded",
    show_default=True,
    help="The program that recalculates the workbook.",
)
def check(workbook: str, engine: str) -> None:
    """Recalculate a workbook, and compare it with the reference solver."""
    report = api.check(workbook, engine=engine)
    terminal.show_notes(report.notes)
    if report.cells_compared:
        click.echo(
            f"Compared {report.cells_compared:,} cells with the reference solver; the largest difference is "
            f"{report.largest_difference:.1e}."
        )
    if not report.ok:
        click.echo(f"FAILED: {report.problem}")
        raise SystemExit(1)
    formulas = f", and its {report.formulas_compared:,} formulas are unchanged" * bool(report.formulas_compared)
    if any(note.startswith("Warning") for note in report.notes):
        click.echo(f"OK, with the warning above: {workbook} agrees with the reference solver{formulas}.")
    else:
        click.echo(f"OK: {workbook} is right{formulas}.")


@click.command()
@model_options
@periods_option
@order_option
@json_option
def solve(as_json: bool, **options: Any) -> None:
    """Print a model's solution, without a workbook."""
    results = api.solve(**options)
    terminal.show_notes([*results.notes, *[results.units] * as_json])
    if as_json:
        click.echo(json.dumps(results.to_dict(), indent=1))
        return
    click.echo(f"{results.name}\n{click.wrap_text(results.units, 110)}")
    for title, table in results.tables().items():
        terminal.show_table(title, table)


COMMANDS = (build, check, solve)
