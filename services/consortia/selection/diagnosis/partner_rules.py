"""The rules on who may be a partner: constraints, pins, lists of companies and excluded pairs."""

from collections.abc import Iterator, Sequence

import numpy as np

from consortia.model.common.arrays import Floats, floats
from consortia.model.common.faults import Path, quoted
from consortia.model.common.text import capitalized, counted, figure, listed
from consortia.model.compiler.candidates import CandidateIndex
from consortia.model.compiler.compile import Compiled
from consortia.model.compiler.context import Context
from consortia.model.compiler.scoring import companies_of
from consortia.model.compiler.tasks import Task
from consortia.model.network.comparisons import demand_text
from consortia.selection.diagnosis.names import activity_name, company_names
from consortia.selection.diagnosis.rule import (
    AuxiliaryObjective,
    Incumbent,
    RelaxationSteps,
    Rule,
    RuleChange,
    path_of,
    remove_edit,
    set_edit,
)


def partner_rules(compiled: Compiled) -> Iterator[Rule]:
    """A rule for each hard constraint, excluded pair, pin and list of companies in the request."""
    context, request = compiled.context, compiled.context.request
    open_tasks = {activity: task for activity, task in enumerate(compiled.tasks) if not task.is_frozen}
    hard = [HardConstraint(context, index) for index, each in enumerate(request.constraints) if not each.soft]
    # Giving a little on a value is easier than waiving a certificate.
    yield from sorted(hard, key=lambda rule: not rule.has_steps)
    for index, pair in enumerate(request.exclude_pairs):
        yield ExcludedPair(context, index, pair)
    if request.companies:
        yield CompanyList(context, ("companies",), request.companies, list(open_tasks))
    for activity, task in open_tasks.items():
        if task.activity.pin:
            yield Pin(context, activity, task, task.activity.pin)
        for field in ("forbid", "companies"):
            if names := getattr(task.activity, field):
                yield CompanyList(context, (*path_of(task), field), names, [activity], task)


def constraint_name(context: Context, index: int) -> str:
    """Such as "the constraint on Quality", for the request's constraint at this position."""
    criterion = context.ratings.scales[context.request.constraints[index].criterion].criterion
    return f"the constraint on {criterion.name or criterion.id}"


class HardConstraint(Rule):
    """Dropped by making it soft. An inequality can also be relaxed, to a value that some company has."""

    def __init__(self, context: Context, index: int) -> None:
        self._context, self._index = context, index
        self._constraint = constraint = context.request.constraints[index]
        self._scale = context.ratings.scales[constraint.criterion]
        self._sign = 1 if "<" in constraint.op else -1
        criterion = self._scale.criterion
        self.has_steps = constraint.op in ("<", "<=", ">", ">=") and criterion.type != "binary"
        who = "every partner"
        if constraint.activities:
            who += f" of {listed([quoted(name) for name in constraint.activities])}"
        if criterion.on == "edge":
            who = f"{figure(100 * constraint.share)}% of the relations of {who}"
        demand = demand_text(criterion, constraint.op, constraint.value)
        statement = f"{criterion.name or criterion.id} must be {demand} for {who}."
        name, path = constraint_name(context, index), ("constraints", index)
        drop = RuleChange(f"Make {name} soft.", [set_edit((*path, "soft"), True)])
        super().__init__("constraint", name, path, statement, drop)

    def is_kept_by(self, team: Incumbent) -> bool:
        """True if the team was found with the constraint made soft, and breaches it nowhere."""
        compiled = team.compiled
        return compiled.context.request.constraints[self._index].soft and not any(
            options.screened.breaches[self._index][compiled.rows(activity, team.choice[activity])].any()
            for activity, options in enumerate(compiled.activity_options)
            if self._index in options.screened.breaches
        )

    def relaxation_steps(self, team: Incumbent) -> RelaxationSteps:
        """The data's values beyond the threshold. The first to staff every activity is tried first."""
        criterion, constraint = self._scale.criterion, self._constraint
        if not self.has_steps:
            return RelaxationSteps([])
        if criterion.on == "edge":
            spans = self._context.ratings.edge_values(criterion.id).spans
            values = self._binding_ends(np.vstack([spans, self._scale.spans([criterion.default])]))
            needed = None
        else:
            values, needed = self._candidate_values(team.compiled)
        steps = np.unique(values)
        given = self._sign * self._scale.span(constraint.value)[0]
        steps = steps[steps > given if "=" in constraint.op else steps >= given]
        likely = (
            None
            if needed is None or not len(steps)
            else min(int(np.searchsorted(steps, needed)), len(steps) - 1)
        )
        return RelaxationSteps((self._sign * steps).tolist(), likely)

    def relaxed(self, step: float, is_least: bool = False) -> RuleChange:
        """Move the threshold to `step`, and make a strict comparison inclusive."""
        labels = self._scale.criterion.labels
        value = labels[round(step * (len(labels) - 1))] if labels else step
        op = "<=" if self._sign > 0 else ">="
        edits = [set_edit((*self.path, "value"), value)]
        if op != self._constraint.op:
            edits.append(set_edit((*self.path, "op"), op))
        return RuleChange(f"Loosen {self.name} to {demand_text(self._scale.criterion, op, value)}.", edits)

    def _candidate_values(self, compiled: Compiled) -> tuple[Floats, float]:
        """All candidates' signed values, and the least threshold that leaves every activity an option."""
        candidate_index, named = CandidateIndex(compiled.context), self._constraint.activities
        values, needed = [floats([])], -np.inf
        for options in compiled.activity_options:
            if not options.task.is_frozen and (named is None or options.task.activity.id in named):
                values.append(
                    self._binding_ends(candidate_index.spans(options.candidates, self._constraint.criterion))
                )
                needed = max(
                    needed, np.maximum.reduceat(values[-1][options.row], options.first_member[:-1]).min()
                )
        return np.concatenate(values), needed

    def _binding_ends(self, spans: Floats) -> Floats:
        """The end of each value that fails first, signed so that a higher limit is looser."""
        worst = self._scale.worst(self._context.bounds(self._constraint.criterion))
        return floats((self._sign * np.where(np.isnan(spans), worst, spans)).max(axis=1))


