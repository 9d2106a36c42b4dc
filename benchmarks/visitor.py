"""A visitor with no browser: it speaks Streamlit's own protocol and the session's, and draws nothing."""

import json
from collections.abc import Iterator
from contextlib import ExitStack
from typing import Any

import requests
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import connect


class Visitor(ExitStack):
    """After `open` or `upload`, `outcome` is "shown", or "refused" with a message."""

    def __init__(self, app: str) -> None:
        super().__init__()
        self.app, self.outcome = app, ""
        self._session = self._uploader = ""
        stream = f"{app.replace('http', 'ws', 1)}/_stcore/stream"
        options: dict[str, Any] = {"max_size": None, "open_timeout": None, "ping_interval": None, "proxy": None}
        self._socket = self.enter_context(connect(stream, subprotocols=["streamlit"], **options))

    def _ask(self, request: BackMsg) -> Iterator[ForwardMsg]:
        self._socket.send(request.SerializeToString())
        return (ForwardMsg.FromString(answer) for answer in self._socket)

    def _rerun(self, request: BackMsg) -> str:
        """What the form then holds."""
        form = ""
        for answer in self._ask(request):
            element = answer.delta.new_element
            self._session = answer.new_session.initialize.session_id or self._session
            self._uploader = self._uploader or element.file_uploader.id
            if element.HasField("bidi_component"):
                form = json.loads(element.bidi_component.json)["form"]
            elif element.HasField("exception"):
                raise RuntimeError(element.exception.message)
            if answer.HasField("script_finished") and answer.script_finished == ForwardMsg.FINISHED_SUCCESSFULLY:
                break
        return form

    def _show(self, kind: str, query: str) -> None:
        with requests.Session() as http:
            http.trust_env = False
            reply = http.post(f"{self.app}/abcd-scripts/ask", json={"kind": kind, "query": query})
        reply.raise_for_status()
        self.outcome = "shown" if "show" in json.loads(reply.content.rpartition(b"\n")[2])["answer"] else "refused"

    def open(self, query: str) -> None:
        self._rerun(BackMsg(rerun_script={"query_string": query}))
        self._show("link", query)

    def upload(self, name: str, data: bytes) -> None:
        self._rerun(BackMsg(rerun_script={"query_string": "source=file"}))
        asked = BackMsg(file_urls_request={"request_id": "1", "file_names": [name], "session_id": self._session})
        (urls,) = next(
            one for one in self._ask(asked) if one.HasField("file_urls_response")
        ).file_urls_response.file_urls
        with requests.Session() as http:
            http.trust_env = False
            http.headers["Connection"] = "close"  # A busy server drops a kept connection between the two requests.
            token = http.get(f"{self.app}/_stcore/health").cookies["_streamlit_xsrf"]
            sent = http.put(self.app + urls.upload_url, files={"file": (name, data)}, headers={"X-Xsrftoken": token})
            sent.raise_for_status()
        chosen = {"uploaded_file_info": [{"name": name, "size": len(data), "file_id": urls.file_id, "file_urls": urls}]}
        field = {"id": self._uploader, "file_uploader_state_value": chosen}
        self._show("form", self._rerun(BackMsg(rerun_script={"widget_states": {"widgets": [field]}})))
