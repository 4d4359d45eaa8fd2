"""Converts between the queue's messages and the selection library's `Job` and `Outcome`."""

from consortia.model.network.index import Ratings
from consortia.model.reselection.fit import require_fit
from consortia.model.schema.alternative import TeamOutline
from consortia.model.schema.network import Network
from consortia.model.schema.operation.situation import Baseline, Held, WithdrawnElsewhere
from consortia.model.schema.request import Request
from consortia.runtime.channels import Peers
from consortia.runtime.sized_cache import SizedCache
from consortia.runtime.wire import unpack
from consortia.runtime.workers import off_loop
from consortia.selection.job import Job, Outcome
from consortia.v1.casebase_pb2 import GetSelectionInputRequest
from consortia.v1.casebase_pb2_grpc import CasebaseServiceStub
from consortia.v1.queue_pb2 import Claim, FinishSelectionRequest

_CACHED_JSON_BYTES = 16 * 2**20
"""A parsed network takes some fifteen times the room of its JSON."""


class JobLoader:
    """Builds jobs from claims, and caches the indexed versions of stored networks."""

    def __init__(self, peers: Peers) -> None:
        self._casebase = CasebaseServiceStub(peers.channel("casebase"))
        self._ratings = SizedCache[Ratings](_CACHED_JSON_BYTES)

    async def of(self, claim: Claim) -> Job:
        """Parse the claim, and fetch its network unless it is cached or part of the request."""

        async def load() -> tuple[Ratings, int]:
            call = GetSelectionInputRequest(tenant=claim.tenant, id=claim.lease.selection_id)
            document = (await self._casebase.GetSelectionInput(call)).network
            return await off_loop(lambda: Ratings(Network.model_validate_json(document))), len(document)

        stored = (
            await self._ratings.get((claim.network_id, claim.network_version), load)
            if claim.network_id
            else None
        )
        return await off_loop(_job, claim, stored)


def finish_request(outcome: Outcome) -> FinishSelectionRequest:
    """The outcome as the message that stores it. The caller adds the lease."""
    return FinishSelectionRequest(
        status=outcome.status,
        result=outcome.result.to_json() if outcome.result else b"",
        diagnosis=outcome.diagnosis.to_json() if outcome.diagnosis else b"",
        alternatives=[alternative.to_json() for alternative in outcome.alternatives],
        alternative_ids=[alternative.id for alternative in outcome.alternatives],
        team=TeamOutline.of(outcome.alternatives[0]).to_json() if outcome.alternatives else b"",
    )


def _job(claim: Claim, stored: Ratings | None) -> Job:
    request = Request.model_validate_json(claim.request)
    ratings = Ratings(request.network) if request.network else stored
    assert ratings, "a request holds a network or names one"
    if claim.baseline and stored:
        # An event is accepted even if the request no longer fits the network, so its repair must check.
        require_fit(request, stored.network)
    return Job(
        request,
        ratings,
        tenant=claim.tenant,
        held=[unpack(booked, Held) for booked in claim.held],
        baseline=Baseline.model_validate_json(claim.baseline) if claim.baseline else None,
        withdrawn=[unpack(each, WithdrawnElsewhere) for each in claim.withdrawn],
    )
