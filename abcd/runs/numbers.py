"""Numbers and lists of them, as people type them in a shell, a form or a link."""

import math
import re
from typing import Any

from abcd.core.settings import Rule
from abcd.events import Vector

SEPARATORS = re.compile(r"(?<=[\])\s])(?:x|to)(?=[\[(\s])|[\s,;:×()\[\]]|\.\.")
MULTIPLE_OF_PI = re.compile(r"([-+]?)(?:(\d+(?:\.\d*)?)\*?)?(?:pi|π)(?:/([1-9]\d{0,9}))?")
RANGE_SIGN = re.compile(r":|\.\.|(?<=[\])\s])to(?=[\[(\s])")
THOUSANDS = re.compile(r"[1-9]\d{0,2}([,' \u00a0\u202f])\d{3}(\1\d{3})*")
DOTTED_THOUSANDS = re.compile(r"[1-9]\d{0,2}(\.\d{3})+")


def number_text(value: Any) -> str:
    """The shortest text that reads back as this value."""
    return str(value).removesuffix(".0").replace("e+", "e") if isinstance(value, float) else str(value)


def value_text(value: Any) -> str:
    """The same for a number, a word or a point."""
    return ",".join(map(number_text, value)) if isinstance(value, tuple | list) else number_text(value)


def read_value(rule: Rule, name: str, text: str) -> Any:
    """A setting's value. A count may be written 1,000 but not 1.000, which is one or a thousand by country."""
    text = text.strip().replace("−", "-")
    if rule.kind is int and DOTTED_THOUSANDS.fullmatch(text):
        raise ValueError(f"{name}: {text[:40]} is ambiguous; write it with no point, as {text[:40].replace('.', '')}")
    if rule.kind is int and THOUSANDS.fullmatch(text):
        text = re.sub(r"\D", "", text)
    return rule.parse(name, text)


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
    # Each colon must stand between a low and its high. In 0,5:1,5 it does not: those are decimal commas.
    first, *later = (len(read_numbers(name, part)) for part in RANGE_SIGN.split(text))
    if later and (first % 2 == 0 or any(count % 2 or not count for count in later[:-1])):
        raise ValueError(f"{name}: write each range as LOW:HIGH, with a point for decimals, such as 0.5:1.5")
    return list(zip(numbers[::2], numbers[1::2], strict=True))
