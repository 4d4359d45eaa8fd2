"""QueueService: selections under lease."""

import asyncio
import json
from typing import Any

from consortia.casebase.db import blobs, changes
from consortia.casebase.db.database import Database
from consortia.casebase.db.formats import Stored
from consortia.casebase.operation import bookings, withdrawals
from consortia.casebase.operation.repairs import Repairs
from consortia.casebase.selections import endings, selections
from consortia.casebase.selections.queue import SUSPECT_CRASHES, Claimant, Queue, held_under, lease_lost
from consortia.casebase.selections.selections import INPUTS
from consortia.casebase.settings import CasebaseSettings
from consortia.runtime.wire import pack
from consortia.v1 import queue_pb2 as pb
from consortia.v1.queue_pb2_grpc import QueueServiceServicer


class QueueServicer(QueueServiceServicer):
    """The coordinators' side of the queue: claim a selection, keep its lease, and finish it."""

    def __init__(
        self, db: Database, notifier: changes.ChangeNotifier, settings: CasebaseSettings, repairs: Repairs
    ) -> None:
        self._db, self._notifier, self._queue, self._repairs = db, notifier, Queue(db, settings), repairs

    async def ClaimSelection(self, call: pb.ClaimSelectionRequest, _: Any) -> pb.ClaimSelectionResponse:
        """Lease a selection, waiting up to `wait` seconds for one. The reply is empty if none came."""
        claimant = Claimant(call.token, call.tokens_in_hand, call.refuse_suspects, call.knows_scaling)
        with self._notifier.subscribe(changes.QUEUE, call.wait) as waiter:
            held = None if call.token_is_new else await self._queue.claimed_with(call.token)
            found = held or await self._queue.claim(claimant)
            while not isinstance(found, dict):
                if not await waiter.woken(due_at=found):
                    return pb.ClaimSelectionResponse()
                found = await self._queue.claim(claimant)
        return pb.ClaimSelectionResponse(claim=await self._claim(found))

    async def RenewLease(self, call: pb.RenewLeaseRequest, _: Any) -> pb.RenewLeaseResponse:
        """The holder's heartbeat, which also stores its progress. Fails if the lease is lost."""
        await self._queue.renew(_held(call.lease), json.loads(call.progress) if call.progress else None)
        return pb.RenewLeaseResponse()

    async def WatchLease(self, call: pb.WatchLeaseRequest, _: Any) -> pb.WatchLeaseResponse:
        """Wait up to `wait` seconds, and return early if the selection is cancelled or the lease lost."""
        with self._notifier.subscribe(changes.interrupted(call.lease.selection_id), call.wait) as waiter:
            while selection := await self._db["selections"].find_one(_held(call.lease), without=INPUTS):
                if selection.get("cancel_requested") or not await waiter.woken():
                    return pb.WatchLeaseResponse(cancelled=selection.get("cancel_requested", False))
        return pb.WatchLeaseResponse(lost=True)

    async def ReleaseLease(self, call: pb.ReleaseLeaseRequest, _: Any) -> pb.ReleaseLeaseResponse:
        """Give the selection back unfinished, to be claimed again after `delay` seconds."""
        await self._queue.release(_held(call.lease), call.delay, crashed=call.crashed)
        return pb.ReleaseLeaseResponse()

    async def FinishSelection(self, call: pb.FinishSelectionRequest, _: Any) -> pb.FinishSelectionResponse:
        """Store the result if the lease still holds. A repeat succeeds and changes nothing."""
        ending = endings.Ending(
            call.status,
            call.result,
            call.diagnosis,
            call.error,
            call.alternative_ids,
            list(call.alternatives),
            call.team,
        )
        finished = await self._repairs.finish(self._db, _held(call.lease), ending)
        # An ended selection keeps its token, so that a repeat of this call is told from a lost lease.
        repeat = {"_id": call.lease.selection_id, "token": call.lease.token}
        if not finished and not await self._db["selections"].count(repeat):
            raise lease_lost()
        return pb.FinishSelectionResponse()

    async def _claim(self, selection: Stored) -> pb.Claim:
        held, withdrawn = await asyncio.gather(
            bookings.held_by_others(self._db, selection), withdrawals.elsewhere(self._db, selection)
        )
        return pb.Claim(
            lease=pb.Lease(selection_id=selection["_id"], token=selection["token"]),
            lease_seconds=self._queue.lease_seconds(selection),
            tenant=selection["tenant"],
            request=await selections.request_of(self._db, selection),
            network_id=selection.get("network_id", ""),
            network_version=selection.get("network_version", 0),
            baseline=await blobs.get(self._db, selection.get("baseline")),
            held=[pack(booked, pb.HeldCapacity) for booked in held],
            withdrawn=[pack(each, pb.WithdrawnElsewhere) for each in withdrawn],
            context=selection["context"],
            suspect=selection["crashes"] >= SUSPECT_CRASHES,
        )


def _held(lease: pb.Lease) -> Stored:
    return held_under(lease.token, lease.selection_id)
