"""What the player asks of the server: Continue, a finding's Try, and a dragged start or eps."""

from abcd.hosts.streamlit.explorer.visit import Cue, Visit
from abcd.hosts.streamlit.runs import Progress, continued, prepare
from abcd.hosts.streamlit.widgets import take_action, warn
from abcd.runs.changes import can_continue, dragged, tried
from abcd.runs.reading import as_sentence

ACTIONS = ("more", "attempt", "change", "refresh")


def answer_player(visit: Visit, progress: Progress) -> None:
    name, value = take_action()
    spec = visit.shown
    if name in ("", "refresh") or spec is None:
        return
    visit.answers += 1
    visit.cue = Cue()
    try:
        if name == "change":
            visit.open(dragged(spec, value))
        elif name == "more" and can_continue(spec, prepare(spec, progress).trace):
            visit.open(continued(spec, progress), continued=True)
        elif name == "attempt":
            changed, messages = tried(spec, prepare(spec, progress).trace, value)
            visit.open(changed, step="end", messages=messages)
    except (ValueError, TypeError) as error:
        warn([f"The app cannot try that: {as_sentence(error)}"])
