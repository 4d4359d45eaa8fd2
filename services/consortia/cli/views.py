"""Selections and imports as tables that read well at 80 columns."""

from collections.abc import Iterable, Mapping, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from consortia.cli.terminal import harmless
from consortia.model.common.text import amount, counted, figure, listed, with_unit
from consortia.model.network.dates import Dates
from consortia.model.ranking.bounds import bound_sentences
from consortia.model.ranking.company_ranking import CompanyRanking, firmness
from consortia.model.ranking.reasons import value_text
from consortia.model.ranking.rule_standings import rule_standings
from consortia.model.schema.alternative import Alternative, Assignment, Milestone
from consortia.model.schema.diagnosis import Diagnosis
from consortia.model.schema.explanation import ScheduleReasons, Timing
from consortia.model.schema.guess import Doubt, Guess, without_doubts
from consortia.model.schema.panel import Compromise, MemberChoice
from consortia.model.schema.selection import ObjectiveInfo, Result, Selection
from consortia.sheets.importers.importing import Imported
from consortia.sheets.importers.summary import Counts

_COMPARED = 3
_MOST_NAMED = 12
_MOST_CHANGES = 3
_MOST_PATHS = 3
_MOST_WAITS = 5
_LONGEST_VALUE = 400
_ENDINGS = {
    "time_limit": "The time limit ended the search.",
    "cancel": "The search was stopped early.",
}


def show_selection(out: Console, selection: Selection, shown: Sequence[Alternative]) -> None:
    """The diagnosis, or the teams in `shown` and the winner's schedule."""
    if selection.diagnosis:
        _show_diagnosis(out, selection.diagnosis)
    if (result := selection.result) is None or not shown:
        return
    _heading(out, f"Ranked teams: the best {len(shown)} of {result.count:,}")
    _print(out, _ranking(shown, result.currency))
    _show_doubts(out, result.doubts or ())
    _heading(out, "Objectives")
    _print(
        out,
        _objectives(
            result.objectives, result.weights, [(f"Rank {a.rank}", a.objectives) for a in shown[:_COMPARED]]
        ),
    )
    _heading(out, "The recommended team")
    _print(out, _schedule(shown[0], result))
    out.print()
    for sentence in _conclusions(result, shown[0]):
        show_sentence(out, sentence)
    if result.panel and result.compromise and len(result.panel) > 1:
        _heading(out, "The panel")
        _print(out, _panel(result.panel, result.compromise))
    if standings := rule_standings(result, shown[0]):
        _heading(out, "Rules, and their prices")
        _bullets(out, [f"{s.rule.statement} It comes to {s.value}. {s.price}" for s in standings])
    if reasons := _reasons(result):
        _show_timing(out, reasons, shown[0])
    if result.explanation and result.explanation.worth:
        _heading(out, "What the weights mean in money")
        _bullets(out, [worth.detail for worth in result.explanation.worth])
    show_warnings(out, without_doubts(result.warnings, result.doubts))


def show_ranking(out: Console, ranking: CompanyRanking, top: int) -> None:
    """The companies in order, the first ones' values, and how firm the winner is."""
    shown = ranking.alternatives[:top]
    names = {ranked.id: ranked.name or ranked.id for ranked in ranking.alternatives}
    _heading(
        out,
        f"Ranking: the best {len(shown)} of {ranking.count:,}" if len(shown) < ranking.count else "Ranking",
    )
    rows = ([str(row.rank), names[row.id], f"{row.closeness:.4f}", row.reason or ""] for row in shown)
    _print(out, _table([">Rank", "Company", ">Closeness", "Why"], rows))
    _show_doubts(out, ranking.doubts)
    _heading(out, "Objectives")
    compared = [(names[row.id], row.objectives) for row in shown[:_COMPARED]]
    _print(out, _objectives(ranking.objectives, ranking.weights, compared))
    out.print()
    if ranking.count > 1:
        show_sentence(out, firmness(ranking))
        show_sentence(out, ranking.agreement.summary)
    show_warnings(out, without_doubts(ranking.warnings, ranking.doubts))


def show_findings(out: Console, guesses: Sequence[Guess], warnings: Sequence[str]) -> None:
    """What an import guessed, the unsure guesses first, and what it warns of."""
    if guesses:
        _heading(out, "Guesses; correct one with --set SETTING=VALUE")
        ordered = sorted(guesses, key=lambda guess: guess.sure)
        rows = (
            (g.setting, _shortened(g.value), g.reason if g.sure else f"unsure: {g.reason}") for g in ordered
        )
        _print(out, _table(["Setting", "Value", "Why"], rows))
    show_warnings(out, warnings)


