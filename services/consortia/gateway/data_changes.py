"""What has changed in a stored network since a selection ran on it, as far as its partners are concerned."""

from collections import defaultdict
from collections.abc import Sequence

from consortia.gateway.caller import Call
from consortia.gateway.http.responses import encoded, merged
from consortia.gateway.selections import read_team
from consortia.model.network.differences import differences, excerpt
from consortia.model.schema.alternative import Alternative
from consortia.model.schema.difference import DataChange
from consortia.model.schema.selection import Selection
from consortia.runtime.errors import NotFound
from consortia.runtime.workers import off_loop
from consortia.v1.casebase_pb2 import GetNetworkRequest, SelectionRecord

_CHANGE_BYTES = 1000


async def changes_for(caller: Call, record: SelectionRecord, team: Alternative) -> list[DataChange] | None:
    """Those for one team's partners, or None."""
    if not (latest := await _newer_version(caller, record)):
        return None
    return await _compared(caller, record, latest, [team]) or None


async def with_changes(caller: Call, record: SelectionRecord) -> bytes:
    """The Selection's JSON, with any `data_changes` for the teams that it shows and for the accepted one."""
    if record.status not in ("succeeded", "cancelled") or not (
        latest := await _newer_version(caller, record)
    ):
        return record.document
    selection = await off_loop(Selection.model_validate_json, record.document)
    teams = list(selection.result.alternatives) if selection.result else []
    if selection.acceptance:
        teams.append((await read_team(caller, record.id, selection.acceptance.alternative))[0])
    found = await _compared(caller, record, latest, teams) if teams else []
    return merged(
        record.document, encoded({"data_changes": [each.to_data() for each in found]} if found else {})
    )


async def _newer_version(caller: Call, record: SelectionRecord) -> int | None:
    if not record.network_id:
        return None
    try:
        request = GetNetworkRequest(tenant=caller.tenant, id=record.network_id, omit_document=True)
        latest = (await caller.casebase.GetNetwork(request)).network.version
    except NotFound:
        return None
    return latest if latest != record.network_version else None


async def _compared(
    caller: Call, record: SelectionRecord, latest: int, teams: Sequence[Alternative]
) -> list[DataChange]:
    used = frozenset(
        (p.company, work.resource) for team in teams for work in team.assignments for p in work.partners
    )

    async def load() -> tuple[list[DataChange], int]:
        scope = defaultdict[str, list[str]](list)
        for company, resource in used:
            scope[company].append(resource)
        old, new = [
            await (await caller.network(record.network_id, version)).compute(excerpt, dict(scope))
            for version in (record.network_version, latest)
        ]
        found = await off_loop(differences, old, new, dict(scope))
        return found, _CHANGE_BYTES * (len(found) + 1) + 200 * len(used)

    return await caller.differences.get(
        (caller.tenant, record.network_id, record.network_version, latest, used), load
    )
