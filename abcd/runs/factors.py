"""What can differ between many runs, with the range worth trying, and ranges as people type them."""

import math
import re
from contextlib import suppress
from typing import Any, NamedTuple

from abcd.core.digits import for_console, short
from abcd.core.settings import Rule
from abcd.runs.numbers import read_value
from abcd.runs.reading import rule_of
from abcd.runs.spec import CONSTANT, RunSpec
from abcd.solvers.registry import METHODS
from abcd.views.many.rows import Factor
from testfuncs.catalogue import dimensions
from testfuncs.handles import HANDLES, Bending

MOST_VALUES = 200
EVERY_UP_TO = 100  # A range of so many whole numbers has them all.
LOG_FROM = 100  # A range is spaced in equal ratios if its ends differ by this factor.
RANGE_SIGN = re.compile(r"\s*(?::|\.\.|\sto\s)\s*")
POINTS = {"x0": "the start", "well": "the place of the well"}


class Offer(NamedTuple):
    """`usual` is the range to offer, as it is typed. `now` is the run's own value."""

    title: str
    usual: str
    now: Any


def _range_text(low: float, high: float) -> str:
    return ":".join(for_console(short(end)).replace(",", "") for end in (low, high))


def _usual_range(rule: Rule, value: Any) -> str:
    """Around the default of a setting."""
    if rule.kind is None:
        return "|".join(rule.words)
    if rule.kind is bool:
        return "False|True"
    if rule.kind is int:
        number = 0 if isinstance(value, str) else value
        low, high = (number / 5, number * 4) if number >= 20 else (rule.low, max(rule.low + 9, 2 * number))
    elif isinstance(value, str):
        low, high = 0.1, 1000
    else:
        low, high = (value * 1e-4, value * 1e3) if value else (0, 0.3)
    return _range_text(max(low, rule.low), min(high, rule.high))


def constant_range(value: float) -> tuple[float, float]:
    low, high = sorted((0, 2 * value)) if value else (-1, 1)
    return float(f"{low:.2g}"), float(f"{high:.2g}")


def can_run(spec: RunSpec, changes: dict[str, Any]) -> bool:
    with suppress(ValueError):
        return bool(spec.changed(changes).checked())
    return False


