"""The documents of ranking."""

from typing import Annotated, Final, Literal

from pydantic import Field

from consortia.model.common.document import Answer, Count, Document, Id, Seed, Text, Value
from consortia.model.schema.alternative import TeamOutline
from consortia.model.schema.explanation import Explanation
from consortia.model.schema.network import Criterion
from consortia.model.schema.objective import Objective
from consortia.model.schema.request import Scaling

Method = Literal["fuzzy_topsis", "topsis", "promethee", "vikor"]

SHARED_RANKS = 10
"""How many of the first ranks have their shares counted, unless the user says otherwise."""

TEAM_NORMALIZATION: Final = "minmax"
"""Teams' totals lie close together and far from zero, so vector normalisation would flatten them."""


class RankingOptions(Document):
    method: Method = "fuzzy_topsis"
    normalization: Literal["vector", "minmax"] = "vector"
    """How classic TOPSIS scales each criterion."""
    rank_shares: Annotated[int, Field(strict=True, ge=0, le=100)] = SHARED_RANKS
    """How many of the first ranks to give shares for. With 0, no weights are sampled."""
    seed: Seed | None = None
    """For the weights sampled for the shares. Without it, the selection's seed, or 0 for a table."""
    limit: Count | None = None
    """How many alternatives to list, from the best. Without it, all."""


class Row(Document):
    """One of the user's own alternatives."""

    id: Id
    name: Text | None = None
    values: dict[str, Value]


class Table(RankingOptions):
    """The user's own alternatives, rated on the user's own criteria."""

    criteria: list[Criterion] = Field(min_length=1)
    alternatives: list[Row] = Field(min_length=1)
    objectives: list[Objective] | None = Field(None, min_length=1)
    """The criteria that count, with their weights and bounds. Without it, all count equally."""
    scaling: Scaling = "candidates"
    """With `network`, every scale is linear between its extremes, however near they are."""


class Reranking(RankingOptions):
    """New weights for the alternatives that a selection found."""

    objectives: list[Objective] = Field(min_length=1)
    """Some or all of the selection's objectives. One that is left out has no weight."""
    normalization: Literal["vector", "minmax"] = TEAM_NORMALIZATION
    """How classic TOPSIS scales each objective."""


class Stability(Answer):
    """The interval of one objective's weight over which the winner stays first."""

    criterion: str
    weight: float
    low: float
    high: float
    winner_below: str | None = None
    winner_above: str | None = None


class Opinion(Answer):
    """What one method makes of the same alternatives and weights."""

    method: str
    winner: str
    rank_of_recommended: int
    """Where this method puts the alternative that the ranking puts first."""
    correlation: float
    """Spearman's ρ between this method's ranks and the ranking's."""


class Agreement(Answer):
    unanimous: bool
    """Whether every method puts the recommended alternative first."""
    summary: str
    opinions: list[Opinion]


class Ranked(Answer):
    id: str
    name: str | None = None
    rank: int
    closeness: float
    """From 0 to 1, higher being better. For PROMETHEE it is (1 + φ) / 2, and for VIKOR 1 − Q."""
    score: float
    """The method's own figure: closeness, the net flow φ, or Q."""
    objectives: dict[str, float]
    ranks: dict[str, int]
    """Its rank by each method."""
    rank_shares: list[float] | None = None
    """Over all possible weights, how often it comes first, second, and so on."""
    team: TeamOutline | None = None
    """In a ranking of a selection: who they are, and what they cost."""
    reason: str | None = None
    """In a ranking of files, for each of the first thousand: why it stands where it does."""


class Ranking(Answer):
    method: str
    count: int
    """How many alternatives were ranked."""
    alternatives: list[Ranked]
    """Best first."""
    weights: dict[str, float]
    fewest_changes_first: bool = False
    """True where the fewest `changes` rank first, and closeness decides only among equals."""
    stability: list[Stability]
    agreement: Agreement
    explanation: Explanation | None = None
    """For fuzzy TOPSIS."""
    warnings: list[str]
