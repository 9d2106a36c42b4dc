"""The parts of Learn, in their order: the tour, the lesson's chapters and the gallery."""

from dataclasses import dataclass

from abcd.teaching import gallery, tour
from abcd.teaching.lesson import CHAPTERS
from abcd.teaching.story import APP, tell


@dataclass(frozen=True)
class Part:
    """The app's address names it by `chapter`, and the static site has it in `file`."""

    title: str
    chapter: str
    file: str


TOUR = Part("Tour", chapter="", file="index.html")
LESSON = [Part(one.heading, chapter=str(k), file=f"chapter-{k}.html") for k, one in enumerate(CHAPTERS)]
GALLERY = Part("Gallery", chapter="gallery", file="gallery.html")
PARTS = (TOUR, *LESSON, GALLERY)


def _link(part: Part, in_app: bool) -> str:
    if not in_app:
        return part.file
    return f"?chapter={part.chapter}" if part.chapter else "?"


def request(part: Part, explorer: str) -> str:
    """One part, with the table of contents. Only its own runs are made."""
    in_app = explorer == APP
    parts = [{"title": one.title, "link": _link(one, in_app)} for one in PARTS]
    contents = {"parts": parts, "current": PARTS.index(part)}
    if part == TOUR:
        return tell(tour.scenes(), explorer, contents=contents, purpose=tour.PURPOSE)
    if part == GALLERY:
        return gallery.request(lambda exhibit: exhibit.link() if in_app else exhibit.file, contents)
    chapter = CHAPTERS[LESSON.index(part)]
    words = {"heading": chapter.heading, "paragraphs": chapter.paragraphs, "task": chapter.task}
    return tell(chapter.scenes(), explorer, contents=contents, chapter=words)
