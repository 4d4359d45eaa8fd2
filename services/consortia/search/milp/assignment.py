"""The columns and rows that say who takes how much of each activity.

Each piece has a binary column, `taken`, and a column for its `extra` amount above its low end. That is the
multiple-choice model of a piecewise linear cost (Croxton, Gendron and Magnanti, 2003).
"""

import numpy as np

from consortia.model.common.arrays import Floats, Ints, entries, floats, ints, owners
from consortia.model.common.builtin_objectives import ObjectiveKind, traits_of
from consortia.model.messages.problem import TOLERANCE, VALUE
from consortia.model.messages.rules import Entries
from consortia.model.messages.splits import SplitProblem
from consortia.search.milp.program import Program, Terms
from consortia.search.milp.team_rules import OptionColumns, add_team_rules
from consortia.search.space.tallies import matrix


class Assignment:
    """Adds to a program every rule of a `SplitProblem` that does not depend on time."""

    def __init__(self, program: Program, given: SplitProblem) -> None:
        self._program, self._given = program, given
        problem, divisions, pieces = given.problem, given.divisions, given.pieces
        self.activity = owners(problem.activities.first_option)[pieces.low_option]
        """[N] of each piece."""
        self.is_part = pieces.low < divisions.units[self.activity]
        self._width = pieces.high - pieces.low
        self._ranged = ints(np.flatnonzero(self._width))
        self.taken = program.add_columns(np.zeros(len(pieces.low)), 1, True)
        self._extra = program.add_amounts(
            self._width[self._ranged], divisions.is_whole[self.activity[self._ranged]]
        )
        has_parts = np.bincount(self.activity, self.is_part, len(divisions.units)) > 0
        self._is_shared = program.add_columns(0, has_parts, True)
        first_member = problem.options.first_member
        self._member = entries(first_member, pieces.low_option)
        self._piece = np.repeat(np.arange(len(pieces.low)), np.diff(first_member)[pieces.low_option])
        """For each of `_member`, its piece."""
        self.company = problem.members.company[first_member[pieces.low_option]]
        """[N] of each piece, or of its first member."""
        self._divide_activities()
        self._limit_budgets()
        is_counted = ObjectiveKind.PARTNER_COUNT in problem.objectives.kind
        self._in_team = self._company_columns(is_counted)
        self._changed = self._change_columns() if given.changes >= 0 else ints([])
        has_rules = len(problem.rules.limit) > 0
        self._waived = add_team_rules(program, problem, self._option_columns()) if has_rules else ints([])

    def sum_of(self, by_option: Floats, rows: Ints | None = None) -> Terms:
        """The team's total of a figure that each option has. `rows` [N] gives a total for each number."""
        pieces, ranged = self._given.pieces, self._ranged
        rows = np.zeros_like(self.activity) if rows is None else rows
        low, high = by_option[pieces.low_option], by_option[pieces.high_option]
        slope = (high - low)[ranged] / self._width[ranged]
        return Terms.joined([Terms.of(rows, self.taken, low), Terms.of(rows[ranged], self._extra, slope)])

    def objective(self, column: int) -> Terms | None:
        """An objective's value, or None if it depends on time or is not linear."""
        problem = self._given.problem
        kind = problem.objectives.kind[column]
        if kind == ObjectiveKind.PARTNER_COUNT:
            return Terms.of(0, self._in_team)
        if not traits_of([kind]).linear[0]:
            return None
        changed = Terms.of(0, self._changed if column == self._given.changes else [])
        return Terms.joined([self.sum_of(problem.options.measures[:, column, VALUE]), changed])

    def breaches(self) -> Terms:
        """How many soft constraints and soft rules are broken."""
        of_options = self.sum_of(floats(self._given.problem.options.breaches))
        return Terms.joined([of_options, Terms.of(0, self._waived)])

    def splits_of_last_resort(self) -> Terms:
        """How many activities are shared that by default are not."""
        return Terms.of(0, self._is_shared[self._given.divisions.is_last_resort > 0])

    def tie_order(self) -> Terms:
        """Lower for fewer partners, and then for companies whose ids sort first."""
        problem = self._given.problem
        company = problem.members.company[self._member]
        rank = problem.company_rank[company] if problem.company_rank.size else company
        return Terms.of(0, self.taken[self._piece], 2 * (rank.max() + 1) + rank)

    def loads(self) -> tuple[Terms, Ints, Floats]:
        """What is held of each offer, as a row for each; and each term's activity and greatest load."""
        problem, pieces, ranged = self._given.problem, self._given.pieces, self._ranged
        members, first = problem.members, problem.options.first_member
        low, high = first[pieces.low_option[ranged]], first[pieces.high_option[ranged]]
        span = members.load[high] - members.load[low]
        terms = Terms.joined(
            [
                Terms.of(members.offer[self._member], self.taken[self._piece], members.load[self._member]),
                Terms.of(members.offer[low], self._extra, span / self._width[ranged]),
            ]
        )
        activity = np.concatenate([self.activity[self._piece], self.activity[ranged]])
        return terms, activity, np.concatenate([members.load[self._member], span])

    def owners(self, columns: int) -> tuple[Ints, Ints]:
        """The activity and the piece of each of the program's columns, or -1 where it has none."""
        activity, piece = np.full((2, columns), -1)
        piece[self.taken], piece[self._extra] = np.arange(len(self.taken)), self._ranged
        activity[piece >= 0] = self.activity[piece[piece >= 0]]
        activity[self._is_shared] = np.arange(len(self._is_shared))
        return activity, piece

    def at_high_ends(self, costs: Floats) -> Floats:
        """[N] what each piece's greatest amount costs, given the cost of each column."""
        total = costs[self.taken]
        total[self._ranged] += costs[self._extra] * self._width[self._ranged]
        return total

    def cleaned(self, point: Floats) -> Floats:
        """The point without the solver's rounding errors in who takes how much."""
        point = point.copy()
        point[self.taken] = point[self.taken].round()
        extra = point[self._extra].clip(0, self._width[self._ranged]) * point[self.taken[self._ranged]]
        is_whole = self._given.divisions.is_whole[self.activity[self._ranged]]
        point[self._extra] = np.where(is_whole, extra.round(), extra)
        return point

    def team(self, point: Floats) -> tuple[Ints, Floats]:
        """The pieces that a cleaned point takes, and their amounts."""
        amounts = self._given.pieces.low.copy()
        amounts[self._ranged] += point[self._extra]
        chosen = ints(np.flatnonzero(point[self.taken]))
        return chosen, amounts[chosen]

    def _divide_activities(self) -> None:
        """Either one piece does an activity, or its parts add up to it, with one part for a partner."""
        add, divisions, pieces = self._program.add_rows, self._given.divisions, self._given.pieces
        activity, part, ranged = self.activity, self.is_part, self._ranged
        each = np.arange(len(divisions.units))

        def shared(factor: Floats | Ints) -> Terms:
            return Terms.of(each, self._is_shared, -factor)

        add(Terms.of(activity[~part], self.taken[~part]), Terms.of(each, self._is_shared), lower=1, upper=1)
        lows = Terms.of(activity[part], self.taken[part], pieces.low[part])
        add(lows, Terms.of(activity[ranged], self._extra), shared(divisions.units), lower=0, upper=0)
        partners = Terms.of(activity[part], self.taken[part])
        add(partners, shared(divisions.min_partners), lower=0)
        add(partners, shared(divisions.max_partners), upper=0)
        add(
            Terms.of(ranged, self._extra), Terms.of(ranged, self.taken[ranged], -self._width[ranged]), upper=0
        )
        place = self._places()
        has_tiers = np.bincount(place)[place] > 1
        add(Terms.of(place[has_tiers], self.taken[self._piece[has_tiers]]), upper=1)

    def _places(self) -> Ints:
        """For each of `_member`, a number that is the same for one company in one activity."""
        company = self._given.problem.members.company[self._member]
        return ints(
            np.unique(self.activity[self._piece] * (company.max() + 1) + company, return_inverse=True)[1]
        )

    def _option_columns(self) -> OptionColumns:
        pieces, ranged, slope = self._given.pieces, self._ranged, 1 / self._width[self._ranged]
        shape = len(self._given.problem.options.cost), int(self._is_shared[-1]) + 1
        taken = Entries(pieces.low_option, self.taken, np.ones(len(self.taken)))
        ends = (
            Entries(pieces.low_option[ranged], self._extra, -slope),
            Entries(pieces.high_option[ranged], self._extra, slope),
        )
        is_part = np.isin(np.arange(shape[1]), self.taken[self.is_part])
        return OptionColumns(matrix(Entries.joined([taken, *ends]), *shape), matrix(taken, *shape), is_part)

    def _limit_budgets(self) -> None:
        problem = self._given.problem
        costs = self.sum_of(problem.options.cost, problem.activities.project[self.activity])
        is_limited = np.isfinite(problem.budget)[costs.row]
        self._program.add_rows(costs.where(is_limited), upper=problem.budget + TOLERANCE)

    def _company_columns(self, for_all: bool) -> Ints:
        """Columns that are 1 for the companies in the team, and the rows that keep excluded pairs apart."""
        problem, add = self._given.problem, self._program.add_rows
        company = problem.members.company[self._member]
        pairs = problem.excluded_pairs[np.isin(problem.excluded_pairs, company).all(axis=1)]
        companies = np.unique(company if for_all else pairs)
        columns = self._program.add_columns(np.zeros(len(companies)), 1, True)
        own = np.isin(company, companies)
        index, taken, place = (
            np.searchsorted(companies, company[own]),
            self.taken[self._piece[own]],
            self._places()[own],
        )
        places, first = np.unique(place, return_index=True)
        add(Terms.of(place, taken), Terms.of(places, columns[index[first]], -1), upper=0)
        add(Terms.of(index, taken), Terms.of(np.arange(len(columns)), columns, -1), lower=0)
        add(Terms.of(np.arange(len(pairs))[:, None], columns[np.searchsorted(companies, pairs)]), upper=1)
        return columns

    def _change_columns(self) -> Ints:
        """Columns that are at least 1 where an activity's parts do not go to just its present partners."""
        add, count = self._program.add_rows, self._given.divisions.current_partners
        changed = self._program.add_columns(0, floats(count > 0), True)
        has_partners = count[self.activity] > 0
        stays = self.is_part & (self._given.pieces.is_current > 0)
        new = ints(np.flatnonzero(self.is_part & ~stays & has_partners))
        add(Terms.of(new, changed[self.activity[new]]), Terms.of(new, self.taken[new], -1), lower=0)
        each = np.arange(len(count))
        kept = Terms.of(self.activity[stays], self.taken[stays])
        add(kept, Terms.of(each, changed, count), Terms.of(each, self._is_shared, -count), lower=0)
        return changed
