"""Colours that mean the same everywhere, from Okabe and Ito's colour-blind safe set."""

BLUE, ORANGE, GREEN, PINK, SKY, VERMILION, YELLOW, GREY = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#CC79A7",
    "#56B4E9",
    "#D55E00",
    "#F0E442",
    "#8A8F98",
)
PHASES = {"start": GREY, "coordinates": BLUE, "sqp": PINK, "blocks": GREEN, "global": SKY, "local": PINK, "log": SKY}
MARKS = {"picked": ORANGE, "rejected": VERMILION, "best": YELLOW}
# For many runs: from light to dark as a value rises, and greys for those that were not solved.
RAMP = ("#FBF3A5", "#B9E08A", "#63C39A", "#2FA0B5", "#2F74B5", "#5B4AA3", "#5A1F6B")
UNSOLVED = ("#3C4048", "#6B7079", "#9A9FA8")
# Runs that are compared take these in turn. The player adds dashes, so that colour is never the only difference.
SERIES = (BLUE, ORANGE, GREEN, PINK, SKY, VERMILION, GREY)
