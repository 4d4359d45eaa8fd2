"""The console's files. They hold no data, so they need no key; the console gets its data from /v1."""

import functools
import hashlib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import httpx
import orjson
from fastapi import APIRouter, HTTPException, Request, Response

from consortia import examples
from consortia.examples import consortium, uncertain
from consortia.gateway.caller import gateway_of
from consortia.runtime.addresses import is_private_channel
from consortia.runtime.errors import Unavailable
from consortia.runtime.workers import off_loop
from consortia.web.report import inline

router = APIRouter(include_in_schema=False)

_CONSOLE = inline.COMMON.with_name("console")
# Not the mimetypes module's, which a machine's own settings can change.
_MEDIA_TYPES = {
    ".css": "text/css",
    ".html": "text/html",
    ".js": "text/javascript",
    ".json": "application/json",
    ".svg": "image/svg+xml",
}


class _File(NamedTuple):
    content: bytes
    media_type: str
    headers: dict[str, str]


@router.api_route("/", methods=["GET", "HEAD"])
async def get_console(request: Request) -> Response:
    """The console's one page. Where users sign in, it may call the provider too."""
    response = await _serve(request, "index.html")
    with suppress(Unavailable):
        if sign_in := await _sign_in(request):
            origin = httpx.URL(sign_in["token_endpoint"]).copy_with(raw_path=b"", fragment=None, userinfo=b"")
            response.headers["Content-Security-Policy"] = _policy(str(origin))
    return response


@router.get("/console/sign-in.json")
async def get_sign_in(request: Request) -> Response:
    """Where and as what the console signs in, or null if it only takes keys."""
    return Response(
        orjson.dumps(await _sign_in(request)),
        headers={"Cache-Control": "no-cache"},
        media_type="application/json",
    )


async def _sign_in(request: Request) -> dict[str, Any] | None:
    provider = gateway_of(request).provider
    if not (provider and (settings := provider.settings).oidc_client_id):
        return None
    metadata = await provider.metadata()
    endpoints = {
        "authorization_endpoint": metadata.authorization_endpoint,
        "token_endpoint": metadata.token_endpoint,
    }
    if not all(url and is_private_channel(url) for url in endpoints.values()):
        raise Unavailable("The identity provider names no https addresses for signing in.")
    return endpoints | {
        "client_id": settings.oidc_client_id,
        "scope": settings.oidc_scope,
        "audience": settings.oidc_audience,
    }


@router.api_route("/console/{name:path}", methods=["GET", "HEAD"])
async def get_console_file(request: Request, name: str) -> Response:
    """A script, style, image or example of the console, with an ETag for revalidation."""
    if name == "index.html":
        raise HTTPException(404)
    return await _serve(request, name)


async def _serve(request: Request, name: str) -> Response:
    # The name is only ever looked up, never joined to a path.
    file = (await off_loop(_files)).get(name)
    if file is None:
        raise HTTPException(404)
    if file.headers["ETag"] in request.headers.get("if-none-match", ""):
        return Response(status_code=304, headers=file.headers)
    return Response(file.content, headers=file.headers, media_type=file.media_type)


@functools.cache
def _files() -> dict[str, _File]:
    headers = {
        "Cache-Control": "no-cache",
        "Content-Security-Policy": _policy(),
        "Referrer-Policy": "same-origin",
    }
    return {
        name: _File(
            content,
            _MEDIA_TYPES[Path(name).suffix],
            headers | {"ETag": f'"{hashlib.sha256(content).hexdigest()[:20]}"'},
        )
        for name, content in _contents()
    }


def _contents() -> Iterator[tuple[str, bytes]]:
    for prefix, folder in (("", _CONSOLE), ("common/", inline.COMMON)):
        for path in folder.rglob("*"):
            if path.suffix in _MEDIA_TYPES:
                yield prefix + path.relative_to(folder).as_posix(), path.read_bytes()
    yield "examples/standard.json", orjson.dumps({"request": examples.request(), "cases": examples.cases()})
    for name, example in (("uncertain", uncertain), ("consortium", consortium)):
        yield f"examples/{name}.json", orjson.dumps({"request": example.request(), "cases": []})


@functools.cache
def _policy(*providers: str) -> str:
    """A report opened from the console inherits this policy, so it admits the report's script and style."""
    directives = [
        "default-src 'none'",
        f"script-src 'self' {inline.digest(inline.script())}",
        f"style-src 'self' {inline.digest(inline.style())}",
        "img-src 'self' data:",
        " ".join(["connect-src 'self'", *providers]),
        "base-uri 'none'",
        "form-action 'none'",
        "frame-ancestors 'none'",
        "require-trusted-types-for 'script'",
        "trusted-types 'none'",
    ]
    return "; ".join(directives)
