"""A column of ratings: the criterion that its header names, and its values on that criterion's scale."""

import operator
from typing import Any

from consortia.model.common.builtin_objectives import BUILTIN_OBJECTIVES
from consortia.model.common.faults import quoted
from consortia.model.network.scale import Scale
from consortia.sheets.core.cells import Cell, Exact, is_error, slug, text
from consortia.sheets.importers.ratings.inference import IGNORE
from consortia.sheets.layouts.catalog import (
    CRITERIA,
)
from consortia.sheets.layouts.fields import Layout
from consortia.sheets.tables.reading import Reading, Record
from consortia.sheets.tables.table import Column, SheetTable
from consortia.sheets.tables.units import check_units
from consortia.sheets.values.numbers import lenient_measure


def criterion_of(column: Column, reading: Reading) -> str:
    """The id of the criterion that a header names, known or not."""
    names = reading.names["criterion"]
    for title in (column.header, column.label):
        if title in names:
            return names.resolve(title)
    name = str(column.header) if isinstance(column.header, Exact) else slug(column.label)[:190]
    return f"{name}_rating" if name in BUILTIN_OBJECTIVES else name


def rating(reading: Reading, column: Column, scale: Scale) -> list[Any]:
    """A column's values.

    Unless a sheet declares the criterion, words among its numbers are left out with a warning.
    """
    setting = f"{scale.criterion.id}.type"
    advice = f"; the setting {setting}={IGNORE} leaves this column out" * (
        setting in reading.diagnostics.guesses
    )
    is_numeric = scale.criterion.type not in ("binary", "linguistic", "category")

    is_declared = reading.network is not None or scale.criterion.id in reading.cells(CRITERIA, "id")

    def is_stray(cell: Cell) -> bool:
        if not column.is_native:
            return not is_numeric or not lenient_measure(cell)
        return not is_declared and is_numeric and not is_error(cell) and not any(map(str.isdigit, text(cell)))

    values = reading.read(column, reading.reader(column).of_criterion(scale), advice, is_stray)
    if scale.criterion.type in ("number", "interval"):
        check_units(column, reading.diagnostics, converts_days=True)
    return values


def ratings(reading: Reading, table: SheetTable, scales: dict[str, Scale]) -> list[Record]:
    """The `values` of each row."""
    rows: list[Record] = [{} for _ in table.numbers]
    for column in table.others:
        if name := reading.origins.rated.get(column):
            for row, value in zip(rows, rating(reading, column, scales[name]), strict=True):
                if value is not None:
                    row[name] = value
    return rows


def merged_ratings(reading: Reading, layout: Layout, scales: dict[str, Scale], *keys: str) -> list[Record]:
    """The rows with their `values`. Several sheets may each rate one company or pair on other criteria."""
    records: list[Record] = []
    earlier: dict[object, Record] = {}
    key, tables = operator.itemgetter(*keys), reading.of(layout)
    for table in tables:
        added = len(records)
        for record, values in zip(reading.records(table), ratings(reading, table, scales), strict=True):
            if not all(map(record.__contains__, keys)):
                continue
            if (twin := earlier.get(key(record))) is None:
                record["values"] = values
                records.append(record)
                continue
            reading.merge(twin, record, "name")
            for name, value in values.items():
                if twin["values"].setdefault(name, value) != value:
                    advice = (
                        "to leave this one out, use the setting "
                        f"{reading.sheet_setting(table.sheet, 'layout')}=ignore"
                    )
                    reading.fault(
                        record, "", f"another sheet gives another rating for {quoted(name)}; {advice}"
                    )
        if table is not tables[-1]:
            earlier |= {key(record): record for record in records[added:]}
    return records
