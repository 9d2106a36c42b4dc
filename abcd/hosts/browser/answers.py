"""What the worker answers to each request of the page. `page/types.d.ts` describes both."""

import base64
import json
import re
import warnings
from dataclasses import replace
from typing import Any
from urllib.parse import parse_qsl, urlencode

from abcd.events import Departed
from abcd.hosts.browser.own_code import CodeError
from abcd.hosts.browser.runs import STAND_IN, STOPPED, Made, Runs, Wanted, Work
from abcd.runs import changes
from abcd.runs.contest import entrant_text
from abcd.runs.contest_link import MOST_ENTRANTS, read_entrants
from abcd.runs.minima import result_table
from abcd.runs.numbers import number_text
from abcd.runs.opened import opened
from abcd.runs.reading import OPENING, STEP, Reading, as_sentence, read_form
from abcd.runs.spec import RunSpec, spec_of
from abcd.runs.what_if import compared
from abcd.solvers.registry import METHODS, find_method
from abcd.trace.csv_export import to_csv
from abcd.trace.format import file
from abcd.trace.reproduce import python_lines
from abcd.views.narration.causes import warning_in
from abcd.views.narration.numbers import counted
from abcd.views.scene.build import title_of
from abcd.views.show import Shown, show
from testfuncs.language import FormulaError

Json = dict[str, Any]
PAGE_PARAMETERS = ("step", "view", "run", "evaluation", "source", "on_error")
UNPACKED_BYTES = 200 * 2**20


def player_answer(wanted: Wanted | None, made: Made, query: str, **options: Any) -> Json:
    """`wanted` is None for a file whose run cannot be made again."""
    trace, spec = made.trace, wanted and wanted.spec
    if wanted and spec:
        options |= {"canContinue": changes.can_continue(spec, trace), "canTry": True}
        options["canRerun"] = [name for name in changes.handles(spec) if name != "eps" or not wanted.rule]
    problem = f"{spec.problem} {wanted.code}" if wanted and spec else trace.subject.name
    plain = spec and spec.entry and not (spec.maximize or spec.constraints)
    now = changes.changeable(spec.method, spec.settings, spec.seed) if spec else {}
    return {
        "show": show("player", [Shown(made.scene)], query=query, problem=problem, **options),
        "title": title_of(trace),
        "aside": f"{trace.n}-D. {spec.entry.note if plain and spec and spec.entry else trace.stopped.message[:400]}",
        "results": result_table(trace),
        "python": python_lines(trace),
        "changeable": {
            name: f"Now {number_text(value)}. Give {changes.accepted(str(now['method']), name)}."
            for name, value in now.items()
        },
    }


def fault_answer(error: Exception) -> Json:
    fault: Json = {"text": as_sentence(error)}
    if isinstance(error, CodeError):
        fault |= {"editor": error.editor, "line": error.line}
    if isinstance(error, FormulaError):
        fault["position"] = error.position
    return {"fault": fault}


