"""Each package as further options: one for each of its activities, at that activity's part of the price."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from consortia.model.common.faults import quoted
from consortia.model.common.text import listed, money
from consortia.model.compiler.context import Context
from consortia.model.compiler.options import ActivityOptions, PackagePart
from consortia.model.schema.request import Project
from consortia.model.schema.rule import Package


def with_packages(context: Context, activity_options: Sequence[ActivityOptions]) -> list[ActivityOptions]:
    """With the options of every package that could be taken, and would save anything."""
    index_of = {(o.task.project.id, o.task.activity.id): index for index, o in enumerate(activity_options)}
    added = defaultdict[int, list[PackagePart]](list)
    for project in context.request.projects:
        for position, package in enumerate(project.packages):
            activities = [index_of[project.id, name] for name in package.activities]
            own = {activity: activity_options[activity] for activity in activities}
            for activity, part in _parts(context, project, position, own).items():
                added[activity].append(part)
    return [options.with_packages(added[index]) for index, options in enumerate(activity_options)]


def _parts(
    context: Context, project: Project, position: int, own: dict[int, ActivityOptions]
) -> dict[int, PackagePart]:
    """Work that has begun keeps its price, and the open work shares what is left of the package's."""
    package = project.packages[position]
    alone = {
        activity: _option_alone(context, options, package, position) for activity, options in own.items()
    }
    if lacking := [own[activity].task.activity for activity, option in alone.items() if option is None]:
        names = listed([quoted(work.name or work.id) for work in lacking], 3)
        _warn(context, package, f"cannot be taken, since the company cannot do {names} by itself")
        return {}
    found = {activity: option for activity, option in alone.items() if option is not None}
    prices = {activity: float(own[activity].costs()[option]) for activity, option in found.items()}
    paid = sum(prices.pop(activity) for activity in own if own[activity].task.is_frozen)
    as_quoted = sum(price / _growth(context, own[activity], package) for activity, price in prices.items())
    rest = max(package.cost - paid, 0.0)
    if rest >= as_quoted * (1 - 1e-12):
        _warn(context, package, f"saves nothing: its activities cost {money(round(as_quoted, 2))} apart")
        return {}
    return {
        activity: PackagePart(position, found[activity], price * rest / as_quoted)
        for activity, price in prices.items()
    }


def _option_alone(context: Context, options: ActivityOptions, package: Package, position: int) -> int | None:
    """The option in which the package's company does the whole activity, if that can count towards it."""
    work = options.task.current
    if options.task.is_frozen and work and work.package not in (None, position):
        return None
    rows = np.flatnonzero(options.candidates.company == context.company_index.get(package.company, -1))
    return next(iter(options.with_rows((int(rows[0]),))), None) if len(rows) else None


def _growth(context: Context, options: ActivityOptions, package: Package) -> float:
    """The activity's quantity over that for which the package was quoted, so that it keeps its discount."""
    project, activity = options.task.project, options.task.activity
    for quote in context.baseline.package_quotes if context.baseline else ():
        if quote.is_for(project.id, activity.id, package) and quote.quantity:
            return project.expected_quantity(activity) / quote.quantity or 1.0
    return 1.0


def _warn(context: Context, package: Package, why: str) -> None:
    if context.baseline is None:
        company = context.ratings.company_name(package.company)
        context.warn(f"The package of {company} at {money(package.cost)} {why}.")
