"""What a column of ratings holds, judged by its cells and its header."""

import functools
import itertools
import re
from collections.abc import Sequence
from typing import NamedTuple

from consortia.model.common.faults import quoted
from consortia.sheets.core.cells import (
    NO,
    TICKS,
    YES,
    Cell,
    is_error,
    is_nothing,
    means,
    name_key,
    slug,
    text,
)
from consortia.sheets.core.vocabulary import (
    AVERAGED,
    GROUPING,
    SCALES,
    concepts,
    entries,
    says,
    unaccented,
    words,
)
from consortia.sheets.layouts.roles import BAD, GOOD, is_criterion, is_total, role_of
from consortia.sheets.tables.table import Column
from consortia.sheets.values.dates import is_date
from consortia.sheets.values.numbers import Measure, is_mark_unit, lenient_measure

IGNORE, CATEGORY = "ignore", "category"
TYPES = ("number", "interval", "percentage", "binary", "linguistic", CATEGORY, IGNORE)

Rungs = list[list[str]]
"""A scale from low to high, each step with the forms of its word."""

_AMOUNTS, _MERITS = (
    [[word.split("|") for word in entries(scale)] for scale in SCALES[kind]] for kind in ("amounts", "merits")
)
_LADDER = entries(SCALES["ladder"])
_FEW, _LONGEST_CATEGORY = 5000, 60
_GRADED = re.compile(r"([A-F][+-]?) ?(?:[-–:=] |[(:] ?)[^\W\d].*")


class Inferred(NamedTuple):
    """A guess's value and reason."""

    value: str
    reason: str
    sure: bool = True


def is_word(cell: Cell) -> bool:
    """Whether a cell is text, rather than a number, a date or nothing."""
    return isinstance(cell, str) and not is_nothing(cell) and not lenient_measure(cell) and not is_date(cell)


def is_name(cell: Cell) -> bool:
    """Whether a cell could name something, as "3M" does and "yes" does not."""
    has_letters = isinstance(cell, str) and re.fullmatch(r"\d+[A-Z]", cell) is not None
    return has_letters or (is_word(cell) and name_key(text(cell)) not in YES | NO | TICKS)


def is_rating(column: Column) -> bool:
    """Whether a column's cells could be ratings: numbers, yes and no, or words of a scale."""
    # Letters alone are as often the names of companies or products as they are grades.
    is_lettered = not is_criterion(column.header) and all(
        len(text(cell)) == 1 and text(cell) not in TICKS for cell in column.sample if is_word(cell)
    )
    kind = _type_of_cells(column.sample, "", is_declared=False).value
    return kind != IGNORE and not (kind == "linguistic" and is_lettered)


def holds_goals(column: Column) -> bool:
    """Whether a column says of each criterion if more is better, as with max and min, or benefit and cost."""
    return says(column.label, "goal", "criterion") and column.mostly(
        lambda cell: means(text(cell), "max") or means(text(cell), "min")
    )


def top_marks(columns: Sequence[Column]) -> dict[Column, float]:
    """If three or more columns of numbers all seem to hold marks, the highest that each allows; else nothing.

    That is 5, 10, 20 or 100, or the column's weight where it gives points out of that. Two columns will do if
    they are weighed, and hold whole numbers up to 10.
    """
    numeric = [
        c
        for c in columns
        if c.mostly(lenient_measure) and not is_total(c.header) and role_of(c.header) != "id"
    ]
    measures = {c: [found for cell in c.distinct[:5000] if (found := lenient_measure(cell))] for c in numeric}
    has_units = any(found.unit for own in measures.values() for found in own)
    is_weighed = all(c.is_score or "weight" in c.settings for c in numeric)
    is_small = all(found.ends[0] in range(11) for own in measures.values() for found in own)
    if (
        len(numeric) < (2 if is_weighed and is_small else 3)
        or has_units
        or any(c.unit or c.currency or (c.time_unit and not c.is_score) for c in numeric)
    ):
        return {}
    highs = {column: max(found.ends[-1] for found in own) for column, own in measures.items()}
    low, high = min(found.ends[0] for own in measures.values() for found in own), max(highs.values())
    weights = {
        c: found.ends[0]
        for c in numeric
        if "weight" in c.settings and (found := lenient_measure(c.settings["weight"].cells[0]))
    }
    if low < 0 or high <= 1:
        return {}
    if high > 10 and all(highs[column] <= weights.get(column, 0) for column in numeric):
        return weights
    # Good things are seldom measured between 10 and 20, but for French marks.
    if high <= 20 and any(highs[c] > 10 and says(c.header, "good") for c in numeric):
        return dict.fromkeys(numeric, 20)
    top = 5 if high <= 5 else 10 if high <= 10 else 100 if low >= 30 and high <= 100 else 0
    return dict.fromkeys(numeric, top) if top else {}


