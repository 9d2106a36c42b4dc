"""The numbers that a program printed: the last one, or the one after a label, unless it could mean something else."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress

DECIMAL = r"(?:\d+\.?\d*|\.\d+)(?:[ed][-+]?\d+)?"  # Fortran writes some exponents with a D.
# Not the digits in a word such as x1, v2.0 or ngspice-39.
NUMBER = re.compile(
    rf"""(?<![\w.])(?<!\w[-+])(?P<sign>[-+]?)(?:
        (?P<infinite>1\.\#inf\d*(?:e[-+]\d+)?|inf(?:inity)?\b)              # With Microsoft C's 1.#INF,
        | (?P<nan>1\.\#(?:ind|[qs]nan)\d*(?:e[-+]\d+)?|nan\b(?:\(\w*\))?)   # and its 1.#IND and nan(ind).
        | (?P<mantissa>\d?\.\d+)(?P<exponent>[-+][1-9]\d\d)(?![\d.])        # Fortran drops the E before three digits.
        | (?P<decimal>{DECIMAL})
    )""",
    re.IGNORECASE | re.ASCII | re.VERBOSE,
)
COLOUR = re.compile(r"\x1b\[[0-9;]*[A-Za-z]")
# What may stand beside a value, and is not one.
IGNORED = re.compile(
    rf"""(?<=[^\W\d])\)?(?:\^|\*\*)[({{]?-?[\d.]+[)}}]?                     # The power in m/s^2.
    | (?<=\d)\s+[\[(]?1/(?=[^\W\d])                                         # The 1 in 3.2 1/s.
    | (?:±|\+/-)\s*{DECIMAL}                                                # An error bar.
    | ,\s*(?:dtype|device|grad_fn|requires_grad)=[^,)]*                     # The end of a printed array or tensor.
    | [=:]\s*"?(?:ok|done|true|success\w*|converged|finished|complete\w*)\b # A status that says all is well.
    | \*{{30,}}                                                             # A rule, wider than any field.
    """,
    re.IGNORECASE | re.VERBOSE,
)
BANNER = re.compile(r"\s*\*+\s*([A-Za-z]{3}.*?)[\s*]*")
# Fortran prints stars for a number that does not fit its field.
MISSING = re.compile(r"\*\*|\w\s*=\s*$|\w\"?\s*[=:]\s*(None|null|N/A|n/a|NA|undefined|failed|diverged|\?+|-+)\W*$")
LABEL = re.compile(r"=|(?<!\d):|:(?!\d)")
GROUPED = re.compile(r"(?<![\d.])(\d+,\d+|\d+,\d{3}\.\d*|[1-9]\d{0,2}(\.\d{3})+,\d+)(?:[eEdD][-+]?\d+)?$")
JOINED_BEFORE = re.compile(r"(\d(['’:]|\s*(/|\^|\*\*))\s*[({]?|[=:]\s*[-+]\s+)$")
JOINED_AFTER = re.compile(r"[-+._x]\d|\.?#|[eEdD][-+]|[eE]$|[⁰¹²³⁴-⁹⁻]|(meg|[fpnuµmkKMGT])\b(?!/)")
COMMA_DOUBT = "where a comma could be a decimal point or a separator; print the value alone, with a decimal point"

# Between a label and its number: the end of a quote, a unit, a row of dots, and a sign that a value follows.
AFTER_LABEL = re.compile(
    r"""["']?\s*(?:\([^()]*\)|\[[^\[\]]*\])?\s*(?:\.{2,}\s*)?(?P<sign>[=:]+>?|->|[,;|\t]|is\b)?\s*
    (?:(?:np\.float\d+|array|tensor)\()?["'\[]*""",
    re.VERBOSE,
)
WORD_BEFORE = re.compile(r"(?<![\w/^])(?<!\d )([^\W\d]\w*)\.? ?$")  # Not the unit of the number before it.
MORE_OF_THE_NUMBER = re.compile(r"['’:]\d|\s*(/|\^|\*\*)\s*\d|\s*[x×*]\s*10|\s*[=:]|,?\s+[-+]?\.?\d")
ANY_LABEL = re.compile(r"""(?<!\w)([^\W\d]\w{0,60})["']? *(?:[(\[][^()\[\]\n]{0,20}[)\]])? *[=:]""")
MOST_LABELS_FOUND = 30


class NoValueError(ValueError):
    pass


def read_value(output: str) -> tuple[float, str]:
    """The value, and the line that holds it."""
    for line in reversed(COLOUR.sub("", output).splitlines()):
        text = _without_asides(line[-1000:])
        text = banner[1] if (banner := BANNER.fullmatch(text)) else text
        numbers = list(NUMBER.finditer(text))
        if doubt := _doubt(text, numbers):
            raise NoValueError(f"printed {line.strip()[-200:]!r}, {doubt}")
        if numbers:
            return _as_float(numbers[-1]), line.strip()
    raise NoValueError("printed no number")


def _without_asides(line: str) -> str:
    return IGNORED.sub(" ", line).replace("−", "-").replace("–", "-")


def _doubt(text: str, numbers: list[re.Match[str]]) -> str:
    """Why this line, or an earlier one, cannot be trusted to give the value."""
    after = text[numbers[-1].end() :] if numbers else text
    if MISSING.search(after) or (numbers and LABEL.search(after)):
        return "where the value is missing"
    if not numbers:
        return ""
    before = text[: numbers[-1].start()]
    if GROUPED.search(before + numbers[-1][0]):
        return COMMA_DOUBT
    if JOINED_BEFORE.search(before) or JOINED_AFTER.match(after):
        return "whose last number is part of something else; print the value last, as in 1.5e-3"
    labels = list(LABEL.finditer(before))
    if labels and len(numbers) > 1 and numbers[-2].start() >= labels[-1].end():
        return "where more than one number follows the last label; print the value last, after a label of its own"
    return ""


def _label_pattern(label: str) -> str:
    """An underscore stands for a space too, so that a constraint can name the label "max stress"."""
    words = map(re.escape, re.split(r"[\s_]+", label))
    return rf"(?<!\w)(?<!\w[-./]){'[ _]+'.join(words)}(?!\w|[-./][^\W\d])"


def read_labelled(output: str, label: str, others: Sequence[str] = ()) -> tuple[float, str]:
    """The number after the last use of this label, and its line. `others` are labels that may contain this one."""
    own = re.compile(_label_pattern(label))
    phrases = [other.replace("_", " ") for other in others]
    longer = [_label_pattern(other) for other in phrases if own.search(other) and not own.fullmatch(other)]
    pattern = re.compile("|".join([*longer, f"(?P<own>{own.pattern})"]))
    uses = [
        (line, found.start(), after)
        for line in COLOUR.sub("", output).replace("\xa0", " ").splitlines()
        for found in pattern.finditer(line)
        if found["own"] and (after := _after_label(line[found.end() : found.end() + 200])) is not None
    ]
    if not uses:
        raise NoValueError(f"printed no number after the label {label!r}")
    line, start, after = uses[-1]
    quoted = line[max(0, start - 100) : start + 100].strip()
    words = {word[1] if (word := WORD_BEFORE.search(one[max(0, at - 60) : at])) else "" for one, at, _ in uses}
    if len(words) > 1 and WORD_BEFORE.search(line[max(0, start - 60) : start]):
        both = " and ".join(repr(f"{word} {label}".strip()) for word in sorted(words)[:4])
        raise NoValueError(f"printed {both}; give each of those labels in full as an --output")
    if not (number := NUMBER.match(after)):
        raise NoValueError(f"printed {quoted!r}, where the value of {label} is missing")
    rest = after[number.end() :]
    if re.match(r",\d", rest):
        raise NoValueError(f"printed {quoted!r}, {COMMA_DOUBT}")
    if JOINED_AFTER.match(rest) or MORE_OF_THE_NUMBER.match(rest):
        raise NoValueError(f"printed {quoted!r}, where {label} is not followed by one plain number, as in 1.5e-3")
    return _as_float(number), quoted


def _after_label(text: str) -> str | None:
    """What stands where the value should. None if the word is no label here, as in "assembling the mass matrix"."""
    between = AFTER_LABEL.match(text)
    assert between
    after = _without_asides(text[between.end() :])
    return after if NUMBER.match(after) or (between["sign"] or " ")[0] in "=:" or after.startswith("**") else None


def read_all(output: str) -> dict[str, float]:
    """The numbers that can be read after the last few labels, whatever those are."""
    values = {}
    for label in list(dict.fromkeys(reversed(ANY_LABEL.findall(COLOUR.sub("", output)))))[:MOST_LABELS_FOUND][::-1]:
        with suppress(NoValueError):
            values[label] = read_labelled(output, label)[0]
    return values


def _as_float(number: re.Match[str]) -> float:
    if number["nan"]:
        return math.nan
    if number["mantissa"]:
        return float(f"{number['sign']}{number['mantissa']}e{number['exponent']}")
    return float(number["sign"] + (number["decimal"].lower().replace("d", "e") if number["decimal"] else "inf"))
