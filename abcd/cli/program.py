"""An external program as the function: `--command "sim {a} {b}"`."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import weakref
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

from abcd.cli import quoting
from abcd.cli.output import NoValueError, read_all, read_labelled, read_value
from abcd.core.child import end_process_tree
from abcd.core.outputs import OutputError, names_of
from abcd.core.runner import ending_words
from abcd.core.space import Space
from abcd.core.values import FunctionError
from abcd.core.variables import numbered_names
from abcd.events import Array, Outputs

SHELL_WORD = re.compile(r"\|\|?|&&?|;|\d?>>?(&\d)?|<")
OUTPUT_READ, OUTPUT_SEARCHED = 2**16, 2**24  # Bytes from the end: for the last number, and for a label.


class LabelError(FunctionError, OutputError):
    """A failure of the program, which keeps the outputs that could be read."""


def _tail(stream: IO[bytes], size: int) -> str:
    stream.seek(max(0, stream.seek(0, os.SEEK_END) - size))
    return stream.read().decode(errors="replace")


def _words(command: str, templates: Sequence[str]) -> list[str]:
    """A call runs in another folder, so a word that names a file in this one becomes its full path."""
    try:
        words = quoting.split(command)
    except ValueError as error:
        raise ValueError(f"--command cannot be split into words: {str(error).lower()}") from None
    if not words:
        raise ValueError('--command is empty; give one such as "sim {a} {b}"')
    for word in filter(SHELL_WORD.fullmatch, words):
        raise ValueError(f"--command runs no shell, so {word} would be an ordinary argument; put it in a script")
    program = shutil.which(words[0])
    if program is None:
        hint = f"; to run the file here, make it executable and write ./{words[0]}" if os.path.isfile(words[0]) else ""
        raise ValueError(f"--command: there is no program {words[0]!r}{hint}")
    files = (os.path.abspath(word) if os.path.isfile(word) and word not in templates else word for word in words[1:])
    return [os.path.abspath(program), *files]


class Program:
    """Each call runs in a new folder, which holds the `templates` with the point filled in.

    The folder of a call that fails is kept if it `keeps_failures`. Values go into words after the command is split,
    so none can add an argument. With `labels`, a call returns a dict of the numbers after them.
    """

    def __init__(
        self, command: str, templates: Sequence[Path], space: Space, keeps_failures: bool, labels: Sequence[str] = ()
    ) -> None:
        self.__name__, self._labels = command, labels
        self._space, self._keeps_failures = space, keeps_failures
        self._names = space.names or numbered_names(space.n)
        self._templates = {path.name: path.read_bytes().decode(errors="surrogateescape") for path in templates}
        if len(self._templates) < len(templates):
            raise ValueError("two templates have the same file name, and a call's folder can hold only one")
        given = {str(path): path.name for path in templates}
        self._words = [given.get(word, word) for word in _words(command, [*given, *self._templates])]
        self._slot = re.compile("{(" + "|".join(map(re.escape, self._names)) + ")}")
        used = set(self._slot.findall("\n".join([*self._words, *self._templates.values()])))
        for name in (self._names[axis] for axis in space.free if self._names[axis] not in used):
            raise ValueError(f"neither --command nor a --template has {{{name}}}, so the program would never get it")
        self._calls = tempfile.mkdtemp(prefix="abcd-calls-")
        weakref.finalize(
            self, shutil.rmtree, self._calls, True
        )  # A call that was ended from outside leaves its folder.

    def __call__(self, x: Array | dict[str, Any]) -> float | Outputs:
        if not isinstance(x, dict):
            typed = zip(self._names, x.tolist(), self._space.kinds, strict=True)
            x = {name: int(value) if kind == "int" else value for name, value, kind in typed}
        words = [self._filled(word, x) for word in self._words]
        folder = Path(tempfile.mkdtemp(dir=self._calls))
        try:
            for name, text in self._templates.items():
                (folder / name).write_bytes(self._filled(text, x).encode(errors="surrogateescape"))
            code, output, errors = self._run(words, folder)
            said = errors if errors.strip() else output
            if code:
                raise FunctionError(*self._failure(words, folder, ending_words(code), said))
            if self._labels:
                return self._outputs(words, folder, output, said)
            try:
                value, line = read_value(output)
            except NoValueError as error:
                raise FunctionError(*self._failure(words, folder, str(error), said)) from None
            self._show_if_first({"value": (value, line)})
            return value
        finally:
            shutil.rmtree(folder, ignore_errors=True)

    def _outputs(self, words: list[str], folder: Path, output: str, said: str) -> Outputs:
        read, faults = {}, []
        for label in self._labels:
            try:
                read[label] = read_labelled(output, label, self._labels)
            except NoValueError as error:
                faults.append(str(error))
        outputs: Outputs = {label: value for label, (value, _) in read.items()}
        if faults:  # The label may be mistyped, so all that has one is kept.
            outputs = {**read_all(output[-OUTPUT_READ:]), **outputs}
            ending = f"{faults[0]} (labels with a number: {names_of(outputs)})"
            raise LabelError(*self._failure(words, folder, ending, said)).keeping([outputs])
        self._show_if_first(read)
        return outputs

    def _show_if_first(self, read: dict[str, tuple[float, str]]) -> None:
        """So that a wrong number is noticed at once. A file tells the other workers that it has been shown."""
        with suppress(FileExistsError):
            Path(self._calls, "shown").touch(exist_ok=False)
            lines = (f"The first {name} is {f!r}, read from the line {at[-200:]!r}." for name, (f, at) in read.items())
            print("", *lines, sep="\n", file=sys.stderr, flush=True)

    def _filled(self, text: str, params: dict[str, Any]) -> str:
        return self._slot.sub(lambda slot: str(params[slot[1]]), text)

    def _run(self, words: list[str], folder: Path) -> tuple[int, str, str]:
        """Its output goes to files: a pipe would stay open for as long as anything that it started."""
        environment = os.environ | {"LC_NUMERIC": "C"}  # No decimal commas.
        size = OUTPUT_SEARCHED if self._labels else OUTPUT_READ
        with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
            streams: dict[str, Any] = {"stdin": subprocess.DEVNULL, "stdout": output, "stderr": errors}
            with subprocess.Popen(words, cwd=folder, env=environment, **streams) as process:
                try:
                    return process.wait(), _tail(output, size), _tail(errors, OUTPUT_READ)
                except BaseException:
                    end_process_tree(process.pid)
                    raise

    def _failure(self, words: list[str], folder: Path, ending: str, output: str) -> tuple[str, str, str]:
        """The arguments of a `FunctionError`."""
        what, lines = f"the program {ending}", output[-OUTPUT_READ:].strip().splitlines()[-20:]
        summary = f"{what}: {quoting.join(words):.500}"
        if self._keeps_failures:
            kept = shutil.copytree(folder, tempfile.mkdtemp(prefix="abcd-failed-"), dirs_exist_ok=True)
            summary += f"\nIts folder is kept as {kept}"
        last = [line for line in lines[-1:] if line.strip() not in what]
        return summary, "".join(f"{line}\n" for line in lines), ": ".join([what, *last])
