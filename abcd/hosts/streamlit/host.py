"""The session on a server: within its limits, on uploaded files, and on what the command line gave it."""

import gc
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from functools import cache, cached_property

from abcd.explorer.fields import SOURCES, Field, form_fields
from abcd.explorer.files import FILE_PARAMETERS, file_query
from abcd.explorer.host import Host, NothingToShow, Prepared, RunFile
from abcd.explorer.open_run import OpenRun
from abcd.explorer.session import OF_THE_SCREEN, Session
from abcd.explorer.work import Json, Work, finish
from abcd.hosts.live.following import followed, version_of
from abcd.hosts.live.log_study import LogStudy
from abcd.hosts.live.on_screen import AttachedRun, GrowingRun, StudyRun, Watcher
from abcd.hosts.live.served import SERVED
from abcd.hosts.streamlit import limits, uploads
from abcd.hosts.streamlit.routes import live_address
from abcd.runs.contest_link import VIEWS
from abcd.runs.reading import FOREIGN
from abcd.runs.spec import RunSpec
from abcd.trace.format import file, lock

GONE = "The server no longer has the file that was open here. Choose it again in the sidebar"
NO_FILE = (
    "Choose a file in the sidebar: a trace from abcd run --out or abcd.record, or a table from any optimiser with a "
    "row for each evaluation. If it is a DIRECT run, its partition and hull are rebuilt"
)
UPLOAD = Field("upload", "A trace, or another solver's log", {"source": ["file"]})


class ServerHost(Host):
    """`report` is given the progress of a request that waits, and raises once its visitor has left."""

    most_unpacked_bytes = limits.UNPACKED_BYTES

    def __init__(self, report: Callable[[Json], None] = lambda _: None) -> None:
        self._report, self._since, self._began = report, time.monotonic(), time.thread_time()

    @cached_property
    def fields(self) -> list[Field]:
        if not SERVED.study:
            return form_fields(SOURCES, UPLOAD)
        runs = SERVED.study.labels
        help = "Your function is called only while you step, play or ask for a picture. Try and What if add runs."
        chosen = Field("model", "Run", {"source": ["model"]}, options=runs, usual=next(iter(runs)), help=help)
        return form_fields({"model": "Your function"} | SOURCES, UPLOAD, chosen)

    def _waiting(self) -> None:
        self._report({"text": "Waiting for other long runs to finish"})

    def allowance(self, spec: RunSpec, background: bool = False) -> limits.SharedAllowance:
        return limits.SharedAllowance(spec.operations, self._waiting, self._since, background)

    def turn(self, *runs: Prepared) -> AbstractContextManager[object]:
        is_light = runs and sum(run.weight() for run in runs) <= limits.HEAVY_BYTES
        return limits.BRIEF_WORK if is_light else limits.turn(self._waiting, self._since)

    def pause(self) -> str:
        is_spent = time.thread_time() - self._began > limits.RUN_SECONDS
        return f"The app works {limits.RUN_SECONDS} s at a time." if is_spent else ""

    def completed(self, parameters: Json) -> Json:
        named = [name for name in parameters if name not in OF_THE_SCREEN and not FOREIGN.fullmatch(name)]
        if parameters.get("view") in VIEWS:
            return parameters
        if SERVED.file and set(named) <= set(FILE_PARAMETERS):
            return {"source": "file"} | parameters
        return {"model": next(iter(SERVED.study.labels))} | parameters if SERVED.study and not named else parameters

    def file(self, parameters: Json) -> RunFile:
        if token := parameters.get("upload"):
            if not (upload := uploads.find(token)):
                raise NothingToShow(GONE)
            return RunFile(upload.name, upload.digest, upload.path.read_bytes, self.most_unpacked_bytes)
        if not (path := SERVED.file):
            raise NothingToShow(NO_FILE)
        # The file that the server was started with is not held to the limit on uploads.
        return RunFile(
            path.name,
            version_of(path),
            path.read_bytes,
            file.MAX_BYTES,
            running=lock.in_use(path),
            roles=SERVED.roles,
            bounds=SERVED.bounds,
            formula=SERVED.formula,
        )


class ServerSession(Session):
    """It also knows the runs that are still going."""

    def _shows_served_file(self) -> bool:
        return bool(SERVED.file) and self.parameters.get("source") == "file" and not self.parameters.get("upload")

    def hosted_run(self) -> Work[OpenRun | None]:
        watcher = Watcher(self.host, str(self.request.get("viewer")), live_address())
        if (study := SERVED.study) and "model" in self.parameters:
            if self.kind == "afresh":
                study.start_afresh()
            # The address may name a run of an earlier server.
            number = {str(k + 1): k for k in range(len(study.runs))}.get(self.parameters["model"])
            if self.kind == "form":
                study.pause_all_but(number)
            if number is None and isinstance(study, LogStudy):
                return AttachedRun(watcher, study)
            return StudyRun(watcher, study, number or 0)
        if SERVED.file and self._shows_served_file() and (feed := followed(SERVED.file)):
            return GrowingRun(watcher, file_query(self.parameters), feed)
        return (yield from super().hosted_run())

    def answer(self) -> Work[Json]:
        """The served file is watched even if it could not be read: it may have been caught while it was replaced."""
        path = SERVED.file if self._shows_served_file() else None
        version = version_of(path) if path and not followed(path) else None
        given = yield from super().answer()
        return given if version is None else given | {"watched": {"address": live_address(), "version": version}}


@cache
def _freeze_the_modules() -> None:
    """A run makes enough objects to start a full collection, which would walk through all that has been imported."""
    gc.freeze()


def answer(request: Json, attached: bytes = b"", report: Callable[[Json], None] = lambda _: None) -> Json:
    _freeze_the_modules()
    with nullcontext() if request["kind"] == "many" else limits.FOREGROUND.request():
        return finish(ServerSession(ServerHost(report), request, attached).answer(), report)
