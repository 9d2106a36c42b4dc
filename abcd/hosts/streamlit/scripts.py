"""The player's script, which would else travel on every rerun, and all our routes."""

import hashlib
import json
from functools import cache

from starlette.requests import Request
from starlette.responses import FileResponse, HTMLResponse, Response
from starlette.routing import Route

from abcd.hosts.streamlit import asking
from abcd.hosts.streamlit.routes import folder, route
from abcd.teaching.site import FIGURE, figure_page
from abcd.views.show import PLOTLY, page, plotly_script, script

FOR_GOOD = {"Cache-Control": "public, max-age=31536000, immutable"}


@cache
def _player() -> str:
    offline = json.dumps(page("@TITLE@", "@REQUEST@", "<h1>@TITLE@</h1>"))
    components = f"player.components(import.meta.url, {json.dumps(PLOTLY)}, {offline})"
    return f"{script()}\nconst app = {components};\nexport const {{ ask }} = app;\nexport default app;\n"


@cache
def _player_address() -> str:
    """The digest tells browsers of a change."""
    return f"{folder()}/player.js?{hashlib.sha256(_player().encode()).hexdigest()[:16]}"


@cache
def entry(function: str) -> str:
    """A component's own script, which calls one of `player/app.js`."""
    # Calls that wait for the player are passed on in their order, which an await at the top would not ensure.
    # Streamlit would take a single line for the name of a file.
    return f"""const loading = import(new URL("{_player_address()}", location.href));
export default (component) => loading.then((player) => player.default.{function}(component));"""


def routes() -> list[Route]:
    async def player(_: Request) -> Response:
        return Response(_player(), headers=FOR_GOOD, media_type="text/javascript")

    async def plotly(_: Request) -> Response:
        return FileResponse(plotly_script(), media_type="text/javascript")

    async def figure(_: Request) -> Response:
        return HTMLResponse(figure_page({"plotly": f"{folder()}/{PLOTLY}", "recorder": _player_address()}))

    path = f"/{folder().lstrip('/')}"
    return [
        # It is made to be framed, so like the pages it answers any site. It holds no run, and asks for its own.
        Route(f"{path.rpartition('/')[0]}/{FIGURE}", figure),
        route(f"{path}/player.js", player),
        route(f"{path}/{PLOTLY}", plotly),
        route(f"{path}/run", asking.scene),
        route(f"{path}/ask", asking.ask, "POST"),
        route(f"{path}/live", asking.live, "POST"),
    ]
