"""API keys, and the tenant that each belongs to."""

import hashlib
import hmac
import re
import time
from typing import NamedTuple

import structlog

from consortia.gateway.settings import GatewaySettings
from consortia.model.schema.operation.audit import Actor
from consortia.runtime.addresses import is_loopback
from consortia.runtime.errors import CannotStart
from consortia.runtime.logs import hide

log = structlog.get_logger()

NAME = r"[\w.@-]{1,100}"
"""What a tenant or a key may be called."""
_ENTRY = re.compile(rf"(?P<tenant>{NAME}):(?P<key>[!-9;-~]+)(?P<read>:read)?(?::name=(?P<name>{NAME}))?")
_REREAD_AFTER = 1.0


class Access(NamedTuple):
    """What a key or a token grants: one tenant's data, perhaps only to read."""

    tenant: str
    actor: Actor
    read_only: bool = False


KEYLESS = Access("default", Actor(kind="anonymous"))
"""Whoever calls a gateway that has no keys."""


class Keyring:
    """The API keys from the settings and from the key file, which is read again when it changes."""

    def __init__(self, settings: GatewaySettings, *, has_provider: bool = False) -> None:
        self._fixed = settings.api_keys.get_secret_value() if settings.api_keys else ""
        self._file = settings.api_keys_file
        # Decided once, so that a file that becomes empty locks everybody out and lets nobody in.
        self.is_open = settings.api_keys is None and self._file is None and not has_provider
        try:
            self._text = self._read()
            self._grants = _parse(self._text)
        except (OSError, ValueError) as error:
            raise CannotStart(f"The API keys cannot be read: {error}") from None
        self._read_at = time.monotonic()

    def check_host(self, host: str) -> None:
        """Raise `CannotStart` if a gateway without keys would listen beyond loopback."""
        if self.is_open and not is_loopback(host):
            raise CannotStart(
                f"Without keys the gateway listens on loopback only. To listen on {host}, "
                "set CONSORTIA_API_KEYS to tenant:key."
            )

    def access_of(self, key: str) -> Access | None:
        """What the key grants, or None. It is compared with every key in constant time."""
        self._refresh()
        shown = _digest(key)
        matches = [access for digest, access in self._grants.items() if hmac.compare_digest(shown, digest)]
        return matches[0] if matches else None

    def _read(self) -> str:
        return f"{self._fixed}\n{self._file.read_text('utf-8-sig') if self._file else ''}"

    def _refresh(self) -> None:
        if self._file is None or time.monotonic() < self._read_at + _REREAD_AFTER:
            return
        self._read_at = time.monotonic()
        try:
            if (text := self._read()) != self._text:
                self._text = text
                self._grants = _parse(text)
                log.info("keys changed", count=len(self._grants))
        except (OSError, ValueError) as error:
            log.error("the new keys cannot be read, so the old ones stay", cause=str(error))


def _parse(text: str) -> dict[bytes, Access]:
    grants: dict[bytes, Access] = {}
    for position, entry in enumerate(filter(None, map(str.strip, re.split(r"[,\n]", text))), 1):
        if not (parts := _ENTRY.fullmatch(entry)):
            raise ValueError(
                f"entry {position} is not tenant:key[:read][:name=NAME]. A key is ASCII without spaces, "
                "commas or colons."
            )
        name = parts["name"] or _digest(parts["key"]).hex()[:6]
        access = Access(parts["tenant"], Actor(kind="key", name=name), read_only=bool(parts["read"]))
        if grants.setdefault(_digest(parts["key"]), access) != access:
            raise ValueError(f"entry {position} has the key of an earlier entry.")
        hide([parts["key"]])
    return grants


def _digest(key: str) -> bytes:
    return hashlib.sha256(key.encode()).digest()
