"""Notices that a model's equations have changed since its folder's own formulas were derived from them.

The reference solver confirms that a cell computes a folder's formula, but cannot know whether that formula suits the
model. So model.toml records a checksum of the equations. Folders store it, so the way it is computed must never change.
"""

import hashlib
from dataclasses import replace

from xlrbc.config.metadata import ModelMetadata
from xlrbc.config.quantities import Inequality
from xlrbc.config.toml_table import TomlTable
from xlrbc.model.expression import ONE, ZERO, Call, Expression, Name, Number
from xlrbc.model.model import Model

CHECKSUM_FIELD = "equations_checksum"
_DIGITS = 6


def _as_text(node: Expression) -> str:
    if isinstance(node, Call):
        return f"{node.function}({','.join(map(_as_text, node.arguments))})"
    if isinstance(node, Number):
        return f"{node.value:.12g}"
    return f"{node.name}[{node.offset}]" if isinstance(node, Name) else f"{node.name}[steady]"


def checksum_of(model: Model) -> str:
    """Return a checksum that ignores parameter values, comments, spacing, labels and the order of the equations."""
    lines = [f"{_as_text(each.left)}={_as_text(each.right)}" for each in model.equations]
    lines += [f"{name}:={_as_text(formula)}" for name, formula in model.derived.items()]
    lines += [f"predetermined {name}" for name in model.predetermined]
    return hashlib.sha256("\n".join(sorted(lines)).encode()).hexdigest()[:_DIGITS]


def with_checksum_tested(root: TomlTable, model: Model, metadata: ModelMetadata) -> ModelMetadata:
    """If the folder's checksum is out of date, add a caution that is raised at all parameter values."""
    if CHECKSUM_FIELD not in root:
        return metadata
    kinds = [kind for kind, found in (("quantities", metadata.quantities), ("diagrams", metadata.diagrams)) if found]
    if root.text(CHECKSUM_FIELD).lower() == (checksum := checksum_of(model)) or not kinds:
        return metadata
    message = (
        f"the {' and '.join(kinds)} in {metadata.name}/model.toml were written for other equations, so they may be "
        f'wrong. Check them and the lesson, and then set {CHECKSUM_FIELD} = "{checksum}" in model.toml.'
    )
    caution = Inequality(ONE, ZERO, False, f"{CHECKSUM_FIELD} is up to date", message, needs_steady_state=False)
    return replace(metadata, cautions=(caution, *metadata.cautions), outdated_formulas=message)
