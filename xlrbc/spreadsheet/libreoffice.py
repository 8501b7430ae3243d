"""Recalculation in LibreOffice: without a window, in a profile of its own, and under a time limit."""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Sequence
from pathlib import Path

from xlrbc import limits
from xlrbc.errors import InputError
from xlrbc.spreadsheet.grid import Position, Scalar
from xlrbc.spreadsheet.reader import read_values

_USUAL_PLACES = (
    "/Applications/LibreOffice.app/Contents/MacOS/soffice",
    r"C:\Program Files\LibreOffice\program\soffice.exe",
)


def find_soffice() -> str | None:
    return next(filter(None, map(shutil.which, ("soffice", "libreoffice", *_USUAL_PLACES))), None)


def convert(
    files: Sequence[Path],
    folder: Path,
    ending: str = "xlsx",
    seconds: float = limits.LIBREOFFICE_SECONDS,
    profile: Path | None = None,
) -> None:
    """Open each file, and save it into `folder`. Reusing a `profile` saves the seconds that a new one takes to make."""
    soffice = find_soffice()
    if not soffice:
        raise InputError("LibreOffice (soffice) was not found. Install it, or use --engine embedded.")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as new_profile:
        command = [
            soffice,
            f"-env:UserInstallation={Path(profile or new_profile).as_uri()}",
            "--headless",
            "--norestore",
        ]
        command += ["--convert-to", ending, "--outdir", str(folder), *map(str, files)]
        quiet = subprocess.DEVNULL
        with subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet, start_new_session=True) as process:
            try:
                process.wait(seconds)
            except subprocess.TimeoutExpired:
                raise InputError(f"LibreOffice did not finish within {seconds:g} seconds.") from None
            finally:
                if process.poll() is None:
                    _stop(process)
    for file in files:
        if not (folder / f"{file.stem}.{ending}").exists():
            raise InputError(f"LibreOffice could not open {file.name}. Is its spreadsheet program, Calc, installed?")


def _stop(process: subprocess.Popen[bytes]) -> None:
    if sys.platform == "win32":
        process.kill()
    else:
        # soffice is a launcher: the application is its child.
        os.killpg(process.pid, signal.SIGKILL)


def recalculate(path: Path) -> dict[str, dict[Position, Scalar]]:
    import openpyxl

    with tempfile.TemporaryDirectory() as folder, path.open("rb") as stream, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        # LibreOffice trusts stored values. openpyxl saves none, so it has to calculate.
        stripped, results = Path(folder, "workbook.xlsx"), Path(folder, "recalculated")
        openpyxl.load_workbook(stream, keep_links=False).save(stripped)
        convert([stripped], results)
        return read_values(results / stripped.name)
