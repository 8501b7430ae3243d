"""Which column of a data file is which series."""

import re
from collections.abc import Mapping, Sequence

from xlrbc.data.dataset import SERIES
from xlrbc.errors import InputError, excerpt, suggestion
from xlrbc.files.text import plain_words

POPULATION, DATE = "pop", "date"
ROLES = {**SERIES, POPULATION: "population", DATE: "date"}

# Words in several languages, then the codes of FRED and of Eurostat.
_PATTERNS = {
    "y": r"r?gdp|realgdp|gnp|output|gross domestic product|pib|produit interieur brut|producto interior bruto"
    r"|bip|bruttoinlandsprodukt|pil|production"
    r"|gdpc1|gdpca|gdpa|gnpc96|a939rx0q048sbea|outnfb|\w*b1gq\w*|naexkp01\w*|ngdpr\w*",
    "c": r"consumption|cons|realcons|consommation|konsum\w*|consumo|consumi|pce|pcec|pcecc96|pcecca|pceca"
    r"|a794rx0q048sbea|naexkp02\w*|p3|p31",
    "i": r"investments?|inv|realinv|invest|capital formation|gfcf|investissements?|fbcf|formation brute"
    r"|\w*investitionen|inversion|investimenti|gpdi|gpdic1|gpdica|gpdia|fpi|naexkp04\w*|p51g?|p5g",
    "l": r"hours|labou?r|heures|\w*stunden|horas|ore lavorate|hoanbs|hoabs|b4701c0a222nbea|ths hw",
    POPULATION: r"pop|population|bevolkerung|poblacion|cnp16ov|popthm|b230rc0q173sbea",
    DATE: r"dates?|time|periode?|quarter|year|trimestre|annee|datum|quartal|jahr|fecha|month",
}
_LETTERS = {"y": "y", "c": "c", "i": "i", "l": "l", "h": "l"}
# Headers that mention a series, but hold something else.
_OTHER_THINGS = re.compile(
    r"\b(trend|cycle|gap|deflator|deflateur|growth|change|log|ln|potential|government|public|publique|s13|share|ratio"
    r"|productivity|per hour|force|costs?|income|pc1|pch|pca|chg|ch1|cch|cca)\b"
)


def role_of(header: str) -> tuple[str, bool] | None:
    """The series that a header names, and whether it says nothing else."""
    whole = plain_words(header)
    for words in (plain_words(re.sub(r"\([^()]*\)|\[[^\[\]]*\]", " ", header[:500])), whole[:500]):
        if words in _LETTERS:
            return _LETTERS[words], True
        if _OTHER_THINGS.search(words):
            return None
        found = {role: match for role, pattern in _PATTERNS.items() if (match := re.search(rf"\b({pattern})\b", words))}
        if found:
            role = min(found, key=lambda role: (role == DATE, found[role].start()))
            return role, found[role][0] == words
    return None


def find_columns(headers: Sequence[str], by_hand: Mapping[str, str]) -> dict[str, int]:
    chosen = {_role_named(role): header for role, header in by_hand.items()}
    columns = {role: _column_named(header, headers) for role, header in chosen.items() if header.lower() != "none"}
    roles = {index: role_of(header) for index, header in enumerate(headers) if index not in columns.values()}
    for role in (role for role in SERIES if role not in chosen):
        matches = [index for index, found in roles.items() if found and found[0] == role]
        best = [index for index in matches if roles[index] == (role, True)] or matches
        if len(best) > 1:
            raise InputError(
                f"{excerpt(headers[best[0]])} and {excerpt(headers[best[1]])} could both be {SERIES[role]}. "
                f'Choose one with --column {role}="HEADER".'
            )
        columns |= {role: best[0]} if best else {}
    if "y" not in columns:
        listed = ", ".join(excerpt(header, 30) for header in headers[:15] if header) or "no headers"
        raise InputError(
            f'no column is named as output (GDP). The file has {listed}. Name it with --column y="HEADER".'
        )
    return columns


def _role_named(typed: str) -> str:
    found = role_of(typed)
    if not found:
        raise InputError(
            f"--column {excerpt(typed)} is not a series.{suggestion(typed, ROLES)} Use one of {', '.join(ROLES)}."
        )
    return found[0]


def _column_named(wanted: str, headers: Sequence[str]) -> int:
    words = plain_words(wanted)
    matches = (
        [index for index, header in enumerate(headers) if header == wanted]
        or [index for index, header in enumerate(headers) if words and plain_words(header) == words]
        or [index for index, header in enumerate(headers) if words and f" {words} " in f" {plain_words(header)} "]
    )
    if len(matches) != 1:
        problem = "several columns match" if matches else "no column is called"
        raise InputError(f"{problem} {excerpt(wanted)}.{'' if matches else suggestion(wanted, headers)}")
    return matches[0]
