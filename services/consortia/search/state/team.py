"""A whole or partial team, with running totals for the incremental (delta) evaluation of moves."""

import math

import numpy as np

from consortia.model.common.arrays import Floats, Ints, ints
from consortia.model.messages.problem import FREE
from consortia.search.native.bundle import Bundle
from consortia.search.native.jit import inline, routine
from consortia.search.space.constraints import LinearConstraints
from consortia.search.space.grid import snap
from consortia.search.space.layout import Space
from consortia.search.space.objectives import ABSENT
from consortia.search.space.pairwise import PairwiseTerms, add_term
from consortia.search.space.partners import Partners

VIOLATED_ROWS, CONFLICTS, PARTNERS, TERMS_VISITED = range(4)
"""Indices of `counts`: constraints violated, excluded pairs present, distinct companies, and work done."""


class TeamState(Bundle):
    """The option chosen for each activity, and the totals that `apply_option` keeps in step with it."""

    choice: Ints  # [A] may hold FREE
    sums: Floats  # [M + 3] the point, but for makespan, partner count and risk
    marginal: Floats  # [O, M + 3] what an option adds beside the other activities' present partners
    flat_marginal: Floats  # the same array, in one dimension
    exposure: Floats  # [N]
    used: Floats  # [R] each constraint's left-hand side
    penalty: Floats  # [R] for each unit over a limit
    tallied: Floats  # [T] each tally's sum, before its cap
    memberships: Ints  # [C] in how many chosen options a company takes part
    counts: Ints


def new_team(space: Space) -> TeamState:
    """A team with every activity FREE, and no penalties."""
    marginal = space.values.copy() if len(space.pairwise.column) else space.values
    return TeamState(
        choice=np.full(len(space.first_option) - 1, FREE, np.int64),
        sums=space.base.copy(),
        marginal=marginal,
        flat_marginal=marginal.reshape(-1),
        exposure=space.exposure[-1].copy(),
        used=np.zeros(len(space.constraints.limit)),
        penalty=np.zeros(len(space.constraints.limit)),
        tallied=np.zeros(len(space.constraints.tallies.cap)),
        memberships=np.zeros(len(space.partners.first_membership) - 1, np.int64),
        counts=ints([int((space.constraints.limit < 0).sum()), 0, 0, 0]),
    )


@routine
def apply_option(space: Space, team: TeamState, option: int, sign: int, open_only: bool) -> None:
    """Add an option to the team (sign 1) or take it out (sign -1), and update every total.

    With `open_only` the marginal values of assigned activities may go stale, so options must leave in reverse
    order.
    """
    activity = space.activity[option]
    team.choice[activity] = option if sign > 0 else FREE
    for column in range(len(team.sums)):
        team.sums[column] += sign * team.marginal[option, column]
    for node in range(len(team.exposure)):
        team.exposure[node] += sign * space.exposure[option, node]
    add_usage(space.constraints, team, option, sign, True)
    if space.tracks_companies:
        count_companies(space.partners, team, option, sign)
    if len(space.pairwise.table):
        row, marginal = space.pairwise.table[option], team.flat_marginal
        for place in range(len(row)):
            marginal[place] += sign * row[place]
        team.counts[TERMS_VISITED] += len(row) // 24
    elif len(space.pairwise.column):
        _update_marginals(space.pairwise, space.partners, space.activity, team, option, sign, open_only)


@routine
def assign(space: Space, team: TeamState, option: int) -> None:
    """Give the option's activity this option, in place of any that it had."""
    former = team.choice[space.activity[option]]
    if former != FREE:
        apply_option(space, team, former, -1, False)
    apply_option(space, team, option, 1, False)


@inline
def add_usage(
    constraints: LinearConstraints, team: TeamState, option: int, sign: int, is_exact: bool
) -> float:
    """Add an option's amounts to the constraints (sign 1) or remove them. Returns the penalty's change.

    Unless `is_exact`, wide tallies stay as they are, so it must be undone in the same way.
    """
    change = 0.0
    for entry in range(constraints.first_entry[option], constraints.first_entry[option + 1]):
        change += _add_to_row(constraints, team, constraints.row[entry], sign * constraints.amount[entry])
    if len(team.tallied):
        change += _add_to_tallies(constraints, team, option, sign, is_exact)
    return change


@inline
def _add_to_row(constraints: LinearConstraints, team: TeamState, row: int, amount: float) -> float:
    over_before = max(team.used[row] - constraints.limit[row], 0.0)
    team.used[row] += amount
    over = max(team.used[row] - constraints.limit[row], 0.0)
    team.counts[VIOLATED_ROWS] += int(over > 0) - int(over_before > 0)
    return float(team.penalty[row] * (over - over_before))


