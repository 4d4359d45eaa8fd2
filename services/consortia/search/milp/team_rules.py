"""The rules for the whole team, as columns and rows of an integer program."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from consortia.model.common.arrays import Bools, Ints, ints, owners
from consortia.model.messages.problem import TOLERANCE, Problem
from consortia.model.messages.rules import HARD
from consortia.search.milp.program import Program, Terms
from consortia.search.space.tallies import substituted


class OptionColumns(NamedTuple):
    """How a program's columns stand for a problem's options."""

    amount: csr_array  # [O, columns] how much of each option's figures a unit of the column adds
    taken: csr_array  # [O, columns] the switch of each piece, under one of its ends
    is_part: Bools  # [columns] whether it is a switch of which an activity may have several on


def add_team_rules(program: Program, problem: Problem, columns: OptionColumns) -> Ints:
    """Add every row. Returns a switch for each soft rule, which must be on if that rule is broken."""
    rules, first = problem.rules, problem.activities.first_option
    given = substituted(rules, first, fills_activities=False)
    is_indicator = given.cap == 1
    tally = program.add_columns(0, given.cap, is_indicator)
    totals = np.flatnonzero(~is_indicator)
    own = Terms.of(np.arange(len(totals)), tally[totals], -1)
    program.add_rows(_terms(given.parts[totals] @ columns.amount), own, lower=0, upper=0)

    of_tallies = _terms(given.terms)
    is_charged = np.bincount(of_tallies.column, of_tallies.coefficient, len(tally)) > 0
    switches = _terms(given.parts @ columns.taken)
    switches = switches._replace(coefficient=np.ones(len(switches.row)))
    # An indicator that helps may be on only if it has work, and one that hinders must be on if it has.
    helps = np.flatnonzero(is_indicator & ~is_charged)
    program.add_rows(switches.where(np.isin(switches.row, helps)), Terms.of(helps, tally[helps], -1), lower=0)
    hinders = switches.where((is_indicator & is_charged)[switches.row])
    activity = np.zeros(len(columns.is_part), np.int64)
    activity[columns.taken.indices] = owners(first)[owners(ints(columns.taken.indptr))]
    apart = np.where(columns.is_part, len(first) + np.arange(len(activity)), activity)[hinders.column]
    _, once, row = np.unique(hinders.row * (len(first) + len(activity)) + apart, True, True)
    program.add_rows(hinders._replace(row=row), Terms.of(row[once], tally[hinders.row[once]], -1), upper=0)

    soft = np.flatnonzero(rules.soft != HARD)
    numbers, number = np.unique(rules.soft[soft], return_inverse=True)
    waived = program.add_columns(np.zeros(len(numbers)), 1, True)
    program.add_rows(
        _terms(given.of_options @ columns.amount),
        of_tallies._replace(column=tally[of_tallies.column]),
        Terms.of(soft, waived[number], -rules.excess[soft]),
        # A row without terms may still be one that no team keeps.
        Terms.of(np.arange(len(rules.limit)), 0, 0),
        upper=rules.limit + TOLERANCE,
    )
    return waived


def _terms(matrix: csr_array) -> Terms:
    entries = matrix.tocoo()
    return Terms.of(entries.row, entries.col, entries.data)
