"""A compiled request with more groups listed. Its earlier options keep their places within each activity."""

from collections.abc import Sequence

import numpy as np

from consortia.model.common.arrays import Ints, ints
from consortia.model.compiler.compile import Compiled, with_options
from consortia.model.compiler.option_builder import OptionBuilder
from consortia.model.compiler.options import ActivityOptions, Team
from consortia.model.compiler.splits.sharing import Group
from consortia.model.messages.problem import FREE


def shared_everywhere(compiled: Compiled) -> Compiled:
    """With the splits that are a last resort. The same object if there are none to add."""
    return _changed(compiled, _builder(compiled).shared_everywhere(compiled.activity_options))


def with_teams(compiled: Compiled, teams: Sequence[Sequence[Group | None]]) -> tuple[Compiled, Ints]:
    """With these teams' groups listed where they are allowed, and the teams as options [K, A], else FREE.

    Groups that could stand in for those of the first team are listed too.
    """
    builder, extended = _builder(compiled), list(compiled.activity_options)
    for activity, options in enumerate(extended):
        if options.sharing and not options.exhaustive:
            shared = [group for team in teams if (group := team[activity]) and len(group.rows) > 1]
            if groups := builder.allowed(options, shared):
                extended[activity] = options.with_groups([*groups, *builder.stand_ins(options, groups[0])])
    compiled = _changed(compiled, extended)
    choices = [[compiled.option_of(activity, group) for activity, group in enumerate(team)] for team in teams]
    return compiled, compiled.rulebook.packages.repriced(ints(choices).reshape(len(teams), len(extended)))


def with_team(compiled: Compiled, team: Team) -> tuple[Compiled, Ints]:
    """With the groups of a team from another compilation of the request, and that team as a seed [1, A]."""
    pairs = zip(compiled.activity_options, team, strict=True)
    compiled, _ = with_teams(
        compiled, [[options.group_of(compiled.context, work) for options, work in pairs]]
    )
    return compiled, compiled.nearest(team)


def renumbered(choices: Ints, before: Compiled, after: Compiled) -> Ints:
    """Teams [K, A] of `before` as teams of `after`, which lists more groups."""
    shift = after.problem.activities.first_option - before.problem.activities.first_option
    return ints(np.where(choices == FREE, FREE, choices + shift[:-1]))


def _builder(compiled: Compiled) -> OptionBuilder:
    return OptionBuilder(compiled.context, compiled.calendar, len(compiled.activity_options))


def _changed(compiled: Compiled, activity_options: Sequence[ActivityOptions]) -> Compiled:
    is_same = all(new is old for new, old in zip(activity_options, compiled.activity_options, strict=True))
    return compiled if is_same else with_options(compiled, activity_options)
