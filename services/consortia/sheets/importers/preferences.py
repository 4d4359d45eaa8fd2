"""What a request wants of its projects besides the objectives: constraints, rules, exclusions and options."""

from typing import Any

from consortia.model.network.scale import Scale
from consortia.model.schema.objective import LIST_OPERATORS
from consortia.model.schema.rule import EACH_COMPANY, MEASURES
from consortia.sheets.core.cells import is_nothing, items, text
from consortia.sheets.importers.ratings.columns import rating
from consortia.sheets.layouts.catalog import CONSTRAINTS, EXCLUSIONS, RULES
from consortia.sheets.layouts.fields import Field, Kind
from consortia.sheets.layouts.roles import role_of
from consortia.sheets.tables.reading import Reading, Record
from consortia.sheets.tables.settings import CONFINEMENT, OPTIONS, SELECTION_NAME
from consortia.sheets.tables.table import Column, SheetTable
from consortia.sheets.values.numbers import lenient_measure


def read_preferences(reading: Reading, request: Record, scales: dict[str, Scale]) -> None:
    """Add the constraints, the rules, the exclusions and the options to a request."""
    if constraints := _constraints(reading, scales):
        request["constraints"] = constraints
    if rules := _rules(reading, scales):
        request["rules"] = rules
    for row, table, index in reading.rows(EXCLUSIONS):
        if len(row) == 2:
            pair = [row["one"], row["other"]]
            reading.origins.row(pair, table, index)
            request.setdefault("exclude_pairs", []).append(pair)
    reading.apply(request, CONFINEMENT.name, CONFINEMENT)
    reading.apply(request, SELECTION_NAME.name, SELECTION_NAME._replace(name="name"))
    options: Record = {}
    for option in OPTIONS:
        reading.apply(options, option.name, option)
    if options:
        request["options"] = options


def _constraints(reading: Reading, scales: dict[str, Scale]) -> list[Record]:
    constraints = []
    for constraint, table, index in reading.rows(CONSTRAINTS):
        if "criterion" in constraint:
            _read_operand(reading, constraint, table.fields["value"].only(index), scales)
            constraints.append(constraint)
    return constraints


def _rules(reading: Reading, scales: dict[str, Scale]) -> list[Record]:
    rules = []
    for rule, table, index in reading.rows(RULES):
        if "measure" not in rule:
            continue
        if rule.get("each") not in scales and role_of(rule.get("each", "")) == "company":
            rule["each"] = EACH_COMPANY
        for bound in ("at_least", "at_most") & table.fields.keys():
            column, scale = table.fields[bound].only(index), scales.get(rule.get("criterion", ""))
            if MEASURES[rule["measure"]].is_share:
                value = reading.field(column, Field(bound, "", Kind.SHARE))[0]
            elif scale and not scale.criterion.is_category:
                value = compared(reading, column, scale)
            else:
                value = reading.field(column, Field(bound, "", Kind.NUMBER))[0]
            rule |= {} if value is None else {bound: value}
        if selected := _filter(reading, rule, table, index, scales):
            rule["of"] = selected
        rules.append(rule)
    return rules


def _filter(
    reading: Reading, rule: Record, table: SheetTable, index: int, scales: dict[str, Scale]
) -> Record:
    """Take out of a rule's row the fields that say whose work counts. Without an Op, it is "is"."""
    selected: Record = {name: rule.pop(name) for name in ("companies", "op") if name in rule}
    reading.origins.same(selected, rule)
    column = table.fields["value"].only(index) if "value" in table.fields else None
    if "where" in rule:
        selected |= {"criterion": rule.pop("where"), "op": selected.get("op", "=")}
        reading.origins.cell(selected, "criterion", table.place(index, "where"))
        if column:
            _read_operand(reading, selected, column, scales)
    elif "op" in selected or (column and not is_nothing(column.cells[0])):
        reading.fault(rule, "where", "needs the criterion that Op and Value compare")
    return selected


def _read_operand(reading: Reading, comparison: Record, column: Column, scales: dict[str, Scale]) -> None:
    """Set the `value` with which a criterion is compared. After in and not in, it is a list."""
    scale, is_list = scales.get(comparison["criterion"]), comparison.get("op") in LIST_OPERATORS
    is_worded = scale and scale.criterion.type in ("binary", "category")
    values = []
    for cell in items(column.cells[0]) if is_list else column.cells:
        own = column.take([0], [cell])
        if scale is None:
            values.append(text(cell) or None)  # Validation reports the criterion.
        else:
            values.append(rating(reading, own, scale)[0] if is_worded else compared(reading, own, scale))
    if not values or None in values:
        reading.diagnostics.fault(column.place(0), "needs a value")
    comparison["value"] = values if is_list else values[0]


def compared(reading: Reading, column: Column, scale: Scale | None) -> Any:
    """A term or a number. Unlike a rating it may lie outside the criterion's range, as a team's sum does."""
    cell = column.cells[0]
    if scale and scale.criterion.terms and (cell in scale.criterion.labels or not lenient_measure(cell)):
        return rating(reading, column, scale)[0]
    return reading.read(column, reading.reader(column).of_bound(scale))[0]
