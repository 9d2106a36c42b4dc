import os
import time

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture
def assert_ended():
    """Takes process ids, and waits, since a kill takes effect only when the process next gets a core."""

    def check(*pids):
        deadline = time.monotonic() + 20
        while running := [pid for pid in pids if os.path.exists(f"/proc/{int(pid)}/cwd")]:  # A zombie has no cwd.
            assert time.monotonic() < deadline, f"still running: {running}"
            time.sleep(0.01)

    return check
