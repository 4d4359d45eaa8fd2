"""CasebaseService: networks and selections."""

import math
from collections.abc import AsyncIterator
from typing import Any

from consortia.casebase.cases import cases
from consortia.casebase.db import blobs, changes, quota
from consortia.casebase.db.database import Database
from consortia.casebase.db.formats import Stored
from consortia.casebase.db.ids import after, age_of
from consortia.casebase.networks import networks
from consortia.casebase.operation import bookings, epochs
from consortia.casebase.rpc.idempotency import run_once
from consortia.casebase.rpc.paging import bad_cursor, limit_of, page_of
from consortia.casebase.selections import alternatives, endings, selections
from consortia.casebase.settings import CasebaseSettings
from consortia.model.schema.cases import Case
from consortia.model.schema.selection import Heading
from consortia.runtime.errors import Conflict
from consortia.runtime.wire import pack
from consortia.runtime.workers import off_loop
from consortia.v1 import casebase_pb2 as pb
from consortia.v1.casebase_pb2_grpc import CasebaseServiceServicer
from consortia.v1.queue_pb2 import HeldCapacity

_SMALL_REQUEST_BYTES = 256 * 2**10
_NEW_SECONDS = 1


async def selection_record(db: Database, selection: Stored) -> pb.SelectionRecord:
    """A stored selection as a message: the API's JSON, and the fields that callers branch on."""
    return pb.SelectionRecord(
        id=selection["_id"],
        status=selection["status"],
        ended=selections.has_ended(selection),
        document=await selections.as_json(db, selection),
        network_id=selection.get("network_id", ""),
        network_version=selection.get("network_version", 0),
    )


