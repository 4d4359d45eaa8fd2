"""Fetching a stored network's JSON from the casebase."""

from typing import TYPE_CHECKING

from consortia.runtime.channels import streaming
from consortia.runtime.errors import Outdated, Unavailable
from consortia.v1.casebase_pb2 import GetNetworkRequest, GetSelectionInputRequest, ReadNetworkRequest

if TYPE_CHECKING:
    from consortia.v1.casebase_pb2_grpc import CasebaseServiceAsyncStub


async def network_json(
    casebase: "CasebaseServiceAsyncStub", tenant: str, network_id: str, version: int, selection_id: str = ""
) -> bytes:
    """One version. Name the selection that runs on it, if the network may have been deleted since."""
    try:
        asked = ReadNetworkRequest(tenant=tenant, id=network_id, version=version)
        async with streaming(casebase.ReadNetwork(asked)) as replies:
            return b"".join([reply.piece async for reply in replies])
    except (Outdated, Unavailable):
        # An earlier release sends it only in one message, and only such a call is tried again if it breaks.
        if selection_id:
            whole = GetSelectionInputRequest(tenant=tenant, id=selection_id)
            return (await casebase.GetSelectionInput(whole)).network
        return (
            await casebase.GetNetwork(GetNetworkRequest(tenant=tenant, id=network_id, version=version))
        ).document
