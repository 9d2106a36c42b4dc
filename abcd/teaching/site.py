"""The lesson and the gallery as plain files. Each page stands alone, and every link is relative."""

from dataclasses import replace
from html import escape
from pathlib import Path

from abcd.teaching.gallery import cards
from abcd.teaching.lesson import CHAPTERS
from abcd.trace.format.file import write_whole
from abcd.views.show import page, show


def _chapter_file(number: int) -> str:
    return "index.html" if number == 1 else f"chapter-{number}.html"


def _navigation(current: str) -> str:
    places = {f"Lesson {k}" if k == 1 else str(k): _chapter_file(k) for k in range(1, len(CHAPTERS) + 1)}
    links = (
        f'<a href="{name}"{" aria-current=page" * (name == current)}>{text}</a>'
        for text, name in (places | {"Gallery": "gallery.html"}).items()
    )
    return f"<nav><b>ABCD Explorer</b>{''.join(links)}</nav>"


def build_site(folder: Path) -> None:
    def write(name: str, title: str, request: str, words: str) -> None:
        write_whole(folder / name, page(title, request, _navigation(name) + words).encode())

    folder.mkdir(parents=True, exist_ok=True)
    for number, chapter in enumerate(CHAPTERS, 1):
        title = f"{number}. {chapter.title}"
        words = "".join(f"<p>{escape(text)}</p>" for text in chapter.paragraphs)
        onward = _chapter_file(number + 1) if number < len(CHAPTERS) else "gallery.html"
        task = f'<p><b>Try it.</b> {escape(chapter.task)}</p><a href="{onward}">Next</a>'
        aside = f"<aside><h1>{escape(title)}</h1>{words}{task}</aside>"
        write(_chapter_file(number), title, chapter.request(in_app=False), aside)
    shown = cards(lambda exhibit: f"run-{exhibit.name}.html")
    write("gallery.html", "Gallery", show("gallery", shown), "<h1>Gallery</h1>")
    for card in shown:
        words = f"<h1>{escape(card.label)}</h1><p>{escape(card.text)}</p>"
        write(card.link, card.label, show("player", [replace(card, step=None)]), words)
