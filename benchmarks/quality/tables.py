"""The tables of docs/quality.md, in Markdown. ABCD+ is always compared with a peer on the runs that the peer made."""

from collections.abc import Iterable, Sequence

from benchmarks.quality.runs import Outcomes, Results
from benchmarks.quality.scores import cost, lead, part, share, solved, within
from benchmarks.quality.suites import SOLVED, SUITES

OURS = "ABCD+"
COST_LOSS, SHARE_LOSS = 2, 0.1  # Smaller losses are not listed.
PARAMETERS = ((2, 3), (4, 5), (6, 9), (2, 9))


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in (header, ["---"] * len(header), *rows))


def tally(outcomes: Outcomes) -> str:
    return f"{solved(outcomes)} of {len(outcomes)}"


def margin(ours: Outcomes, theirs: Outcomes) -> str:
    return "{:+.3f} ± {:.3f}".format(*lead(ours, theirs))


def solved_and_cost(results: Results) -> str:
    def row(name: str, runs: Outcomes) -> list[object]:
        ours = part(results[OURS], runs.__contains__)
        against = ["", ""] if name == OURS else [solved(ours), f"{cost(ours) / cost(runs):.2f}"]
        return [name, tally(runs), f"{cost(runs):,.0f}", *against]

    header = ["solver", "solved", "cost", "ABCD+ solved, of the same", "ABCD+'s cost, as a ratio"]
    return table(header, [row(*entry) for entry in results.items()])


def shares(results: Results, *budgets: int) -> str:
    def cells(name: str, budget: int) -> list[str]:
        ours, theirs = within(results[OURS], budget), within(results[name], budget)
        return [f"{share(theirs):.3f}", "" if name == OURS else margin(ours, theirs)]

    header = ["solver", "runs", *(text for budget in budgets for text in (f"at {budget} n", "ABCD+'s lead"))]
    rows = [
        [name, len(runs), *(c for budget in budgets for c in cells(name, budget))] for name, runs in results.items()
    ]
    return table(header, rows)


def rounds(results: Results) -> str:
    def cell(name: str, fewest: int, most: int) -> str:
        serial, mine = (cost(part(results[one], lambda case: fewest <= case.n <= most)) for one in (OURS, name))
        return f"{mine:.1f}" + f" ({serial / mine:.1f}×)" * (name != OURS)

    header = ["run", "solved", *(f"{fewest} to {most} parameters" for fewest, most in PARAMETERS[:-1]), "all"]
    rows = [
        ["serial" if name == OURS else name, tally(runs), *(cell(name, *group) for group in PARAMETERS)]
        for name, runs in results.items()
    ]
    return table(header, rows)


def _loses(ours: Outcomes, theirs: Outcomes) -> bool:
    ours = part(ours, theirs.__contains__)
    if next(iter(ours)).targets == SOLVED:
        return solved(theirs) > solved(ours) or COST_LOSS * cost(theirs) <= cost(ours)
    return share(theirs) - share(ours) >= SHARE_LOSS


def losses(results: dict[str, Results]) -> str:
    def lost_on(solvers: Results, peer: str) -> list[str]:
        names = dict.fromkeys(case.name for case in solvers[peer])
        runs = {name: part(solvers[peer], lambda case, name=name: case.name == name) for name in names}
        return [name for name in names if _loses(solvers[OURS], runs[name])]

    rows = []
    for suite, solvers in results.items():
        lost = {peer: names for peer in solvers if peer != OURS and (names := lost_on(solvers, peer))}
        listed = "; ".join(f"**{peer}**: {', '.join(names)}" for peer, names in lost.items())
        rows.append((SUITES[suite].title, listed or "none"))
    return table(["suite", "peers, and the functions on which they win"], rows)


def ablation(results: dict[str, Results]) -> str:
    def cell(solvers: Results, name: str) -> str:
        runs = solvers[name]
        if next(iter(runs)).targets == SOLVED:
            return f"{tally(runs)}, cost {cost(runs):,.0f}"
        return f"{share(runs):.3f}" if name == OURS else margin(runs, solvers[OURS])

    names = next(iter(results.values()))
    rows = [[name, *(cell(solvers, name) for solvers in results.values())] for name in names]
    return table(["variant", *(SUITES[suite].title for suite in results)], rows)
