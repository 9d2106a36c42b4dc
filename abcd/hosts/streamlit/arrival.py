"""How a visitor comes to a page: by a bare link, or by an address that has moved."""

from collections.abc import Callable
from functools import partial
from urllib.parse import parse_qs

import streamlit as st
from starlette.requests import Request
from starlette.responses import RedirectResponse
from starlette.routing import Route
from streamlit import config

from abcd.hosts.live.served import SERVED
from abcd.runs.contest_link import from_compare_page
from abcd.runs.reading import TRACKING

# From an earlier release's page and query to the address now. It is relative, since a proxy may put a path in front.
MOVED: dict[str, Callable[[str], str]] = {
    "tour": lambda query: f"./learn?{query}",
    "lesson": lambda query: f"./learn?{query}" if "chapter" in parse_qs(query) else f"./learn?chapter=0&{query}",
    "gallery": lambda query: f"./learn?chapter=gallery&{query}",
    "lecture": lambda query: f"./teach?{query}",
    "compare": lambda query: f"./?{from_compare_page(query)}",
}


async def _redirect(moved: Callable[[str], str], request: Request) -> RedirectResponse:
    return RedirectResponse(moved(request.url.query).rstrip("?&"))


def redirects() -> list[Route]:
    """Unlike our other routes they answer any site, as the pages do."""
    base = f"/{config.get_option('server.baseUrlPath').strip('/')}".removesuffix("/")
    return [Route(f"{base}/{old}", partial(_redirect, moved)) for old, moved in MOVED.items()]


def wants_tour() -> bool:
    """Whether the session begins now, with nothing in the address but what a mail or social site added."""
    begins, st.session_state.begun = "begun" not in st.session_state, True
    bare = all(TRACKING.fullmatch(name) for name in st.query_params) and not st.context.is_embedded
    return begins and bare and not (SERVED.file or SERVED.study)
