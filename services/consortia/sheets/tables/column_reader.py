"""One column's cells as the values of a document. Every method raises ValueError in the user's terms."""

import datetime
import functools
import re
from collections.abc import Callable, Mapping
from typing import Any

from consortia.model.common.faults import quoted
from consortia.model.network.scale import Scale
from consortia.model.schema.objective import folded
from consortia.sheets.core.cells import (
    CHECKS,
    NO,
    TICKS,
    YES,
    Cell,
    Exact,
    is_nothing,
    items,
    label_key,
    means,
    name_key,
    text,
)
from consortia.sheets.core.diagnostics import Diagnostics
from consortia.sheets.core.names import Names
from consortia.sheets.core.vocabulary import CELLS, SCALES, entries
from consortia.sheets.layouts.fields import Field, Kind
from consortia.sheets.tables.conventions import Conventions
from consortia.sheets.tables.table import Column
from consortia.sheets.tables.units import DAYS_IN, conversion, unit_of
from consortia.sheets.values import numbers
from consortia.sheets.values.dates import date_of_number, is_date, read_date, weekdays
from consortia.sheets.values.links import written_links
from consortia.sheets.values.numbers import MAGNITUDE, Measure, is_mark_unit, lenient_measure, unit_key
from consortia.sheets.values.spans import span_parts, time_unit, working_days_within

_DAY_NUMBER = re.compile(r"day (.+)", re.IGNORECASE)
_WORD_JOINS = re.compile(r"(?<=\w)-(?=\w)|\.$")
_SHAPED_TERM = re.compile(r"(.+?) ?\(([-+0-9.,;eE% ]+)\)")
_ELAPSED_DAYS = {"minute": 1 / 1440, "hour": 1 / 24, "week": 7, "month": 30}
_LEVELS = ("very low", "low", "medium", "high", "very high")
_AMOUNTS = {
    form: level
    for scale in map(entries, reversed(SCALES["amounts"]))
    if len(scale) in (3, 5) and "yes" not in scale
    for forms, level in zip(scale, _LEVELS if len(scale) == 5 else _LEVELS[1:4], strict=True)
    for form in forms.casefold().split("|")
}
"""A weight's words in other languages."""


