"""Estimates of a job's answer and memory, which grow with products of its sizes."""

from consortia.model.common.text import counted
from consortia.model.schema.selection import Result
from consortia.selection.job import Job

_ASSIGNMENT, _PARTNER, _BREACH, _FIGURE = 170, 40, 250, 60
"""Bytes of JSON in each, besides ids and names."""
_GROUP = 3
_MEMORY_PER_ANSWER_BYTE, _MEMORY_PER_CELL = 8, 100


def most_alternatives(job: Job) -> int:
    """`max_alternatives`, or fewer if their JSON would pass the limit on an answer."""
    return max(1, min(job.request.options.max_alternatives, job.answer_bytes // _alternative_bytes(job)))


def thinning_warnings(asked: int, result: Result, job: Job) -> list[str]:
    """Says so if the limit on an answer has left out teams that were asked for."""
    if not job.request.options.max_alternatives <= result.count < min(asked, result.found):
        return []
    return [
        f"Of the {counted(result.found, 'team')} found, {result.count:,} are kept, with the best among them. "
        f"More would pass the limit of {job.answer_bytes / 2**20:,.3g} MiB on an answer (answer_bytes)."
    ]


def working_bytes(job: Job) -> int:
    """About the most memory that compiling the job and describing its alternatives take."""
    request, offers = job.request, job.ratings.offers_of
    candidates = sum(len(offers.get(a.resource or "", ())) for p in request.projects for a in p.activities)
    cells = candidates * (4 + request.terms_per_candidate)
    each = _alternative_bytes(job)
    answer = max(each, min(request.options.max_alternatives * each, job.answer_bytes))
    return _MEMORY_PER_CELL * cells + _MEMORY_PER_ANSWER_BYTE * answer


def _alternative_bytes(job: Job) -> int:
    request = job.request
    figures = sum(_FIGURE + _size(objective.criterion) for objective in request.objectives)
    breaches = _BREACH * sum(constraint.soft for constraint in request.constraints)
    resources = {activity.resource for project in request.projects for activity in project.activities}
    partner = {
        resource: _PARTNER + _size(job.ratings.longest_name(resource)) for resource in resources if resource
    }
    work = sum(
        _ASSIGNMENT
        + _size(project.id, a.id, a.name, a.resource)
        + (_GROUP if a.split else 1) * (partner.get(a.resource or "", 0) + breaches)
        for project in request.projects
        for a in project.activities
    )
    # A repair's changes repeat the assignments that they replace.
    return (
        (2 if job.baseline else 1) * work
        + (2 + len(request.projects)) * figures
        + _FIGURE * len(request.rules)
    )


def _size(*texts: str | None) -> int:
    return len("".join(filter(None, texts)).encode(errors="replace"))
