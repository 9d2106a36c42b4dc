"""The question that each figure and table answers, and what the paper reports there."""

from typing import NamedTuple


class Exhibit(NamedTuple):
    question: str
    in_paper: str


_HEDAR = "Mean MATLAB seconds of five runs to an error of 1e-4, with a limit of 20 s."
EXHIBITS = {
    "Figure 1": Exhibit(
        "Is one coordinate at a time faster than DIRECT?",
        "Running time against dimension. DIRECT takes up to 7 s, and one coordinate at a time under 0.2 s. "
        "Its Table 4, plotted here, disagrees at n = 18, where it has DIRECT fail.",
    ),
    "Figure 2": Exhibit(
        "Can DIRECT solve a very flat function?",
        "The curve of 0.1(x − 0.4)⁶ on [−1, 1], and DIRECT's progress on it: 5 iterations to an error of 1e-4.",
    ),
    "Figure 3": Exhibit(
        "Do pairs get further than one coordinate?",
        "The error after 2 to 6 s. One coordinate at a time is stuck at a local minimum within 2 s and stays "
        "there. Pairs taken in turn get past it and go on falling.",
    ),
    "Figure 4": Exhibit(
        "Do coordinate steps slow down in a valley?",
        "The value after each sub-problem, and the path on the contours. The steps shrink, so the minimum is "
        "a huge number of sub-problems away. The start is not given.",
    ),
    "Figure 5": Exhibit(
        "Does SQP finish the valley quickly?",
        "The run of Figure 4 with SQP applied at sub-problem 127, from where it quickly reaches the minimum.",
    ),
    "Figure 6": Exhibit(
        "Are random pairs better than pairs in turn?",
        "The test of Figure 3 for two ways to choose a pair. Random pairs descend more sharply.",
    ),
    "Figure 7": Exhibit(
        "Whose cost grows least with the dimension?",
        "Running time against dimension. SOO and DIRECT climb steeply and MCS slowly; ABCD is below MCS throughout "
        "and climbs least. The points plotted here are from its Tables 4 and 5.",
    ),
    "Table 1": Exhibit("How many minima do the Jones problems have?", "Each one's local and global minima."),
    "Table 2": Exhibit(
        "Is one coordinate enough for the Jones problems?",
        "Mean MATLAB seconds of five runs to errors of 1e-4 and 1e-6, with a limit of 10 s. ABCD(1) takes one "
        "coordinate at a time, with no SQP and no blocks.",
    ),
    "Table 3": Exhibit(
        "Which method wins the most Hedar functions?",
        "The number of the 13 functions on which each method does best. The winner of each function follows "
        "from its Tables 4 and 5.",
    ),
    "Table 4": Exhibit("Who solves the Hedar functions, Ackley to Sphere?", _HEDAR),
    "Table 5": Exhibit("Who solves the rest, Sum Squares to Zakharov?", _HEDAR),
    "Table 6": Exhibit(
        "Where is MCS faster than ABCD?",
        "An extract of Tables 4 and 5. Its text adds, without numbers, that ABCD would beat MCS with SQP first.",
    ),
}
