"""A lecture is kept by the browser, which asks here for the runs of its scenes."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response

from abcd.hosts.streamlit.routes import Threads
from abcd.hosts.streamlit.runs import Progress, prepare
from abcd.runs.reading import as_sentence, read_form

_THREADS = Threads()


class _VisitorLeft(Exception):
    pass


class _WhileWanted(Progress):
    """Ends the work once its visitor has left, as Streamlit does when a page reports its progress."""

    def __init__(self, left: threading.Event) -> None:
        super().__init__(visible=False)
        self._left = left

    def __call__(self, share: float, text: str) -> None:
        self.shown = True
        if self._left.is_set():
            raise _VisitorLeft

    @contextmanager
    def during(self) -> Iterator[None]:
        self(0, "")  # It may have waited long for another request of the same run.
        yield


def _scene(parameters: dict[str, str], left: threading.Event) -> Response:
    try:
        return PlainTextResponse(prepare(read_form(parameters), _WhileWanted(left)).scene)
    except (ValueError, TypeError) as error:
        return PlainTextResponse(as_sentence(error), status_code=400)
    except _VisitorLeft:
        return Response(status_code=499)


async def run_for_lecture(request: Request) -> Response:
    """The packed scene of the run that a link's query names, held to the same limits as the explorer's."""
    return await _THREADS.answer(request, partial(_scene, dict(request.query_params)))
