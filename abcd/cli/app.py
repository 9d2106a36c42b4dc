"""Serve the app, on this computer alone unless --host says otherwise. Ctrl-C stops it.

SOURCE is a trace, which is followed while its run goes on; another solver's log; or a PROBLEM as for
abcd run, with any of that command's options. The app then calls the function as you step and play.
"""

import argparse
import errno
import ipaddress
import os
import re
import socket
import sys
import threading
import time
import webbrowser
from contextlib import ExitStack, closing, suppress
from dataclasses import replace
from pathlib import Path

from abcd.api.logs import preview_log
from abcd.cli import exits, run_options
from abcd.cli.files import add_log_arguments, log_roles, open_run
from abcd.cli.job import read_job
from abcd.cli.model import Model
from abcd.cli.problem import CODE
from abcd.cli.report import flag_of
from abcd.links.opened import is_trace
from abcd.live.plan import Plan
from abcd.live.served import SERVED
from abcd.live.spender import Spender
from abcd.live.study import Study
from abcd.logs.tables.layout import MAX_BYTES
from abcd.trace.format.lock import TraceInUseError
from abcd.trace.format.older import unused_name

EXAMPLES = """examples:
  abcd app
  abcd app run.trace
  abcd app model.py:loss --bounds rate=log:1e-3:100 depth=int:1:8 --out run.trace
  abcd app run.trace --function model.py:loss
  abcd app --host 0.0.0.0 --port 8080 --no-browser    for a class"""
LOAD_SECONDS = 2  # Code that fails to load within this time is reported here, and otherwise on the page.
MOST_WORKERS = 256
OWN_OPTIONS = ("problem", "port", "host", "no_browser")
LOG_OPTIONS = ("objective", "variables", "constraints", "minimize")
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
    add("--function", metavar="CODE", help="attach model.py:loss to the trace that SOURCE names, and carry it on")
    run_options.add_arguments(parser)
    add_log_arguments(parser, direction=False)
    parser.usage = "%(prog)s [SOURCE] [--port N] [--host H] [options]"


def execute(options: argparse.Namespace) -> int:
    os.environ.pop("ABCD_TRACE", None)
    SERVED.study = None
    address = _free_address(options.host, options.port)
    script = next((script for script in SCRIPTS if script.is_file()), None)
    if script is None:
        raise ValueError(f"the app is missing from {SCRIPTS[0].parent}: install abcd-explorer again")
    with ExitStack() as stack:
        if path := _file_alone(options):
            _offer_file(path, options)
        elif _given(options) or options.problem:
            study = SERVED.study = stack.enter_context(closing(_study(options)))
            if study.spender.loaded.wait(LOAD_SECONDS) and (fault := study.spender.load_fault):
                print(f"{fault.details}abcd app: {fault.text}", file=sys.stderr)
                return exits.FUNCTION_FAILED if fault.details else exits.BAD_INPUT
            print(f"Every evaluation is saved in {study.runs[0].path}", flush=True)
        if not address.is_loopback:
            shared = (
                f", and see {path}" if path else ", run your function and spend its evaluations" * bool(SERVED.study)
            )
            print(f"Anyone who can reach this computer can use the app{shared}.", file=sys.stderr)
        host = "localhost" if address.is_unspecified else options.host
        threading.Thread(target=_announce, args=(host, options.port, not options.no_browser), daemon=True).start()
        with exits.interrupted_by_sigterm():
            _serve(script, options.host, options.port)
    return exits.DONE


def _given(options: argparse.Namespace) -> list[str]:
    """The options that describe a run or a log, and are not at their defaults."""
    add_arguments(parser := argparse.ArgumentParser())
    return [
        name for name, value in vars(options).items() if name not in OWN_OPTIONS and value != parser.get_default(name)
    ]


def _names_file(options: argparse.Namespace) -> bool:
    """A word that is no file is a mistyped one, unless it could be a problem."""
    word = (options.problem or "").strip()
    if word.rstrip(":").endswith(".py") or (CODE.fullmatch(word) and not os.path.isfile(word)):
        return False
    return os.path.exists(word) or bool(re.fullmatch(r"[^*^+(]*\.[A-Za-z]\w*", word))


def _file_alone(options: argparse.Namespace) -> Path | None:
    """The trace or log to show, if no function comes with it."""
    if not _names_file(options) or options.function or options.command:
        return None
    for name in (name for name in _given(options) if name not in (*LOG_OPTIONS, "bounds", "maximize")):
        raise ValueError(f"{flag_of(name)} is for a run: attach the trace's function with --function model.py:loss")
    return Path(options.problem.strip())


def _offer_file(path: Path, options: argparse.Namespace) -> None:
    """A table whose columns are in doubt is served all the same, since the page lets the user name them."""
    SERVED.roles, SERVED.bounds = log_roles(options), " ".join(options.bounds or ())
    try:
        if not open_run(path, **SERVED.roles).is_log and SERVED.bounds:
            raise TypeError(f"{path.name} is a trace, which knows its own box; --bounds is for a log or a function")
    except ValueError as error:
        if SERVED.roles or not _has_columns_to_choose(path):
            raise
        print(f"Warning: {error}. Choose the columns on the page.", file=sys.stderr)
    os.environ["ABCD_TRACE"] = str(path.resolve())


def _has_columns_to_choose(path: Path) -> bool:
    with path.open("rb") as opened, suppress(ValueError):
        data = opened.read(MAX_BYTES + 1)
        return not is_trace(data, path.name) and len((preview := preview_log(data)).columns) > 1 and preview.count > 1
    return False


def _study(options: argparse.Namespace) -> Study:
    if options.json:
        raise ValueError("--json goes with abcd run; the app shows the result and saves the trace")
    for name in (name for name in _given(options) if name in LOG_OPTIONS):
        raise ValueError(f"{flag_of(name)} is for a log" + "; a run takes --constraint" * (name == "constraints"))
    if _names_file(options):
        options.problem, options.resume = options.function, Path(options.problem.strip())
    elif options.function:
        if options.problem:
            raise ValueError(f"--function goes with a trace, and there is no file {options.problem.strip()}")
        options.problem = options.function
    workers = (os.cpu_count() or 1) if options.workers == -1 else 1 if options.workers is None else options.workers
    if not 1 <= workers <= MOST_WORKERS:
        raise ValueError(f"--workers must be from 1 to {MOST_WORKERS}, or -1 for one on each core")
    try:
        job = read_job(options)
    except TraceInUseError as error:
        raise ValueError(f"{error}. Without a function, abcd app follows that run") from None
    if (timeout := job.arguments["eval_timeout"]) and options.vectorized:
        raise ValueError("--eval-timeout ends one evaluation, so it cannot go with --vectorized")
    name = job.function.__name__.rpartition(":")[2] if isinstance(job.function, Model) else "run"
    path = job.out or (unused_name(path, "run") if (path := Path(f"{name}.trace")).exists() else path)
    spender = Spender(replace(job, earlier=None).load, workers, options.vectorized, timeout)
    return Study(Plan(job.function, job.bounds, job.method, job.arguments), path.absolute(), job.earlier, spender)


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
