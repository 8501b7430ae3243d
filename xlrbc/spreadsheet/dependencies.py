"""Finds the cells on which a cell's value depends: its precedents."""

from collections.abc import Callable, Iterable, Iterator

from xlrbc.spreadsheet.grid import Book, Formula, Position, Range, Sheet
from xlrbc.spreadsheet.references import name_resolver, ranges_in


class Dependencies:
    """The dependency graph of a book. A node is a single cell, or a range that a formula refers to."""

    def __init__(self, book: Book, sheet_named: Callable[[str], Sheet | None] | None = None) -> None:
        self.resolved = name_resolver(book)
        self._sheet_named = sheet_named or book.sheets.get
        self._direct: dict[Range, list[Range]] = {}
        self._corners: dict[str, dict[Position, Position]] = {}

    def _array_corners(self, sheet: Sheet) -> dict[Position, Position]:
        if sheet.name not in self._corners:
            self._corners[sheet.name] = {at: corner for corner, area in sheet.arrays.items() for at in area.positions()}
        return self._corners[sheet.name]

    def direct_precedents(self, node: Range) -> list[Range]:
        if node not in self._direct:
            self._direct[node] = list(self._find(node))
        return self._direct[node]

    def _find(self, node: Range) -> Iterator[Range]:
        sheet = self._sheet_named(node.sheet)
        if not sheet:
            return
        corners = self._array_corners(sheet)
        if node.height * node.width > 1:
            # A range may be far larger than the part of the sheet that is in use.
            small = node.height * node.width <= len(sheet.cells) + len(corners)
            inside = node.positions() if small else filter(node.contains, [*sheet.cells, *corners])
            yield from (Range(node.sheet, *position) for position in inside)
        elif isinstance(content := sheet.cells.get((node.row, node.column)), Formula):
            yield from ranges_in(self.resolved(content), node.sheet)
        elif corner := corners.get((node.row, node.column)):
            yield Range(node.sheet, *corner)

    def precedents(self, nodes: Iterable[Range], stop: Callable[[Range], bool] = lambda _: False) -> set[Range]:
        """Return all precedents of these nodes, direct or not. The search does not go past a node that is a `stop`."""
        found: set[Range] = set()
        waiting = [source for node in nodes for source in self.direct_precedents(node)]
        while waiting:
            node = waiting.pop()
            if node not in found:
                found.add(node)
                waiting += [] if stop(node) else self.direct_precedents(node)
        return found

    def propagate(self, labels: dict[Range, frozenset[str]], nodes: Iterable[Range]) -> dict[Range, frozenset[str]]:
        """Return each node's own labels and those of all its precedents. There must be no circular reference."""
        done: dict[Range, frozenset[str]] = {}
        waiting = list(nodes)
        while waiting:
            node = waiting[-1]
            if node in done:
                waiting.pop()
                continue
            sources = self.direct_precedents(node)
            inherited = set(map(done.get, sources))
            if None in inherited:
                waiting += [source for source in sources if source not in done]
            else:
                done[waiting.pop()] = labels.get(node, frozenset()).union(*filter(None, inherited))
        return done
