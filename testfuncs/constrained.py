"""Problems with constraints or integer variables. Each is defined by its formulas."""

from functools import cache, partial
from typing import Any

from testfuncs.language import formula
from testfuncs.problem import Array, Box, Entry, Integers

SOURCE = "A standard test problem"
_read = cache(formula)


def _kernel(text: str, x: Array) -> Any:
    return _read(text, x.shape[-1])(x)


def _entry(title: str, text: str, box: Box, limits: tuple[str, ...], f_min: float, x_min: Any, note: str) -> Entry:
    entry = partial(Entry, title=title, dimensions=(len(box), len(box)), constraints=limits)
    return entry(kernel=partial(_kernel, text), box=box, formula=text, note=note, f_min=f_min, minimisers=x_min)


def _welded_beam_limits() -> tuple[str, ...]:
    """For a load of 6,000 at 14 from the wall, with E = 30e6 and G = 12e6."""
    radius = "sqrt(l^2/4 + (h + t)^2/4)"
    polar_moment = "(2*sqrt(2)*h*l*(l^2/12 + (h + t)^2/4))"
    primary, secondary = "(6000/(sqrt(2)*h*l))", f"(6000*(14 + l/2)*{radius}/{polar_moment})"
    return (
        f"sqrt({primary}^2 + {primary}*{secondary}*l/{radius} + {secondary}^2) <= 13600",
        "6*6000*14/(b*t^2) <= 30000",
        "h <= b",
        "0.10471*h^2 + 0.04811*t*b*(14 + l) <= 5",
        "h >= 0.125",
        "4*6000*14^3/(30e6*t^3*b) <= 0.25",
        "4.013*30e6*t*b^3/(6*14^2)*(1 - t/28*sqrt(30e6/(4*12e6))) >= 6000",
    )


