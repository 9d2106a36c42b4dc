from dataclasses import dataclass


@dataclass(frozen=True)
class Noise:
    first_width: float = 0.27
    widest: float = 0.35
    integer_width: float = 0.35
    fewest_drawn: int = 3
    drawn_share: float = 0.12
    other_option: float = 0.2
    reach: float = 4.0
    points_per_term: int = 2
    most_points: int = 120
    more_points: float = 4
    quantiles: tuple[float, ...] = (0.15, 0.4, 0.65)
    clip: tuple[float, float] = (-1.0, 1.0)
    roughness: float = 4.0
    length_sd: float = 1.5
    log_variances: tuple[float, ...] = (0, -1, -1, -2, -1.5)
    variance_sds: tuple[float, ...] = (3, 2, 2, 2, 4)
    fit_steps: int = 2
    fit_rate: float = 0.5
    widening: float = 1.1
    path_rate: float = 0.3
    path_stretch: float = 0.7
    candidates: int = 200
    candidate_lengths: tuple[float, float] = (0.05, 1.5)
    caution: float = 0.1
    fewest_averaged: int = 6
    repeated_share: float = 0.15
    temperature: float = 0.6
    ridge: float = 0.3
    pull: float = 0.6
    life: int = 500


@dataclass(frozen=True)
class Tuning:
    off_centre: float = 0.03
    middle: float = 2 / 3
    trend: bool = True
    restart_share: float = 0.5
    restart_share_if_more: float = 10
    sweep_share: float = 0.2
    survey_share: float = 10
    cloud_share: float = 3
    cloud_share_per_variable: float = 0.6
    candidates: int = 10
    restart_turn: int = 20
    survey_turn: int = 50
    dips: int = 3
    cloud_turn: int = 200
    fewest_per_coordinate: int = 20
    most_per_coordinate: int = 50
    brief_descent: int = 25
    promise: float = 0.1
    trim: float = 0.03
    allowance: tuple[int, int] = (30, 4)
    modelled: int = 500
    modelled_per_variable: int = 20
    most_modelled_variables: int = 50
    neighbours_tried: int = 4
    steps_per_neighbour: int = 3
    near: float = 3
    shortest_step: float = 1e-3
    spread: float = 0.5
    batch_spread: float = 0.35
    roundings: int = 60
    rounding_noise: float = 0.8
    cubic_with_integers: float = 3e-2
    linear: float = 1e5
    quadratic: float = 0.25
    cubic: float = 1e-3
    higher: float = 1e-6
    most_fitted: int = 120
    first_radius: float = 0.3
    last_radius: float = 1e-6
    last_radius_with_integers: float = 1e-3
    turning: float = 0.3
    stretch: float = 0.75
    poor: float = 0.1
    good: float = 0.7
    shrink: float = 0.5
    grow: float = 2.0
    grow_after_batch: float = 1.2
    cloud_size: float = 2
    cloud_growth: float = 1.5
    cloud_width: float = 0.2
    hopeless: float = 100
    integer_width: float = 0.25
    cycles: bool = True
    noise: Noise = Noise()


TUNING = Tuning()
