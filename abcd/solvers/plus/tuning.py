from dataclasses import dataclass


@dataclass(frozen=True)
class Noise:
    first_width: float = 0.27
    widest: float = 0.35
    integer_width: float = 0.35
    fewest_drawn: int = 3
    drawn_share: float = 0.12
    other_option: float = 0.3
    reach: float = 4.0
    points_per_term: int = 2
    most_points: int = 120
    more_points: float = 4
    quantiles: tuple[float, ...] = (0.15, 0.4, 0.65)
    clip: tuple[float, float] = (-0.75, 1.25)
    roughness: float = 2.0
    length_sd: float = 1.5
    log_variances: tuple[float, ...] = (0, -1, -1, -2, -1.5)
    variance_sds: tuple[float, ...] = (3, 2, 2, 2, 4)
    fit_steps: int = 2
    fit_rate: float = 0.5
    temperature: float = 1.0
    widening: float = 1.1
    path_rate: float = 0.3
    path_stretch: float = 0.7
    candidates: int = 200
    candidate_lengths: tuple[float, float] = (0.05, 1.5)
    caution: float = 0.2
    fewest_averaged: int = 6
    averaged_share: float = 0.25
    error_factor: float = 1.0
    life: int = 500
