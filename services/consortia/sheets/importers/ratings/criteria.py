"""The criteria: those of the Criteria sheet and those that a column of ratings implies, with gaps guessed."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from consortia.model.common.builtin_objectives import BUILTIN_OBJECTIVES
from consortia.model.common.faults import InvalidInput, quoted
from consortia.model.network.scale import Scale
from consortia.model.schema.network import Criterion
from consortia.model.validation.parsing import parse
from consortia.model.validation.values import check_criteria
from consortia.sheets.core.cells import items, label_key, means, text
from consortia.sheets.core.diagnostics import Place
from consortia.sheets.core.vocabulary import concepts, says
from consortia.sheets.importers.ratings import inference
from consortia.sheets.importers.ratings.columns import criterion_of, rating
from consortia.sheets.importers.ratings.goals import infer_answer, infer_goal
from consortia.sheets.importers.ratings.inference import CATEGORY, IGNORE
from consortia.sheets.layouts.catalog import (
    BIDS,
    COMPANIES,
    CONSTRAINTS,
    CRITERIA,
    DIMENSIONS,
    EDGES,
    OBJECTIVES,
    OFFERS,
    RULES,
    header_key,
)
from consortia.sheets.layouts.fields import Kind
from consortia.sheets.layouts.roles import MARK_RANGE, PRICES, is_line_of, is_total, role_of
from consortia.sheets.tables.reading import Reading, Record
from consortia.sheets.tables.table import Column, SheetTable
from consortia.sheets.tables.units import unit_of
from consortia.sheets.values import quoting
from consortia.sheets.values.numbers import lenient_measure

_TYPE = CRITERIA.field("type")
_TYPE_OR_IGNORE = _TYPE._replace(of=f"{_TYPE.of}, {IGNORE}")


@dataclass
class _Draft:
    record: Record
    is_declared: bool
    cells: dict[str, Column] = field(default_factory=dict)
    """Its default and its self, which can be read only once the type is settled."""
    columns: list[Column] = field(default_factory=list)
    on: str = ""

    @property
    def title(self) -> str:
        return str(self.record.get("name") or self.record["id"])


def read_criteria(reading: Reading) -> tuple[list[Record], dict[str, Scale]]:
    """The criteria, and the scale of each sound one. Notes each column's criterion in `origins.rated`."""
    drafts = list(_declared(reading))
    _share_compared_prices(reading)
    grouped = _grouped_by_rules(reading)
    by_id = {draft.record["id"]: draft for draft in reversed(drafts)}
    for table in reading.of(COMPANIES, OFFERS, EDGES, BIDS):
        for column in table.others:
            name = criterion_of(column, reading)
            if name not in by_id:
                drafts.append(by_id.setdefault(name, _implied(name, column, table, reading)))
            by_id[name].columns.append(column)
            by_id[name].on = by_id[name].on or ("edge" if table.layout is EDGES else "node")
    for table in reading.of(COMPANIES, OFFERS, BIDS):
        _read_as_marks(table, reading)
        _leave_uncounted(table, reading)
    records, scales = [], {}
    for draft in drafts:
        if not draft.columns:
            _borrow_field(draft, reading)
        if not draft.is_declared and grouped & {label_key(draft.record["id"]), label_key(draft.title)}:
            reading.assume(
                f"{draft.record['id']}.type", CATEGORY, "a rule groups the partners by it", inference.TYPES
            )
        _complete(draft, reading)
        if draft.record.get("type") != IGNORE and (scale := _scale(draft, reading)):
            records.append(draft.record)
            scales[scale.criterion.id] = scale
            reading.origins.rated |= dict.fromkeys(draft.columns, scale.criterion.id)
    return records, scales


def _declared(reading: Reading) -> Iterator[_Draft]:
    for record, table, index in reading.rows(CRITERIA):
        if "id" in record:
            reading.names["criterion"].nickname(record.get("name") or record["id"], record["id"])
            cells: dict[str, Column] = {
                name: table.fields[name].only(index) for name in ("default", "self") if name in table.fields
            }
            yield _Draft(record, is_declared=True, cells=cells)


def _implied(name: str, column: Column, table: SheetTable, reading: Reading) -> _Draft:
    # Capitals mean something, as in "ISO 9001", only where the sheet's other headers have small letters.
    is_shouted = all(field.header.isupper() for field in table.fields.values())
    title = (
        column.label.replace("_", " ").capitalize() if is_shouted or column.label.islower() else column.label
    )
    record: Record = {"id": name, "name": str(title)}
    for attribute in reading.settings.about(column.header).keys() - {"as"}:
        reading.settings.redirect(column.header, attribute, name)
    reading.names["criterion"].add(name)
    reading.names["criterion"].nickname(column.header, name)
    reading.names["criterion"].nickname(column.label, name)
    for known in CRITERIA.fields:
        reading.origins.cell(record, known.name, column.place())
    return _Draft(record, is_declared=False)