@routine
def _add_to_tallies(
    constraints: LinearConstraints, team: TeamState, option: int, sign: int, is_exact: bool
) -> float:
    tallies, change, visited = constraints.tallies, 0.0, 2
    for entry in range(tallies.first_part[option], tallies.first_part[option + 1]):
        tally, visited = tallies.tally[entry], visited + 1
        if tallies.is_wide[tally] and not is_exact:
            continue
        before = min(team.tallied[tally], tallies.cap[tally])
        team.tallied[tally] += sign * tallies.part[entry]
        after = min(team.tallied[tally], tallies.cap[tally])
        for term in range(tallies.first_term[tally], tallies.first_term[tally + 1] if after != before else 0):
            coefficient, step, visited = tallies.coefficient[term], tallies.step[term], visited + 1
            amount = snap(coefficient * after, step) - snap(coefficient * before, step)
            change += _add_to_row(constraints, team, tallies.row[term], amount)
    team.counts[TERMS_VISITED] += visited // 2
    return change


@routine
def count_companies(partners: Partners, team: TeamState, option: int, sign: int) -> None:
    """Add an option's companies (sign 1) or remove them, and update the counts of partners and conflicts."""
    for member in range(partners.first_member[option], partners.first_member[option + 1]):
        company = partners.company[member]
        was_in = team.memberships[company] > 0
        team.memberships[company] += sign
        if was_in != (team.memberships[company] > 0):
            team.counts[PARTNERS] += sign
            for excluded in partners.excluded[
                partners.first_excluded[company] : partners.first_excluded[company + 1]
            ]:
                team.counts[CONFLICTS] += sign * (team.memberships[excluded] > 0 or excluded == company)


@inline
def fits(constraints: LinearConstraints, team: TeamState, option: int) -> bool:
    """False if adding the option would take a constraint past its limit, whichever options came after it."""
    for entry in range(constraints.first_entry[option], constraints.first_entry[option + 1]):
        if _exceeds(constraints, team, constraints.row[entry], constraints.amount[entry]):
            return False
    return not len(team.tallied) or _fits_tallies(constraints, team, option)


@routine
def _fits_tallies(constraints: LinearConstraints, team: TeamState, option: int) -> bool:
    tallies = constraints.tallies
    team.counts[TERMS_VISITED] += 1 + (tallies.first_part[option + 1] - tallies.first_part[option]) // 3
    for entry in range(tallies.first_part[option], tallies.first_part[option + 1]):
        tally = tallies.tally[entry]
        rise = min(tallies.part[entry], tallies.cap[tally] - team.tallied[tally])
        if rise > 0 and tallies.sign[tally] > 0:
            for term in range(tallies.first_term[tally], tallies.first_term[tally + 1]):
                if _exceeds(constraints, team, tallies.row[term], tallies.coefficient[term] * rise):
                    return False
    return True


@inline
def _exceeds(constraints: LinearConstraints, team: TeamState, row: int, amount: float) -> bool:
    over = team.used[row] + amount - constraints.limit[row]
    return bool(over > 0 and over > constraints.relief[row])


@inline
def write_point(space: Space, team: TeamState, point: Floats) -> None:
    """Write the team's point into `point`, with a makespan of zero."""
    for column in range(len(point)):
        point[column] = team.sums[column]
    if space.objectives.partner_count != ABSENT:
        point[space.objectives.partner_count] = team.counts[PARTNERS]
    if space.objectives.risk != ABSENT:
        squares = 0.0
        for exposure in team.exposure:
            squares += exposure**2
        point[space.objectives.risk] = math.sqrt(squares)


@routine
def _update_marginals(
    pairwise: PairwiseTerms,
    partners: Partners,
    activity_of: Ints,
    team: TeamState,
    option: int,
    sign: int,
    open_only: bool,
) -> None:
    """Add an option's pairwise terms to the marginal values of the options that it has a term with."""
    activity = activity_of[option]
    for member in range(partners.first_member[option], partners.first_member[option + 1]):
        company = partners.company[member]
        for term in range(pairwise.first_term[company], pairwise.first_term[company + 1]):
            neighbour = pairwise.other[term]
            first_membership = partners.first_membership[neighbour]
            end_membership = partners.first_membership[neighbour + 1]
            team.counts[TERMS_VISITED] += end_membership - first_membership
            for membership in range(first_membership, end_membership):
                affected = partners.membership_option[membership]
                other = activity_of[affected]
                if other != activity and not (open_only and team.choice[other] != FREE):
                    share = sign * partners.share[member] * partners.membership_share[membership]
                    add_term(pairwise, term, activity, other, share, team.marginal[affected])
