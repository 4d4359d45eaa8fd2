"""The companies that a selection does not list, because others dominate them."""

import numpy as np

from consortia.model.common.arrays import Ints
from consortia.model.common.builtin_objectives import traits_of
from consortia.model.common.text import counted, listed
from consortia.model.compiler.compile import Compiled
from consortia.model.compiler.scoring import companies_of
from consortia.model.messages.problem import TOLERANCE, VALUE
from consortia.model.schema.explanation import Beaten

_MOST_RIVALS, _MOST_LISTED = 100, 100


def beaten_companies(compiled: Compiled, teams: Ints) -> Beaten | None:
    """Those whose every option is dominated by one that `teams` [K, A] use for the same activity.

    Options can be compared one by one only if no objective or rule depends on who else is in the team.
    """
    problem, count = compiled.problem, len(compiled.objectives)
    traits = traits_of(problem.objectives.kind[:count])
    if not traits.prunable.all() or len(problem.rules.limit):
        return None
    options, first = problem.options, problem.activities.first_option
    values = options.measures[:, :count, VALUE]
    if traits.needs_schedule.any():
        values = np.column_stack([values, options.duration])
    is_beaten = np.zeros(len(values), bool)
    for activity, used in enumerate(teams.T):
        own = slice(first[activity], first[activity + 1])
        for rival in values[list(dict.fromkeys(used.tolist()))[:_MOST_RIVALS]]:
            gaps = rival - values[own]
            is_beaten[own] |= (gaps <= TOLERANCE).all(axis=1) & (gaps < -TOLERANCE).any(axis=1)
    is_beaten[teams.ravel()] = False
    beaten = np.setdiff1d(problem.members.company, companies_of(problem, np.flatnonzero(~is_beaten)))
    if not len(beaten):
        return None
    ids = sorted(compiled.companies[company] for company in beaten.tolist())
    names = listed([compiled.context.ratings.company_name(company) for company in ids])
    verb = "was" if len(ids) == 1 else "were"
    detail = (
        f"{counted(len(ids), 'company', 'companies')} {verb} beaten on everything, and so left out: {names}."
    )
    return Beaten(count=len(ids), companies=ids[:_MOST_LISTED], detail=detail)
