"""What holds for every route of ours, as it does for the pages: who may ask, and how much work may be under way."""

import asyncio
import threading
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response
from starlette.routing import Route
from streamlit import config
from streamlit.web.server.starlette.starlette_websocket import _is_origin_allowed

T = TypeVar("T")
MOST_AT_ONCE = 100
Answer = Callable[[Request], Awaitable[Response]]


def route(path: str, answer: Answer, method: str = "GET") -> Route:
    """It answers only those whom Streamlit would show a page."""

    async def guarded(request: Request) -> Response:
        headers = request.headers
        # A browser sends no Origin for an image or a script, but it does tell that another site asks.
        unnamed = "null" if headers.get("sec-fetch-site") == "cross-site" else None
        if not _is_origin_allowed(headers.get("origin") or headers.get("referer") or unnamed, headers.get("host")):
            return PlainTextResponse("This server answers only its own pages.", status_code=403)
        return await answer(request)

    return Route(path, guarded, methods=[method])


def folder() -> str:
    """Relative unless the server knows its base path, since a proxy may have put one in front."""
    base = config.get_option("server.baseUrlPath").strip("/")
    return f"/{base}/abcd-scripts" if base else "abcd-scripts"


def live_address() -> str:
    return f"{folder()}/live"


async def body_of(request: Request, most_bytes: int) -> bytes:
    body = bytearray()
    async for part in request.stream():
        body += part
        if len(body) > most_bytes:
            raise HTTPException(413, f"The server takes at most {most_bytes / 2**20:.3g} MB at a time.")
    return bytes(body)


class _VisitorLeft(Exception):
    pass


class Threads:
    """A route's own threads. Work that waited in the server's would leave none to serve the pages."""

    def __init__(self) -> None:
        self._pool = ThreadPoolExecutor(MOST_AT_ONCE)
        self._free = threading.Semaphore(MOST_AT_ONCE)

    def start(
        self,
        request: Request,
        work: Callable[[Callable[[Any], None]], T],
        on_progress: Callable[[Any], None] = lambda _: None,
    ) -> asyncio.Future[T | None]:
        """`work` is given a function to report its progress to, which ends it once the visitor has left."""
        if not self._free.acquire(blocking=False):
            raise HTTPException(503, "The server is busy. Try again in a moment.")
        left = threading.Event()

        def report(progress: Any) -> None:
            if left.is_set():
                raise _VisitorLeft
            on_progress(progress)

        def while_wanted() -> T | None:
            try:
                return work(report)
            except _VisitorLeft:
                return None
            finally:
                self._free.release()

        watching = asyncio.create_task(_set_on_leaving(request, left))
        answer = asyncio.wrap_future(self._pool.submit(while_wanted))
        answer.add_done_callback(lambda _: watching.cancel())
        return answer


async def _set_on_leaving(request: Request, left: threading.Event) -> None:
    while (await request.receive())["type"] != "http.disconnect":
        pass
    left.set()
