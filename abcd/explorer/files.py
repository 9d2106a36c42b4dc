"""A trace or another solver's log on screen."""

from dataclasses import asdict

from abcd.api.logs import Preview
from abcd.events import Departed
from abcd.explorer.host import Host, RunFile
from abcd.explorer.making import read_file
from abcd.explorer.open_run import OpenRun
from abcd.explorer.work import Json, Work
from abcd.runs.opened import ROLE_PARAMETERS, read_roles
from abcd.runs.reading import as_sentence
from abcd.runs.spec import query_of, spec_of

FILE_PARAMETERS = ("upload", "log_bounds", *ROLE_PARAMETERS)


def file_query(parameters: Json) -> str:
    return query_of({"source": "file"} | {name: parameters[name] for name in FILE_PARAMETERS if parameters.get(name)})


def columns_of(preview: Preview, bounds: str) -> Json:
    """What `player/explorer/columns.js` shows of a log."""
    return {"columns": asdict(preview) | {"bounds": bounds}}


def open_file(host: Host, file: RunFile, parameters: Json) -> Work[OpenRun]:
    bounds, messages = parameters.get("log_bounds", file.bounds), []
    try:
        roles = read_roles(parameters)
    except ValueError as error:
        roles, messages = {}, [f"{as_sentence(error)} The columns are guessed instead."]
    prepared = yield from read_file(host, file, bounds, {**file.roles, **roles})
    trace, aside = prepared.trace, prepared.trace.stopped.message
    for doubt in prepared.doubts:
        aside = aside.replace(doubt, "")
    return OpenRun(
        host,
        file_query(parameters),
        None if file.running else spec_of(trace),
        prepared,
        messages=[*messages, *prepared.doubts],
        step=next((k for k, event in enumerate(trace.events) if isinstance(event, Departed)), "end"),
        aside=aside[:400],
        extras=columns_of(prepared.preview, bounds) if prepared.preview else {},
    )
