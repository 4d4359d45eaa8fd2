"""CaseService: a network's past projects."""

from typing import Any

from consortia.casebase import audit
from consortia.casebase.cases import cases
from consortia.casebase.db.database import Database
from consortia.casebase.db.ids import now
from consortia.casebase.networks import networks
from consortia.casebase.rpc.idempotency import run_once
from consortia.casebase.rpc.paging import page_of
from consortia.model.messages.precedents import Probe
from consortia.model.schema.cases import Case
from consortia.runtime.memory.sized_cache import SizedCache
from consortia.runtime.wire import pack, unpack
from consortia.runtime.workers import off_loop
from consortia.v1 import cases_pb2 as pb
from consortia.v1.cases_pb2_grpc import CaseServiceServicer

_CACHED_BYTES = 16 * 2**20


class CaseServicer(CaseServiceServicer):
    """Stores cases and matches them to a project. Adapting the matches is the exploration role's job."""

    def __init__(self, db: Database) -> None:
        self._db, self._cache = db, SizedCache[bytes](_CACHED_BYTES, keep_latest=False)

    async def AddCases(self, call: pb.AddCasesRequest, context: Any) -> pb.AddCasesResponse:
        """Store all of the cases or none, and return their ids in order."""
        added = await off_loop(lambda: [Case.model_validate_json(case) for case in call.cases])

        async def write(tx: Database) -> pb.AddCasesResponse:
            at = now()
            ids = await cases.retain(tx, call.tenant, call.network_id, added, at=at)
            await audit.record(tx, call.tenant, "cases.added", network_id=call.network_id, cases=len(ids))
            return pb.AddCasesResponse(ids=ids, created_at=at.isoformat())

        return await run_once(self._db, call, pb.AddCasesResponse, write)

    async def GetCase(self, call: pb.GetCaseRequest, context: Any) -> pb.GetCaseResponse:
        """One case's JSON, unless its network is deleted."""
        await networks.head(self._db, call.tenant, call.network_id)
        record = await cases.find(self._db, call.tenant, call.network_id, call.id)
        return pb.GetCaseResponse(document=record["document"])

    async def ListCases(self, call: pb.ListCasesRequest, context: Any) -> pb.ListCasesResponse:
        """A page of cases, newest first; with `resource`, only those that needed it."""
        await networks.head(self._db, call.tenant, call.network_id)
        query = {"tenant": call.tenant, "network_id": call.network_id}
        if call.HasField("resource"):
            query["resources"] = call.resource
        records, cursor = await page_of(self._db["cases"], query, call.page)
        return pb.ListCasesResponse(documents=[record["document"] for record in records], next=cursor)

    async def DeleteCase(self, call: pb.DeleteCaseRequest, context: Any) -> pb.DeleteCaseResponse:
        """Delete one case, also from its digest."""

        async def write(tx: Database) -> pb.DeleteCaseResponse:
            await cases.remove(tx, call.tenant, call.network_id, call.id)
            await audit.record(tx, call.tenant, "case.deleted", network_id=call.network_id, case_id=call.id)
            return pb.DeleteCaseResponse()

        return await run_once(self._db, call, pb.DeleteCaseResponse, write)

    async def MatchCases(self, call: pb.MatchCasesRequest, context: Any) -> pb.MatchCasesResponse:
        """The cases most similar to the probe. The caller has checked that the network exists."""
        matches = await cases.match(
            self._db, self._cache, call.tenant, call.network_id, unpack(call.probe, Probe)
        )
        return pack(matches, pb.MatchCasesResponse)