def _shortened(value: str) -> str:
    return value if len(value) <= _LONGEST_VALUE else f"{value[:_LONGEST_VALUE]}..."


def _show_doubts(out: Console, doubts: Sequence[Doubt]) -> None:
    if doubts:
        _heading(out, "Check before you decide")
        _bullets(out, [doubt.detail for doubt in doubts])


def show_warnings(out: Console, warnings: Sequence[str]) -> None:
    """Under a heading, if there are any."""
    if warnings:
        _heading(out, "Warnings")
        _bullets(out, warnings)


def contents(imported: Imported) -> str:
    """Such as "4 criteria, 7 companies and 9 offers"."""
    singular = {"criteria": "criterion", "companies": "company", "activities": "activity"}
    counts = Counts.of(imported).to_data().items()
    parts = [counted(count, singular.get(noun, noun[:-1]), noun) for noun, count in counts if count]
    return listed(parts, most=len(parts)) or "an empty network"


def _ranking(shown: Sequence[Alternative], currency: str | None) -> Table:
    has_costs = any(alternative.cost for alternative in shown)
    rows = []
    for alternative in shown:
        cost = [with_unit(amount(alternative.cost), currency)] if has_costs else []
        team = _difference(alternative, shown[0]) or _team(alternative)
        rows.append([str(alternative.rank), f"{alternative.closeness:.4f}", *cost, team])
    return _table([">Rank", ">Closeness", *([">Cost"] if has_costs else []), "Team"], rows)


def _team(alternative: Alternative) -> str:
    return listed(list(alternative.partner_names.values()), _MOST_NAMED)


def _difference(alternative: Alternative, winner: Alternative) -> str:
    """Two teams are often the same companies with other work. Empty where they differ widely."""
    pairs = zip(alternative.assignments, winner.assignments, strict=True)
    changed = [work for work, best in pairs if work.partners != best.partners]
    if not 0 < len(changed) <= min(_MOST_CHANGES, len(winner.assignments) - 2):
        return ""
    changes = [f'{_partners(work)} for "{_activity(work, alternative)}"' for work in changed]
    return f"As the first, but {listed(changes)}"


def _objectives(
    objectives: Sequence[ObjectiveInfo],
    weights: Mapping[str, float],
    compared: Sequence[tuple[str, Mapping[str, float]]],
) -> Table:
    rows = (
        [
            f"{info.name} ({info.goal})",
            f"{weights.get(info.criterion, 0):.0%}",
            *(value_text(info, values[info.criterion]) for _, values in compared),
        ]
        for info in objectives
    )
    return _table(["Objective", ">Weight", *(f">{title}" for title, _ in compared)], rows)


def _panel(members: Sequence[MemberChoice], compromise: Compromise) -> Table:
    rows = (
        [
            member.name,
            f"{member.weight:.0%}",
            _place(member.winner),
            str(member.rank_of_recommended),
            str(rank),
        ]
        for member, rank in zip(members, compromise.ranks, strict=True)
    )
    headers = ["Member", ">Say", "Would choose", ">Own rank for team 1"]
    return _table([*headers, f">For the compromise, {_place(compromise.alternative)}"], rows)


def _place(alternative: str) -> str:
    return f"team {alternative.removeprefix('a')}"


def _schedule(team: Alternative, result: Result) -> Table:
    """The recommended team's work, and then its milestones."""
    dates, reasons = Dates(team.epoch, result.calendar), _reasons(result)
    timings = {(timing.project, timing.activity): timing for timing in reasons.activities} if reasons else {}
    has_costs = team.cost > 0

    def day(number: float) -> str:
        return str(dates.date(number) or f"day {figure(number)}")

    def row(planned: Assignment | Milestone) -> list[str]:
        work = planned if isinstance(planned, Assignment) else None
        return [
            _activity(planned, team),
            _partners(work) + " (package)" * (work.package is not None) if work else "(milestone)",
            day(work.start) if work else "",
            day(dates.shown_end(planned)),
            *([_slack(timings[planned.project, planned.activity])] if timings else []),
            *([with_unit(amount(work.cost), result.currency) if work else ""] if has_costs else []),
        ]

    headers = ["Activity", "Partner", ">Start", f">{dates.finish_title}"]
    rows = [*map(row, team.assignments), *map(row, team.milestones or ())]
    return _table(headers + [">Slack"] * bool(timings) + [">Cost"] * has_costs, rows)


