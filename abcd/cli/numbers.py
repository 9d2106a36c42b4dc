"""Lists of numbers, as people type them in a shell."""

import math
import re
from collections.abc import Sequence

SEPARATORS = re.compile(r"[\s,;:()\[\]]+|\.\.")
MULTIPLE_OF_PI = re.compile(r"([-+]?)(?:(\d+\.?\d*)\*?)?(?:pi|π)(?:/([1-9]\d{0,9}))?")


def read_numbers(flag: str, words: Sequence[str]) -> list[float]:
    """-5 5, -5,5, -5:5, -5..5 and [(-5, 5)] are the same two numbers."""
    return [_number(flag, text) for text in SEPARATORS.split(" ".join(words).replace("−", "-")) if text]


def _number(flag: str, text: str) -> float:
    if multiple := MULTIPLE_OF_PI.fullmatch(text.lower()):
        sign, times, over = multiple.groups()
        return float(sign + (times or "1")) * math.pi / float(over or 1)
    try:
        return float(text)
    except ValueError:
        raise ValueError(f"{flag}: {text[:40]!r} is not a number") from None


def read_pairs(words: Sequence[str]) -> list[tuple[float, float]]:
    numbers = read_numbers("--bounds", words)
    groups = [read_numbers("--bounds", [group]) for group in re.findall(r"[(\[]([^()\[\]]*)[)\]]", " ".join(words))]
    # Two bracketed triples are the lows and then the highs, which must not be paired as they stand.
    if not numbers or len(numbers) % 2 or (len(groups) > 1 and any(len(group) != 2 for group in groups)):
        raise ValueError("--bounds needs a LOW and a HIGH for each variable in turn, such as --bounds -5 5 0 1")
    return list(zip(numbers[::2], numbers[1::2], strict=True))
