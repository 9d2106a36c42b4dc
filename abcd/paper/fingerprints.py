"""A digest of the solver behind a result, which tells when that result is stale."""

import ast
import hashlib
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from abcd import solvers
from abcd.solvers.registry import METHODS

SOLVERS = Path(solvers.__file__).parent


def outline(source: str) -> str:
    """The code without its comments, layout and sentences. Unlike `ast.dump`, it is the same in every Python."""
    return " ".join(_words(ast.parse(source)))


def _words(node: object) -> Iterator[str]:
    if isinstance(node, list):
        for item in node:
            yield from _words(item)
    elif isinstance(node, ast.AST):
        if not _is_prose(node):
            yield f"{type(node).__name__}("
            for name, value in ast.iter_fields(node):
                if words := " ".join(_words(value)):  # Newer Pythons add fields, which our code leaves empty.
                    yield f"{name}={words}"
            yield ")"
    elif node is not None:
        yield str(node)


def _is_prose(node: ast.AST) -> bool:
    if isinstance(node, ast.Expr):
        return isinstance(node.value, ast.Constant)
    sentence = isinstance(node, ast.Constant) and isinstance(node.value, str) and " " in node.value
    return sentence or isinstance(node, ast.JoinedStr | ast.Import | ast.ImportFrom)


@cache
def _sources(module: str) -> frozenset[str]:
    """The code of a solver's module and of every other solver module that it uses."""
    source = SOLVERS.joinpath(*module.split(".")[2:]).with_suffix(".py").read_text(encoding="utf-8")
    names = [node.module or "" for node in ast.parse(source).body if isinstance(node, ast.ImportFrom)]
    return frozenset([source]).union(*(_sources(name) for name in names if name.startswith("abcd.solvers.")))


@cache
def fingerprint(method: str) -> str:
    outlines = sorted(map(outline, _sources(METHODS[method].solver.__module__)))
    return hashlib.sha256("\n".join(outlines).encode()).hexdigest()[:8]
