"""Learn and Teach as plain files. Every link is relative."""

from html import escape
from pathlib import Path

from abcd.teaching import gallery, learn, lecture
from abcd.teaching.assignment import Assignment
from abcd.teaching.story import recorded
from abcd.trace.format.file import write_whole
from abcd.views.show import PLOTLY, Shown, packed, page, plotly_script, show

LEARN, EXPLORER, LECTURE, HOMEWORK = learn.TOUR.file, "explorer.html", "lecture.html", "homework.html"
FIGURE, RECORDER = "figure.html", "live/record.js"


def _links(pages: dict[str, str], current: str) -> str:
    return "".join(
        f'<a href="{name}"{" aria-current=page" if name == current else ""}>{text}</a>' for text, name in pages.items()
    )


def navigation(current: str, live: bool) -> str:
    """Only a `live` site has an explorer."""
    pages = {"Learn": LEARN, "Explore": EXPLORER, "Teach": LECTURE}
    if not live:
        del pages["Explore"]
    return f"<nav><b>ABCD Explorer</b>{_links(pages, current)}</nav>"


def _parts_of_teach(current: str) -> str:
    links = _links({"Lecture": LECTURE, "Homework": HOMEWORK}, current)
    return f'<nav class="abcd-parts" aria-label="Contents">{links}</nav>'


def figure_page(beside: dict[str, str]) -> str:
    """It shows the picture that its address names, alone. The app serves it too."""
    return page("ABCD Explorer", show("figure", []), beside=beside)


def build_site(folder: Path, live: bool = False) -> None:
    """The pages of a `live` site link to an explorer, which is not written here."""
    explorer = EXPLORER if live else ""
    beside = {"plotly": PLOTLY, "lecture": LECTURE, "explorer": explorer, "recorder": RECORDER if live else ""}

    def write(name: str, title: str, request: str, *, under: str, words: str = "") -> None:
        text = page(title, request, before=navigation(under, live) + words, beside=beside)
        write_whole(folder / name, text.encode())

    folder.mkdir(parents=True, exist_ok=True)
    write_whole(folder / PLOTLY, plotly_script().read_bytes())
    if live:
        write_whole(folder / FIGURE, figure_page(beside).encode())
    for part in learn.PARTS:
        write(part.file, f"{part.title} · ABCD Explorer", learn.request(part, explorer), under=LEARN)
    for exhibit in gallery.EXHIBITS:
        run = Shown(packed(recorded(exhibit.spec)), step=exhibit.step)
        change = f' <a href="{escape(exhibit.link(explorer))}">Open in the explorer</a>' if live else ""
        heading = f'<h1><a href="{learn.GALLERY.file}">Gallery</a> › {escape(exhibit.title)}</h1>'
        request = show("player", [run], view=exhibit.view, run=exhibit.spec.query)
        write(
            exhibit.file, exhibit.title, request, under=LEARN, words=f"{heading}<p>{escape(exhibit.text)}{change}</p>"
        )
    write(LECTURE, "Lecture", lecture.request(), under=LECTURE, words=_parts_of_teach(LECTURE))
    write(HOMEWORK, "Homework", Assignment().request(), under=LECTURE, words=_parts_of_teach(HOMEWORK))
