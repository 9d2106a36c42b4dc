"""The explorer's answer to each request, on every host. `player/explorer/types.d.ts` describes both.

A request names its run in full, so nothing is lost with a worker or a server but its cache.
"""

import base64
import hashlib
from collections.abc import Callable
from dataclasses import asdict
from urllib.parse import parse_qsl

from abcd.core.settings import Rule
from abcd.explorer import comparing, fields
from abcd.explorer.file_race import file_race
from abcd.explorer.files import FILE_PARAMETERS, columns_of, file_query, open_file
from abcd.explorer.host import Host, NothingToShow, RunFile
from abcd.explorer.making import LogError
from abcd.explorer.many import many_runs, sketch
from abcd.explorer.open_run import OpenRun, open_spec
from abcd.explorer.result import result_table
from abcd.explorer.work import Json, Work
from abcd.runs import changes
from abcd.runs.contest_link import CONTEST_PARAMETERS, VIEWS, read_contest
from abcd.runs.reading import OPENING, Reading, as_sentence, read_problem
from abcd.runs.spec import RunSpec, query_of
from abcd.solvers.registry import METHODS
from abcd.trace.csv_export import to_csv
from abcd.trace.format.file import to_bytes
from abcd.trace.reproduce import python_lines
from testfuncs.language import FormulaError

# The player reads these for itself.
OF_THE_SCREEN = ("step", "evaluation", "seen", "view", "earlier", "what_if", "over", "plane", "repeats", "colour")
NOT_OF_THE_RUN = (*OF_THE_SCREEN, *CONTEST_PARAMETERS, *FILE_PARAMETERS, "source", "model", "rule", "alone")
MOMENTS = {"step": Rule("", int, high=10**12, words=("end",)), "evaluation": Rule("", int, high=10**9)}
GESTURES = ("more", "change", "second", "attempt", "afresh")
MOST_PARAMETERS = 200
DOWNLOADS: dict[str, Callable[..., bytes]] = {"trace": to_bytes, "csv": to_csv}


