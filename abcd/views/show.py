"""What the browser is asked to show, and the page that shows it without a server."""

import base64
import gzip
import html
import json
import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

from abcd.core.digits import short
from abcd.diagnosis.case import listed
from abcd.trace.format.file import write_whole
from abcd.trace.means import with_error
from abcd.trace.record import FilePath, Record
from abcd.views.scene.build import build_scene
from abcd.views.scene.packing import pack
from abcd.views.scene.setting import title_of
from abcd.views.viewpoint import checked_step, checked_view

PLAYER = Path(__file__).parents[1] / "player"
PLOTLY = "plotly.min.js"


@dataclass(frozen=True)
class Shown:
    """A packed scene. `link` opens the same run in the explorer."""

    scene: str = field(repr=False)
    label: str = ""
    text: str = ""
    link: str = ""
    step: int | str | None = None


def packed(record: Record) -> str:
    return pack(build_scene(record))


def show(kind: str, runs: list[Shown], **options: Any) -> str:
    """A request for a player, race or gallery, as JSON that is safe inside a script element."""
    given = {name: value for name, value in options.items() if value is not None}
    request = {"kind": kind, "runs": [asdict(run) for run in runs], "options": given}
    return json.dumps(request, allow_nan=False).replace("<", "\\u003c")


@cache
def script() -> str:
    """It defines `player`, which has the exports of `player/index.js`. `npm run build` makes it."""
    return (PLAYER / "player.min.js").read_text(encoding="utf-8")


@cache
def style() -> str:
    """The player's frame first, then the sheets that lie beside its parts."""
    sheets = [PLAYER / "player.css", *sorted(PLAYER.glob("*/*.css"))]
    return "\n".join(sheet.read_text(encoding="utf-8") for sheet in sheets)


def plotly_script() -> Path:
    """The copy of plotly.js in the installed package, which draws the 3-D picture."""
    return Path(str(files("plotly"))) / "package_data" / PLOTLY


@cache
def _packed_plotly() -> str:
    """The browser passes over this element until 3-D is opened."""
    try:
        text = base64.b64encode(gzip.compress(plotly_script().read_bytes(), 6, mtime=0)).decode()
    except ModuleNotFoundError:  # The page then offers no 3-D.
        return ""
    return f'<script type="application/gzip" id="abcd-plotly">{text}</script>'


def run_page(record: Record, step: int | None = None, view: str = "", with_3d: bool = True) -> str:
    """The whole player for one run, as one file. The 3-D picture adds 2 MB to it."""
    step = None if step is None else checked_step(step, len(record.events))
    view = checked_view(view, record)
    title, request = title_of(record), show("player", [Shown(packed(record), step=step)], view=view or None)
    after = _packed_plotly() if with_3d and record.n > 1 else ""
    return page(title, request, f"<h1>{html.escape(title)}</h1>", after)


@dataclass(frozen=True)
class Drawing:
    """A picture that shows in a notebook, and can be saved."""

    title: str
    request: str = field(repr=False)

    def to_html(self, path: FilePath) -> None:
        """Write it as one file, which works offline."""
        write_whole(path, page(self.title, self.request, f"<h1>{html.escape(self.title)}</h1>").encode())

    def _repr_html_(self) -> str:
        summary = "<p>To see this picture, trust the notebook or run the cell again.</p>"
        return _frame(self.title, page(self.title, self.request), summary)


def notebook_frame(record: Record) -> str:
    """A Python function has no contours to show, so its run opens on the overview of all its samples."""
    step, view = (-1, "picture:overview") if record.subject.kind == "python" else (None, "")
    return _frame(title_of(record), run_page(record, step, view, with_3d=False), _summary(record))


def _frame(title: str, document: str, summary: str) -> str:
    """The frame keeps the notebook's styles and keys apart from the player's.

    A notebook that is not trusted drops the frame and the style that hides the summary, which then stands in.
    """
    attributes = {"title": title, "srcdoc": document, "allow": "fullscreen"}
    written = " ".join(f'{name}="{html.escape(value)}"' for name, value in attributes.items())
    return (
        f'<div class="abcd-untrusted">{summary}</div>'
        "<style>.abcd-untrusted:has(~ iframe) { display: none }</style>"
        f'<iframe {written} style="width: 100%; height: 720px; border: 0"></iframe>'
    )


def _summary(record: Record) -> str:
    result = record.result
    point = [f"{name} = {short(value, 7)}" for name, value in zip(record.variables, result.x, strict=True)]
    value = with_error(result.fun, result.get("fun_error"), 10)
    best = f"Best f = {value} at {listed(point, 8)}" if math.isfinite(result.fun) else "No finite value"
    lines = (
        f"{best}, after {result.nfev:,} evaluations. {record.stopped.message}",
        "To step through this run, trust the notebook or run the cell again.",
    )
    return f"<b>{html.escape(title_of(record))}</b>" + "".join(f"<p>{html.escape(line)}</p>" for line in lines)


def page(title: str, request: str, before: str = "", after: str = "", beside: Mapping[str, str] | None = None) -> str:
    """One self-contained file. `before` and `after` are trusted HTML around the picture.

    In a site, `beside` has the addresses that `hostOfPage` in `player/export/offline.js` reads.
    """
    neighbours = "".join(f' data-{name}="{address}"' for name, address in (beside or {}).items())
    return f"""<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{html.escape(title)}</title>
<link rel="icon" href="data:,">
<style>{(PLAYER / "page.css").read_text(encoding="utf-8")}{style()}</style>
</head>
<body{neighbours}>
<main>{before}<div id="picture"><noscript>The player needs JavaScript.</noscript></div>{after}</main>
<script type="application/json" id="request">{request}</script>
<script type="module" id="abcd-script">{script()}
player.showInPage();
</script>
</body>
</html>
"""
