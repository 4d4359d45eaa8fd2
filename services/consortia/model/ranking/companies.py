"""Every company of a network as an alternative of its own, dominated ones too.

Whoever cannot supply all of a project's items ranks after those who can, and each missing item is counted at
the highest price that others ask for it, as in the levelling of bids.
"""

from collections.abc import Sequence

import numpy as np

from consortia.model.common.arrays import Bools, Floats, Ints, floats, ints
from consortia.model.common.builtin_objectives import MAKESPAN, TOTAL_COST
from consortia.model.common.faults import Fault, InvalidInput, quoted
from consortia.model.common.text import listed, ranks
from consortia.model.compiler.scoring import closeness
from consortia.model.network.index import Ratings
from consortia.model.network.outliers import Rated, outlier_warnings, ratio_fault
from consortia.model.network.panel import weighted_by
from consortia.model.network.scale import FittedScale, Scale
from consortia.model.ranking.matrix import Matrix, weights_of, within_bounds
from consortia.model.ranking.quotes import list_quotes
from consortia.model.ranking.table import objective_info
from consortia.model.schema.network import Criterion, Network
from consortia.model.schema.objective import Objective
from consortia.model.schema.request import Options, Request

_TIE = 1e-12
_NOT_OFFERED, _OFFERED = "items_not_offered", "resources_offered"


