"""The player's script, which would else travel on every rerun, and all our routes."""

import hashlib
import json
from functools import cache

from starlette.requests import Request
from starlette.responses import FileResponse, Response
from starlette.routing import Route

from abcd.hosts.streamlit import asking
from abcd.hosts.streamlit.routes import folder, route
from abcd.views.show import PLOTLY, page, plotly_script, script

FOR_GOOD = {"Cache-Control": "public, max-age=31536000, immutable"}


@cache
def _player() -> str:
    offline = json.dumps(page("@TITLE@", "@REQUEST@", "<h1>@TITLE@</h1>"))
    return f"{script()}\nexport default player.components(import.meta.url, {json.dumps(PLOTLY)}, {offline});\n"


@cache
def entry(function: str) -> str:
    """A component's own script, which calls one of `player/app.js`. The digest tells browsers of a change."""
    digest = hashlib.sha256(_player().encode()).hexdigest()[:16]
    # Calls that wait for the player are passed on in their order, which an await at the top would not ensure.
    # Streamlit would take a single line for the name of a file.
    return f"""const loading = import(new URL("{folder()}/player.js?{digest}", location.href));
export default (component) => loading.then((player) => player.default.{function}(component));"""


def routes() -> list[Route]:
    async def player(_: Request) -> Response:
        return Response(_player(), headers=FOR_GOOD, media_type="text/javascript")

    async def plotly(_: Request) -> Response:
        return FileResponse(plotly_script(), media_type="text/javascript")

    path = f"/{folder().lstrip('/')}"
    return [
        route(f"{path}/player.js", player),
        route(f"{path}/{PLOTLY}", plotly),
        route(f"{path}/run", asking.scene),
        route(f"{path}/ask", asking.ask, "POST"),
        route(f"{path}/live", asking.live, "POST"),
    ]
