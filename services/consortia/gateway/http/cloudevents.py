"""CloudEvents 1.0 over HTTP, in structured and in binary mode."""

import base64
import re
from collections.abc import Mapping
from typing import Any, NamedTuple
from urllib.parse import unquote_to_bytes

from consortia.gateway.documents import decode
from consortia.model.common.faults import Fault, InvalidInput
from consortia.model.schema.operation.events import Envelope
from consortia.model.validation.parsing import parse

_ATTRIBUTES = ("specversion", "id", "source", "type")


class Received(NamedTuple):
    """An event in either mode, with the JSON Pointer that faults in its data start with."""

    envelope: Envelope
    data_pointer: str
    """Where the data stands in the body."""


def read_event(headers: Mapping[str, str], body: bytes) -> Received:
    """Parse an event. It is in binary mode if it has `ce-` headers and no CloudEvents media type."""
    media_type = headers.get("content-type", "").lower()
    if media_type.startswith("application/cloudevents-batch"):
        raise InvalidInput([Fault("", "send events one at a time, not as a batch")])
    in_headers = {name: headers[f"ce-{name}"] for name in _ATTRIBUTES if f"ce-{name}" in headers}
    if in_headers and not media_type.startswith("application/cloudevents"):
        return Received(_binary(in_headers, decode(body)), "")
    return Received(_structured(decode(body)), "/data")


def _binary(headers: Mapping[str, str], data: Any) -> Envelope:
    attributes = {name: _header_text(name, value) for name, value in headers.items()}
    try:
        return parse(Envelope, attributes | {"data": data})
    except InvalidInput as error:
        raise InvalidInput(
            Fault("", f"the header ce-{at[1:]} {detail}") for at, detail in error.faults
        ) from None


def _header_text(name: str, value: str) -> str:
    """The HTTP binding allows quotes around a value, and percent-encodes what a header cannot hold."""
    is_quoted = len(value) > 1 and value[0] == value[-1] == '"'
    text = re.sub(r"\\(.)", r"\1", value[1:-1]) if is_quoted else value
    try:
        # Headers arrive read as Latin-1. Replacing bad bytes would make two different ids one.
        return unquote_to_bytes(text.encode("latin-1")).decode()
    except UnicodeError:
        raise InvalidInput([Fault("", f"the header ce-{name} must be percent-encoded UTF-8")]) from None


def _structured(event: Any) -> Envelope:
    if isinstance(event, dict) and event.get("data") is None and "data_base64" in event:
        try:
            event["data"] = decode(base64.b64decode(event["data_base64"], validate=True))
        except (ValueError, TypeError):
            raise InvalidInput([Fault("/data_base64", "must be JSON in Base64")]) from None
    return parse(Envelope, event)