class CompanyTable:
    """Builds the decision matrix of a network's companies, also with one goal reversed."""

    def __init__(self, network: Network, request: Request | None, objectives: Sequence[Objective]) -> None:
        self._network, self._ratings = network, Ratings(network)
        self._scaling = (request.options if request else Options()).scaling
        self._activities = [a for project in (request.projects if request else ()) for a in project.work]
        self._quotes = list_quotes(self._ratings, self._activities)
        ranked, self._row = np.unique(self._quotes.company, return_inverse=True)
        self._companies = [network.companies[index] for index in ranked.tolist()]
        self._counts = np.bincount(self._row, minlength=len(ranked))
        self._warnings: list[str] = []
        self._cells: dict[str, tuple[Criterion, Ints, Floats]] = {}
        if not self._companies:
            raise InvalidInput(
                [Fault("", "no company can supply what is needed, so there is nobody to rank")]
            )
        self._warn_of_omissions(request)
        self.objectives = self._add_objectives(weighted_by(request.panel if request else (), objectives))
        self._whole = self._matrix()
        self.matrix = within_bounds(self._whole, self.objectives)

    def winners(self, reverse: str | None = None) -> dict[str, str]:
        """The name of each who ranks first by fuzzy TOPSIS, by its id; perhaps with one goal reversed."""
        matrix = self.matrix
        if reverse is not None:
            criterion, rows, spans = self._cells[reverse]
            other = criterion.model_copy(update={"goal": "min" if criterion.goal == "max" else "max"})
            figures = self._whole.figures.copy()
            figures[:, list(self._cells).index(reverse)] = self._figures(other, rows, spans)
            matrix = within_bounds(self._whole._replace(figures=figures), self.objectives)
        scores = closeness(matrix.figures, matrix.weights)
        if matrix.leading >= 0:
            tiers = matrix.figures[:, matrix.leading, 0]
            scores[tiers > tiers.min()] = -1
        first = np.flatnonzero(scores >= scores.max() - _TIE)
        return {matrix.ids[row]: matrix.names[row] or matrix.ids[row] for row in first}

    def _add_objectives(self, wanted: Sequence[Objective]) -> list[Objective]:
        """Those that one company has a value for. Informative criteria are shown with no weight."""
        objectives = []
        for objective in wanted:
            if self._add(objective.criterion):
                objectives.append(objective)
            else:
                self._warnings.append(
                    f"{quoted(objective.criterion)} judges teams, not single companies, so it does not count."
                )
        if not wanted and len(self._quotes.items) > 1:
            self._add_figure(_OFFERED, "Resources offered", floats(self._counts), goal="max")
            objectives.append(Objective(criterion=_OFFERED))
        if not any(objective.importance for objective in objectives):
            raise InvalidInput([Fault("/objectives", "there is nothing to rank single companies by")])
        for criterion in self._network.criteria:
            if criterion.informative and not criterion.is_category and criterion.id not in self._cells:
                self._add(criterion.id)
        if self._activities and (lacking := len(self._activities) - self._counts).any():
            self._add_figure(_NOT_OFFERED, "Items not offered", floats(lacking))
            self._warnings.append(
                f"{self._names(lacking > 0)} cannot supply every item. Whoever lacks fewer ranks first, "
                "and a missing item is counted at the highest price that others ask."
            )
        return objectives

    def _add(self, name: str) -> bool:
        quotes = self._quotes
        if name == TOTAL_COST:
            self._add_cost()
        elif name == MAKESPAN and self._activities:
            longest = np.zeros(len(self._companies))
            np.maximum.at(longest, self._row, quotes.duration)
            self._add_figure(
                name, "Longest quoted time" if len(quotes.items) > 1 else "Quoted time", longest, "days"
            )
        elif (scale := self._ratings.scales.get(name)) and scale.criterion.on == "node":
            spans = self._ratings.offer_spans(name)[quotes.offer]
            if any(quotes.bids):
                bid = scale.spans(bid and bid.values.get(name) for bid in quotes.bids)
                spans = np.where(np.isnan(bid), spans, bid)
            rated = ~np.isnan(spans[:, 0])
            self._cells[name] = scale.criterion, self._row[rated], spans[rated]
        return name in self._cells

    def _add_cost(self) -> None:
        """The sum over all items. Where companies supply different things and none is asked for, an index."""
        quotes, currency, count = self._quotes, self._network.currency, len(self._quotes.items)
        if self._activities or (self._counts == count).all():
            highest = np.zeros(count)
            np.maximum.at(highest, quotes.item, quotes.cost)
            totals = highest.sum() + np.bincount(self._row, quotes.cost - highest[quotes.item])
            totals = np.where(self._counts == count, np.bincount(self._row, quotes.cost), totals)
            self._add_figure(
                TOTAL_COST, "Total cost" if self._activities or count > 1 else "Price", totals, currency
            )
            return
        suppliers = np.bincount(quotes.item)[quotes.item]
        usual = np.bincount(quotes.item, quotes.cost)[quotes.item] / suppliers
        shared = (suppliers > 1) & (usual > 0)
        compared = np.bincount(self._row[shared], minlength=len(self._companies))
        if 2 * np.count_nonzero(compared) < len(compared):
            self._add_figure(
                TOTAL_COST, "Mean price", np.bincount(self._row, quotes.cost) / self._counts, currency
            )
            self._warnings.append(
                "The companies supply different things, so their mean prices are not like for like."
            )
            return
        ratios = np.bincount(self._row[shared], quotes.cost[shared] / usual[shared], len(compared))
        index = 100 * np.where(compared, ratios / compared.clip(min=1), 1)
        self._add_figure(TOTAL_COST, "Price index", index)
        alone = f" Nobody else supplies what {self._names(compared == 0)} does, which counts as 100." * (
            not compared.all()
        )
        self._warnings.append(
            "The companies supply different things, so each price is set against the mean price of "
            f"the same thing, which is 100.{alone}"
        )

    def _add_figure(
        self, name: str, title: str, values: Floats, unit: str | None = None, goal: str = "min"
    ) -> None:
        # Cost and time are judged as in a selection.
        scale = "ratio" if name in (TOTAL_COST, MAKESPAN) else "linear"
        criterion = Criterion.model_validate(
            {"id": name, "name": title, "type": "number", "goal": goal, "unit": unit, "scale": scale}
        )
        self._cells[name] = criterion, np.arange(len(values)), np.column_stack([values, values])

    def _figures(self, criterion: Criterion, rows: Ints, spans: Floats) -> Floats:
        """Each company's value, d⁺ and d⁻: the mean over its offers, or the worst where it has no value."""
        count = len(self._companies)
        distinct, inverse = np.unique(spans[:, 0] + 1j * spans[:, 1], return_inverse=True)
        listed_spans = np.vstack([np.column_stack([distinct.real, distinct.imag]), [[np.nan, np.nan]]])
        measures = self._fitted(criterion, spans).measures(listed_spans)
        cells = np.bincount(rows, minlength=count)[:, None]
        sums = np.column_stack([np.bincount(rows, part[inverse], count) for part in measures.T])
        return floats(np.where(cells, sums / cells.clip(min=1), measures[-1]))

    def _fitted(self, criterion: Criterion, spans: Floats) -> FittedScale:
        return Scale(criterion).fitted(spans, self._scaling, self._ratings.base_size)

    def _check_values(self, criterion: Criterion, rows: Ints, spans: Floats) -> None:
        """Warn of outliers. Raises `InvalidInput` if a ratio scale that the user chose does not suit."""
        rated = Rated(spans, rows, lambda row: self._companies[row].name or self._companies[row].id)
        if criterion.id in self._ratings.scales and (detail := ratio_fault(Scale(criterion), rated)):
            raise InvalidInput([Fault("/objectives", detail)])
        if criterion.id not in (MAKESPAN, _OFFERED):
            self._warnings += outlier_warnings(self._fitted(criterion, spans), rated)

    def _matrix(self) -> Matrix:
        ids = [company.id for company in self._companies]
        infos = [objective_info(criterion) for criterion, _, _ in self._cells.values()]
        weights, constant = weights_of(self.objectives, infos), []
        for (criterion, rows, spans), weight in zip(self._cells.values(), weights, strict=True):
            name, unrated = quoted(criterion.name or criterion.id), np.bincount(rows, minlength=len(ids)) == 0
            if weight and self._scaling == "candidates":
                self._check_values(criterion, rows, spans)
            if weight and unrated.any():
                self._warnings.append(
                    f"{name} has no value for {self._names(unrated)}; that counts as the worst."
                )
            elif weight and len(ids) > 1 and (spans == spans[0]).all():
                constant.append(name)
        if constant:
            self._warnings.append(f"Every company has the same {listed(constant)}, so that decides nothing.")
        return Matrix(
            ids=ids,
            names=[company.name for company in self._companies],
            figures=np.stack([self._figures(*cells) for cells in self._cells.values()], axis=1),
            precedence=ints(ranks(ids)),
            objectives=infos,
            weights=weights,
            warnings=self._warnings,
            leading=list(self._cells).index(_NOT_OFFERED) if _NOT_OFFERED in self._cells else -1,
        )

    def _warn_of_omissions(self, request: Request | None) -> None:
        ranked = {company.id for company in self._companies}
        if others := [c.name or c.id for c in self._network.companies if c.id not in ranked]:
            why = "cannot supply what is needed" if self._activities else "has no offer"
            self._warnings.append(f"A company that {why} is not ranked: {listed(others, 10)}.")
        if request and (
            request.constraints
            or request.rules
            or request.companies
            or any(p.budget is not None or p.deadline is not None for p in request.projects)
            or any(activity.pin or activity.forbid or activity.companies for activity in self._activities)
        ):
            self._warnings.append(
                "A ranking lists every company, whatever the budget, dates and constraints. A "
                "selection keeps to them."
            )
        if request and any(project.packages for project in request.projects):
            self._warnings.append(
                "A ranking adds up the prices of single items. A selection uses packages too."
            )

    def _names(self, which: Bools) -> str:
        return listed([self._companies[row].name or self._companies[row].id for row in np.flatnonzero(which)])