ENTRIES = {
    "gomez": _entry(
        "Gomez #3",
        "(4 - 2.1x^2 + x^4/3) x^2 + x y + (4y^2 - 4) y^2",
        [(-1, 1)] * 2,
        limits=("2 sin(2 pi y)^2 - sin(4 pi x) <= 0",),
        f_min=-0.9711040673,
        x_min=(0.10926013, -0.62344835),
        note="The feasible region is a field of islands.",
    ),
    "g06": _entry(
        "G06",
        "(x - 10)^3 + (y - 20)^3",
        [(13, 100), (0, 100)],
        limits=("(x - 5)^2 + (y - 5)^2 >= 100", "(x - 6)^2 + (y - 5)^2 <= 82.81"),
        f_min=-6961.813876,
        x_min=(14.095, 0.84296079),
        note="The feasible region is a thin crescent, under 0.1% of the box, with the minimum at its tip.",
    ),
    "g08": _entry(
        "G08",
        "-sin(2 pi x)^3 * sin(2 pi y) / (x^3 * (x + y))",
        [(0, 10)] * 2,
        limits=("x^2 - y + 1 <= 0", "1 - x + (y - 4)^2 <= 0"),
        f_min=-0.0958250414,
        x_min=(1.2279713, 4.2453733),
        note="The minimum lies inside a small feasible region. f has no value at x = 0.",
    ),
    "g24": _entry(
        "G24",
        "-x - y",
        [(0, 3), (0, 4)],
        limits=("y - 2x^4 + 8x^3 - 8x^2 <= 2", "y - 4x^4 + 32x^3 - 88x^2 + 96x <= 36"),
        f_min=-5.5080132716,
        x_min=(2.3295202, 3.1784931),
        note="A plane, with its minimum where two curved constraints meet.",
    ),
    "g04": _entry(
        "G04",
        "5.3578547*x3^2 + 0.8356891*x1*x5 + 37.293239*x1 - 40792.141",
        [(78, 102), (33, 45), (27, 45), (27, 45), (27, 45)],
        limits=(
            "0 <= 85.334407 + 0.0056858*x2*x5 + 0.0006262*x1*x4 - 0.0022053*x3*x5 <= 92",
            "90 <= 80.51249 + 0.0071317*x2*x5 + 0.0029955*x1*x2 + 0.0021813*x3^2 <= 110",
            "20 <= 9.300961 + 0.0047026*x3*x5 + 0.0012547*x1*x3 + 0.0019085*x3*x4 <= 25",
        ),
        f_min=-30665.538672,
        x_min=(78, 33, 29.99525603, 45, 36.77581291),
        note="Three quadratic constraints, each with two limits. Three variables end on a bound.",
    ),
    "three-bar-truss": _entry(
        "Three-bar truss",
        "f(a, b) = 100*(2*sqrt(2)*a + b)",
        [(0, 1)] * 2,
        limits=(
            "2*(sqrt(2)*a + b)/(sqrt(2)*a^2 + 2*a*b) <= 2",
            "2*b/(sqrt(2)*a^2 + 2*a*b) <= 2",
            "2/(a + sqrt(2)*b) <= 2",
        ),
        f_min=263.89584338,
        x_min=(0.78867513, 0.40824829),
        note="The lightest truss that bears its load. Two of the stresses are not finite at a = 0.",
    ),
    "spring": _entry(
        "Spring",
        "f(wire, coil, turns) = (turns + 2)*coil*wire^2",
        [(0.05, 0.2), (0.25, 1.3), (2, 15)],
        limits=(
            "coil^3*turns/(71785*wire^4) >= 1",
            "(4*coil^2 - wire*coil)/(12566*(coil*wire^3 - wire^4)) + 1/(5108*wire^2) <= 1",
            "140.45*wire/(coil^2*turns) >= 1",
            "(wire + coil)/1.5 <= 1",
        ),
        f_min=0.0126652328,
        x_min=(0.051689, 0.356718, 11.28898),
        note="The lightest coil spring. The box stops short of the pole where the wire is as wide as the coil.",
    ),
    "welded-beam": _entry(
        "Welded beam",
        "f(h, l, t, b) = 1.10471*h^2*l + 0.04811*t*b*(14 + l)",
        [(0.1, 2), (0.1, 10), (0.1, 10), (0.1, 2)],
        limits=_welded_beam_limits(),
        f_min=1.7248523086,
        x_min=(0.20572964, 3.47048867, 9.03662391, 0.20572964),
        note="The cheapest welded beam. The limits of its constraints run from 0.125 to 30,000.",
    ),
    "speed-reducer": _entry(
        "Speed reducer",
        "0.7854*x1*x2^2*(3.3333*x3^2 + 14.9334*x3 - 43.0934) - 1.508*x1*(x6^2 + x7^2)"
        " + 7.4777*(x6^3 + x7^3) + 0.7854*(x4*x6^2 + x5*x7^2)",
        [(2.6, 3.6), (0.7, 0.8), Integers((17, 28)), (7.3, 8.3), (7.3, 8.3), (2.9, 3.9), (5, 5.5)],
        limits=(
            "27/(x1*x2^2*x3) <= 1",
            "397.5/(x1*x2^2*x3^2) <= 1",
            "1.93*x4^3/(x2*x3*x6^4) <= 1",
            "1.93*x5^3/(x2*x3*x7^4) <= 1",
            "sqrt((745*x4/(x2*x3))^2 + 16.9e6)/(110*x6^3) <= 1",
            "sqrt((745*x5/(x2*x3))^2 + 157.5e6)/(85*x7^3) <= 1",
            "x2*x3/40 <= 1",
            "5*x2/x1 <= 1",
            "x1/(12*x2) <= 1",
            "(1.5*x6 + 1.9)/x4 <= 1",
            "(1.1*x7 + 1.9)/x5 <= 1",
        ),
        f_min=2994.471066,
        x_min=(3.5, 0.7, 17, 7.3, 7.71531991, 3.35021467, 5.28665446),
        note="The lightest gearbox. x3 counts teeth, and 0.1% of the box is feasible.",
    ),
    "pressure-vessel": _entry(
        "Pressure vessel",
        "f(shell, head, R, L) = 0.6224*(shell/16)*R*L + 1.7781*(head/16)*R^2"
        " + 3.1661*(shell/16)^2*L + 19.84*(shell/16)^2*R",
        [Integers((1, 99)), Integers((1, 99)), (10, 200), (10, 200)],
        limits=("0.0193*R <= shell/16", "0.00954*R <= head/16", "(pi*R^2*L + 4*pi*R^3/3)/1296000 >= 1"),
        f_min=6059.714335,
        x_min=(13, 7, 42.0984456, 176.6365958),
        note="The cheapest tank of a given volume. Its two thicknesses come in sixteenths of an inch.",
    ),
    "gear-train": _entry(
        "Gear train",
        "f(a, b, c, d) = (1/6.931 - a*b/(c*d))^2",
        [Integers((12, 60))] * 4,
        limits=(),
        f_min=2.7008571489e-12,
        x_min=[(*ab, *cd) for ab in ((16, 19), (19, 16)) for cd in ((43, 49), (49, 43))],
        note="Four whole numbers of teeth whose ratio is nearest to 1/6.931.",
    ),
    "process-synthesis": _entry(
        "Process synthesis",
        "2x + y",
        [(0, 1.6), Integers((0, 1))],
        limits=("x^2 + y >= 1.25", "x + y <= 1.6"),
        f_min=2.0,
        x_min=(0.5, 1),
        note="One real variable and one that is 0 or 1. The best with y = 0 is 2.236.",
    ),
}