class CasebaseServicer(CasebaseServiceServicer):
    """Stores and reads networks and selections. The gateway has validated what it sends."""

    def __init__(self, db: Database, notifier: changes.ChangeNotifier, settings: CasebaseSettings) -> None:
        self._db, self._notifier, self._settings = db, notifier, settings

    async def CreateNetwork(self, call: pb.CreateNetworkRequest, _: Any) -> pb.CreateNetworkResponse:
        """Store version 1 and any initial cases, in one transaction."""
        past = await off_loop(lambda: [Case.model_validate_json(case) for case in call.cases])

        async def write(tx: Database) -> pb.CreateNetworkResponse:
            network = await networks.create(tx, call.tenant, _content(call.content))
            await cases.retain(tx, call.tenant, network["_id"], past)
            return pb.CreateNetworkResponse(network=_network_record(network))

        return await run_once(self._db, call, pb.CreateNetworkResponse, write)

    async def PutNetwork(self, call: pb.PutNetworkRequest, _: Any) -> pb.PutNetworkResponse:
        """Add a version, unless `expected_version` is stale or the change would move booked dates."""

        async def write(tx: Database) -> pb.PutNetworkResponse:
            head = await _expected(tx, call)
            await epochs.keep_while_booked(tx, head, call.content.document)
            network = await networks.replace(tx, head, _content(call.content))
            return pb.PutNetworkResponse(network=_network_record(network))

        return await run_once(self._db, call, pb.PutNetworkResponse, write)

    async def GetNetwork(self, call: pb.GetNetworkRequest, _: Any) -> pb.GetNetworkResponse:
        """One version, by default the latest. `omit_document` makes it a cheap check for caches."""
        network = await networks.head(self._db, call.tenant, call.id)
        wanted = call.version if call.HasField("version") else network["version"]
        if call.omit_document and wanted == network["version"]:
            return pb.GetNetworkResponse(network=_network_record(network))
        version = await networks.version_of(self._db, call.tenant, call.id, wanted)
        return pb.GetNetworkResponse(
            network=_network_record(network | version | {"_id": call.id}),
            document=b"" if call.omit_document else await blobs.get(self._db, version["document"]),
        )

    async def ReadNetwork(self, call: pb.ReadNetworkRequest, _: Any) -> AsyncIterator[pb.ReadNetworkResponse]:
        """Stream one version's JSON."""
        version = await networks.version_of(self._db, call.tenant, call.id, call.version)
        async for piece in blobs.pieces(self._db, version["document"]):
            yield pb.ReadNetworkResponse(piece=piece)

    async def ListNetworks(self, call: pb.ListNetworksRequest, _: Any) -> pb.ListNetworksResponse:
        """A page of the tenant's networks, newest first, without their documents."""
        found, cursor = await page_of(
            self._db["networks"], {"tenant": call.tenant} | networks.LIVE, call.page
        )
        return pb.ListNetworksResponse(networks=map(_network_record, found), next=cursor)

    async def DeleteNetwork(self, call: pb.DeleteNetworkRequest, _: Any) -> pb.DeleteNetworkResponse:
        """Hide the network at once, unless it has bookings. Retention removes its data."""

        async def write(tx: Database) -> pb.DeleteNetworkResponse:
            await networks.delete(tx, await _expected(tx, call))
            return pb.DeleteNetworkResponse()

        return await run_once(self._db, call, pb.DeleteNetworkResponse, write)

    async def CreateSelection(self, call: pb.CreateSelectionRequest, _: Any) -> pb.CreateSelectionResponse:
        """Queue a selection within the tenant's quota, fixed to one version of its network."""
        return await self._create_selection(call, if_latest=False)

    async def CreateSelectionIfLatest(
        self, call: pb.CreateSelectionIfLatestRequest, _: Any
    ) -> pb.CreateSelectionIfLatestResponse:
        """The same, but `StaleVersion` if the network has a later version."""
        created = await self._create_selection(call.creation, if_latest=True)
        return pb.CreateSelectionIfLatestResponse(selection=created.selection)

    async def GetSelection(self, call: pb.GetSelectionRequest, _: Any) -> pb.GetSelectionResponse:
        """The selection, after waiting up to `wait` seconds for it to end."""
        return pb.GetSelectionResponse(selection=await self._awaited(call.tenant, call.id, call.wait))

    async def WatchSelection(
        self, call: pb.WatchSelectionRequest, _: Any
    ) -> AsyncIterator[pb.WatchSelectionResponse]:
        """Stream the selection now and after each change, until it ends or this replica stops."""
        sent = None
        with self._notifier.subscribe(changes.changed(call.id), math.inf) as waiter:
            while True:
                record = await selection_record(
                    self._db, await selections.get(self._db, call.tenant, call.id)
                )
                if record != sent:
                    yield pb.WatchSelectionResponse(selection=(sent := record))
                if record.ended or not await waiter.woken():
                    return

    async def ListSelections(self, call: pb.ListSelectionsRequest, _: Any) -> pb.ListSelectionsResponse:
        """A filtered page of selections, newest first, without results and diagnoses."""
        filters = {"status": call.status, "network_id": call.network_id, "parent": call.parent}
        query = {"tenant": call.tenant} | {name: value for name, value in filters.items() if value}
        found, cursor = await page_of(self._db["selections"], query, call.page, without=selections.BULK)
        records = [await selection_record(self._db, selection) for selection in found]
        return pb.ListSelectionsResponse(selections=records, next=cursor)

    async def CancelSelection(self, call: pb.CancelSelectionRequest, _: Any) -> pb.CancelSelectionResponse:
        """Ask for the selection to stop, and wait up to `wait` seconds for it to end."""

        async def write(tx: Database) -> None:
            await endings.cancel(tx, await selections.get(tx, call.tenant, call.id))

        await self._db.transaction(write)
        return pb.CancelSelectionResponse(selection=await self._awaited(call.tenant, call.id, call.wait))

    async def NameSelection(self, call: pb.NameSelectionRequest, _: Any) -> pb.NameSelectionResponse:
        """Set or remove its name."""
        named = await self._db.transaction(lambda tx: selections.rename(tx, call.tenant, call.id, call.name))
        return pb.NameSelectionResponse(selection=await selection_record(self._db, named))

    async def DeleteSelection(self, call: pb.DeleteSelectionRequest, _: Any) -> pb.DeleteSelectionResponse:
        """Delete it with its alternatives. A coordinator that runs it loses its lease."""

        async def write(tx: Database) -> pb.DeleteSelectionResponse:
            await selections.delete(tx, await selections.get(tx, call.tenant, call.id))
            return pb.DeleteSelectionResponse()

        return await run_once(self._db, call, pb.DeleteSelectionResponse, write)

    async def ListAlternatives(self, call: pb.ListAlternativesRequest, _: Any) -> pb.ListAlternativesResponse:
        """A page of an ended selection's alternatives, best first. The cursor is a position."""
        selection = await selections.get(self._db, call.tenant, call.selection_id)
        if not selections.has_ended(selection):
            raise Conflict(f"The selection is still {selection['status']}, so it has no alternatives yet.")
        cursor = call.page.cursor or "0"
        if not (cursor.isascii() and cursor.isdigit() and len(cursor) < 10):
            raise bad_cursor()
        end = min(int(cursor) + limit_of(call.page), selection["count"])
        return pb.ListAlternativesResponse(
            alternatives=await alternatives.between(self._db, selection, int(cursor), end),
            next=str(end) if end < selection["count"] else "",
        )

    async def GetAlternative(self, call: pb.GetAlternativeRequest, _: Any) -> pb.GetAlternativeResponse:
        """One alternative by its id, or else the accepted one, or else the best."""
        selection = await selections.get(self._db, call.tenant, call.selection_id, without=selections.BULK)
        selections.require_team(selection)
        return pb.GetAlternativeResponse(
            alternative=await alternatives.line_of(
                self._db, selection, call.id or selections.held_team(selection)
            ),
            selection=await selection_record(self._db, selection),
        )

    async def GetSelectionInput(
        self, call: pb.GetSelectionInputRequest, _: Any
    ) -> pb.GetSelectionInputResponse:
        """The request, the baseline and the network version that the selection runs on."""
        selection = await selections.get(self._db, call.tenant, call.id, without=selections.OUTPUTS)
        answer = pb.GetSelectionInputResponse(
            request=await selections.request_of(self._db, selection),
            baseline=await blobs.get(self._db, selection.get("baseline")),
        )
        if "network_id" in selection and not call.omit_network:
            version = (selection["network_id"], selection["network_version"])
            answer.network = await networks.document_of(self._db, call.tenant, *version)
        if call.with_bookings:
            answer.held.extend(
                pack(each, HeldCapacity) for each in await bookings.held_by_others(self._db, selection)
            )
        return answer

    async def _create_selection(
        self, call: pb.CreateSelectionRequest, *, if_latest: bool
    ) -> pb.CreateSelectionResponse:
        async def write_in(slot: int, tx: Database) -> pb.CreateSelectionResponse:
            fields: Stored = {"seat": slot} | Heading.model_validate_json(call.heading or b"{}").to_data()
            if call.network_id:
                network = await networks.head(tx, call.tenant, call.network_id)
                version = call.network_version or network["version"]
                networks.expect_version(network, version if if_latest else None)
                if version != network["version"]:
                    await networks.version_of(tx, call.tenant, call.network_id, version)
                fields |= {"network_id": call.network_id, "network_version": version}
            selection = await selections.create(tx, call.tenant, call.request, **fields)
            return pb.CreateSelectionResponse(selection=await selection_record(tx, selection))

        async def write(tx: Database) -> pb.CreateSelectionResponse:
            return await write_in(await selections.reserve_slot(tx, call.tenant, limit), tx)

        async def optimistic(tx: Database) -> pb.CreateSelectionResponse:
            return await write_in(quota.any_slot(limit), tx)

        limit, is_small = self._settings.queue_limit, len(call.request) < _SMALL_REQUEST_BYTES
        return await run_once(
            self._db, call, pb.CreateSelectionResponse, write, optimistic if is_small else None
        )

    async def _awaited(self, tenant: str, selection_id: str, seconds: float) -> pb.SelectionRecord:
        """The selection once it has ended, or as it stands when the wait is over."""
        with self._notifier.subscribe(changes.ended(selection_id), seconds) as waiter:
            # One that was made a moment ago is not worth reading before the stream has told of its end.
            if 0 <= (age := age_of(selection_id)) < _NEW_SECONDS and not self._notifier.saw_end(selection_id):
                await waiter.woken(due_at=after(_NEW_SECONDS - age))
            while True:
                selection = await selections.get(self._db, tenant, selection_id)
                if selections.has_ended(selection) or not await waiter.woken():
                    return await selection_record(self._db, selection)


async def _expected(tx: Database, call: pb.PutNetworkRequest | pb.DeleteNetworkRequest) -> Stored:
    network = await networks.locked(tx, call.tenant, call.id)
    networks.expect_version(network, call.expected_version if call.HasField("expected_version") else None)
    return network


def _content(content: pb.NetworkContent) -> networks.Content:
    name = content.name if content.HasField("name") else None
    return networks.Content(content.document, name, content.companies, content.criteria, content.edges)


def _network_record(network: Stored) -> pb.NetworkRecord:
    facts = {name: network[name] for name in ("version", "name", "companies", "criteria", "edges")}
    times = {name: network[name].isoformat() for name in ("created_at", "updated_at")}
    return pb.NetworkRecord(id=network["_id"], **facts, **times)
