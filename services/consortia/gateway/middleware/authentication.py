"""Who may call, and how often. It is decided before any route runs, and before any body is read."""

from urllib.parse import urlsplit

import jwt
from starlette.datastructures import Headers
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Receive, Scope, Send

from consortia.gateway.http.problems import from_domain_error, problem
from consortia.gateway.middleware.keys import KEYLESS, Access, Keyring
from consortia.gateway.middleware.rate_limit import RateLimit
from consortia.gateway.middleware.tokens import Provider
from consortia.runtime.addresses import is_loopback
from consortia.runtime.context import acting
from consortia.runtime.errors import DomainError

_INVALID = {"WWW-Authenticate": 'Bearer error="invalid_token"'}


class Authentication:
    """ASGI middleware that requires a key or token under /v1, and puts its `Access` in `scope["access"]`."""

    def __init__(
        self, app: ASGIApp, keyring: Keyring, provider: Provider | None, limit: RateLimit | None
    ) -> None:
        self._app, self._keyring, self._provider, self._limit = app, keyring, provider, limit

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if not scope["path"].startswith("/v1/"):
            await self._app(scope, receive, send)
            return
        try:
            scope["access"] = access = await self._access(Headers(scope=scope))
            if self._limit:
                self._limit.take(access.tenant)
        except HTTPException as refusal:
            await problem(refusal.status_code, refusal.detail, refusal.headers)(scope, receive, send)
        except DomainError as error:
            await from_domain_error(error)(scope, receive, send)
        else:
            with acting(access.actor):
                await self._app(scope, receive, send)

    async def _access(self, headers: Headers) -> Access:
        if self._keyring.is_open:
            _refuse_other_sites(headers)
            return KEYLESS
        scheme, _, shown = headers.get("authorization", "").partition(" ")
        if scheme.lower() != "bearer" or not (shown := shown.strip()):
            what = "a key or an access token" if self._provider else "a key"
            raise HTTPException(
                401, f"Send {what}, as `Authorization: Bearer KEY`.", {"WWW-Authenticate": "Bearer"}
            )
        if access := self._keyring.access_of(shown):
            return access
        if not self._provider or shown.count(".") != 2:
            raise HTTPException(401, "The key is not known.", _INVALID)
        try:
            return await self._provider.access_of(shown)
        # A TypeError says that the token's algorithm does not suit the key that it names.
        except (jwt.PyJWTError, TypeError, ValueError) as error:
            raise HTTPException(401, f"The token is not valid: {error}.", _INVALID) from None


def _refuse_other_sites(headers: Headers) -> None:
    """Guard a gateway without keys against web pages open on the same machine.

    A cross-site request shows in Origin, and DNS rebinding shows in Host.
    """
    host, origin = headers.get("host", "localhost"), headers.get("origin")
    if not _names_this_machine(host):
        raise HTTPException(
            403, "Without keys, call the gateway as localhost or 127.0.0.1, or set CONSORTIA_API_KEYS."
        )
    if origin is not None and origin.partition("://")[2] != host:
        raise HTTPException(403, "Without keys, the gateway refuses requests from other sites' pages.")


def _names_this_machine(host: str) -> bool:
    try:
        name = urlsplit(f"//{host}").hostname or ""
    except ValueError:
        return False
    # 0.0.0.0 is not among them: browsers have let any page reach it.
    return is_loopback(name) or name.endswith(".localhost")
