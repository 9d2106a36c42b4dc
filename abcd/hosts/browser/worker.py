"""What `player/site/worker.js` calls."""

import json
import warnings
from collections.abc import Callable
from typing import Any

from abcd.explorer.session import Session
from abcd.explorer.work import Json, Work
from abcd.hosts.browser.host import BrowserHost
from abcd.runs.reading import as_sentence

MOST_MESSAGES = 8


def answer(request: Json, data: bytes = b"", second: bytes = b"") -> Work[Json]:
    """The session's answer, with the warnings that a console would show."""
    with warnings.catch_warnings(record=True, action="always") as heard:
        given = yield from Session(BrowserHost(request, data), request, second).answer()
    told = [as_sentence(Warning(one.message)) for one in heard if issubclass(one.category, UserWarning)]
    return given | {"messages": list(dict.fromkeys(given["messages"] + told))[:MOST_MESSAGES]}


def begin(request: str, data: Any, second: Any) -> Callable[[bool], str]:
    """Each call of the result does a slice of the work, and gives JSON with its `progress` or its `answer`."""
    work, begun = answer(json.loads(request), data.to_bytes(), second.to_bytes()), False

    def advance(stop: bool) -> str:
        nonlocal begun
        try:
            progress, begun = work.send(stop if begun else None), True
        except StopIteration as finished:
            return json.dumps({"answer": finished.value})
        return json.dumps({"progress": progress})

    return advance
