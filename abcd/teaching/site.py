"""The tour, the lesson, the gallery, a lecture and an assignment as plain files. Every link is relative."""

from html import escape
from pathlib import Path

from abcd.teaching import gallery, lecture, tour
from abcd.teaching.assignment import Assignment
from abcd.teaching.lesson import CHAPTERS
from abcd.teaching.story import recorded
from abcd.trace.format.file import write_whole
from abcd.views.show import LECTURE_PAGE, PLOTLY, Shown, packed, page, plotly_script, show

GALLERY_PAGE, HOMEWORK_PAGE = "gallery.html", "homework.html"


def _run_file(exhibit: gallery.Exhibit) -> str:
    return f"run-{exhibit.name}.html"


def _navigation(current: str) -> str:
    chapters = {str(chapter.number or "Lesson"): chapter.file for chapter in CHAPTERS}
    others = {"Gallery": GALLERY_PAGE, "Lecture": LECTURE_PAGE, "Homework": HOMEWORK_PAGE}
    links = (
        f'<a href="{name}"{" aria-current=page" * (name == current)}>{text}</a>'
        for text, name in {"Tour": "index.html", **chapters, **others}.items()
    )
    return f"<nav><b>ABCD Explorer</b>{''.join(links)}</nav>"


def build_site(folder: Path) -> None:
    def write(name: str, title: str, request: str, words: str = "") -> None:
        write_whole(folder / name, page(title, request, _navigation(name) + words, in_site=True).encode())

    folder.mkdir(parents=True, exist_ok=True)
    write_whole(folder / PLOTLY, plotly_script().read_bytes())
    write("index.html", "ABCD Explorer", tour.request(False, {"Lesson": CHAPTERS[0].file, "Gallery": GALLERY_PAGE}))
    for chapter, onward in zip(CHAPTERS, [*(later.file for later in CHAPTERS[1:]), GALLERY_PAGE], strict=True):
        words = "".join(f"<p>{escape(text)}</p>" for text in chapter.paragraphs)
        task = f'<p><b>Try it.</b> {escape(chapter.task)}</p><a href="{onward}">Next</a>'
        aside = f"<aside><h1>{escape(chapter.heading)}</h1>{words}{task}</aside>"
        write(chapter.file, chapter.heading, chapter.request(in_app=False), aside)
    write(GALLERY_PAGE, "Gallery", gallery.request(_run_file), "<h1>Gallery</h1>")
    for exhibit in gallery.EXHIBITS:
        run = Shown(packed(recorded(exhibit.spec)), step=exhibit.step)
        words = f"<h1>{escape(exhibit.title)}</h1><p>{escape(exhibit.text)}</p>"
        request = show("player", [run], view=exhibit.view, run=exhibit.spec.query)
        write(_run_file(exhibit), exhibit.title, request, words)
    write(LECTURE_PAGE, "Lecture", lecture.request())
    homework = Assignment()
    write(HOMEWORK_PAGE, homework.title, homework.request(), f"<h1>{homework.title}</h1>")
