"""A user's own table of alternatives, checked and turned into a decision matrix."""

from collections.abc import Sequence

import numpy as np

from consortia.model.common.arrays import Floats, floats, ints
from consortia.model.common.document import LARGEST, Value
from consortia.model.common.faults import Fault, Faults, InvalidInput, pointer, quoted
from consortia.model.common.limits import Limits
from consortia.model.common.text import counted, listed, ranks
from consortia.model.network.outliers import Rated, outlier_warnings, ratio_fault
from consortia.model.network.scale import Scale, base_size
from consortia.model.ranking.matrix import Matrix, check_objectives, weights_of, within_bounds
from consortia.model.schema.network import Criterion
from consortia.model.schema.objective import Objective
from consortia.model.schema.ranking import Table
from consortia.model.schema.selection import ObjectiveInfo
from consortia.model.validation.parsing import parse
from consortia.model.validation.request import check_weights
from consortia.model.validation.values import ValueCheck, check_criteria


def parse_table(data: object, limits: Limits) -> Table:
    """A sound table, or `InvalidInput` with every fault."""
    if isinstance(data, dict) and isinstance(rows := data.get("alternatives"), list):
        # Before parsing, which is the slow part.
        faults = Faults()
        faults.within(("alternatives",), "table_rows", len(rows), limits.table_rows)
        faults.raise_any()
    return parse(Table, data, lambda table, faults: _check(table, limits, faults))


def table_matrix(table: Table) -> Matrix:
    """The decision matrix of a sound table, without the rows that miss a bound."""
    criteria = {criterion.id: criterion for criterion in table.criteria}
    wanted = table.objectives or [Objective(criterion=criterion.id) for criterion in _ordered(table)]
    objectives = [objective_info(criteria[objective.criterion]) for objective in wanted]
    size = base_size(table.criteria)
    warnings: list[str] = []
    given = _by_criterion(table, [info.criterion for info in objectives])
    columns = [
        _column(table, values, Scale(criteria[name]), size, warnings) for name, values in given.items()
    ]
    ids = [row.id for row in table.alternatives]
    matrix = Matrix(
        ids=ids,
        names=[row.name for row in table.alternatives],
        figures=np.stack(columns, axis=1),
        precedence=ints(ranks(ids)),
        objectives=objectives,
        weights=weights_of(wanted, objectives),
        warnings=warnings,
    )
    return within_bounds(matrix, wanted)


def _check(table: Table, limits: Limits, faults: Faults) -> None:
    check_criteria(table.criteria, ("criteria",), faults)
    faults.distinct(("alternatives",), "alternative", (row.id for row in table.alternatives), "id")
    check = ValueCheck(table.criteria, faults)
    given = set[str]().union(*(row.values for row in table.alternatives))
    columns = _by_criterion(table, sorted(given & check.scales.keys())[: limits.objectives])
    sound = {name for name, values in columns.items() if _numbers(values, check.scales[name]) is not None}
    if given - sound:
        for index, row in enumerate(table.alternatives):
            doubtful = {name: value for name, value in row.values.items() if name not in sound}
            check.values(("alternatives", index, "values"), doubtful)
    if table.objectives is None:
        faults.within(("criteria",), "objectives", len(_ordered(table)), limits.objectives)
        if not _ordered(table):
            faults.add(("criteria",), "are all categories, so there is nothing to rank by")
    else:
        check_weights(table.objectives, limits, faults)
        categories = [criterion.id for criterion in table.criteria if criterion.is_category]
        check_objectives(
            table.objectives, list(map(objective_info, _ordered(table))), faults, categories=categories
        )


def _ordered(table: Table) -> list[Criterion]:
    return [criterion for criterion in table.criteria if not criterion.is_category]


def _by_criterion(table: Table, names: Sequence[str]) -> dict[str, Sequence[Value]]:
    """Read row by row, which is kinder to the processor's cache than column by column."""
    rows = (map(row.values.get, names) for row in table.alternatives)
    return dict(zip(names, zip(*map(tuple, rows), strict=True), strict=True))


def _numbers(values: Sequence[Value], scale: Scale) -> Floats | None:
    """A column of nothing but sound, plain numbers, which is read ten times faster than value by value."""
    if scale.criterion.type in ("binary", "linguistic", "category"):
        return None
    if not set(map(type, values)) <= {int, float}:
        return None
    try:
        numbers = floats(values)
    except OverflowError:
        return None
    low, high = scale.fixed_bounds or (-LARGEST, LARGEST)
    return numbers if low <= numbers.min() and numbers.max() <= high else None


def _column(table: Table, values: Sequence[Value], scale: Scale, size: int, warnings: list[str]) -> Floats:
    criterion = scale.criterion
    if (numbers := _numbers(values, scale)) is not None:
        spans = np.column_stack([numbers, numbers])
    else:
        spans = scale.spans(values)
        spans = np.where(np.isnan(spans), scale.span(criterion.default), spans)
    missing = sorted(table.alternatives[row].id for row in np.flatnonzero(np.isnan(spans[:, 0])))
    if missing:
        who = f"{counted(len(missing), 'alternative')} ({listed([quoted(name) for name in missing[:4]])}"
        who += ", among others)" if len(missing) > 4 else ")"
        warnings.append(f"{quoted(criterion.id)} has no value for {who}; that counts as the worst.")
    fitted = scale.fitted(spans, table.scaling, size)
    if table.scaling == "candidates":
        rows = table.alternatives
        rated = Rated(spans, np.arange(len(rows)), lambda row: rows[row].name or rows[row].id)
        if detail := ratio_fault(scale, rated):
            raise InvalidInput([Fault(pointer("criteria", table.criteria.index(criterion), "scale"), detail)])
        warnings += outlier_warnings(fitted, rated)
    if fitted.bounds[0] == fitted.bounds[1]:
        warnings.append(f"{quoted(criterion.id)} has equal bounds, so it cannot tell the alternatives apart.")
    return fitted.measures(spans)


def objective_info(criterion: Criterion) -> ObjectiveInfo:
    """How a criterion reads where each alternative has one value for it."""
    return ObjectiveInfo(
        criterion=criterion.id,
        name=criterion.name or criterion.id,
        type=criterion.type,
        goal=criterion.goal or "max",
        aggregate="mean",
        unit=criterion.unit,
        terms=criterion.labels or None,
    )
