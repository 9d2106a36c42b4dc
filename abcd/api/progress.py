"""`progress=True`: a bar of the evaluations, with the best value so far."""

import math
import sys
from collections.abc import Iterator
from typing import Any

from abcd.core.digits import for_console
from abcd.core.driver import Search
from abcd.core.jobs import progress_bar
from abcd.events import Array, Event, Sampled, Stopped
from abcd.trace.means import with_error

SECONDS_BETWEEN_UPDATES, SECONDS_BETWEEN_LOG_LINES = 0.1, 30


def _new_bar(total: int | None) -> Any:
    is_watched = sys.stderr.isatty() or "ipykernel" in sys.modules
    pause = SECONDS_BETWEEN_UPDATES if is_watched else SECONDS_BETWEEN_LOG_LINES
    return progress_bar(total=total, unit=" evals", mininterval=pause, dynamic_ncols=True)


def _best_so_far(search: Search) -> str:
    value = search.best()[1]
    if not math.isfinite(value):
        return "no finite value yet"
    if getattr(value, "violation", 0.0):
        return "no feasible point yet"
    error = search.gate.error if search.settings.expects_noise else None
    return f"best {search.started.objective or 'f'} {for_console(with_error(value, error))}"


class Progress:
    """The bar appears once the run is driven, so bad input fails before it. It stays open between tells."""

    def __init__(self) -> None:
        self._bar: Any = None

    def following(self, events: Iterator[Event], search: Search) -> Iterator[Event]:
        if self._bar is None:
            self._bar = _new_bar(search.started.max_evals)
        try:
            for event in events:
                if isinstance(event, Sampled):
                    self._bar.set_postfix_str(_best_so_far(search), refresh=False)
                    self._bar.update(search.gate.spent - self._bar.n)
                elif isinstance(event, Stopped):
                    self.close()
                yield event
        except BaseException:
            self.close()
            raise

    def count_value(self, _x: Array, _f: float) -> None:
        """A slow function moves the bar within a batch too."""
        self._bar.update()

    def close(self) -> None:
        bar, self._bar = self._bar, None
        if bar is not None:
            bar.close()
