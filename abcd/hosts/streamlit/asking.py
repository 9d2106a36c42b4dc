"""The routes by which a page asks the session, and a live run for its news. They cost no rerun."""

import asyncio
import json
from collections.abc import AsyncIterator, Callable
from functools import partial

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, PlainTextResponse, Response, StreamingResponse
from streamlit import config

from abcd.explorer.work import Json
from abcd.hosts.live import feed
from abcd.hosts.live.following import version_of
from abcd.hosts.live.served import SERVED
from abcd.hosts.streamlit.host import answer
from abcd.hosts.streamlit.limits import REPORT_EVERY
from abcd.hosts.streamlit.routes import Threads, body_of

MOST_REQUEST_BYTES = 2**18
PIECE = 2**18  # A long answer is sent in pieces, or each visitor would cost several copies of it.
_SESSION_THREADS, _LIVE_THREADS = Threads(), Threads()


def _parsed(text: bytes) -> Json:
    try:
        request = json.loads(text)
    except (ValueError, RecursionError):
        return {}
    return request if isinstance(request, dict) else {}


async def ask(request: Request) -> Response:
    """The body is a line of JSON, and then any file. The reply has a line for each progress, and then the answer."""
    body = await body_of(request, MOST_REQUEST_BYTES + config.get_option("server.maxUploadSize") * 2**20)
    line, _, attached = body.partition(b"\n")
    question = _parsed(line) if len(line) <= MOST_REQUEST_BYTES else {}
    if not {"kind", "query"} <= question.keys():
        raise HTTPException(400, "The server cannot read this request. It may be too long.")
    latest: Json = {}

    def last_line(report: Callable[[Json], None]) -> str:
        return json.dumps({"answer": answer(question, attached, report)})

    work = _SESSION_THREADS.start(request, last_line, lambda now: latest.update(progress=now))

    async def lines() -> AsyncIterator[str]:
        while not (await asyncio.wait([work], timeout=REPORT_EVERY))[0]:
            yield f"{json.dumps(latest)}\n"
        text = work.result() or ""
        for first in range(0, len(text), PIECE):
            yield text[first : first + PIECE]

    # With this type no proxy or compression holds the lines back.
    return StreamingResponse(lines(), media_type="text/event-stream")


async def scene(request: Request) -> Response:
    """The packed scene of the run that a link's query names."""
    question = {"kind": "scene", "query": request.url.query}
    given = await _SESSION_THREADS.start(request, partial(answer, question, b"")) or {}
    if "scene" in given:
        return PlainTextResponse(given["scene"])
    return PlainTextResponse(given.get("fault", {}).get("text", "This link does not name one run."), status_code=400)


def _news(request: Json, _report: Callable[[Json], None]) -> Json:
    """A page that shows the served file at rest only asks whether it is still the same."""
    if "version" in request:
        return {} if SERVED.file and request["version"] == version_of(SERVED.file) else feed.STALE
    return feed.answer(request)


async def live(request: Request) -> Response:
    question = _parsed(await body_of(request, MOST_REQUEST_BYTES))
    return JSONResponse(await _LIVE_THREADS.start(request, partial(_news, question)))
