"""Writes a new model folder: the starter, a copy of another folder, or a folder around a Dynare file."""

import json
import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from xlrbc import limits
from xlrbc.config.build_config import BuildConfig
from xlrbc.config.catalog import load_user_folder
from xlrbc.config.checksum import CHECKSUM_FIELD, checksum_of
from xlrbc.config.folder import (
    LESSON_FILE,
    METADATA_FILE,
    MODEL_FILE,
    README_FILE,
    read_folder_files,
)
from xlrbc.config.model_toml import FOLDER_FORMAT
from xlrbc.config.quantities import LABEL_LENGTH
from xlrbc.errors import InputError
from xlrbc.files.atomic import new_folder, write_file
from xlrbc.files.text import read_text
from xlrbc.modfile.reader import parse_model
from xlrbc.operations.loading import ModelSource, load_config
from xlrbc.resources import TEMPLATES

STARTER = TEMPLATES / "starter"
_LINES_OF_LINKS = re.compile(r"^(!?\[[^\]]*\]\(\.\./[^)]*\)[ ·]*)+\n+", re.MULTILINE)
_RELATIVE_LINK = re.compile(r"\[([^\]]*)\]\(\.\./[^)]*\)")


def write_new_folder(folder: Path, source: ModelSource | None, lesson_for: Callable[[BuildConfig], str]) -> None:
    """Write the folder, which must be new or empty. `lesson_for` gives the lesson to put beside a Dynare file."""
    _require_empty(folder)
    files = read_folder_files(STARTER) if source is None else _files_from(source, lesson_for)
    # What is written must load, so that the lecturer starts from a folder that works.
    load_user_folder(folder.resolve().name, files)
    if folder.exists():
        _write_into(folder, files)
    else:
        with new_folder(folder) as unfinished:
            _write_into(unfinished, files)


def _require_empty(folder: Path) -> None:
    try:
        present = sorted(path.name for path in folder.iterdir() if not path.name.startswith("."))
    except FileNotFoundError:
        return
    except OSError as error:
        raise InputError(f"{folder} cannot be used as a folder: {error.strerror}. Choose another name.") from None
    if present:
        raise InputError(f"{folder} already holds {present[0]}. Choose a new or an empty folder.")


def _write_into(folder: Path, files: dict[str, str]) -> None:
    for name, text in files.items():
        write_file(folder / name, text.encode())


def _files_from(source: ModelSource, lesson_for: Callable[[BuildConfig], str]) -> dict[str, str]:
    path = Path(source)
    if path.suffix.lower() == ".toml" and path.name != METADATA_FILE:
        raise InputError(f"{source} is a parameter file, whose values a folder would lose. Give its model to --from.")
    config = load_config(source)
    if not config.metadata.files:
        return {
            MODEL_FILE: _self_contained_text(config),
            METADATA_FILE: _skeleton(config),
            LESSON_FILE: lesson_for(config),
        }
    files = dict(config.metadata.files)
    if config.metadata.built_in and README_FILE in files:
        # Its links lead to files of xlrbc's repository, which are not beside the copy.
        files[README_FILE] = _RELATIVE_LINK.sub(r"\1", _LINES_OF_LINKS.sub("", files[README_FILE]))
    return files


def _self_contained_text(config: BuildConfig) -> str:
    """Keep the file as it was typed, macros included, unless it needs other files. Those are then written into it."""
    if config.origin and config.origin.name == config.model.name:
        text = read_text(config.origin, limits.MODEL_FILE_BYTES)
        with suppress(InputError):
            if parse_model(text, config.model.name).source == config.model.source:
                return text
    return config.model.source + "\n"


def _quoted(text: str) -> str:
    return json.dumps(text[:LABEL_LENGTH], ensure_ascii=False)


def _skeleton(config: BuildConfig) -> str:
    """Return a model.toml that lists every name of the model with its defaults, ready to be filled in."""
    model, metadata = config.model, config.metadata

    def entry(name: str) -> str:
        symbol = metadata.symbols[name]
        typed = json.dumps(symbol, ensure_ascii=False) if re.search("['\t\n]", symbol) else f"'{symbol}'"
        return f"{name} = {{ label = {_quoted(model.labels.get(name, ''))}, symbol = {typed} }}"

    labels = [equation.label[:LABEL_LENGTH] for equation in model.equations]
    labels = [label if labels.count(label) == 1 else f"{label[:100]} ({n})" for n, label in enumerate(labels, 1)]
    lines = [
        "# How the model is presented and taught. Every field is optional, and is explained in xlrbc's",
        "# docs/model-folders.md. Fill in the labels first: they appear in the workbook and in the lecture note.",
        f"format = {FOLDER_FORMAT}",
        'title = ""',
        'source = ""',
        "# A paragraph that describes the economy.",
        'economy = ""',
        "",
        '# For example "quarter" or "year".',
        'period = "period"',
        '# "absolute" reports deviations as Dynare does. "percent" divides each by its steady state.',
        'units = "absolute"',
        f"output = {_quoted(metadata.output)}",
        "# The variables in the charts of the first screen, four at most.",
        f"charts = [{', '.join(map(_quoted, metadata.charted))}]",
        "",
        "# One label for each equation of model.mod, in the same order.",
        "equations = [",
        *(f"    {_quoted(label)}," for label in labels),
        "]",
        "# With this line, xlrbc warns you to check your quantities and diagrams when the equations change.",
        f'{CHECKSUM_FIELD} = "{checksum_of(model)}"',
        "",
        "# A symbol is LaTeX, between single quotes.",
        "[variables]",
        *map(entry, model.variables),
        "",
        "[shocks]",
        *map(entry, model.shocks),
        "",
        '# An entry may also give range = "(0, 1)", why = "…", slider = [0.1, 0.6] and classroom = [0.3, 0.4].',
        "[parameters]",
        *map(entry, (*model.inputs, *model.derived)),
    ]
    return "\n".join(lines) + "\n"
