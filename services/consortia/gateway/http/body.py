"""JSON bodies. Routes read them here and not through FastAPI, so that every fault is listed."""

import functools
from collections.abc import Callable
from typing import Annotated, Any, TypeVar

from fastapi import Depends, Request
from pydantic import BaseModel

from consortia.gateway.caller import gateway_of
from consortia.gateway.documents import decode
from consortia.gateway.offload import LARGE, in_this_process
from consortia.model.common.faults import Faults
from consortia.model.common.limits import Limits
from consortia.model.common.stored import footprint, objects_in
from consortia.model.validation import refuse_large_network
from consortia.model.validation.parsing import parse
from consortia.runtime.errors import TooLarge
from consortia.runtime.workers import off_loop

D = TypeVar("D", bound=BaseModel)


class JsonBody:
    """A request's raw body, decoded on demand and off the event loop unless it is small."""

    def __init__(self, raw: bytes) -> None:
        self.raw = raw

    async def data(self) -> Any:
        """The decoded JSON, not validated. Raises `InvalidInput` if it is not JSON."""
        return await in_this_process(len(self.raw), decode, self.raw)

    async def holding_network(self, limits: Limits, *at: str) -> bytes:
        """The raw body, unless the network at this path has too many parts. Decoding takes far longer."""
        if len(self.raw) >= LARGE:
            await off_loop(refuse_large_network, functools.partial(objects_in, self.raw, *at), at, limits)
        return self.raw

    async def parse(self, document_type: type[D], check: Callable[[D, Faults], None] | None = None) -> D:
        """The document, or `InvalidInput`. No body at all is read as `{}`."""
        return await in_this_process(
            len(self.raw), lambda: parse(document_type, decode(self.raw or b"{}"), check)
        )


async def _read(request: Request) -> JsonBody:
    raw, most = await request.body(), gateway_of(request).limits.parsed_bytes
    if (size := footprint(raw)) > most:
        raise TooLarge(
            f"The body has so many parts that it would take about {size / 2**20:,.0f} MiB of memory, "
            f"which is over the limit of {most / 2**20:,.0f} MiB (parsed_bytes)."
        )
    return JsonBody(raw)


Body = Annotated[JsonBody, Depends(_read)]
