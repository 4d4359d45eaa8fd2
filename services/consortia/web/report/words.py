"""Figures as the report prints them. `common/format.js` does the same for the charts and the console."""

import math
import re

from consortia.model.common.text import figure
from consortia.model.ranking.reasons import nearest_term, value_text
from consortia.model.schema.evaluation import OWN_TEAM
from consortia.model.schema.selection import ObjectiveInfo


def percent(share: float) -> str:
    """A share that is neither none nor all never reads as 0% or 100%."""
    if 1e-9 < share < 0.005:
        return "<1%"
    if 0.995 <= share < 1 - 1e-9:
        return ">99%"
    return f"{math.floor(100 * share + 0.5)}%"


def closeness_change(change: float) -> str:
    """One that rounds to nothing has no sign."""
    return "about the same" if abs(change) < 0.0005 else f"{change:+.3f}".replace("-", "−")


def short_value(value: float, info: ObjectiveInfo) -> str:
    """An objective's value in its criterion's unit or words, short enough for a table."""
    if info.aggregate == "mean" and info.terms:
        place = value * (len(info.terms) - 1)
        term = nearest_term(info.terms, value)
        return term if abs(place - round(place)) < 1e-9 else f"{term} ({value:.2f})"
    return value_text(info, value)


def team_name(alternative_id: str) -> str:
    if alternative_id.startswith(OWN_TEAM):
        return "Own team"
    return "Team " + re.sub(r"^a(?=\d+$)", "", alternative_id)


def rating_text(value: object) -> str:
    """A value as the user gave it, in a constraint or a bound."""
    match value:
        case bool():
            return "yes" if value else "no"
        case int() | float():
            return figure(value, 12)
        case [low, high]:
            return f"{rating_text(low)} to {rating_text(high)}"
    return str(value)
