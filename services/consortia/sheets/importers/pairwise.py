"""A matrix of comparisons in pairs, in which each row's objective is set against each column's."""

import functools
import re

from consortia.sheets.core.cells import Cell, Grid, column_letters, is_nothing, label_key, slug, text
from consortia.sheets.core.diagnostics import Place
from consortia.sheets.layouts.catalog import PAIRWISE, is_known_header
from consortia.sheets.layouts.recognition import HEADER_DEPTH, sheet_title
from consortia.sheets.tables.reading import Reading
from consortia.sheets.tables.table import Column, SheetTable

_WORDS = re.compile(r"(?<![^\W_])(pairwise|comparisons?|ahp|weights|matrix)(?![^\W_])", re.IGNORECASE)
_RATIO = re.compile(r"(\d+(?:[.,]\d+)?)(?: ?[/:] ?(\d+(?:[.,]\d+)?))?")
_ROUNDING, _LARGEST = 0.11, 50
"""The product of a ratio and its mirror image may be this far from 1, as that of 3 and 0.3 is."""


def ratio_of(cell: Cell) -> float | None:
    """Of a cell such as 3, 0,5, 1/3 or 1:3, if it is positive."""
    found = _RATIO.fullmatch(text(cell).lstrip("='"))
    above, below = (float(part.replace(",", ".")) for part in found.groups("1")) if found else (0, 0)
    return above / below if above and below else None


def is_pairwise(grid: Grid) -> bool:
    """Whether it has 1 all along its diagonal, and says so by its name or by being reciprocal."""
    if (top := _top(grid)) is None:
        return False
    ratios = [[ratio_of(cell) for cell in row] for row in _cells(grid, top)]
    if any(row[at] != 1 for at, row in enumerate(ratios)):
        return False
    products = [(r or 0) * (ratios[j][i] or 0) for i, row in enumerate(ratios) for j, r in enumerate(row[:i])]
    is_varied = any(ratio != 1 for row in ratios for ratio in row)
    return bool(_WORDS.search(grid.name)) or (is_varied and all(abs(p - 1) <= _ROUNDING for p in products))


def read_pairwise(grid: Grid, reading: Reading) -> SheetTable:
    """As a list of comparisons, of the member whom its corner or its name names."""
    top = _top(grid) or 0
    cells, names, numbers = _cells(grid, top), grid.rows[top][1:], grid.numbers[top + 1 :]
    pairs = [(i, j) for i in range(len(cells)) for j in range(i + 1, len(cells))]
    chosen = [found for i, j in pairs if (found := _either(grid, numbers, cells, i, j, reading))]

    def column(contents: list[Cell], places: list[tuple[int, int]]) -> Column:
        place_of = functools.partial(_place, grid.name, places)
        return Column(
            grid.name, "", "", [row for row, _ in places], contents, grid.separator, place_of=place_of
        )

    fields = {
        "name": column([_member(grid, top)] * len(chosen), [(grid.numbers[top], 0)] * len(chosen)),
        "a": column([names[i] for i, _ in chosen], [(numbers[i], 0) for i, _ in chosen]),
        "b": column([names[j] for _, j in chosen], [(grid.numbers[top], j + 1) for _, j in chosen]),
        "ratio": column([cells[i][j] for i, j in chosen], [(numbers[i], j + 1) for i, j in chosen]),
    }
    return SheetTable(grid.name, PAIRWISE, grid.numbers[top], fields["a"].numbers, fields, [])


def _top(grid: Grid) -> int | None:
    """The row whose names are those down the side. Columns after them, such as sums, do not matter."""
    for top, row in enumerate(grid.rows[:HEADER_DEPTH]):
        side = [label_key(text(cells[0])) for cells in grid.rows[top + 1 : top + 3]]
        if len(side) == 2 and all(side) and side == [label_key(text(cell)) for cell in row[1:3]]:
            return top
    return None


def _cells(grid: Grid, top: int) -> list[list[Cell]]:
    pairs = zip(grid.rows[top][1 : _LARGEST + 1], grid.rows[top + 1 :], strict=False)
    rows = [row for name, row in pairs if name != "" and label_key(text(name)) == label_key(text(row[0]))]
    return [[*row[1:], *[""] * len(rows)][: len(rows)] for row in rows]


def _either(
    grid: Grid, numbers: list[int], cells: list[list[Cell]], i: int, j: int, reading: Reading
) -> tuple[int, int] | None:
    """Of a pair's two cells, one that cannot be read, or else the greater, which is not rounded."""
    given = {(r, c): ratio_of(cells[r][c]) or 0 for r, c in ((i, j), (j, i)) if not is_nothing(cells[r][c])}
    if len(given) == 2 and all(given.values()) and abs(given[i, j] * given[j, i] - 1) > _ROUNDING:
        detail = f"must be 1 over {text(cells[i][j])}, which row {numbers[i]} gives for the same pair"
        reading.diagnostics.fault(Place(grid.name, numbers[j], column_letters(i + 1)), detail)
    return max(given, key=lambda at: given[at] or float("inf"), default=None)


def _member(grid: Grid, top: int) -> str:
    corner = text(grid.rows[top][0])
    is_plain = is_known_header(corner) or _WORDS.search(corner) or not any(map(str.isalpha, corner))
    title = _WORDS.sub("", sheet_title(grid.name)).strip(" _-")
    return corner if not is_plain else title if any(map(str.isalpha, slug(title))) else sheet_title(grid.name)


def _place(sheet: str, places: list[tuple[int, int]], index: int) -> Place:
    return Place(sheet, places[index][0], column_letters(places[index][1]))
