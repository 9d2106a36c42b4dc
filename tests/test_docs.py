"""Every example in the manual runs, in the order of its page, and every link between pages leads somewhere.

A Python block whose first line is a comment such as `# model.py` is saved as that file.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^( *)```(\w*)\n(.*?)^ *```$", re.MULTILINE | re.DOTALL)
# tests/browser serves the app. Here its command does everything but that.
OPENING = """
import abcd.cli, abcd.cli.app
abcd.cli.app._serve = lambda *arguments, **keywords: 0
def _command(words):
    assert abcd.cli.main(words) == 0, words
"""


def commands(block):
    """The calls of `abcd`. Installing, testing and benchmarks are the work of .ci/run and of benchmarks/."""
    for line in block.replace("\\\n", " ").splitlines():
        for part in line.split(" && "):
            words = shlex.split(part, comments=True)
            if words[:1] == ["abcd"] and "--site" not in words:  # tests/browser builds both kinds of site.
                yield words[1:]


def examples(page):
    for indent, language, block in BLOCK.findall(page.read_text(encoding="utf-8")):
        block = re.sub(f"^{indent}", "", block, flags=re.MULTILINE)
        if language == "python" and (name := re.match(r"# (\S+\.py)\n", block)):
            yield f"__import__('pathlib').Path({name[1]!r}).write_text({block!r}, encoding='utf-8')"
        elif language == "python":
            yield block
        elif language == "sh":
            yield from (f"_command({words!r})" for words in commands(block))


@pytest.mark.parametrize("page", [page for page in PAGES if any(examples(page))], ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path, lack):
    script = "\n".join([OPENING, *examples(page)])
    if "ngspice" in script and not shutil.which("ngspice"):
        lack("ngspice")
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr[-3000:]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text(encoding="utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_and_named_path_exists(page):
    text = BLOCK.sub("", page.read_text(encoding="utf-8"))
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", re.sub("`[^`]*`", "", text)):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"
    for path in re.findall(r"[` ]((?:abcd|tests|benchmarks|examples|testfuncs)/[\w/.-]*[\w/])`", text):
        assert (ROOT / path).exists() or "/cache" in path, path


def test_the_readme_leads_to_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []
