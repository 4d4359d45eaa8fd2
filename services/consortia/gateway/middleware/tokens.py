"""OpenID Connect: the provider's addresses and keys, and what its access tokens grant."""

import asyncio
import math
import re
import time
from collections.abc import Mapping
from typing import Any, NamedTuple

import httpx
import jwt
import structlog
from starlette.exceptions import HTTPException

from consortia.gateway.middleware.keys import NAME, Access
from consortia.gateway.settings import OidcSettings
from consortia.model.schema.operation.audit import Actor
from consortia.runtime.addresses import is_loopback, is_private_channel
from consortia.runtime.errors import Unavailable

log = structlog.get_logger()

# Never a shared secret, with which anyone could sign by using the public key as that.
_ALGORITHMS = [*(f"{kind}{bits}" for kind in ("RS", "PS", "ES") for bits in (256, 384, 512)), "EdDSA"]
_NAME_CLAIMS = ("email", "preferred_username", "upn", "name", "client_id", "sub")
_CLOCK_SKEW = 30
_REFRESH_SECONDS, _COOLDOWN_SECONDS, _USABLE_SECONDS = 300, 5, 86_400


class Metadata(NamedTuple):
    """What the provider publishes. Only a provider of machines' tokens has no endpoints for signing in."""

    authorization_endpoint: str | None
    token_endpoint: str | None
    keys: list[jwt.PyJWK]


class Provider:
    """Caches the provider's metadata. Its keys are renewed every five minutes, and for an unknown `kid`.

    While the provider is away, the last keys serve for a day, and no request waits for it.
    """

    def __init__(self, settings: OidcSettings) -> None:
        assert settings.oidc_issuer
        self.settings, self._issuer = settings, settings.oidc_issuer
        self._metadata: Metadata | None = None
        self._fetched_at = self._tried_at = -math.inf
        self._fetching: asyncio.Task[None] | None = None

    async def metadata(self, *, anew: bool = False) -> Metadata:
        """Raises `Unavailable` if there is none that may be used."""
        now = time.monotonic()
        must_wait = anew or now > self._fetched_at + _USABLE_SECONDS
        is_due = must_wait or now > self._fetched_at + _REFRESH_SECONDS
        if is_due and not self._fetching and now > self._tried_at + _COOLDOWN_SECONDS:
            self._fetching = asyncio.create_task(self._fetch())
        if must_wait and self._fetching:
            await asyncio.shield(self._fetching)
        if self._metadata is None or time.monotonic() > self._fetched_at + _USABLE_SECONDS:
            raise Unavailable("The identity provider cannot be reached.", retry_after=_COOLDOWN_SECONDS)
        return self._metadata

    async def access_of(self, token: str) -> Access:
        """Raises `jwt.PyJWTError` for a token that is not valid, and a 403 for one that grants nothing."""
        settings, key = self.settings, await self._key(jwt.get_unverified_header(token).get("kid"))
        claims = jwt.decode(
            token,
            key.key,
            _ALGORITHMS,
            options={"require": ["exp", "sub"]},
            audience=settings.oidc_audience,
            issuer=self._issuer,
            leeway=_CLOCK_SKEW,
        )
        tenant = settings.oidc_tenant or _only(_claim(claims, settings.oidc_tenant_claim))
        if not (tenant and re.fullmatch(NAME, tenant)):
            raise HTTPException(403, f"The token's claim {settings.oidc_tenant_claim} must name one tenant.")
        roles = _claim(claims, settings.oidc_roles_claim)
        write, read = settings.oidc_write_role, settings.oidc_read_role
        if write not in roles and read not in roles:
            raise HTTPException(
                403, f"The token's claim {settings.oidc_roles_claim} has neither {write} nor {read}."
            )
        name = next((claims[c] for c in _NAME_CLAIMS if claims.get(c) and isinstance(claims[c], str)), "")
        actor = Actor(kind="user", name=name[:200], subject=claims["sub"][:255])
        return Access(tenant, actor, read_only=write not in roles)

    async def _key(self, key_id: str | None) -> jwt.PyJWK:
        for anew in (False, True):
            keys = (await self.metadata(anew=anew)).keys
            if found := [key for key in keys if key.key_id == key_id or (key_id is None and len(keys) == 1)]:
                return found[0]
        raise jwt.InvalidTokenError("the provider has no key that signs it")

    async def _fetch(self) -> None:
        try:
            # A proxy cannot reach this machine's loopback.
            async with httpx.AsyncClient(
                timeout=5, trust_env=not is_loopback(httpx.URL(self._issuer).host)
            ) as http:
                found = await _get(http, f"{self._issuer.rstrip('/')}/.well-known/openid-configuration")
                if found["issuer"] != self._issuer:
                    raise ValueError(f"it calls itself {found['issuer']}, unlike CONSORTIA_OIDC_ISSUER")
                keys = jwt.PyJWKSet.from_dict(await _get(http, found["jwks_uri"])).keys
            signing = [key for key in keys if key.public_key_use in ("sig", None)]
            self._metadata = Metadata(
                found.get("authorization_endpoint"), found.get("token_endpoint"), signing
            )
            self._fetched_at = time.monotonic()
        except (httpx.HTTPError, jwt.PyJWTError, ValueError, LookupError, TypeError) as error:
            log.error("the identity provider's keys cannot be fetched", cause=repr(error))
        finally:
            self._tried_at, self._fetching = time.monotonic(), None


async def _get(http: httpx.AsyncClient, url: str) -> Any:
    if not is_private_channel(url):
        raise ValueError(f"{url} is not an https URL")
    return (await http.get(url)).raise_for_status().json()


def _claim(claims: Mapping[str, Any], path: str) -> list[str]:
    """A claim's values: a list's, or a text's words. A name may have dots itself, as a URL has."""
    value: Any = claims
    for name in [path] if path in claims else path.split("."):
        value = value.get(name) if isinstance(value, dict) else None
    values = value.split() if isinstance(value, str) else value if isinstance(value, list) else [value]
    return [str(each) for each in values if type(each) in (str, int)]


def _only(values: list[str]) -> str | None:
    return values[0] if len(values) == 1 else None
