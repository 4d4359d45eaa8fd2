"""What kind of sheet a grid is, and where its header is."""

import difflib
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from consortia.model.common.faults import quoted
from consortia.sheets.core.cells import Cell, Exact, Grid, label_key, slug, text
from consortia.sheets.layouts.catalog import (
    ACTIVITIES,
    COMPANIES,
    LAYOUTS,
    OFFERS,
    PACKAGES,
    PROJECTS,
    RULES,
    header_key,
    is_known_header,
)
from consortia.sheets.layouts.fields import Layout
from consortia.sheets.layouts.roles import role_of

HEADER_DEPTH = 30
"""The header is among this many rows, not counting empty ones."""

_WIDEST = 1000


class Header(NamedTuple):
    """Where a grid has the columns of a layout."""

    layout: Layout
    row: int
    """Its index among the grid's rows."""
    positions: dict[str, int]
    """The column of each field."""

    @property
    def missing(self) -> list[str]:
        """The headers of the required fields that it lacks."""
        return [f.header for f in self.layout.fields if f.required and f.name not in self.positions]


def find_header(grid: Grid, renamed: Mapping[str, str]) -> Header | None:
    """By the sheet's name if that tells, else by its columns. `renamed` maps a header's key to a field's."""
    if is_square(grid):
        return None
    rows = [_keys(row, renamed) for row in grid.rows[:HEADER_DEPTH]]
    titled, signed = _by_title(grid, rows), _by_signature(rows)
    if titled and titled.layout is PROJECTS and not signed:
        # A "Project plan" lists activities, even if it lacks their resources.
        signed = _best(ACTIVITIES, rows, ["id", "duration"])
    if titled and signed:
        # A name may mislead, as that of a list of activities in project.csv does.
        is_short = titled.missing and not signed.missing
        lead = len(signed.positions) - len(titled.positions)
        return signed if lead > 1 or (is_short and lead >= 0) else titled
    if not titled and not signed and grid.separator and any("company" in keys for keys in rows):
        # A workbook's cover page may say Company too, but a file of its own is meant.
        return _best(COMPANIES, rows, ["id"])
    return titled or signed


def header_of(layout: Layout, grid: Grid, renamed: Mapping[str, str]) -> Header | None:
    """The row with the most of one layout's columns, among those with all that it requires."""
    rows = [_keys(row, renamed) for row in grid.rows[:HEADER_DEPTH]]
    return _best(layout, rows, [field.name for field in layout.fields if field.required])


def _by_title(grid: Grid, rows: list[dict[str, int]]) -> Header | None:
    last = titled_layout(grid.name)
    # Names such as "Quotes for packages" use those two words in passing.
    for titled in (
        (last, titled_layout(grid.name, (RULES, PACKAGES))) if last in (RULES, PACKAGES) else (last,)
    ):
        # A sheet of suppliers with their resources holds offers.
        for layout in (OFFERS, COMPANIES) if titled is COMPANIES else (titled,) if titled else ():
            needed = [field.name for field in layout.fields if field.required and field.of]
            if header := _best(layout, rows, needed or [layout.fields[0].name]):
                return header
    return None


def _by_signature(rows: list[dict[str, int]]) -> Header | None:
    candidates = (_best(layout, rows, list(layout.signature)) for layout in LAYOUTS if layout.signature)
    return max(filter(None, candidates), key=lambda h: (len(h.positions), not h.missing), default=None)


def titled_layout(name: str, other_than: Sequence[Layout] = ()) -> Layout | None:
    """From names such as "Offers", "2027 offers (final).csv" and "Suppliers - Edges.csv"."""
    words = f"_{slug(sheet_title(name))}_"
    last = [
        (words.rindex(f"_{slug(title)}_"), index)
        for index, layout in enumerate(LAYOUTS)
        for title in layout.titles.split("|")
        if f"_{slug(title)}_" in words and layout not in other_than
    ]
    return LAYOUTS[max(last)[1]] if last else None


def sheet_title(name: str) -> str:
    """A file's name without its ending."""
    return re.sub(r"\.(csv|tsv|txt)$", "", name, flags=re.IGNORECASE)


