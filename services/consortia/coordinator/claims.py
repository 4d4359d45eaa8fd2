"""Converts between the queue's messages and the selection library's `Job` and `Outcome`."""

import functools
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from consortia.model.reselection.fit import require_fit
from consortia.model.schema.alternative import TeamOutline
from consortia.model.schema.operation.situation import Held, WithdrawnElsewhere
from consortia.runtime.channels import Peers
from consortia.runtime.clients.networks import network_json
from consortia.runtime.settings import load_limits
from consortia.runtime.wire import unpack
from consortia.runtime.workers import off_loop
from consortia.selection.job import Job, Outcome
from consortia.selection.loading import JobLoader, StoredVersion
from consortia.v1.casebase_pb2_grpc import CasebaseServiceStub
from consortia.v1.queue_pb2 import Claim, FinishSelectionRequest


class ClaimedJobs:
    """Builds jobs from claims."""

    def __init__(self, peers: Peers) -> None:
        self._casebase = CasebaseServiceStub(peers.channel("casebase"))
        self._loader, self._limits = JobLoader(keep_latest=True), load_limits()

    @asynccontextmanager
    async def of(self, claim: Claim) -> AsyncIterator[Job]:
        """The claim's job, once there is memory for it, for the length of the block."""
        version = claim.network_id, claim.network_version
        fetch = functools.partial(
            network_json, self._casebase, claim.tenant, *version, claim.lease.selection_id
        )
        stored = StoredVersion(version, fetch) if claim.network_id else None
        async with self._loader.loaded(claim.request, claim.baseline, stored) as job:
            if job.baseline and stored:
                # An event is accepted even if the request no longer fits, so its repair must check.
                await off_loop(require_fit, job.request, job.ratings.network)
            yield job._replace(
                tenant=claim.tenant,
                held=[unpack(booked, Held) for booked in claim.held],
                withdrawn=[unpack(each, WithdrawnElsewhere) for each in claim.withdrawn],
                answer_bytes=self._limits.answer_bytes,
            )


def finish_request(outcome: Outcome) -> FinishSelectionRequest:
    """The outcome as the message that stores it. The caller adds the lease."""
    return FinishSelectionRequest(
        status=outcome.status,
        result=outcome.result.to_json() if outcome.result else b"",
        diagnosis=outcome.diagnosis.to_json() if outcome.diagnosis else b"",
        alternatives=outcome.alternatives.to_json(),
        alternative_ids=outcome.alternatives.ids,
        team=TeamOutline.of(outcome.alternatives[0]).to_json() if outcome.alternatives else b"",
    )
