"""ABCD+'s numbers, each with its source or its reason. Lengths are shares of a side, and n counts the free variables.

Figures are from small samples of the tuning instances of `benchmarks/quality`, and from NIST's regression data. A
number is "flat" if one about half or twice as large did no better or worse there, within two standard errors. The
ablation in `docs/quality.md` takes whole parts out.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Noise:
    # The cloud.
    first_width: float = 0.27  # About the deviation of a uniform side, 0.29.
    widest: float = 0.35  # A wider cloud puts many of its points on the bounds.
    integer_width: float = 0.35  # The least, in steps. Flat.
    widening: float = 1.1  # In each round. At 1.2 the excess on noisy BBOB is many times larger.
    temperature: float = 0.6  # The least, in the noise at the best point. At 2, three times the excess on noisy BBOB.
    ridge: float = 0.3  # Negative curvature widens by up to this. Without it, chance curvature only ever narrows.
    path_rate: float = 0.3  # Of the memory of its moves, as in CMA-ES. Flat.
    path_stretch: float = 0.7  # Without it, the cloud shrinks before the end of a curved valley.
    pull: float = 0.6  # Towards the best point, which may lie in a valley too narrow for the cloud's average.
    life: int = 500  # Times n. A second cloud halves the draws behind the answer, so it comes late.
    # A round.
    fewest_drawn: int = 3  # Flat.
    drawn_share: float = 0.12  # Of the points fitted, so that fits take little time for each evaluation.
    other_option: float = 0.2  # The chance that a choice is drawn afresh. Flat.
    candidates: int = 200  # For the best point. Flat.
    candidate_lengths: tuple[float, float] = (0.05, 1.5)  # In widths of the cloud. Flat.
    caution: float = 0.1  # The best has the least mean plus so many deviations. Flat.
    repeated_share: float = 0.15  # Of a round, drawn at the best point. Flat.
    fewest_averaged: int = 6  # Of those draws. Flat.
    # The fit.
    reach: float = 4.0  # A point has half its weight at this multiple of the cloud's squared radius. Flat.
    points_per_term: int = 2  # The reach holds at least so many for each term of a quadratic. Flat.
    most_points: int = 120  # A fit's time grows with their cube.
    more_points: float = 4  # Times the root of the evaluations, so that a longer run averages more.
    quantiles: tuple[float, ...] = (0.15, 0.4, 0.65)  # f keeps its shape between the outer two. Flat.
    clip: tuple[float, float] = (-1.0, 1.0)  # Beyond these, how far out a value lies counts for nothing. Flat.
    roughness: float = 4.0  # The prior's sum of 1 / length². At 0.4, tuning tasks end about a third further off.
    length_sd: float = 1.5  # Of that prior, in the logarithm. Flat.
    log_variances: tuple[float, ...] = (0, -1, -1, -2, -1.5)  # The prior for the rest of `Surface.theta`. Flat.
    variance_sds: tuple[float, ...] = (3, 2, 2, 2, 4)  # Flat.
    fit_steps: int = 2  # Flat.
    fit_rate: float = 0.5  # Flat.


@dataclass(frozen=True)
class Tuning:
    # The opening.
    off_centre: float = 0.03  # So that a minimum at the very centre is not found by luck.
    middle: float = 2 / 3  # A first batch spreads over this much. At 1, fits take about 5% more rounds.
    trend: bool = True
    brief_descent: int = 25  # Times n, from a known point: enough to tell whether it is worth going on.
    # The sources' shares of the run, and their turns in evaluations for each variable.
    restart_share: float = 0.5  # Small, since the other sources start from better points.
    restart_share_if_more: float = 10  # At 0.5, batches take about 7% more rounds on regressions with many minima.
    sweep_share: float = 0.2  # Times n. Flat.
    survey_share: float = 10  # Over n. Flat.
    cloud_share: float = 3  # About half of a long run in few variables, since one cloud needs many evaluations.
    cloud_share_per_variable: float = 0.6  # If f is rough. Without it, many variables get no cloud in 500 n.
    restart_turn: int = 20  # About what a descent costs. It only orders the first turns.
    survey_turn: int = 50  # Flat.
    cloud_turn: int = 200  # A cloud gains little in fewer.
    candidates: int = 10  # A round or a cloud starts from the best of so many. Flat.
    dips: int = 3  # For each turn of the survey. Flat.
    # DIRECT.
    cycles: bool = True
    fewest_per_coordinate: int = 20  # The limit grows with the run. Held at 20, 13 of 188 more runs are unsolved.
    most_per_coordinate: int = 50  # With both at 30, 5 more are.
    promise: float = 0.1  # A rectangle must promise this share of the range of values. Flat.
    trim: float = 0.03  # Off each end, so that no two searches share a grid. At 0, Jones and Hedar cost 4% more.
    # A descent. It pauses after (n + 1)(a + b n) evaluations, which is what SQP needs for a long curved valley.
    allowance: tuple[int, int] = (30, 4)  # Tripled, fits cost 7% less and rugged problems reach 0.03 less.
    modelled: int = 500  # A model takes far longer than any other step, so only so many evaluations get one. Flat.
    modelled_per_variable: int = 20  # Or so many times n.
    most_modelled_variables: int = 50  # The time of a step grows with n³.
    neighbours_tried: int = 4  # By SQP, with other integers.
    steps_per_neighbour: int = 3  # Enough to show whether one beats the incumbent.
    # The model search. Its distances are in radii.
    near: float = 3  # Flat.
    shortest_step: float = 1e-3  # A shorter one would all but repeat a point.
    spread: float = 0.5  # Of points that only inform the model. Flat.
    batch_spread: float = 0.35  # Of the rest of a batch. At 0.5, fits take 6% more rounds.
    roundings: int = 60  # Tried on the model, for a step in integers.
    rounding_noise: float = 0.8  # In steps, so that they reach the next whole numbers.
    # The variance of each degree's terms, one radius away.
    linear: float = 1e5  # Large enough to leave the slope free. Flat.
    quadratic: float = 0.25  # Flat.
    cubic: float = 1e-3  # Flat, even at ten times or a tenth.
    cubic_with_integers: float = 3e-2  # They lie far apart, so more of f is left unexplained.
    higher: float = 1e-6  # Flat, even at a hundred times or a hundredth.
    most_fitted: int = 120  # For speed. Flat.
    # The trust region. The thresholds and factors are those of Powell's BOBYQA.
    poor: float = 0.1
    good: float = 0.7
    shrink: float = 0.5
    grow: float = 2.0
    grow_after_batch: float = 1.2  # Times the move to the batch's best point. At 2, fits take about 10% more rounds.
    first_radius: float = 0.3  # Flat.
    last_radius: float = 1e-6  # Flat, even at 1e-8.
    last_radius_with_integers: float = 1e-3  # At 1e-6, bbob-mixint reaches 0.09 less.
    turning: float = 0.3  # The share of the way to the model's shape, at each step. Flat.
    stretch: float = 0.75  # At 1 the region would be a contour of the model. Flat.
    # The cloud.
    cloud_size: float = 2  # Times CMA-ES's usual size. Flat.
    cloud_growth: float = 1.5  # As in IPOP-CMA-ES, a larger cloud sees through deeper ripples. Flat.
    cloud_width: float = 0.2  # The usual first step of CMA-ES on BBOB.
    hopeless: float = 100  # It gives up this many times its own spread of values above the best.
    integer_width: float = 0.25  # The least, in steps, so that an integer's neighbours are still drawn.
    noise: Noise = Noise()


TUNING = Tuning()