class Session:
    """One request. `attached` is the second file of a What if."""

    def __init__(self, host: Host, request: Json, attached: bytes = b"") -> None:
        self.host, self.request, self._attached = host, request, attached
        self.kind, self._value = request["kind"], request.get("value")
        pairs = parse_qsl(str(request["query"]), keep_blank_values=True)[:MOST_PARAMETERS]
        if self.kind == "form":
            pairs = fields.link_of_form(dict(pairs))
        self._runs = [text for name, text in pairs if name == "run"]
        self.parameters = host.completed(dict(pairs))
        self._arriving = self.kind in ("link", "form")
        self._messages: list[str] = []

    def answer(self) -> Work[Json]:
        try:
            answer = yield from self._answer()
        except LogError as error:
            bounds = self.parameters.get("log_bounds", "")
            answer = {"fault": error, "query": file_query(self.parameters)} | columns_of(error.preview, bounds)
        except NothingToShow as error:
            answer = {"fault": error, "query": self._as_given()}
        except (ValueError, TypeError, OSError) as error:
            answer = {"fault": error, "offers": self._able_methods()}
            if self.kind == "link" or self.parameters.get("source") == "file":
                answer["query"] = self._as_given()
        except MemoryError:
            answer = {"fault": ValueError("This is too large for the memory that there is")}
        fault = answer.pop("fault", None)
        told = dict.fromkeys([*self._messages, *answer.get("messages", ())])
        answer["messages"] = [text for text in told if not (fault and text == as_sentence(fault))]
        if fault:
            answer["fault"] = self._described(fault)
        if "query" in answer:
            answer["form"] = fields.form_of_link(self.host.fields, answer["query"])
        return answer

    def _as_given(self) -> str:
        given = {name: text for name, text in self.parameters.items() if name not in OF_THE_SCREEN or text in VIEWS}
        return query_of(given | {"run": self._runs})

    def _described(self, fault: Exception) -> Json:
        text = as_sentence(fault)
        described: Json = {"text": f"That cannot be done: {text}" if self.kind in GESTURES else text}
        if isinstance(fault, FormulaError) and self._arriving:
            described |= {"formula": self.parameters.get("formula", ""), "position": fault.position}
        return described | getattr(fault, "place", {})

    def _able_methods(self) -> list[Json]:
        """One click away from a method that cannot honour the problem's constraints or integers."""
        given = self.parameters
        try:
            able = read_problem(given).able_methods
        except ValueError:
            return []
        method = METHODS.get(given.get("method", ""))
        if self.kind != "form" or not method or method.name in able or "source" in given:
            return []
        kept = {name: text for name, text in given.items() if name not in method.rules}
        able = [name for name in able if not METHODS[name].baseline]
        return [{"label": f"Use {METHODS[name].title}", "query": query_of(kept | {"method": name})} for name in able]

    def _answer(self) -> Work[Json]:
        run = yield from self.hosted_run()
        if run is None:
            code, own = self.host.code(self.parameters)
            link = Reading(self.parameters, NOT_OF_THE_RUN, strict=self.kind != "link", code=code)
            self._messages = link.messages
            for name, rule in MOMENTS.items():
                link.value(name, rule)
            if link.refusal:
                return self._refusal(link)
            if self._runs or self.parameters.get("view") in VIEWS:
                return (yield from self._contest(link))
            spec = link.spec if link.parameters or "embed" in self.parameters else OPENING
            self._messages += [f"{text}." for text in METHODS[spec.method].settings(**spec.settings).idle()]
            if own and "alone" not in self.parameters:
                ruled = spec.changed(own)
                return (yield from comparing.race(self.host, [ruled, spec])) | {"query": ruled.query}
            run = yield from open_spec(self.host, spec.changed(own), afresh=self._arriving)
        elif self._runs and "model" not in self.parameters:
            return (yield from file_race(run, self.parameters, self._runs))
        return (yield from self._about(run))

    def hosted_run(self) -> Work[OpenRun | None]:
        """The run that the request names, unless that is a link's own."""
        if "model" in self.parameters:
            raise NothingToShow("This link is to a run on a Python function, and the app was started without one")
        if self.parameters.get("source") == "file" or "upload" in self.parameters:
            return (yield from open_file(self.host, self.host.file(self.parameters), self.parameters))
        return None

    def _refusal(self, link: Reading) -> Json:
        """What the link gave goes into the form, to be put right. Nothing runs in its place unasked."""
        spec: RunSpec = link.spec
        name = "this formula" if spec.formula else spec.entry.title if spec.entry else "your function"
        offer = {"label": f"Run {METHODS[spec.method].title} on {name} instead", "query": spec.query}
        return {"fault": link.refusal, "query": self._as_given(), "offers": [offer]}

    def _contest(self, link: Reading) -> Work[Json]:
        contest = read_contest(link, self._runs)
        if not contest.entrants:
            return {"query": contest.query}
        linked = all(one.link for one in contest.entrants)
        return (yield from comparing.compare(self.host, contest)) | {"query": contest.query, "linked": linked}

    def _about(self, run: OpenRun) -> Work[Json]:
        """What the request wants of one run."""
        value = self._value
        match self.kind:
            case "scene":
                return {"scene": run.scene(), "problem": run.problem()}
            case "details":
                return {"table": asdict(result_table(trace := run.trace())), "python": python_lines(trace)}
            case "download":
                if value not in list(DOWNLOADS):
                    raise ValueError("a download is a trace or csv")
                with self.host.turn(run.prepared):
                    return {"bytes": base64.b64encode(DOWNLOADS[str(value)](run.trace())).decode()}
            case "what-if":
                return (yield from self._what_if(run))
            case "many":
                return (yield from many_runs(run, value))
            case "sketch":
                return (yield from sketch(run, value))
            case "test":
                return {"tested": (yield from run.tested())[1]}
            case "more":
                run = yield from run.continued()
            case "change":
                run = yield from run.changed(changes.dragged(run.remade_spec(), value, run.factors))
            case "second":
                run = yield from run.changed(changes.typed(run.remade_spec(), str(value)))
            case "attempt":
                arguments, notices = yield from run.advice(value)
                run = yield from run.changed(arguments)
                run.messages, run.step = notices + run.messages, "end"
        if run.prepared.fault:
            run.step = "end"
        return run.answer() | {"fault": run.prepared.fault}

    def _what_if(self, run: OpenRun) -> Work[Json]:
        if self._attached:
            data, name = self._attached, str(self._value)[:200]
            file = RunFile(name, hashlib.sha256(data).hexdigest(), lambda: data, self.host.most_unpacked_bytes)
            try:
                comparison, offer = run.beside((yield from open_file(self.host, file, {}))), ""
            except LogError as error:
                raise ValueError(str(error)) from None
        else:
            comparison, offer = yield from run.what_if(str(self._value))
        return {"show": comparison.request, "sentences": comparison.sentences, "second": offer}
