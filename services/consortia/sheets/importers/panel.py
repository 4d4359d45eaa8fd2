"""A panel: a row of weights for each member, or their comparisons in pairs."""

from consortia.model.common.faults import quoted
from consortia.sheets.core.cells import Grid, slug, text
from consortia.sheets.core.diagnostics import Place
from consortia.sheets.importers.pairwise import ratio_of
from consortia.sheets.layouts.catalog import OBJECTIVES, PAIRWISE, PANEL
from consortia.sheets.layouts.recognition import Header, header_of, sheet_title
from consortia.sheets.tables.reading import Reading, Record
from consortia.sheets.tables.table import SheetTable

_RATIO_FAULT = "must be a ratio such as 3 or 1/3; if a spreadsheet has made a date of it, type '1/3"


def panel_header(grid: Grid, reading: Reading) -> Header | None:
    """A panel is known by its sheet's name, since Member may head a list of companies too."""
    words = f"_{slug(sheet_title(grid.name))}_"
    for layout in (PAIRWISE, PANEL):
        is_named = layout is PAIRWISE or any(
            f"_{slug(title)}_" in words for title in layout.titles.split("|")
        )
        if is_named and (header := header_of(layout, grid, reading.renamed)):
            return header
    return None


def read_panel(reading: Reading) -> list[Record]:
    """Its members, of which there may be none. Call it once the objectives' names are known."""
    members: dict[str, Record] = {}
    for table in reading.of(PANEL):
        for member in _with_weights(table, reading):
            if members.setdefault(member["name"], member) is not member:
                reading.fault(member, "name", f"{quoted(member['name'])} already has a row")
    for row, table, index in reading.rows(PAIRWISE):
        name = row.pop("name", sheet_title(table.sheet))
        if name not in members:
            reading.origins.cell(members.setdefault(name, {"name": name}), "pairwise", Place(table.sheet))
        if (ratio := ratio_of(table.fields["ratio"].cells[index])) is None:
            reading.diagnostics.fault(table.place(index, "ratio"), _RATIO_FAULT)
        row["ratio"] = ratio or 1
        members[name].setdefault("pairwise", []).append(row)
    return list(members.values())


def named_objectives(panel: list[Record], reading: Reading) -> list[Record]:
    """The objectives that the members weigh. An unknown name is left for validation to find at its cell."""
    compared = (row.get(side) for member in panel for row in member.get("pairwise", ()) for side in "ab")
    names = dict.fromkeys([*(name for member in panel for name in member.get("weights", ())), *compared])
    return [{"criterion": name} for name in names if name in reading.names["criterion"]]


def _with_weights(table: SheetTable, reading: Reading) -> list[Record]:
    members, names = reading.records(table), reading.names["criterion"]
    for column in table.others:
        spellings = (text(column.header), column.label)
        name = names.resolve(next((each for each in spellings if each in names), spellings[0]))
        reading.origins.rated[column] = name
        for member, weight in zip(members, reading.field(column, OBJECTIVES.field("weight")), strict=True):
            if weight is not None:
                member.setdefault("weights", {})[name] = weight
    return [member for member in members if "name" in member]