def _reasons(result: Result) -> ScheduleReasons | None:
    reasons = result.explanation.schedule if result.explanation else None
    return None if reasons and reasons.is_obvious else reasons


def _slack(timing: Timing) -> str:
    return "critical" if timing.critical else "" if timing.slack is None else figure(timing.slack, 3)


def _show_timing(out: Console, reasons: ScheduleReasons, team: Alternative) -> None:
    """The critical paths, and the other work that waits for its partner."""
    _heading(out, "Why it ends when it does")
    paths = reasons.critical_paths[:_MOST_PATHS]
    for path in paths:
        show_sentence(out, path.detail)
    told = {(step.project, step.activity) for path in paths for step in path.activities}
    work = {(each.project, each.activity): each for each in team.assignments}
    waits = [
        f'"{_activity(work[name], team)}" waits for {timing.waits_for[0].detail}.'
        for timing in reasons.activities
        if (name := (timing.project, timing.activity)) not in told
        and timing.waits_for
        and timing.waits_for[0].company
    ]
    if len(waits) > _MOST_WAITS:
        waits[_MOST_WAITS - 1 :] = [
            f"{len(waits) - _MOST_WAITS + 1:,} more activities wait for their partners."
        ]
    _bullets(out, waits)


def _activity(work: Assignment | Milestone, alternative: Alternative) -> str:
    return f"{work.project}: " * (len(alternative.projects) > 1) + (work.activity_name or work.activity)


def _partners(work: Assignment) -> str:
    if len(work.partners) == 1:
        return work.partners[0].name or work.partners[0].company
    return ", ".join(f"{p.name or p.company} ({figure(p.quantity)})" for p in work.partners)


def _conclusions(result: Result, winner: Alternative) -> Iterable[str]:
    if result.explanation:
        yield result.explanation.summary
        if result.explanation.equal:
            yield result.explanation.equal.detail
        if result.explanation.beaten:
            yield f"{result.explanation.beaten.detail} The command rank lists every company."
    if winner.risk:
        chance = winner.risk.on_time_and_within_budget
        yield f"In simulation it ends on time and within budget in {chance:.0%} of the runs."
    yield from (b.detail if b.rule else f"Soft constraint not kept: {b.detail}" for b in winner.breaches)
    if result.complete:
        yield "Every team that no other beats on all objectives is among those ranked."
    elif result.stopped_by in _ENDINGS:
        yield _ENDINGS[result.stopped_by]
    yield from bound_sentences(result)


def _show_diagnosis(out: Console, diagnosis: Diagnosis) -> None:
    _heading(out, "No team is possible" if diagnosis.proven else "No team was found")
    show_sentence(out, diagnosis.summary)
    _bullets(out, [f"{reason.detail} {reason.suggestion or ''}" for reason in diagnosis.reasons])
    if diagnosis.remedy and diagnosis.remedy.suggestion not in [r.suggestion for r in diagnosis.reasons]:
        show_sentence(out, f"The smallest change that helps: {diagnosis.remedy.suggestion}")


def _table(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> Table:
    """A header that starts with > heads figures."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for header in headers:
        table.add_column(
            Text(harmless(header.removeprefix(">"))),
            justify="right" if header[0] == ">" else "left",
            overflow="fold",
        )
    for row in rows:
        table.add_row(*(Text(harmless(cell)) for cell in row))
    return table


def _bullets(out: Console, sentences: Iterable[str]) -> None:
    grid = Table.grid(padding=(0, 1))
    grid.add_column()
    grid.add_column(overflow="fold")
    for sentence in sentences:
        grid.add_row("-", Text(harmless(sentence)))
    _print(out, grid)


def _heading(out: Console, title: str) -> None:
    out.print()
    out.print(Text(title, style="bold"))


def show_sentence(out: Console, sentence: str) -> None:
    """Wrapped, and with nothing in it that a terminal would obey."""
    _print(out, Text(harmless(sentence)))


def _print(out: Console, content: Table | Text) -> None:
    """Without the spaces that pad each line, which would wrap in a narrower window or a message."""
    for segments in out.render_lines(content, pad=False):
        line = Text.assemble(*((segment.text, segment.style or "") for segment in segments))
        line.rstrip()
        out.print(line, soft_wrap=True)
