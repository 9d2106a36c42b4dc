"""The player's script, served as a file. Sent with the component, it would travel again on every rerun."""

import hashlib
import json
from functools import cache

from starlette.requests import Request
from starlette.responses import FileResponse, Response
from starlette.routing import Route
from streamlit import config

from abcd.views.show import PLOTLY, page, plotly_script, script

FOR_GOOD = {"Cache-Control": "public, max-age=31536000, immutable"}


def _folder() -> str:
    """Relative unless the server knows its base path, since a proxy may have put one in front."""
    base = config.get_option("server.baseUrlPath").strip("/")
    return f"/{base}/abcd-scripts" if base else "abcd-scripts"


@cache
def _player() -> str:
    offline = json.dumps(page("@TITLE@", "@REQUEST@", "<h1>@TITLE@</h1>"))
    return f"""{script()}
findPlotlyAt(new URL("{PLOTLY}", import.meta.url).href);
export function showIn({{ parentElement, data, setTriggerValue }}) {{
  mount(parentElement, data, {{ send: setTriggerValue, page: {offline} }});
  return () => unmount(parentElement);
}}
"""


@cache
def entry() -> str:
    """The component's own script. The digest makes browsers fetch the player again when it has changed."""
    digest = hashlib.sha256(_player().encode()).hexdigest()[:16]
    # Streamlit would take a single line for the name of a file.
    return f"""const player = await import(new URL("{_folder()}/player.js?{digest}", location.href));
export default player.showIn;"""


def routes() -> list[Route]:
    def player(_: Request) -> Response:
        return Response(_player(), headers=FOR_GOOD, media_type="text/javascript")

    def plotly(_: Request) -> Response:
        return FileResponse(plotly_script(), media_type="text/javascript")

    folder = f"/{_folder().lstrip('/')}"
    return [Route(f"{folder}/player.js", player), Route(f"{folder}/{PLOTLY}", plotly)]
