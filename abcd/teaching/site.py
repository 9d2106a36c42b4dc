"""The tour, the lesson and the gallery as plain files. Every link is relative."""

from html import escape
from pathlib import Path

from abcd.teaching import gallery, tour
from abcd.teaching.lesson import CHAPTERS
from abcd.teaching.story import recorded
from abcd.trace.format.file import write_whole
from abcd.views.show import PLOTLY, Shown, packed, page, plotly_script, show


def _chapter_file(number: int) -> str:
    return f"chapter-{number}.html"


def _run_file(exhibit: gallery.Exhibit) -> str:
    return f"run-{exhibit.name}.html"


def _navigation(current: str) -> str:
    chapters = {f"Lesson {k}" if k == 1 else str(k): _chapter_file(k) for k in range(1, len(CHAPTERS) + 1)}
    links = (
        f'<a href="{name}"{" aria-current=page" * (name == current)}>{text}</a>'
        for text, name in {"Tour": "index.html", **chapters, "Gallery": "gallery.html"}.items()
    )
    return f"<nav><b>ABCD Explorer</b>{''.join(links)}</nav>"


def build_site(folder: Path) -> None:
    def write(name: str, title: str, request: str, words: str = "") -> None:
        write_whole(folder / name, page(title, request, _navigation(name) + words, plotly_beside=True).encode())

    folder.mkdir(parents=True, exist_ok=True)
    write_whole(folder / PLOTLY, plotly_script().read_bytes())
    write("index.html", "ABCD Explorer", tour.request(False, {"Lesson": _chapter_file(1), "Gallery": "gallery.html"}))
    for number, chapter in enumerate(CHAPTERS, 1):
        title = f"{number}. {chapter.title}"
        words = "".join(f"<p>{escape(text)}</p>" for text in chapter.paragraphs)
        onward = _chapter_file(number + 1) if number < len(CHAPTERS) else "gallery.html"
        task = f'<p><b>Try it.</b> {escape(chapter.task)}</p><a href="{onward}">Next</a>'
        aside = f"<aside><h1>{escape(title)}</h1>{words}{task}</aside>"
        write(_chapter_file(number), title, chapter.request(in_app=False), aside)
    write("gallery.html", "Gallery", gallery.request(_run_file), "<h1>Gallery</h1>")
    for exhibit in gallery.EXHIBITS:
        run = Shown(packed(recorded(exhibit.spec)), step=exhibit.step)
        words = f"<h1>{escape(exhibit.title)}</h1><p>{escape(exhibit.text)}</p>"
        write(_run_file(exhibit), exhibit.title, show("player", [run], view=exhibit.view), words)
