"""The tour, the lesson, the gallery, a lecture and an assignment as plain files. Every link is relative."""

from html import escape
from pathlib import Path

from abcd.teaching import gallery, lecture, tour
from abcd.teaching.assignment import Assignment
from abcd.teaching.lesson import CHAPTERS, Chapter
from abcd.teaching.story import link_to, recorded
from abcd.trace.format.file import write_whole
from abcd.views.show import PLOTLY, Shown, packed, page, plotly_script, show

TOUR, EXPLORER, GALLERY, LECTURE, HOMEWORK = (
    f"{name}.html" for name in ("index", "explorer", "gallery", "lecture", "homework")
)
RECORDER = "live/record.js"


def _run_file(exhibit: gallery.Exhibit) -> str:
    return f"run-{exhibit.name}.html"


def _links(pages: dict[str, str], current: str) -> str:
    return "".join(
        f'<a href="{name}"{" aria-current=page" * (name == current)}>{text}</a>' for text, name in pages.items()
    )


def navigation(current: str, live: bool) -> str:
    """Only a `live` site has an explorer."""
    pages = {"Tour": TOUR} | ({"Explorer": EXPLORER} if live else {})
    pages |= {"Lesson": CHAPTERS[0].file, "Gallery": GALLERY, "Lecture": LECTURE, "Homework": HOMEWORK}
    return f"<nav><b>ABCD Explorer</b>{_links(pages, current)}</nav>"


def _words_of(chapter: Chapter) -> str:
    """page.css puts the picture beside them, or on a phone between the title and the rest."""
    contents = _links({str(one.number): one.file for one in CHAPTERS}, chapter.file)
    paragraphs = "".join(f"<p>{escape(text)}</p>" for text in chapter.paragraphs)
    onward = GALLERY if chapter == CHAPTERS[-1] else CHAPTERS[chapter.number + 1].file
    return (
        f'<header><nav aria-label="Chapters">{contents}</nav><h1>{escape(chapter.heading)}</h1></header>'
        f'<aside>{paragraphs}<p><b>Try it.</b> {escape(chapter.task)}</p><a href="{onward}">Next</a></aside>'
    )


def build_site(folder: Path, live: bool = False) -> None:
    """The pages of a `live` site link to an explorer, which is not written here."""
    explorer = EXPLORER if live else ""
    beside = {"plotly": PLOTLY, "lecture": LECTURE, "explorer": explorer, "recorder": RECORDER * live}

    def write(name: str, title: str, request: str, words: str = "", under: str = "") -> None:
        write_whole(folder / name, page(title, request, navigation(under or name, live) + words, "", beside).encode())

    folder.mkdir(parents=True, exist_ok=True)
    write_whole(folder / PLOTLY, plotly_script().read_bytes())
    onward = (
        {"Explore": explorer, "Lesson": CHAPTERS[0].file} if live else {"Lesson": CHAPTERS[0].file, "Gallery": GALLERY}
    )
    write(TOUR, "ABCD Explorer", tour.request(explorer, onward))
    for chapter in CHAPTERS:
        write(chapter.file, chapter.heading, chapter.request(explorer), _words_of(chapter), CHAPTERS[0].file)
    write(GALLERY, "Gallery", gallery.request(_run_file), "<h1>Gallery</h1>")
    for exhibit in gallery.EXHIBITS:
        run = Shown(packed(recorded(exhibit.spec)), step=exhibit.step)
        link = escape(link_to(exhibit.spec, exhibit.step, exhibit.view, explorer))
        change = f' <a href="{link}">Open in the explorer</a>' if live else ""
        words = f"<h1>{escape(exhibit.title)}</h1><p>{escape(exhibit.text)}{change}</p>"
        request = show("player", [run], view=exhibit.view, run=exhibit.spec.query)
        write(_run_file(exhibit), exhibit.title, request, words, GALLERY)
    write(LECTURE, "Lecture", lecture.request())
    homework = Assignment()
    write(HOMEWORK, homework.title, homework.request(), f"<h1>{homework.title}</h1>")
