"""Serve the app, on this computer alone unless --host says otherwise. Ctrl-C stops it."""

import argparse
import errno
import ipaddress
import os
import socket
import sys
import threading
import time
import webbrowser
from contextlib import suppress
from pathlib import Path

from abcd.cli import exits
from abcd.cli.files import open_run

EXAMPLES = """examples:
  abcd app
  abcd app run.trace
  abcd app --host 0.0.0.0 --port 8080 --no-browser    for a class"""
PACKAGE = Path(__file__).resolve().parents[1]
SCRIPTS = (PACKAGE / "_app" / "app.py", PACKAGE.parent / "app.py")  # In a wheel, and in a checkout.
# As flags these beat any config file. Headless, Streamlit asks for no e-mail address and leaves the browser to us.
STREAMLIT_FLAGS = (
    "--server.headless=true",
    "--server.fileWatcherType=none",
    "--server.baseUrlPath=",
    "--browser.gatherUsageStats=false",
    "--logger.hideWelcomeMessage=true",
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", nargs="?", type=Path, metavar="TRACE_OR_LOG", help="a trace, or a table of x and f")
    parser.add_argument("--port", type=int, default=8501, metavar="N", help="the port (default: %(default)s)")
    parser.add_argument("--host", default="localhost", metavar="H", help="where to listen (default: %(default)s)")
    parser.add_argument("--no-browser", action="store_true", help="only print the address")


def execute(options: argparse.Namespace) -> int:
    os.environ.pop("ABCD_TRACE", None)
    if options.source:
        open_run(options.source)
        os.environ["ABCD_TRACE"] = str(options.source.resolve())
    address = _free_address(options.host, options.port)
    script = next((script for script in SCRIPTS if script.is_file()), None)
    if script is None:
        raise ValueError(f"the app is missing from {SCRIPTS[0].parent}: install abcd-explorer again")
    if not address.is_loopback:
        shared = f", and see {options.source}" if options.source else ""
        print(f"Anyone who can reach this computer can use the app{shared}.", file=sys.stderr)
    host = "localhost" if address.is_unspecified else options.host
    threading.Thread(target=_announce, args=(host, options.port, not options.no_browser), daemon=True).start()
    _serve(script, options.host, options.port)
    return exits.DONE


def _free_address(host: str, port: int) -> ipaddress.IPv4Address | ipaddress.IPv6Address:
    if not 1 <= port <= 65535:
        raise ValueError(f"--port must be from 1 to 65535, not {port}")
    if not host.strip():
        raise ValueError("--host is empty: give localhost, or 0.0.0.0 for every interface")
    try:
        with socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET) as probe:
            return ipaddress.ip_address(probe.getsockname()[0])
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise ValueError(f"port {port} is in use: choose another with --port") from None
        raise ValueError(f"cannot listen on {host}, port {port}: {error.strerror}") from None


def _announce(host: str, port: int, open_browser: bool) -> None:
    while True:
        with suppress(OSError), socket.create_connection((host, port), timeout=5):
            break
        time.sleep(0.1)
    url = f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
    print(f"ABCD Explorer is at {url} (Ctrl-C stops it)", flush=True)
    # Without a desktop, Python would start a text browser in this very terminal.
    has_desktop = sys.platform != "linux" or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER")))
    if open_browser and has_desktop:
        webbrowser.open(url)


def _serve(script: Path, host: str, port: int) -> None:
    from streamlit.web import cli

    from abcd.ui.shared.network import forbid_address_lookups

    forbid_address_lookups()
    flags = [*STREAMLIT_FLAGS, f"--server.address={host}", f"--server.port={port}"]
    with cli.main.make_context("streamlit", ["run", str(script), *flags]) as context:  # Ctrl-C then reaches us.
        cli.main.invoke(context)
