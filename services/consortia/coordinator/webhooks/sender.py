"""One attempt to deliver a webhook, signed as the Standard Webhooks specification says."""

import asyncio
import datetime
import socket
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import httpx
from standardwebhooks.webhooks import Webhook

from consortia.runtime.destinations import Range, Refused, Resolver, checked_url, permitted_addresses

_CONNECT_SECONDS = 3
# Threads of their own, so that slow name servers hold up no selection.
_LOOKUPS = ThreadPoolExecutor(64, thread_name_prefix="resolver")


class Message(NamedTuple):
    """What to post and where. `id` stays the same over retries, and `secret` signs the payload."""

    id: str
    url: str
    secret: str
    payload: bytes
    earlier_secrets: Sequence[str] = ()
    """During a rotation, these sign it too."""


class Reply(NamedTuple):
    """The receiver's status code and Retry-After in seconds, or else an `error` for the delivery log."""

    status_code: int | None = None
    error: str | None = None
    retry_after: float = 0


async def system_resolver(host: str) -> list[str]:
    """A host's IP addresses from `getaddrinfo`, which runs in a thread."""
    loop = asyncio.get_running_loop()
    found = await loop.run_in_executor(_LOOKUPS, socket.getaddrinfo, host, None, 0, socket.SOCK_STREAM)
    return [str(address[0]) for *_, address in found]


class Sender:
    """Posts to an address only after checking it, so that a changed DNS answer cannot redirect the call."""

    def __init__(self, allowed: Sequence[Range], timeout: float, resolve: Resolver = system_resolver) -> None:
        self._allowed, self._timeout, self._resolve = allowed, timeout, resolve
        # A bare transport follows no redirect, keeps no cookie, reads no proxy setting and logs no URL.
        # No connection is reused, since two names at one address each need their certificate checked.
        limits = httpx.Limits(max_connections=None, max_keepalive_connections=0)
        self._transport = httpx.AsyncHTTPTransport(limits=limits)

    async def send(self, message: Message) -> Reply:
        """Make one attempt within the timeout. A refused URL or a network failure is returned, not raised."""
        try:
            async with asyncio.timeout(self._timeout):
                return await self._send(message)
        except Refused as refusal:
            return Reply(error=f"The URL {refusal}.")
        except (TimeoutError, httpx.TimeoutException):
            return Reply(error="The receiver did not answer in time.")
        except (socket.gaierror, UnicodeError):
            return Reply(error="The host's name cannot be resolved.")
        except httpx.ConnectError as error:
            return Reply(error=f"The connection failed: {str(error)[:200]}")
        except (httpx.HTTPError, OSError):
            return Reply(error="The receiver broke off, or did not answer in HTTP.")

    async def _send(self, message: Message) -> Reply:
        url = checked_url(message.url, self._allowed)
        *others, last = await permitted_addresses(url, self._allowed, self._resolve)
        for address in others:
            try:
                return await self._post(message, url, str(address), _CONNECT_SECONDS)
            except (httpx.ConnectError, httpx.ConnectTimeout):
                continue
        return await self._post(message, url, str(last), self._timeout)

    async def _post(self, message: Message, url: httpx.URL, address: str, connect_seconds: float) -> Reply:
        request = httpx.Request(
            "POST",
            url.copy_with(host=address),
            headers=_headers(message) | {"host": url.netloc.decode()},
            content=message.payload,
            extensions={"sni_hostname": url.raw_host.decode(), "timeout": {"connect": connect_seconds}},
        )
        response = await self._transport.handle_async_request(request)
        # The body is never read, so a receiver can neither fill memory nor put anything in the log.
        await response.aclose()
        asked = response.headers.get("retry-after", "")
        return Reply(
            response.status_code, retry_after=float(asked) if asked.isascii() and asked.isdigit() else 0
        )


def _headers(message: Message) -> dict[str, str]:
    sent_at = datetime.datetime.now(datetime.UTC)
    return {
        "content-type": "application/json",
        "user-agent": "Consortia",
        "webhook-id": message.id,
        "webhook-timestamp": str(int(sent_at.timestamp())),
        "webhook-signature": " ".join(
            Webhook(secret).sign(message.id, sent_at, message.payload.decode())
            for secret in (message.secret, *message.earlier_secrets)
        ),
    }
