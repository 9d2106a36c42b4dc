"""What holds for every route of ours, as it does for the pages: who may ask, and how much work may be under way."""

import asyncio
import threading
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor

from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response
from starlette.routing import Route
from streamlit.web.server.starlette.starlette_websocket import _is_origin_allowed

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


class Threads:
    """A route's own threads. Work that waited in the server's would leave none to serve the pages."""

    def __init__(self) -> None:
        self._pool = ThreadPoolExecutor(MOST_AT_ONCE)
        self._free = threading.Semaphore(MOST_AT_ONCE)

    async def answer(self, request: Request, work: Callable[[threading.Event], Response]) -> Response:
        """`work` is given an event that is set when the visitor has left."""
        if not self._free.acquire(blocking=False):
            return PlainTextResponse("The server is busy. Try again in a moment.", status_code=503)
        left = threading.Event()
        answer = self._pool.submit(work, left)
        answer.add_done_callback(lambda _: self._free.release())
        watching = asyncio.create_task(_set_on_leaving(request, left))
        try:
            return await asyncio.wrap_future(answer)
        finally:
            left.set()
            watching.cancel()


async def _set_on_leaving(request: Request, left: threading.Event) -> None:
    while (await request.receive())["type"] != "http.disconnect":
        pass
    left.set()
