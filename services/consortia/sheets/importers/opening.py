"""Files to tables in Consortia's own layouts, whichever layouts they came in."""

from collections.abc import Sequence

from consortia.model.common.limits import Limits
from consortia.model.schema.network import Network
from consortia.sheets.core.cells import Grid, label_key
from consortia.sheets.core.diagnostics import Diagnostics, Place, refuse
from consortia.sheets.core.size_limit import SizeLimit
from consortia.sheets.formats.encoding import known_encoding
from consortia.sheets.formats.files import File, read_grids
from consortia.sheets.importers.calendars import holidays_header, settle_calendar
from consortia.sheets.importers.currencies import convert_currencies
from consortia.sheets.importers.hidden import settle_hidden
from consortia.sheets.importers.native import native_headers
from consortia.sheets.importers.pairwise import is_pairwise, read_pairwise
from consortia.sheets.importers.panel import panel_header
from consortia.sheets.importers.plans.activities import read_plans
from consortia.sheets.importers.plans.recognition import cut_plan, plan_header
from consortia.sheets.importers.plans.week import guess_week
from consortia.sheets.importers.recognisers.across import read_across
from consortia.sheets.importers.recognisers.catalog import recognise_listings
from consortia.sheets.importers.recognisers.columns import complete_native
from consortia.sheets.importers.recognisers.listing import company_position, header_row, read_listing
from consortia.sheets.importers.recognisers.matrix import read_matrix
from consortia.sheets.importers.recognisers.quotes import read_side_by_side, read_single_quote, single_quotes
from consortia.sheets.importers.recognisers.tasks import read_tasks
from consortia.sheets.importers.recognisers.weights import (
    read_weights,
    take_criterion_settings,
    take_header_weights,
)
from consortia.sheets.layouts.catalog import (
    CRITERIA,
    LISTING,
    OBJECTIVES,
    OFFERS,
    SETTINGS,
    header_key,
    is_known_header,
)
from consortia.sheets.layouts.recognition import is_square, titled_layout, why_unknown
from consortia.sheets.layouts.roles import role_of
from consortia.sheets.tables.body import cut_table
from consortia.sheets.tables.reading import Reading
from consortia.sheets.tables.settings import RATING, Settings
from consortia.sheets.tables.table import SheetTable


def open_files(
    files: Sequence[File], corrections: Sequence[str], limits: Limits, network: Network | None
) -> Reading:
    """With a `network`, the files may hold only projects."""
    if not files:
        refuse(Place(), "send at least one file, as a part named file")
    diagnostics, settings = Diagnostics(), Settings(corrections)
    size_limit = SizeLimit(limits, sum(len(file.content) for file in files))
    encoding = settings.word("encoding")
    grids = read_grids(files, encoding and known_encoding(encoding), size_limit, diagnostics, _is_header)
    reading = Reading([grid.name for grid in grids if grid.rows], settings, size_limit, diagnostics, network)
    grids = [settle_hidden(grid, reading) for grid in grids if grid.rows and not _is_ignored(grid, reading)]
    compared = [grid for grid in grids if is_pairwise(grid)]
    grids = [grid for grid in grids if grid not in compared and not _take_special(grid, grids, reading)]
    headers = native_headers(grids, reading)
    reading.tables += [
        cut_table(grids[at], header, size_limit, diagnostics) for at, header in headers.items()
    ]
    for table in reading.of(SETTINGS):
        settings.add_sheet(table)
    reading.conventions.check_settings()
    guess_week(reading)
    settle_calendar(reading)
    read_plans(grids, reading, limits)
    reading.declare("criterion", reading.of(CRITERIA), "id")
    _read_others([grid for at, grid in enumerate(grids) if at not in headers], reading, limits)
    for grid in compared:
        # Such a matrix may also compare companies.
        edges = None if network else read_matrix(grid, reading, limits)
        reading.tables.append(edges or read_pairwise(grid, reading))
    for table in reading.tables:
        complete_native(table, reading)
    for table in reading.of(CRITERIA, OBJECTIVES):
        take_criterion_settings(table, reading)
    for table in reading.of(LISTING):
        take_header_weights(table)
    _check_renamed(reading)
    diagnostics.raise_any()
    convert_currencies(reading)
    recognise_listings(reading)
    return reading


