"""The progress bar of `abcd run`, on standard error."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from abcd.core.digits import for_console, short
from abcd.core.optional import OptimizeResult

SECONDS_BETWEEN_LOG_LINES = 30


class Bar:
    def __init__(self, meter: Any) -> None:
        self._meter = meter

    def count_one(self) -> None:
        """A slow function moves the bar within a batch too."""
        self._meter.update()

    def show(self, intermediate_result: OptimizeResult) -> None:
        self._meter.set_postfix_str(f"best {for_console(short(intermediate_result.fun, 7))}", refresh=False)
        self._meter.update(intermediate_result.nfev - self._meter.n)


@contextmanager
def progress(budget: int | None, quiet: bool) -> Iterator[Bar]:
    from tqdm import tqdm  # Not needed for --help.

    pause = 0.1 if sys.stderr.isatty() else SECONDS_BETWEEN_LOG_LINES
    tqdm.monitor_interval = 0  # Its thread must not be there when workers are forked.
    with tqdm(total=budget, unit=" evals", disable=quiet, mininterval=pause, miniters=1, dynamic_ncols=True) as meter:
        yield Bar(meter)
