"""The request id, the trace and the actor, which follow a piece of work from role to role."""

import re
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from urllib.parse import quote, unquote

import structlog

from consortia.model.schema.operation.audit import Actor
from consortia.runtime import tracing

REQUEST_ID = "x-request-id"
_ACTOR = "x-actor"
_WELL_FORMED = re.compile(r"[A-Za-z0-9._:=/+-]{1,128}")

_actor: ContextVar[str] = ContextVar("actor", default="")


def request_id() -> str | None:
    """The id of the request being served, or None outside `continued`."""
    return structlog.contextvars.get_contextvars().get("request_id")


def current_context() -> dict[str, str]:
    """What to send with a call, or store with a job, for `continued` to pick up."""
    known = request_id()
    return ({REQUEST_ID: known} if known else {}) | tracing.headers()


@contextmanager
def continued(context: Mapping[str, str], name: str) -> Iterator[None]:
    """Log and trace the block as part of the work that `context` came from, or else as new work."""
    given = context.get(REQUEST_ID, "")
    chosen = given if _WELL_FORMED.fullmatch(given) else uuid.uuid4().hex
    with structlog.contextvars.bound_contextvars(request_id=chosen), tracing.span(name, context):
        yield


@contextmanager
def acting(actor: Actor | Mapping[str, str]) -> Iterator[None]:
    """Make the block's changes this actor's, or those of the actor in another role's `actor_header`."""
    token = _actor.set(quote(actor.to_json()) if isinstance(actor, Actor) else actor.get(_ACTOR, ""))
    try:
        yield
    finally:
        _actor.reset(token)


def actor_header() -> dict[str, str]:
    """What to send with a call. It is not stored with a job, whose later steps are nobody's act."""
    return {_ACTOR: _actor.get()} if _actor.get() else {}


def current_actor() -> Actor:
    """Who the gateway has said is calling."""
    return Actor.model_validate_json(unquote(_actor.get())) if _actor.get() else Actor(kind="anonymous")
