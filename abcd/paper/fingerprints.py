"""A digest of the code that decides a method's points, which tells when a result is stale."""

import ast
import hashlib
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias

from abcd.core.gate import Gate
from abcd.core.space import Space
from abcd.solvers.registry import METHODS

Name: TypeAlias = tuple[str, str]  # A module, and a name at its top level.

PACKAGE = Path(__file__).parents[1]
DECIDING = ("abcd.solvers.", "abcd.core.gate", "abcd.core.space", "abcd.core.best")
UNEXECUTED = ("annotation", "returns")


def _fields(node: ast.AST) -> Iterator[tuple[str, Any]]:
    return ((name, value) for name, value in ast.iter_fields(node) if name not in UNEXECUTED)


def _words(node: object) -> Iterator[str]:
    """The code without its comments, layout, types and sentences. Unlike `ast.dump`, it is the same in every Python."""
    if isinstance(node, list):
        for item in node:
            yield from _words(item)
    elif isinstance(node, ast.AST):
        if not _is_prose(node):
            yield f"{type(node).__name__}("
            for name, value in _fields(node):
                if words := " ".join(_words(value)):  # Newer Pythons add fields, which our code leaves empty.
                    yield f"{name}={words}"
            yield ")"
    elif node is not None:
        yield str(node)


def _is_prose(node: ast.AST) -> bool:
    if isinstance(node, ast.Expr):
        return isinstance(node.value, ast.Constant)
    sentence = isinstance(node, ast.Constant) and isinstance(node.value, str) and " " in node.value
    pseudo_code = isinstance(node, ast.keyword) and node.arg in ("code", "constrained_code")
    return sentence or pseudo_code or isinstance(node, ast.JoinedStr | ast.Import | ast.ImportFrom)


def _names_used(node: object) -> Iterator[str]:
    if isinstance(node, list):
        for item in node:
            yield from _names_used(item)
    elif isinstance(node, ast.Name):
        yield node.id
    elif isinstance(node, ast.AST) and not _is_prose(node):
        yield from _names_used([value for _, value in _fields(node)])


@cache
def _top_level(module: str) -> dict[str, ast.stmt | Name]:
    """Each name of a module: the statement that defines it, or where it is imported from."""
    source = PACKAGE.joinpath(*module.split(".")[1:]).with_suffix(".py").read_text(encoding="utf-8")
    found: dict[str, ast.stmt | Name] = {}
    for node in ast.parse(source).body:
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith(DECIDING):
            found |= {alias.asname or alias.name: (node.module or "", alias.name) for alias in node.names}
        elif isinstance(node, ast.FunctionDef | ast.ClassDef):
            found[node.name] = node
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            found |= dict.fromkeys(_names_used(node.targets if isinstance(node, ast.Assign) else node.target), node)
    return found


def _roots(method: str) -> list[Name]:
    solver = METHODS[method].solver
    parts: tuple[Any, ...] = solver, METHODS[method].settings, Gate, Space
    roots = [(part.__module__, part.__qualname__.partition(".")[0]) for part in parts]
    if "<locals>" in solver.__qualname__:  # A preset's rules stand where the function that made it is called.
        module, maker = roots[0]
        roots += [(module, name) for name, node in _top_level(module).items() if maker in _names_used(node)]
    return [root for root in roots if root[0].startswith(DECIDING)]


@cache
def fingerprint(method: str) -> str:
    """Of the solver, its settings, the gate and the space, and of every definition that they use."""
    waiting, reached = _roots(method), {}
    while waiting:
        module, name = place = waiting.pop()
        if place in reached or (found := _top_level(module).get(name)) is None:
            continue
        if isinstance(found, tuple):
            waiting.append(found)
        else:
            reached[place] = " ".join(_words(found))
            waiting += [(module, used) for used in _names_used(found)]
    return hashlib.sha256("\n".join(sorted(reached.values())).encode()).hexdigest()[:8]