def infer_type(header: str, columns: Sequence[Column], unit: str, is_declared: bool) -> Inferred:
    """Most of the cells decide, so that a slip in one is reported at that cell."""
    found = None if is_declared else _why_no_rating(header, columns)
    found = found or _type_of_cells([cell for c in columns for cell in _telling_cells(c)], unit, is_declared)
    return _as_category(header, columns, found) or found


def infer_terms(cells: Sequence[Cell]) -> list[str]:
    """The shortest known scale with all the words, else the known words in order, else nothing."""
    spellings = {_term_key(cell): text(cell) for cell in reversed(cells) if not is_error(cell)}
    spellings = {
        key: spelling for key, spelling in spellings.items() if key == "none" or not is_nothing(spelling)
    }
    if spellings and (rungs := _shortest_scale(set(spellings))):
        return [_spelling(forms, spellings) for forms in rungs]
    grades = {
        _term_key(found[1]): spelling
        for spelling in spellings.values()
        if (found := _GRADED.fullmatch(spelling))
    }
    if grades and len(grades) == len(spellings) and (rungs := _shortest_scale(set(grades))):
        return [grades.get(_term_key(forms[0]), forms[0]) for forms in rungs]
    known = [word for word in _LADDER if word in spellings]
    if 2 * len(known) <= len(spellings):
        return []
    rungs = _shortest_scale(set(known))
    return [forms[0] for forms in rungs] if rungs else known if len(known) > 1 else []


def is_merit(terms: Sequence[str]) -> bool:
    """Whether these terms say how good something is, as "poor" does, and not how much, as "low" does."""
    keys = {_term_key(found[1] if (found := _GRADED.fullmatch(term)) else term) for term in terms}
    is_amount = any(keys <= _keys(index) for index in range(len(_AMOUNTS)))
    is_known = any(keys <= _keys(len(_AMOUNTS) + index) for index in range(len(_MERITS)))
    return (
        bool(terms)
        and not is_amount
        and (is_known or bool(keys & {"poor", "good", "bad", "excellent", "satisfactory", "acceptable", "a"}))
    )


def is_contrary(terms: Sequence[str]) -> bool:
    """Whether another scale reverses these terms: P and F are pass and fail, or poor and fair."""
    keys = [_term_key(term) for term in terms]
    orders = ([_term_key(forms[0]) for forms in scale] for scale in _MERITS)
    return any([key for key in order if key in keys] == keys[::-1] for order in orders)


def is_averaged(header: str, unit: str, is_native: bool) -> bool:
    """Whether a team's figure is more telling as a mean than as a sum."""
    is_paid = bool(concepts(f"{header} {unit}") & {"money", "price", "fee"}) and "mark" not in concepts(
        header
    )
    return (
        unit == "%"
        or is_mark_unit(unit)
        or not AVERAGED.isdisjoint(slug(header).split("_"))
        or not (is_native or is_paid)
    )


def _as_category(header: str, columns: Sequence[Column], otherwise: Inferred) -> Inferred | None:
    """Short words of no known order, which repeat or stand under a header such as Country."""
    cells = [cell for column in columns for cell in column.cells[:_FEW] if not is_nothing(cell)]
    distinct, named = set(cells), [unaccented(word.text) in GROUPING for word in words(header)]
    is_text = all(isinstance(cell, str) and len(cell) <= _LONGEST_CATEGORY for cell in distinct)
    if not cells or not is_text or 10 * sum(map(is_word, distinct)) < 9 * len(distinct):
        return None
    # NO and SI are countries here, and no answers.
    if named and all(named) and not {name_key(text(cell)) for cell in distinct} <= YES | NO | TICKS:
        return Inferred(
            CATEGORY, "its header names a group of companies, which constraints and rules can use"
        )
    is_described = concepts(header) & {"id", "contact", "description", "name", "company", "item", "activity"}
    is_grouped = any(named) or (1 < len(distinct) <= len(cells) / 2 and not is_described)
    if otherwise.value == IGNORE and is_grouped:
        reason = (
            f"values such as {quoted(text(cells[0]))} have no known order; give its terms to rate by them"
        )
        return Inferred(CATEGORY, reason)
    return None


def _term_key(cell: Cell) -> str:
    return unaccented(name_key(re.sub(r"(?<=\w)[_-](?=\w)", " ", text(cell))))


@functools.cache
def _keys(scale: int) -> set[str]:
    return {_term_key(form) for forms in [*_AMOUNTS, *_MERITS][scale] for form in forms}


