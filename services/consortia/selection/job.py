"""What goes into a run of the phases, and what comes out."""

from collections.abc import Sequence
from typing import NamedTuple

from consortia.model.common.limits import DEFAULT_LIMITS
from consortia.model.compiler.describe.alternatives import Alternatives
from consortia.model.network.index import Ratings
from consortia.model.schema.diagnosis import Diagnosis
from consortia.model.schema.operation.situation import Baseline, Held, WithdrawnElsewhere
from consortia.model.schema.request import Request
from consortia.model.schema.selection import Result, Status


class Job(NamedTuple):
    """All the input of one selection: the request, its indexed network, bookings and any team to repair."""

    request: Request
    ratings: Ratings
    tenant: str | None = None
    """With the request's `network_id`, where past cases are found. None where there is no case base."""
    held: Sequence[Held] = ()
    """The capacity booked by accepted selections other than the one being repaired."""
    baseline: Baseline | None = None
    withdrawn: Sequence[WithdrawnElsewhere] = ()
    answer_bytes: int = DEFAULT_LIMITS.answer_bytes


class Outcome(NamedTuple):
    """How a selection ended: with a result and its alternatives, with a diagnosis, or cancelled."""

    status: Status
    """succeeded, infeasible or cancelled. A cancelled run has a result if it had found anything."""
    result: Result | None = None
    alternatives: Alternatives = Alternatives()
    """All of them, best first."""
    diagnosis: Diagnosis | None = None
