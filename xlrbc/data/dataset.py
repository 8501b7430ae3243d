"""Observed series on one calendar, in levels."""

import csv
import re
from dataclasses import dataclass

from xlrbc.errors import InputError
from xlrbc.resources import TEMPLATES

SERIES = {"y": "output", "c": "consumption", "i": "investment", "l": "hours"}
FREQUENCIES = {1: "annual", 4: "quarterly", 12: "monthly"}


@dataclass(frozen=True)
class Dataset:
    source: str
    dates: tuple[str, ...]
    per_year: int
    series: dict[str, tuple[float, ...]]
    """By the keys of `SERIES`; a series that was not observed is absent."""
    understood: tuple[str, ...] = ()
    """What was made of the file, for the user to confirm."""

    @property
    def hp_lambda(self) -> float:
        """Ravn and Uhlig's rule: 6.25 for years, 1600 for quarters, 129600 for months."""
        return 1600 * (self.per_year / 4) ** 4

    @property
    def has_solow_residual(self) -> bool:
        return {"y", "i", "l"} <= self.series.keys()


def parse_stored_date(date: object, place: str) -> str:
    """A date as a `Dataset` holds it: 1990, 1990Q1 or 1990M01."""
    text = f"{date:.0f}" if isinstance(date, float) else str(date)
    if not re.fullmatch(r"[0-9]{4}([QM][0-9]{1,2})?", text):
        raise InputError(f"{place} is no longer a date such as 1990Q1.")
    return text


def us_data() -> Dataset:
    with (TEMPLATES / "data" / "us-macrodata.csv").open(encoding="utf-8") as stream:
        rows = list(csv.DictReader(line for line in stream if not line.startswith("#")))
    columns = {"y": "realgdp", "c": "realcons", "i": "realinv"}
    return Dataset(
        source="United States, per head. From statsmodels' macrodata (FRED series, public domain), which ends in "
        "2009Q3.",
        dates=tuple(row["date"] for row in rows),
        per_year=4,
        series={key: tuple(float(row[column]) / float(row["pop"]) for row in rows) for key, column in columns.items()},
    )