class ColumnReader:
    """Parsers for the cells of one column, which take its unit and its decimal mark into account."""

    def __init__(self, column: Column, conventions: Conventions, diagnostics: Diagnostics) -> None:
        self._column, self._diagnostics = column, diagnostics
        self._decimal = functools.partial(conventions.decimal_mark, column)
        self._order = functools.partial(conventions.date_order, column)
        self._conventions = conventions

    def of_field(self, field: Field, names: Mapping[str, Names]) -> Callable[[Cell], Any]:
        """The parser for a field's kind."""
        if field.kind in (Kind.NAME, Kind.NAMES):
            return functools.partial(_name if field.kind is Kind.NAME else _names, names[field.of], field)
        if field.kind is Kind.LINKS:
            return lambda cell: self.links(cell, names[field.of]) or None
        if field.kind is Kind.TEXT:
            return lambda cell: str(text(cell))
        readers: dict[Kind, Callable[[Cell], Any]] = {
            Kind.KEYWORD: functools.partial(_keyword, field),
            Kind.FLAG: self._flag,
            Kind.NUMBER: self.number,
            Kind.MONEY: lambda cell: 0 if means(cell, "free") else self.number(cell),
            Kind.FRACTION: self.fraction,
            Kind.SHARE: self._share,
            Kind.WEIGHT: self._weight,
            Kind.AMOUNT: self._amount,
            Kind.LIMIT: lambda cell: None if means(cell, "unlimited") else self._amount(cell),
            Kind.DAYS: functools.partial(self._amount, is_days=True),
            Kind.TIME: self._time,
            Kind.WEEKDAYS: weekdays,
            Kind.DATES: self._dates,
            Kind.RANGE: self._range,
            Kind.TERMS: self._terms,
        }
        read = readers[field.kind]
        # "none" is a weight.
        return read if field.kind is Kind.WEIGHT else lambda cell: None if is_nothing(cell) else read(cell)

    def of_criterion(self, scale: Scale) -> Callable[[Cell], Any]:
        """The parser for the ratings of a criterion."""
        labels = {folded(label): label for label in scale.criterion.labels}

        def read(cell: Cell) -> Any:
            word = text(cell)
            value: Any
            if isinstance(word, Exact) and (labels or scale.criterion.is_category):
                value = str(word)
            elif label := labels.get(folded(word)) or labels.get(folded(_WORD_JOINS.sub("", word))):
                value = label
            elif is_nothing(cell):
                return None
            elif labels or scale.criterion.is_category:
                value = word
            elif scale.criterion.type != "binary" and means(cell, "free"):
                value = 0
            else:
                value = self._flag(cell) if scale.criterion.type == "binary" else self._rating(cell, scale)
            scale.check(value)
            return value

        return read

    def of_bound(self, scale: Scale | None) -> Callable[[Cell], float | None]:
        """A number that a criterion's ratings are compared with."""
        return lambda cell: None if is_nothing(cell) else self._in_unit(self._single(cell, scale), scale)[0]

    def number(self, cell: Cell) -> float:
        """One number, whatever its unit."""
        return _whole(self._single(cell).ends[0])

    def day(self, cell: Cell) -> int | None:
        """The ordinal of a date in a record of the past, which may have a time of day."""
        if is_nothing(cell):
            return None
        date = read_date(cell, self._order, any_time=True)
        if date is None and (found := lenient_measure(cell)):
            date = date_of_number(found.ends[0] // 1)
        if date is None:
            raise ValueError(f"{quoted(text(cell))} is not a date")
        return date.toordinal()

    def fraction(self, cell: Cell) -> float:
        """One number, where 85% is 0.85."""
        return _whole(numbers.fraction(self._single(cell)))

    def links(self, cell: Cell, names: Names) -> list[str | dict[str, Any]]:
        """Predecessors. A lag in percent is given as a `share`, for `with_lag_in_days`."""
        links: list[str | dict[str, Any]] = []
        for written in written_links(cell, names):
            link: dict[str, Any] = {"type": written.type} if written.type else {}
            sign, lag = -1 if written.is_lead else 1, written.lag
            if lag.endswith("%"):
                link["share"] = sign * self.fraction(re.sub("[ef]%$", "%", lag))
            elif lag:
                parts = span_parts(lag, self._decimal) or [(numbers.number(lag, self._decimal), "")]
                link["lag"] = _whole(sum(self._work_days(sign * number, unit) for number, unit in parts))
            name = names.resolve(written.name)
            links.append({"activity": name} | link if link else name)
        return links

    def _measure(self, cell: Cell, scale: Scale | None = None) -> Measure:
        """Only a rating, which has a `scale`, may be a mark such as 4/5."""
        found = numbers.measure(cell, self._decimal)
        if found.unit and MAGNITUDE.fullmatch(found.unit) and found.unit != self._column.unit:
            raise ValueError(f"write {quoted(text(cell))} as a number in full, without {quoted(found.unit)}")
        if found.unit and scale is None and is_mark_unit(found.unit):
            raise ValueError(f"{quoted(text(cell))} is not a number")
        return found

    def _single(self, cell: Cell, scale: Scale | None = None) -> Measure:
        found = self._measure(cell, scale)
        if len(found.ends) > 1:
            raise ValueError(f"must be one number, not the range {quoted(text(cell))}")
        return found

    def _rating(self, cell: Cell, scale: Scale) -> float | list[float]:
        found = (self._measure if scale.criterion.type == "interval" else self._single)(cell, scale)
        if not found.unit and 0 < found.ends[-1] <= 1 and self._has_percent_signs:
            share = found.ends[-1]
            raise ValueError(f"{quoted(text(cell))} may be {share:g}% or {share * 100:g}%; add the % sign")
        ends = self._in_unit(found, scale)
        return ends[0] if len(ends) == 1 else ends

    def _in_unit(self, found: Measure, scale: Scale | None) -> list[float]:
        source = found.unit or self._column.unit
        factor = (
            conversion(source, (scale.criterion.unit if scale else "days") or self._own_unit) if source else 1
        )
        return [_whole(end * factor) for end in found.ends]

    @functools.cached_property
    def _own_unit(self) -> str:
        return unit_of([self._column])

    @functools.cached_property
    def _has_percent_signs(self) -> bool:
        return "%" in self._column.units.values()

    def _share(self, cell: Cell) -> float:
        found = self._single(cell)
        if found.unit not in ("", "%"):
            raise ValueError(f"must be a share such as 30% or 0.3, not {quoted(text(cell))}")
        # An xls file gives 30% as 0.3, whatever its header says.
        is_percent = self._column.unit == "%" and max(self._column.plain.values(), default=0) >= 1
        return _whole(numbers.fraction(found._replace(unit="%") if is_percent else found))

    def _weight(self, cell: Cell) -> float | str:
        found = lenient_measure(cell)
        if found and not found.unit and found.ends[0] > 1 and self._has_percent_signs:
            raise ValueError(f"{quoted(text(cell))} stands among percentages; add the % sign")
        return self.fraction(cell) if found else _AMOUNTS.get(name_key(text(cell)), text(cell))

    def _flag(self, cell: Cell) -> bool:
        word = name_key(text(cell)).removesuffix(".0")
        if word == "x" and not CHECKS.isdisjoint(self._column.distinct):
            raise ValueError("beside check marks, x may mean no; write yes or no")
        if word in YES or word in TICKS or word in NO:
            return word not in NO
        raise ValueError(f"must be yes or no, not {quoted(text(cell))}")

    def _amount(self, cell: Cell, is_days: bool = False) -> float | dict[str, Any]:
        if distribution := numbers.distribution(cell, self._decimal):
            if is_days and self._work_days(7, self._column.time_unit) != 7:
                raise ValueError("a distribution must be in days")
            return distribution
        unit = self._column.time_unit
        if is_days and not lenient_measure(cell) and (parts := span_parts(text(cell), self._decimal)):
            return _whole(sum(self._work_days(number, own or unit) for number, own in parts))
        found = numbers.measure(cell, self._decimal) if is_days else self._measure(cell)
        ends = [_whole(self._work_days(end, found.unit or unit) if is_days else end) for end in found.ends]
        if len(ends) == 1:
            return ends[0]
        self._warn("a range is read as uncertain, with every value in it equally likely")
        return {"type": "uniform", "low": ends[0], "high": ends[1]}

    def _work_days(self, number: float, word: str) -> float:
        """A duration or a lag in days, which under a calendar are working days."""
        unit, week = time_unit(word), len(self._conventions.working_days)
        # Outside a planning tool, m may be months, and a month has no fixed length.
        if (
            unit is None
            or unit.name == "year"
            or (self._column.is_native and unit.name in ("minute", "month"))
        ):
            return number * self._days_in(word)
        if unit.name == "workday" and not week and self._column.is_native:
            raise ValueError("working days need a calendar; use the setting calendar=yes")
        if unit.is_elapsed and week:
            self._warn("elapsed time is read as the working days that it may hold at most")
            return working_days_within(number * _ELAPSED_DAYS.get(unit.name, 1), week)
        if unit.name in ("minute", "hour") and not unit.is_elapsed:
            return number * self._days_in("hour") / (60 if unit.name == "minute" else 1)
        return number * ({"week": week, "month": 4 * week} if week else _ELAPSED_DAYS).get(unit.name, 1)

    def _days_in(self, unit: str) -> float:
        if unit_key(unit) == "hour":
            return 1 / self._conventions.hours_per_day()
        if unit and unit_key(unit) not in DAYS_IN:
            raise ValueError(f"must be in hours, days or weeks, not in {quoted(unit)}")
        return DAYS_IN.get(unit_key(unit), 1)

    def _time(self, cell: Cell) -> float | datetime.date:
        if day := _DAY_NUMBER.fullmatch(text(cell)):
            return _whole(numbers.number(day[1], self._decimal))
        if date := read_date(cell, self._order):
            return date
        if lenient_measure(cell) is None:
            raise ValueError(f"must be a day number, or a date such as 2027-03-01, not {quoted(text(cell))}")
        found = self._single(cell)
        if date := date_of_number(found.ends[0]):
            self._warn("numbers this large are read as dates; for a day number write, say, day 40000")
            return date
        return _whole(found.ends[0] * self._days_in(found.unit))

    def _dates(self, cell: Cell) -> list[datetime.date]:
        days = (self.day(item) for item in ([cell] if is_date(cell) else items(cell)))
        return [datetime.date.fromordinal(day) for day in days if day]

    def _range(self, cell: Cell) -> list[float]:
        ends = numbers.measure(cell, self._decimal).ends
        if len(ends) == 1:
            raise ValueError(f"must be two numbers such as [0; 10], not {quoted(text(cell))}")
        return [_whole(end) for end in ends]

    def _terms(self, cell: Cell) -> list[str | dict[str, Any]]:
        listed = items(cell)
        if len(listed) == 1 and not listed[0].startswith('"'):
            listed = [part.strip() for part in re.split("[</]", listed[0])]
        terms: list[str | dict[str, Any]] = []
        for item in listed:
            shaped = _SHAPED_TERM.fullmatch(item)
            if shaped and len(corners := numbers.split_arguments(shaped[2])) == 3:
                triangle = [numbers.fraction(numbers.measure(corner, self._decimal)) for corner in corners]
                terms.append({"label": str(text(shaped[1])), "triangle": triangle})
            else:
                terms.append(str(text(item)))
        return terms

    def _warn(self, detail: str) -> None:
        self._diagnostics.warn(self._column.place(), detail)


def with_lag_in_days(link: dict[str, Any], duration: Any) -> dict[str, Any]:
    """A lag in percent is that part of the predecessor's duration."""
    if "share" not in link:
        return link
    if not isinstance(duration, int | float):
        raise ValueError(f"a lag in percent needs one number as the duration of {quoted(link['activity'])}")
    lag = _whole(round(link["share"] * duration, 9))
    return {name: value for name, value in link.items() if name != "share"} | {"lag": lag}


def _keyword(field: Field, cell: Cell) -> str:
    for choice, words in field.choices.items():
        if label_key(text(cell)) in map(label_key, words) or (choice in CELLS and means(text(cell), choice)):
            return choice
    raise ValueError(f"must be one of {', '.join(field.choices)}, not {quoted(text(cell))}")


def _name(names: Names, field: Field, cell: Cell) -> str | None:
    name = text(cell)
    is_optional = field.may_be_blank or not field.required
    return None if is_optional and is_nothing(cell) and name not in names else names.resolve(name)


def _names(names: Names, field: Field, cell: Cell) -> list[str] | None:
    listed = [text(item) for item in items(cell)]
    if not all(name in names for name in listed):
        # A name may have a comma in it, as "Acme, Inc." does.
        if text(cell) in names:
            listed = [text(cell)]
        elif is_nothing(cell):
            return None
    return [names.resolve(name) for name in listed]


def _whole(number: float) -> float:
    """Counts must be integers, and 5 reads better than 5.0."""
    return int(number) if number == int(number) else number
