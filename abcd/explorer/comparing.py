"""Several runs on screen: a race, or a summary over seeds or a suite."""

from collections.abc import Sequence
from dataclasses import asdict, replace

from abcd.diagnosis.case import listed
from abcd.explorer import standings
from abcd.explorer.host import Host
from abcd.explorer.judging import judged, lane_of, wrong_minimum
from abcd.explorer.making import STOPPED, measure, prepare
from abcd.explorer.open_run import OpenRun, notices_of
from abcd.explorer.work import Json, Work
from abcd.runs.contest import SUITES, function_title, labels_of, over_seeds, over_suite
from abcd.runs.contest_link import Contest
from abcd.runs.outcome import Outcome
from abcd.runs.spec import RunSpec
from abcd.views.show import Shown, show


def _heading(*problems: RunSpec) -> Json:
    """It names only the handles that all of them have."""
    titles: dict[str, str] = {}
    for one in problems:  # Formulas differ only in their constants, so the first stands for all.
        titles.setdefault(one.function, function_title(one))
    bendings = [getattr(one.fun, "bending", None) for one in problems]
    words: list[list[str]] = [bending.words if bending else [] for bending in bendings]
    shared = [word for word in words[0] if all(word in own for own in words)]
    sizes = listed([f"{n}-D" for n in sorted({one.n for one in problems})])
    title = ", ".join([listed(list(titles.values())), *shared])
    return {"title": title, "aside": f"{sizes}. Maximising." if problems[0].maximize else f"{sizes}."}


def race(host: Host, entrants: Sequence[RunSpec], file: tuple[OpenRun, RunSpec] | None = None) -> Work[Json]:
    """Each run is let go before the next is made. A `file` comes with its problem, and takes the first lane."""
    shown, lanes, messages, fault = [], [], [], None
    specs = [file[1], *entrants] if file else entrants
    if file:
        opened, problem = file
        own = opened.lane()
        shown.append(replace(own, label=f"The file ({own.label})"))
        lanes.append(lane_of("The file", opened.trace(), problem))
    for spec, label in zip(entrants, labels_of(specs)[len(lanes) :], strict=True):
        run = yield from prepare(host, spec, afresh=True)
        shown.append(Shown(run.scene, label, link=spec.link))
        lanes.append(lane_of(label, run.trace, spec))
        messages += [f"{label}: {text}" for text in notices_of(run.trace)]
        fault = fault or run.fault
        if run.trace.stopped == STOPPED:
            break
    messages += [text for text in map(wrong_minimum, lanes) if text][:1]
    return {"show": show("race", shown, judging=judged(lanes)), "messages": messages, "fault": fault} | _heading(*specs)


def compare(host: Host, contest: Contest) -> Work[Json]:
    if contest.view == "race":
        return (yield from race(host, contest.entrants))
    choices = contest.choices
    if contest.view == "seeds":
        plans, heading = [over_seeds(one, choices["seeds"]) for one in contest.entrants], _heading(*contest.entrants)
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
    chart["title"] += f" ({heading['title']})"  # Presenter mode and a saved figure have no other heading.
    return heading | {"show": show("chart", [], chart=chart), "table": asdict(grid)}
