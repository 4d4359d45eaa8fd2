"""The rows of a history in groups, and a column's mean in each. pandas does the grouping."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from consortia.model.common.text import listed
from consortia.model.network.scale import Scale
from consortia.model.schema.network import Criterion
from consortia.sheets.core.cells import Cell, Marked, name_key, text
from consortia.sheets.core.diagnostics import refuse
from consortia.sheets.importers.ratings import inference
from consortia.sheets.importers.ratings.columns import criterion_of, rating
from consortia.sheets.importers.ratings.goals import infer_goal
from consortia.sheets.layouts.catalog import CRITERIA
from consortia.sheets.tables.reading import Reading, Record
from consortia.sheets.tables.table import Column
from consortia.sheets.tables.units import unit_of
from consortia.sheets.values.quoting import terms as written_terms

Values = Sequence[float | None]


class Groups:
    """The rows that have the same names in some columns, in the order in which they first appear."""

    def __init__(self, *keys: Column) -> None:
        import pandas as pd  # It takes a third of a second, which only a history should pay.

        folded = {}
        for index, column in enumerate(keys):
            spellings = {cell: name_key(text(cell)) for cell in (*column.distinct, "")}
            folded[index] = pd.Series([spellings[cell] for cell in column.cells], dtype=object)
        self._group = pd.DataFrame(folded).groupby(list(folded), sort=False).ngroup()
        self._firsts: list[int] = self._group.drop_duplicates().index.tolist()

    def __len__(self) -> int:
        return len(self._firsts)

    def sizes(self) -> Values:
        """The number of rows in each group."""
        return self._group.groupby(self._group).size().astype(float).tolist()

    def means(self, values: Values, weights: Values | None = None) -> Values:
        """Over the rows that have a value. A row without a positive weight weighs as the mean row does."""
        frame = self._group.to_frame("group").assign(value=np.array(values, float), weight=1.0)
        if weights is not None:
            given = frame.assign(weight=np.array(weights, float)).weight.where(lambda weight: weight > 0)
            frame["weight"] = given.fillna(given.mean()).fillna(1.0)
        frame = frame.assign(weight=frame.weight.where(frame.value.notna()), value=frame.value * frame.weight)
        sums = frame.groupby("group").sum()
        return [
            None if np.isnan(mean) else float(f"{mean:.10g}") for mean in (sums.value / sums.weight).tolist()
        ]

    def agree(self, column: Column) -> bool:
        """Whether the rows of each group have the same cell, or none."""
        first: dict[int, Cell] = {}
        pairs = zip(self._group.tolist(), column.cells, strict=True)
        return all(first.setdefault(group, cell) == cell for group, cell in pairs if cell != "")

    def first(self, column: Column) -> Column:
        """Each group's first cell that is not empty."""
        if "" not in column.cells:
            return replace(column.take(self._firsts), subjects=())
        filled = self._group[[cell != "" for cell in column.cells]].drop_duplicates()
        rows = dict(zip(filled.tolist(), filled.index.tolist(), strict=True))
        return replace(
            column.take([rows.get(group, row) for group, row in enumerate(self._firsts)]), subjects=()
        )

    def column(self, source: Column, header: str, values: Values, unit: str = "") -> Column:
        """A figure for each group, blamed on its first cell in `source`."""
        cells: list[Cell] = [
            "" if value is None else Marked(value, unit) if unit else value for value in values
        ]
        return replace(
            source.take(self._firsts, cells), header=header, subjects=(), own_unit="", is_derived=True
        )


def averaged(column: Column, groups: Groups, reading: Reading) -> Column:
    """Numbers give their mean, yes and no the share of yes, and words their mean place on their scale."""
    name, unit = criterion_of(column, reading), unit_of([replace(column, cells=column.sample)])
    given = reading.settings.about(name)
    kind = inference.infer_type(column.label, [column], unit, is_declared=False)
    if "terms" in given:
        kind = inference.Inferred("linguistic", "")
    elif kind.value == inference.IGNORE and given.get("type", kind.value) != kind.value:
        kind = inference.infer_type(column.label, [column], unit, is_declared=True)
    if inference.IGNORE in (kind.value, given.get("type")):
        reading.assume(f"{name}.type", inference.IGNORE, kind.reason, inference.TYPES, kind.sure)
        return groups.first(column)
    if groups.agree(column) or inference.CATEGORY in (kind.value, given.get("type")):
        return groups.first(column)
    record: Record = {
        "id": name,
        "type": "interval" if kind.value == "percentage" else kind.value,
        "goal": "max",
    }
    if kind.value == "linguistic":
        record["terms"] = _terms(column, name, reading)
    scale = Scale(Criterion.model_validate(record | ({"unit": unit[:100]} if unit else {})))
    is_bare = kind.value == "number" and not any(column.units.values())
    values = reading.numbers(column, tolerant=True) if is_bare else rating(reading, column, scale)
    steps = {"binary": 100, "linguistic": len(scale.criterion.labels) - 1}.get(kind.value, 1)
    if kind.value == "number":
        means = groups.means(values)
    else:
        spans = {
            cell: scale.span(value) for cell, value in dict(zip(column.cells, values, strict=True)).items()
        }
        places = {
            cell: (low + high) / 2 * steps + (kind.value == "linguistic")
            for cell, (low, high) in spans.items()
        }
        means = groups.means(list(map(places.__getitem__, column.cells)))
    return replace(
        groups.column(
            column, column.header, means, "%" if kind.value == "binary" else unit * (not column.unit)
        ),
        own_unit=column.own_unit,
    )


def _terms(column: Column, name: str, reading: Reading) -> list[str]:
    """The mean of words is a number, whose range and goal must follow from theirs."""
    if not reading.settings.about(name).get("terms"):
        found = written_terms(inference.infer_terms(column.sample))
        reading.assume(f"{name}.terms", found, "the usual order of these words, from low to high")
    given: Record = {}
    reading.apply(given, f"{name}.terms", CRITERIA.field("terms"))
    reading.settings.pop(f"{name}.terms")
    if reading.settings.about(name).get("type") == "linguistic":
        reading.settings.pop(f"{name}.type")
    labels = [term if isinstance(term, str) else term["label"] for term in given.get("terms", ())]
    if not 2 <= len(set(labels)) == len(labels) <= 100:
        refuse(column.place(), "to be averaged, its terms must be from 2 to 100 different words")
    goal = infer_goal(column.label, "", labels)
    reading.assume(f"{name}.goal", goal.value, goal.reason, ("max", "min"), goal.sure)
    reading.assume(
        f"{name}.range", f"[1; {len(labels)}]", f"words are averaged by their place among {listed(labels, 8)}"
    )
    return labels
