"""The phase before the search: warnings of correlated objectives, and seeds from past cases."""

import asyncio
import functools
import math
from collections.abc import Sequence
from weakref import WeakKeyDictionary

import numpy as np

from consortia.model.common.arrays import Ints
from consortia.model.compiler.compile import Compiled
from consortia.model.exploration.correlations import ENOUGH_COMPANIES, flagged_pairs
from consortia.model.exploration.reuse import OpenActivity, prepare_reuse
from consortia.model.messages.precedents import Match, Matches, Probe, Reuse, ReuseTask
from consortia.model.messages.problem import FREE
from consortia.model.messages.traits import CorrelationTask, company_spans
from consortia.model.network.index import Ratings
from consortia.model.schema.cases import StoredCase
from consortia.model.schema.exploration import STRONG
from consortia.runtime.workers import off_loop
from consortia.selection.history import ProjectCases, RetrievedCases
from consortia.selection.job import Job
from consortia.selection.roles import Roles

_MOST_WARNINGS = 5
_MOST_PROJECTS = 20
_MOST_CASES, _FEWEST_CASES = 50, 6
_ASSIGNMENTS = 1_500
"""A large project retrieves fewer cases of each kind: about this many assignments' worth."""
_CASES_PER_SEED = 3
"""Fewer cases give fewer seeds, since completing a large one takes from the search's time."""
_FEW_TEAMS = 100_000
_CACHE_SIZE = 100

_warnings: WeakKeyDictionary[Ratings, dict[tuple[str, ...], list[str]]] = WeakKeyDictionary()
"""For each network version in memory, the warnings of the lists of objectives last used on it."""


async def correlation_warnings(roles: Roles, job: Job) -> list[str]:
    """A warning for each pair of objectives that is strongly correlated over enough companies to tell."""
    ratings = job.ratings
    names = tuple(
        o.criterion for o in job.request.objectives if o.importance and o.criterion in ratings.scales
    )
    if len(names) < 2 or len(ratings.company_index) < ENOUGH_COMPANIES:
        return []
    known = _warnings.setdefault(ratings, {})
    if names not in known:
        known[names] = await _correlated(roles, ratings, names)
        if len(known) > _CACHE_SIZE:
            del known[next(iter(known))]
    return list(known[names])


async def _correlated(roles: Roles, ratings: Ratings, names: Sequence[str]) -> list[str]:
    spans = await off_loop(company_spans, ratings, names, np.arange(len(ratings.company_index)))
    found = await roles.correlate(CorrelationTask(spans.mean(axis=2)))
    pairs = flagged_pairs([ratings.scales[name].criterion for name in names], found, STRONG)
    return [f"The objectives {pair.detail}" for pair in pairs if pair.reliable][:_MOST_WARNINGS]


async def retrieve_cases(roles: Roles, job: Job, compiled: Compiled) -> RetrievedCases:
    """Case-based reasoning's retrieve and reuse steps: each project's similar cases, and seeds from them.

    The n-th seed joins every project's n-th suggestion. There are none without a stored network.
    """
    request, width = job.request, len(compiled.activity_options)
    if job.tenant is None or not request.network_id or not request.options.use_cases or compiled.blocked:
        return RetrievedCases(np.empty((0, width), np.int64))
    projects = request.projects[:_MOST_PROJECTS]
    found = await asyncio.gather(*(_retrieve_for_project(roles, job, compiled, p.id) for p in projects))
    seeds = np.full((max(len(own) for own, _ in found), width), FREE)
    for own, _ in found:
        if len(own):
            seeds = np.maximum(seeds, np.resize(own, seeds.shape))
    by_project = {
        project.id: retrieved for project, (_, retrieved) in zip(projects, found, strict=True) if retrieved
    }
    return RetrievedCases(compiled.rulebook.packages.repriced(seeds), by_project)


async def _retrieve_for_project(
    roles: Roles, job: Job, compiled: Compiled, project: str
) -> tuple[Ints, ProjectCases | None]:
    assert job.tenant is not None
    assert job.request.network_id
    tasks = compiled.tasks
    rows = [row for row, task in enumerate(tasks) if task.project.id == project]
    wanted = min(max(_ASSIGNMENTS // max(len(rows), 1), _FEWEST_CASES), _MOST_CASES)
    needs_seeds = _needs_seeds(job, compiled)
    probe = Probe([tasks[row].resource for row in rows], [], wanted, wanted, omit_experience=not needs_seeds)
    matches = await roles.match_cases(job.tenant, job.request.network_id, probe)
    if not (matches.successes and needs_seeds):
        project_cases = (
            await off_loop(_project_cases, matches) if matches.successes or matches.failures else None
        )
        return np.empty((0, len(tasks)), np.int64), project_cases
    scales = [job.ratings.scales.get(objective.criterion) for objective in job.request.objectives]
    criteria = [scale.criterion.id for scale in scales if scale and scale.criterion.on == "node"]

    def prepare() -> tuple[ReuseTask, ProjectCases]:
        open_activities = [_open_activity(compiled, row) for row in rows]
        cases, _, task = prepare_reuse(
            job.ratings, open_activities, matches._replace(failures=[]), criteria, wanted // _CASES_PER_SEED
        )
        return task, ProjectCases(cases, _parsed(matches.failures))

    task, project_cases = await off_loop(prepare)
    return await off_loop(_seeds, compiled, rows, await roles.reuse(task)), project_cases


def _needs_seeds(job: Job, compiled: Compiled) -> bool:
    """A search that goes through every team finds the same front from any start."""
    teams = math.prod(options.size for options in compiled.activity_options)
    return job.request.options.method != "auto" or not compiled.exhaustive or teams > _FEW_TEAMS


def _project_cases(matches: Matches) -> ProjectCases:
    return ProjectCases(_parsed(matches.successes), _parsed(matches.failures))


def _parsed(matches: Sequence[Match]) -> list[StoredCase]:
    return [StoredCase.model_validate_json(match.document) for match in matches]


def _open_activity(compiled: Compiled, row: int) -> OpenActivity:
    activity_options, ids = compiled.activity_options[row], compiled.companies
    members = np.unique(activity_options.candidates.company[activity_options.row]).tolist()
    companies = [ids[member] for member in members]
    if activity_options.task.is_frozen:
        # Work that is beyond change needs no suggestion, and its partner may have left the network.
        companies = []
    return OpenActivity(
        activity_options.task.activity, companies, grouped=len(activity_options.row) > activity_options.size
    )


def _seeds(compiled: Compiled, rows: Sequence[int], reuse: Reuse) -> Ints:
    seeds = {}
    option_of = functools.cache(lambda row, partner: compiled.option(row, reuse.partners[partner].ids))
    for team in (*reuse.configurations, *reuse.segments):
        seed = [FREE] * len(compiled.activity_options)
        for row, partner in zip(rows, team.partners, strict=True):
            if partner != FREE and (option := option_of(row, partner)) is not None:
                seed[row] = option
        if max(seed) != FREE:
            seeds[tuple(seed)] = seed
    return np.array(list(seeds.values()), np.int64).reshape(-1, len(compiled.activity_options))
