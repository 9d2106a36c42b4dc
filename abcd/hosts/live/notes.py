"""What the traces of a study do not tell, kept beside them so that the same command can carry on."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path

import numpy as np

from abcd.trace.format.file import write_whole
from abcd.trace.record import Record

FORMAT = 1


@dataclass
class RunNote:
    """`tried` is the k of its file, loss.try-k.trace, or 0 for the first run. `retried` counts calls with no value."""

    tried: int = 0
    label: str = ""
    skips: bool = False
    retried: int = 0


@dataclass
class Notes:
    """`constraints` are those in Python, which a trace cannot name.

    `evaluation` is one of the first run's, x and then f. If the trace lacks it, another run has taken that file.
    """

    constraints: list[str] = field(default_factory=list)
    runs: list[RunNote] = field(default_factory=lambda: [RunNote()])
    evaluation: list[float] = field(default_factory=list)

    def save(self, trace: Path) -> None:
        if self.constraints or self.runs != [RunNote()]:
            write_whole(notes_path(trace), json.dumps({"format": FORMAT, **asdict(self)}, indent=1).encode())
        else:
            notes_path(trace).unlink(missing_ok=True)


def notes_path(trace: Path) -> Path:
    return trace.with_name(f"{trace.name}.study.json")


def latest_evaluation(record: Record) -> list[float]:
    rows = np.flatnonzero(np.isfinite(record.f))
    return [*record.x[rows[-1]].tolist(), float(record.f[rows[-1]])] if len(rows) else []


def read_notes(trace: Path, record: Record) -> Notes:
    """Empty ones if there are none for this `record`, which is the run in that file."""
    path = notes_path(trace)
    if not path.exists():
        return Notes()
    try:
        given = json.loads(path.read_bytes())
        runs = [RunNote(int(r["tried"]), str(r["label"]), bool(r["skips"]), int(r["retried"])) for r in given["runs"]]
        notes = Notes(list(given["constraints"]), runs or [RunNote()], list(given["evaluation"]))
    except (ValueError, TypeError, LookupError) as error:
        raise OSError(f"{path.name} is damaged ({error!r:.80}); delete it to go on without its Try runs") from None
    is_held = not notes.evaluation or notes.evaluation in np.column_stack([record.x, record.f]).tolist()
    return notes if is_held else Notes()
