"""The lesson's words. What a run did is never stated here; the pictures' captions measure it."""

from collections.abc import Callable
from dataclasses import dataclass

from abcd.teaching import pictures


@dataclass(frozen=True)
class Chapter:
    title: str
    paragraphs: tuple[str, ...]
    task: str
    picture: Callable[[], str]

    def request(self, in_app: bool) -> str:
        """Only the app has an explorer for a picture to link to."""
        return pictures.curse(linked=in_app) if self.picture is pictures.curse else self.picture()


CHAPTERS = (
    Chapter(
        "A bound on the slope",
        (
            "We want the lowest point of f, and all we may do is evaluate it. Following the slope downhill only "
            "finds the nearest dip.",
            "Suppose that |f′| is never more than K, a Lipschitz constant. Then f cannot fall away from a sample "
            "faster than a line of slope K, so it lies above the orange saw-tooth. Shubert and Piyavskii's method "
            "samples under the lowest tooth, until no tooth is much below the best value.",
        ),
        "Drag K. Too small, and the bound is false: the search stops in the wrong dip. Too large, and it crawls.",
        pictures.lipschitz,
    ),
    Chapter(
        "Centres and thirds",
        (
            "Sampling the ends of an interval does not carry over to many variables: a box in 20 dimensions has a "
            "million corners. It has only one centre.",
            "So DIRECT (for DIviding RECTangles) keeps one sample at the centre of each interval. To look closer, it "
            "cuts an interval into thirds. The old sample is the centre of the middle third, so a cut costs just two "
            "evaluations.",
        ),
        "Step forward with › or the → key, and watch: pick, sample, cut. Are only the lowest intervals picked?",
        pictures.trisection,
    ),
    Chapter(
        "Every K at once",
        (
            "Take an interval with value f at its centre, and distance d from there to its ends (the whole range "
            "counts as 1). Nothing in it is below f − K·d. But who knows K?",
            "Draw each interval as a dot at (d, f), and slide a line of slope K up from below. It first touches the "
            "dot with the lowest f − K·d. As K goes from 0 to ∞, the dots touched trace the lower-right hull. DIRECT "
            "divides them all, so it needs no K.",
        ),
        "Drag the K slider above the dots. A small K favours low values and a large K wide intervals. Then press "
        "Predict and pick the next ones yourself.",
        pictures.every_slope,
    ),
    Chapter(
        "What ε is for",
        (
            "The best dot is always on the hull, so DIRECT would polish it for ever, even in a dip that is not the "
            "deepest.",
            "So a pick must also promise a real gain: f − K·d has to reach below fmin − ε|fmin|, where fmin is the "
            "best value so far. That is the dashed line. Hull points to the left of where it touches are crossed out, "
            "and the evaluations go to exploring.",
            "This function has two variables, so intervals have become rectangles, and hundreds of dips.",
        ),
        "Drag ε to 0, then to 0.5, and read how far above the minimum each run ends. Point at a cross to see its test.",
        pictures.epsilon,
    ),
    Chapter(
        "Which side first?",
        (
            "With two variables, d is the distance from a rectangle's centre to its corner. A picked rectangle is "
            "sampled on both sides of its centre along each of its longest sides: four new points for a square.",
            "The first cut makes two large pieces; the second only divides the middle strip. Large pieces are picked "
            "sooner, so DIRECT cuts first along the direction with the best sample, and that sample gets a large one.",
        ),
        "Move the bowl round the box and watch the first cut turn. Then step on: a long rectangle is only cut across "
        "its long side.",
        pictures.first_cut,
    ),
    Chapter(
        "The curse of dimension",
        (
            "To make every side of a box three times shorter takes 3ⁿ pieces: 9 with two variables, 59,049 with ten. "
            "DIRECT does not cut everywhere, but it does keep going back to the largest rectangles, and with many "
            "variables nearly all of them are large.",
            "Each dot here is a real run. Equal steps up the axis are equal factors, so a straight line is "
            "exponential growth. Rastrigin is a bowl covered in ripples.",
        ),
        "Point at the dots. By what factor does one more variable multiply DIRECT's cost? The flattest curve is the "
        "subject of the next chapter.",
        pictures.curse,
    ),
    Chapter(
        "One coordinate at a time",
        (
            "DIRECT is quick with one variable. So ABCD (Adaptive Block Coordinate DIRECT) holds all the others "
            "still, runs DIRECT along one, moves to the best point found and turns to the next. Each such search is "
            "a sub-problem.",
            "If the variables do not interact, one round solves the problem. Here f = x² + y² − c·x·y, and c tilts "
            "the bowl into a diagonal valley. A move along an axis soon meets the valley's wall.",
        ),
        "Drag c from 0 towards 2 and count the sub-problems. Press Play to watch the zigzag.",
        pictures.zigzag,
    ),
    Chapter(
        "The switch to SQP",
        (
            "In a smooth valley, calculus does better. SQP (sequential quadratic programming) measures the slope, "
            "fits a quadratic like a second-order Taylor expansion, and steps towards that model's minimum. The pink "
            "ellipses are the model's contours.",
            "SQP only finds the nearest dip, so ABCD saves it for when the coordinates stall: it switches after T1 = "
            "3 sub-problems in a row that each gain at most 0.001.",
        ),
        "Step forward and watch the ellipses line up with the valley. Then move the switch later, and see what the "
        "wait costs.",
        pictures.switch,
    ),
    Chapter(
        "Blocks, and where ABCD fails",
        (
            "SQP ends at the bottom of a dip, and a deeper one may lie where no single axis leads. So ABCD's last "
            "phase runs DIRECT on blocks: random pairs of coordinates, searched together. When those gain nothing "
            "either, it stops.",
            "Pairs are still a bet that few variables interact at a time. Rotate a function and every direction that "
            "matters mixes them all. With more than two variables, the map is the slice that is being searched.",
        ),
        "Compare Rastrigin in 6-D with the same function rotated. Why does the rotation do no harm in 2-D?",
        pictures.blocks,
    ),
)
