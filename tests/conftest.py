import os
import signal
import time

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")
signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job starts with Ctrl-C ignored.
LACKING = "This computer lacks "


@pytest.fixture(scope="session")
def lack():
    """Skips a test for want of a program. Under ABCD_TEST_ALL, which CI sets, that is a failure."""
    return lambda what: (pytest.fail if os.environ.get("ABCD_TEST_ALL") else pytest.skip)(LACKING + what)


def pytest_terminal_summary(terminalreporter):
    reasons = [report.longrepr[2] for report in terminalreporter.stats.get("skipped", [])]
    if lacking := [reason.partition(LACKING)[2] for reason in reasons if LACKING in reason]:
        terminalreporter.write_line(
            f"{LACKING}{' and '.join(sorted(set(lacking)))}, so {len(lacking)} of the tests were skipped. "
            "See Checks in docs/development.md."
        )


@pytest.fixture
def assert_ended():
    """Takes process ids, and waits, since a kill takes effect only when the process next gets a core."""

    def check(*pids):
        deadline = time.monotonic() + 20
        while running := [pid for pid in pids if os.path.exists(f"/proc/{int(pid)}/cwd")]:  # A zombie has no cwd.
            assert time.monotonic() < deadline, f"still running: {running}"
            time.sleep(0.01)

    return check
