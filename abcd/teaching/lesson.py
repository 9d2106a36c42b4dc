"""The lesson's words. What a run did is never stated here; the pictures' captions measure it."""

from collections.abc import Callable
from dataclasses import dataclass

from abcd.teaching import pictures, restarts, weaknesses
from abcd.teaching.story import Scene


@dataclass(frozen=True)
class Chapter:
    title: str
    paragraphs: tuple[str, ...]
    task: str
    scenes: Callable[[], list[Scene]]

    @property
    def heading(self) -> str:
        number = CHAPTERS.index(self)
        return f"{number}. {self.title}" if number else self.title


# The game comes before chapter 1, so a chapter's number is its index.
CHAPTERS = (
    Chapter(
        "You against DIRECT",
        (
            "A function of two variables is hidden in the square. Think of each value as an hour of computer time: "
            f"you can afford {pictures.GAME_BUDGET}. Find the lowest point that you can.",
            "Each click is a choice between looking near your best value and looking where you have not been. "
            "DIRECT has the same budget and the same choice. This lesson shows how it chooses.",
        ),
        "Click the square to evaluate the function. At the end it is revealed, with DIRECT's points beside yours. "
        "Drag Replay to see when each of you explored, and when you closed in.",
        pictures.game,
    ),
    Chapter(
        "A bound on the slope",
        (
            "We want the lowest point of f, and all we may do is evaluate it. Following the slope downhill only "
            "finds the nearest dip.",
            "Suppose that f never changes by more than K for each unit of x. K is a Lipschitz constant. Then f "
            "cannot fall away from a sample faster than a line of slope K, so it lies above the orange saw-tooth.",
            "Shubert and Piyavskii's method samples under the lowest tooth. It stops once no tooth is more than a "
            f"tolerance, here {pictures.SHUBERT_TOLERANCE}, below the best value. If K is true, the best value is then "
            "within that tolerance of the minimum.",
        ),
        "Drag K. Too small, and the bound is false: the search stops in the wrong place. Too large, and it crawls.",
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
            "If an interval has value f at its centre and reaches d to either side, nothing in it is below f − K·d. "
            "But who knows K? Call an interval potentially optimal if, for some K, its f − K·d is the lowest of all.",
            "Draw each interval as a dot at (d, f). A line of slope K, slid up from below, first touches that dot. "
            "So the potentially optimal dots form the lower-right hull, and DIRECT divides them all.",
            "A huge K always picks a widest interval, so every gap is cut in time. That is why DIRECT converges: "
            "its samples come as close as you like to every point, and so to the minimum of any continuous f.",
        ),
        "Press Sweep to roll the line round the hull, then Predict to pick the next ones yourself. In scene 2, watch "
        "the widest gap close on a hidden hole.",
        pictures.every_slope,
    ),
    Chapter(
        "What ε is for",
        (
            "The best dot is always on the hull, so DIRECT would polish it for ever, even in a dip that is not the "
            "deepest.",
            "So to be potentially optimal, an interval must also promise a real gain: f − K·d has to reach "
            "fmin − ε|fmin|, where fmin is the best value so far. The dashed line starts at that height and rests "
            "on the hull. Dots to the left of where it touches are crossed out, and their evaluations are saved "
            "for exploring.",
            "The usual ε is 0.0001, which is too small to see. Here it is made large.",
        ),
        "Drag ε from 0 upwards, and watch the smallest intervals fail the test. In scene 2 each square is a whole run, "
        "with a constant added to f. Why does failure begin along a straight line?",
        pictures.epsilon,
    ),
    Chapter(
        "Which side first?",
        (
            "With two variables, intervals become rectangles, and d is the distance from centre to corner. A picked "
            "rectangle is sampled on both sides of its centre along each of its longest sides: four new points for "
            "a square.",
            "The first cut makes two large pieces; the second only divides the middle strip. Large pieces are picked "
            "sooner, so DIRECT cuts first along the direction with the best sample, and that sample gets a large one.",
        ),
        "Move the bowl round the box and watch the first cut turn. Then step on: a long rectangle is only cut across "
        "its long side.",
        pictures.first_cut,
    ),
    Chapter(
        "DIRECT's weaknesses",
        (
            "DIRECT converges on any continuous f, but five things can make it slow. Each is shown, and then its "
            "remedy races plain DIRECT. No remedy is free: each loses on some other function.",
        ),
        "Play each race to its end. Then open scene 4 in the explorer, and try it on Shekel 7.",
        weaknesses.scenes,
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
        "Press Play: the curve is f along the line that is being searched. In scene 2 each dot is a whole run: "
        "point at them as c goes from 0 towards 2. Scene 3 asks the same of every pair of six variables.",
        pictures.zigzag,
    ),
    Chapter(
        "The switch to SQP",
        (
            "In a narrow valley, f soon rises along every axis and yet falls along the floor. ABCD notices by "
            "its gains: it switches after T1 = 3 sub-problems in a row that each lower f by at most ε₁ = 0.001.",
            "It switches to SQP (sequential quadratic programming), which measures the slope, fits a quadratic like "
            "a second-order Taylor expansion, and steps towards that model's minimum. SQP only finds the nearest "
            "dip, which is why it is saved until now.",
        ),
        "Compare f along the axes with f along SQP's way. In scene 2, step on and watch the model's pink ellipses "
        "line up with the valley. Scene 3 shows where SQP alone ends, from every start.",
        pictures.switch,
    ),
    Chapter(
        "Blocks, and where ABCD fails",
        (
            "SQP ends at the bottom of a dip, and a deeper one may lie where no single axis leads. So ABCD's last "
            "phase runs DIRECT on blocks: random pairs of coordinates, searched together. When those gain nothing "
            "either, it stops.",
            "Pairs are still a bet that few variables interact at a time. Rotate a function and every direction that "
            "matters mixes them all. Each variable can then be at the lowest point of its own curve, and the point "
            "still not be the minimum.",
        ),
        "Step with ›, a block at a time. In scene 2 each square is a run on Rastrigin, rotated: how small a turn "
        "defeats ABCD with four variables? In scene 3, how likely were six draws to miss?",
        pictures.pairs,
    ),
    Chapter(
        "ABCD+ starts again",
        (
            "ABCD follows one path, and a stall says nothing of the rest of the box. So ABCD+ descends from one "
            "start after another until its budget ends, and searches the coordinates of each new best result.",
            "A survey, which is DIRECT on the whole box, offers its dips as starts. A cloud of random points shrinks "
            "onto its better half, which works in any rotation. Each start is a row, and the minima are numbered "
            "from the best, in the rows and on the map.",
        ),
        "In scene 2, choose a row to open its steps, and All starts to go back. Which starts reach minimum 1, and "
        "why does the first of them cost so much?",
        restarts.scenes,
    ),
)
