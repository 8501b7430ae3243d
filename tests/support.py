"""Fixtures, ways to run the command, and other spreadsheets."""

import contextlib
import functools
import json
import os
import resource
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pypdfium2
import pytest
from click.testing import CliRunner
from sheets import Exported

from xlrbc.cli.commands import commands
from xlrbc.spreadsheet.libreoffice import convert, find_soffice

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "fixtures"
INPUTS = DATA / "inputs"
EXAMPLES = ROOT / "docs" / "examples"
TRANSITIONS, FAULTS = DATA / "transitions", DATA / "faults"
MODEL_FOLDERS = ROOT / "templates" / "models"
# A model is tested as soon as its folder holds Dynare's results.
_RESULTS = {path.parent.name: json.loads(path.read_text()) for path in sorted(MODEL_FOLDERS.glob("*/dynare.json"))}
PATH_MODELS = [name for name, cases in _RESULTS.items() if "path" in cases[0]]
MODELS = [name for name in _RESULTS if name not in PATH_MODELS]
GOOD_FILES = sorted(path.with_suffix(".mod") for path in INPUTS.glob("*.json"))

needs_libreoffice = pytest.mark.skipif(not find_soffice(), reason="LibreOffice (soffice) is not installed")
needs_gnumeric = pytest.mark.skipif(not shutil.which("ssconvert"), reason="Gnumeric (ssconvert) is not installed")


def settings_of(model):
    """A built-in folder's model.toml, as plain tables."""
    return tomllib.loads((MODEL_FOLDERS / model / "model.toml").read_text())


CYCLE_MODELS = [model for model in MODELS if {"technology", "calibration"} <= settings_of(model).keys()]


def _reported_in_percent(model):
    settings = settings_of(model)
    variables = settings["variables"] if settings.get("units") == "percent" else {}
    return {name for name, entry in variables.items() if entry.get("units") != "points"}


def dynare(model):
    """Dynare's results: a list of cases for a built-in model, and one case for a file."""
    path = model.with_suffix(".json") if isinstance(model, Path) else MODEL_FOLDERS / model / "dynare.json"
    results = json.loads(path.read_text())
    # Dynare gives no moments for a variable with a unit root, even if no shock reaches that root. Under commitment the
    # price level is -weight/kappa times the output gap, so its moments follow from Dynare's moments of the gap.
    for case in results if model == "optimal-policy" else ():
        case["sd"]["price"] = case["parameters"]["weight"] / case["parameters"]["kappa"] * case["sd"]["x"]
        case["autocorrelation"]["price"] = case["autocorrelation"]["x"]
    return results


def shortened(model):
    """Options for a workbook with every part and formula, but fewer rows of simulation and data."""
    return {"periods": 20} | ({"sample": "1985:1988"} if model in CYCLE_MODELS else {})


def run(*arguments):
    return CliRunner().invoke(commands, [str(argument) for argument in arguments], catch_exceptions=False)


def refusal(*arguments):
    """The message of a command that must exit 2 and leave the folder as it was."""
    before = set(Path().rglob("*"))
    result = run(*arguments)
    assert result.exit_code == 2, result.output
    assert set(Path().rglob("*")) == before
    return result.stderr


def run_process(*arguments, limits=(), before="", seconds=120):
    def limit():
        for kind, value in limits:
            resource.setrlimit(kind, (value, value))

    # With -B, a limit on the size of files cannot cut a module's bytecode short.
    command = [sys.executable, "-B", "-c", f"{before}\nfrom xlrbc.__main__ import main; main()", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=seconds, preexec_fn=limit)


def written(name, text, encoding="utf-8"):
    Path(name).write_bytes(text.encode(encoding))
    return Path(name)


@functools.cache
def _libreoffice_profile():
    return tempfile.TemporaryDirectory(ignore_cleanup_errors=True)


def _large_pages():
    """With large pages, LibreOffice spends a quarter less of its time waiting for memory."""
    return patch.dict(os.environ, GLIBC_TUNABLES="glibc.malloc.hugetlb=1:glibc.malloc.top_pad=67108864")


def in_libreoffice(files, folder, ending="xlsx"):
    with _large_pages():
        convert(files, folder, ending, seconds=3600, profile=Path(_libreoffice_profile().name))
    return [folder / f"{file.stem}.{ending}" for file in files]


def values_in_libreoffice(files):
    """What LibreOffice calculates in each file. Exporting the values takes a third of the time of saving the file."""
    # Comma, double quote, UTF-8; all digits, not those that the cell shows; and a file for each sheet.
    as_csv = "csv:Text - txt - csv (StarCalc):44,34,76,1,,0,false,true,false,false,false,-1"
    command = [find_soffice(), f"-env:UserInstallation={Path(_libreoffice_profile().name).as_uri()}", "--headless"]
    with tempfile.TemporaryDirectory() as folder, _large_pages():
        command += ["--norestore", "--convert-to", as_csv, "--outdir", folder, *files]
        subprocess.run(command, check=True, capture_output=True, timeout=3600)
        return [Exported(file, Path(folder)) for file in files]


def pages_of(path):
    """The text of each page of a PDF."""
    with contextlib.closing(pypdfium2.PdfDocument(path)) as document:
        return [page.get_textpage().get_text_bounded() for page in document]


def text_of(path):
    return " ".join(" ".join(pages_of(path)).split())


def in_gnumeric(file):
    target = file.with_name(f"gnumeric-{file.name}")
    subprocess.run(["ssconvert", "--recalc", file, target], check=True, capture_output=True, timeout=600)
    return target


def name_for(workbook, wish, taken):
    """The documented naming rule, for names that clash when letter case is ignored."""
    while wish.lower() in taken or wish not in workbook:
        assert len(wish) < 60, f"no cell is named {wish.rstrip('_')}"
        wish += "_"
    taken.add(wish.lower())
    return wish


def assert_equals_dynare(workbook, case, *, built_in, moments=True):
    assert workbook["status"].startswith("OK"), workbook["status"]
    taken = set()
    in_percent = _reported_in_percent(workbook["xlrbc_model"]) if built_in else ()
    close = {"rel": 1e-6, "abs": 1e-9}
    for variable, level in case["steady_state"].items():
        unit = level if level and variable in in_percent else 1
        assert workbook[name_for(workbook, f"ss_{variable}", taken)] == pytest.approx(level, **close)
        if moments:
            sd, ours = case["sd"][variable], workbook[name_for(workbook, f"sd_{variable}", taken)]
            assert ours == ("infinite" if sd is None else pytest.approx(sd / abs(unit), **close)), variable
    for key, response in case["irf"].items():
        variable = max((name for name in case["steady_state"] if key.startswith(f"{name}_")), key=len)
        level = case["steady_state"][variable]
        unit = level if level and variable in in_percent else 1
        ours = workbook[name_for(workbook, f"irf_{key}", taken)][:20]
        assert ours == pytest.approx(np.array(response) / unit, **close), key


def assert_path_equals_dynare(workbook, case):
    assert workbook["status"].startswith("OK"), workbook["status"]
    taken = set()
    for variable, path in case["path"].items():
        assert workbook[name_for(workbook, f"path_{variable}", taken)] == pytest.approx(path, rel=1e-6, abs=1e-8), (
            variable
        )
