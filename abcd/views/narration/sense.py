"""The words that turn round when a run maximises. `player/data/sense.js` has those of the player."""

OPPOSITES = {
    "minimise": "maximise",
    "a decrease": "an increase",
    "as low as": "as high as",
    "below": "above",
    "falls": "rises",
    "rises": "falls",
    "lower": "higher",
    "Descent": "Ascent",
    "lowest": "highest",
    "the lowest f − K·d": "the highest f + K·d",
    "fmin": "fmax",
    "fmin −": "fmax +",
}


def in_sense(words: str, sign: int) -> str:
    return words if sign > 0 else OPPOSITES[words]
