"""Make what a later release wrote into something that this one can show."""

from dataclasses import replace

from abcd import events as ev
from abcd.core.result import REASONS
from abcd.trace.format.codec import placeholder
from abcd.trace.format.consistency import WORD
from abcd.trace.subject import Subject

PHASES = ("start", "coordinates", "sqp", "blocks", "global", "local")
RULES = ("rank", "gain", "promote")
SUBJECTS = ("catalogue", "formula", "python", "log")
KINDS = ("real", "log", "int", "log-int", "step-int", "choice")


def known_subject(subject: Subject) -> Subject:
    return subject if subject.kind in SUBJECTS else replace(subject, kind="python")


def known_event(event: ev.Event) -> ev.Event:
    """The event itself, unless it uses a word or a kind of setting that this release does not have."""
    match event:
        case ev.Started():
            settings = {name: value if _plain(value) else "unknown" for name, value in event.settings.items()}
            kinds = tuple(kind if kind in KINDS else "real" for kind in event.kinds)
            if kinds != event.kinds:  # The run can be shown, but must not be taken for one that can be made here.
                settings["variables"] = "unknown"
            return replace(event, settings=settings, kinds=kinds)
        case ev.Switched() if event.phase not in PHASES:
            return ev.Noted(f"{event.reason}, so the method switches to {event.phase!r:.40}.", "unknown-event")
        case ev.Weighed() if event.rule not in RULES:
            return placeholder(event.rule)
        case ev.Stopped() if event.reason not in REASONS:
            return replace(event, reason="other")
    return event


def _plain(value: object) -> bool:
    return bool(WORD.fullmatch(value)) if isinstance(value, str) else isinstance(value, int | float)


def evaluations_alone(events: list[ev.Event]) -> list[ev.Event]:
    """For a run whose rectangles cannot be followed, because an event that made some of them is unknown."""

    def reduced(event: ev.Event) -> ev.Event:
        if isinstance(event, ev.Sampled):
            return replace(event, purpose="start") if event.purpose == "centre" else event
        keeps = isinstance(event, ev.Started | ev.Switched | ev.Noted | ev.Stopped)
        return event if keeps else placeholder(type(event).__name__)

    return list(map(reduced, events))
