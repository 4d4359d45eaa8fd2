"""HTTP with the API's conventions: the key, retries under one idempotency key, problems and pages."""

import random
import time
import uuid
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import Any, Self
from urllib.parse import quote

import httpx

from consortia.model.common.faults import Fault
from consortia.runtime.addresses import is_loopback

_PASSING = (429, 502, 503, 504)
_FIRST_PAUSE, _LONGEST_PAUSE = 0.5, 30


class ClientError(Exception):
    """The server cannot be reached, or does not answer as Consortia does."""


class ApiError(ClientError):
    """A refusal. With status 422, `faults` has the `pointer` and `detail` of everything that is wrong."""

    def __init__(self, status: int, detail: str, faults: list[Fault], request_id: str | None) -> None:
        super().__init__(status, detail, faults, request_id)
        self.status, self.detail, self.faults, self.request_id = status, detail, faults, request_id

    def __str__(self) -> str:
        return f"{self.status}: {self.detail}"


def path(*parts: str) -> str:
    """The path of a route, with its ids percent-encoded."""
    return "/v1/" + "/".join(quote(part, safe="") for part in parts)


class Connection:
    """Calls any route. Close it, or use it in a `with` block."""

    def __init__(self, url: str, key: str | Callable[[], str] | None = None, *, retries: int = 4) -> None:
        """`key` is an API key, or a function that gives a current access token for each request."""
        try:
            address = httpx.URL(url)
        except httpx.InvalidURL:
            address = httpx.URL()
        if address.scheme not in ("http", "https") or not address.host:
            raise ValueError(f"the URL must be an address such as http://127.0.0.1:8000, not {url}")
        if isinstance(key, str) and not (key.isascii() and key.strip().isprintable()):
            raise ValueError("the key has characters that no API key has")
        self.url = str(address.copy_with(username=None, password=None)).rstrip("/")
        self._key, self._retries, self._has_answered = key, retries, False
        # A proxy cannot reach this machine's loopback.
        trust_env = not is_loopback(address.host)
        self._http = httpx.Client(
            base_url=address, timeout=httpx.Timeout(180, connect=10), trust_env=trust_env
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Close the connections."""
        self._http.close()

    def send(
        self, method: str, where: str, *, idempotency_key: str | None = None, **options: Any
    ) -> httpx.Response:
        """A successful response, or else `ApiError`. `options` are those of `httpx.request`.

        It tries again after a 429, 502, 503, 504 or a lost connection. A POST keeps one `Idempotency-Key`
        throughout, so it takes effect once. A server that has never let it connect is reported at once.
        """
        headers = dict(options.pop("headers", {}))
        if method == "POST":
            headers.setdefault("Idempotency-Key", idempotency_key or uuid.uuid4().hex)
        attempt = 0
        while True:
            pause = _FIRST_PAUSE * 2**attempt * random.uniform(0.75, 1)
            try:
                reply = self._http.request(method, where, headers=headers | self._authorization(), **options)
            except httpx.RequestError as error:
                is_absent = not self._has_answered and isinstance(
                    error, httpx.ConnectError | httpx.ConnectTimeout
                )
                if is_absent or attempt == self._retries:
                    raise ClientError(f"cannot reach {self.url}: {error or type(error).__name__}") from None
            else:
                self._has_answered = True
                if reply.status_code not in _PASSING or attempt == self._retries:
                    return self._accepted(reply)
                with suppress(ValueError):
                    pause = max(pause, int(reply.headers.get("retry-after", "")))
            time.sleep(min(pause, _LONGEST_PAUSE))
            attempt += 1

    def json(self, method: str, where: str, **options: Any) -> Any:
        """The same, decoded."""
        reply = self.send(method, where, **options)
        try:
            return reply.json()
        except ValueError:
            raise ClientError(f"{self.url} does not answer as a Consortia server does") from None

    def items(self, where: str, filters: Mapping[str, str | None] | None = None) -> Iterator[Any]:
        """Every item of a list. Each page is fetched when it is needed."""
        params = {name: value for name, value in (filters or {}).items() if value} | {"limit": "500"}
        while True:
            page = self.json("GET", where, params=params)
            yield from page["items"]
            if not page["next"]:
                return
            params["cursor"] = page["next"]

    def _events(self, where: str) -> Iterator[bytes]:
        """The data of server-sent events, until the stream ends or a proxy or a restart cuts it short."""
        with (
            suppress(httpx.RequestError),
            self._http.stream("GET", where, headers=self._authorization()) as reply,
        ):
            rest = b""
            for piece in reply.iter_bytes():
                # At line feeds only: `iter_lines` also splits at characters that a name may hold.
                *lines, rest = (rest + piece).split(b"\n")
                yield from (line.removeprefix(b"data:") for line in lines if line.startswith(b"data:"))

    def _authorization(self) -> dict[str, str]:
        key = self._key() if callable(self._key) else self._key
        return {"Authorization": f"Bearer {key.strip()}"} if key else {}

    def _accepted(self, reply: httpx.Response) -> httpx.Response:
        if reply.is_success:
            return reply
        if not reply.headers.get("content-type", "").startswith("application/problem+json"):
            raise ClientError(f"{self.url} answered {reply.status_code}, and not as a Consortia server does")
        problem = reply.json()
        faults = [
            Fault(f["pointer"] or f.get("parameter", ""), f["detail"]) for f in problem.get("errors", ())
        ]
        raise ApiError(reply.status_code, problem["detail"], faults, problem.get("request_id"))