def offers(spec: RunSpec, with_handles: bool = True) -> dict[str, Offer]:
    """By name, the most telling first."""
    method, found = METHODS[spec.method], {}
    if can_run(spec, {"x0": tuple(low for low, _ in spec.box)}):
        found["x0"] = Offer(POINTS["x0"], "", spec.x0)
    usual = vars(method.settings())
    for name, rule in method.rules.items():
        if name in ("eps", "margin", "ties") and "select" in spec.options:
            continue
        tried = f"1:{spec.n}" if name in ("m1", "m2") else _usual_range(rule, usual[name])
        found[name] = Offer(f"{name}: {rule.title.lower()}", tried, spec.settings.get(name, usual[name]))
    if spec.is_random:
        found["seed"] = Offer("the seed", "0:19", spec.seed)
    if with_handles:
        found |= _of_function(spec)
    if spec.budget > 1:
        found["max_evals"] = Offer("the budget", _range_text(max(1, spec.budget // 100), spec.budget), spec.budget)
    return found


def _of_function(spec: RunSpec) -> dict[str, Offer]:
    found = {
        name: Offer(f"the constant {name.removeprefix(CONSTANT)}", _range_text(*constant_range(value)), value)
        for name, value in spec.constants.items()
    }
    for name, handle in HANDLES.items() if not (spec.code and spec.names) else ():
        needs_plane, needs_well = name in ("rotate", "stretch"), name.startswith("well")
        if (spec.n > 1 or not needs_plane) and ("well" in spec.handles or not needs_well):
            now = spec.handles.get(name, getattr(Bending, name))
            found[name] = Offer(handle.noun, _range_text(*handle.tried), now)
    if "well" in spec.handles:
        found["well"] = Offer(POINTS["well"], "", spec.handles["well"])
    least = max(2, dimensions(spec.function)[0]) if spec.function else 2
    has_more_variables = not spec.code and can_run(spec, {"n": spec.n + 1})
    if has_more_variables and (spec.function or spec.changed({"n": spec.n + 1}).operations > spec.operations):
        found["n"] = Offer("the number of variables", f"{least}:{least + 6}", spec.n)
    return found


def _usual_count(low: float, high: float, is_log: bool) -> int:
    """One that makes the values round."""
    if is_log:
        decades = round(math.log10(high / low))
        return next((k * decades + 1 for k in (6, 4, 3, 2, 1) if k * decades <= 16), 17)
    steps = {count: (high - low) / (count - 1) for count in (16, 17, 21, 13, 11)}
    return next((count for count, step in steps.items() if math.isclose(step, float(f"{step:.2g}"))), 17)


def _spaced(low: float, high: float, count: int | None, is_whole: bool, usual_most: int) -> tuple[Any, ...]:
    is_log = low > 0 and high >= LOG_FROM * low
    if count is None:
        every = is_whole and high - low < EVERY_UP_TO
        count = int(high - low) + 1 if every else min(_usual_count(low, high, is_log), usual_most)
    shares = [k / (count - 1) for k in range(count)]
    if is_log:
        values = [float(f"{low ** (1 - share) * high**share:.3g}") for share in shares]
    else:
        places = 2 - math.floor(math.log10(high / 2 - low / 2) - math.log10((count - 1) / 2))
        values = [round(low * (1 - share) + high * share, places) + 0.0 for share in shares]
    values = [low, *(min(max(value, low), high) for value in values[1:-1]), high]
    return tuple(dict.fromkeys(map(round, values) if is_whole else values))


def split_ranges(text: str) -> list[tuple[str, str]]:
    """Each name with its range, from a text such as T1:1:10,eps. A comma divides them only before a name."""
    parts = (part.partition(":") for part in re.split(r",(?=\s*[^\W\d])", text))
    return [(name.strip(), values.strip()) for name, _, values in parts]


def read_factor(spec: RunSpec, name: str, text: str, title: str, usual_most: int = MOST_VALUES) -> Factor:
    """`text` is LOW:HIGH, LOW:HIGH:COUNT or a list such as 1|2|never. Raises ValueError."""
    rule, parts = rule_of(spec, name), RANGE_SIGN.split(text.strip())
    if len(parts) == 1:
        words = text.split("|")
        if not 2 <= len(words) <= MOST_VALUES:
            raise ValueError(f"give {name} a range, as in 1:10, or 2 to {MOST_VALUES} values, as in 1|2|5")
        return Factor(name, title, tuple(dict.fromkeys(read_value(rule, name, word) for word in words)))
    if len(parts) > 3:
        raise ValueError(f"write the range of {name} as LOW:HIGH or LOW:HIGH:COUNT")
    low, high = (read_value(rule, name, part) for part in parts[:2])
    if isinstance(low, str | bool) or isinstance(high, str) or not high / 2 - low / 2 > 0:
        raise ValueError(f"the range of {name} must go from a lower number to a higher one, not {text:.40}")
    counts = Rule("", int, low=2, high=MOST_VALUES)
    count = read_value(counts, f"the count of values of {name}", parts[2]) if parts[2:] else None
    return Factor(name, title, _spaced(low, high, count, rule.kind is int, usual_most))


def finer(text: str, factor: Factor) -> str:
    """The same range with a value between each two, or as it is if it has no room for more."""
    parts, values = RANGE_SIGN.split(text.strip()), factor.values
    if len(parts) == 1:
        return text
    count = 2 * len(values) - 1
    has_every_integer = isinstance(values[0], int) and values[-1] - values[0] < len(values)
    return text if has_every_integer or count > MOST_VALUES else f"{parts[0]}:{parts[1]}:{count}"
