"""Claims selections, runs each under its lease, and stores how it ended."""

import asyncio
import uuid
from collections.abc import Awaitable, Callable
from contextlib import suppress

import structlog

from consortia.coordinator.claims import ClaimedJobs, finish_request
from consortia.coordinator.clients import GrpcRoles
from consortia.coordinator.lease import Lease, LeaseLost
from consortia.coordinator.outages import Outages, reachable
from consortia.coordinator.polling import poll, unless
from consortia.model.common.faults import InvalidInput
from consortia.model.schema.selection import Progress
from consortia.runtime.channels import Peers
from consortia.runtime.context import continued, request_id
from consortia.runtime.errors import Busy, Conflict, DomainError, Transient
from consortia.runtime.workers import off_loop
from consortia.selection.job import Job, Outcome
from consortia.selection.roles import Roles
from consortia.v1 import queue_pb2 as pb
from consortia.v1.queue_pb2_grpc import QueueServiceStub

log = structlog.get_logger()

Select = Callable[[Job, Roles, Callable[[Progress], None], asyncio.Event], Awaitable[Outcome]]

_CLAIM_WAIT = 5
_RETRY_DELAY = 1
_FINISH_TIMEOUT = 120


class Worker:
    """Takes selections from the queue and runs `select` on up to `slots` of them at once."""

    def __init__(self, peers: Peers, select: Select, slots: int) -> None:
        self._peers, self._roles, self._select = peers, GrpcRoles(peers), select
        self._queue = QueueServiceStub(peers.channel("casebase"))
        self._jobs = ClaimedJobs(peers)
        self._free = asyncio.Semaphore(slots)
        self._suspect_by_token: dict[str, bool] = {}

    async def run(self, stopping: asyncio.Event) -> None:
        """Work until `stopping` is set and the running selections end. Cancelling releases their leases."""
        reachable(self._peers)
        async with asyncio.TaskGroup() as runs:
            while await unless(stopping, self._free.acquire()):
                token = uuid.uuid4().hex
                claim = await unless(stopping, self._claim(token))
                if claim is None:
                    # The casebase may have granted a claim whose answer was still on its way.
                    await self._release(pb.Lease(token=token))
                    return
                self._suspect_by_token[token] = claim.suspect
                runs.create_task(self._run(claim))

    async def _claim(self, token: str) -> pb.Claim:
        answer = None
        with suppress(DomainError):
            answer = await self._ask(token, is_new=True)
        while not (answer and answer.HasField("claim")):
            answer = await poll(self._ask(token, is_new=False))
        return answer.claim

    async def _ask(self, token: str, *, is_new: bool) -> pb.ClaimSelectionResponse:
        call = pb.ClaimSelectionRequest(
            token=token,
            token_is_new=is_new,
            wait=_CLAIM_WAIT,
            tokens_in_hand=self._suspect_by_token,
            knows_scaling=True,
            refuse_suspects=any(self._suspect_by_token.values()),
        )
        # A token is new only once, so the channel must not send that call again.
        return await self._queue.ClaimSelection(call, timeout=_CLAIM_WAIT + 10, wait_for_ready=not is_new)

    async def _run(self, claim: pb.Claim) -> None:
        token, lease = claim.lease.token, Lease(self._queue, claim)
        logged = structlog.contextvars.bound_contextvars(selection=claim.lease.selection_id)
        with continued(claim.context, "selection"), logged:
            log.info("selection claimed", tenant=claim.tenant)
            try:
                await self._under_lease(claim, lease)
            except asyncio.CancelledError:
                await self._release(claim.lease)
                raise
            finally:
                del self._suspect_by_token[token]
                self._free.release()

    async def _under_lease(self, claim: pb.Claim, lease: Lease) -> None:
        outages = Outages(self._peers)
        try:
            async with asyncio.TaskGroup() as group:
                watchers = [group.create_task(lease.keep()), group.create_task(outages.watch())]
                await self._attempt(claim, lease, outages)
                for watcher in watchers:
                    watcher.cancel()
        except* LeaseLost:
            log.info("lease no longer held")
        except* Exception:
            log.exception("selection abandoned until its lease lapses")

    async def _attempt(self, claim: pb.Claim, lease: Lease, outages: Outages) -> None:
        try:
            ending = await self._ending(claim, lease)
        except Transient as error:
            # A service that was already down, or is only full, says nothing against this selection.
            crashed = not (isinstance(error, Busy) or outages.predates_run())
            log.warning("selection postponed", cause=str(error), crashed=crashed)
            await self._release(claim.lease, _RETRY_DELAY, crashed=crashed)
            return
        lease.is_finishing = True
        try:
            await self._finish(claim, ending)
        except DomainError as error:
            log.error("result not stored", cause=str(error))
            await self._finish(claim, _failure(f"The result could not be stored. {error}"))

    async def _ending(self, claim: pb.Claim, lease: Lease) -> pb.FinishSelectionRequest:
        """Run the selection. A transient error is raised; any other would recur, so it is the ending."""
        try:
            async with self._jobs.of(claim) as job:
                outcome = await self._select(job, self._roles, lease.report, lease.cancel)
                return await off_loop(finish_request, outcome)
        except Transient:
            raise
        except InvalidInput as error:
            return _failure(f"The request cannot be used: {error}")
        except DomainError as error:
            return _failure(error.detail)
        except Exception:
            log.exception("selection failed")
            return _failure(f"The selection failed unexpectedly. The logs have it as request {request_id()}.")

    async def _finish(self, claim: pb.Claim, ending: pb.FinishSelectionRequest) -> None:
        ending.lease.CopyFrom(claim.lease)
        try:
            await self._queue.FinishSelection(ending, timeout=_FINISH_TIMEOUT)
        except Conflict:
            raise LeaseLost from None
        except Transient as error:
            log.warning("result not stored, so the selection will be run again", cause=str(error))
            await self._release(claim.lease, _RETRY_DELAY, crashed=True)
        else:
            log.info("selection ended", status=ending.status)

    async def _release(self, lease: pb.Lease, delay: float = 0, *, crashed: bool = False) -> None:
        call = pb.ReleaseLeaseRequest(lease=lease, delay=delay, crashed=crashed)
        # If the casebase is away too, the lease lapses by itself.
        with suppress(DomainError):
            await self._queue.ReleaseLease(call, timeout=1)


def _failure(error: str) -> pb.FinishSelectionRequest:
    return pb.FinishSelectionRequest(status="failed", error=error)
