"""The value that a result cell is expected to hold."""

from collections.abc import Iterator
from typing import NamedTuple

from numpy.typing import ArrayLike

from xlrbc.workbook.builder import Key


class Expected(NamedTuple):
    values: ArrayLike
    """`NO_NUMBER` where the cell must hold text, and `NOT_COMPARED` where rounding errors decide the value."""
    may_be_text: ArrayLike = False
    """Whether a cell may say that it has no number, although the reference solver found one."""
    scale: ArrayLike = 1.0
    """Differences are relative to this, or to the largest of the values if that is larger."""
    has_mixed_units: bool = False
    """Whether the values are a matrix whose rows and columns have units of their own. The largest value is then that
    of a cell's row or of its column, whichever is smaller, so that large entries do not hide errors in small ones."""
    may_be_skipped: bool = False
    """Whether an infinite value means `NOT_COMPARED`. Otherwise it is an overflow, and the cell must hold no number."""


Expectations = Iterator[tuple[Key, ArrayLike | Expected]]
"""Each result's key with its expected value. Plain numbers stand for an `Expected` with the default options."""