class ExcludedPair(Rule):
    """Two companies that may not be in one team. The rule has no steps: it is kept or dropped."""

    def __init__(self, context: Context, index: int, pair: Sequence[str]) -> None:
        self._companies = context.indices(pair)
        both, path = company_names(context, pair), ("exclude_pairs", index)
        drop = RuleChange(f"Let {both} be in one team.", [remove_edit(path)])
        statement = f"{both} must not be in one team."
        super().__init__("exclude_pairs", f"the exclusion of {both} together", path, statement, drop)

    def is_kept_by(self, team: Incumbent) -> bool:
        """True unless the team has both companies."""
        return not np.isin(self._companies, companies_of(team.compiled.problem, team.choice)).all()


class Pin(Rule):
    """An activity is fixed to one company. Its only relaxation is to remove the pin."""

    def __init__(self, context: Context, activity: int, task: Task, company: str) -> None:
        self._context, self._index, self._company = context, activity, company
        path, owner = (*path_of(task), "pin"), activity_name(context, task)
        statement = f"{capitalized(owner)} is pinned to {company_names(context, [company])}."
        drop = RuleChange(f"Remove the pin from {owner}.", [remove_edit(path)])
        super().__init__("pin", f"the pin on {owner}", path, statement, drop, task)

    def is_kept_by(self, team: Incumbent) -> bool:
        """True if the pinned company does the activity alone."""
        return self.required_step(team) == [self._company]

    def required_step(self, team: Incumbent) -> list[str]:
        """The companies that do the activity in this team."""
        return team.partners(self._index)

    def relaxation_steps(self, team: Incumbent) -> RelaxationSteps:
        """One step, the team's own partners, so that the finding can name them."""
        return RelaxationSteps([] if self.is_kept_by(team) else [self.required_step(team)], 0)

    def relaxed(self, step: Sequence[str], is_least: bool = False) -> RuleChange:
        """Remove the pin, and name the companies in `step` as those that could do the work."""
        others = company_names(self._context, step)
        return self.drop._replace(finding=f"The work could go to {others} instead.")


class CompanyList(Rule):
    """A `forbid` list, or a `companies` list that confines some activities."""

    def __init__(
        self, context: Context, path: Path, names: list[str], activities: list[int], task: Task | None = None
    ) -> None:
        self._context, self._names, self._activities = context, names, activities
        self._forbids = path[-1] == "forbid"
        self._where = f" in {activity_name(context, task)}" if task else ""
        if self._forbids:
            statement = f"{company_names(context, names)} may not take part{self._where}."
        else:
            statement = f"Only {counted(len(names), 'company', 'companies')} may take part{self._where}."
        name = f"the list of {'forbidden' if self._forbids else 'allowed'} companies{self._where}"
        drop = RuleChange(f"Remove {name}.", [remove_edit(path)])
        super().__init__(str(path[-1]), name, path, statement, drop, task)

    def auxiliary_objective(self, compiled: Compiled) -> AuxiliaryObjective:
        """Minimise the number of places that go to companies that the list bars."""
        problem = compiled.problem
        is_barred = np.isin(problem.members.company, self._context.indices(self._names)) == self._forbids
        applies = np.isin(np.arange(len(compiled.activity_options)), self._activities)
        barred = np.add.reduceat(floats(is_barred), problem.options.first_member[:-1])
        return AuxiliaryObjective(costs=barred * np.repeat(applies, np.diff(problem.activities.first_option)))

    def is_kept_by(self, team: Incumbent) -> bool:
        """True if the team uses no barred company in the list's activities."""
        return not self.required_step(team)

    def required_step(self, team: Incumbent) -> list[str]:
        """The barred companies that the team uses."""
        partners = {company for activity in self._activities for company in team.partners(activity)}
        return sorted(partners & set(self._names) if self._forbids else partners - set(self._names))

    def relaxed(self, step: Sequence[str], is_least: bool = False) -> RuleChange:
        """Admit the companies in `step`: off a `forbid` list, or onto a `companies` list."""
        names = [name for name in self._names if name not in step] if self._forbids else [*self._names, *step]
        suggestion = f"Let {company_names(self._context, step)} take part{self._where}."
        return RuleChange(suggestion, [set_edit(self.path, names)])
