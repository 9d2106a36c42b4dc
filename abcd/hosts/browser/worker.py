"""What `page/worker.js` calls."""

import json
from collections.abc import Callable
from typing import Any

from abcd.hosts.browser.answers import Session

_session = Session()


def begin(request: str, data: Any, second: Any) -> Callable[[bool], str]:
    """Each call of the result does a slice of the work, and gives JSON with its `progress` or its `answer`."""
    work, begun = _session.answer(request, data.to_bytes(), second.to_bytes()), False

    def advance(stop: bool) -> str:
        nonlocal begun
        try:
            progress, begun = work.send(stop) if begun else next(work), True
        except StopIteration as finished:
            return json.dumps({"answer": finished.value})
        return json.dumps({"progress": progress})

    return advance