def why_unknown(grid: Grid, renamed: Mapping[str, str], layout_setting: str) -> tuple[int | None, str]:
    """The row that is most like a header, and what it lacks. `layout_setting` would leave the sheet out."""
    ignoring = f"; to leave it out, use the setting {layout_setting}=ignore" if layout_setting else ""
    if len(grid.rows) == 1 and any(role_of(text(cell)) for cell in grid.rows[0][:_WIDEST]):
        return grid.numbers[0], f"there are no rows under the header{ignoring}"
    titled = titled_layout(grid.name)
    # A buyer's list of companies needs none of the columns of those two layouts.
    layouts = [titled] if titled else [ACTIVITIES, *LAYOUTS]
    layouts = [layout for layout in layouts if layout not in (COMPANIES, OFFERS)]
    rows = [_keys(row, renamed) for row in grid.rows[:HEADER_DEPTH]]
    guesses = [header for layout in layouts if (header := _best(layout, rows, []))]
    closest = max(guesses, key=lambda header: len(header.positions), default=None)
    if closest is None or len(closest.positions) < 2 - bool(titled):
        detail = "it has no header with companies under it or along it, and is no matrix of known companies"
        return None, detail + ignoring
    naming = f"name the sheet {closest.layout.title}, if that is what it holds"
    return grid.numbers[closest.row], missing_columns(closest, grid) or naming


def missing_columns(header: Header, grid: Grid) -> str:
    """Which required columns a header lacks, and how to supply the first."""
    if not (missing := header.missing):
        return ""
    taken = set(header.positions.values())
    others = [text(cell) for index, cell in enumerate(grid.rows[header.row][:_WIDEST]) if index not in taken]
    alike = difflib.get_close_matches(missing[0], others, n=1)
    advice = how_to_rename(missing[0], alike[0]) if alike else "add it, or give a column that header"
    return f"there is no column {' or '.join(map(quoted, missing))}; {advice}"


def how_to_rename(field: str, header: str) -> str:
    """Advice for a column that seems to be a field under another name."""
    return (
        f"if {quoted(header)} is meant, rename it or use the setting "
        f"{header.replace('=', ' ')}.as={slug(field)}"
    )


def positions_in(layout: Layout, row: list[Cell], renamed: Mapping[str, str]) -> dict[str, int]:
    """The position of each of a layout's fields that a row has a header for."""
    return _positions(layout, _keys(row, renamed))


def is_square(grid: Grid) -> bool:
    """Whether the names along its top are those down its side, whatever its corner says."""
    for top, row in enumerate(grid.rows[:HEADER_DEPTH]):
        below = grid.rows[top + 1 :] if len(grid.rows) - top <= len(row) else []
        names = [text(cell) for cell in row[1:] if cell != ""]
        is_mirrored = len(below) > 1 and names == [text(cells[0]) for cells in below]
        if is_mirrored and not any(map(is_known_header, names)):
            return True
    return False


def _keys(row: list[Cell], renamed: Mapping[str, str]) -> dict[str, int]:
    """Where each header first stands. A quoted header is never a field."""
    keys: dict[str, int] = {}
    for index, cell in enumerate(row[:_WIDEST]):
        header = text(cell)
        if header and len(header) <= 200 and not isinstance(header, Exact):
            keys.setdefault(
                renamed.get(label_key(header)) or renamed.get(header_key(header)) or header_key(header), index
            )
    return keys


def _best(layout: Layout, rows: list[dict[str, int]], needed: list[str]) -> Header | None:
    """The row with the most of the layout's fields, then the fullest: a title may have a word or two."""
    headers = [Header(layout, index, _positions(layout, keys)) for index, keys in enumerate(rows)]
    complete = [header for header in headers if all(name in header.positions for name in needed)]
    return max(complete, key=lambda h: (len(h.positions), len(rows[h.row])), default=None)


def _positions(layout: Layout, keys: dict[str, int]) -> dict[str, int]:
    positions: dict[str, int] = {}
    for field in sorted(layout.fields, key=lambda field: not field.required):
        free = (keys[key] for key in field.keys if key in keys and keys[key] not in positions.values())
        if (position := next(free, None)) is not None:
            positions[field.name] = position
    return positions
