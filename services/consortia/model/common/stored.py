"""Large JSON, measured and taken apart without being parsed whole."""

import functools
import typing
from collections.abc import Mapping
from typing import Any, TypeVar

import msgspec
import pydantic_core
from pydantic import BaseModel

D = TypeVar("D", bound=BaseModel)
Json = bytes | msgspec.Raw

_PART_BYTES = 256 * 2**10


def footprint(json: bytes) -> int:
    """About how many bytes of memory a document takes once it is parsed, from a count of its parts."""
    return len(json) + 600 * json.count(b"{") + 60 * json.count(b",")


def members_of(json: Json) -> dict[str, msgspec.Raw]:
    """An object's members, each still as JSON."""
    return msgspec.json.decode(json, type=dict[str, msgspec.Raw])


class _Skipped(msgspec.Struct, gc=False):
    pass


def objects_in(json: Json, *path: str) -> int:
    """The length of the list of objects at this path. It is 0 for anything else, and for JSON with faults."""
    try:
        for name in path:
            json = msgspec.json.decode(json, type=_holder_of(name)).member
        return len(msgspec.json.decode(json, type=list[_Skipped]))
    except (msgspec.DecodeError, UnicodeError, RecursionError):
        return 0


@functools.cache
def _holder_of(name: str) -> Any:
    return msgspec.defstruct("Holder", [("member", msgspec.Raw)], rename={"member": name})


def with_members(json: bytes, changed: Mapping[str, Json]) -> bytes:
    """The object with these members added or replaced."""
    return msgspec.json.encode(members_of(json) | {name: msgspec.Raw(raw) for name, raw in changed.items()})


def parse_in_parts(kind: type[D], json: Json) -> D:
    """As `model_validate_json`, but in short steps, between which other threads get the interpreter."""
    if len(json) <= _PART_BYTES:
        return kind.model_validate_json(bytes(json))
    inner = _inner_documents(kind)
    return kind.model_validate(
        {name: _member(inner.get(name), raw) for name, raw in members_of(json).items()}
    )


def _member(kind: type[BaseModel] | None, raw: msgspec.Raw) -> Any:
    if kind is None or len(raw) <= _PART_BYTES:
        return pydantic_core.from_json(bytes(raw))
    if memoryview(raw)[0] == ord("["):
        return [parse_in_parts(kind, item) for item in msgspec.json.decode(raw, type=list[msgspec.Raw])]
    return parse_in_parts(kind, raw)


@functools.cache
def _inner_documents(kind: type[BaseModel]) -> dict[str, type[BaseModel]]:
    """The fields that hold a list of one kind of document, or an optional one."""
    kind.model_rebuild()
    found = {}
    for name, field in kind.model_fields.items():
        match [each for each in typing.get_args(field.annotation) if each is not type(None)]:
            case [type() as only] if issubclass(only, BaseModel):
                found[field.alias or name] = only
    return found
