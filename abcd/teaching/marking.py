"""Marking the files of answers that students download. The right picks come from new runs, never from a file."""

import csv
import io
import json
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, fields
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from abcd.teaching.assignment import Assignment, plain_id
from abcd.trace.csv_export import as_text

FORMAT, VERSION = "abcd-answers", 1
MOST_BYTES, MOST_ID_CHARACTERS = 100_000, 80
MOST_PAGE_BYTES = 50_000_000


@dataclass(frozen=True)
class Answers:
    """One student's file. `chosen` has a set of rectangles for each question."""

    file: str
    assignment: Assignment
    student: str
    name: str
    saved: datetime
    chosen: list[set[int]]

    def marks(self) -> list[float]:
        """As in Predict: the right picks, as a share of the right, the wrong and the missed together."""
        picks = [question.picks for question in self.assignment.questions_for(self.student)]
        return [len(chosen & right) / len(chosen | right) for chosen, right in zip(self.chosen, picks, strict=True)]


@dataclass(frozen=True)
class Marked:
    """`passed_over` says of each file that is not marked why it is not."""

    assignment: Assignment | None
    students: list[Answers]
    passed_over: dict[str, str]

    def to_csv(self) -> str:
        text, questions = io.StringIO(), self.assignment.questions if self.assignment else 0
        table = csv.writer(text, lineterminator="\n")
        table.writerow(["id", "name", "score", "out_of", *(f"q{k + 1}" for k in range(questions)), "file"])
        for one in self.students:
            marks = one.marks()
            numbers = [f"{round(number, 2):g}" for number in (sum(marks), questions, *marks)]
            table.writerow([as_text(one.student), as_text(one.name), *numbers, as_text(one.file)])
        return text.getvalue()


def _parsed(data: bytes | str) -> dict[str, Any]:
    try:
        found = json.loads(data)
    except (ValueError, RecursionError):
        raise ValueError("it is damaged or is not a file of answers, since it is not valid JSON") from None
    return found if isinstance(found, dict) else {}


def _assignment_in(written: Any) -> Assignment:
    names = [field.name for field in fields(Assignment)]
    if not isinstance(written, dict) or any(name not in written for name in names):
        raise ValueError("it does not say which assignment it answers")
    return Assignment(*(written[name] for name in names))


def read_assignment(path: Path) -> Assignment:
    """From the page that the students were given."""
    with path.open("rb") as file, suppress(ValueError, TypeError, KeyError):
        if request := re.search(rb' id="request">([^<]*)<', file.read(MOST_PAGE_BYTES)):
            return _assignment_in(_parsed(request[1])["options"]["assignment"])
    raise ValueError(f"{path} is not a page that `abcd assign` wrote")


def _text(written: dict[str, Any], field: str) -> str:
    text = written.get(field, "")
    if not isinstance(text, str) or len(text) > MOST_ID_CHARACTERS:
        raise ValueError(f"its {field} is not text of at most {MOST_ID_CHARACTERS} characters")
    if any(unicodedata.category(character) in ("Cc", "Cs", "Zl", "Zp") for character in text):
        raise ValueError(f"its {field} has a control character")
    return text


def _time(text: str) -> datetime:
    try:
        return datetime.fromisoformat(text).astimezone(UTC)
    except (ValueError, OverflowError):
        raise ValueError("it does not say when it was saved") from None


def _answers_in(written: dict[str, Any], file: str) -> Answers:
    assignment, student = _assignment_in(written.get("assignment")), _text(written, "id")
    answers = written.get("answers")
    if not plain_id(student):
        raise ValueError("it has no student ID")
    if not isinstance(answers, list) or len(answers) != assignment.questions:
        raise ValueError(f"it does not hold {assignment.questions} answers")
    for number, answer in enumerate(answers, 1):
        chosen = answer.get("chosen") if isinstance(answer, dict) else None
        if not isinstance(chosen, list) or any(type(one) is not int or one < 1 for one in chosen):
            raise ValueError(f"answer {number} is not a list of rectangles")
    if [answer.get("variant") for answer in answers] != assignment.variants_for(student):
        raise ValueError(f"its questions are not those that the ID {student!r} gets")
    chosen = [set(answer["chosen"]) for answer in answers]
    return Answers(file, assignment, student, _text(written, "name"), _time(_text(written, "saved")), chosen)


def read_answers(path: Path, file: str) -> Answers:
    """Raises ValueError, with the reason as a clause. `file` is the name to give it."""
    with path.open("rb") as opened:
        data = opened.read(MOST_BYTES + 1)
    if data.lstrip().startswith(b"<"):
        raise ValueError("it is a web page, not the file that “Download my answers” saves")
    if len(data) > MOST_BYTES:
        raise ValueError("it is too large to be a file of answers")
    written = _parsed(data)
    if written.get("format") != FORMAT:
        raise ValueError("it is not a file of answers")
    if written.get("version") != VERSION:
        raise ValueError(f"it has version {written.get('version')!r:.20}, and this release reads version {VERSION}")
    try:
        return _answers_in(written, file)
    except (ValueError, TypeError) as error:
        raise ValueError(f"it is damaged: {error}") from None


def _commonest_assignment(files: list[Answers]) -> Assignment | None:
    students = {(one.assignment, plain_id(one.student)) for one in files}
    ranked = Counter(assignment for assignment, _ in students).most_common(2)
    if len(ranked) == 2 and ranked[0][1] == ranked[1][1]:
        both = " as ".join(sorted(assignment.label for assignment, _ in ranked))
        raise ValueError(f"as many students answer {both}: say which to mark with --assignment PAGE")
    return ranked[0][0] if ranked else None


def files_in(folder: Path) -> list[Path]:
    """Course systems give each student a folder. Hidden files are an operating system's own."""
    files = (path for path in sorted(folder.rglob("*")) if path.is_file())
    return [path for path in files if not any(part.startswith(".") for part in path.relative_to(folder).parts)]


def mark(folder: Path, paths: Iterable[Path], assignment: Assignment | None = None) -> Marked:
    """With no `assignment`, it is the one that most students answer. A student's latest file counts."""
    files, passed_over = [], {}
    for path in paths:
        name = path.relative_to(folder).as_posix()
        name = name if name.isprintable() else repr(name)
        try:
            files.append(read_answers(path, name))
        except (ValueError, OSError) as error:
            passed_over[name] = getattr(error, "strerror", None) or str(error)
    assignment = assignment or _commonest_assignment(files)
    latest: dict[str, Answers] = {}
    # Of two copies, "a.json" is kept rather than "a (1).json".
    for one in sorted(files, key=lambda one: (one.saved, -len(one.file)), reverse=True):
        if one.assignment != assignment:
            passed_over[one.file] = f"it answers another assignment, {one.assignment.label}"
        elif (kept := latest.setdefault(plain_id(one.student), one)) is not one:
            how = "the same answers" if kept.chosen == one.chosen else "other answers"
            passed_over[one.file] = f"it repeats the ID {one.student!r}. The latest is {kept.file}, which has {how}"
    return Marked(assignment, [latest[key] for key in sorted(latest)], dict(sorted(passed_over.items())))
