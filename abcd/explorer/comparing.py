"""Several runs on screen: a race, or a summary over seeds or a suite."""

from collections.abc import Sequence
from dataclasses import asdict

from abcd.explorer import standings
from abcd.explorer.host import Host
from abcd.explorer.making import STOPPED, measure, prepare
from abcd.explorer.open_run import notices_of
from abcd.explorer.work import Json, Work
from abcd.runs.contest import SUITES, over_seeds, over_suite
from abcd.runs.contest_link import Contest
from abcd.runs.outcome import Outcome
from abcd.runs.spec import RunSpec
from abcd.views.show import Shown, show
from testfuncs import get


def _heading(problem: RunSpec) -> Json:
    name = get(problem.function).title if problem.function else problem.formula[:80] or "Your function"
    return {"title": name, "aside": f"{problem.n}-D. Maximising." if problem.maximize else f"{problem.n}-D."}


def race(host: Host, entrants: Sequence[RunSpec]) -> Work[Json]:
    """Each run is let go before the next is made."""
    lanes, messages, fault = [], [], None
    for spec in entrants:
        run = yield from prepare(host, spec, afresh=True)
        lanes.append(Shown(run.scene, spec.label, link=spec.link))
        messages += [f"{spec.label}: {text}" for text in notices_of(run.trace)]
        fault = fault or run.fault
        if run.trace.stopped == STOPPED:
            break
    return {"show": show("race", lanes), "messages": messages, "fault": fault} | _heading(entrants[0])


def compare(host: Host, contest: Contest) -> Work[Json]:
    if contest.view == "race":
        return (yield from race(host, contest.entrants))
    choices = contest.choices
    if contest.view == "seeds":
        plans, heading = [over_seeds(one, choices["seeds"]) for one in contest.entrants], _heading(contest.problem)
    else:
        plans = [over_suite(one, choices["suite"], choices["per_variable"]) for one in contest.entrants]
        heading = {"title": SUITES[choices["suite"]][0]}
    specs = [spec for plan in plans for spec in plan]
    done: list[Outcome] = []
    for spec in specs:
        if pause := host.pause():
            told = f"{len(done)} of {len(specs)} runs are done. {pause}"
            return heading | {"messages": [told], "offers": [{"label": "Keep going", "query": contest.query}]}
        label = f"Run {len(done) + 1} of {len(specs)}"
        if (yield {"text": label, "share": len(done) / len(specs)}):
            raise ValueError("You stopped these runs")
        done.append((yield from measure(host, spec, label)))
    ordered = iter(done)
    results = [[next(ordered) for _ in plan] for plan in plans]
    if contest.view == "seeds":
        chart, grid = standings.seeds_chart(results), standings.seeds_table(results)
    else:
        chart, grid = standings.profile_chart(results, choices["per_variable"]), standings.suite_table(results)
    return heading | {"show": show("chart", [], chart=chart), "table": asdict(grid)}
