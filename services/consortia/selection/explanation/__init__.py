"""Why the recommended team won, why it ends when it does, and who could stand in for each partner."""

from collections.abc import Sequence

import structlog

from consortia.model.common.arrays import Ints, floats
from consortia.model.compiler.compile import Compiled
from consortia.model.messages.problem import Front
from consortia.model.ranking.reasons import explain_ranking, figures_of, teams
from consortia.model.schema.alternative import Alternative
from consortia.model.schema.explanation import Explanation
from consortia.selection.explanation.beaten import beaten_companies
from consortia.selection.explanation.equals import equal_team
from consortia.selection.explanation.substitutes import ReportedFigures, substitutes
from consortia.selection.explanation.timing import explain_schedule
from consortia.selection.explanation.worth import worth_in_money

log = structlog.get_logger()


def explain(compiled: Compiled, best_first: Sequence[Alternative], front: Front, rows: Ints) -> Explanation:
    """Compare the winner with the runner-up, and find a substitute for each of its partners.

    `rows` are the places of `best_first` in the front.
    """
    choice, starts = front.choices[rows[0]], front.starts[rows[0]]
    infos = [objective.info for objective in compiled.objectives]
    weights = floats([objective.weight for objective in compiled.objectives])
    explanation = explain_ranking(teams(best_first, infos), infos, weights, compiled.problem.leading)
    winner = best_first[0]
    values = floats([winner.objectives[info.criterion] for info in infos])
    reported = ReportedFigures(
        winner.closeness, values, floats([project.cost for project in winner.projects])
    )
    explanation.substitutes = substitutes(compiled, reported, choice, starts)
    explanation.worth = worth_in_money(compiled, figures_of(winner, infos), choice) or None
    explanation.equal = equal_team(compiled, choice, front.equals)
    explanation.beaten = beaten_companies(compiled, front.choices[rows])
    try:
        explanation.schedule = explain_schedule(compiled.context, winner)
    except Exception:
        # The teams stand without it, and their search should not be lost.
        log.exception("the schedule could not be explained")
    return explanation
