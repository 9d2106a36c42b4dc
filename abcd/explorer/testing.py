"""The test of the answer of the run on screen."""

import time
from collections.abc import Callable
from contextlib import nullcontext

from abcd.api.trace import Trace
from abcd.diagnosis.answer.examination import Examination
from abcd.diagnosis.answer.findings import with_test
from abcd.diagnosis.case import Case, Finding
from abcd.events import Array
from abcd.explorer.host import Host
from abcd.explorer.making import SLICE_SECONDS
from abcd.explorer.work import Work
from abcd.views.scene.answer import tested
from abcd.views.scene.packing import pack

HEAVY_TEST = 1000  # Evaluations.


def examined(
    host: Host, trace: Trace, values_at: Callable[[Array], Work[list[float]]]
) -> Work[tuple[list[Finding], str]]:
    """All the findings, and the test as it is packed for the player."""
    test = Examination(Case(trace))
    most, pause_at, values = test.vicinity.budget, 0.0, None
    with host.turn() if most > HEAVY_TEST else nullcontext():
        while (x := test.next_points(values)) is not None:
            values = yield from values_at(x)
            if time.monotonic() > pause_at:
                spent = test.vicinity.spent
                if (
                    yield {
                        "text": f"Testing the answer: {spent:,} of up to {most:,} evaluations",
                        "share": spent / most,
                    }
                ):
                    raise ValueError("You stopped the test")
                if reason := host.pause():
                    raise ValueError(f"The test is too long. {reason} trace.diagnose(f) has no such limit")
                pause_at = time.monotonic() + SLICE_SECONDS
    findings = with_test(test)
    return findings, pack(tested(test, findings))
