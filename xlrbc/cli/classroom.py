"""The commands `assign` and `grade`."""

from typing import Any

import click

from xlrbc import limits
from xlrbc.api import classroom as api
from xlrbc.cli import terminal
from xlrbc.cli.options import (
    encoding_option,
    model_options,
    periods_option,
    sheets_option,
)
from xlrbc.errors import counted


@click.command()
@model_options
@click.option("--roster", required=True, metavar="FILE", help="The class list, as CSV or xlsx.")
@click.option("-o", "--output", required=True, metavar="DIR", help="The folder for the assignment.")
@click.option("--title", metavar="TEXT", help="Its name in Canvas, Moodle or the like; by default the folder's name.")
@click.option("--blocks", "--block", multiple=True, metavar="NAME,…", help="The blocks to leave blank; all by default.")
@click.option("--seed", default=1, metavar="N", show_default=True, help="The random seed for the parameters.")
@periods_option
@sheets_option
@click.option("--id-column", metavar="HEADER", help="The roster's column of ids, if it is not found.")
@click.option("--name-column", metavar="HEADER", help="The roster's column of names, if it is not found.")
@encoding_option
@click.option("--add", is_flag=True, help="Add the roster's new students to an existing assignment.")
@click.option("--force", is_flag=True, help="Replace an existing assignment.")
def assign(blocks: tuple[str, ...], **options: Any) -> None:
    """Write a different problem set, and its key, for each student."""
    with terminal.progress_bar("Writing workbooks") as progress:
        assignment = api.assign(
            blocks=[name for each in blocks for name in each.split(",")], progress=progress, **options
        )
    terminal.show_notes(assignment.notes)
    exercises = assignment.manifest.exercises
    click.echo(
        f"Wrote {counted(assignment.written, 'workbook')} to {assignment.folder / 'students'}, "
        f"each with {counted(len(exercises), 'exercise')} "
        f"({', '.join(dict.fromkeys(exercise.block for exercise in exercises))}). Hand out only those: the rest "
        f"has the answers. The marks will be uploaded under the title '{assignment.manifest.column_title}'."
    )


@click.command()
@click.argument("assignment", metavar="DIR")
@click.argument("submissions")
@click.option("-o", "--output", required=True, metavar="GRADES.csv|xlsx", help="The gradebook.")
@click.option("--force", is_flag=True, help="Replace outputs that you have edited. The review file is always kept.")
@click.option(
    "--seconds",
    type=click.FloatRange(0.1, 3600),
    default=limits.SUBMISSION_SECONDS,
    show_default=True,
    help="The time allowed for one file.",
)
def grade(**options: Any) -> None:
    """Mark the files in SUBMISSIONS, a folder, a zip or one file, against the assignment in DIR."""
    with terminal.progress_bar("Marking") as progress:
        grades = api.grade(progress=progress, **options)
    for line in grades.report:
        click.echo(line)
    *files, last = grades.files
    click.echo(
        f"Marked {len(grades.scores)} of {counted(len(grades.manifest.students), 'student')}. "
        f"Wrote {', '.join(map(str, files))} and {last}. "
        f"The upload file lists {counted(len(grades.uploaded), 'student')}."
    )
    if pending := grades.pending:
        click.echo(
            f"Before you upload, enter your mark for {counted(len(pending), 'answer')} in {grades.review_file}, and "
            "run this command again. Until then, such an answer counts as 0."
        )
    if not grades.manifest.title:
        note = (
            f"This assignment has no title, so its scores are headed '{grades.manifest.column_title}'. If another "
            "assignment has that column too, give this one its own: repeat `xlrbc assign` with --add --title TEXT."
        )
        terminal.show_notes([note])


COMMANDS = (assign, grade)