def _grouped_by_rules(reading: Reading) -> set[str]:
    """The keys of the criteria that a rule needs as categories."""
    named = reading.cells(RULES, "each")
    for table in (table for table in reading.of(RULES) if "criterion" in table.fields):
        rows = zip(table.fields["measure"].cells, table.fields["criterion"].cells, strict=True)
        named += [text(name) for measure, name in rows if label_key(text(measure)) == "distinct"]
    return set(map(label_key, named))


def _share_compared_prices(reading: Reading) -> None:
    """A price that a constraint, a rule, a bound or a dimension names is a criterion as well as a cost."""
    bounded = [t for t in reading.of(OBJECTIVES) if t.fields.keys() & {"at_least", "at_most"}]
    named = [
        cell
        for table in bounded
        for cell, *bounds in zip(
            *(table.fields[f].cells for f in ("criterion", "at_least", "at_most") if f in table.fields),
            strict=True,
        )
        if any(bound != "" for bound in bounds)
    ]
    named += [
        *reading.cells(CONSTRAINTS, "criterion"),
        *reading.cells(RULES, "where"),
        *(item for cell in reading.cells(DIMENSIONS, "criteria") for item in items(cell)),
    ]
    keys = {label_key(text(name)) for name in named} - set(map(label_key, BUILTIN_OBJECTIVES))
    declared = {label_key(name) for name in reading.cells(CRITERIA, "id")}
    for table in reading.of(OFFERS, BIDS):
        for column in [
            table.fields[f] for f in ("unit_cost", "fixed_cost", "cost", "duration") if f in table.fields
        ]:
            if label_key(column.label) in keys - declared:
                table.others.append(column)
                reading.assume(
                    f"{criterion_of(column, reading)}.informative",
                    "yes",
                    "it counts already, and is only compared",
                    ("yes", "no"),
                )


def _read_as_marks(table: SheetTable, reading: Reading) -> None:
    """In a scorecard of marks, a 5 for Price may well be the best, and a 4 is not the worst that there is."""
    tops = {} if table.is_native or _has_price(table, reading) else inference.top_marks(table.others)
    is_scored = set(tops.values()) in ({5}, {20}) or any(
        column.is_score or "weight" in column.settings for column in tops
    )
    for column, top in tops.items():
        name, goal = criterion_of(column, reading), infer_goal(column.label, "", ())
        given = reading.settings.about(name)
        if _counts_mishaps(column):
            continue
        if is_scored and given.get("type", "number") == "number" and "scale" not in given:
            reading.assume(f"{name}.range", f"[0; {top:g}]", "the marks seem to be out of this")
        if "goal" in column.settings:
            continue
        if is_scored and "risk" not in concepts(column.label):
            reason = "every column holds marks, so a higher one is taken to be better"
            reading.assume(f"{name}.goal", "max", reason, ("max", "min"), sure=goal.value == "max")
        elif goal.value == "min":
            reading.assume(
                f"{name}.goal", "min", f"{goal.reason}, unless these are marks", ("max", "min"), sure=False
            )


def _counts_mishaps(column: Column) -> bool:
    """Marks seldom go down to 0, but a count of incidents or complaints does."""
    found = concepts(column.label)
    return "defect" in found and "mark" not in found and not column.is_score and 0 in column.plain.values()


def _has_price(table: SheetTable | None, reading: Reading) -> bool:
    """Whether a table's sheet has one; without a table, whether any has."""
    alike = (other for other in reading.tables if table is None or other.sheet == table.sheet)
    return any(other.fields.keys() & {"unit_cost", "fixed_cost", "cost"} for other in alike)


def _leave_uncounted(table: SheetTable, reading: Reading) -> None:
    """A total, a rank or a second price would count the same thing twice, and a headcount is no merit."""
    rated = [column for column in table.others if inference.is_rating(column)]
    has_price = _has_price(table, reading)
    for column in () if table.is_native else rated:
        name = criterion_of(column, reading)
        if (
            reading.settings.about(name)
            or "weight" in column.settings
            or reading.field_of(column.header)
            or column in table.fields.values()
        ):
            continue
        if has_price and role_of(column.header) in PRICES and not concepts(column.header) & {"item"}:
            reading.assume(f"{name}.type", IGNORE, "another column gives the price", inference.TYPES)
        elif has_price and is_line_of(column.header, "tax"):
            reading.assume(f"{name}.type", IGNORE, "a tax follows from the price", inference.TYPES)
        elif "estimate" in concepts(column.header) and has_price:
            reading.assume(f"{name}.type", IGNORE, "it is the buyer's own figure", inference.TYPES)
        elif role_of(column.header) == "amount" and (column.is_derived or "spend" in concepts(column.header)):
            reason = "it seems to say how much was bought, not how dear it was"
            reading.assume(
                f"{name}.type", IGNORE, reason, inference.TYPES, sure=not column.is_derived or len(rated) > 1
            )
        elif says(column.header, "size", "id quantity total") and _has_price(None, reading):
            reason = "a company's size is shown beside its prices, and counts only if it is given a weight"
            reading.assume(f"{name}.informative", "yes", reason, ("yes", "no"), sure=False)
        elif is_total(column.header) and len(rated) > 2:
            reading.assume(
                f"{name}.type",
                IGNORE,
                "it seems to be worked out from the other ratings",
                inference.TYPES,
                sure=False,
            )


