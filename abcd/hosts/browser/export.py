"""Write `explorer.html` and all that it loads."""

import hashlib
import json
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from pathlib import Path

import abcd
import testfuncs
from abcd.explorer.work import finish
from abcd.hosts.browser.host import BrowserHost, recording_name
from abcd.hosts.browser.runtime import zipped
from abcd.hosts.browser.worker import answer
from abcd.runs.reading import OPENING
from abcd.runs.spec import RunSpec
from abcd.teaching.gallery import EXHIBITS
from abcd.teaching.site import navigation
from abcd.teaching.story import recorded
from abcd.trace.format.file import to_bytes, write_whole
from abcd.trace.subject import versions
from abcd.views.show import PLAYER, PLOTLY, page, script, style

NOT_FOR_THE_BROWSER = ("_app/", "cli/", "hosts/live/", "hosts/streamlit/", "paper/", "teaching/")
# A worker made from a blob takes on the page's policy. One made from a file would have none, so none may be.
POLICY = (
    "default-src 'self' blob: data:; script-src 'self' blob: 'unsafe-eval'; worker-src blob:; "
    "style-src 'self' 'unsafe-inline'; frame-src 'none'; object-src 'none'; base-uri 'none'; form-action 'none'"
)


def _sources() -> Iterator[tuple[str, bytes]]:
    for package in (abcd, testfuncs):
        root = Path(package.__path__[0])
        for path in sorted(root.rglob("*.py")):
            if not path.relative_to(root).as_posix().startswith(NOT_FOR_THE_BROWSER):
                yield path.relative_to(root.parent).as_posix(), path.read_bytes()
    release = dict(versions())["abcd"]
    yield "abcd_explorer-0.dist-info/METADATA", f"Name: abcd-explorer\nVersion: {release}\n".encode()


def _recordings(specs: Iterable[RunSpec]) -> Iterator[tuple[str, bytes]]:
    """A recorded run's result and downloads must be those of its picture, not of the same run made in a browser."""
    for spec in specs:
        yield f"abcd/hosts/browser/{recording_name(spec)}", to_bytes(recorded(spec))


def add_explorer(folder: Path, runtime: dict[str, bytes]) -> None:
    """Beside the pages of `build_site`."""
    specs = {spec.query: spec for spec in (OPENING, *(exhibit.spec for exhibit in EXHIBITS))}
    runs = {query: f"recorded-{k}.json" for k, query in enumerate(specs)}
    files = runtime | {
        "abcd.zip": zipped([*_sources(), *_recordings(specs.values())]),
        "explorer.js": f"{script()}\nplayer.startSite({json.dumps(PLOTLY)});\n".encode(),
        "worker.js": (PLAYER / "site" / "worker.js").read_bytes(),
        "offline.html": page("@TITLE@", "@REQUEST@", "<h1>@TITLE@</h1>").encode(),
    }
    for query, name in runs.items():
        files[name] = json.dumps(finish(answer({"kind": "link", "query": query}))).encode()
    (folder / "live").mkdir(exist_ok=True)
    for name, data in files.items():
        write_whole(folder / "live" / name, data)
    # The digest in an address makes a browser fetch a file again when a new export has changed it.
    addresses = {name: f"live/{name}?{hashlib.sha256(data).hexdigest()[:12]}" for name, data in files.items()}
    site = {
        "fields": [asdict(field) for field in BrowserHost({}).fields],
        "recorded": runs | {"": runs[OPENING.query]},
        "files": {name: {"address": addresses[name], "bytes": len(data)} for name, data in files.items()},
    }
    record = f"{script()}\nexport const ask = player.askingWorker({json.dumps(site['files'])});\n"
    write_whole(folder / "live" / "record.js", record.encode())
    write_whole(folder / "explorer.html", _html(json.dumps(site), addresses["explorer.js"]).encode())


def _html(site: str, script_address: str) -> str:
    sheets = (PLAYER / "page.css").read_text(encoding="utf-8")
    site = site.replace("<", "\\u003c")
    return f"""<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>ABCD Explorer</title>
<link rel="icon" href="data:,">
<style>{sheets}{style()}</style>
</head>
<body>
<main class="site">{navigation("explorer.html", live=True)}
<p id="unstarted">The explorer needs JavaScript, and a file host: it cannot start from a file on your disk.
To try it, run <code>python -m http.server</code> in this folder.</p>
</main>
<script type="application/json" id="site">{site}</script>
<script type="module" src="{script_address}"></script>
</body>
</html>
"""