def _take_special(grid: Grid, grids: Sequence[Grid], reading: Reading) -> bool:
    """Add a list of holidays, a panel or a planning tool's task list to the tables, if the grid is one."""
    if header := holidays_header(grid, reading) or panel_header(grid, reading):
        reading.tables.append(cut_table(grid, header, reading.size_limit, reading.diagnostics))
    elif header := plan_header(grid, grids, reading):
        reading.tables.append(cut_plan(grid, header, reading))
    return header is not None


def _is_header(cell: str) -> bool:
    return is_known_header(cell) or bool(role_of(cell.strip()[:200]))


def _is_ignored(grid: Grid, reading: Reading) -> bool:
    return reading.settings.word(reading.sheet_setting(grid.name, "layout")) == "ignore"


def _read_others(grids: list[Grid], reading: Reading, limits: Limits) -> None:
    """The sheets that are in none of Consortia's own layouts.

    What is needed comes first, and matrices last.
    """
    has_own_offers, unknown = bool(reading.of(OFFERS)) or reading.network is not None, []
    for grid in grids:
        table = (
            None
            if is_square(grid) or (has_own_offers and not _is_meant(grid))
            else read_weights(grid, reading) or read_tasks(grid, reading)
        )
        reading.tables += [table] if table else []
        unknown += [] if table else [grid]
    left_out, matrices = [], {}
    quotes = {id(grid): grid for grid in single_quotes(unknown, reading)}
    has_companies = bool(reading.company_names)
    for grid in sorted(
        unknown, key=lambda grid: (is_square(grid), id(grid) in quotes, not _names_companies(grid, reading))
    ):
        # Beside a sheet that names companies, a list of items and prices is more likely the buyer's own.
        if id(grid) in quotes and not has_companies:
            reading.tables.append(read_single_quote(grid, list(quotes.values()), reading))
        elif reading.network is None and (matrix := read_matrix(grid, reading, limits)):
            matrices[id(grid)] = matrix
        elif listings := _listings(grid, reading, has_own_offers):
            reading.tables += listings
            has_companies = True
        else:
            left_out.append(grid)
    reading.tables += [matrices[id(grid)] for grid in grids if id(grid) in matrices]
    for grid in left_out:
        row, detail = why_unknown(
            grid, reading.renamed, reading.sheet_setting(grid.name, "layout") if reading.tables else ""
        )
        if grid.separator or not reading.tables or (titled_layout(grid.name) and row):
            reading.diagnostics.fault(Place(grid.name, row), detail)
        else:
            reading.diagnostics.warn(Place(grid.name), "it has no header that is known, so it was left out")


def _is_meant(grid: Grid) -> bool:
    """A workbook may have notes and charts. A file of its own, or a sheet with a known name, is meant."""
    return bool(grid.separator) or titled_layout(grid.name) is not None


def _names_companies(grid: Grid, reading: Reading) -> bool:
    row = header_row(grid)
    return row is not None and company_position(grid, row, reading) is not None


def _listings(grid: Grid, reading: Reading, has_own_offers: bool) -> list[SheetTable]:
    """Beside sheets that name companies, one that does not say so must be about the same ones."""
    is_named, known = _names_companies(grid, reading), {label_key(name) for name in reading.company_names}
    is_chosen = reading.settings.peek(reading.sheet_setting(grid.name, "layout"))
    if (has_own_offers and not _is_meant(grid) and not is_chosen) or is_square(grid):
        return []
    cells = {label_key(str(cell)) for row in grid.rows[:200] for cell in row[:200] if cell != ""}
    if known and not is_named and not known & cells:
        return []
    if paired := read_side_by_side(grid, reading):
        return [paired]
    if across := read_across(grid, reading):
        return across
    listing = read_listing(grid, reading)
    return [listing] if listing else []


def _check_renamed(reading: Reading) -> None:
    """Where a table was found, a setting such as Firma.as=company must have given it a field."""
    headers = [
        *reading.placed,
        *(column.header for table in reading.tables for column in table.fields.values()),
    ]
    used = {key(header) for header in headers for key in (label_key, header_key)}
    for header, field in reading.renamed.items():
        if reading.tables and field != RATING and header not in used:
            reading.diagnostics.fault(
                Place(header=f"{header}.as"), "no sheet has both such a header and such a field"
            )