def _borrow_field(draft: _Draft, reading: Reading) -> None:
    """A criterion such as capacity or unit_cost is rated by the offers' column of that name."""
    for table in reading.of(OFFERS):
        for name in ("capacity", "fixed_cost", "unit_cost"):
            column = table.fields.get(name)
            if column and header_key(column.header) in map(label_key, (draft.record["id"], draft.title)):
                table.others.append(column)
                draft.columns.append(column)
    if not draft.columns and not any(column.distinct for column in draft.cells.values()):
        place = reading.origins.of(draft.record) or Place()
        reading.diagnostics.warn(place, f"no sheet has a column for {quoted(draft.record['id'])}")


def _complete(draft: _Draft, reading: Reading) -> None:
    record = draft.record
    for column in draft.columns:
        for attribute, value in column.settings.items():
            reading.settings.assume(f"{record['id']}.{attribute}", value)
    for known in CRITERIA.fields[1:]:
        setting = f"{record['id']}.{known.name}"
        if known.kind is not Kind.RATING:
            reading.apply(record, setting, _TYPE_OR_IGNORE if known is _TYPE else known)
        elif given := reading.settings.get(setting):
            draft.cells[known.name] = given
    if draft.on == "edge":
        record.setdefault("on", "edge")
    if "terms" in record:
        record.setdefault("type", "linguistic")
    is_stated = {"type", "goal"} <= record.keys() and (record["type"] == "linguistic") == ("terms" in record)
    if not (draft.is_declared and is_stated) and record.get("type") != CATEGORY:
        _guess(draft, reading)


def _guess(draft: _Draft, reading: Reading) -> None:
    record, title = draft.record, draft.title
    unit = unit_of([column for column in draft.columns if record.get("type") != IGNORE])

    def guess(name: str, value: str, reason: str, sure: bool = True) -> None:
        known = _TYPE_OR_IGNORE if name == "type" else CRITERIA.field(name)
        choices = list(known.choices) if known.kind is Kind.KEYWORD else []
        reading.diagnostics.guess(f"{record['id']}.{name}", value, reason, choices, sure)
        record[name] = value

    if "type" not in record:
        guess("type", *inference.infer_type(title, draft.columns, unit, draft.is_declared))
    if record["type"] in (IGNORE, CATEGORY):
        return
    cells = [cell for column in draft.columns for cell in column.distinct[:1000]]
    if record["type"] == "linguistic" and "terms" not in record and (terms := inference.infer_terms(cells)):
        guess(
            "terms",
            quoting.terms(terms).replace('"none"', "none"),
            "the usual order of these words, from low to high",
        )
        record["terms"] = terms
    if "goal" not in record:
        labels = [term for term in record.get("terms", ()) if isinstance(term, str)]
        if record["type"] == "binary" and any(means(cell, "verdict") for cell in cells):
            guess("goal", "max", "to pass is better than to fail")
        elif record["type"] == "binary":
            guess("goal", *infer_answer(title))
        else:
            guess("goal", *infer_goal(title, unit, labels))
    if not draft.is_declared and record["type"] in ("number", "interval"):
        if ends := MARK_RANGE.fullmatch(unit):
            if not record.keys() & {"range", "scale"}:
                guess("range", f"[{ends[1]}; {ends[2]}]", "its header says so")
                record["range"] = [int(ends[1]), int(ends[2])]
        elif unit:
            record.setdefault("unit", unit)
        is_native = all(column.is_native for column in draft.columns)
        if "aggregate" not in record and (ends or inference.is_averaged(title, unit, is_native)):
            if is_native:
                guess("aggregate", "mean", "a team's marks are averaged, not added up")
            record["aggregate"] = "mean"


def _scale(draft: _Draft, reading: Reading) -> Scale | None:
    record = draft.record
    try:
        criterion = parse(Criterion, record, lambda parsed, faults: check_criteria([parsed], (), faults))
    except InvalidInput as error:
        # The check saw a list of one criterion, and Pydantic the criterion itself.
        faults = [fault._replace(pointer=fault.pointer.removeprefix("/0")) for fault in error.faults]
        reading.origins.blame(faults, record, reading.diagnostics)
        return None
    scale = Scale(criterion)
    for name, column in draft.cells.items():
        if (value := rating(reading, column, scale)[0]) is not None:
            record[name] = value
            reading.origins.cell(record, name, column.place(0))
    if criterion.type == "percentage":
        _warn_of_fractions(draft, reading)
    return scale


def _warn_of_fractions(draft: _Draft, reading: Reading) -> None:
    for column in draft.columns:
        measures = [
            found for cell in column.distinct if not column.is_derived and (found := lenient_measure(cell))
        ]
        if any(m.ends[0] for m in measures) and all(m.ends[0] <= 1 and not m.unit for m in measures):
            detail = "every value is at most 1, and 0.85 is read as 0.85%; if it means 85%, format it as such"
            reading.diagnostics.warn(column.place(), detail)
