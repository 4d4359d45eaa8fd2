"""Records to the rows of a sheet: the reverse of `reading`."""

import datetime
import functools
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from consortia.model.schema.rule import EACH_COMPANY
from consortia.sheets.core.cells import items, slug, split_unit
from consortia.sheets.core.names import key_for
from consortia.sheets.formats.saving import Sheet, Written
from consortia.sheets.layouts.catalog import is_known_header
from consortia.sheets.layouts.fields import Field, Kind, Layout
from consortia.sheets.values import quoting
from consortia.sheets.values.dates import FIRST_SERIAL
from consortia.sheets.values.quoting import exact, guarded

Record = Mapping[str, Any]

_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


class Writing:
    """The state of one export: which names can be written plainly, and which need quotes."""

    def __init__(self) -> None:
        self._plain: dict[str, set[str]] = {}
        self._guarded = functools.cache(guarded)

    def declare(self, noun: str, names: Iterable[str]) -> None:
        """Quote the names that an import would take for one, as "a" and "A", or for two, as "a, b"."""
        key, distinct = key_for(noun), set(names)
        uses = Counter(map(key, distinct))
        self._plain[noun] = {name for name in distinct if uses[key(name)] == 1}
        if noun == "resource":
            self._plain[noun] -= {name for name in distinct if len(items(name)) > 1}

    def sheet(
        self, layout: Layout, records: Sequence[Record], part: str = "", more: Sequence[str] = ()
    ) -> Sheet:
        """`more` are the keys of each record's `part`, such as its values, that get columns of their own."""
        fields = [f for f in layout.fields if not f.is_rare or any(f.name in record for record in records)]
        header = [field.header for field in fields] + [self._header(name, part) for name in more]
        rows = []
        for record in records:
            row = [self.cell(field, record.get(field.name)) for field in fields]
            if row[0] == header[0]:
                row[0] = exact(header[0])  # Or the row could pass for the header again.
            rows.append(row + [self.rating(record.get(part, {}).get(name)) for name in more])
        return Sheet(layout.title, header, rows)

    def cell(self, field: Field, value: Any) -> Written:
        """A field's value as a cell that reads back the same."""
        if value is None:
            return "unlimited" if field.kind is Kind.LIMIT else None
        match field.kind:
            case Kind.NAME if field.name == "each" and value == EACH_COMPANY:
                return EACH_COMPANY
            case Kind.RATING if field.name == "value" and isinstance(value, list):
                return ", ".join(quoting.list_item(str(item)) for item in value)
            case Kind.NAME:
                return self._guarded(value) if value in self._plain[field.of] else exact(value)
            case Kind.NAMES | Kind.LINKS:
                plain = self._plain[field.of]
                listed = (
                    quoting.list_item(item, item in plain) if isinstance(item, str) else quoting.link(item)
                    for item in value
                )
                return ", ".join(listed) or None
            case Kind.WEEKDAYS:
                return ", ".join(_WEEKDAYS[day - 1] for day in value)
            case Kind.KEYWORD:
                return "is" if value == "=" else str(value)
            case Kind.TERMS:
                return quoting.terms(value)
            case Kind.TIME:
                return _time(value)
            case _:
                return self.rating(value)

    def rating(self, value: Any) -> Written:
        """A value of any type of criterion as a cell."""
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, str):
            return self._guarded(value)
        if isinstance(value, list | tuple):
            return quoting.interval(value)
        if isinstance(value, dict):
            return quoting.distribution(value)
        number: float | None = value
        return number

    def _header(self, name: str, part: str) -> str:
        if part == "indicators":
            is_plain = name in self._plain["indicator"] and slug(name) == name == split_unit(name)[0]
        else:
            is_plain = name in self._plain["criterion"]
        return guarded(name) if is_plain and not is_known_header(name) else exact(name)


def _time(time: float | str) -> Written:
    if isinstance(time, str):
        return datetime.date.fromisoformat(time)
    return time if time < FIRST_SERIAL else f"day {quoting.digits(time)}"
