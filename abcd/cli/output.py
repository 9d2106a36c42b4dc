"""The value in what an external program printed: its last number, unless that could mean something else."""

import math
import re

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


class NoValueError(ValueError):
    pass


def read_value(output: str) -> tuple[float, str]:
    """The value, and the line that holds it."""
    for line in reversed(COLOUR.sub("", output).splitlines()):
        text = IGNORED.sub(" ", line[-1000:]).replace("−", "-").replace("–", "-")
        text = banner[1] if (banner := BANNER.fullmatch(text)) else text
        numbers = list(NUMBER.finditer(text))
        if doubt := _doubt(text, numbers):
            raise NoValueError(f"printed {line.strip()[-200:]!r}, {doubt}")
        if numbers:
            return _as_float(numbers[-1]), line.strip()
    raise NoValueError("printed no number")


def _doubt(text: str, numbers: list[re.Match[str]]) -> str:
    """Why this line, or an earlier one, cannot be trusted to give the value."""
    after = text[numbers[-1].end() :] if numbers else text
    if MISSING.search(after) or (numbers and LABEL.search(after)):
        return "where the value is missing"
    if not numbers:
        return ""
    before = text[: numbers[-1].start()]
    if GROUPED.search(before + numbers[-1][0]):
        return "where a comma could be a decimal point or a separator; print the value alone, with a decimal point"
    if JOINED_BEFORE.search(before) or JOINED_AFTER.match(after):
        return "whose last number is part of something else; print the value last, as in 1.5e-3"
    labels = list(LABEL.finditer(before))
    if labels and len(numbers) > 1 and numbers[-2].start() >= labels[-1].end():
        return "where more than one number follows the last label; print the value last, after a label of its own"
    return ""


def _as_float(number: re.Match[str]) -> float:
    if number["nan"]:
        return math.nan
    if number["mantissa"]:
        return float(f"{number['sign']}{number['mantissa']}e{number['exponent']}")
    return float(number["sign"] + (number["decimal"].lower().replace("d", "e") if number["decimal"] else "inf"))
