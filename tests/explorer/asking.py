"""Requests to the session, as each host would pass them on."""

import base64
import gzip
import json
import struct

import numpy as np

import abcd
from abcd.explorer.work import finish
from abcd.hosts.browser import worker
from abcd.hosts.streamlit import host
from abcd.trace.format.file import from_bytes


def ask_server(kind, query, second=b"", **more):
    return json.loads(json.dumps(host.answer({"kind": kind, "query": query, **more}, second)))


def ask_worker(kind, query, data=b"", second=b"", **more):
    return json.loads(json.dumps(finish(worker.answer({"kind": kind, "query": query, **more}, data, second))))


def trace_of(ask, query, **more):
    return abcd.Trace(*from_bytes(base64.b64decode(ask("download", query, value="trace", **more)["bytes"]), "run"))


def labels_of(answer):
    return [run["label"] for run in json.loads(answer["show"])["runs"]]


def unpacked(text):
    whole = gzip.decompress(base64.b64decode(text))
    end = 8 + struct.unpack("<Q", whole[:8])[0]
    doubles = np.frombuffer(whole[end:])
    return json.loads(
        whole[8:end],
        object_hook=lambda one: doubles[one["$doubles"][0] :][: one["$doubles"][1]] if "$doubles" in one else one,
    )


def sentences_of(answer):
    return unpacked(json.loads(answer["show"])["runs"][0]["scene"])["steps"]["sentence"]


def many_runs(ask, query, more=(), **asked):
    """The finished picture, asked for as the page asks; or the first answer that has none."""
    key, runs = None, []
    while True:
        answer = ask("many", query, value=asked | {"key": key, "have": len(runs)}, **dict(more))
        if "many" not in answer or "cost" in (reply := unpacked(answer["many"])):
            return reply if "many" in answer else answer
        key, runs = reply["key"], runs[: reply["first"]] + reply["runs"]
        if len(runs) == reply["total"]:
            return reply | {"runs": runs}
