"""The words that turn round when a run maximises. `player/data/sense.js` has those of the player."""

OPPOSITES = {
    "minimise": "maximise",
    "minimum": "maximum",
    "decrease": "increase",
    "descent": "ascent",
    "falls": "rises",
    "falling": "rising",
    "rises": "falls",
    "low": "high",
    "lower": "higher",
    "lowest": "highest",
    "lower bound": "upper bound",
    "down": "up",
    "below": "above",
    "above": "below",
    "bowl": "dome",
    "dip": "peak",
    "valley": "hill",
    "f − K·d": "f + K·d",
    "fmin": "fmax",
    "fmin −": "fmax +",
}


def in_sense(words: str, sign: int) -> str:
    return words if sign > 0 else OPPOSITES[words]
