"""How a re-selection differs from the team it repairs, why, and what to check before accepting it."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

from consortia.model.common.faults import quoted
from consortia.model.common.text import counted, figure, listed, money
from consortia.model.compiler.compile import Compiled
from consortia.model.compiler.options import ActivityOptions
from consortia.model.messages.problem import TOLERANCE
from consortia.model.network.days import day_text
from consortia.model.schema.alternative import Alternative, Assignment, Change
from consortia.model.schema.operation.situation import Baseline, spent_on

_BECAUSE = {
    "withdrawn": "withdrew",
    "constraint": "no longer meets a constraint",
    "capacity": "no longer has the capacity",
}


def list_changes(
    compiled: Compiled, activities: Sequence[int], assignments: Sequence[Assignment]
) -> list[Change]:
    """A change, with its reason, for each assignment that differs from the baseline's.

    `activities` gives each assignment's index in the problem.
    """
    costs = defaultdict[str, float](float)
    for work in assignments:
        costs[work.project] += work.cost
    changes = []
    for activity, now in zip(activities, assignments, strict=True):
        options = compiled.activity_options[activity]
        if not options.task.is_frozen and (found := _change(compiled, options, now, costs[now.project])):
            kind, reason = found
            before = options.task.current
            changes.append(
                Change(project=now.project, activity=now.activity, kind=kind, before=before, reason=reason)
            )
    return changes


def repair_warnings(compiled: Compiled, team: Alternative) -> list[str]:
    """What a buyer should know before accepting this team as a repair. Nothing for a first selection."""
    if (baseline := compiled.context.baseline) is None:
        return []
    return [
        *baseline.warnings,
        *_overruns(compiled, baseline, team),
        *_stale_quotes(compiled, baseline),
        *_broken_packages(compiled, team),
        *_notices(compiled, baseline, team),
    ]


def _broken_packages(compiled: Compiled, team: Alternative) -> Iterator[str]:
    """Work that has begun keeps its price, but its company may ask for the discount back."""
    taken = defaultdict[tuple[str, int], list[Assignment]](list)
    for work in team.assignments:
        if work.package is not None:
            taken[work.project, work.package].append(work)
    partners = {(work.project, work.activity): list(work.amounts) for work in team.assignments}
    packages = {(p.id, i): own for p in compiled.context.request.projects for i, own in enumerate(p.packages)}
    for (project, position), begun in taken.items():
        package, company = packages.get((project, position)), begun[0].partners[0].company
        if not package or any(partners[project, name] != [company] for name in package.activities):
            saving = money(round(sum(work.saving or 0 for work in begun), 2))
            yield (
                f"{compiled.context.ratings.company_name(company)} no longer does all of its package. The "
                f"work that it has begun is still priced {saving} below its separate prices, which it may "
                "now ask for."
            )


def _notices(compiled: Compiled, baseline: Baseline, team: Alternative) -> Iterator[str]:
    busy = {p.company for work in team.assignments if work.finish > baseline.at for p in work.partners}
    for company, last_day in baseline.last_days().items():
        if company in busy:
            name, day = (
                compiled.context.ratings.company_name(company),
                day_text(compiled.context.network, last_day),
            )
            yield f"{name} has given notice for {day}. Its work ends by then, and must not run late."


def _stale_quotes(compiled: Compiled, baseline: Baseline) -> Iterator[str]:
    bidders = defaultdict[tuple[str, str], list[str]](list)
    for quote in [*baseline.quotes, *baseline.package_quotes]:
        name = compiled.context.ratings.company_name(quote.company)
        if name not in bidders[quote.project, quote.activity]:
            bidders[quote.project, quote.activity].append(name)
    for task in compiled.tasks:
        if not task.is_frozen and (names := bidders.get((task.project.id, task.activity.id))):
            activity = f"activity {quoted(task.activity.id)}{_of_project(compiled, task.project.id)}"
            yield (
                f"The quantity of {activity} has changed since {listed(names)} bid for it. The price is "
                f"scaled in proportion, and {'the' if len(names) == 1 else 'each'} quote needs renewing."
            )


def _overruns(compiled: Compiled, baseline: Baseline, team: Alternative) -> Iterator[str]:
    for project, figures in zip(compiled.context.request.projects, team.projects, strict=True):
        price = baseline.abandoned.get(project.id, 0)
        total = figures.cost + baseline.spent.get(project.id, 0) + price
        if price and project.budget is not None and total > project.budget + TOLERANCE * max(total, 1):
            yield (
                f"Interrupted or redone work{_of_project(compiled, project.id)} was priced at "
                f"{money(round(price, 2))}. If that is lost, the cost comes to {money(round(total, 2))}, "
                f"over the budget of {money(project.budget)}. Report what was lost, even if 0, as spent."
            )


def _of_project(compiled: Compiled, project: str) -> str:
    return f" of project {quoted(project)}" if len(compiled.context.request.projects) > 1 else ""


def _change(
    compiled: Compiled, options: ActivityOptions, now: Assignment, project_cost: float
) -> tuple[str, str] | None:
    before, baseline = options.task.current, compiled.context.baseline
    if before is None or baseline is None:
        return "added", "The activity is new."
    held, holds = before.amounts, now.amounts
    if held.keys() != holds.keys():
        leaving = [company for company in held if company not in holds]
        causes = "the rules, the dates" if compiled.context.request.rules else "the dates"
        return "replaced", (
            _why_replaced(compiled, options, leaving, max(before.finish, now.finish))
            or _over_budget(compiled, options, before, project_cost - now.cost)
            or f"The partner could do it, but makes way for {causes}, the other partners or a better team."
        )
    if (now.project, now.activity) in baseline.redo:
        return "redone", "The work has to be done again."
    if not all(math.isclose(held[company], holds[company]) for company in held):
        old, new = sum(held.values()), sum(holds.values())
        if math.isclose(old, new):
            return "resized", "The group shares the work differently, to fit its members' capacity."
        return "resized", f"The quantity changes from {figure(old, 6)} to {figure(new, 6)}."
    later, longer = now.start - before.start, (now.finish - now.start) - (before.finish - before.start)
    if later > TOLERANCE:
        return "moved", f"It starts {counted(later, 'day')} later, once its inputs and partner are free."
    if later < -TOLERANCE:
        return "moved", f"It can start {counted(-later, 'day')} sooner."
    if abs(longer) > TOLERANCE:
        return "moved", f"It finishes {counted(abs(longer), 'day')} {'later' if longer > 0 else 'sooner'}."
    return None


def _why_replaced(
    compiled: Compiled, options: ActivityOptions, leaving: Sequence[str], finish: float
) -> str | None:
    """What rules out one of the leaving partners, whoever does the other work."""
    context = compiled.context
    for company in leaving:
        name, index = context.ratings.company_name(company), context.company_index[company]
        if context.baseline and company in context.baseline.withdrawn:
            return f"{name} withdrew."
        last_day = context.baseline.last_days().get(company, math.inf) if context.baseline else math.inf
        if company in options.task.withdrawn or finish > last_day + TOLERANCE:
            return f"{name} leaves on {day_text(context.network, last_day)}, too soon to finish it."
        if index not in options.candidates.company:
            return f"{name} no longer offers {options.task.resource}."
        for removal in options.screened.removals:
            if index in removal.companies:
                return f"{name} {_BECAUSE.get(removal.rule, 'is no longer allowed')}."
        if options.screened.breach_counts[options.candidates.company == index].any():
            return f"{name} does not meet a soft constraint."
    return None if leaving else "The work now needs more partners."


def _over_budget(compiled: Compiled, options: ActivityOptions, before: Assignment, rest: float) -> str | None:
    """That a sole partner is now too dear, where `rest` is what the project's other work costs."""
    context, project = compiled.context, options.task.project
    if project.budget is None or len(before.partners) > 1:
        return None
    company = before.partners[0].company
    price = float(
        options.candidates.costs()[options.candidates.company == context.company_index[company]].min()
    )
    total = rest + price + spent_on(project.id, context.baseline)
    if total <= project.budget + TOLERANCE * max(total, 1):
        return None
    return (
        f"Keeping {context.ratings.company_name(company)}, at {money(round(price, 2))}, would take the cost "
        f"to {money(round(total, 2))}, over the budget of {money(project.budget)}."
    )
