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
# Runs that are compared take these in turn. The player adds dashes, so that colour is never the only difference.
SERIES = (BLUE, ORANGE, GREEN, PINK, SKY, VERMILION, GREY)