class Session:
    """Every request names its run in full, so a worker that had to be ended loses only its cache."""

    def __init__(self) -> None:
        self._runs = Runs()
        self._file: tuple[object, Made] | None = None

    def answer(self, text: str, data: bytes = b"", second: bytes = b"") -> Work[Json]:
        """`data` holds the file that the request names, and `second` the one to compare it with."""
        request = json.loads(text)
        with warnings.catch_warnings(record=True, action="always") as heard:
            try:
                answer = yield from self._answer(request, data, second)
            except (ValueError, TypeError) as error:
                answer = fault_answer(error)
            except MemoryError:
                answer = fault_answer(ValueError("This is too large for the browser's memory"))
        told = [as_sentence(Warning(one.message)) for one in heard if issubclass(one.category, UserWarning)]
        answer["messages"] = list(dict.fromkeys([*answer.get("messages", ()), *told]))[:8]
        return answer

    def _answer(self, request: Json, data: bytes, second: bytes) -> Work[Json]:
        kind, pairs = request["kind"], parse_qsl(request["query"], keep_blank_values=True)
        messages: list[str] = []
        if "file" in request:
            made = self._opened(request["file"], data)
            wanted = Wanted(spec) if (spec := spec_of(made.trace)) else None
            if kind in ("link", "form"):
                departed = (k for k, event in enumerate(made.trace.events) if isinstance(event, Departed))
                return player_answer(wanted, made, "source=file") | {"step": next(departed, "end")}
        else:
            wanted, messages = _read(request, dict(pairs))
            if wanted is None:
                return {"fault": {"text": " ".join(messages)}}
            entrants = [text for name, text in pairs if name == "run"]
            if entrants or (wanted.rule and not request.get("alone")):
                return (yield from self._race(wanted, entrants, messages))
            made = yield from self._runs.made(wanted, afresh=kind in ("link", "form"))

        if kind == "download":
            return {
                "bytes": base64.b64encode((to_csv if request["value"] == "csv" else file.to_bytes)(made.trace)).decode()
            }
        if kind == "what-if":
            return (yield from self._what_if(wanted, made, request["value"], second))
        assert wanted
        if kind in ("more", "attempt", "change"):
            spec, notices = _after(kind, wanted.spec, made, request["value"])
            wanted, messages = wanted.as_(spec), messages + notices
            made = yield from self._runs.made(wanted, afresh=True)
        answer = player_answer(wanted, made, wanted.query, continued=kind == "more")
        answer |= {
            "query": wanted.query,
            "messages": messages + _notices(made),
            "step": "end" if kind == "attempt" else None,
        }
        return answer | (fault_answer(made.fault) | {"step": "end"} if made.fault else {})

    def _opened(self, named: Json, data: bytes) -> Made:
        if self._file is None or self._file[0] != named:
            self._file = named, Made(opened(data, named["name"], named["bounds"], UNPACKED_BYTES, **_roles(named)))
        return self._file[1]

    def _race(self, wanted: Wanted, texts: list[str], messages: list[str]) -> Work[Json]:
        if wanted.rule:
            runners = {"Your rule": wanted, wanted.spec.label: replace(wanted, rule="")}
            query = wanted.query
        else:
            if len(texts) > MOST_ENTRANTS:
                raise ValueError(f"At most {MOST_ENTRANTS} runs can race")
            for text in texts:
                find_method([*text.lower().split(), ""][0])
            specs, left_out = read_entrants(wanted.spec, texts)
            if not specs:
                raise ValueError(" ".join(left_out))
            specs = [one.changed({"x0": wanted.spec.x0}) for one in specs]
            runners, messages = {one.label: wanted.as_(one) for one in specs}, messages + left_out
            query = f"{wanted.query}&{urlencode({'run': [*map(entrant_text, specs)]}, doseq=True)}"
        lanes, fault = [], None
        for label, runner in runners.items():
            made = yield from self._runs.made(runner, afresh=True)
            lanes.append(Shown(made.scene, label, link=runner.link))
            messages, fault = messages + _notices(made), fault or made.fault
            if made.trace.stopped == STOPPED:
                break
        title = f"{', '.join(lane.label for lane in lanes)} on {title_of(made.trace).partition(' on ')[2]}"
        answer = {"show": show("race", lanes, query=query), "title": title, "query": query, "messages": messages}
        return answer | (fault_answer(fault) if fault else {})

    def _what_if(self, wanted: Wanted | None, made: Made, change: Json, second: bytes) -> Work[Json]:
        if wanted is None:
            other = Made(opened(second, change["name"], max_bytes=UNPACKED_BYTES))
            first, last = (Shown(one.scene, one.trace.subject.name[:40]) for one in (made, other))
        else:
            changed = wanted.as_(changes.with_one_changed(wanted.spec, change["name"], change["text"]))
            other = yield from self._runs.made(changed, afresh=True)
            first, last = (
                Shown(run.scene, one.spec.label, link=one.link) for run, one in ((made, wanted), (other, changed))
            )
        comparison = compared(made.trace, other.trace, (first, last))
        return {"show": comparison.request, "sentences": comparison.sentences + _notices(other)}


def _read(request: Json, parameters: dict[str, str]) -> tuple[Wanted | None, list[str]]:
    """A form's first fault raises ValueError. A link is run without the parts that it can spare."""
    code = request.get("code", "")
    given = parameters | ({"formula": STAND_IN} if code else {})
    if code and "n" not in given and not re.search("[=,;]", given.get("bounds", "")):
        given["n"] = "2"
    if "source" in parameters and not code:
        raise ValueError("Choose a file" if parameters["source"] == "file" else "Write a function, and press Run")
    if request["kind"] == "link":
        link = Reading(given, PAGE_PARAMETERS)
        link.value("step", STEP)
        if link.refused:
            return None, link.messages
        spec, messages = link.spec if link.parameters else OPENING, link.messages
    else:
        spec, messages = read_form({name: text for name, text in given.items() if name not in PAGE_PARAMETERS}), []
    messages += [f"{text}." for text in METHODS[spec.method].settings(**spec.settings).idle()]
    return Wanted(spec, code, request.get("rule", ""), parameters.get("on_error") == "skip"), messages


def _after(action: str, spec: RunSpec, made: Made, value: Any) -> tuple[RunSpec, list[str]]:
    if action == "attempt":
        return changes.tried(spec, made.trace, value)
    return changes.dragged(spec, value) if action == "change" else changes.longer(spec, made.trace), []


def _notices(made: Made) -> list[str]:
    stop = made.trace.stopped
    text = (
        f"You stopped this run after {counted(len(made.trace.f), 'evaluation')}."
        if stop == STOPPED
        else warning_in(stop)
    )
    return [text] * bool(text)


def _roles(named: Json) -> Json:
    """The columns of a log, as the visitor named them."""
    lists = {
        name: [word.strip() for word in named[name].split(",")] for name in ("variables", "constraints") if named[name]
    }
    return lists | {name: named[name] for name in ("objective", "maximize") if named[name]}
