"""A selection's alternatives as sheets, and one team's schedule as a file."""

from collections.abc import Iterator, Sequence

from consortia.model.ranking.rule_standings import rule_standings
from consortia.model.schema.alternative import Alternative
from consortia.model.schema.selection import ObjectiveInfo, Result
from consortia.sheets.exporters.ics import export_ics
from consortia.sheets.exporters.mspdi import export_mspdi
from consortia.sheets.exporters.schedule import Schedule, ScheduleFormat
from consortia.sheets.formats.saving import Format, Saved, Sheet, Written, save
from consortia.sheets.values.quoting import guarded

_STANDING = ["Rank", "Alternative", "Closeness"]
_WORK = [
    *("Project", "Activity", "Resource", "Company", "Company name", "Quantity"),
    *("Start", "Finish", "Start date", "Finish date", "Activity cost"),
]


def export_results(result: Result, alternatives: Sequence[Alternative], file_format: Format) -> Saved:
    """A workbook has a sheet for each kind of row. A CSV file is one table, with a row for each partner."""
    objectives = [_title(objective) for objective in result.objectives]
    if file_format == "csv":
        rows = [
            _standing(alternative) + work + _figures(alternative, result)
            for alternative in alternatives
            for work in _work(alternative)
        ]
        return save([Sheet("Results", _STANDING + _WORK + objectives, rows)], file_format)
    ranking = [[*_standing(a), *_figures(a, result), _team(a)] for a in alternatives]
    sheets = [
        Sheet("Ranking", [*_STANDING, *objectives, "Team"], ranking),
        Sheet("Assignments", _STANDING + _WORK, [_standing(a) + w for a in alternatives for w in _work(a)]),
        _milestones(alternatives),
        _weights(result),
        _rules(result),
        _breaches(alternatives),
        Sheet("Warnings", ["Warning"], [[guarded(warning)] for warning in result.warnings]),
    ]
    return save([sheet for sheet in sheets if sheet.rows], file_format)


def export_schedule(schedule: Schedule, file_format: ScheduleFormat) -> Saved:
    """As Microsoft Project XML or as iCalendar."""
    return export_mspdi(schedule) if file_format == "xml" else export_ics(schedule)


def _title(objective: ObjectiveInfo) -> str:
    return guarded(f"{objective.name} ({objective.unit})" if objective.unit else objective.name)


def _standing(alternative: Alternative) -> list[Written]:
    return [alternative.rank, guarded(alternative.id), alternative.closeness]


def _figures(alternative: Alternative, result: Result) -> list[Written]:
    return [alternative.objectives.get(objective.criterion) for objective in result.objectives]


def _team(alternative: Alternative) -> str:
    names = (p.name or p.company for assignment in alternative.assignments for p in assignment.partners)
    return guarded(", ".join(dict.fromkeys(names))[:2000])


def _work(alternative: Alternative) -> Iterator[list[Written]]:
    """A group's cost stands on its first member's row only, so that the column adds up."""
    for assignment in alternative.assignments:
        task = map(guarded, (assignment.project, assignment.activity, assignment.resource))
        shared: list[Written] = [*task]
        times = [assignment.start, assignment.finish, assignment.start_date, assignment.finish_date]
        for index, partner in enumerate(assignment.partners):
            company = [guarded(partner.company), guarded(partner.name or partner.company)]
            yield [*shared, *company, partner.quantity, *times, None if index else assignment.cost]


def _milestones(alternatives: Sequence[Alternative]) -> Sheet:
    rows = [
        [*_standing(alternative), guarded(m.project), guarded(m.activity), m.day, m.date]
        for alternative in alternatives
        for m in alternative.milestones or ()
    ]
    return Sheet("Milestones", [*_STANDING, "Project", "Milestone", "Day", "Date"], rows)


def _weights(result: Result) -> Sheet:
    stability = {row.criterion: (row.low, row.high) for row in result.stability}
    rows: list[list[Written]] = [
        [_title(o), o.goal, result.weights.get(o.criterion), *stability.get(o.criterion, (None, None))]
        for o in result.objectives
    ]
    return Sheet("Weights", ["Objective", "Goal", "Weight", "Same winner from", "Same winner to"], rows)


def _rules(result: Result) -> Sheet:
    """With the recommended team's values."""
    rows: list[list[Written]] = [
        [
            *(
                guarded(rule.name or rule.id),
                guarded(rule.statement),
                found.value,
                holder and guarded(holder),
            ),
            *("yes" if found.kept else "no", None if rule.binds is None else "yes" if rule.binds else "no"),
            *((rule.price.cost, rule.price.closeness) if rule.price else (None, None)),
        ]
        for rule, found, holder, _ in rule_standings(result, result.alternatives[0])
    ]
    return Sheet(
        "Rules", ["Rule", "Says", "Value", "For", "Kept", "Binds", "Price", "Price in closeness"], rows
    )


def _breaches(alternatives: Sequence[Alternative]) -> Sheet:
    rows = [
        [
            *_standing(alternative),
            *(text and guarded(text) for text in (b.project, b.activity, b.company, b.criterion, b.detail)),
        ]
        for alternative in alternatives
        for b in alternative.breaches
    ]
    return Sheet("Breaches", [*_STANDING, "Project", "Activity", "Company", "Criterion", "Breach"], rows)
