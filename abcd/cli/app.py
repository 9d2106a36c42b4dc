"""Serve the app, on this computer alone unless --host says otherwise. Ctrl-C stops it.

SOURCE is a trace, which is followed while its run goes on; another solver's log; or a PROBLEM as for
abcd run, with that command's options but --json and --noise. The app then calls the function as you step and play.
"""

import argparse
import errno
import ipaddress
import os
import socket
import sys
import threading
import time
import webbrowser
from contextlib import ExitStack, closing, suppress
from pathlib import Path

from abcd.cli import exits
from abcd.cli.source import add_source_arguments, file_alone, given, make_study, offer_file
from abcd.hosts.live.served import SERVED

EXAMPLES = """examples:
  abcd app
  abcd app run.trace
  abcd app model.py:loss --bounds rate=log:1e-3:100 depth=int:1:8 --out run.trace
  abcd app run.trace --function model.py:loss
  abcd app log.csv --function model.py:loss
  abcd app --host 0.0.0.0 --port 8080 --no-browser    for a class"""
LOAD_SECONDS = 2  # Code that fails to load within this time is reported here, and otherwise on the page.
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
    add = parser.add_argument_group("the server").add_argument
    add("--port", type=int, default=8501, metavar="N", help="the port (default: %(default)s)")
    add("--host", default="localhost", metavar="H", help="where to listen (default: %(default)s)")
    add("--no-browser", action="store_true", help="only print the address")
    add_source_arguments(parser)
    parser.usage = "%(prog)s [SOURCE] [--port N] [--host H] [options]"


def execute(options: argparse.Namespace) -> int:
    os.environ.pop("ABCD_TRACE", None)
    SERVED.study = None
    address = _free_address(options.host, options.port)
    script = next((script for script in SCRIPTS if script.is_file()), None)
    if script is None:
        raise ValueError(f"the app is missing from {SCRIPTS[0].parent}: install abcd-explorer again")
    with ExitStack() as stack:
        if path := file_alone(options):
            offer_file(path, options)
        elif given(options) or options.problem:
            study = SERVED.study = stack.enter_context(closing(make_study(options)))
            if study.spender.loaded.wait(LOAD_SECONDS) and (fault := study.spender.load_fault):
                print(f"{fault.details}abcd app: {fault.text}", file=sys.stderr)
                return exits.FUNCTION_FAILED if fault.details else exits.BAD_INPUT
            print(*study.notices, study.saving, sep="\n", flush=True)
        if not address.is_loopback:
            shared = ", and spend evaluations of your function" if SERVED.study else f", and see {path}" if path else ""
            print(f"Anyone who can reach this computer can use the app{shared}.", file=sys.stderr)
        host = "localhost" if address.is_unspecified else options.host
        threading.Thread(target=_announce, args=(host, options.port, not options.no_browser), daemon=True).start()
        with exits.interrupted_by_sigterm():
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

    from abcd.hosts.streamlit.network import forbid_address_lookups

    forbid_address_lookups()
    flags = [*STREAMLIT_FLAGS, f"--server.address={host}", f"--server.port={port}"]
    with cli.main.make_context("streamlit", ["run", str(script), *flags]) as context:  # Ctrl-C then reaches us.
        cli.main.invoke(context)
