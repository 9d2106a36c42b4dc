"""Our own routes, on a real server."""

import http.client
import select
import time
from contextlib import ExitStack, closing
from urllib.parse import urlsplit

import psutil
import pytest

LIGHT = "/abcd-scripts/run?function=branin&method=direct&max_evals=50"
HEAVY = "/abcd-scripts/run?function=rastrigin&n=10&method=abcd-plus&max_evals=200000"


def sent(app, path, method="GET", **headers):
    connection = http.client.HTTPConnection(urlsplit(app).netloc, timeout=60)
    connection.request(method, path, "{}" if method == "POST" else None, headers)
    return closing(connection)


def status(*request, **headers):
    with sent(*request, **headers) as connection:
        return connection.getresponse().status


@pytest.mark.parametrize(
    ("path", "method"), [(LIGHT, "GET"), ("/abcd-scripts/live", "POST"), ("/abcd-scripts/player.js", "GET")]
)
def test_a_route_answers_only_the_origins_that_get_a_page(app, path, method):
    for headers in ({}, {"Origin": app}, {"Referer": f"{app}/lecture", "Sec-Fetch-Site": "same-origin"}):
        assert status(app, path, method, **headers) == 200
    for headers in (
        {"Origin": "http://course.invalid"},
        {"Origin": "null"},
        {"Referer": "http://course.invalid/week"},
        {"Sec-Fetch-Site": "cross-site"},
    ):
        assert status(app, path, method, **headers) == 403


def test_heavy_requests_hold_up_no_page_and_end_when_their_visitors_leave(app):
    (server,) = [one for one in psutil.Process().children() if str(urlsplit(app).port) in one.cmdline()]
    with ExitStack() as stack:
        waiting = [stack.enter_context(sent(app, HEAVY)) for _ in range(45)]
        assert [status(app, path) for path in ("/", "/favicon.png", "/abcd-scripts/player.js", LIGHT)] == [200] * 4
        assert not select.select([one.sock for one in waiting], [], [], 0)[0], "those were answered first"
    while server.cpu_percent(0.5) > 10:
        pass
    with sent(app, HEAVY) as again:
        time.sleep(0.5)
        assert not select.select([again.sock], [], [], 0)[0], "the run was not finished for nobody"
