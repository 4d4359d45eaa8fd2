"""OperationService: bookings, outcomes and repairs."""

from typing import Any

import pydantic_core

from consortia.casebase import audit
from consortia.casebase.db.database import Database
from consortia.casebase.networks import networks
from consortia.casebase.operation import acceptances, bookings, events
from consortia.casebase.operation.repairs import Repairs
from consortia.casebase.rpc.casebase import selection_record
from consortia.casebase.rpc.idempotency import run_once
from consortia.casebase.rpc.paging import page_of
from consortia.model.schema.alternative import Alternative
from consortia.model.schema.operation.acceptance import Choice, EventName, OutcomeReport
from consortia.model.schema.operation.revision import Revision
from consortia.model.validation.parsing import parse
from consortia.runtime.workers import off_loop
from consortia.v1 import operation_pb2 as pb
from consortia.v1.operation_pb2_grpc import OperationServiceServicer


class OperationServicer(OperationServiceServicer):
    """What follows a result. Each write is one idempotent transaction."""

    def __init__(self, db: Database, repairs: Repairs) -> None:
        self._db, self._repairs = db, repairs

    async def AcceptSelection(self, call: pb.AcceptSelectionRequest, _: Any) -> pb.AcceptSelectionResponse:
        """Book the chosen alternative, or the best, if its capacity is still free."""
        choice = Choice.model_validate_json(call.choice or b"{}")
        team = await off_loop(Alternative.model_validate_json, call.team) if choice.partners else None

        async def write(tx: Database) -> pb.AcceptSelectionResponse:
            selection = await acceptances.accept(
                tx, self._repairs.parsed, call.tenant, call.id, choice, own_team=team
            )
            return pb.AcceptSelectionResponse(selection=await selection_record(tx, selection))

        return await run_once(self._db, call, pb.AcceptSelectionResponse, write)

    async def ReleaseSelection(self, call: pb.ReleaseSelectionRequest, _: Any) -> pb.ReleaseSelectionResponse:
        """Free an accepted selection's bookings, without retaining a case."""

        async def write(tx: Database) -> pb.ReleaseSelectionResponse:
            selection = await acceptances.release(tx, call.tenant, call.id)
            return pb.ReleaseSelectionResponse(selection=await selection_record(tx, selection))

        return await run_once(self._db, call, pb.ReleaseSelectionResponse, write)

    async def ReportOutcome(self, call: pb.ReportOutcomeRequest, _: Any) -> pb.ReportOutcomeResponse:
        """Close an accepted selection, free its bookings and retain its team as cases."""
        report = OutcomeReport.model_validate_json(call.report)

        async def write(tx: Database) -> pb.ReportOutcomeResponse:
            selection = await acceptances.complete(tx, call.tenant, call.id, report)
            return pb.ReportOutcomeResponse(selection=await selection_record(tx, selection))

        return await run_once(self._db, call, pb.ReportOutcomeResponse, write)

    async def ListBookings(self, call: pb.ListBookingsRequest, _: Any) -> pb.ListBookingsResponse:
        """A filtered page of a network's bookings, newest first."""
        await networks.head(self._db, call.tenant, call.network_id)
        filters = {"company": call.company, "resource": call.resource, "selection_id": call.selection_id}
        query = {"tenant": call.tenant, "network_id": call.network_id}
        query |= {name: value for name, value in filters.items() if value}
        found, cursor = await page_of(self._db["bookings"], query, call.page)
        return pb.ListBookingsResponse(bookings=[bookings.as_answer(b).to_json() for b in found], next=cursor)

    async def Reselect(self, call: pb.ReselectRequest, _: Any) -> pb.ReselectResponse:
        """Validate a revision against the parent selection, and queue the re-selection."""
        revision = await off_loop(
            lambda: parse(Revision, pydantic_core.from_json(call.revision, allow_inf_nan=True))
        )

        async def write(tx: Database) -> pb.ReselectResponse:
            selection = await self._repairs.reselect(tx, call.tenant, call.id, revision)
            return pb.ReselectResponse(selection=await selection_record(tx, selection))

        return await run_once(self._db, call, pb.ReselectResponse, write)

    async def RecordEvent(self, call: pb.RecordEventRequest, _: Any) -> pb.RecordEventResponse:
        """Apply a CloudEvent's data, and return the ids of the repairs that it started."""
        name = EventName(source=call.source, id=call.id, type=call.type)

        async def write(tx: Database) -> pb.RecordEventResponse:
            started = await events.record(tx, self._repairs, call.tenant, name, call.data)
            return pb.RecordEventResponse(selection_ids=started)

        return await run_once(self._db, call, pb.RecordEventResponse, write)

    async def ListAuditEntries(self, call: pb.ListAuditEntriesRequest, _: Any) -> pb.ListAuditEntriesResponse:
        """A filtered page of the tenant's audit log, newest first."""
        filters = {"network_id": call.network_id, "selection_id": call.selection_id, "action": call.action}
        query = {"tenant": call.tenant} | {name: value for name, value in filters.items() if value}
        found, cursor = await page_of(self._db["audit"], query, call.page)
        return pb.ListAuditEntriesResponse(entries=map(audit.as_json, found), next=cursor)
