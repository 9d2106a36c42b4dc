"""What the player fetches for itself: its script, which would else travel on every rerun, and a live run's news."""

import hashlib
import json
from functools import cache

from starlette.requests import Request
from starlette.responses import FileResponse, JSONResponse, Response
from starlette.routing import Route
from streamlit import config

from abcd.hosts.live.feed import STALE, answer
from abcd.hosts.live.following import version_of
from abcd.hosts.live.served import SERVED
from abcd.hosts.streamlit.lecture_runs import run_for_lecture
from abcd.hosts.streamlit.routes import Threads, route
from abcd.views.show import PLOTLY, page, plotly_script, script

FOR_GOOD = {"Cache-Control": "public, max-age=31536000, immutable"}
MOST_REQUEST_BYTES = 2**18
_LIVE_THREADS = Threads()


def _folder() -> str:
    """Relative unless the server knows its base path, since a proxy may have put one in front."""
    base = config.get_option("server.baseUrlPath").strip("/")
    return f"/{base}/abcd-scripts" if base else "abcd-scripts"


def live_address() -> str:
    return f"{_folder()}/live"


def _news(body: bytes) -> dict[str, object]:
    """A page that shows the served file at rest only asks whether it is still the same."""
    try:
        request = json.loads(body)
    except (ValueError, RecursionError):
        return STALE
    if isinstance(request, dict) and "version" in request:
        return {} if SERVED.file and request["version"] == version_of(SERVED.file) else STALE
    return answer(request)


async def _live(request: Request) -> Response:
    body = b""
    async for part in request.stream():
        if len(body := body + part) > MOST_REQUEST_BYTES:
            return Response(status_code=413)
    return await _LIVE_THREADS.answer(request, lambda _: JSONResponse(_news(body)))


@cache
def _player() -> str:
    offline = json.dumps(page("@TITLE@", "@REQUEST@", "<h1>@TITLE@</h1>"))
    return f"""{script()}
const {{ download, findPlotlyAt, lectureHost, mount, unmount }} = player;
findPlotlyAt(new URL("{PLOTLY}", import.meta.url).href);
const forLectures = lectureHost(new URL("run", import.meta.url));
export function showIn({{ parentElement, data, setTriggerValue }}) {{
  mount(parentElement, data, {{ send: setTriggerValue, page: {offline}, ...forLectures }});
  // Streamlit also cleans up after a call that a later one overtook while this script was loading.
  return () => setTimeout(() => parentElement.isConnected || unmount(parentElement));
}}
export function savePage({{ data }}) {{
  download(new Blob([data.text], {{ type: "text/html" }}), data.name);
}}
"""


@cache
def entry(function: str) -> str:
    """A component's own script, which calls the player's. The digest makes browsers fetch that again after a change."""
    digest = hashlib.sha256(_player().encode()).hexdigest()[:16]
    # Calls that wait for the player are passed on in their order, which an await at the top would not ensure.
    # Streamlit would take a single line for the name of a file.
    return f"""const loading = import(new URL("{_folder()}/player.js?{digest}", location.href));
export default (component) => loading.then((player) => player.{function}(component));"""


def routes() -> list[Route]:
    async def player(_: Request) -> Response:
        return Response(_player(), headers=FOR_GOOD, media_type="text/javascript")

    async def plotly(_: Request) -> Response:
        return FileResponse(plotly_script(), media_type="text/javascript")

    folder = f"/{_folder().lstrip('/')}"
    live = route(f"{folder}/live", _live, "POST")
    answers = {"player.js": player, PLOTLY: plotly, "run": run_for_lecture}
    return [live, *(route(f"{folder}/{name}", get) for name, get in answers.items())]
