"""The tables of docs/quality.md, in Markdown."""

from collections.abc import Iterable, Iterator, Sequence

from benchmarks.quality.runs import Outcomes, Results
from benchmarks.quality.scores import cost, lead, part, share, solved
from benchmarks.quality.suites import GKLS_CLASSES, TITLES

OURS = "ABCD+"
SOLVED_TARGET, COST_TARGET, LEAD_TARGET = 0.98, 0.4, 0.03
COST_LOSS, SHARE_LOSS = 1.5, 0.05  # Smaller losses are not listed.


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in (header, ["---"] * len(header), *rows))


def peers_of(results: Results) -> list[str]:
    return [name for name in results if name != OURS]


def tally(outcomes: Outcomes) -> str:
    return f"{solved(outcomes)} of {len(outcomes)}"


def targets(results: dict[str, Results]) -> str:
    shifted, bbob, gkls = results["shifted"], results["bbob"], results["gkls"]
    cheapest = min(peers_of(shifted), key=lambda name: cost(shifted[name]))
    ratio = cost(shifted[OURS]) / cost(shifted[cheapest])
    gap, error = lead(bbob[OURS], bbob["cma"])
    direct = max((name for name in gkls if "DIRECT" in name), key=lambda name: solved(gkls[name]))
    rows = [
        (
            f"shifted Jones and Hedar: {SOLVED_TARGET:.0%} solved",
            f"{share(shifted[OURS]):.1%} ({tally(shifted[OURS])})",
            share(shifted[OURS]) >= SOLVED_TARGET,
        ),
        (
            f"the same, at no more than {COST_TARGET} of the best peer's cost",
            f"{ratio:.2f} of {cheapest}'s",
            ratio <= COST_TARGET,
        ),
        (
            f"BBOB: a share of targets {LEAD_TARGET} above cma's",
            f"{gap:+.3f} (standard error {error:.3f})",
            gap >= LEAD_TARGET,
        ),
        (
            "GKLS: as many solved as the best DIRECT",
            f"{solved(gkls[OURS])}, against {direct}'s {solved(gkls[direct])}",
            solved(gkls[OURS]) >= solved(gkls[direct]),
        ),
    ]
    return table(["target", "measured", "met"], [(*row, "yes" if met else "**no**") for *row, met in rows])


def jones_and_hedar(results: dict[str, Results]) -> str:
    def row(name: str) -> Iterator[str]:
        yield name
        for suite in ("classic", "shifted"):
            yield from (tally(results[suite][name]), f"{cost(results[suite][name]):,.0f}")

    header = ["solver", "usual boxes: solved", "cost", "shifted: solved", "cost"]
    return table(header, [list(row(name)) for name in results["classic"]])


def bbob(results: Results) -> str:
    dimensions = sorted({case.n for case in results[OURS]})
    rows = [
        [name, *(f"{share(part(runs, lambda case, n=n: case.n == n)):.3f}" for n in dimensions), f"{share(runs):.3f}"]
        for name, runs in results.items()
    ]
    return table(["solver", *(f"n = {n}" for n in dimensions), "all"], rows)


def gkls(results: Results) -> str:
    def by_class(runs: Outcomes) -> list[int]:
        return [solved(part(runs, lambda case, key=key: (case.name, case.n) == key)) for key in GKLS_CLASSES]

    rows = [[name, *by_class(runs), tally(runs), f"{cost(runs):,.0f}"] for name, runs in results.items()]
    return table(["solver", *(f"{name}, n = {n}" for name, n in GKLS_CLASSES), "all", "cost"], rows)


def _loss(suite: str, runs: Results) -> tuple[str, str] | None:
    if suite == "bbob":
        best = max(peers_of(runs), key=lambda name: share(runs[name]))
        lost = share(runs[best]) - share(runs[OURS]) >= SHARE_LOSS
        ours, theirs = (f"{share(runs[name]):.2f} of the targets" for name in (OURS, best))
    else:
        best = min(peers_of(runs), key=lambda name: (-solved(runs[name]), cost(runs[name])))
        lost = solved(runs[best]) > solved(runs[OURS]) or COST_LOSS * cost(runs[best]) <= cost(runs[OURS])
        ours, theirs = (f"{tally(runs[name])}, cost {cost(runs[name]):,.0f}" for name in (OURS, best))
    return (ours, f"{best}: {theirs}") if lost else None


def losses(results: dict[str, Results]) -> str:
    def family(suite: str, name: str, n: int) -> str:
        return f"{name}, n = {n}" if suite == "gkls" else name

    rows = []
    for suite, solvers in results.items():
        families = {case: family(*case[:3]) for case in solvers[OURS]}
        for label in dict.fromkeys(families.values()):
            cases = [case for case in families if families[case] == label]
            if loss := _loss(suite, {name: part(runs, cases.__contains__) for name, runs in solvers.items()}):
                rows.append((TITLES[suite], label, *loss))
    return table(["suite", "function", OURS, "the best peer on it"], rows)


def ablation(results: dict[str, Results]) -> str:
    shifted, bbob, gkls = results["shifted"], results["bbob"], results["gkls"]

    def change(name: str) -> str:
        if name == OURS:
            return f"{share(bbob[name]):.3f}"
        return "{:+.3f} ± {:.3f}".format(*lead(bbob[name], bbob[OURS]))

    rows = [
        (name, tally(runs), f"{cost(runs):,.0f}", change(name), tally(gkls[name]), f"{cost(gkls[name]):,.0f}")
        for name, runs in shifted.items()
    ]
    return table(["variant", "shifted: solved", "cost", "BBOB share", "GKLS: solved", "cost"], rows)
