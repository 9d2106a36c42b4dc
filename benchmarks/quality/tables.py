"""The tables of docs/quality.md, in Markdown. ABCD+ is always compared with a peer on the runs that the peer made."""

import math
from collections.abc import Iterable, Sequence

from abcd.core.digits import short
from benchmarks.quality.runs import Outcomes, Results
from benchmarks.quality.scores import cost, covered, excess, lead, part, ratio, share, solved, within
from benchmarks.quality.suites import SOLVED, SUITES, Case

OURS = "ABCD+"
COST_LOSS, SHARE_LOSS = 2, 0.1  # Smaller losses are not listed.
TUNED_ON = ("newsvendor", "inventory", "project", "gradient descent", "kernel ridge")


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


def shares(results: Results, *budgets: int, limits: dict[str, float]) -> str:
    """ABCD+'s shares, and its lead over each peer. A peer that stops at its limit has no later figure."""

    def cell(name: str, budget: int) -> str:
        ours, theirs = within(results[OURS], budget), within(results[name], budget)
        if name == OURS:
            return f"{share(ours):.3f}"
        return margin(ours, theirs) if budget <= limits[name] else ""

    rows = [[name, len(runs), *(cell(name, budget) for budget in budgets)] for name, runs in results.items()]
    return table(["solver", "runs", *(f"at {budget} n" for budget in budgets)], rows)


def rounds(results: dict[str, Results]) -> str:
    def row(suite: str, runs: Results) -> list[str]:
        serial, *others = map(cost, runs.values())
        return [SUITES[suite].title, f"{serial:.1f}", *(f"{mine:.1f} ({serial / mine:.1f}×)" for mine in others)]

    _, *names = next(iter(results.values()))
    return table(["problems", "serial", *names], [row(*entry) for entry in results.items()])


def _noisy_group(case: Case) -> str:
    if case.suite.startswith("noisy-bbob"):
        return ""
    group = ", tuned on" if case.name.startswith(TUNED_ON) else ", held out"
    return f"{group}, poor centre" if case.name.endswith("poor centre") else group


def under_noise(results: dict[str, Results]) -> str:
    """The first solver of each suite is the one that expects noise."""

    def row(suite: str, group: str) -> list[str]:
        runs = {name: part(one, lambda case: _noisy_group(case) == group) for name, one in results[suite].items()}
        ours = next(iter(runs.values()))
        ratios = [short(ratio(ours, runs[peer], excess)[0], 2) if peer in runs else "" for peer in peers]
        return [SUITES[suite].title + group, *ratios, f"{covered(ours):.0%}" if group else ""]

    _, *peers = dict.fromkeys(name for solvers in results.values() for name in solvers)
    groups = dict.fromkeys((suite, _noisy_group(case)) for suite in results for case in results[suite][OURS])
    return table(["problems", *peers, "within two errors"], [row(*pair) for pair in groups])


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
    """Each change in share or in cost, in bold where it is more than two standard errors."""

    def cell(solvers: Results, name: str) -> str:
        if next(iter(solvers[name])).targets == SOLVED:
            factor, error = ratio(solvers[name], solvers[OURS], cost)
            change, text = math.log(factor), f"{factor - 1:+z.0%}"
        else:
            change, error = lead(solvers[name], solvers[OURS])
            text = f"{change:+z.3f}"
        return f"**{text}**" if abs(change) > 2 * error else text if change else ""

    _, *names = next(iter(results.values()))
    rows = [[name.removeprefix("without "), *(cell(solvers, name) for solvers in results.values())] for name in names]
    return table(["without", *(SUITES[suite].title for suite in results)], rows)
