"""Lists of numbers, as people type them in a shell, a form or a link."""

import math
import re

from abcd.events import Vector

SEPARATORS = re.compile(r"(?<=[\])\s])(?:x|to)(?=[\[(\s])|[\s,;:×()\[\]]|\.\.")
MULTIPLE_OF_PI = re.compile(r"([-+]?)(?:(\d+(?:\.\d*)?)\*?)?(?:pi|π)(?:/([1-9]\d{0,9}))?")


def read_numbers(name: str, text: str) -> Vector:
    """-5 5, -5,5, -5:5, -5..5, -5 to 5 and [(-5, 5)] are the same two numbers."""
    return tuple(_number(name, word) for word in SEPARATORS.split(text.replace("−", "-")) if word)


def _number(name: str, text: str) -> float:
    if multiple := MULTIPLE_OF_PI.fullmatch(text.lower()):
        sign, times, over = multiple.groups()
        return float(sign + (times or "1")) * math.pi / float(over or 1)
    try:
        return float(text)
    except ValueError:
        raise ValueError(f"{name}: {text[:40]!r} is not a number") from None


def read_pairs(text: str, name: str = "bounds") -> list[tuple[float, float]]:
    numbers = read_numbers(name, text)
    groups = [read_numbers(name, group) for group in re.findall(r"[(\[]([^()\[\]]*)[)\]]", text)]
    # Two bracketed triples are the lows and then the highs, which must not be paired as they stand.
    if not numbers or len(numbers) % 2 or (len(groups) > 1 and any(len(group) != 2 for group in groups)):
        raise ValueError(f"{name} needs a LOW and a HIGH for each variable in turn, such as -5:5 0:1")
    return list(zip(numbers[::2], numbers[1::2], strict=True))