def _shortest_scale(keys: set[str]) -> Rungs | None:
    fitting = [scale for index, scale in enumerate([*_AMOUNTS, *_MERITS]) if keys <= _keys(index)]
    return min(
        (scale for scale in fitting if all(len(keys & set(map(_term_key, forms))) < 2 for forms in scale)),
        key=len,
        default=None,
    )


def _spelling(forms: list[str], spellings: dict[str, str]) -> str:
    """The scale's own, unless the cells have the word in another form or without its accents."""
    form = next((form for form in forms if _term_key(form) in spellings), forms[0])
    typed = spellings.get(_term_key(form), form)
    return form if unaccented(form) == form.lower() or name_key(typed) == name_key(form) else typed


def _why_no_rating(header: str, columns: Sequence[Column]) -> Inferred | None:
    """For ids, dates, running numbers and the like, which may well be written in digits."""
    found, is_native = words(header), all(column.is_native for column in columns)
    if not found or any(column.is_derived for column in columns):
        return None
    is_charged = [bool(word.concepts & (GOOD | BAD)) for word in found]
    last = found[-1] if not found[-1].text.isdigit() or len(found) == 1 else found[-2]
    is_marked = "mark" in last.concepts and not is_native
    if last.concepts & {"id", "contact"} and not last.concepts & GOOD and not is_marked:
        return Inferred(
            IGNORE, "its header suggests an id or a description, not a rating", sure=not any(is_charged)
        )
    is_labelled = (
        found[0].concepts & {"id", "contact"}
        and not any(is_charged)
        and not concepts(header) & {"mark", "rate"}
    )
    if role_of(header) in ("id", "company_id", "item_id", "order") or (is_labelled and found[0].head_first):
        return Inferred(IGNORE, "its header suggests an id, not a rating")
    sample = [cell for column in columns for cell in column.sample]
    numbers = [measure.ends[0] for cell in sample if (measure := lenient_measure(cell))]
    is_year = (
        bool(numbers) and all(1800 <= number <= 2200 for number in numbers) and "period" in concepts(header)
    )
    if (
        is_year
        or says(header, "date", "due actual delivery order")
        or 2 * sum(map(is_date, sample)) > len(sample) > 0
    ):
        return Inferred(IGNORE, "it holds dates, not ratings")
    if (
        not is_native
        and (says(header, "period") or role_of(header) in ("item", "activity", "category"))
        and not any(is_charged)
    ):
        return Inferred(IGNORE, "it says what a row is about, and is no rating", sure=not numbers)
    is_first = columns[0].letters == "A" if columns else False
    if (
        not any(is_charged)
        and len(numbers) > (2 if is_first else 7)
        and all(b - a == 1 for a, b in itertools.pairwise(numbers))
        and len(sample) in (len(columns[0].cells), 500)
    ):
        return Inferred(IGNORE, "it is a running number", sure=is_first)
    return None


def _telling_cells(column: Column) -> list[Cell]:
    """A long column's sample, its extremes, and whatever is written with a unit or as a range."""
    if len(column.cells) <= _FEW:
        return column.distinct
    if not column.mostly(lenient_measure):
        return column.sample
    plain = column.plain
    extremes = [extreme(plain, key=plain.__getitem__, default="") for extreme in (min, max)]
    return [*column.sample, *extremes, *(cell for cell in column.units if cell not in plain)]


def _type_of_cells(cells: Sequence[Cell], unit: str, is_declared: bool) -> Inferred:
    given = [cell for cell in cells if not is_nothing(cell) and not is_error(cell)]
    if not given:
        return Inferred("number" if is_declared else IGNORE, "it has no values")
    typed = {name_key(text(cell)) for cell in given}
    if typed <= YES | NO | TICKS:
        return Inferred("binary", "every value is a yes or a no")
    measures = [found for cell in given if (found := lenient_measure(cell))]
    if 2 * len(measures) >= len(given):
        return _numeric_type(measures, unit)
    if len(given) <= 100 and infer_terms(cells):
        return Inferred("linguistic", "its values are words of a scale")
    if 2 * len(typed & (YES | NO | TICKS)) > len(typed):
        return Inferred("binary", "most values are a yes or a no")
    example = quoted(text(next(cell for cell in given if not lenient_measure(cell))))
    return Inferred(IGNORE, f"values such as {example} have no known order; give its terms to rate by them")


def _numeric_type(measures: list[Measure], unit: str) -> Inferred:
    if any(len(found.ends) > 1 for found in measures):
        return Inferred("interval", "it has ranges")
    if unit == "%" and all(0 <= found.ends[0] <= 100 for found in measures):
        return Inferred("percentage", "it has percent signs")
    return Inferred("number", "its values are numbers")
