"""Serve the page to one person, on this machine alone.

A request and an answer are each a line of JSON, and then the bytes of any file.
"""

import asyncio
import json
import re
import secrets
import socket
from importlib import resources

import uvicorn
from starlette.applications import Starlette
from starlette.datastructures import Headers
from starlette.requests import ClientDisconnect, Request
from starlette.responses import PlainTextResponse, Response
from starlette.routing import Route
from starlette.types import ASGIApp, Receive, Scope, Send

from .._core.threads import thread_pool
from ._session import Session

HOST = "127.0.0.1"
MAX_BYTES = 512 * 2**20
_THREADS = 32  # most only wait, to find that a newer request has made them stale

# Any port, since a tunnel may have another than ours.
_OWN_HOST = re.compile(r"(127\.0\.0\.1|localhost|\[::1\])(:[0-9]{1,5})?")
_TYPES = {"html": "text/html", "css": "text/css", "js": "text/javascript"}
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src data:; frame-ancestors 'none'",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


def _refusal(status: int, text: str) -> Response:
    return PlainTextResponse(text, status, _HEADERS | {"Connection": "close"})


def _guarded(app: ASGIApp, token: str) -> ASGIApp:
    """Keep out other users, who lack the token, and other sites, which name another host."""

    async def guard(scope: Scope, receive: Receive, send: Send) -> None:
        headers, given = Headers(scope=scope), scope["path"].split("/")[1:2] or [""]
        host = headers.get("host", "")
        own = f"http://{host}"
        if not _OWN_HOST.fullmatch(host) or headers.get("origin", own) != own:
            await _refusal(403, "This studio answers its own page only.")(scope, receive, send)
        elif not secrets.compare_digest(given[0].encode(), token.encode()):
            await _refusal(403, "Open the whole address that was printed.")(scope, receive, send)
        else:
            await app(scope, receive, send)

    return guard


async def _body(request: Request) -> bytes | None:
    """Return the body of a request, or None as soon as it is known to be too large."""
    if int(request.headers.get("content-length", 0)) > MAX_BYTES:
        return None
    parts, size = [], 0
    async for part in request.stream():
        size += len(part)
        if size > MAX_BYTES:
            return None
        parts.append(part)
    return b"".join(parts)


def make_app(session: Session, token: str) -> ASGIApp:
    files = {f.name: f.read_bytes() for f in (resources.files(__package__) / "static").iterdir()}

    threads = thread_pool(_THREADS)

    async def static(request: Request) -> Response:
        name = request.path_params.get("name", "index.html")
        if name not in files:
            return _refusal(404, "There is no such file.")
        return Response(files[name], headers=_HEADERS, media_type=_TYPES[name.rpartition(".")[2]])

    async def act(request: Request) -> Response:
        try:
            body = await _body(request)
            if body is None:
                return _refusal(413, f"The file is larger than {MAX_BYTES >> 20} MB.")
            line, _, content = body.partition(b"\n")
            arguments = json.loads(line or "{}")
        except (ValueError, RecursionError, ClientDisconnect):
            return _refusal(400, "The request must start with a line of JSON.")
        work = threads.submit(session.handle, request.path_params["action"], arguments, content)
        try:
            fields, content = await asyncio.wrap_future(work)
        except asyncio.CancelledError:
            return _refusal(503, "The studio has been closed.")
        answer = json.dumps(fields).encode() + b"\n" + content
        return Response(answer, headers=_HEADERS, media_type="application/octet-stream")

    routes = [Route(f"/{token}/{path}", static) for path in ("", "{name}")]
    routes.append(Route(f"/{token}/api/{{action}}", act, methods=["POST"]))
    return _guarded(Starlette(routes=routes), token)


class Server:
    """The web server. It listens from the start, so its `address` works before `run` is called."""

    def __init__(self, session: Session, port: int = 0) -> None:
        self._socket, token = socket.create_server((HOST, port)), secrets.token_urlsafe(24)
        # Connections inherit this. Without it, a small answer can wait 40 ms to be sent.
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        port = self._socket.getsockname()[1]
        self.address = f"http://{HOST}:{port}/{token}/"
        config = uvicorn.Config(
            make_app(session, token),
            log_config=None,
            access_log=False,
            lifespan="off",
            ws="none",
            proxy_headers=False,
            timeout_graceful_shutdown=1,
        )
        self._server = uvicorn.Server(config)

    def run(self) -> None:
        with self._socket:
            self._server.run([self._socket])

    def stop(self) -> None:
        self._server.should_exit = True
