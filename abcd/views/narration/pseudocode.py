"""The line of a method's pseudo-code that an event lights."""

from abcd.core.method import Code
from abcd.events import Event, Noted, Reused, Sampled


class Listing:
    def __init__(self, code: Code) -> None:
        self.lines = [text for text, _ in code]
        self._by_cue = {cue: line for line, (_, cues) in enumerate(code) for cue in cues.split()}

    def line_of(self, phase: str, event: Event) -> int:
        cue = event.purpose if isinstance(event, Sampled) else type(event).__name__
        if isinstance(event, Noted) and event.simplex:
            cue = event.cause
        keys = [f"{phase}:{cue}", cue, f"{phase}:*"]
        if isinstance(event, Reused):
            keys.append(event.purpose)
        return next((self._by_cue[key] for key in keys if key in self._by_cue), -1)
