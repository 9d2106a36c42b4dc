"""The sentences of ABCD's last phase, which count its blocks from 1."""

import math
from collections.abc import Callable
from itertools import combinations

from abcd import events as ev
from abcd.core.digits import short
from abcd.trace.record import Record
from abcd.trace.sense import in_sense
from abcd.views.narration.numbers import counted


class Blocks:
    """`begun` is true from the switch to blocks."""

    def __init__(self, record: Record, names: Callable[[ev.Indexes], str], value: Callable[[float], str]) -> None:
        self._record, self._names, self._value = record, names, value
        self.begun, self.number = False, 0
        self._spent = 0  # By the latest block.
        self._stalled: list[ev.Indexes] = []  # The blocks that the stall counter holds.

    def follow(self, event: ev.Event) -> None:
        if isinstance(event, ev.Switched):
            self.begun, self.number = event.phase == "blocks", 0
        elif isinstance(event, ev.SubproblemBegan) or (isinstance(event, ev.SubproblemEnded) and event.repeated):
            self.number, self._spent = self.number + 1, 0
        elif isinstance(event, ev.Sampled):
            self._spent += len(event.f)
        if isinstance(event, ev.SubproblemEnded):
            self._stalled = [*self._stalled, event.axes][-event.stalls :] if event.stalls else []

    def _heading(self, axes: ev.Indexes) -> str:
        orders = {"random": ", drawn at random", "sequential": ", the next in order"}
        has_choice = len(axes) < len(self._record.space.free)
        how = orders.get(str(self._record.started.settings.get("order2")), "") if has_choice else ""
        return f"Block {self.number:,}: {self._names(axes)}{how}."

    def began(self, event: ev.SubproblemBegan) -> str:
        rest = ", with the rest held still" if len(event.axes) < len(self._record.space.free) else ""
        searched = "them together" if len(event.axes) > 1 else "it"
        return f"{self._heading(event.axes)} DIRECT searches {searched}{rest}. {event.reason}".strip()

    def ended(self, event: ev.SubproblemEnded) -> str:
        f, spent = self._value(event.f), f"In {counted(self._spent, 'evaluation')} DIRECT"
        if event.repeated:
            outcome = "It was already solved from this point, so it costs and gains nothing"
        elif event.decrease == math.inf:
            outcome = f"{spent} found the first finite value, {f}"
        elif event.decrease > 0:
            outcome = f"{spent} gained {short(event.decrease)}, and f is now {f}"
        else:
            outcome = f"{spent} found nothing {in_sense('below', self._record.sign)} {f}"
        stall = f": stall {event.stalls} of {event.patience}" if event.stalls and event.patience else ""
        return f"{self._heading(event.axes)} {outcome}{stall}."

    def stalled(self, event: ev.Stopped) -> str:
        """How much of the choice the last blocks had tried."""
        small, count = short(event.facts["small"], 6), len(self._stalled)
        told = f"{count:,} blocks in a row" if count > 1 else "The last block"
        told += f" gained no more than {small}, so {self._record.method.title} stops"
        tried = len({pair for axes in self._stalled for pair in combinations(axes, 2)})
        pairs = math.comb(len(self._record.space.free), 2)
        if not tried or pairs == 1:
            return f"{told}."
        share = "all" if tried == pairs else f"{tried:,} of the"
        return f"{told}. {'They' if count > 1 else 'It'} drew {share} {pairs:,} pairs."
