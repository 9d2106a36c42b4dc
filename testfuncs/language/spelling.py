"""The ways to write each word and sign."""

# fmt: off
SYNONYMS = {
    "ln": "log", "arcsin": "asin", "arccos": "acos", "arctan": "atan", "arctan2": "atan2", "sgn": "sign",
    "fabs": "abs", "absolute": "abs", "ceiling": "ceil", "power": "pow", "minimum": "min", "maximum": "max",
    "product": "prod", "π": "pi", "dfrac": "frac", "tfrac": "frac",
}
SIGNS = {
    "**": "^", ".^": "^", ".*": "*", "./": "/", "×": "*", "·": "*", "⋅": "*", "∙": "*", "∗": "*", "÷": "/", "∕": "/",
    "−": "-", "–": "-", "—": "-", "‐": "-", "‑": "-", "∣": "|", r"\cdot": "*", r"\times": "*", r"\div": "/",
    r"\{": "{", r"\}": "}", r"\lvert": "|", r"\rvert": "|",
} | {sign: sign for sign in "+-*/^%()[]{}|,=_:"}
FUNCTION_SIGNS = {"√": "sqrt", "∛": "cbrt", "Σ": "Σ", "∑": "Σ", r"\sum": "Σ", "Π": "Π", "∏": "Π", r"\prod": "Π"}
# fmt: on
# These count only where a word has no other reading, so a variable may still be called d or length.
DIMENSION, LAST = "the dimension", "the last subscript"
FALLBACKS = {"d": DIMENSION, "end": LAST, "length": "len", "numel": "len", "pmin": "min", "pmax": "max"}
KEYWORDS = {"for", "in", "range"}
RAISED, LOWERED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ⁿⁱᵈᴰ", "₀₁₂₃₄₅₆₇₈₉₊₋ₙᵢⱼₖ"
PLAIN = str.maketrans(RAISED + LOWERED, "0123456789+-nidd" + "0123456789+-nijk")

LETTER = "[A-Za-zÀ-ÖØ-öø-ÿµα-ωΑ-ΟΡΤ-Ω]"
NAME = rf"{LETTER}(?:{LETTER}|[0-9_]){{0,39}}"
