"""A trace or another solver's log on screen."""

from dataclasses import asdict, replace

from abcd.api.logs import Preview, with_function
from abcd.api.trace import Trace
from abcd.events import Departed
from abcd.explorer.host import Host, Prepared, RunFile
from abcd.explorer.judging import lane_of, wrong_minimum
from abcd.explorer.making import read_file
from abcd.explorer.open_run import OpenRun
from abcd.explorer.work import Json, Work
from abcd.runs.numbers import read_value
from abcd.runs.opened import ROLE_PARAMETERS, read_roles
from abcd.runs.reading import RULES, as_sentence
from abcd.runs.spec import RunSpec, query_of, spec_for_log, spec_of
from abcd.views.show import packed

FILE_PARAMETERS = ("upload", "log_bounds", "log_formula", *ROLE_PARAMETERS)


def file_query(parameters: Json) -> str:
    given = {name: parameters[name] for name in (*FILE_PARAMETERS, "f_min") if parameters.get(name)}
    return query_of({"source": "file"} | given)


def columns_of(preview: Preview, bounds: str) -> Json:
    """What `player/explorer/columns.js` shows of a log."""
    return {"columns": asdict(preview) | {"bounds": bounds}}


class OpenLog(OpenRun):
    """It cannot be made again, but with its formula a finding can start a run of ours."""

    def picture(self) -> tuple[str, Json]:
        return self.scene(), {"canTry": True} if self.can_evaluate else {}

    @property
    def can_evaluate(self) -> bool:
        return bool(spec_for_log(self.trace()))

    def remade_spec(self) -> RunSpec:
        return spec_for_log(self.trace()) or super().remade_spec()


def _with_formula(host: Host, prepared: Prepared, key: str, text: str) -> Work[Prepared]:
    """Raises ValueError unless this is a log, and the formula gives its values."""
    if not prepared.trace.is_log:
        raise ValueError("log_formula gives a log its formula, but this is a trace")

    def make() -> Work[Prepared]:
        yield {"text": "Checking the formula", "drawing": True}
        with host.turn():
            told = with_function(prepared.trace, text)
            return replace(prepared, trace=told, scene=packed(told))

    return (yield from host.runs.get((key, text), make))


def _with_minimum(host: Host, prepared: Prepared, key: str, text: str) -> Work[Prepared]:
    """Raises ValueError if this file cannot be given that minimum."""
    f_min, trace = read_value(RULES["f_min"], "f_min", text), prepared.trace
    if trace.started.maximize or not trace.is_log:
        raise ValueError(f"f_min gives a log its minimum, but this {'log maximises' if trace.is_log else 'is a trace'}")
    told = Trace(trace.events, replace(trace.subject, f_min=f_min))
    if wrong := wrong_minimum(lane_of("the log", told, None)):
        raise ValueError(wrong)

    def make() -> Work[Prepared]:
        yield {"text": "Preparing the pictures", "drawing": True}
        with host.turn(prepared):
            return replace(prepared, trace=told, scene=packed(told))

    return (yield from host.runs.get((key, f_min), make))


def open_file(host: Host, file: RunFile, parameters: Json) -> Work[OpenRun]:
    bounds, messages = parameters.get("log_bounds", file.bounds), []
    try:
        roles = read_roles(parameters)
    except ValueError as error:
        roles, messages = {}, [f"{as_sentence(error)} The columns are guessed instead."]
    prepared = yield from read_file(host, file, bounds, {**file.roles, **roles})
    key, formula = repr((file.version, file.name, bounds, roles)), parameters.get("log_formula", file.formula)
    for text, told in ((formula, _with_formula), (parameters.get("f_min"), _with_minimum)):
        try:
            prepared = (yield from told(host, prepared, key, text)) if text else prepared
            key += repr(text)
        except ValueError as error:
            messages.append(f"{as_sentence(error)} It is ignored.")
    trace, aside = prepared.trace, prepared.trace.stopped.message
    for doubt in prepared.doubts:
        aside = aside.replace(doubt, "")
    extras = columns_of(prepared.preview, bounds) if prepared.preview else {}
    return (OpenLog if trace.is_log else OpenRun)(
        host,
        file_query(parameters),
        None if file.running else spec_of(trace),
        prepared,
        messages=[*messages, *prepared.doubts],
        step=next((k for k, event in enumerate(trace.events) if isinstance(event, Departed)), "end"),
        aside=aside[:400],
        extras=extras | ({"logFormula": formula} if trace.is_log else {}),
    )
