"""The session's host in a browser: the visitor's own files and code come with each request."""

import hashlib
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import Any

from abcd.api.trace import Trace, load
from abcd.explorer.fields import COMPARE, SOURCES, Field, form_fields
from abcd.explorer.host import Host, NothingToShow, RunFile
from abcd.explorer.work import Json
from abcd.hosts.browser.own_code import CodeError, defined_in, located, reporting_its_point
from abcd.runs.spec import RunSpec
from abcd.solvers.direct.own_rule import RuleError
from abcd.solvers.registry import METHODS

WITHOUT_RIVALS = {"view": ["race"], "method": list(METHODS), "rival1": ["none"]}
OWN_FIELDS = (
    Field("rule", "Your own selection rule", WITHOUT_RIVALS, on="1", group=COMPARE),
    Field("alone", "Step through it alone", {"rule": ["1"]}, on="1", group=COMPARE),
)


def recording_name(spec: RunSpec) -> str:
    """The export puts such files beside this one."""
    return f"{hashlib.sha256(spec.query.encode()).hexdigest()[:16]}.trace"


class BrowserHost(Host):
    """`data` is the file that the request names."""

    def __init__(self, request: Json, data: bytes = b"") -> None:
        self._request, self._data = request, data

    @cached_property
    def fields(self) -> list[Field]:
        return form_fields(SOURCES | {"python": "Your own Python"}, *OWN_FIELDS)

    def file(self, parameters: Json) -> RunFile:
        if "file" not in self._request:
            raise NothingToShow("Choose a trace, or any optimiser's table of points and values. No link holds a file")
        data = self._data
        return RunFile(self._request["file"], hashlib.sha256(data).hexdigest(), lambda: data, self.most_unpacked_bytes)

    def code(self, parameters: Json) -> tuple[Callable[..., Any] | None, Json]:
        wanted = {"code": parameters.get("source") == "python", "rule": "rule" in parameters}
        if any(is_wanted and not self._request.get(editor) for editor, is_wanted in wanted.items()):
            raise NothingToShow("Read the code, and then press Run")
        function = defined_in(self._request["code"], "code") if wanted["code"] else None
        if function and parameters.get("on_error") != "skip":
            function = reporting_its_point(function)
        return function, {"select": defined_in(self._request["rule"], "rule")} if wanted["rule"] else {}

    def fault_of(self, error: Exception, spec: RunSpec) -> ValueError:
        if isinstance(error, RuleError):
            return located(error.__cause__, "rule") if error.__cause__ else CodeError(str(error), "rule")
        if not spec.code:
            raise error
        return error if isinstance(error, CodeError) else CodeError(str(error), "code")

    def recording(self, spec: RunSpec) -> Trace | None:
        path = Path(__file__).with_name(recording_name(spec))
        return load(path) if spec.link and path.exists() else None
