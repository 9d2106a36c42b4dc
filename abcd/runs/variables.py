"""Variables as people type them: -5:5, log 1e-5:1, int 1:8, and by name rate=log:1e-5:1 or loss=l1|huber.

An integer may also be log int 1:1024 or int 0:100 step 5.
"""

import re
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from abcd.core.variables import Choice, Int, Log
from abcd.runs.numbers import number_text, read_numbers, read_pairs

KINDS: dict[str, Any] = {"log": Log, "int": Int} | dict.fromkeys(("logint", "intlog"), partial(Int, log=True))
KIND = re.compile(r"(?<![a-z])(log[\s:]*int|int[\s:]*log|log|int)(?![a-z])[\s:]*", re.IGNORECASE)
STEP = re.compile(r"[\s:]*step[\s:]*([^\s,;:]*)", re.IGNORECASE)
STEP_FORM = "a step follows the range of an integer, as in int:0:100:step:5"
NAME = re.compile(r"(?:^|[\s,;]+)([^\W\d][\w.-]*)\s*=\s*")


def read_ranges(text: str, name: str = "bounds") -> list[tuple[float, float]]:
    """As `read_pairs`. The word log or int applies to the one pair after it, and step to the one before it."""
    before, *rest = KIND.split(text)
    if STEP.search(before):
        raise ValueError(f"{name}: {STEP_FORM}")
    if not rest:
        return read_pairs(text, name)
    ranges = read_pairs(before, name) if read_numbers(name, before) else []
    for word, part in zip(rest[::2], rest[1::2], strict=True):
        kind = KINDS[re.sub(r"\W", "", word.lower())]
        if step := STEP.search(part):
            size = read_numbers(name, step[1])
            if kind is Log or len(size) != 1 or len(read_pairs(part[: step.start()], name)) != 1:
                raise ValueError(f"{name}: {STEP_FORM}")
            kind, part = partial(kind, step=size[0]), STEP.sub(" ", part, count=1)
        first, *others = read_pairs(part, name)
        ranges += [kind(*first), *others]
    return ranges


def read_variables(text: str, name: str = "bounds") -> list[tuple[float, float]] | dict[str, tuple[float, float]]:
    """A dict if the variables have names, which all or none must."""
    before, *rest = NAME.split(text.strip())
    if not rest:
        return read_ranges(text, name)
    if before or len(set(rest[::2])) < len(rest[::2]):
        raise ValueError(f"{name}: give every variable a name of its own, as in a=0:1 b=log:1e-3:10, or else none")
    return {key: _one_variable(part, f"{name}, {key}") for key, part in zip(rest[::2], rest[1::2], strict=True)}


def _one_variable(text: str, name: str) -> tuple[float, float]:
    if "|" in text or text.lower().startswith("choice:"):
        return Choice([_option(word.strip()) for word in re.split("[|,]", re.sub("(?i)^choice:", "", text))])
    ranges = read_ranges(text, name)
    if len(ranges) > 1:
        raise ValueError(f"{name} has {len(ranges)} ranges; a variable takes one")
    return ranges[0]


def _option(word: str) -> object:
    """A number where it reads back the same, so that a program is passed just what was typed."""
    for kind in (int, float):
        try:
            if str(kind(word)) == word:
                return kind(word)
        except ValueError:
            continue
    return word


def ordered_box(ranges: Any, variables: Sequence[str], box: Sequence[Any]) -> tuple[Any, ...]:
    """A range for each variable, in place of those in `box`. One pair stands for all; names may come in any order."""
    if isinstance(ranges, Mapping):
        ranges = list((dict(zip(variables, box, strict=True)) | _by_variable(ranges, variables)).values())
    if len(ranges) not in (1, len(box)):
        raise ValueError(f"the bounds have {len(ranges)} pairs, but there are {len(box)} variables")
    ordered = tuple(pair if isinstance(pair, tuple) else tuple(pair) for pair in ranges) * (len(box) // len(ranges))
    # A browser must not change an option, which may end up on a program's command line.
    if [getattr(pair, "options", ()) for pair in ordered] != [getattr(pair, "options", ()) for pair in box]:
        if any(isinstance(pair, Choice) for pair in box):
            raise ValueError("only the command line can change the options of a choice")
        raise ValueError("bounds: this function takes numbers, not a choice; number the options, as in k=int:1:3")
    return ordered


def _by_variable(ranges: Mapping[str, Any], variables: Sequence[str]) -> dict[str, Any]:
    """As in a formula, a name may be in either case."""
    spelt = {name.lower(): name for name in variables} | {name: name for name in variables}
    found = {spelt.get(name, spelt.get(name.lower(), "")): pair for name, pair in ranges.items()}
    if "" in found or len(found) < len(ranges):
        raise ValueError(f"bounds names {', '.join(ranges):.200}, but the variables are {', '.join(variables):.200}")
    return found


def box_text(ranges: Sequence[Any], names: Sequence[str] = ()) -> str:
    """The text that `read_variables` reads back as these."""
    texts = [range_text(pair) for pair in ranges]
    if names:
        return ", ".join(f"{name}={text}" for name, text in zip(names, texts, strict=True))
    return texts[0] if len(set(texts)) == 1 else ",".join(texts)


def range_text(pair: Any) -> str:
    if isinstance(pair, Choice):
        return "|".join(map(str, pair.options)) if len(pair.options) > 1 else f"choice:{pair.options[0]}"
    kind, ends = getattr(pair, "kind", ""), ":".join(map(number_text, pair))
    if isinstance(pair, Int) and (pair.log or pair.step > 1):
        return f"log:int:{ends}" if pair.log else f"int:{ends}:step:{pair.step}"
    return f"{kind}:{ends}" if kind in KINDS else ends
