"""Requests to the session, as each host would pass them on."""

import base64
import gzip
import json
import struct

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


def sentences_of(answer):
    whole = gzip.decompress(base64.b64decode(json.loads(answer["show"])["runs"][0]["scene"]))
    return json.loads(whole[8 : 8 + struct.unpack("<Q", whole[:8])[0]])["steps"]["sentence"]
