import os
import shutil
import socket
import subprocess
import sys
import threading
import time
import urllib.request
from contextlib import contextmanager, suppress
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
import pytest
from playwright.sync_api import Error, expect, sync_playwright

from abcd.views.show import PLAYER, Shown, packed, script, show
from abcd.views.show import page as whole_page

ROOT = Path(__file__).parents[2]
BROWSERS = ("chromium-headless-shell", "chromium", "chromium-browser")  # The first opens a page soonest.
FETCH_SECONDS = 200
QUIET = "gpu quic background-networking component-update sync"
SOURCES = "http://localhost/player"
PATIENCE = int(os.environ.get("ABCD_TEST_PATIENCE", 60_000))  # Milliseconds. Set it lower to see a failure sooner.
expect.set_options(timeout=PATIENCE)


def _send_source(route):
    path = PLAYER / route.request.url.removeprefix(f"{SOURCES}/")
    route.fulfill(path=path, content_type="text/javascript", headers={"Access-Control-Allow-Origin": "*"})


@contextmanager
def _served(*command, cwd=ROOT, ready="/_stcore/health", env=None):
    with socket.socket() as probe:
        probe.bind(("localhost", 0))
        port = probe.getsockname()[1]
    words = [str(word).replace("{port}", str(port)) for word in command]
    server = subprocess.Popen(words, cwd=cwd, env={**os.environ, **(env or {})}, stdout=subprocess.DEVNULL)
    address = f"http://localhost:{port}"
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        for _ in range(600):
            assert server.poll() is None, "the server ended"
            try:
                direct.open(address + ready).close()
                break
            except OSError:
                time.sleep(0.2)
        yield address
    finally:
        server.terminate()
        server.wait(30)


@pytest.fixture(scope="session")
def serve():
    """A context manager that starts a server, with {port} in its command, and gives its address."""
    return _served


@pytest.fixture
def host():
    """Serves a folder, and gives its address and the list of paths asked for."""
    servers = []

    def start(folder):
        asked = []

        class Handler(SimpleHTTPRequestHandler):
            extensions_map = {".wasm": "application/octet-stream"}  # noqa: RUF012

            def log_message(self, *_):
                asked.append(self.path)

        servers.append(ThreadingHTTPServer(("localhost", 0), partial(Handler, directory=folder)))
        threading.Thread(target=servers[-1].serve_forever, daemon=True).start()
        return f"http://localhost:{servers[-1].server_port}", asked

    yield start
    for server in servers:
        server.shutdown()


@pytest.fixture(scope="session")
def app(chromium, serve):
    options = ["--server.port", "{port}", "--server.headless", "true"]
    with serve(sys.executable, "-m", "streamlit", "run", "app.py", *options) as address:
        yield address


@pytest.fixture(scope="session")
def chromium(lack):
    """The computer's own, or else Playwright's, which is fetched once."""
    program = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, BROWSERS)), None)
    if not program:
        with suppress(subprocess.TimeoutExpired):
            fetch = [sys.executable, "-m", "playwright", "install", "--only-shell", "chromium"]
            subprocess.run(fetch, capture_output=True, timeout=FETCH_SECONDS)
    with sync_playwright() as playwright:
        flags = ["--no-first-run", *(f"--disable-{name}" for name in QUIET.split())]
        try:
            browser = playwright.chromium.launch(executable_path=program, args=flags)
        except Error:
            if program:
                raise
            lack("Chromium")
        yield browser
        browser.close()


@pytest.fixture
def browse(chromium):
    """Opens an address in a new session. A traceback, a script error or a request elsewhere fails the test."""
    pages, faults = [], []

    def note_request(request):
        if request.url.startswith("http") and urlsplit(request.url).hostname != "localhost":
            faults.append(f"request to {request.url}")

    def note_message(message):
        # On a deep link Streamlit first probes for its server under that page's path.
        if message.type == "error" and "/_stcore/" not in message.location["url"]:
            faults.append(f"{message.text} at {message.location['url']}")

    def open_page(address, width=1280, height=720, strict=True, sources=False, **options):
        options.setdefault("reduced_motion", "reduce")  # So that a picture is final as soon as it is drawn.
        page = chromium.new_context(viewport={"width": width, "height": height}, **options).new_page()
        page.set_default_timeout(PATIENCE)
        if strict:  # Another program's page may log errors of its own.
            page.on("pageerror", lambda error: faults.append(error.stack or str(error)))
            page.on("console", note_message)
        page.on("request", note_request)
        if sources:
            page.route(f"{SOURCES}/**", _send_source)
        pages.append(page)
        page.goto(address)
        return page

    yield open_page
    for page in pages:
        faults += page.get_by_test_id("stException").all_inner_texts()
        page.context.close()
    assert not faults


@pytest.fixture
def visit(app, browse):
    return lambda path="/", **options: browse(app + path, **options)


@pytest.fixture
def probe(browse, tmp_path):
    """Opens an empty page that runs a script, which may import the player's own modules as "./mount.js"."""

    def open_page(code, **options):
        own = code.replace('from "./', f'from "{SOURCES}/')
        path = tmp_path / "probe.html"
        path.write_text(whole_page("", "").replace(f"{script()}\nplayer.showInPage();", own), encoding="utf-8")
        return browse(path.as_uri(), sources=True, **options)

    return open_page


# `drawn` runs a panel's own drawing code on a pen that only takes notes.
PICTURES_PROBE = """
import { unpack } from "./data/scene.js";
import { hatching } from "./draw/feasible.js";
import { actorIn, mount } from "./mount.js";
window.sent = [];
window.inside = { hatching, unpack };
window.showRun = async (request, earlier) => {
  const parent = document.getElementById("picture");
  await mount(parent, request, { send: (name, value) => sent.push([name, value]) });
  window.player = actorIn(parent);
  if (earlier) player.setView({ scene: { ...player.view.scene, earlier: await unpack(earlier) } });
};
window.drawn = (name) => {
  const calls = [];
  const pen = {
    line: (points, style) => calls.push({ kind: "line", points, ...style }),
    dots: (points, radius, style) => calls.push({ kind: "dots", points, ...style }),
    rect: (x, y, w, h, style) => calls.push({ kind: "rect", x, y, w, h, ...style }),
    text: (text, x, y, { align }) => calls.push({ kind: "text", text, x, y, align }),
    image: () => calls.push({ kind: "image" }),
    clip: (area, draw) => draw(),
    placed: (x, y, scale, draw) => draw(),
    layer: (key, upTo, draw) => draw(pen, -1),
  };
  const panel = player.pictures.panels[name];
  calls.push({ kind: "caption", text: panel.draw(pen, panel.area) });
  return calls;
};
"""


class Pictures:
    def __init__(self, page):
        self.page = page

    def show(self, trace, step, earlier=None, **options):
        request = show("player", [Shown(packed(trace), step=step)], **options)
        self.page.evaluate("texts => showRun(...texts)", [request, earlier and packed(earlier)])
        return self

    def go(self, step):
        self.page.evaluate("step => player.jump(step)", step)
        return self

    def boxes(self):
        return self.page.evaluate(
            """() => Object.fromEntries([...document.querySelectorAll(".abcd-panel:not([hidden])")].map(
                (panel) => [panel.dataset.panel, panel.getBoundingClientRect().toJSON()]))"""
        )

    def drawn(self, panel, kind, **style):
        calls = self.page.evaluate("name => drawn(name)", panel)
        return [call for call in calls if call["kind"] == kind and style.items() <= call.items()]

    def words(self, panel):
        return [call["text"] for kind in ("text", "caption") for call in self.drawn(panel, kind)]

    def legend(self):
        return self.page.locator(".abcd-legend span").all_inner_texts()

    def frame(self):
        return self.page.evaluate(
            "() => (({area, across, up}) => ({...area, spans: [across.span, up.span]}))(player.pictures.map.frame)"
        )

    def values(self, pixels):
        """The points of the box at some of the map's pixels."""
        frame, (x, y) = self.frame(), np.reshape(pixels, (-1, 2)).T
        shares = np.column_stack([(x - frame["x"]) / frame["w"], 1 - (y - frame["y"]) / frame["h"]])
        low, high = np.transpose(frame["spans"])
        return low + shares * (high - low)


@pytest.fixture
def pictures(probe):
    return lambda **options: Pictures(probe(PICTURES_PROBE, **options))
